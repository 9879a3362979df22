! The operators that are compared, and what a solver needs of them along one axis. Only this file calls libfsbp.
module operators
   use, intrinsic :: iso_fortran_env, only: real64
   use fsbp
   use problem, only: peak_omega, rayleigh_speed, ricker_spectrum
   implicit none
   private
   public :: rule_type, method_type, methods, axis_type, new_axis

   ! How the operator of one axis is chosen.
   type :: rule_type
      logical :: fitted ! to the wavelet's spectrum, with fewer polynomials in F
      logical :: placed ! the library places a band's nodes near its ends
   end type

   type(rule_type), parameter :: classical = rule_type(.false., .false.), placed = rule_type(.false., .true.), &
                                 fitted = rule_type(.true., .false.), fitted_placed = rule_type(.true., .true.)

   type :: method_type
      character(len=12) :: name
      logical :: banded
      integer :: size ! the nodes of an element, or the half-width of a band
      type(rule_type) :: x, z
   end type

   ! A Rayleigh wave travels in x but decays in z, so the mixed methods give the spectrum to x alone.
   type(method_type), parameter :: methods(*) = [method_type('lobatto-5', .false., 5, classical, classical), &
                                                 method_type('lobatto-9', .false., 9, classical, classical), &
                                                 method_type('lobatto-13', .false., 13, classical, classical), &
                                                 method_type('fitted-5', .false., 5, fitted, fitted), &
                                                 method_type('fitted-9', .false., 9, fitted, fitted), &
                                                 method_type('fitted-13', .false., 13, fitted, fitted), &
                                                 method_type('uniform-3', .true., 3, classical, classical), &
                                                 method_type('uniform-4', .true., 4, classical, classical), &
                                                 method_type('fitted-3', .true., 3, fitted_placed, fitted_placed), &
                                                 method_type('fitted-4', .true., 4, fitted_placed, fitted_placed), &
                                                 method_type('mixed-3', .true., 3, fitted, placed), &
                                                 method_type('mixed-4', .true., 4, fitted, placed)]

   type :: axis_type
      real(real64), allocatable :: w(:)         ! the weights of all nodes; neighbouring elements share one
      real(real64), allocatable :: source(:)    ! the discrete delta function, with the bounds of its support
      real(real64), allocatable :: probes(:, :) ! (point, node): interpolation to the points
      real(real64), allocatable :: element_w(:), element_d(:, :) ! of one element; all are alike
      type(fsbp_stencil) :: band_d
   end type

contains

   ! An axis from a to b with about `density` nodes per unit length, a source at `origin` and probes at `points`.
   type(axis_type) function new_axis(method, rule, a, b, density, origin, points) result(axis)
      type(method_type), intent(in) :: method
      type(rule_type), intent(in) :: rule
      real(real64), intent(in) :: a, b, density, origin, points(:)
      integer :: first, last
      real(real64), allocatable :: support(:)

      if (method%banded) then
         call fill_band(rule, method%size, b - a, nint((b - a)*density) + 1, origin - a, points - a, axis)
      else
         call fill_elements(rule, method%size, b - a, nint((b - a)*density/(method%size - 1)), &
                            origin - a, points - a, axis)
      end if
      first = findloc(abs(axis%source) > 0, .true., dim=1)
      last = findloc(abs(axis%source) > 0, .true., dim=1, back=.true.)
      allocate (support(first:last), source=axis%source(first:last))
      call move_alloc(support, axis%source)
   end function

   ! The rule for the spectrum: the wavelet's own, at the speed of the slowest wave. It ends at 0.1% of its peak.
   subroutine set_spectrum(options)
      type(fsbp_options), intent(inout) :: options
      real(real64) :: omega(33)
      integer :: i

      omega = [(peak_omega*i/10, i=0, 32)]
      options%wavenumbers = omega/rayleigh_speed
      options%amplitudes = abs(ricker_spectrum(cmplx(omega, kind=real64)))
   end subroutine

   subroutine fill_band(rule, half_width, length, nodes, origin, points, axis)
      type(rule_type), intent(in) :: rule
      integer, intent(in) :: half_width, nodes
      real(real64), intent(in) :: length, origin, points(:)
      type(axis_type), intent(inout) :: axis
      type(fsbp_options) :: options
      type(fsbp_operator) :: op
      integer :: degree

      options = fsbp_options(size=nodes, half_width=half_width, boundary_block=2*half_width)
      degree = half_width
      if (rule%fitted) then
         degree = 2
         call set_spectrum(options)
      end if
      if (rule%placed) then
         ! A smaller end weight would shorten the time step.
         options%min_end_weight = length/(nodes - 1)/4
         call fsbp_operator_new(fsbp_polynomials(degree), 0.0_real64, length, op, options)
      else
         call fsbp_operator_new_equispaced(fsbp_polynomials(degree), 0.0_real64, length, op, options)
      end if
      call op%weights(axis%w)
      call op%stencil(FSBP_MATRIX_D, axis%band_d)
      call op%point_source(origin, axis%source)
      call op%interpolation(points, axis%probes)
      call op%free()
   end subroutine

   subroutine fill_elements(rule, n, length, elements, origin, points, axis)
      type(rule_type), intent(in) :: rule
      integer, intent(in) :: n, elements
      real(real64), intent(in) :: length, origin, points(:)
      type(axis_type), intent(inout) :: axis
      type(fsbp_options) :: options
      type(fsbp_operator) :: op
      real(real64), allocatable :: delta(:), row(:, :)
      real(real64) :: h, local
      integer :: degree, first, i

      h = length/elements
      options%size = n
      degree = n - 1
      if (rule%fitted) then
         ! These polynomials serve what the spectrum does not describe: oblique waves, and the decay with depth.
         degree = n/2
         call set_spectrum(options)
      end if
      call fsbp_operator_new(fsbp_polynomials(degree), 0.0_real64, h, op, options)
      call op%weights(axis%element_w)
      call op%matrix(FSBP_MATRIX_D, axis%element_d)

      allocate (axis%w(elements*(n - 1) + 1), source=0.0_real64)
      do first = 1, size(axis%w) - 1, n - 1
         axis%w(first:first + n - 1) = axis%w(first:first + n - 1) + axis%element_w
      end do

      ! The element's load is assembled, and then divided by the assembled weights.
      allocate (axis%source(size(axis%w)), source=0.0_real64)
      call locate(origin, first, local)
      call op%point_source(local, delta)
      axis%source(first:first + n - 1) = delta*axis%element_w/axis%w(first:first + n - 1)

      allocate (axis%probes(size(points), size(axis%w)), source=0.0_real64)
      do i = 1, size(points)
         call locate(points(i), first, local)
         call op%interpolation([local], row)
         axis%probes(i, first:first + n - 1) = row(1, :)
      end do
      call op%free()

   contains

      ! The first node of the element that holds x, and the place of x in it.
      subroutine locate(x, node, place)
         real(real64), intent(in) :: x
         integer, intent(out) :: node
         real(real64), intent(out) :: place
         integer :: before

         before = min(int(x/h), elements - 1)
         node = before*(n - 1) + 1
         place = min(max(x - before*h, 0.0_real64), h)
      end subroutine

   end subroutine

end module
