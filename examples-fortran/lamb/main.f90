! Compares classical and fitted operators on Lamb's problem, by the run time that they need for a given error.
!
!   gfortran -O3 -march=native ../../include/fsbp.f90 problem.f90 operators.f90 solver.f90 elements.f90 differences.f90 \
!      stability.f90 stepping.f90 measure.f90 exact.f90 compare.f90 main.f90 $(pkg-config --libs fsbp) -o lamb
!   ./lamb                  refines every operator's grid until its error is 0.1%, and prints the ratios of run times
!   ./lamb fitted-9 8 10    one operator, at these numbers of nodes per shear wavelength
!
! It fails if an error does not reach 0.1%, or if the time stepping's share of one is too large.
program lamb
   use, intrinsic :: iso_fortran_env, only: error_unit, real64
   use compare, only: curve_type, print_ratios
   use exact, only: exact_seismograms
   use measure, only: measured_run, run_type
   use operators, only: method_type, methods
   implicit none

   real(real64), parameter :: errors(*) = [1e-2_real64, 1e-3_real64], largest_time_share = 0.03_real64
   real(real64), parameter :: coarsest = 8, refinement = 1.17_real64, finest = 70

   real(real64), allocatable :: truth(:, :, :)

   allocate (truth, source=exact_seismograms())
   if (command_argument_count() == 0) then
      call compare_all()
   else
      call run_one()
   end if

contains

   subroutine compare_all()
      type(curve_type) :: curves(size(methods))
      type(run_type) :: run
      real(real64) :: density
      integer :: m, i

      do m = 1, size(methods)
         call print_heading(methods(m))
         allocate (curves(m)%runs(0))
         density = coarsest
         do
            ! The time error is measured on the last grid, where its share is largest.
            run = measured_run(methods(m), density, truth, repeats=2, check_below=minval(errors))
            call print_run(run)
            curves(m)%runs = [curves(m)%runs, run]
            if (run%error <= minval(errors)) exit
            density = refinement*density
            if (density > finest) call fail('the error does not fall far enough')
         end do
         print '(/)' ! ends a gnuplot data set
      end do
      do i = 1, size(errors)
         call print_ratios(curves, errors(i))
      end do
   end subroutine

   subroutine run_one()
      character(len=32) :: argument
      real(real64) :: density
      integer :: m, i, stat

      call get_command_argument(1, argument)
      m = findloc(methods%name == argument, .true., dim=1)
      if (m == 0 .or. command_argument_count() < 2) then
         write (error_unit, '(a, *(1x, a))') 'the operators are', (trim(methods(i)%name), i=1, size(methods))
         call fail('usage: lamb [operator nodes-per-wavelength...]')
      end if
      call print_heading(methods(m))
      do i = 2, command_argument_count()
         call get_command_argument(i, argument)
         read (argument, *, iostat=stat) density
         if (stat /= 0) density = 0
         if (.not. (density >= 4 .and. density <= 200)) call fail('nodes per wavelength must be from 4 to 200')
         call print_run(measured_run(methods(m), density, truth, repeats=1, check_below=huge(density)))
      end do
   end subroutine

   subroutine print_heading(method)
      type(method_type), intent(in) :: method

      print '(2a)', '# ', trim(method%name)
      print '(a)', '# nodes  per wavelength       error  time error  steps   set-up, s stepping, s'
   end subroutine

   subroutine print_run(run)
      type(run_type), intent(in) :: run

      print '(i7, f16.2, es12.3, es12.1, i7, 2f12.4)', run%nodes, run%density, run%error, run%time_error, run%steps, &
         run%setup_seconds, run%stepping_seconds
      if (.not. run%time_error <= largest_time_share*run%error) call fail('the time error is too large')
   end subroutine

   subroutine fail(complaint)
      character(len=*), intent(in) :: complaint

      write (error_unit, '(a)') complaint
      stop 1
   end subroutine

end program
