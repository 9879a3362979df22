! Solves Lamb's problem with one operator on one grid, and measures the error and the cost.
module measure
   use, intrinsic :: ieee_arithmetic, only: ieee_set_underflow_mode, ieee_support_underflow_control
   use, intrinsic :: iso_fortran_env, only: real64
   use differences, only: difference_solver
   use elements, only: element_solver
   use operators, only: method_type, new_axis
   use problem, only: bottom, left, receivers, right, source_depth
   use solver, only: solver_type
   use stability, only: step_limit
   use stepping, only: record, unwarped, warped_wavelet
   implicit none
   private
   public :: run_type, new_solver, measured_run

   ! The share of the stability limit that every run takes.
   real(real64), parameter, public :: courant = 0.99_real64

   type :: run_type
      real(real64) :: density    ! nodes per shear wavelength, in the mean over both axes
      real(real64) :: error      ! the 2-norm over all seismograms, relative to the exact ones
      real(real64) :: time_error ! how far half the time step moves them, in the same measure; 0 if not asked for
      integer :: nodes, steps
      real(real64) :: setup_seconds, stepping_seconds
   end type

contains

   subroutine new_solver(method, density, scheme)
      type(method_type), intent(in) :: method
      real(real64), intent(in) :: density
      class(solver_type), allocatable, intent(out) :: scheme

      if (method%banded) then
         allocate (difference_solver :: scheme)
      else
         allocate (element_solver :: scheme)
      end if
      scheme%x = new_axis(method, method%x, left, right, density, 0.0_real64, receivers)
      scheme%z = new_axis(method, method%z, 0.0_real64, bottom, density, source_depth, [0.0_real64])
      allocate (scheme%v(size(scheme%x%w), size(scheme%z%w), 2))
      allocate (scheme%state(size(scheme%x%w), size(scheme%z%w), merge(3, 2, method%banded)))
   end subroutine

   ! The time of the stepping is the least of `repeats`. The time error is measured if the error is at most `check_below`.
   type(run_type) function measured_run(method, density, truth, repeats, check_below) result(run)
      type(method_type), intent(in) :: method
      real(real64), intent(in) :: density, truth(:, :, :), check_below
      integer, intent(in) :: repeats
      class(solver_type), allocatable :: scheme
      real(real64), allocatable :: u(:, :, :), finer(:, :, :)
      real(real64) :: start, finish, dt, seconds(repeats)
      integer :: i, finer_steps

      call cpu_time(start)
      call new_solver(method, density, scheme)
      call cpu_time(finish)
      run%setup_seconds = finish - start
      run%nodes = size(scheme%x%w)*size(scheme%z%w)
      run%density = sqrt((size(scheme%x%w) - 1)/(right - left)*(size(scheme%z%w) - 1)/bottom)

      dt = courant*step_limit(scheme)
      do i = 1, repeats
         call solve(scheme, dt, u, run%steps, seconds(i))
      end do
      run%stepping_seconds = minval(seconds)
      run%error = norm2(u - truth)/norm2(truth)
      run%time_error = 0
      if (run%error <= check_below) then
         call solve(scheme, dt/2, finer, finer_steps, seconds(1))
         run%time_error = norm2(u - finer)/norm2(truth)
      end if
   end function

   subroutine solve(scheme, dt, u, steps, seconds)
      class(solver_type), intent(inout) :: scheme
      real(real64), intent(in) :: dt
      real(real64), allocatable, intent(out) :: u(:, :, :)
      integer, intent(out) :: steps
      real(real64), intent(out) :: seconds
      real(real64), allocatable :: force(:), traces(:, :, :)
      real(real64) :: start, finish

      ! Ahead of the wave the field underflows, which some processors are slow at.
      if (ieee_support_underflow_control(dt)) call ieee_set_underflow_mode(gradual=.false.)
      allocate (force, source=warped_wavelet(dt))
      steps = size(force)
      allocate (traces(steps, size(receivers), 2))
      call cpu_time(start)
      call record(scheme, dt, force, traces)
      call cpu_time(finish)
      seconds = finish - start
      allocate (u, source=unwarped(traces, dt))
   end subroutine

end module
