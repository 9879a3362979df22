! The SBP-SAT scheme for u_tt = div(c grad u) + source on a square, with c du/dn + sqrt(c) u_t = g on its sides.
! The penalty cancels the boundary derivative in D2 = P^-1 (B c D - M), so with v = u_t each grid line adds
!
!   -P^-1 (M u + sigma A v)   to u_tt, and   (g - sqrt(c) v) / w   at its two ends.
!
! Without a source or g, the energy (v^T P v + u^T M u) / 2, summed across the lines, cannot grow.
module scheme
   use, intrinsic :: iso_fortran_env, only: real64
   use operators, only: axis_type, free_axis, lines_type, method_type, new_axis, new_lines
   use problem, only: medium_type, omega, side, speed
   implicit none
   private
   public :: grid_type, new_grid, accelerate, energy, integral

   real(real64), parameter :: sigma = 0.1_real64

   type :: grid_type
      integer :: n
      type(axis_type) :: axis
      real(real64), allocatable :: speed(:, :)
      type(lines_type) :: along_x
      type(lines_type) :: along_y ! with the line as first index, so that the inner loops have unit stride
   end type

contains

   type(grid_type) function new_grid(method, medium, n) result(grid)
      type(method_type), intent(in) :: method
      type(medium_type), intent(in) :: medium
      integer, intent(in) :: n
      integer :: i, j

      grid%n = n
      ! F holds the wavenumber at the centre, where the speed is 1.
      grid%axis = new_axis(method, n, side, omega)
      allocate (grid%speed(n, n))
      do j = 1, n
         do i = 1, n
            grid%speed(i, j) = speed(medium, grid%axis%x([i, j]))
         end do
      end do
      grid%along_x = new_lines(grid%axis, grid%speed**2)
      grid%along_y = new_lines(grid%axis, transpose(grid%speed)**2)
      call put_line_first(grid%along_y%interior)
      call put_line_first(grid%along_y%left)
      call put_line_first(grid%along_y%right)
      call free_axis(grid%axis)
   end function

   subroutine put_line_first(a)
      real(real64), allocatable, intent(inout) :: a(:, :, :)
      real(real64), allocatable :: swapped(:, :, :)
      integer :: k

      allocate (swapped(size(a, 3), lbound(a, 2):ubound(a, 2), size(a, 1)))
      do k = lbound(a, 2), ubound(a, 2)
         swapped(:, k, :) = transpose(a(:, k, :))
      end do
      call move_alloc(swapped, a)
   end subroutine

   ! Adds to utt all but the source and g.
   pure subroutine accelerate(grid, u, v, utt)
      type(grid_type), intent(in) :: grid
      real(real64), intent(in) :: u(grid%n, grid%n), v(grid%n, grid%n)
      real(real64), intent(inout) :: utt(grid%n, grid%n)

      call add_stiffness_x(grid%n, grid%along_x, u, utt)
      call add_stiffness_y(grid%n, grid%along_y, u, utt)
      call add_dissipation_x(grid%n, grid%axis, v, utt)
      call add_dissipation_y(grid%n, grid%axis, v, utt)
      call add_absorption(grid, v, utt)
   end subroutine

   pure subroutine add_stiffness_x(n, m, u, utt)
      integer, intent(in) :: n
      type(lines_type), intent(in) :: m
      real(real64), intent(in) :: u(n, n)
      real(real64), intent(inout) :: utt(n, n)
      integer :: i, j, k

      do j = 1, n
         do k = -m%half_width, m%half_width
            do i = m%rows + 1, n - m%rows
               utt(i, j) = utt(i, j) - m%interior(i, k, j)*u(i + k, j)
            end do
         end do
         do k = 1, m%columns
            utt(:m%rows, j) = utt(:m%rows, j) - m%left(:, k, j)*u(k, j)
            utt(n - m%rows + 1:, j) = utt(n - m%rows + 1:, j) - m%right(:, k, j)*u(n - m%columns + k, j)
         end do
      end do
   end subroutine

   pure subroutine add_stiffness_y(n, m, u, utt)
      integer, intent(in) :: n
      type(lines_type), intent(in) :: m
      real(real64), intent(in) :: u(n, n)
      real(real64), intent(inout) :: utt(n, n)
      integer :: j, k

      do j = m%rows + 1, n - m%rows
         do k = -m%half_width, m%half_width
            utt(:, j) = utt(:, j) - m%interior(:, k, j)*u(:, j + k)
         end do
      end do
      do j = 1, m%rows
         do k = 1, m%columns
            utt(:, j) = utt(:, j) - m%left(:, k, j)*u(:, k)
            utt(:, n - m%rows + j) = utt(:, n - m%rows + j) - m%right(:, k, j)*u(:, n - m%columns + k)
         end do
      end do
   end subroutine

   pure subroutine add_dissipation_x(n, axis, v, utt)
      integer, intent(in) :: n
      type(axis_type), intent(in) :: axis
      real(real64), intent(in) :: v(n, n)
      real(real64), intent(inout) :: utt(n, n)
      integer :: i, j, k

      associate (a => axis%damping, rows => size(axis%damping%left, 1), columns => size(axis%damping%left, 2))
         do j = 1, n
            do k = lbound(a%interior, 1), ubound(a%interior, 1)
               do i = rows + 1, n - rows
                  utt(i, j) = utt(i, j) - sigma*a%interior(k)*v(i + k, j)
               end do
            end do
            do k = 1, columns
               utt(:rows, j) = utt(:rows, j) - sigma*v(k, j)*a%left(:, k)
               utt(n - rows + 1:, j) = utt(n - rows + 1:, j) - sigma*v(n - columns + k, j)*a%right(:, k)
            end do
         end do
      end associate
   end subroutine

   pure subroutine add_dissipation_y(n, axis, v, utt)
      integer, intent(in) :: n
      type(axis_type), intent(in) :: axis
      real(real64), intent(in) :: v(n, n)
      real(real64), intent(inout) :: utt(n, n)
      integer :: j, k

      associate (a => axis%damping, rows => size(axis%damping%left, 1), columns => size(axis%damping%left, 2))
         do j = rows + 1, n - rows
            do k = lbound(a%interior, 1), ubound(a%interior, 1)
               utt(:, j) = utt(:, j) - sigma*a%interior(k)*v(:, j + k)
            end do
         end do
         do j = 1, rows
            do k = 1, columns
               utt(:, j) = utt(:, j) - sigma*a%left(j, k)*v(:, k)
               utt(:, n - rows + j) = utt(:, n - rows + j) - sigma*a%right(j, k)*v(:, n - columns + k)
            end do
         end do
      end associate
   end subroutine

   pure subroutine add_absorption(grid, v, utt)
      type(grid_type), intent(in) :: grid
      real(real64), intent(in) :: v(:, :)
      real(real64), intent(inout) :: utt(:, :)
      integer :: edge

      do edge = 1, grid%n, grid%n - 1
         utt(edge, :) = utt(edge, :) - grid%speed(edge, :)*v(edge, :)/grid%axis%w(edge)
         utt(:, edge) = utt(:, edge) - grid%speed(:, edge)*v(:, edge)/grid%axis%w(edge)
      end do
   end subroutine

   pure real(real64) function energy(grid, u, v)
      type(grid_type), intent(in) :: grid
      real(real64), intent(in) :: u(:, :), v(:, :)
      real(real64), allocatable :: force(:, :)

      allocate (force(grid%n, grid%n), source=0.0_real64)
      call add_stiffness_x(grid%n, grid%along_x, u, force)
      call add_stiffness_y(grid%n, grid%along_y, u, force)
      energy = integral(grid, v**2 - u*force)/2
   end function

   pure real(real64) function integral(grid, f)
      type(grid_type), intent(in) :: grid
      real(real64), intent(in) :: f(:, :)

      integral = dot_product(grid%axis%w, matmul(f, grid%axis%w))
   end function

end module
