! A source of one frequency in a square whose wave speed s rises linearly, so that c = s^2. Lengths are in wavelengths
! at the centre, where s = 1, and times in periods.
!
! The manufactured solution is Re(U exp(-i omega t)), with U = exp(i omega T) / (s sqrt(T)) and T^2 = tau^2 + core^2.
! tau is the true travel time from the source, so the waves leave in all directions with the medium's own wavelength.
module problem
   use, intrinsic :: iso_fortran_env, only: real64
   implicit none
   private
   public :: medium_type, media, speed, amplitude, source, incoming

   real(real64), parameter, public :: omega = 2*acos(-1.0_real64), side = 8, end_time = 8
   complex(real64), parameter, public :: i_omega = (0, 1)*omega

   ! The speed runs from 1 - contrast in one corner to 1 + contrast in the opposite one.
   type :: medium_type
      character(len=8) :: name
      real(real64) :: contrast
   end type

   type(medium_type), parameter :: media(2) = [medium_type('mild', 0.05_real64), medium_type('strong', 0.5_real64)]

   ! Neither the source nor the gradient shares a symmetry with the grid.
   real(real64), parameter :: origin(2) = side*[0.37_real64, 0.56_real64], uphill(2) = [0.6_real64, 0.8_real64]
   real(real64), parameter :: core = 1

contains

   pure real(real64) function gradient(medium)
      type(medium_type), intent(in) :: medium

      gradient = medium%contrast/(sum(uphill)*side/2)
   end function

   pure real(real64) function speed(medium, point)
      type(medium_type), intent(in) :: medium
      real(real64), intent(in) :: point(2)

      speed = 1 + gradient(medium)*dot_product(uphill, point - side/2)
   end function

   pure real(real64) function travel_time(medium, point)
      type(medium_type), intent(in) :: medium
      real(real64), intent(in) :: point(2)
      real(real64) :: g

      g = gradient(medium)
      travel_time = 2/g*asinh(g*norm2(point - origin)/(2*sqrt(speed(medium, point)*speed(medium, origin))))
   end function

   ! f = s U as a function of tau, with f' / tau, which is finite at the source, and f''.
   pure subroutine profile(tau, f, slope_over_tau, curvature)
      real(real64), intent(in) :: tau
      complex(real64), intent(out) :: f, slope_over_tau, curvature
      complex(real64) :: rate
      real(real64) :: t

      t = hypot(tau, core)
      f = exp(i_omega*t)/sqrt(t)
      rate = i_omega - 1/(2*t)
      slope_over_tau = f*rate/t
      curvature = f*((rate**2 + 1/(2*t**2))*(tau/t)**2 + rate*core**2/t**3)
   end subroutine

   ! U.
   pure complex(real64) function amplitude(medium, point)
      type(medium_type), intent(in) :: medium
      real(real64), intent(in) :: point(2)
      complex(real64) :: f, slope_over_tau, curvature

      call profile(travel_time(medium, point), f, slope_over_tau, curvature)
      amplitude = f/speed(medium, point)
   end function

   ! -omega^2 U - div(c grad U). For a linear s with slope g, s div(c grad U) = f'' + g coth(g tau) f'.
   pure complex(real64) function source(medium, point)
      type(medium_type), intent(in) :: medium
      real(real64), intent(in) :: point(2)
      complex(real64) :: f, slope_over_tau, curvature
      real(real64) :: tau, angle

      tau = travel_time(medium, point)
      call profile(tau, f, slope_over_tau, curvature)
      angle = max(gradient(medium)*tau, epsilon(tau))
      source = -(omega**2*f + curvature + angle/tanh(angle)*slope_over_tau)/speed(medium, point)
   end function

   ! The data of the absorbing condition, c dU/dn - i omega s U, at a point of the boundary.
   pure complex(real64) function incoming(medium, point, normal)
      type(medium_type), intent(in) :: medium
      real(real64), intent(in) :: point(2), normal(2)
      complex(real64) :: f, slope_over_tau, curvature
      real(real64) :: g, s, ds_dn, tau, dtau_dn

      g = gradient(medium)
      s = speed(medium, point)
      ds_dn = g*dot_product(uphill, normal)
      tau = travel_time(medium, point)
      dtau_dn = g*(dot_product(point - origin, normal) - sum((point - origin)**2)*ds_dn/(2*s)) &
                /(s*speed(medium, origin)*sinh(g*tau))
      call profile(tau, f, slope_over_tau, curvature)
      incoming = s*slope_over_tau*tau*dtau_dn - (ds_dn + i_omega)*f
   end function

end module
