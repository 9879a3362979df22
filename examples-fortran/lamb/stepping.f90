! Seismograms by leapfrog, without its error. At the frequency theta, leapfrog responds exactly as the equations do at
!
!   omega = (2 / dt) sin(theta dt / 2).
!
! So the source is given the wavelet's spectrum R(omega) at theta, and the traces' spectrum at theta is moved back to
! omega. These are the time-dispersion transforms of Koene, Robertsson, Broggini and Andersson (2018).
module stepping
   use, intrinsic :: iso_fortran_env, only: real64
   use problem, only: end_time, half_duration, pi, receivers, ricker_spectrum, sample_times, samples, top_omega
   use solver, only: solver_type
   implicit none
   private
   public :: step_times, warped_wavelet, record, unwarped

   ! The run goes on for this long after end_time, while the traces fade out. A sudden end would ring.
   real(real64), parameter :: fade = 1.5_real64
   ! The midpoint rule in frequency repeats a signal, here after twice the length of the run.
   real(real64), parameter :: d_omega = pi/(half_duration + end_time + fade)

contains

   pure function step_times(dt) result(t)
      real(real64), intent(in) :: dt
      real(real64), allocatable :: t(:)
      integer :: n

      t = [(n*dt, n=-ceiling(half_duration/dt), floor((end_time + fade)/dt))]
   end function

   ! The force at the step times.
   pure function warped_wavelet(dt) result(force)
      real(real64), intent(in) :: dt
      real(real64), allocatable :: force(:), t(:)
      real(real64) :: theta
      integer :: m

      allocate (t, source=step_times(dt))
      allocate (force(size(t)), source=0.0_real64)
      do m = 1, floor(pi/dt/d_omega)
         theta = (m - 0.5_real64)*d_omega
         force = force + real(ricker_spectrum(cmplx(2/dt*sin(theta*dt/2), kind=real64)))*cos(theta*t)*d_omega/pi
      end do
   end function

   ! Steps a solver that is at rest. traces(n, receiver, component) is the displacement at the time of force(n).
   subroutine record(scheme, dt, force, traces)
      class(solver_type), intent(inout) :: scheme
      real(real64), intent(in) :: dt, force(:)
      real(real64), intent(out) :: traces(size(force), size(receivers), 2)
      real(real64) :: u(size(receivers), 2)
      integer :: n, j

      u = 0
      associate (first => lbound(scheme%x%source, 1), last => ubound(scheme%x%source, 1))
         do n = 1, size(force)
            u = u + dt*matmul(scheme%x%probes, scheme%v(:, 1, :))
            traces(n, :, :) = u
            call scheme%step(dt)
            do j = lbound(scheme%z%source, 1), ubound(scheme%z%source, 1)
               scheme%v(first:last, j, 2) = scheme%v(first:last, j, 2) + dt*force(n)*scheme%z%source(j)*scheme%x%source
            end do
         end do
      end associate
   end subroutine

   ! The seismograms at the sample times.
   pure function unwarped(traces, dt) result(u)
      real(real64), intent(in) :: traces(:, :, :), dt
      real(real64) :: u(samples, size(receivers), 2), omega
      real(real64), allocatable :: t(:), window(:)
      complex(real64) :: analysis(size(traces, 1)), synthesis(samples)
      integer :: m, r, c

      allocate (t, source=step_times(dt))
      allocate (window, source=cos(pi/2*max(t - end_time, 0.0_real64)/fade)**2)
      u = 0
      do m = 1, floor(min(top_omega, 2/dt)/d_omega)
         omega = (m - 0.5_real64)*d_omega
         analysis = dt*window*exp((0, 1)*2/dt*asin(omega*dt/2)*t)
         synthesis = d_omega/pi*exp(-(0, 1)*omega*sample_times())
         do c = 1, 2
            do r = 1, size(receivers)
               u(:, r, c) = u(:, r, c) + real(sum(analysis*traces(:, r, c))*synthesis)
            end do
         end do
      end do
   end function

end module
