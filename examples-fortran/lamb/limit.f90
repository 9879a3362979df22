! Checks that the step of main.f90 is the largest stable one: random data stay bounded at it, and grow at 3% more.
! It prints the growth of the velocity at both steps.
!
!   gfortran -O3 -march=native ../../include/fsbp.f90 problem.f90 operators.f90 solver.f90 elements.f90 \
!      differences.f90 stability.f90 stepping.f90 measure.f90 limit.f90 $(pkg-config --libs fsbp) -o limit
program limit
   use, intrinsic :: iso_fortran_env, only: real64
   use measure, only: new_run, new_solver, run_type
   use operators, only: methods
   use solver, only: solver_type
   implicit none

   real(real64), parameter :: density = 8
   integer, parameter :: steps = 200
   type(run_type) :: run
   real(real64) :: at_step, above
   integer :: m

   do m = 1, size(methods)
      run = new_run(methods(m), density)
      at_step = growth(run%dt)
      above = growth(1.03_real64*run%dt)
      print '(a, 2es12.2)', methods(m)%name, at_step, above
      if (.not. (at_step < 10 .and. above > 1e6_real64)) stop 1
   end do

contains

   real(real64) function growth(step)
      real(real64), intent(in) :: step
      class(solver_type), allocatable :: scheme
      real(real64) :: before
      integer :: n

      call new_solver(run, scheme)
      call random_number(scheme%v)
      scheme%v = scheme%v - 0.5_real64
      before = norm2(scheme%v)
      do n = 1, steps
         call scheme%step(step)
      end do
      growth = norm2(scheme%v)/before
   end function

end program
