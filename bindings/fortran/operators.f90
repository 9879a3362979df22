  ! ---- Operators ----

  ! The nodes, weights and D of the operator on [a, b] with the fewest nodes found. matmul(d, u) is u' at the nodes.
  recursive subroutine fsbp_build(basis, a, b, x, w, d, options, stat, errmsg)
    type(fsbp_basis), intent(in) :: basis
    real(dp), intent(in) :: a, b
    real(dp), allocatable, intent(out) :: x(:), w(:), d(:, :)
    type(fsbp_options), intent(in), optional :: options
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    integer(i8) :: handle, ierr, ignored
    call construct(lib_operator_new, basis, a, b, options, handle, ierr)
    call read_vector(lib_operator_size, lib_operator_nodes, handle, x, ierr)
    call read_vector(lib_operator_size, lib_operator_weights, handle, w, ierr)
    call read_matrix(handle, FSBP_MATRIX_D, d, ierr)
    call lib_operator_free(handle, ignored)
    if (ierr /= 0 .and. allocated(x)) deallocate (x)
    if (ierr /= 0 .and. allocated(w)) deallocate (w)
    call finish(ierr, stat, errmsg)
  end subroutine fsbp_build

  ! The operator on [a, b] with the fewest nodes found, or with a band on options%size nodes that the library places.
  recursive subroutine fsbp_operator_new(basis, a, b, op, options, stat, errmsg)
    type(fsbp_basis), intent(in) :: basis
    real(dp), intent(in) :: a, b
    type(fsbp_operator), intent(out) :: op
    type(fsbp_options), intent(in), optional :: options
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    integer(i8) :: ierr
    call construct(lib_operator_new, basis, a, b, options, op%handle, ierr)
    call finish(ierr, stat, errmsg)
  end subroutine fsbp_operator_new

  ! The operator on the fewest equispaced nodes of [a, b], or on options%size of them.
  recursive subroutine fsbp_operator_new_equispaced(basis, a, b, op, options, stat, errmsg)
    type(fsbp_basis), intent(in) :: basis
    real(dp), intent(in) :: a, b
    type(fsbp_operator), intent(out) :: op
    type(fsbp_options), intent(in), optional :: options
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    integer(i8) :: ierr
    call construct(lib_operator_new_equispaced, basis, a, b, options, op%handle, ierr)
    call finish(ierr, stat, errmsg)
  end subroutine fsbp_operator_new_equispaced

  ! The operator on the rising nodes x.
  recursive subroutine fsbp_operator_new_on_grid(basis, x, op, options, stat, errmsg)
    type(fsbp_basis), intent(in) :: basis
    real(dp), intent(in) :: x(:)
    type(fsbp_operator), intent(out) :: op
    type(fsbp_options), intent(in), optional :: options
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    type(problem), target :: task
    integer(i8) :: ierr
    call open_problem(task, basis, options, ierr=ierr)
    if (ierr == 0) call lib_operator_new_on_grid(task%basis, size(x, kind=i8), x, task%options, op%handle, ierr)
    call close_problem(task)
    call finish(ierr, stat, errmsg)
  end subroutine fsbp_operator_new_on_grid

  ! A copy of op whose FSBP_MATRIX_M and FSBP_MATRIX_D2_NARROW are for d/dx (c du/dx), with c >= 0 at the nodes.
  ! copy must be another variable than op, and is freed on its own.
  recursive subroutine fsbp_operator_new_with_coefficient(op, c, copy, stat, errmsg)
    type(fsbp_operator), intent(in) :: op
    real(dp), intent(in) :: c(:)
    type(fsbp_operator), intent(out) :: copy
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    integer(i8) :: ierr
    call lib_operator_new_with_coefficient(op%handle, size(c, kind=i8), c, copy%handle, ierr)
    call finish(ierr, stat, errmsg)
  end subroutine fsbp_operator_new_with_coefficient

  ! The number of nodes; 0 if it has not been built or has been freed.
  pure recursive integer function operator_size(self)
    class(fsbp_operator), intent(in) :: self
    integer(i8) :: n, ignored
    n = 0
    call lib_operator_size(self%handle, n, ignored)
    operator_size = int(n)
  end function operator_size

  recursive subroutine operator_nodes(self, x, stat, errmsg)
    class(fsbp_operator), intent(in) :: self
    real(dp), allocatable, intent(out) :: x(:)
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    integer(i8) :: ierr
    ierr = 0
    call read_vector(lib_operator_size, lib_operator_nodes, self%handle, x, ierr)
    call finish(ierr, stat, errmsg)
  end subroutine operator_nodes

  recursive subroutine operator_weights(self, w, stat, errmsg)
    class(fsbp_operator), intent(in) :: self
    real(dp), allocatable, intent(out) :: w(:)
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    integer(i8) :: ierr
    ierr = 0
    call read_vector(lib_operator_size, lib_operator_weights, self%handle, w, ierr)
    call finish(ierr, stat, errmsg)
  end subroutine operator_weights

  ! The figure for a key, FSBP_REPORT_*.
  recursive subroutine operator_report(self, key, value, stat, errmsg)
    class(fsbp_operator), intent(in) :: self
    integer, intent(in) :: key
    real(dp), intent(out) :: value
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    integer(i8) :: ierr
    call lib_operator_report(self%handle, int(key, i8), value, ierr)
    call finish(ierr, stat, errmsg)
  end subroutine operator_report

  impure elemental subroutine operator_free(self)
    class(fsbp_operator), intent(inout) :: self
    integer(i8) :: ignored
    call lib_operator_free(self%handle, ignored)
    self%handle = 0
  end subroutine operator_free

  ! The n x n matrix `which`, FSBP_MATRIX_*.
  recursive subroutine operator_matrix(self, which, matrix, stat, errmsg)
    class(fsbp_operator), intent(in) :: self
    integer, intent(in) :: which
    real(dp), allocatable, intent(out) :: matrix(:, :)
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    integer(i8) :: ierr
    ierr = 0
    call read_matrix(self%handle, which, matrix, ierr)
    call finish(ierr, stat, errmsg)
  end subroutine operator_matrix

  ! The vectors whose dot products with values at the nodes give a function of F at a and at b.
  recursive subroutine operator_boundary(self, left, right, stat, errmsg)
    class(fsbp_operator), intent(in) :: self
    real(dp), allocatable, intent(out) :: left(:), right(:)
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    integer(i8) :: n, ierr
    call lib_operator_size(self%handle, n, ierr)
    call reserve_vector(left, n, ierr)
    call reserve_vector(right, n, ierr)
    if (ierr == 0) call lib_operator_boundary(self%handle, left, right, n, ierr)
    if (ierr /= 0 .and. allocated(left)) deallocate (left)
    if (ierr /= 0 .and. allocated(right)) deallocate (right)
    call finish(ierr, stat, errmsg)
  end subroutine operator_boundary

  ! The size(points) x n matrix that takes values at the nodes to values at the points. It is exact on F.
  recursive subroutine operator_interpolation(self, points, matrix, stat, errmsg)
    class(fsbp_operator), intent(in) :: self
    real(dp), intent(in) :: points(:)
    real(dp), allocatable, intent(out) :: matrix(:, :)
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    integer(i8) :: m, n, ierr
    m = size(points, kind=i8)
    call lib_operator_size(self%handle, n, ierr)
    call reserve_matrix(matrix, m, n, ierr)
    if (ierr == 0) call lib_operator_interpolation(self%handle, m, points, matrix, m, ierr)
    if (ierr /= 0 .and. allocated(matrix)) deallocate (matrix)
    call finish(ierr, stat, errmsg)
  end subroutine operator_interpolation

  ! The discrete delta function at x: what a source of unit strength adds to u_t at each node.
  recursive subroutine operator_point_source(self, x, source, stat, errmsg)
    class(fsbp_operator), intent(in) :: self
    real(dp), intent(in) :: x
    real(dp), allocatable, intent(out) :: source(:)
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    integer(i8) :: n, ierr
    call lib_operator_size(self%handle, n, ierr)
    call reserve_vector(source, n, ierr)
    if (ierr == 0) call lib_operator_point_source(self%handle, x, source, n, ierr)
    if (ierr /= 0 .and. allocated(source)) deallocate (source)
    call finish(ierr, stat, errmsg)
  end subroutine operator_point_source

  ! Its derivative in x, for a dipole or a moment tensor.
  recursive subroutine operator_point_source_derivative(self, x, source, stat, errmsg)
    class(fsbp_operator), intent(in) :: self
    real(dp), intent(in) :: x
    real(dp), allocatable, intent(out) :: source(:)
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    integer(i8) :: n, ierr
    call lib_operator_size(self%handle, n, ierr)
    call reserve_vector(source, n, ierr)
    if (ierr == 0) call lib_operator_point_source_derivative(self%handle, x, source, n, ierr)
    if (ierr /= 0 .and. allocated(source)) deallocate (source)
    call finish(ierr, stat, errmsg)
  end subroutine operator_point_source_derivative

  ! A matrix in LAPACK's band storage, as dgbmv takes it: entry (i, j) is ab(ku + 1 + i - j, j).
  recursive subroutine operator_band(self, which, kl, ku, ab, stat, errmsg)
    class(fsbp_operator), intent(in) :: self
    integer, intent(in) :: which
    integer, intent(out) :: kl, ku
    real(dp), allocatable, intent(out) :: ab(:, :)
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    integer(i8) :: below, above, n, ierr
    below = 0
    above = 0
    call lib_operator_size(self%handle, n, ierr)
    if (ierr == 0) call lib_operator_bandwidths(self%handle, int(which, i8), below, above, ierr)
    call reserve_matrix(ab, below + above + 1, n, ierr)
    if (ierr == 0) call lib_operator_band(self%handle, int(which, i8), ab, below + above + 1, ierr)
    if (ierr /= 0 .and. allocated(ab)) deallocate (ab)
    kl = int(below)
    ku = int(above)
    call finish(ierr, stat, errmsg)
  end subroutine operator_band

  ! A banded matrix as one interior stencil and two closures.
  recursive subroutine operator_stencil(self, which, stencil, stat, errmsg)
    class(fsbp_operator), intent(in) :: self
    integer, intent(in) :: which
    type(fsbp_stencil), intent(out) :: stencil
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    integer(i8) :: half_width, rows, columns, ierr
    integer :: failed
    call lib_operator_stencil_sizes(self%handle, int(which, i8), half_width, rows, columns, ierr)
    if (ierr == 0) then
      allocate (stencil%interior(-half_width:half_width), stencil%left(rows, columns), stencil%right(rows, columns), &
                stencil%left_weights(rows), stencil%right_weights(rows), stat=failed)
      if (failed /= 0) ierr = NO_MEMORY
    end if
    if (ierr == 0) then
      call lib_operator_stencil(self%handle, int(which, i8), stencil%interior, 2 * half_width + 1, stencil%weight, ierr)
    end if
    if (ierr == 0) then
      call lib_operator_closures(self%handle, int(which, i8), stencil%left, stencil%right, rows, &
                                 stencil%left_weights, stencil%right_weights, rows, ierr)
    end if
    if (ierr /= 0) stencil = fsbp_stencil()
    call finish(ierr, stat, errmsg)
  end subroutine operator_stencil
