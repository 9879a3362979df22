program main
  use fsbp, only: fsbp_polynomials
  use solver, only: nodes
  implicit none
  print '(i0, a)', nodes(fsbp_polynomials(3)), ' nodes'
end program main
