! The travelling wave u = exp(sin(2 pi (x - a t))), followed for one period.
module wave
   use, intrinsic :: iso_fortran_env, only: real64
   use meshes, only: mesh_type, norm, pi
   use scheme, only: advection_rate, stiffness
   implicit none
   private
   public :: solution_type, end_time, exact, solve, time_error_is_negligible

   real(real64), parameter :: speed = 1, end_time = 1
   ! The Runge-Kutta method is stable in a half disc of radius 2.6.
   real(real64), parameter :: stable_radius = 2.5_real64
   integer, parameter :: max_halvings = 8

   type :: solution_type
      real(real64), allocatable :: u(:, :) ! at end_time
      real(real64) :: error                ! the P-norm of its distance from the exact solution
      real(real64) :: time_error           ! how far it moved when the time step was last halved
   end type

contains

   elemental real(real64) function exact(x, t)
      real(real64), intent(in) :: x, t

      exact = exp(sin(2*pi*(x - speed*t)))
   end function

   ! Halves the time step until time_error_is_negligible, or gives up.
   type(solution_type) function solve(mesh) result(solution)
      type(mesh_type), intent(in) :: mesh
      real(real64), allocatable :: previous(:, :)
      integer :: stable_steps, halvings

      stable_steps = ceiling(end_time*stiffness(mesh, speed)/stable_radius)
      allocate (solution%u, source=integrate(mesh, stable_steps))
      do halvings = 1, max_halvings
         call move_alloc(solution%u, previous)
         allocate (solution%u, source=integrate(mesh, stable_steps*2**halvings))
         solution%error = norm(mesh, solution%u - exact(mesh%x, end_time))
         solution%time_error = norm(mesh, solution%u - previous)
         if (time_error_is_negligible(solution)) exit
      end do
   end function

   pure logical function time_error_is_negligible(solution)
      type(solution_type), intent(in) :: solution

      time_error_is_negligible = solution%time_error <= 0.01_real64*solution%error
   end function

   ! The classical fourth-order Runge-Kutta method.
   pure function integrate(mesh, steps) result(u)
      type(mesh_type), intent(in) :: mesh
      integer, intent(in) :: steps
      real(real64), dimension(size(mesh%x, 1), size(mesh%x, 2)) :: u, k1, k2, k3, k4
      real(real64) :: t, dt
      integer :: step

      dt = end_time/steps
      u = exact(mesh%x, 0.0_real64)
      do step = 0, steps - 1
         t = step*dt
         k1 = advection_rate(mesh, speed, inflow(t), u)
         k2 = advection_rate(mesh, speed, inflow(t + dt/2), u + dt/2*k1)
         k3 = advection_rate(mesh, speed, inflow(t + dt/2), u + dt/2*k2)
         k4 = advection_rate(mesh, speed, inflow(t + dt), u + dt*k3)
         u = u + dt/6*(k1 + 2*k2 + 2*k3 + k4)
      end do
   end function

   pure real(real64) function inflow(t)
      real(real64), intent(in) :: t

      inflow = exact(0.0_real64, t)
   end function

end module
