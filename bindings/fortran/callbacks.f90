  ! ---- What the library calls back ----

  recursive subroutine evaluate_functions(x, dim, f, df, par, ierr) bind(c, name='')
    real(dp), intent(in) :: x
    integer(i8), intent(in) :: dim
    real(dp), intent(inout) :: f(dim), df(dim)
    type(c_ptr), value :: par
    integer(i8), intent(inout) :: ierr
    type(part), pointer :: step
    integer :: stat
    call c_f_pointer(par, step)
    if (associated(step%functions)) call step%functions(x, f, df)
    if (associated(step%functions_of)) call step%functions_of(x, f, df, step%numbers)
    if (associated(step%values)) call step%values(x, f)
    if (associated(step%values_of)) call step%values_of(x, f, step%numbers)
    if (allocated(step%object)) then
      call step%object%evaluate(x, f, df, stat)
      ierr = stat
    end if
  end subroutine evaluate_functions

  recursive subroutine evaluate_values(x, dim, f, par, ierr) bind(c, name='')
    real(dp), intent(in) :: x
    integer(i8), intent(in) :: dim
    real(dp), intent(inout) :: f(dim)
    type(c_ptr), value :: par
    integer(i8), intent(inout) :: ierr
    real(dp) :: ignored(dim)
    call evaluate_functions(x, dim, f, ignored, par, ierr)
  end subroutine evaluate_values

  recursive subroutine announce(element, elements, par, ierr) bind(c, name='')
    integer(i8), intent(in) :: element, elements
    type(c_ptr), value :: par
    integer(i8), intent(inout) :: ierr
    type(problem), pointer :: task
    logical :: cancel
    call c_f_pointer(par, task)
    call start_element(task%functions, int(element))
    ! @option_elements
    if (associated(task%progress)) then
      call task%progress(int(element), int(elements), cancel)
      if (cancel) ierr = 1
    end if
  end subroutine announce

  recursive subroutine start_element(basis, element)
    type(fsbp_basis), intent(inout), target :: basis
    integer, intent(in) :: element
    integer :: k
    if (.not. allocated(basis%parts)) return
    do k = 1, size(basis%parts)
      if (.not. allocated(basis%parts(k)%object)) cycle
      select type (object => basis%parts(k)%object)
      class is (fsbp_element_functions)
        call object%start_element(element)
      end select
    end do
  end subroutine start_element
