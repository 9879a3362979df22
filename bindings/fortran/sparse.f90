  ! ---- Compressed sparse rows, with indices from index_base: 1 (the default) or 0 ----

  ! The matrix `which`.
  recursive subroutine operator_csr(self, which, row_starts, columns, values, index_base, stat, errmsg)
    class(fsbp_operator), intent(in) :: self
    integer, intent(in) :: which
    integer, allocatable, intent(out) :: row_starts(:), columns(:)
    real(dp), allocatable, intent(out) :: values(:)
    integer, intent(in), optional :: index_base
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    type(wide_csr) :: wide
    type(fsbp_csr) :: matrix
    integer(i8) :: n, nonzeros, ierr
    call lib_operator_size(self%handle, n, ierr)
    if (ierr == 0) call lib_operator_nonzeros(self%handle, int(which, i8), nonzeros, ierr)
    call reserve_csr(wide, n, nonzeros, ierr)
    if (ierr == 0) then
      call lib_operator_csr(self%handle, int(which, i8), base_of(index_base), wide%row_starts, n + 1, wide%columns, &
                            wide%values, nonzeros, ierr)
    end if
    call narrow_csr(wide, matrix, ierr)
    call move_alloc(matrix%row_starts, row_starts)
    call move_alloc(matrix%columns, columns)
    call move_alloc(matrix%values, values)
    call finish(ierr, stat, errmsg)
  end subroutine operator_csr

  ! The interpolation to the points. On a band its rows are short.
  recursive subroutine operator_interpolation_csr(self, points, matrix, index_base, stat, errmsg)
    class(fsbp_operator), intent(in) :: self
    real(dp), intent(in) :: points(:)
    type(fsbp_csr), intent(out) :: matrix
    integer, intent(in), optional :: index_base
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    type(wide_csr) :: wide
    integer(i8) :: m, nonzeros, ierr
    m = size(points, kind=i8)
    call lib_operator_interpolation_nonzeros(self%handle, m, points, nonzeros, ierr)
    call reserve_csr(wide, m, nonzeros, ierr)
    if (ierr == 0) then
      call lib_operator_interpolation_csr(self%handle, m, points, base_of(index_base), wide%row_starts, m + 1, &
                                          wide%columns, wide%values, nonzeros, ierr)
    end if
    call narrow_csr(wide, matrix, ierr)
    call finish(ierr, stat, errmsg)
  end subroutine operator_interpolation_csr

  ! The mortar. Between bands it takes time and memory linear in the nodes.
  recursive subroutine operator_mortar_csr(self, children, up, down, index_base, stat, errmsg)
    class(fsbp_operator), intent(in) :: self
    type(fsbp_operator), intent(in) :: children(:)
    type(fsbp_csr), intent(out) :: up, down
    integer, intent(in), optional :: index_base
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    type(wide_csr) :: wide_up, wide_down
    integer(i8) :: handles(size(children)), count, m, n, nonzeros, ierr
    handles = children%handle
    count = size(children, kind=i8)
    call lib_operator_mortar_size(self%handle, count, handles, m, ierr)
    if (ierr == 0) call lib_operator_size(self%handle, n, ierr)
    if (ierr == 0) call lib_operator_mortar_nonzeros(self%handle, count, handles, nonzeros, ierr)
    call reserve_csr(wide_up, m, nonzeros, ierr)
    call reserve_csr(wide_down, n, nonzeros, ierr)
    if (ierr == 0) then
      call lib_operator_mortar_csr(self%handle, count, handles, base_of(index_base), &
                                   wide_up%row_starts, m + 1, wide_up%columns, wide_up%values, &
                                   wide_down%row_starts, n + 1, wide_down%columns, wide_down%values, nonzeros, ierr)
    end if
    call narrow_csr(wide_up, up, ierr)
    call narrow_csr(wide_down, down, ierr)
    if (ierr /= 0) up = fsbp_csr()
    call finish(ierr, stat, errmsg)
  end subroutine operator_mortar_csr

  pure recursive integer(i8) function base_of(index_base)
    integer, intent(in), optional :: index_base
    base_of = 1
    if (present(index_base)) base_of = index_base
  end function base_of

  ! Does nothing after a failure.
  recursive subroutine reserve_csr(wide, rows, nonzeros, ierr)
    type(wide_csr), intent(out) :: wide
    integer(i8), intent(in) :: rows, nonzeros
    integer(i8), intent(inout) :: ierr
    integer :: failed
    if (ierr /= 0) return
    allocate (wide%row_starts(rows + 1), wide%columns(nonzeros), wide%values(nonzeros), stat=failed)
    if (failed /= 0) ierr = NO_MEMORY
  end subroutine reserve_csr

  ! Moves the entries to a matrix of default integers, which after a failure is unallocated.
  recursive subroutine narrow_csr(wide, matrix, ierr)
    type(wide_csr), intent(inout) :: wide
    type(fsbp_csr), intent(out) :: matrix
    integer(i8), intent(inout) :: ierr
    integer :: failed
    if (ierr /= 0) return
    allocate (matrix%row_starts(size(wide%row_starts)), matrix%columns(size(wide%columns)), stat=failed)
    if (failed /= 0) then
      ierr = NO_MEMORY
      matrix = fsbp_csr()
      return
    end if
    matrix%row_starts(:) = int(wide%row_starts)
    matrix%columns(:) = int(wide%columns)
    call move_alloc(wide%values, matrix%values)
  end subroutine narrow_csr
