! Solves Lamb's problem with one method on one grid, and measures the error and the cost.
module measure
   use, intrinsic :: ieee_arithmetic, only: ieee_set_underflow_mode, ieee_support_underflow_control
   use, intrinsic :: iso_fortran_env, only: real64
   use differences, only: difference_solver
   use elements, only: element_solver
   use operators, only: axis_type, method_type, new_axis
   use problem, only: bottom, left, receivers, right, source_depth
   use solver, only: solver_type
   use stability, only: stable_step
   use stepping, only: record, unwarped, warped_wavelet
   implicit none
   private
   public :: run_type, new_run, new_solver, find_error, find_time_error, time_in_turn

   type :: run_type
      logical :: banded
      type(axis_type) :: x, z
      integer :: nodes, steps
      real(real64) :: density ! nodes per shear wavelength, in the mean over both axes
      real(real64) :: dt
      real(real64), allocatable :: seismograms(:, :, :)
      real(real64) :: error          ! the 2-norm over all seismograms, relative to the exact ones
      real(real64) :: time_error = 0 ! how far half the time step moves them, in the same measure
      real(real64) :: setup_seconds  ! in the library
      real(real64) :: run_seconds    ! of the time stepping, as it went
      real(real64) :: seconds        ! of as many steps, at the pace that time_in_turn finds
   end type

contains

   type(run_type) function new_run(method, density) result(run)
      type(method_type), intent(in) :: method
      real(real64), intent(in) :: density
      class(solver_type), allocatable :: scheme
      real(real64) :: start, finish

      call cpu_time(start)
      run%x = new_axis(method, method%x, left, right, density, 0.0_real64, receivers)
      run%z = new_axis(method, method%z, 0.0_real64, bottom, density, source_depth, [0.0_real64])
      call cpu_time(finish)
      run%setup_seconds = finish - start
      run%banded = method%banded
      run%nodes = size(run%x%w)*size(run%z%w)
      run%density = sqrt((size(run%x%w) - 1)/(right - left)*(size(run%z%w) - 1)/bottom)
      call new_solver(run, scheme)
      run%dt = stable_step(scheme)
   end function

   ! It starts at rest.
   subroutine new_solver(run, scheme)
      type(run_type), intent(in) :: run
      class(solver_type), allocatable, intent(out) :: scheme

      if (run%banded) then
         allocate (difference_solver :: scheme)
      else
         allocate (element_solver :: scheme)
      end if
      scheme%x = run%x
      scheme%z = run%z
      allocate (scheme%v(size(run%x%w), size(run%z%w), 2), source=0.0_real64)
      allocate (scheme%state(size(run%x%w), size(run%z%w), merge(3, 2, run%banded)), source=0.0_real64)
   end subroutine

   subroutine find_error(run, truth)
      type(run_type), intent(inout) :: run
      real(real64), intent(in) :: truth(:, :, :)
      real(real64), allocatable :: traces(:, :, :)
      real(real64) :: seconds

      call solve(run, run%dt, warped_wavelet(run%dt), traces, seconds)
      run%steps = size(traces, 1)
      run%run_seconds = seconds
      run%seconds = seconds
      run%seismograms = unwarped(traces, run%dt)
      run%error = norm2(run%seismograms - truth)/norm2(truth)
   end subroutine

   subroutine find_time_error(run, truth)
      type(run_type), intent(inout) :: run
      real(real64), intent(in) :: truth(:, :, :)
      real(real64), allocatable :: traces(:, :, :)
      real(real64) :: seconds

      call solve(run, run%dt/2, warped_wavelet(run%dt/2), traces, seconds)
      run%time_error = norm2(run%seismograms - unwarped(traces, run%dt/2))/norm2(truth)
   end subroutine

   ! Other programs slow a run, even in CPU time. All steps cost the same, so the caller has its runs take a few
   ! steps each, round after round. Each then meets the same load. This keeps the mean over the rounds.
   subroutine time_in_turn(run, round)
      type(run_type), intent(inout) :: run
      integer, intent(in) :: round
      real(real64), parameter :: force(10) = 1
      real(real64), allocatable :: traces(:, :, :)
      real(real64) :: seconds

      call solve(run, run%dt, force, traces, seconds)
      run%seconds = ((round - 1)*run%seconds + seconds*run%steps/size(force))/round
   end subroutine

   subroutine solve(run, dt, force, traces, seconds)
      type(run_type), intent(in) :: run
      real(real64), intent(in) :: dt, force(:)
      real(real64), allocatable, intent(out) :: traces(:, :, :)
      real(real64), intent(out) :: seconds
      class(solver_type), allocatable :: scheme
      real(real64) :: start, finish

      ! Ahead of the wave the field underflows, which some processors are slow at.
      if (ieee_support_underflow_control(dt)) call ieee_set_underflow_mode(gradual=.false.)
      call new_solver(run, scheme)
      allocate (traces(size(force), size(receivers), 2))
      call cpu_time(start)
      call record(scheme, dt, force, traces)
      call cpu_time(finish)
      seconds = finish - start
   end subroutine

end module
