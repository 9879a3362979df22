! Checks the energy identity of scheme.f90, and conservation, on random data. Run it after changing a penalty.
!
!   gfortran -O2 ../../include/fsbp.f90 meshes.f90 scheme.f90 identities.f90 $(pkg-config --libs fsbp) -o identities
program identities
   use, intrinsic :: iso_fortran_env, only: real64
   use meshes, only: equispaced, integral, mesh_type, method_type, new_mesh, optimal, quartic, trigonometric
   use scheme, only: advection_rate
   implicit none

   integer, parameter :: nodes = 35, trials = 100
   ! Some tens of roundings, relative to the terms that cancel.
   real(real64), parameter :: tolerance = 1e-14_real64
   type(method_type), parameter :: methods(*) = [method_type(quartic, equispaced), method_type(quartic, optimal), &
                                         method_type(trigonometric, equispaced), method_type(trigonometric, optimal)]

   real(real64), dimension(trials, size(methods)) :: energy, conservation
   type(mesh_type) :: mesh
   integer :: method, trial

   call random_init(repeatable=.true., image_distinct=.false.)
   do method = 1, size(methods)
      mesh = new_mesh(methods(method), nodes)
      do trial = 1, trials
         call measure_defects(energy(trial, method), conservation(trial, method))
      end do
   end do
   print '(a, es8.1)', 'energy', maxval(energy), 'conservation', maxval(conservation)
   if (.not. all(energy <= tolerance .and. conservation <= tolerance)) stop 1

contains

   subroutine measure_defects(energy_defect, conservation_defect)
      real(real64), intent(out) :: energy_defect, conservation_defect
      real(real64), dimension(size(mesh%x, 1), size(mesh%x, 2)) :: u, rate
      real(real64) :: a, g, outflow, gain, loss

      call random_number(a)
      call random_number(g)
      call random_number(u)
      a = a + 0.5_real64
      g = 2*g - 1
      u = 2*u - 1
      rate = advection_rate(mesh, a, g, u)

      associate (first => u(1, :), last => u(size(u, 1), :), elements => size(u, 2))
         outflow = last(elements)
         gain = a*g**2
         loss = a*(outflow**2 + (first(1) - g)**2 + sum((last(:elements - 1) - first(2:))**2))
      end associate
      energy_defect = abs(2*integral(mesh, u*rate) - (gain - loss))/integral(mesh, abs(2*u*rate))
      conservation_defect = abs(integral(mesh, rate) - a*(g - outflow))/integral(mesh, abs(rate))
   end subroutine

end program
