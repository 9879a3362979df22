! The cost of each operator at a given error, and its ratio to that of the classical operators in the same solver.
module compare
   use, intrinsic :: iso_fortran_env, only: real64
   use measure, only: run_type
   use operators, only: methods
   implicit none
   private
   public :: curve_type, print_ratios

   ! One operator's runs on ever finer grids.
   type :: curve_type
      type(run_type), allocatable :: runs(:)
   end type

contains

   ! Work is nodes times steps. Between operators of one size it is a measure of time that no machine disturbs.
   subroutine print_ratios(curves, error)
      type(curve_type), intent(in) :: curves(size(methods))
      real(real64), intent(in) :: error
      real(real64), dimension(size(methods)) :: density, seconds, work
      logical, dimension(size(methods)) :: classical
      integer :: m, same

      do m = 1, size(methods)
         associate (runs => curves(m)%runs)
            density(m) = at_error(runs%density, runs%error, error)
            seconds(m) = at_error(runs%stepping_seconds, runs%error, error)
            work(m) = at_error(real(runs%nodes, real64)*runs%steps, runs%error, error)
         end associate
      end do
      print '(a, es8.1, a)', '# At an error of', error, ', over the classical operator of the same size and the best one'
      print '(a)', '# operator     per wavelength  stepping, s  work/same  time/same  time/best'
      do m = 1, size(methods)
         classical = (methods%banded .eqv. methods(m)%banded) .and. .not. methods%x%fitted
         same = findloc(classical .and. methods%size == methods(m)%size, .true., dim=1)
         print '(2a, f11.1, f13.3, 3f11.2)', '# ', methods(m)%name, density(m), seconds(m), work(m)/work(same), &
            seconds(m)/seconds(same), seconds(m)/minval(seconds, classical)
      end do
      print '(a)', ''
   end subroutine

   ! Interpolates in logarithms, between the last run that misses the error and the next.
   real(real64) function at_error(values, errors, error)
      real(real64), intent(in) :: values(:), errors(:), error
      integer :: i

      i = findloc(errors > error, .true., dim=1, back=.true.)
      if (i == 0 .or. i == size(errors)) error stop 'the runs do not enclose the error'
      at_error = values(i)*(values(i + 1)/values(i))**(log(error/errors(i))/log(errors(i + 1)/errors(i)))
   end function

end module
