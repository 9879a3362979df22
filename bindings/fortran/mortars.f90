  ! ---- Mortars ----

  ! The conservative pair between this operator and children that tile it from left to right. matmul(up, u) holds
  ! the values at each child's nodes in turn, and is exact on F; down is its adjoint in the weights.
  recursive subroutine operator_mortar(self, children, up, down, stat, errmsg)
    class(fsbp_operator), intent(in) :: self
    type(fsbp_operator), intent(in) :: children(:)
    real(dp), allocatable, intent(out) :: up(:, :), down(:, :)
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    integer(i8) :: handles(size(children)), count, m, n, ierr
    handles = children%handle
    count = size(children, kind=i8)
    m = 0
    n = 0
    call lib_operator_mortar_size(self%handle, count, handles, m, ierr)
    if (ierr == 0) call lib_operator_size(self%handle, n, ierr)
    call reserve_matrix(up, m, n, ierr)
    call reserve_matrix(down, n, m, ierr)
    if (ierr == 0) call lib_operator_mortar(self%handle, count, handles, up, m, down, n, ierr)
    if (ierr /= 0 .and. allocated(up)) deallocate (up)
    if (ierr /= 0 .and. allocated(down)) deallocate (down)
    call finish(ierr, stat, errmsg)
  end subroutine operator_mortar
