! The largest stable step of leapfrog, 2 / sqrt(rho), where rho is the largest eigenvalue of a solver's A.
! Lanczos's method finds rho from below, with A v = v - (the velocity after a step of length 1 from u = 0).
module stability
   use, intrinsic :: iso_fortran_env, only: real64
   use solver, only: solver_type
   implicit none
   private
   public :: stable_step

   integer, parameter :: iterations = 40
   real(real64), parameter :: margin = 0.99_real64

contains

   ! It overwrites the solver's fields.
   real(real64) function stable_step(scheme)
      class(solver_type), intent(inout) :: scheme
      real(real64), allocatable :: q(:, :, :), previous(:, :, :)
      real(real64) :: alpha(iterations), beta(iterations)
      integer :: i

      allocate (q, previous, mold=scheme%v)
      call random_init(repeatable=.true., image_distinct=.false.)
      call random_number(scheme%v)
      scheme%v = scheme%v - 0.5_real64
      q = 0
      do i = 1, iterations
         beta(i) = sqrt(inner(scheme, scheme%v, scheme%v))
         previous(:, :, :) = q
         q(:, :, :) = scheme%v/beta(i)
         scheme%v(:, :, :) = q
         scheme%state = 0
         call scheme%step(1.0_real64)
         scheme%v(:, :, :) = q - scheme%v - beta(i)*previous
         alpha(i) = inner(scheme, q, scheme%v)
         scheme%v(:, :, :) = scheme%v - alpha(i)*q
      end do
      stable_step = margin*2/sqrt(largest_eigenvalue(alpha, beta(2:)))
   end function

   pure real(real64) function inner(scheme, a, b)
      class(solver_type), intent(in) :: scheme
      real(real64), intent(in) :: a(:, :, :), b(:, :, :)
      integer :: j

      inner = 0
      do j = 1, size(a, 2)
         inner = inner + scheme%z%w(j)*sum(scheme%x%w*(a(:, j, 1)*b(:, j, 1) + a(:, j, 2)*b(:, j, 2)))
      end do
   end function

   ! Of a symmetric tridiagonal T, by bisection: s exceeds it if all pivots of s I - T are positive.
   pure real(real64) function largest_eigenvalue(diagonal, beside) result(above)
      real(real64), intent(in) :: diagonal(:), beside(:)
      real(real64) :: below, s, pivot
      integer :: halving, i

      below = maxval(diagonal)
      above = below + 2*maxval(beside)
      do halving = 1, 40
         s = (below + above)/2
         pivot = s - diagonal(1)
         do i = 2, size(diagonal)
            if (pivot <= 0) exit
            pivot = s - diagonal(i) - beside(i - 1)**2/pivot
         end do
         if (pivot > 0) then
            above = s
         else
            below = s
         end if
      end do
   end function

end module
