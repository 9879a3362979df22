! Without stat, a failure stops the program.
program no_stat
  use, intrinsic :: iso_fortran_env, only: dp => real64
  use fsbp
  implicit none
  type(fsbp_operator) :: op
  call fsbp_operator_new(fsbp_polynomials(-1), 0.0_dp, 1.0_dp, op)
end program no_stat
