! A uniform mesh of [0, 1] with its SBP operator. This is the only part of the solver that calls libfsbp.
module meshes
   use, intrinsic :: iso_fortran_env, only: real64
   use fsbp
   implicit none
   private
   public :: method_type, mesh_type, new_mesh, integral, norm

   real(real64), parameter, public :: pi = acos(-1.0_real64)
   ! The spaces {1, x, ..., x^4} and {1, sin(k pi x), cos(k pi x), k = 1, 2}.
   integer, parameter, public :: quartic = 1, trigonometric = 2
   integer, parameter, public :: equispaced = 1, optimal = 2

   type :: method_type
      integer :: space, placement
   end type

   ! A shift maps each space to itself, so all elements share one operator.
   type :: mesh_type
      real(real64), allocatable :: x(:, :) ! node i of element e is x(i, e)
      real(real64), allocatable :: w(:), d(:, :)
   end type

contains

   ! As many elements as fit in a budget of nodes, each with the fewest that its operator needs.
   type(mesh_type) function new_mesh(method, node_budget) result(mesh)
      type(method_type), intent(in) :: method
      integer, intent(in) :: node_budget
      integer :: elements

      ! Wider elements may need more nodes each, so the count is found by trial.
      elements = node_budget/5
      do while (elements > 0)
         mesh = mesh_of(method, elements)
         if (size(mesh%x) <= node_budget) return
         elements = node_budget/size(mesh%w)
      end do
      error stop 'too few nodes for one element'
   end function

   type(mesh_type) function mesh_of(method, elements) result(mesh)
      type(method_type), intent(in) :: method
      integer, intent(in) :: elements
      type(fsbp_basis) :: basis
      type(fsbp_operator) :: op
      real(real64), allocatable :: offsets(:)
      real(real64) :: width
      integer :: e

      if (method%space == quartic) then
         basis = fsbp_polynomials(4)
      else
         basis = fsbp_trigonometric(2, pi)
      end if
      width = 1.0_real64/elements
      if (method%placement == optimal) then
         call fsbp_operator_new(basis, 0.0_real64, width, op)
      else
         call fsbp_operator_new_equispaced(basis, 0.0_real64, width, op)
      end if
      call op%nodes(offsets)
      call op%weights(mesh%w)
      call op%matrix(FSBP_MATRIX_D, mesh%d)
      call op%free()

      allocate (mesh%x(size(offsets), elements))
      do e = 1, elements
         mesh%x(:, e) = (e - 1)*width + offsets
      end do
   end function

   pure real(real64) function integral(mesh, f)
      type(mesh_type), intent(in) :: mesh
      real(real64), intent(in) :: f(:, :)

      integral = dot_product(mesh%w, sum(f, dim=2))
   end function

   ! The P-norm.
   pure real(real64) function norm(mesh, u)
      type(mesh_type), intent(in) :: mesh
      real(real64), intent(in) :: u(:, :)

      norm = sqrt(integral(mesh, u**2))
   end function

end module
