! SBP finite differences in velocity-stress form, with a penalty that imposes zero traction:
!
!   sigma_t = the stress of (D_x v, D_z v),   v_t = (D_x - P^-1 B_x) sigma_x + (D_z - P^-1 B_z) sigma_z.
!
! B = diag(-1, 0, ..., 0, 1) picks the traction on the sides. As D - P^-1 B = -P^-1 D^T P, the energy is conserved.
module differences
   use, intrinsic :: iso_fortran_env, only: real64
   use fsbp, only: fsbp_stencil
   use problem, only: lambda, mu
   use solver, only: solver_type
   implicit none
   private
   public :: difference_solver

   ! The state is the stress (sigma_xx, sigma_xz, sigma_zz).
   type, extends(solver_type) :: difference_solver
   contains
      procedure :: step
   end type

contains

   subroutine step(self, dt)
      class(difference_solver), intent(inout) :: self
      real(real64), intent(in) :: dt

      associate (nx => size(self%x%w), nz => size(self%z%w), dx => self%x%band_d, dz => self%z%band_d)
         call update_stress(nx, nz, dx, dz, dt, self%v, self%state)
         call update_velocity(nx, nz, with_penalty(dx), with_penalty(dz), dt, self%state, self%v)
      end associate
   end subroutine

   ! D - P^-1 B.
   pure type(fsbp_stencil) function with_penalty(d) result(penalised)
      type(fsbp_stencil), intent(in) :: d

      penalised = d
      associate (rows => size(d%right, 1), columns => size(d%right, 2))
         penalised%left(1, 1) = d%left(1, 1) + 1/d%left_weights(1)
         penalised%right(rows, columns) = d%right(rows, columns) - 1/d%right_weights(rows)
      end associate
   end function

   ! The derivatives are taken one grid line at a time, so that they stay in the cache.
   pure subroutine update_stress(nx, nz, dx, dz, dt, v, stress)
      integer, intent(in) :: nx, nz
      type(fsbp_stencil), intent(in) :: dx, dz
      real(real64), intent(in) :: dt, v(nx, nz, 2)
      real(real64), intent(inout) :: stress(nx, nz, 3)
      real(real64) :: v_x(nx, 2), v_z(nx, 2)
      integer :: j, c

      do j = 1, nz
         do c = 1, 2
            call along_x(nx, dx, v(:, j, c), v_x(:, c))
            call along_z(nx, nz, dz, v(:, :, c), j, v_z(:, c))
         end do
         stress(:, j, 1) = stress(:, j, 1) + dt*((lambda + 2*mu)*v_x(:, 1) + lambda*v_z(:, 2))
         stress(:, j, 2) = stress(:, j, 2) + dt*mu*(v_z(:, 1) + v_x(:, 2))
         stress(:, j, 3) = stress(:, j, 3) + dt*(lambda*v_x(:, 1) + (lambda + 2*mu)*v_z(:, 2))
      end do
   end subroutine

   pure subroutine update_velocity(nx, nz, dx, dz, dt, stress, v)
      integer, intent(in) :: nx, nz
      type(fsbp_stencil), intent(in) :: dx, dz
      real(real64), intent(in) :: dt, stress(nx, nz, 3)
      real(real64), intent(inout) :: v(nx, nz, 2)
      real(real64) :: stress_x(nx), stress_z(nx)
      integer :: j, c

      do j = 1, nz
         do c = 1, 2
            call along_x(nx, dx, stress(:, j, c), stress_x)
            call along_z(nx, nz, dz, stress(:, :, c + 1), j, stress_z)
            v(:, j, c) = v(:, j, c) + dt*(stress_x + stress_z)
         end do
      end do
   end subroutine

   ! D f on one grid line. The interior stencil is antisymmetric, and is written out for each half-width.
   pure subroutine along_x(n, d, f, df)
      integer, intent(in) :: n
      type(fsbp_stencil), intent(in) :: d
      real(real64), intent(in) :: f(n)
      real(real64), intent(out) :: df(n)
      integer :: i

      associate (rows => size(d%left, 1), columns => size(d%left, 2), a => d%interior)
         select case (ubound(a, 1))
         case (3)
            do i = rows + 1, n - rows
               df(i) = a(1)*(f(i + 1) - f(i - 1)) + a(2)*(f(i + 2) - f(i - 2)) + a(3)*(f(i + 3) - f(i - 3))
            end do
         case (4)
            do i = rows + 1, n - rows
               df(i) = a(1)*(f(i + 1) - f(i - 1)) + a(2)*(f(i + 2) - f(i - 2)) + a(3)*(f(i + 3) - f(i - 3)) &
                       + a(4)*(f(i + 4) - f(i - 4))
            end do
         case default
            error stop 'the half-width must be 3 or 4'
         end select
         call combine(f(:columns), d%left, df(:rows))
         call combine(f(n - columns + 1:), d%right, df(n - rows + 1:))
      end associate
   end subroutine

   ! Row j of D, applied across the grid lines.
   pure subroutine along_z(nx, nz, d, f, j, df)
      integer, intent(in) :: nx, nz, j
      type(fsbp_stencil), intent(in) :: d
      real(real64), intent(in) :: f(nx, nz)
      real(real64), intent(out) :: df(nx)

      associate (rows => size(d%left, 1), columns => size(d%left, 2), a => d%interior)
         if (j <= rows) then
            call combine(d%left(j, :), f(:, :columns), df)
         else if (j > nz - rows) then
            call combine(d%right(j - nz + rows, :), f(:, nz - columns + 1:), df)
         else if (ubound(a, 1) == 3) then
            df = a(1)*(f(:, j + 1) - f(:, j - 1)) + a(2)*(f(:, j + 2) - f(:, j - 2)) + a(3)*(f(:, j + 3) - f(:, j - 3))
         else
            df = a(1)*(f(:, j + 1) - f(:, j - 1)) + a(2)*(f(:, j + 2) - f(:, j - 2)) &
                 + a(3)*(f(:, j + 3) - f(:, j - 3)) + a(4)*(f(:, j + 4) - f(:, j - 4))
         end if
      end associate
   end subroutine

   pure subroutine combine(coefficients, lines, total)
      real(real64), intent(in) :: coefficients(:)
      real(real64), intent(in), contiguous :: lines(:, :)
      real(real64), intent(out), contiguous :: total(:)
      integer :: k

      total = 0
      do k = 1, size(coefficients)
         total = total + coefficients(k)*lines(:, k)
      end do
   end subroutine

end module
