  ! ---- Meshes ----

  ! The fewest nodes, and no fewer than options%size, with which every element [edges(e), edges(e + 1)] has an operator.
  recursive subroutine fsbp_mesh_size(basis, edges, n, options, progress, stat, errmsg)
    type(fsbp_basis), intent(in) :: basis
    real(dp), intent(in) :: edges(:)
    integer, intent(out) :: n
    type(fsbp_options), intent(in), optional :: options
    procedure(mesh_progress), optional :: progress
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    type(problem), target :: task
    integer(i8) :: nodes, ierr
    nodes = 0
    call open_problem(task, basis, options, progress, ierr)
    if (ierr == 0) call measure_mesh(task, edges, nodes, ierr)
    call close_problem(task)
    n = int(nodes)
    call finish(ierr, stat, errmsg)
  end subroutine fsbp_mesh_size

  recursive subroutine measure_mesh(task, edges, n, ierr)
    type(problem), intent(inout), target :: task
    real(dp), intent(in) :: edges(:)
    integer(i8), intent(inout) :: n, ierr
    call lib_mesh_size(task%basis, size(edges, kind=i8) - 1, edges, task%options, c_funloc(announce), c_loc(task), n, &
                       ierr)
  end subroutine measure_mesh

  ! An operator on every element, of options%size nodes or, if that is 0, of fsbp_mesh_size nodes.
  ! Element e has x(:, e), w(:, e), d(:, :, e), d2(:, :, e), left(:, e) and right(:, e).
  recursive subroutine fsbp_mesh_operators(basis, edges, x, w, d, options, progress, d2, left, right, stat, errmsg)
    type(fsbp_basis), intent(in) :: basis
    real(dp), intent(in) :: edges(:)
    real(dp), allocatable, intent(out) :: x(:, :), w(:, :), d(:, :, :)
    type(fsbp_options), intent(in), optional :: options
    procedure(mesh_progress), optional :: progress
    real(dp), allocatable, intent(out), optional :: d2(:, :, :), left(:, :), right(:, :)
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    type(problem), target :: task
    real(dp), allocatable :: nodes(:, :), weights(:, :), first(:, :, :), to_a(:, :), to_b(:, :)
    real(dp), allocatable, target :: second(:, :, :)
    type(c_ptr) :: second_or_null
    integer(i8) :: elements, n, ierr
    integer :: failed
    logical :: has_d2
    elements = size(edges, kind=i8) - 1
    n = 0
    has_d2 = .false.
    if (present(options)) n = options%size
    if (present(options)) has_d2 = options%second_derivative
    call open_problem(task, basis, options, progress, ierr)
    if (ierr == 0 .and. present(d2) .and. .not. has_d2) ierr = NO_SECOND_DERIVATIVE
    if (ierr == 0 .and. n == 0) call measure_mesh(task, edges, n, ierr)
    if (ierr == 0) then
      allocate (nodes(n, elements), weights(n, elements), to_a(n, elements), to_b(n, elements), first(n, n, elements), &
                second(n, n, merge(elements, 0_i8, present(d2))), stat=failed)
      ierr = NO_MEMORY
      if (failed == 0) then
        second_or_null = c_null_ptr
        if (size(second, kind=i8) > 0) second_or_null = c_loc(second)
        call lib_mesh_operators(task%basis, elements, edges, n, task%options, c_funloc(announce), c_loc(task), &
                                nodes, weights, first, second_or_null, to_a, to_b, n, ierr)
      end if
    end if
    call close_problem(task)
    if (ierr == 0) then
      call move_alloc(nodes, x)
      call move_alloc(weights, w)
      call move_alloc(first, d)
      if (present(d2)) call move_alloc(second, d2)
      if (present(left)) call move_alloc(to_a, left)
      if (present(right)) call move_alloc(to_b, right)
    end if
    call finish(ierr, stat, errmsg)
  end subroutine fsbp_mesh_operators
