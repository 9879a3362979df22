! The cost of each method at a given error, and its ratio to that of the classical operators in the same solver.
module compare
   use, intrinsic :: iso_fortran_env, only: real64
   use measure, only: run_type
   use operators, only: methods
   implicit none
   private
   public :: curve_type, print_ratios

   ! One method's runs on ever finer grids.
   type :: curve_type
      integer :: count = 0
      type(run_type) :: runs(24)
   end type

contains

   ! Work is nodes times steps. Between operators of one size it is a measure of time that no machine disturbs.
   subroutine print_ratios(curves, error)
      type(curve_type), intent(in) :: curves(size(methods))
      real(real64), intent(in) :: error
      real(real64), dimension(size(methods)) :: density, seconds, work
      logical :: classical(size(methods))
      integer :: m, same

      do m = 1, size(methods)
         associate (runs => curves(m)%runs(:curves(m)%count))
            density(m) = at_error(runs%density, runs%error, error)
            seconds(m) = at_error(runs%seconds, runs%error, error)
            work(m) = at_error(real(runs%nodes, real64)*runs%steps, runs%error, error)
         end associate
      end do
      print '(a, es8.1, a)', '# At an error of', error, ', over the classical operator of that size and the best'
      print '(a)', '# method   per wavelength  stepping, s  work/same  time/same  time/best'
      do m = 1, size(methods)
         classical = (methods%banded .eqv. methods(m)%banded) .and. .not. methods%x%fitted
         same = findloc(classical .and. methods%size == methods(m)%size, .true., dim=1)
         print '(2a, f11.1, f13.3, 3f11.2)', '# ', methods(m)%name, density(m), seconds(m), work(m)/work(same), &
            seconds(m)/seconds(same), seconds(m)/minval(seconds, classical)
      end do
      print '(a)', ''
   end subroutine

   ! The error scatters with the source's place in its cell. So this fits log(value) = a + b log(error) by least
   ! squares, to the runs within a factor 4 of the error.
   real(real64) function at_error(values, errors, error)
      real(real64), intent(in) :: values(:), errors(:), error
      real(real64), allocatable :: x(:), y(:)
      logical :: near(size(errors))

      near = errors < 4*error .and. errors > error/4
      allocate (x, source=pack(log(errors/error), near))
      allocate (y, source=pack(log(values), near))
      if (.not. (any(x > 0) .and. any(x <= 0))) error stop 'the runs do not enclose the error'
      at_error = exp((sum(x**2)*sum(y) - sum(x)*sum(x*y))/(size(x)*sum(x**2) - sum(x)**2))
   end function

end module
