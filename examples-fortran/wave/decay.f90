! Checks that without a source the energy of random data never grows, at the time step that main.f90 takes.
! It prints the largest ratio of the energy after a step to that before. Run it after changing a penalty.
!
!   gfortran -O3 ../../include/fsbp.f90 operators.f90 problem.f90 scheme.f90 stepping.f90 decay.f90 \
!      $(pkg-config --libs fsbp) -o decay
program decay
   use, intrinsic :: iso_fortran_env, only: real64
   use operators, only: methods
   use problem, only: media
   use scheme, only: energy, grid_type, new_grid
   use stepping, only: advance, stable_step
   implicit none

   integer, parameter :: n = 57, steps = 200
   real(real64) :: ratios(steps, size(methods), size(media))
   integer :: method, medium

   call random_init(repeatable=.true., image_distinct=.false.)
   do medium = 1, size(media)
      do method = 1, size(methods)
         call follow(new_grid(methods(method), media(medium), n), ratios(:, method, medium))
         print '(3a, t28, f12.8)', trim(media(medium)%name), '-', trim(methods(method)%name), &
            maxval(ratios(:, method, medium))
      end do
   end do
   if (.not. all(ratios > 0 .and. ratios <= 1)) stop 1

contains

   subroutine follow(grid, ratio)
      type(grid_type), intent(in) :: grid
      real(real64), intent(out) :: ratio(steps)
      complex(real64) :: no_forcing(n, n)
      real(real64) :: u(n, n), v(n, n), dt, before
      integer :: step

      no_forcing = 0
      call random_number(u)
      call random_number(v)
      dt = stable_step(grid)
      do step = 1, steps
         before = energy(grid, u, v)
         call advance(grid, no_forcing, dt, 1, u, v)
         ratio(step) = energy(grid, u, v)/before
      end do
   end subroutine

end program
