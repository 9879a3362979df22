! Each failure gives its status and text, leaves the results unallocated and frees what it made.
module failures
  use support
  implicit none
  private
  public :: test_failures

  integer :: stat
  character(800) :: errmsg = ''

contains

  subroutine test_failures()
    call constructions()
    call choices()
    call breakpoints()
    call reads()
    call copies_of_a_handle()
    call meshes()
    call check(fsbp_status_name(FSBP_ERR_LIMIT) // '.' == 'FSBP_ERR_LIMIT.', 'name of a status')
    call check(fsbp_status_name(-5) == 'unknown status', 'name of no status')
  end subroutine test_failures

  subroutine expect(status, words)
    integer, intent(in) :: status
    character(*), intent(in) :: words
    call check(stat == status .and. index(errmsg, words) > 0, &
               words // ', but got ' // fsbp_status_name(stat) // ': ' // trim(errmsg))
    errmsg = ''
  end subroutine expect

  subroutine refused(basis, status, words, options)
    type(fsbp_basis), intent(in) :: basis
    integer, intent(in) :: status
    character(*), intent(in) :: words
    type(fsbp_options), intent(in), optional :: options
    real(dp), allocatable :: x(:), w(:), d(:, :)
    allocate (x(1), w(1), d(1, 1))
    call fsbp_build(basis, ZERO, ONE, x, w, d, options, stat, errmsg)
    call expect(status, words)
    call check(.not. (allocated(x) .or. allocated(w) .or. allocated(d)), words // ': results are unallocated')
  end subroutine refused

  subroutine wrong_slope(x, f, df)
    real(dp), intent(in) :: x
    real(dp), intent(out) :: f(:), df(:)
    call example(x, f, df)
    df(3) = 1.01_dp * df(3)
  end subroutine wrong_slope

  subroutine one_short(x, f, df)
    real(dp), intent(in) :: x
    real(dp), intent(out) :: f(:), df(:)
    call example(x, f(:3), df(:3))
  end subroutine one_short

  ! Divides by zero at x = 0, which must not trap in a host that has asked for traps.
  subroutine pole(x, f)
    real(dp), intent(in) :: x
    real(dp), intent(out) :: f(:)
    f = [ONE, 1 / x]
  end subroutine pole

  subroutine constructions()
    real(dp), allocatable :: x(:), w(:)
    type(fsbp_basis) :: empty
    type(fsbp_operator) :: op
    type(fsbp_rule) :: rule
    type(layers) :: object
    character(6) :: short(2)
    logical :: found
    object%rates = [ONE]
    object%limit = 0.5_dp
    call refused(fsbp_basis(3, object), FSBP_ERR_CALLBACK, ' 7')
    call refused(fsbp_basis(3, wrong_slope), FSBP_ERR_DERIVATIVE, '3 of 3')
    call refused(fsbp_basis(4, one_short), FSBP_ERR_NOT_FINITE, '4 of 4')
    call refused(fsbp_basis_values(2, pole), FSBP_ERR_NOT_FINITE, '2 of 2')
    call refused(fsbp_basis(0, example), FSBP_ERR_ARGUMENT, '`dim` is 0')
    call refused(fsbp_polynomials(200), FSBP_ERR_LIMIT, '128')
    call refused(fsbp_exponentials([real(dp) ::]), FSBP_ERR_ARGUMENT, '`dim` is 0')
    call refused(fsbp_union(fsbp_polynomials(-1), fsbp_basis(3, example)), FSBP_ERR_ARGUMENT, '`degree` is -1')
    call refused(empty, FSBP_ERR_ARGUMENT, 'has not been given a value')
    call refused(fsbp_union(fsbp_polynomials(1), empty), FSBP_ERR_ARGUMENT, 'has not been given a value')
    call check(empty%dim() == 0, 'dimension of an empty basis')
    call empty%tchebyshev_witness(ZERO, ONE, found, x, w, stat, errmsg)
    call expect(FSBP_ERR_ARGUMENT, 'has not been given a value')

    call fsbp_operator_new_on_grid(fsbp_basis(3, example), [0, 1, 2] / 2.0_dp, op, stat=stat, errmsg=errmsg)
    call expect(FSBP_ERR_INFEASIBLE, 'nodes')
    call fsbp_rule_new(fsbp_polynomials(1), ONE, ZERO, rule, stat=stat, errmsg=errmsg)
    call expect(FSBP_ERR_ARGUMENT, 'interval')
    call check(op%size() == 0 .and. rule%size() == 0, 'a failed construction leaves nothing')

    short = 'abcdef'
    call fsbp_build_rule(fsbp_polynomials(-1), ZERO, ONE, x, w, stat=stat, errmsg=short(1))
    call check(short(1) == '`degre' .and. short(2) == 'abcdef' .and. .not. allocated(x), 'a short errmsg')
  end subroutine constructions

  subroutine choices()
    type(fsbp_options) :: options
    call refused(fsbp_polynomials(1), FSBP_ERR_ARGUMENT, 'endpoints', fsbp_options(endpoints=9))
    call refused(fsbp_polynomials(1), FSBP_ERR_ARGUMENT, 'method', fsbp_options(method=9))
    call refused(fsbp_polynomials(1), FSBP_ERR_ARGUMENT, 'tolerance', fsbp_options(tolerance=ONE))
    call refused(fsbp_polynomials(3), FSBP_ERR_INFEASIBLE, 'nodes', fsbp_options(size=2))
    options%extra_integrands = fsbp_polynomials(-2)
    call refused(fsbp_polynomials(1), FSBP_ERR_ARGUMENT, '`degree` is -2', options)
    if (bit_size(0) > 32) call refused(fsbp_polynomials(huge(0)), FSBP_ERR_ARGUMENT, '32 bits')
  end subroutine choices

  subroutine breakpoints()
    ! From its bits, since working it out would trap.
    real(dp), parameter :: INFINITY = transfer(int(z'7FF0000000000000', i8), ONE)
    real(dp), allocatable :: x(:), w(:)
    type(fsbp_options) :: options
    allocate (options%breakpoints, source=[ONE / 2, INFINITY])
    call refused(fsbp_polynomials(1), FSBP_ERR_ARGUMENT, 'breakpoint 2 of 2', options)
    options%breakpoints = spread(ONE / 2, 1, 10001)
    call refused(fsbp_polynomials(1), FSBP_ERR_LIMIT, '10000', options)
    deallocate (options%breakpoints)
    allocate (options%breakpoints(0))
    call fsbp_build_rule(fsbp_polynomials(1), ZERO, ONE, x, w, options)
    call check_close(x, [ZERO, ONE], 'an empty array of breakpoints')
  end subroutine breakpoints

  subroutine reads()
    real(dp), allocatable :: matrix(:, :), values(:)
    integer, allocatable :: starts(:), columns(:)
    type(fsbp_operator) :: op
    real(dp) :: figure
    integer :: kl, ku
    call fsbp_operator_new(fsbp_polynomials(2), ZERO, ONE, op)
    call op%matrix(FSBP_MATRIX_D2, matrix, stat, errmsg)
    call expect(FSBP_ERR_ARGUMENT, 'second')
    call check(.not. allocated(matrix), 'no D2')
    call op%interpolation([2 * ONE], matrix, stat, errmsg)
    call expect(FSBP_ERR_ARGUMENT, 'point')
    call check(.not. allocated(matrix), 'no interpolation')
    call op%band(99, kl, ku, matrix, stat, errmsg)
    call expect(FSBP_ERR_ARGUMENT, '99')
    call op%csr(FSBP_MATRIX_D, starts, columns, values, 2, stat, errmsg)
    call expect(FSBP_ERR_ARGUMENT, 'index_base')
    call check(.not. (allocated(matrix) .or. allocated(starts) .or. allocated(columns) .or. allocated(values)), 'no CSR')
    call op%report(99, figure, stat, errmsg)
    call expect(FSBP_ERR_ARGUMENT, '99')
    call op%free()
  end subroutine reads

  subroutine copies_of_a_handle()
    real(dp), allocatable :: x(:), right(:)
    type(fsbp_operator) :: op, copies(2), later
    type(fsbp_rule) :: rule, copy
    call fsbp_operator_new(fsbp_polynomials(2), ZERO, ONE, op)
    copies = op
    call check(copies(2)%size() == 3, 'a copy names the same operator')
    call op%free()
    call fsbp_operator_new(fsbp_polynomials(3), ZERO, ONE, later)
    call copies(1)%nodes(x, stat, errmsg)
    call expect(FSBP_ERR_ARGUMENT, 'freed')
    call copies(1)%boundary(x, right, stat, errmsg)
    call expect(FSBP_ERR_ARGUMENT, 'freed')
    call copies%free()
    call op%free()
    call check(later%size() == 4, 'freeing a stale copy spares a later operator')
    call later%free()

    call fsbp_rule_new(fsbp_polynomials(2), ZERO, ONE, rule)
    copy = rule
    call rule%free()
    call copy%weights(x, stat, errmsg)
    call expect(FSBP_ERR_ARGUMENT, 'freed')
    call copy%free()
  end subroutine copies_of_a_handle

  subroutine cancel_the_last(element, elements, cancel)
    integer, intent(in) :: element, elements
    logical, intent(out) :: cancel
    cancel = element == elements
  end subroutine cancel_the_last

  subroutine meshes()
    real(dp), parameter :: edges(4) = [0, 1, 2, 3]
    real(dp), allocatable :: x(:, :), w(:, :), d(:, :, :), d2(:, :, :)
    type(layers) :: object
    integer :: n
    object%rates = [ONE, ONE, ONE]
    object%limit = 1.5_dp
    call fsbp_mesh_operators(fsbp_basis(3, object), edges, x, w, d, fsbp_options(size=4), stat=stat, errmsg=errmsg)
    call expect(FSBP_ERR_CALLBACK, 'element 2 of 3')
    call check(.not. (allocated(x) .or. allocated(w) .or. allocated(d)), 'no mesh')
    call fsbp_mesh_size(fsbp_polynomials(1), edges, n, progress=cancel_the_last, stat=stat, errmsg=errmsg)
    call expect(FSBP_ERR_CALLBACK, 'element 3 of 3')
    call fsbp_mesh_operators(fsbp_polynomials(1), edges, x, w, d, d2=d2, stat=stat, errmsg=errmsg)
    call expect(FSBP_ERR_ARGUMENT, 'second_derivative')
    call fsbp_mesh_operators(fsbp_polynomials(1), edges(:1), x, w, d, fsbp_options(size=2), stat=stat, errmsg=errmsg)
    call expect(FSBP_ERR_ARGUMENT, '`elements` is 0')
  end subroutine meshes

end module failures
