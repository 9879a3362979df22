! Compares finite-difference SBP operators on the wave equation in two dimensions, with a variable speed.
!
!   gfortran -O3 ../../include/fsbp.f90 operators.f90 problem.f90 scheme.f90 stepping.f90 measure.f90 main.f90 \
!      $(pkg-config --libs fsbp) -o wave
!   ./wave          error and run time on five grids; fails if convergence is too slow or a time error too large
!   ./wave quick    on two grids, and without measuring the time error
program wave
   use, intrinsic :: iso_fortran_env, only: error_unit, real64
   use measure, only: measured_run, run_type
   use operators, only: method_type, methods
   use problem, only: media, medium_type, side
   implicit none

   ! For the cubics. A fitted F gains most on coarse grids, so its error is only required to fall.
   real(real64), parameter :: least_order = 5
   real(real64), parameter :: largest_time_share = 0.01_real64

   character(len=32) :: argument
   logical :: quick, passed
   integer :: medium, method

   call get_command_argument(1, argument)
   quick = argument == 'quick'
   if (command_argument_count() > merge(1, 0, quick)) then
      write (error_unit, '(a)') 'usage: wave [quick]'
      stop 1
   end if
   passed = .true.
   do medium = 1, size(media)
      do method = 1, size(methods)
         if (quick) then
            call print_convergence(methods(method), media(medium), [7, 12])
         else
            call print_convergence(methods(method), media(medium), [7, 9, 12, 16, 20])
         end if
      end do
   end do
   if (.not. passed) stop 1

contains

   subroutine print_convergence(method, medium, points_per_wavelength)
      type(method_type), intent(in) :: method
      type(medium_type), intent(in) :: medium
      integer, intent(in) :: points_per_wavelength(:)
      character(len=*), parameter :: row = '(i7, i16, es12.3, es12.1, f7.2, i7, 2f12.4, f8.1)'
      character(len=:), allocatable :: name
      type(run_type) :: runs(size(points_per_wavelength))
      real(real64) :: order
      integer :: level, coarser, n

      name = trim(medium%name)//'-'//trim(method%name)
      print '(2a)', '# ', name
      print '(a)', '# nodes  per wavelength       error  time error  order  steps   set-up, s stepping, s  radius'
      order = 0 ! the first grid has none
      do level = 1, size(runs)
         n = nint(side*points_per_wavelength(level)) + 1
         runs(level) = measured_run(method, medium, n, with_time_error=.not. quick)
         coarser = max(level - 1, 1)
         associate (run => runs(level), points => points_per_wavelength(level))
            if (level > 1) order = log(runs(coarser)%error/run%error) &
                                   /log(real(points, real64)/points_per_wavelength(coarser))
            print row, n, points, run%error, run%time_error, order, run%steps, &
               run%setup_seconds, run%stepping_seconds, run%radius
            call check(run%time_error <= largest_time_share*run%error, name, 'the time error is too large')
         end associate
      end do
      call check(all(runs(2:)%error < runs(:size(runs) - 1)%error), name, 'the error does not fall')
      call check(method%fitted .or. order >= least_order, name, 'the order is too low')
      print '(/)' ! ends a gnuplot data set
   end subroutine

   subroutine check(holds, name, complaint)
      logical, intent(in) :: holds
      character(len=*), intent(in) :: name, complaint

      if (holds) return
      write (error_unit, '(3a)') name, ': ', complaint
      passed = .false.
   end subroutine

end program
