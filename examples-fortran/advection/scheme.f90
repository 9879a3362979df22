! The SBP-SAT scheme for u_t + a u_x = 0 with a > 0 and u = g at x = 0. Upwind penalties couple the elements.
! With [u] the jump across an interface, it satisfies
!
!   d/dt |u|^2 = a (g^2 - u(1)^2 - (u(0) - g)^2 - sum over interfaces of [u]^2).
module scheme
   use, intrinsic :: iso_fortran_env, only: real64
   use meshes, only: mesh_type
   implicit none
   private
   public :: advection_rate, stiffness

contains

   ! du/dt.
   pure function advection_rate(mesh, a, g, u) result(rate)
      type(mesh_type), intent(in) :: mesh
      real(real64), intent(in) :: a, g, u(:, :)
      real(real64) :: rate(size(u, 1), size(u, 2)), upstream(size(u, 2))

      upstream = [g, u(size(u, 1), :size(u, 2) - 1)]
      rate = -a*matmul(mesh%d, u)
      rate(1, :) = rate(1, :) - a*(u(1, :) - upstream)/mesh%w(1)
   end function

   ! A bound on the largest eigenvalue's magnitude, for choosing a time step.
   pure real(real64) function stiffness(mesh, a)
      type(mesh_type), intent(in) :: mesh
      real(real64), intent(in) :: a

      stiffness = a*(maxval(sum(abs(mesh%d), dim=2)) + 1/mesh%w(1))
   end function

end module
