  ! ---- From values to the library's handles ----

  ! Makes the handle of the basis whose recipe ends at parts(last), and moves last to before that recipe.
  recursive subroutine open_parts(basis, last, handle, ierr)
    type(fsbp_basis), intent(inout), target :: basis
    integer, intent(inout) :: last
    integer(i8), intent(out) :: handle, ierr
    type(part), pointer :: step
    integer(i8) :: first, second, ignored
    step => basis%parts(last)
    last = last - 1
    handle = 0
    select case (step%family)
    case (CALLER)
      call lib_basis_new(step%count, c_funloc(evaluate_functions), c_loc(step), handle, ierr)
    case (CALLER_VALUES)
      call lib_basis_new_values(step%count, c_funloc(evaluate_values), c_loc(step), handle, ierr)
    case (POLYNOMIALS)
      call lib_basis_new_polynomials(step%count, handle, ierr)
    case (TRIGONOMETRIC)
      call lib_basis_new_trigonometric(step%count, step%scale, handle, ierr)
    case (EXPONENTIALS)
      call lib_basis_new_exponentials(step%count, step%numbers, handle, ierr)
    case (BESSEL)
      call lib_basis_new_bessel(step%count, step%scale, handle, ierr)
    case (GAUSSIANS)
      call lib_basis_new_gaussians(step%count, step%numbers, step%scale, handle, ierr)
    case default
      first = 0
      call open_parts(basis, last, second, ierr)
      if (ierr == 0) call open_parts(basis, last, first, ierr)
      if (ierr == 0) call lib_basis_new_union(first, second, handle, ierr)
      call lib_basis_free(first, ignored)
      call lib_basis_free(second, ignored)
    end select
  end subroutine open_parts

  ! Makes a handle whose callbacks read copy.
  recursive subroutine open_basis(basis, copy, handle, ierr)
    type(fsbp_basis), intent(in) :: basis
    type(fsbp_basis), intent(inout), target :: copy
    integer(i8), intent(out) :: handle, ierr
    integer :: last
    handle = 0
    ierr = EMPTY_BASIS
    if (.not. allocated(basis%parts)) return
    copy = basis
    last = size(copy%parts)
    call open_parts(copy, last, handle, ierr)
  end subroutine open_basis

  recursive subroutine set_basis(setter, options, basis, copy, ierr)
    procedure(lib_options_set_extra_integrands) :: setter
    integer(i8), intent(in) :: options
    type(fsbp_basis), allocatable, intent(in) :: basis
    type(fsbp_basis), intent(inout), target :: copy
    integer(i8), intent(inout) :: ierr
    integer(i8) :: handle, ignored
    if (ierr /= 0 .or. .not. allocated(basis)) return
    call open_basis(basis, copy, handle, ierr)
    if (ierr == 0) call setter(options, handle, ierr)
    call lib_basis_free(handle, ignored)
  end subroutine set_basis

  recursive subroutine set_array(setter, options, array, ierr)
    procedure(lib_options_set_breakpoints) :: setter
    integer(i8), intent(in) :: options
    real(dp), allocatable, intent(in) :: array(:)
    integer(i8), intent(inout) :: ierr
    if (ierr == 0 .and. allocated(array)) call setter(options, size(array, kind=i8), array, ierr)
  end subroutine set_array

  recursive subroutine set_table(setter, options, first, second, ierr)
    procedure(lib_options_set_wave_spectrum) :: setter
    integer(i8), intent(in) :: options
    real(dp), allocatable, intent(in) :: first(:), second(:)
    integer(i8), intent(inout) :: ierr
    if (ierr /= 0 .or. .not. (allocated(first) .or. allocated(second))) return
    ierr = UNEVEN_TABLE
    if (.not. (allocated(first) .and. allocated(second))) return
    if (size(first) == size(second)) call setter(options, size(first, kind=i8), first, second, ierr)
  end subroutine set_table

  recursive subroutine open_problem(task, basis, options, progress, ierr)
    type(problem), intent(inout), target :: task
    type(fsbp_basis), intent(in) :: basis
    type(fsbp_options), intent(in), optional :: options
    procedure(mesh_progress), optional :: progress
    integer(i8), intent(out) :: ierr
    if (present(progress)) task%progress => progress
    call open_basis(basis, task%functions, task%basis, ierr)
    if (.not. present(options)) return
    if (ierr == 0) call lib_options_new(task%options, ierr)
    ! @option_setters
  end subroutine open_problem

  recursive subroutine close_problem(task)
    type(problem), intent(inout), target :: task
    integer(i8) :: ignored
    call lib_options_free(task%options, ignored)
    call lib_basis_free(task%basis, ignored)
  end subroutine close_problem

  recursive subroutine construct(constructor, basis, a, b, options, handle, ierr)
    procedure(lib_operator_new) :: constructor
    type(fsbp_basis), intent(in) :: basis
    real(dp), intent(in) :: a, b
    type(fsbp_options), intent(in), optional :: options
    integer(i8), intent(out) :: handle, ierr
    type(problem), target :: task
    handle = 0
    call open_problem(task, basis, options, ierr=ierr)
    if (ierr == 0) call constructor(task%basis, a, b, task%options, handle, ierr)
    call close_problem(task)
  end subroutine construct

  ! Reads the nodes or weights of an operator or rule, unless something has failed already.
  recursive subroutine read_vector(measure, reader, handle, vector, ierr)
    procedure(lib_operator_size) :: measure
    procedure(lib_operator_nodes) :: reader
    integer(i8), intent(in) :: handle
    real(dp), allocatable, intent(out) :: vector(:)
    integer(i8), intent(inout) :: ierr
    integer(i8) :: n
    if (ierr == 0) call measure(handle, n, ierr)
    call reserve_vector(vector, n, ierr)
    if (ierr == 0) call reader(handle, vector, n, ierr)
    if (ierr /= 0 .and. allocated(vector)) deallocate (vector)
  end subroutine read_vector

  recursive subroutine read_matrix(handle, which, matrix, ierr)
    integer(i8), intent(in) :: handle
    integer, intent(in) :: which
    real(dp), allocatable, intent(out) :: matrix(:, :)
    integer(i8), intent(inout) :: ierr
    integer(i8) :: n
    if (ierr == 0) call lib_operator_size(handle, n, ierr)
    call reserve_matrix(matrix, n, n, ierr)
    if (ierr == 0) call lib_operator_matrix(handle, int(which, i8), matrix, n, ierr)
    if (ierr /= 0 .and. allocated(matrix)) deallocate (matrix)
  end subroutine read_matrix
