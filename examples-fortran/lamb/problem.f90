! Lamb's problem in plane strain: a vertical line force on the elastic half-space z > 0, whose surface is free.
!
!   u_tt = div(sigma) + ricker(t) delta(x) delta(z - source_depth) e_z,
!   sigma = lambda div(u) I + mu (grad u + grad u^T).
!
! The density, the shear speed and the wavelet's peak frequency are 1, so times are in periods and lengths in shear
! wavelengths. The wavelet is centred on t = 0.
module problem
   use, intrinsic :: iso_fortran_env, only: real64
   implicit none
   private
   public :: ricker_spectrum, sample_times

   real(real64), parameter, public :: pi = acos(-1.0_real64)

   ! Poisson's solid. The formula for the Rayleigh speed holds only for lambda = mu.
   real(real64), parameter, public :: lambda = 1, mu = 1
   real(real64), parameter, public :: p_speed = sqrt(lambda + 2*mu), s_speed = sqrt(mu)
   real(real64), parameter, public :: rayleigh_speed = s_speed*sqrt(2 - 2/sqrt(3.0_real64))

   ! Beyond top_omega, and outside |t| < half_duration, the wavelet is below 1e-5 of its peak.
   real(real64), parameter, public :: peak_omega = 2*pi, top_omega = 5*peak_omega, half_duration = 1.25_real64

   real(real64), parameter, public :: source_depth = 0
   ! On the surface. Their spacing is uneven, so that on no mesh do they all sit at one place in a cell.
   real(real64), parameter, public :: receivers(*) = [8.0_real64, 8.23_real64, 8.51_real64, 8.82_real64, 9.07_real64, &
                                                      9.41_real64, 9.69_real64, 10.0_real64]

   ! The seismograms end when the Rayleigh wave has passed the last receiver.
   real(real64), parameter, public :: end_time = maxval(receivers)/rayleigh_speed + half_duration
   integer, parameter, public :: samples = 200

   ! The solvers' box is left < x < right, 0 < z < bottom. A P wave that it reflects must travel `reach` to any
   ! receiver, so its front arrives after end_time.
   real(real64), parameter :: reach = p_speed*(end_time + half_duration)
   real(real64), parameter, public :: left = (minval(receivers) - reach)/2, right = (maxval(receivers) + reach)/2
   real(real64), parameter, public :: bottom = (sqrt(reach**2 - minval(receivers)**2) + source_depth)/2

contains

   ! The integral of ricker(t) exp(i omega t), where ricker(t) = (1 - 2 a^2) exp(-a^2) and a = peak_omega t / 2.
   elemental complex(real64) function ricker_spectrum(omega)
      complex(real64), intent(in) :: omega

      ricker_spectrum = 4*sqrt(pi)/peak_omega*(omega/peak_omega)**2*exp(-(omega/peak_omega)**2)
   end function

   ! A seismogram is the displacement at these times, in an array (sample, receiver, component).
   pure function sample_times() result(t)
      real(real64) :: t(samples)
      integer :: i

      t = [(end_time*i/samples, i=1, samples)]
   end function

end module
