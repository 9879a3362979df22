  ! ---- Bases ----

  recursive subroutine start_basis(basis, family, count, scale, numbers)
    type(fsbp_basis), intent(out) :: basis
    integer, intent(in) :: family, count
    real(dp), intent(in), optional :: scale, numbers(:)
    allocate (basis%parts(1))
    basis%parts(1)%family = family
    basis%parts(1)%count = count
    if (present(scale)) basis%parts(1)%scale = scale
    if (present(numbers)) then
      allocate (basis%parts(1)%numbers(size(numbers)))
      basis%parts(1)%numbers(:) = numbers
    else
      ! gfortran also takes an empty array constructor for an absent argument.
      allocate (basis%parts(1)%numbers(0))
    end if
  end subroutine start_basis

  ! dim functions, whose values and derivatives come from functions(x, f, df).
  recursive function basis_of_procedure(dim, functions) result(basis)
    integer, intent(in) :: dim
    procedure(plain_functions) :: functions
    type(fsbp_basis) :: basis
    call start_basis(basis, CALLER, dim)
    basis%parts(1)%functions => functions
  end function basis_of_procedure

  ! The same from functions(x, f, df, parameters). The parameters are copied.
  recursive function basis_with_parameters(dim, functions, parameters) result(basis)
    integer, intent(in) :: dim
    procedure(functions_with_parameters) :: functions
    real(dp), intent(in) :: parameters(:)
    type(fsbp_basis) :: basis
    call start_basis(basis, CALLER, dim, numbers=parameters)
    basis%parts(1)%functions_of => functions
  end function basis_with_parameters

  ! The same from object%evaluate. The object is copied.
  recursive function basis_of_object(dim, object) result(basis)
    integer, intent(in) :: dim
    class(fsbp_functions), intent(in) :: object
    type(fsbp_basis) :: basis
    call start_basis(basis, CALLER, dim)
    allocate (basis%parts(1)%object, source=object)
  end function basis_of_object

  recursive function values_of_procedure(dim, functions) result(basis)
    integer, intent(in) :: dim
    procedure(plain_values) :: functions
    type(fsbp_basis) :: basis
    call start_basis(basis, CALLER_VALUES, dim)
    basis%parts(1)%values => functions
  end function values_of_procedure

  recursive function values_of_parameters(dim, functions, parameters) result(basis)
    integer, intent(in) :: dim
    procedure(values_with_parameters) :: functions
    real(dp), intent(in) :: parameters(:)
    type(fsbp_basis) :: basis
    call start_basis(basis, CALLER_VALUES, dim, numbers=parameters)
    basis%parts(1)%values_of => functions
  end function values_of_parameters

  ! What object%evaluate leaves in df is ignored.
  recursive function values_of_object(dim, object) result(basis)
    integer, intent(in) :: dim
    class(fsbp_functions), intent(in) :: object
    type(fsbp_basis) :: basis
    call start_basis(basis, CALLER_VALUES, dim)
    allocate (basis%parts(1)%object, source=object)
  end function values_of_object

  ! The degree + 1 polynomials up to this degree.
  recursive function fsbp_polynomials(degree) result(basis)
    integer, intent(in) :: degree
    type(fsbp_basis) :: basis
    call start_basis(basis, POLYNOMIALS, degree)
  end function fsbp_polynomials

  ! 1, sin(k frequency x) and cos(k frequency x) for k = 1..harmonics.
  recursive function fsbp_trigonometric(harmonics, frequency) result(basis)
    integer, intent(in) :: harmonics
    real(dp), intent(in) :: frequency
    type(fsbp_basis) :: basis
    call start_basis(basis, TRIGONOMETRIC, harmonics, frequency)
  end function fsbp_trigonometric

  ! exp(rates(k) x).
  recursive function fsbp_exponentials(rates) result(basis)
    real(dp), intent(in) :: rates(:)
    type(fsbp_basis) :: basis
    call start_basis(basis, EXPONENTIALS, size(rates), numbers=rates)
  end function fsbp_exponentials

  ! J_k(wavenumber x) for k = 0..order.
  recursive function fsbp_bessel(order, wavenumber) result(basis)
    integer, intent(in) :: order
    real(dp), intent(in) :: wavenumber
    type(fsbp_basis) :: basis
    call start_basis(basis, BESSEL, order, wavenumber)
  end function fsbp_bessel

  ! exp(-(shape (x - centres(k)))**2).
  recursive function fsbp_gaussians(centres, shape) result(basis)
    real(dp), intent(in) :: centres(:), shape
    type(fsbp_basis) :: basis
    call start_basis(basis, GAUSSIANS, size(centres), shape, centres)
  end function fsbp_gaussians

  ! The functions of first, then those of second.
  recursive function fsbp_union(first, second) result(basis)
    type(fsbp_basis), intent(in) :: first, second
    type(fsbp_basis) :: basis
    integer :: k, split
    if (.not. (allocated(first%parts) .and. allocated(second%parts))) return
    split = size(first%parts)
    allocate (basis%parts(split + size(second%parts) + 1))
    do k = 1, split
      basis%parts(k) = first%parts(k)
    end do
    do k = 1, size(second%parts)
      basis%parts(split + k) = second%parts(k)
    end do
    basis%parts(size(basis%parts))%family = UNION
  end function fsbp_union

  ! The number of functions; 0 if the basis is not valid.
  recursive integer function basis_dim(self)
    class(fsbp_basis), intent(in) :: self
    type(problem), target :: task
    integer(i8) :: dim, ierr
    dim = 0
    call open_problem(task, self, ierr=ierr)
    if (ierr == 0) call lib_basis_dim(task%basis, dim, ierr)
    call close_problem(task)
    basis_dim = int(dim)
  end function basis_dim

  ! Looks for two rising sets of points in [a, b] at which det f_j(x_i) has opposite signs, which prove that the
  ! basis is not a Tchebyshev system. first and second are allocated only if found.
  recursive subroutine basis_tchebyshev_witness(self, a, b, found, first, second, stat, errmsg)
    class(fsbp_basis), intent(in) :: self
    real(dp), intent(in) :: a, b
    logical, intent(out) :: found
    real(dp), allocatable, intent(out) :: first(:), second(:)
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    type(problem), target :: task
    real(dp), allocatable :: one(:), other(:)
    integer(i8) :: dim, flag, ierr
    flag = 0
    call open_problem(task, self, ierr=ierr)
    if (ierr == 0) call lib_basis_dim(task%basis, dim, ierr)
    call reserve_vector(one, dim, ierr)
    call reserve_vector(other, dim, ierr)
    if (ierr == 0) call lib_basis_tchebyshev_witness(task%basis, a, b, flag, one, other, dim, ierr)
    call close_problem(task)
    found = flag /= 0
    if (found) call move_alloc(one, first)
    if (found) call move_alloc(other, second)
    call finish(ierr, stat, errmsg)
  end subroutine basis_tchebyshev_witness
