! Solves the problem of problem.f90 on one grid, and measures the error and the cost.
module measure
   use, intrinsic :: iso_fortran_env, only: real64
   use operators, only: method_type
   use problem, only: amplitude, end_time, i_omega, incoming, medium_type, side, source
   use scheme, only: grid_type, integral, new_grid
   use stepping, only: advance, stable_step, stiffness_radius
   implicit none
   private
   public :: run_type, measured_run

   type :: run_type
      integer :: steps
      real(real64) :: error      ! in the P-norm at end_time, relative to the solution
      real(real64) :: time_error ! how far half the time step moves the solution, in the same measure; 0 if not asked for
      real(real64) :: radius     ! of P^-1 M in one direction, in units of the largest c over the mean spacing squared
      real(real64) :: setup_seconds, stepping_seconds
   end type

contains

   type(run_type) function measured_run(method, medium, n, with_time_error) result(run)
      type(method_type), intent(in) :: method
      type(medium_type), intent(in) :: medium
      integer, intent(in) :: n
      logical, intent(in) :: with_time_error
      type(grid_type) :: grid
      complex(real64), allocatable :: solution(:, :), forcing(:, :)
      real(real64), allocatable :: u(:, :), finer(:, :), exact(:, :)
      real(real64) :: clock(3)

      call cpu_time(clock(1))
      grid = new_grid(method, medium, n)
      call sample(grid, medium, solution, forcing)
      run%steps = ceiling(end_time/stable_step(grid))
      call cpu_time(clock(2))
      call solve(run%steps, u)
      call cpu_time(clock(3))
      run%setup_seconds = clock(2) - clock(1)
      run%stepping_seconds = clock(3) - clock(2)

      run%radius = stiffness_radius(grid)/2*(side/(n - 1)/maxval(grid%speed))**2
      allocate (exact, source=real(solution*exp(-i_omega*end_time)))
      run%error = sqrt(integral(grid, (u - exact)**2)/integral(grid, exact**2))
      run%time_error = 0
      if (with_time_error) then
         call solve(2*run%steps, finer)
         run%time_error = sqrt(integral(grid, (u - finer)**2)/integral(grid, exact**2))
      end if

   contains

      subroutine solve(steps, displacement)
         integer, intent(in) :: steps
         real(real64), allocatable, intent(out) :: displacement(:, :)
         real(real64), allocatable :: velocity(:, :)

         allocate (displacement, source=real(solution))
         allocate (velocity, source=real(-i_omega*solution))
         call advance(grid, forcing, end_time/steps, steps, displacement, velocity)
      end subroutine

   end function

   ! The forcing is the source, and the boundary data's share of the penalties.
   subroutine sample(grid, medium, solution, forcing)
      type(grid_type), intent(in) :: grid
      type(medium_type), intent(in) :: medium
      complex(real64), allocatable, intent(out) :: solution(:, :), forcing(:, :)
      real(real64) :: outward
      integer :: i, j, edge

      allocate (solution(grid%n, grid%n), forcing(grid%n, grid%n))
      associate (x => grid%axis%x, w => grid%axis%w)
         do j = 1, grid%n
            do i = 1, grid%n
               solution(i, j) = amplitude(medium, [x(i), x(j)])
               forcing(i, j) = source(medium, [x(i), x(j)])
            end do
         end do
         do edge = 1, grid%n, grid%n - 1
            outward = merge(-1, 1, edge == 1)
            do i = 1, grid%n
               forcing(edge, i) = forcing(edge, i) + incoming(medium, [x(edge), x(i)], outward*[1, 0])/w(edge)
               forcing(i, edge) = forcing(i, edge) + incoming(medium, [x(i), x(edge)], outward*[0, 1])/w(edge)
            end do
         end do
      end associate
   end subroutine

end module
