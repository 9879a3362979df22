! libfsbp for Fortran 2008: summation-by-parts operators and quadrature rules for any function space. MIT licence.
! Compile this file with your program and its flags, and link with -lfsbp.
!
!   use fsbp
!   real(real64), allocatable :: x(:), w(:), d(:, :)
!   call fsbp_build(fsbp_basis(3, my_functions), a, b, x, w, d)
!
! A call that can fail ends in optional stat and errmsg, which work as in ALLOCATE: without stat, a failure prints
! its text and stops the program. After a failure the results are unallocated. fsbp.h says what each call computes.
!
! Every procedure that does work is recursive, so that threads and callbacks may enter it again.
!
! @notice
module fsbp
  use, intrinsic :: iso_c_binding, only: c_char, c_f_pointer, c_funloc, c_funptr, c_loc, c_null_ptr, c_ptr, c_int, &
                                         dp => c_double, i8 => c_int64_t
  use, intrinsic :: iso_fortran_env, only: error_unit
  implicit none
  private

  public :: fsbp_basis, fsbp_functions, fsbp_element_functions, fsbp_options, fsbp_operator, fsbp_rule
  public :: fsbp_stencil, fsbp_csr
  public :: fsbp_basis_values, fsbp_polynomials, fsbp_trigonometric, fsbp_exponentials, fsbp_bessel, fsbp_gaussians
  public :: fsbp_union, fsbp_build, fsbp_build_rule, fsbp_rule_new, fsbp_mesh_size, fsbp_mesh_operators
  public :: fsbp_operator_new, fsbp_operator_new_on_grid, fsbp_operator_new_equispaced
  public :: fsbp_operator_new_with_coefficient
  public :: fsbp_last_remedy, fsbp_status_name, fsbp_version

  ! @constants

  ! As the boundary_block of fsbp_options: the library chooses it.
  integer, parameter, public :: FSBP_AUTO_BLOCK = -1

  ! Failures of this module's own, which finish() turns into a status and a text.
  integer(i8), parameter :: NO_MEMORY = -1, EMPTY_BASIS = -2, NO_SECOND_DERIVATIVE = -3, UNKNOWN_PART = -4
  integer(i8), parameter :: UNEVEN_TABLE = -5
  ! Stops the compiler under a flag that would make every call pass wrong numbers.
  integer(c_int), parameter :: REALS_ARE_DOUBLES = 1/merge(1, 0, storage_size(0.0_dp) == 64) ! Drop -freal-8-*
  ! The library's longest text.
  integer(c_int), parameter :: TEXT_LENGTH = 768*REALS_ARE_DOUBLES
  integer, parameter :: CALLER = 1, CALLER_VALUES = 2, POLYNOMIALS = 3, TRIGONOMETRIC = 4, EXPONENTIALS = 5, &
                        BESSEL = 6, GAUSSIANS = 7, UNION = 8

  ! Extend this for functions that carry data of any kind, or that can fail.
  type, abstract :: fsbp_functions
  contains
    procedure(evaluate_binding), deferred :: evaluate
  end type fsbp_functions

  ! Extend this for functions that differ between the elements of a mesh.
  type, abstract, extends(fsbp_functions) :: fsbp_element_functions
  contains
    procedure(start_element_binding), deferred :: start_element
  end type fsbp_element_functions

  abstract interface
    ! Any stat but 0 stops the construction with FSBP_ERR_CALLBACK.
    subroutine evaluate_binding(self, x, f, df, stat)
      import :: dp, fsbp_functions
      class(fsbp_functions), intent(in) :: self
      real(dp), intent(in) :: x
      real(dp), intent(out) :: f(:), df(:)
      integer, intent(out) :: stat
    end subroutine evaluate_binding

    ! Runs on the construction's own copy of the object before an element, counted from 1, is built.
    subroutine start_element_binding(self, element)
      import :: fsbp_element_functions
      class(fsbp_element_functions), intent(inout) :: self
      integer, intent(in) :: element
    end subroutine start_element_binding

    subroutine plain_functions(x, f, df)
      import :: dp
      real(dp), intent(in) :: x
      real(dp), intent(out) :: f(:), df(:)
    end subroutine plain_functions

    subroutine functions_with_parameters(x, f, df, parameters)
      import :: dp
      real(dp), intent(in) :: x, parameters(:)
      real(dp), intent(out) :: f(:), df(:)
    end subroutine functions_with_parameters

    subroutine plain_values(x, f)
      import :: dp
      real(dp), intent(in) :: x
      real(dp), intent(out) :: f(:)
    end subroutine plain_values

    subroutine values_with_parameters(x, f, parameters)
      import :: dp
      real(dp), intent(in) :: x, parameters(:)
      real(dp), intent(out) :: f(:)
    end subroutine values_with_parameters

    ! Runs before an element, counted from 1, is built.
    subroutine mesh_progress(element, elements, cancel)
      integer, intent(in) :: element, elements
      logical, intent(out) :: cancel
    end subroutine mesh_progress
  end interface

  ! One step of the recipe for a basis.
  type :: part
    integer :: family = 0
    ! The dimension, degree, harmonics or order.
    integer(i8) :: count = 0
    ! The frequency, wavenumber or shape.
    real(dp) :: scale = 0
    ! The rates, centres or parameters.
    real(dp), allocatable :: numbers(:)
    procedure(plain_functions), pointer, nopass :: functions => null()
    procedure(functions_with_parameters), pointer, nopass :: functions_of => null()
    procedure(plain_values), pointer, nopass :: values => null()
    procedure(values_with_parameters), pointer, nopass :: values_of => null()
    class(fsbp_functions), allocatable :: object
  end type part

  ! A set of functions. It is a plain value that needs no freeing, and is checked when it is used.
  type :: fsbp_basis
    private
    ! In postfix order: a union follows its two operands.
    type(part), allocatable :: parts(:)
  contains
    procedure :: dim => basis_dim
    procedure :: tchebyshev_witness => basis_tchebyshev_witness
  end type fsbp_basis

  interface fsbp_basis
    module procedure basis_of_procedure, basis_with_parameters, basis_of_object
  end interface fsbp_basis

  ! Like fsbp_basis, but the library works out the derivatives.
  interface fsbp_basis_values
    module procedure values_of_procedure, values_of_parameters, values_of_object
  end interface fsbp_basis_values

  ! The choices for a construction, which checks them. Each is the fsbp_options_set_* of its name.
  type :: fsbp_options
    ! @option_fields
  end type fsbp_options

  ! A banded matrix whose rows between two closures are all the same.
  type :: fsbp_stencil
    ! Entry (i, i + k) of an interior row is interior(k), and its node has this weight.
    real(dp), allocatable :: interior(:)
    real(dp) :: weight = 0
    ! The top left and the bottom right corner, in the order of the matrix, and the weights of their rows.
    real(dp), allocatable :: left(:, :), right(:, :), left_weights(:), right_weights(:)
  end type fsbp_stencil

  ! A matrix in compressed sparse rows, with columns rising within a row.
  type :: fsbp_csr
    integer, allocatable :: row_starts(:), columns(:)
    real(dp), allocatable :: values(:)
  end type fsbp_csr

  ! The same as the library writes it.
  type :: wide_csr
    integer(i8), allocatable :: row_starts(:), columns(:)
    real(dp), allocatable :: values(:)
  end type wide_csr

  ! An operator or rule lives until free is called, as a file stays open. Copies of the variable all name the same
  ! one. Once it is freed they name nothing: a read gives FSBP_ERR_ARGUMENT, and free does nothing.
  type :: fsbp_operator
    private
    integer(i8) :: handle = 0
  contains
    procedure :: size => operator_size
    procedure :: nodes => operator_nodes
    procedure :: weights => operator_weights
    procedure :: matrix => operator_matrix
    procedure :: boundary => operator_boundary
    procedure :: interpolation => operator_interpolation
    procedure :: interpolation_csr => operator_interpolation_csr
    procedure :: point_source => operator_point_source
    procedure :: point_source_derivative => operator_point_source_derivative
    procedure :: mortar => operator_mortar
    procedure :: mortar_csr => operator_mortar_csr
    procedure :: csr => operator_csr
    procedure :: band => operator_band
    procedure :: stencil => operator_stencil
    procedure :: report => operator_report
    procedure :: free => operator_free
  end type fsbp_operator

  type :: fsbp_rule
    private
    integer(i8) :: handle = 0
  contains
    procedure :: size => rule_size
    procedure :: nodes => rule_nodes
    procedure :: weights => rule_weights
    procedure :: report => rule_report
    procedure :: free => rule_free
  end type fsbp_rule

  ! The library's handles for one construction, and the copies that their callbacks read.
  type :: problem
    integer(i8) :: basis = 0, options = 0
    type(fsbp_basis) :: functions
    ! @option_copies
    procedure(mesh_progress), pointer, nopass :: progress => null()
  end type problem

  ! The library's subroutines for 8-byte integers, which serve whatever the default integer is.
  ! Each is spelt out, since gfortran can lose VALUE from an abstract interface.
  ! Input arrays need intent(in), or a packed copy of a section is written back to what may be a constant.
  interface
    ! @interfaces
  end interface

contains

! @include failures.f90

! @include bases.f90

! @include callbacks.f90

! @include handles.f90

! @include operators.f90

! @include sparse.f90

! @include meshes.f90

! @include mortars.f90

! @include rules.f90

end module fsbp
