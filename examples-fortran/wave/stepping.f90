! Time stepping by the Taylor series of degree 8. The problem is linear and its forcing has one frequency, so each term
! costs one pass of the stencils. At the stability limit, a method of order 4 would hide the error in space.
module stepping
   use, intrinsic :: iso_fortran_env, only: real64
   use problem, only: i_omega
   use scheme, only: accelerate, energy, grid_type, integral
   implicit none
   private
   public :: stable_step, stiffness_radius, advance

   integer, parameter :: degree = 8
   ! The series is stable up to 3.39 on the imaginary axis and 4.31 on the real one. The rest is a margin.
   real(real64), parameter :: imaginary_limit = 3.2_real64, real_limit = 4
   ! Of the power iterations. The largest eigenvalues may be a complex pair, so the last growths are averaged.
   integer, parameter :: settling = 30, averaged = 20

contains

   ! M gives the eigenvalues near the imaginary axis, and the absorbing corners those on the real one.
   real(real64) function stable_step(grid)
      type(grid_type), intent(in) :: grid

      stable_step = min(imaginary_limit/sqrt(stiffness_radius(grid)), real_limit/scheme_radius(grid))
   end function

   ! The spectral radius of P^-1 M, summed over both directions.
   real(real64) function stiffness_radius(grid)
      type(grid_type), intent(in) :: grid
      real(real64), allocatable :: u(:, :), at_rest(:, :), utt(:, :)
      integer :: i

      allocate (u, source=sawtooth(grid%n))
      allocate (at_rest(grid%n, grid%n), utt(grid%n, grid%n), source=0.0_real64)
      do i = 1, settling + averaged
         utt = 0
         call accelerate(grid, u, at_rest, utt)
         stiffness_radius = sqrt(integral(grid, utt**2))
         u(:, :) = utt/stiffness_radius
      end do
   end function

   ! The spectral radius of the map from (u, v) to (u_t, v_t).
   real(real64) function scheme_radius(grid)
      type(grid_type), intent(in) :: grid
      real(real64), allocatable :: u(:, :), v(:, :), utt(:, :)
      real(real64) :: growth(settling + averaged)
      integer :: i

      allocate (v, source=sawtooth(grid%n))
      allocate (u(grid%n, grid%n), utt(grid%n, grid%n), source=0.0_real64)
      do i = 1, size(growth)
         utt = 0
         call accelerate(grid, u, v, utt)
         growth(i) = sqrt(energy(grid, v, utt))
         u(:, :) = v/growth(i)
         v(:, :) = utt/growth(i)
      end do
      scheme_radius = exp(sum(log(growth(settling + 1:)))/averaged)
   end function

   pure function sawtooth(n)
      integer, intent(in) :: n
      real(real64) :: sawtooth(n, n)
      integer :: i, j

      do j = 1, n
         sawtooth(:, j) = [((-1)**(i + j), i=1, n)]
      end do
   end function

   ! Takes steps of dt from t = 0, with Re(forcing exp(-i omega t)) added to u_tt.
   pure subroutine advance(grid, forcing, dt, steps, u, v)
      type(grid_type), intent(in) :: grid
      complex(real64), intent(in) :: forcing(grid%n, grid%n)
      real(real64), intent(in) :: dt
      integer, intent(in) :: steps
      real(real64), intent(inout) :: u(grid%n, grid%n), v(grid%n, grid%n)
      real(real64), allocatable :: du(:, :), dv(:, :), utt(:, :)
      complex(real64) :: phase
      integer :: step, term

      allocate (du, dv, utt, mold=u)
      do step = 0, steps - 1
         du(:, :) = u
         dv(:, :) = v
         phase = exp(-i_omega*step*dt)
         do term = 1, degree
            utt(:, :) = real(forcing*phase)
            call accelerate(grid, du, dv, utt)
            du(:, :) = dt/term*dv
            dv(:, :) = dt/term*utt
            phase = -dt/term*i_omega*phase
            u = u + du
            v = v + dv
         end do
      end do
   end subroutine

end module
