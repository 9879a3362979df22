! Compares classical and fitted operators on Lamb's problem, by the run time that they need for a given error.
!
!   gfortran -O3 -march=native ../../include/fsbp.f90 problem.f90 operators.f90 solver.f90 elements.f90 \
!      differences.f90 stability.f90 stepping.f90 measure.f90 exact.f90 compare.f90 main.f90 \
!      $(pkg-config --libs fsbp) -o lamb
!   ./lamb                  refines every method until its error is below 0.1%, and prints the ratios of run times
!   ./lamb fitted-9 8 10    one method, at these numbers of nodes per shear wavelength
!
! It fails if an error does not reach 0.1%, or if the time stepping's share of one is too large.
program lamb
   use, intrinsic :: iso_fortran_env, only: error_unit, real64
   use compare, only: curve_type, print_ratios
   use exact, only: exact_seismograms
   use measure, only: find_error, find_time_error, new_run, run_type, time_in_turn
   use operators, only: method_type, methods
   implicit none

   real(real64), parameter :: errors(*) = [1e-2_real64, 1e-3_real64], largest_time_share = 0.03_real64
   ! The library refuses the spectrum on much coarser grids. Elements get closer grids, as their error scatters more.
   real(real64), parameter :: coarsest = 8, band_refinement = 1.13_real64, element_refinement = 1.07_real64
   integer, parameter :: timing_rounds = 30

   real(real64), allocatable :: truth(:, :, :)

   allocate (truth, source=exact_seismograms())
   if (command_argument_count() == 0) then
      call compare_all()
   else
      call run_one()
   end if

contains

   subroutine compare_all()
      type(curve_type), allocatable :: curves(:)
      integer :: round, m, i

      allocate (curves(size(methods)))
      do m = 1, size(methods)
         call refine(methods(m), curves(m))
      end do
      do round = 1, timing_rounds
         do m = 1, size(methods)
            do i = 1, curves(m)%count
               call time_in_turn(curves(m)%runs(i), round)
            end do
         end do
      end do
      do m = 1, size(methods)
         call print_runs(methods(m), curves(m)%runs(:curves(m)%count))
      end do
      do i = 1, size(errors)
         call print_ratios(curves, errors(i))
      end do
   end subroutine

   ! The time error is measured on the last grid, where its share is largest.
   subroutine refine(method, curve)
      type(method_type), intent(in) :: method
      type(curve_type), intent(inout) :: curve
      integer :: i

      do i = 1, size(curve%runs)
         curve%count = i
         curve%runs(i) = new_run(method, coarsest*merge(band_refinement, element_refinement, method%banded)**(i - 1))
         call find_error(curve%runs(i), truth)
         if (curve%runs(i)%error <= 0.8_real64*minval(errors)) then
            call find_time_error(curve%runs(i), truth)
            return
         end if
      end do
      call fail(trim(method%name)//': the error does not fall far enough')
   end subroutine

   subroutine run_one()
      type(run_type) :: runs(command_argument_count() - 1)
      character(len=32) :: argument
      real(real64) :: density
      integer :: m, i, stat

      call get_command_argument(1, argument)
      m = findloc(methods%name == argument, .true., dim=1)
      if (m == 0 .or. size(runs) == 0) then
         write (error_unit, '(a, *(1x, a))') 'the methods are', (trim(methods(i)%name), i=1, size(methods))
         call fail('usage: lamb [method nodes-per-wavelength...]')
      end if
      do i = 1, size(runs)
         call get_command_argument(i + 1, argument)
         read (argument, *, iostat=stat) density
         if (stat /= 0) density = 0
         if (.not. (density >= 4 .and. density <= 100)) call fail('the nodes per wavelength must be from 4 to 100')
         runs(i) = new_run(methods(m), density)
         call find_error(runs(i), truth)
         call find_time_error(runs(i), truth)
      end do
      call print_runs(methods(m), runs)
   end subroutine

   subroutine print_runs(method, runs)
      type(method_type), intent(in) :: method
      type(run_type), intent(in) :: runs(:)
      integer :: i

      print '(2a)', '# ', trim(method%name)
      print '(a)', '# nodes  per wavelength       error  time error  steps   set-up, s stepping, s   as run, s'
      do i = 1, size(runs)
         associate (run => runs(i))
            print '(i7, f16.2, es12.3, es12.1, i7, 3f12.4)', run%nodes, run%density, run%error, run%time_error, &
               run%steps, run%setup_seconds, run%seconds, run%run_seconds
         end associate
      end do
      print '(/)' ! ends a gnuplot data set
      if (.not. all(runs%time_error <= largest_time_share*runs%error)) call fail('the time error is too large')
   end subroutine

   subroutine fail(complaint)
      character(len=*), intent(in) :: complaint

      write (error_unit, '(a)') complaint
      stop 1
   end subroutine

end program
