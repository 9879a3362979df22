module solver
  use, intrinsic :: iso_fortran_env, only: real64
  use fsbp
  implicit none
contains
  integer function nodes(basis)
    type(fsbp_basis), intent(in) :: basis
    real(real64), allocatable :: x(:), w(:), d(:, :)
    call fsbp_build(basis, 0.0_real64, 1.0_real64, x, w, d)
    nodes = size(x)
  end function nodes
end module solver
