! OpenMP threads that share a basis and an operator get the bits and the error texts that one thread gets.
program threads
  use omp_lib, only: omp_get_num_threads
  use support
  implicit none
  integer, parameter :: CASES = 200
  real(dp) :: serial(16, 2, CASES), parallel(16, 2, CASES)
  type(fsbp_basis) :: shared_basis
  type(fsbp_operator) :: shared_op
  type(layers) :: object
  integer :: k

  object%rates = [ONE, 2 * ONE]
  shared_basis = fsbp_basis(3, object)
  call fsbp_operator_new(shared_basis, ZERO, ONE, shared_op)
  do k = 1, CASES
    call work(k, serial(:, :, k))
  end do
  !$omp parallel do num_threads(4) schedule(static, 1)
  do k = 1, CASES
    call check(omp_get_num_threads() > 1, 'several threads run')
    call work(k, parallel(:, :, k))
  end do
  call check(same_bits([serial], [parallel]), 'threads get the same bits')
  call shared_op%free()
  call check_all_freed()

contains

  subroutine work(task, matrices)
    integer, intent(in) :: task
    real(dp), intent(out) :: matrices(16, 2)
    real(dp), allocatable :: x(:), w(:), d(:, :), nodes(:, :), weights(:, :), mesh(:, :, :)
    character(200) :: errmsg, words
    real(dp) :: rate
    integer :: stat
    rate = 1 + real(task, dp) / CASES
    call fsbp_build(fsbp_basis(3, layer, [rate]), ZERO, ONE, x, w, d)
    call check_close(matmul(d, exp(rate * x)), rate * exp(rate * x), 'a thread''s own parameters')
    matrices(:, 1) = [d]

    call fsbp_mesh_operators(shared_basis, [-ONE, ZERO, rate], nodes, weights, mesh, fsbp_options(size=4))
    matrices(:, 2) = [mesh(:, :, 1) + mesh(:, :, 2)]

    call shared_op%nodes(x)
    call shared_op%interpolation([rate / 2], d)
    call check_close(matmul(d, exp(x)), [exp(rate / 2)], 'the shared operator')

    call fsbp_build(fsbp_polynomials(-task), ZERO, ONE, x, w, d, stat=stat, errmsg=errmsg)
    write (words, '(a, i0, a)') 'is ', -task, ';'
    call check(index(errmsg, trim(words)) > 0, 'a thread''s own error text')
    call check(len(fsbp_status_name(mod(task, 2) * stat)) == merge(17, 7, mod(task, 2) == 1), 'a status''s name')
  end subroutine work

end program threads
