! Continuous spectral elements in second-order form. With P the weights, assembled over the elements,
!
!   P v_t = -sum over the elements of (D_x^T P sigma_x + D_z^T P sigma_z),
!
! where sigma_x and sigma_z are the columns of the stress of (D_x u, D_z u). A free surface needs no term.
module elements
   use, intrinsic :: iso_fortran_env, only: real64
   use operators, only: axis_type
   use problem, only: lambda, mu
   use solver, only: solver_type
   implicit none
   private
   public :: element_solver

   ! Elements are taken in batches, one in each lane of a vector, so that the loops suit any number of nodes.
   integer, parameter :: lanes = 8

   ! The state is the displacement (u_x, u_z).
   type, extends(solver_type) :: element_solver
   contains
      procedure :: step
   end type

contains

   ! The force is assembled into the momentum P v.
   subroutine step(self, dt)
      class(element_solver), intent(inout) :: self
      real(real64), intent(in) :: dt

      associate (nx => size(self%x%w), nz => size(self%z%w))
         call update_displacement(nx, nz, self%x%w, self%z%w, dt, self%v, self%state)
         call assemble(nx, nz, size(self%x%element_w), self%x, self%z, dt, self%state, self%v)
         call update_velocity(nx, nz, 1/self%x%w, 1/self%z%w, self%v)
      end associate
   end subroutine

   ! u <- u + dt v, and v <- P v.
   pure subroutine update_displacement(nx, nz, wx, wz, dt, v, u)
      integer, intent(in) :: nx, nz
      real(real64), intent(in) :: wx(nx), wz(nz), dt
      real(real64), intent(inout) :: v(nx, nz, 2), u(nx, nz, 2)
      integer :: j, c

      do c = 1, 2
         do j = 1, nz
            u(:, j, c) = u(:, j, c) + dt*v(:, j, c)
            v(:, j, c) = wx*wz(j)*v(:, j, c)
         end do
      end do
   end subroutine

   ! v <- P^-1 v.
   pure subroutine update_velocity(nx, nz, over_wx, over_wz, v)
      integer, intent(in) :: nx, nz
      real(real64), intent(in) :: over_wx(nx), over_wz(nz)
      real(real64), intent(inout) :: v(nx, nz, 2)
      integer :: j, c

      do c = 1, 2
         do j = 1, nz
            v(:, j, c) = over_wx*over_wz(j)*v(:, j, c)
         end do
      end do
   end subroutine

   ! Adds every element's impulse to the momentum. Nodes are numbered along x first.
   pure subroutine assemble(nx, nz, n, x, z, dt, u, momentum)
      integer, intent(in) :: nx, nz, n
      type(axis_type), intent(in) :: x, z
      real(real64), intent(in) :: dt, u(nx*nz, 2)
      real(real64), intent(inout) :: momentum(nx*nz, 2)
      real(real64) :: local(lanes, 2, n, n), stress(lanes, 3, n, n), dt_wx(n)
      integer :: across, total, batch, lane, element, corner(lanes), node, i, j

      dt_wx = dt*x%element_w
      across = (nx - 1)/(n - 1)
      total = across*((nz - 1)/(n - 1))
      do batch = 0, total - 1, lanes
         do lane = 1, lanes
            element = min(batch + lane, total) - 1 ! spare lanes repeat the last element
            corner(lane) = (n - 1)*(mod(element, across) + element/across*nx)
         end do
         do j = 1, n
            do i = 1, n
               do lane = 1, lanes
                  node = corner(lane) + i + (j - 1)*nx
                  local(lane, 1, i, j) = u(node, 1)
                  local(lane, 2, i, j) = u(node, 2)
               end do
            end do
         end do
         call find_stress(n, x%element_d, z%element_d, dt_wx, z%element_w, local, stress)
         call find_force(n, x%element_d, z%element_d, stress, local)
         local(total - batch + 1:, :, :, :) = 0
         do j = 1, n
            do i = 1, n
               do lane = 1, lanes
                  node = corner(lane) + i + (j - 1)*nx
                  momentum(node, 1) = momentum(node, 1) - local(lane, 1, i, j)
                  momentum(node, 2) = momentum(node, 2) - local(lane, 2, i, j)
               end do
            end do
         end do
      end do
   end subroutine

   ! P times (sigma_xx, sigma_xz, sigma_zz).
   pure subroutine find_stress(n, dx, dz, wx, wz, u, stress)
      integer, intent(in) :: n
      real(real64), intent(in) :: dx(n, n), dz(n, n), wx(n), wz(n), u(lanes, 2, n, n)
      real(real64), intent(out) :: stress(lanes, 3, n, n)
      real(real64) :: u_x(lanes, 2), u_z(lanes, 2)
      integer :: i, j, k

      do j = 1, n
         do i = 1, n
            u_x = 0
            u_z = 0
            do k = 1, n
               u_x = u_x + dx(i, k)*u(:, :, k, j)
               u_z = u_z + dz(j, k)*u(:, :, i, k)
            end do
            stress(:, 1, i, j) = wx(i)*wz(j)*((lambda + 2*mu)*u_x(:, 1) + lambda*u_z(:, 2))
            stress(:, 2, i, j) = wx(i)*wz(j)*mu*(u_z(:, 1) + u_x(:, 2))
            stress(:, 3, i, j) = wx(i)*wz(j)*(lambda*u_x(:, 1) + (lambda + 2*mu)*u_z(:, 2))
         end do
      end do
   end subroutine

   pure subroutine find_force(n, dx, dz, stress, force)
      integer, intent(in) :: n
      real(real64), intent(in) :: dx(n, n), dz(n, n), stress(lanes, 3, n, n)
      real(real64), intent(out) :: force(lanes, 2, n, n)
      real(real64) :: along_x(lanes, 2), along_z(lanes, 2)
      integer :: i, j, k

      do j = 1, n
         do i = 1, n
            along_x = 0
            along_z = 0
            do k = 1, n
               along_x = along_x + dx(k, i)*stress(:, 1:2, k, j)
               along_z = along_z + dz(k, j)*stress(:, 2:3, i, k)
            end do
            force(:, :, i, j) = along_x + along_z
         end do
      end do
   end subroutine

end module
