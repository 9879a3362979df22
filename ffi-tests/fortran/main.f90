! Runs the module's tests, and prints the bits of one operator so that builds with different flags can be compared.
program main
  use support
  use results
  use failures
  implicit none
  real(dp), allocatable :: x(:), w(:), d(:, :)

  call test_results()
  call test_failures()
  call fsbp_build(fsbp_basis(3, example), ZERO, ONE, x, w, d)
  print '(z16.16)', transfer([x, w, d], [0_i8])
  deallocate (x, w, d)
  call check_all_freed()
end program main
