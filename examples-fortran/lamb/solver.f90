! What the two solvers share. Each makes the equations into v_t = -A u, u_t = v, where A is symmetric in the weights
! and positive semi-definite, and takes leapfrog steps of them. All four sides of the box are free of traction.
module solver
   use, intrinsic :: iso_fortran_env, only: real64
   use operators, only: axis_type
   implicit none
   private
   public :: solver_type

   type, abstract :: solver_type
      type(axis_type) :: x, z
      real(real64), allocatable :: v(:, :, :)     ! (x, z, component): the velocity, at half steps
      real(real64), allocatable :: state(:, :, :) ! the displacement u, or its stress, at whole steps
   contains
      procedure(leapfrog), deferred :: step
   end type

   abstract interface
      ! u <- u + dt v, and then v <- v - dt A u.
      subroutine leapfrog(self, dt)
         import :: real64, solver_type
         class(solver_type), intent(inout) :: self
         real(real64), intent(in) :: dt
      end subroutine
   end interface

end module
