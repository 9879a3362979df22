! The exact seismograms, by integration over wavenumber and frequency. With R(omega) the wavelet's spectrum,
!
!   u(x, t) = 1/pi^2 Re int_0^inf R(omega) exp(-i omega t) int_0^inf (g_x sin kx, g_z cos kx) dk d omega,
!   g_x = k (c exp(-b d) - 2 a b exp(-a d)) / (mu F),   g_z = a (c exp(-a d) - 2 k^2 exp(-b d)) / (mu F).
!
! Here d is the source's depth, a^2 = k^2 - (omega / p_speed)^2, b^2 = k^2 - (omega / s_speed)^2 and c = k^2 + b^2.
! F = c^2 - 4 k^2 a b is Rayleigh's function. Giving omega an imaginary part moves its zero off the path.
module exact
   use, intrinsic :: iso_fortran_env, only: real64
   use problem
   implicit none
   private
   public :: exact_seismograms

   ! The midpoint rule repeats the source in time and along the surface. The imaginary part of omega damps the
   ! repetition in time by exp(-20), and that in space is too far away to be heard.
   real(real64), parameter :: period = 4*end_time, damping = 20/period, d_omega = 2*pi/period
   real(real64), parameter :: dk = 2*pi/(2*(right - left))
   ! For a source on the surface g falls only as 1 / k. A smooth cut far beyond the waves alters u only near the source.
   real(real64), parameter :: cut = 4*top_omega/rayleigh_speed

contains

   function exact_seismograms() result(u)
      real(real64) :: u(samples, size(receivers), 2)
      complex(real64) :: omega, response(size(receivers), 2), wavelet(samples)
      integer :: m, i

      u = 0
      do m = 1, ceiling(top_omega/d_omega)
         omega = cmplx((m - 0.5_real64)*d_omega, damping, real64)
         response = surface_response(omega)
         wavelet = ricker_spectrum(omega)*exp(-(0, 1)*omega*sample_times())
         do i = 1, samples
            u(i, :, :) = u(i, :, :) + real(wavelet(i)*response)*d_omega/pi
         end do
      end do
   end function

   ! The displacement at the receivers under the force exp(-i omega t).
   pure function surface_response(omega) result(u)
      complex(real64), intent(in) :: omega
      complex(real64) :: u(size(receivers), 2), a, b, c, p_decay, s_decay, weight
      real(real64) :: k
      integer :: m

      u = 0
      do m = 1, ceiling(1.3_real64*cut/dk)
         k = (m - 0.5_real64)*dk
         a = sqrt(k**2 - (omega/p_speed)**2)
         b = sqrt(k**2 - (omega/s_speed)**2)
         c = k**2 + b**2
         p_decay = exp(-a*source_depth)
         s_decay = exp(-b*source_depth)
         weight = exp(-(k/cut)**12)*dk/(pi*mu*(c**2 - 4*k**2*a*b))
         u(:, 1) = u(:, 1) + weight*k*(c*s_decay - 2*a*b*p_decay)*sin(k*receivers)
         u(:, 2) = u(:, 2) + weight*a*(c*p_decay - 2*k**2*s_decay)*cos(k*receivers)
      end do
   end function

end module
