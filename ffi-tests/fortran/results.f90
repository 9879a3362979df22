! Every call of the module on valid input, against closed forms and the SBP identities.
module results
  use support
  implicit none
  private
  public :: test_results

contains

  subroutine test_results()
    call one_call()
    call kinds_of_callback()
    call built_in_bases()
    call copies_of_a_basis()
    call matrices()
    call choices()
    call rules()
    call singular_weight()
    call time_step_and_symmetry()
    call grids()
    call meshes()
    call witness()
    call check(index(fsbp_version(), '.') > 1 .and. index(fsbp_version(), ' ') == 0, 'version')
  end subroutine test_results

  subroutine one_call()
    real(dp), allocatable :: x(:), w(:), d(:, :)
    character(9) :: errmsg
    integer :: stat
    errmsg = 'untouched'
    call fsbp_build(fsbp_polynomials(2), -ONE, ONE, x, w, d, stat=stat, errmsg=errmsg)
    call check(stat == FSBP_OK .and. errmsg == 'untouched', 'stat and errmsg after success')
    call check_close(x, [-ONE, ZERO, ONE], 'Simpson nodes')
    call check_close(w, [1, 4, 1] / 3.0_dp, 'Simpson weights')
    call check_close(d(1, :), [-1.5_dp, 2.0_dp, -0.5_dp], 'first row of D')
  end subroutine one_call

  subroutine check_layer(basis, rate, what)
    type(fsbp_basis), intent(in) :: basis
    real(dp), intent(in) :: rate
    character(*), intent(in) :: what
    real(dp), allocatable :: x(:), w(:), d(:, :)
    call fsbp_build(basis, ZERO, ONE, x, w, d)
    call check(size(x) == max(4, basis%dim()), what // ': nodes')
    call check_close(matmul(d, exp(rate * x)), rate * exp(rate * x), what)
  end subroutine check_layer

  recursive subroutine calls_the_library(x, f, df)
    real(dp), intent(in) :: x
    real(dp), intent(out) :: f(:), df(:)
    type(fsbp_basis) :: inner
    inner = fsbp_basis(3, layer, [2 * ONE])
    call layer(x, f, df, [inner%dim() / 3.0_dp])
  end subroutine calls_the_library

  subroutine kinds_of_callback()
    type(layers) :: object
    object%rates = [-2 * ONE]
    call check_layer(fsbp_basis(3, example), ONE, 'procedure')
    call check_layer(fsbp_basis(3, layer, [2 * ONE]), 2 * ONE, 'parameters')
    call check_layer(fsbp_basis(3, object), -2 * ONE, 'object')
    call check_layer(fsbp_basis_values(3, example_values), ONE, 'values of a procedure')
    call check_layer(fsbp_basis_values(3, layer_values, [-ONE]), -ONE, 'values with parameters')
    call check_layer(fsbp_basis_values(3, object), -2 * ONE, 'values of an object')
    call check_layer(fsbp_basis(3, calls_the_library), ONE, 'a callback that calls the library')
  end subroutine kinds_of_callback

  subroutine built_in_bases()
    real(dp), allocatable :: x(:), w(:), d(:, :)
    type(fsbp_basis) :: basis
    call fsbp_build(fsbp_trigonometric(1, 2 * ONE), ZERO, ONE, x, w, d)
    call check_close(matmul(d, sin(2 * x)), 2 * cos(2 * x), 'trigonometric')
    call fsbp_build(fsbp_bessel(1, 3 * ONE), ZERO, ONE, x, w, d)
    call check_close(matmul(d, bessel_j0(3 * x)), -3 * bessel_j1(3 * x), 'Bessel')
    call fsbp_build(fsbp_gaussians([ZERO, ONE], 2 * ONE), ZERO, ONE, x, w, d)
    call check_close(matmul(d, exp(-4 * x**2)), -8 * x * exp(-4 * x**2), 'Gaussians')
    call check_layer(fsbp_union(fsbp_polynomials(1), fsbp_exponentials([2 * ONE])), 2 * ONE, 'union')
    basis = fsbp_union(fsbp_basis(3, example), fsbp_union(fsbp_polynomials(2), fsbp_exponentials([-ONE])))
    call check(basis%dim() == 7, 'dimension of a nested union')
    call fsbp_build(basis, ZERO, ONE, x, w, d)
    call check_close(matmul(d, cosh(x) + x**2), sinh(x) + 2 * x, 'nested union')
  end subroutine built_in_bases

  subroutine copies_of_a_basis()
    type(layers) :: object
    type(fsbp_basis) :: original, copies(2)
    object%rates = [2 * ONE]
    original = fsbp_basis(3, object)
    object%rates(1) = 5
    copies(1) = original
    copies(2) = fsbp_union(fsbp_polynomials(0), original)
    original = fsbp_polynomials(1)
    call check_layer(copies(1), 2 * ONE, 'a copy outlives its original')
    copies(2) = fsbp_union(copies(2), original)
    call check_layer(copies(2), 2 * ONE, 'a union assigned to its own operand')
  end subroutine copies_of_a_basis

  subroutine matrices()
    real(dp), parameter :: points(5) = [0.9_dp, ZERO, 0.3_dp, 0.5_dp, ONE]
    real(dp), allocatable :: x(:), w(:), d(:, :), q(:, :), p(:, :), s(:, :), b(:, :), left(:), right(:)
    type(fsbp_operator) :: op
    real(dp) :: rank
    call fsbp_operator_new(fsbp_basis(3, example), ZERO, ONE, op, &
                           fsbp_options(endpoints=FSBP_RADAU_LEFT, second_derivative=.true.))
    call op%nodes(x)
    call op%weights(w)
    call check(op%size() == size(x) .and. x(1) <= 0 .and. x(size(x)) < 1, 'Radau nodes')
    call op%matrix(FSBP_MATRIX_D, d)
    call op%matrix(FSBP_MATRIX_Q, q)
    call op%matrix(FSBP_MATRIX_P, p)
    call op%matrix(FSBP_MATRIX_S, s)
    call op%matrix(FSBP_MATRIX_B, b)
    call check_close(sum(p, 1), w, 'P')
    call check_close([matmul(p, d)], [q], 'Q = P D')
    call check_close([q + transpose(q)], [b], 'B = Q + Q^T')
    call check_close([s + b / 2], [q], 'Q = S + B / 2')
    call op%boundary(left, right)
    call check_close([sum(left * exp(x)), sum(right * exp(x))], [ONE, exp(ONE)], 'boundary vectors')
    call op%matrix(FSBP_MATRIX_D2, d)
    call check_close(matmul(d, x + exp(x)), exp(x), 'D2')
    call op%interpolation(points, d)
    call check_close(matmul(d, exp(x)), exp(points), 'interpolation')
    call op%interpolation(points(::2), d)
    call check_close(matmul(d, exp(x)), exp(points(::2)), 'interpolation to a strided section')
    call op%report(FSBP_REPORT_RANK_F, rank)
    call check(nint(rank) == 3, 'rank of F')
    call op%free()
  end subroutine matrices

  subroutine choices()
    real(dp), allocatable :: x(:), w(:), d(:, :), other_x(:), other_d(:, :)
    type(fsbp_options) :: options
    call fsbp_build(fsbp_basis(3, example), ZERO, ONE, x, w, d)
    call fsbp_build(fsbp_basis(3, example), ZERO, ONE, other_x, w, other_d, options)
    call check(same_bits([d], [other_d]), 'the default options are the library''s')
    call fsbp_build(fsbp_basis(3, example), ZERO, ONE, other_x, w, d, fsbp_options(method=FSBP_METHOD_LADDER))
    call check_close(other_x, x, 'ladder')

    options%size = 6
    call fsbp_build(fsbp_polynomials(1), ZERO, ONE, x, w, d, options)
    options%free_part = FSBP_FREE_PART_MINIMUM_NORM
    call fsbp_build(fsbp_polynomials(1), ZERO, ONE, x, w, other_d, options)
    call check(size(x) == 6 .and. norm2(spread(w, 2, 6) * other_d) < 0.99_dp * norm2(spread(w, 2, 6) * d), 'least Q')

    call fsbp_build(fsbp_exponentials([ONE, 3 * ONE]), ZERO, ONE, x, w, d, fsbp_options(require_constants=.true.))
    call check_close([sum(w)], [ONE], 'constants')

    options = fsbp_options()
    options%extra_integrands = fsbp_basis(3, layer, [-3 * ONE])
    call fsbp_build(fsbp_polynomials(1), ZERO, ONE, x, w, d, options)
    call check_close([sum(w * exp(-3 * x))], [(1 - exp(-3 * ONE)) / 3], 'extra integrands')
  end subroutine choices

  subroutine rules()
    real(dp), allocatable :: x(:), w(:)
    type(fsbp_options) :: options
    type(fsbp_rule) :: rule
    real(dp) :: rank
    options%endpoints = FSBP_GAUSS
    call fsbp_build_rule(fsbp_polynomials(3), -ONE, ONE, x, w, options)
    call check_close([x, w], [-1 / sqrt(3 * ONE), 1 / sqrt(3 * ONE), ONE, ONE], 'Gauss-Legendre')
    options%weight_function = fsbp_basis_values(1, decay)
    call fsbp_rule_new(fsbp_polynomials(3), ZERO, ONE, rule, options)
    call rule%nodes(x)
    call rule%weights(w)
    call rule%report(FSBP_REPORT_RANK_G, rank)
    call check(rule%size() == 2 .and. nint(rank) == 4, 'size and rank of a rule')
    call check_close([sum(w * x**3)], [6 - 16 / exp(ONE)], 'weight function')
    call rule%free()
    call fsbp_build_rule(fsbp_polynomials(3), ZERO, huge(ONE), x, w, options)
    call check_close(x, [2 - sqrt(2 * ONE), 2 + sqrt(2 * ONE)], 'Gauss-Laguerre')
  end subroutine rules

  subroutine decay(x, f)
    real(dp), intent(in) :: x
    real(dp), intent(out) :: f(:)
    f = exp(-x)
  end subroutine decay

  subroutine time_step_and_symmetry()
    real(dp), allocatable :: x(:), w(:), d(:, :), unsteered(:), xs(:, :), ws(:, :), ds(:, :, :)
    real(dp) :: radius, bounded, is_symmetric
    type(fsbp_operator) :: op
    type(fsbp_options) :: options
    call fsbp_operator_new(fsbp_basis(3, example), ZERO, ONE, op)
    call op%report(FSBP_REPORT_SPECTRAL_RADIUS, radius)
    call op%report(FSBP_REPORT_SYMMETRIC, is_symmetric)
    call op%free()
    call fsbp_operator_new(fsbp_basis(3, example), ZERO, ONE, op, fsbp_options(max_spectral_radius=0.9_dp * radius))
    call op%report(FSBP_REPORT_SPECTRAL_RADIUS, bounded)
    call op%free()
    call check(bounded <= 0.9_dp * radius .and. is_symmetric < 1, 'a bound on the spectral radius')
    call fsbp_operator_new(fsbp_polynomials(1), ZERO, ONE, op)
    call op%report(FSBP_REPORT_M_RADIUS, radius)
    call op%free()
    call check(abs(radius - 4) <= 1e-13_dp, 'the radius of M for the trapezoidal rule')
    call fsbp_mesh_operators(fsbp_basis(3, example), [ZERO, ONE, 3 * ONE], xs, ws, ds, fsbp_options(symmetric=.true.))
    call check(same_bits(ws(:, 2), ws(size(ws, 1):1:-1, 2)), 'symmetric weights on a mesh')
    options = fsbp_options(size=7)
    call fsbp_build(fsbp_basis(3, example), ZERO, ONE, unsteered, w, d, options)
    options%test_functions = fsbp_trigonometric(1, 16 * ONE)
    call fsbp_build(fsbp_basis(3, example), ZERO, ONE, x, w, d, options)
    call check(maxval(abs(x - unsteered)) > 1e-3_dp, 'test functions move spare nodes')
    call fsbp_operator_new_equispaced(fsbp_polynomials(2), ZERO, 40 * ONE, op, &
                                      fsbp_options(size=41, smooth_weights=.true.))
    call op%weights(w)
    call op%free()
    call check(maxval(abs(w(13:29) - 1)) < 0.05_dp, 'smooth weights')
  end subroutine time_step_and_symmetry

  subroutine singular_weight()
    real(dp), parameter :: INTEGRAL = 1 - 0.3_dp * log(0.3_dp) - 0.7_dp * log(0.7_dp)
    real(dp), allocatable :: x(:), w(:)
    type(fsbp_options) :: options
    options = fsbp_options(endpoints=FSBP_GAUSS, breakpoints=[0.3_dp])
    options%weight_function = fsbp_basis_values(1, logarithm)
    call fsbp_build_rule(fsbp_polynomials(9), ZERO, ONE, x, w, options)
    call check(size(w) == 5 .and. abs(sum(w) - INTEGRAL) <= 1e-12_dp, 'a singular weight at a breakpoint')
  end subroutine singular_weight

  subroutine logarithm(x, f)
    real(dp), intent(in) :: x
    real(dp), intent(out) :: f(:)
    f = -log(abs(x - 0.3_dp))
  end subroutine logarithm

  subroutine grids()
    integer, parameter :: n = 12
    real(dp), allocatable :: x(:), d(:, :), values(:), ab(:, :)
    integer, allocatable :: starts(:), columns(:), starts_from_0(:), columns_from_0(:)
    type(fsbp_operator) :: op
    real(dp) :: dense(n, n)
    integer :: i, j, kl, ku
    call fsbp_operator_new_equispaced(fsbp_basis(3, example), ZERO, ONE, op)
    call op%nodes(x)
    call check_close(x, [0, 1, 2, 3, 4] / 4.0_dp, 'equispaced')
    call op%free()

    x = [(real(i, dp), i=1, n)]
    call fsbp_operator_new_on_grid(fsbp_polynomials(2), x, op, fsbp_options(half_width=2, boundary_block=4))
    call op%matrix(FSBP_MATRIX_D, d)
    call check_close(d(6, 4:8), [1, -8, 0, 8, -1] / 12.0_dp, 'interior stencil')

    call op%csr(FSBP_MATRIX_D, starts, columns, values)
    dense = 0
    do i = 1, n
      dense(i, columns(starts(i):starts(i + 1) - 1)) = values(starts(i):starts(i + 1) - 1)
    end do
    call check_close([dense], [d], 'CSR')
    call op%csr(FSBP_MATRIX_D, starts_from_0, columns_from_0, values, index_base=0)
    call check(all(starts_from_0 == starts - 1) .and. all(columns_from_0 == columns - 1), 'CSR from 0')

    call op%band(FSBP_MATRIX_D, kl, ku, ab)
    dense = 0
    do j = 1, n
      do i = max(1, j - ku), min(n, j + kl)
        dense(i, j) = ab(ku + 1 + i - j, j)
      end do
    end do
    call check(kl == 3 .and. ku == 3, 'bandwidths')
    call check_close([dense], [d], 'band storage')
    call op%free()
  end subroutine grids

  subroutine go_on(element, elements, cancel)
    integer, intent(in) :: element, elements
    logical, intent(out) :: cancel
    cancel = element < 1 .or. element > 3 .or. elements /= 3
  end subroutine go_on

  subroutine meshes()
    real(dp), parameter :: edges(4) = [-ONE, -0.25_dp, 0.5_dp, 1.5_dp]
    real(dp), allocatable :: x(:, :), w(:, :), d(:, :, :), d2(:, :, :), left(:, :), right(:, :), u(:)
    type(layers) :: object
    integer :: e, n
    object%rates = [-2 * ONE, 3 * ONE, ONE / 2]
    call fsbp_mesh_size(fsbp_basis(3, object), edges, n, progress=go_on)
    call fsbp_mesh_operators(fsbp_basis(3, object), edges, x, w, d)
    call check(n == 4 .and. all(shape(d) == [4, 4, 3]), 'common size')

    call fsbp_mesh_operators(fsbp_basis(3, object), edges, x, w, d, &
                             fsbp_options(endpoints=FSBP_GAUSS, size=4, second_derivative=.true.), go_on, d2, left, right)
    allocate (u(4))
    do e = 1, 3
      u(:) = exp(object%rates(e) * x(:, e))
      call check_close(matmul(d(:, :, e), u), object%rates(e) * u, 'D of an element')
      call check_close(matmul(d2(:, :, e), u), object%rates(e)**2 * u, 'D2 of an element')
      call check_close([sum(left(:, e) * x(:, e)), sum(right(:, e) * x(:, e))], edges(e:e + 1), 'ends of an element')
      call check_close([sum(w(:, e))], [edges(e + 1) - edges(e)], 'weights of an element')
    end do
  end subroutine meshes

  subroutine witness()
    real(dp), allocatable :: first(:), second(:)
    type(fsbp_basis) :: basis
    logical :: found
    basis = fsbp_polynomials(2)
    call basis%tchebyshev_witness(-ONE, ONE, found, first, second)
    call check(.not. (found .or. allocated(first) .or. allocated(second)), 'polynomials have no witness')
    basis = fsbp_basis_values(2, even)
    call basis%tchebyshev_witness(-ONE, ONE, found, first, second)
    call check(found, '1 and x**2 have a witness')
    call check((first(2)**2 - first(1)**2) * (second(2)**2 - second(1)**2) < 0, 'the determinant changes sign')
  end subroutine witness

  subroutine even(x, f)
    real(dp), intent(in) :: x
    real(dp), intent(out) :: f(:)
    f = [ONE, x**2]
  end subroutine even

end module results
