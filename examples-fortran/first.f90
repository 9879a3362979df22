! The operator for F = span{1, x, exp(x)} on [0, 1], checked on exp(x).
!
!   gfortran "$(pkg-config --variable=includedir fsbp)/fsbp.f90" first.f90 $(pkg-config --libs fsbp) -o first && ./first
module my_space
  use, intrinsic :: iso_fortran_env, only: real64
  implicit none
contains
  subroutine space(x, f, df)
    real(real64), intent(in) :: x
    real(real64), intent(out) :: f(:), df(:)
    f = [1.0_real64, x, exp(x)]
    df = [0.0_real64, 1.0_real64, exp(x)]
  end subroutine space
end module my_space

program first
  use fsbp
  use my_space
  implicit none
  real(real64), allocatable :: x(:), w(:), d(:, :)
  real(real64) :: error

  call fsbp_build(fsbp_basis(3, space), 0.0_real64, 1.0_real64, x, w, d)

  error = sum(abs(matmul(d, exp(x)) - exp(x)))
  print '(i0, a, es7.1)', size(x), ' nodes, error ', error
  if (.not. error < 1e-12_real64) error stop 1
  deallocate (x, w, d)
end program first
