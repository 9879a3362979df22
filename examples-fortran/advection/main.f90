! Compares SBP operators on linear advection: section 4.1 of Hale, Harley, Nchupang and Nordstrom,
! "Summation-by-parts operators for general function spaces: Optimal nodes".
!
!   gfortran -O2 ../../include/fsbp.f90 meshes.f90 scheme.f90 wave.f90 main.f90 $(pkg-config --libs fsbp) -o advection
!   ./advection [MESHES]    error against nodes on 3 to 6 meshes (default 5); fails if an order is too low
!   ./advection solution    x, u and the exact u on the coarsest mesh
program advection
   use, intrinsic :: iso_fortran_env, only: error_unit, real64
   use meshes, only: equispaced, mesh_type, method_type, new_mesh, optimal, quartic, trigonometric
   use wave, only: end_time, exact, solution_type, solve, time_error_is_negligible
   implicit none

   ! Elements of 5 and of 7 nodes both fill this budget, so the operators meet at equal node counts.
   integer, parameter :: coarsest_nodes = 35
   integer, parameter :: fewest_meshes = 3, default_meshes = 5, most_meshes = 6
   ! A space of five functions that tends to the quartics guarantees order 4.
   real(real64), parameter :: least_order = 4

   type :: experiment_type
      character(len=40) :: name
      type(method_type) :: method
   end type

   type(experiment_type), parameter :: experiments(*) = [ &
      experiment_type('quartic-equispaced', method_type(quartic, equispaced)), &
      experiment_type('quartic-optimal', method_type(quartic, optimal)), &
      experiment_type('trigonometric-equispaced', method_type(trigonometric, equispaced)), &
      experiment_type('trigonometric-optimal', method_type(trigonometric, optimal))]

   character(len=32) :: argument
   logical :: passed
   integer :: mesh_count, i

   call read_arguments()
   passed = .true.
   do i = 1, size(experiments)
      print '(2a)', '# ', trim(experiments(i)%name)
      if (argument == 'solution') then
         call print_solution(experiments(i))
      else
         call print_convergence(experiments(i))
      end if
      print '(/)' ! ends a gnuplot data set
   end do
   if (.not. passed) stop 1

contains

   subroutine read_arguments()
      integer :: status

      call get_command_argument(1, argument)
      mesh_count = default_meshes
      status = 0
      if (argument /= '' .and. argument /= 'solution') read (argument, *, iostat=status) mesh_count
      if (command_argument_count() > 1 .or. status /= 0 .or. mesh_count < fewest_meshes &
          .or. mesh_count > most_meshes) then
         write (error_unit, '(a, i0, a, i0, a)') &
            'usage: advection [MESHES | solution], with ', fewest_meshes, ' to ', most_meshes, ' meshes'
         stop 1
      end if
   end subroutine

   subroutine print_convergence(experiment)
      type(experiment_type), intent(in) :: experiment
      character(len=*), parameter :: row = '(i7, i10, es12.3, es12.1, f7.2)'
      type(mesh_type) :: mesh
      type(solution_type) :: solution
      real(real64) :: error(mesh_count), order(mesh_count)
      integer :: elements(mesh_count), level

      print '(a)', '# nodes  elements       error  time error  order'
      do level = 1, mesh_count
         mesh = new_mesh(experiment%method, coarsest_nodes*2**(level - 1))
         solution = solve(mesh)
         elements(level) = size(mesh%x, 2)
         error(level) = solution%error
         order(2:level) = log(error(:level - 1)/error(2:level))/log(real(elements(2:level), real64)/elements(:level - 1))
         print row, size(mesh%x), elements(level), error(level), solution%time_error, order(max(level, 2):level)
         call check(time_error_is_negligible(solution), experiment, 'the time error is too large')
      end do
      call check(order(mesh_count) >= least_order, experiment, 'the order is too low')
   end subroutine

   subroutine print_solution(experiment)
      type(experiment_type), intent(in) :: experiment
      type(mesh_type) :: mesh
      type(solution_type) :: solution
      integer :: node, element

      mesh = new_mesh(experiment%method, coarsest_nodes)
      solution = solve(mesh)
      do element = 1, size(mesh%x, 2)
         do node = 1, size(mesh%x, 1)
            associate (x => mesh%x(node, element))
               print '(f10.8, 2es16.8)', x, solution%u(node, element), exact(x, end_time)
            end associate
         end do
      end do
      call check(time_error_is_negligible(solution), experiment, 'the time error is too large')
   end subroutine

   subroutine check(holds, experiment, complaint)
      logical, intent(in) :: holds
      type(experiment_type), intent(in) :: experiment
      character(len=*), intent(in) :: complaint

      if (holds) return
      write (error_unit, '(3a)') trim(experiment%name), ': ', complaint
      passed = .false.
   end subroutine

end program
