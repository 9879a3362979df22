! The checks and the spaces that the Fortran tests share.
module support
  use, intrinsic :: iso_c_binding, only: i8 => c_int64_t
  use, intrinsic :: iso_fortran_env, only: dp => real64, error_unit
  use fsbp
  implicit none

  ! The default tolerance of 1e-13 is relative to n**2 |f| / (b - a), which stays under 100 here.
  real(dp), parameter :: TOLERANCE = 1e-11_dp
  real(dp), parameter :: ZERO = 0, ONE = 1

  ! 1, x and exp(rates(element) x). It fails with status 7 to the right of limit.
  type, extends(fsbp_element_functions) :: layers
    real(dp), allocatable :: rates(:)
    integer :: element = 1
    real(dp) :: limit = huge(ONE)
  contains
    procedure :: evaluate => evaluate_layers
    procedure :: start_element => choose_layer
  end type layers

contains

  recursive subroutine check(holds, what)
    logical, intent(in) :: holds
    character(*), intent(in) :: what
    if (holds) return
    write (error_unit, '(2a)') 'failed: ', what
    error stop 2
  end subroutine check

  recursive subroutine check_close(actual, expected, what)
    real(dp), intent(in) :: actual(:), expected(:)
    character(*), intent(in) :: what
    call check(size(actual) == size(expected) .and. size(actual) > 0, what // ': size')
    call check(all(abs(actual - expected) <= TOLERANCE), what)
  end subroutine check_close

  recursive logical function same_bits(one_array, other)
    real(dp), intent(in) :: one_array(:), other(:)
    same_bits = size(one_array) == size(other)
    if (same_bits) same_bits = all(transfer(one_array, [0_i8]) == transfer(other, [0_i8]))
  end function same_bits

  ! The library's table keeps a forgotten object reachable, so valgrind cannot see it. Handles count up from 1.
  subroutine check_all_freed()
    abstract interface
      subroutine takes_handle(handle, ierr) bind(c)
        import :: i8
        integer(i8) :: handle, ierr
      end subroutine takes_handle
    end interface
    procedure(takes_handle), bind(c, name='fsbp_options_new_64_') :: new_options
    procedure(takes_handle), bind(c, name='fsbp_options_free_64_') :: free_options
    procedure(takes_handle), bind(c, name='fsbp_basis_free_64_') :: free_basis
    procedure(takes_handle), bind(c, name='fsbp_operator_free_64_') :: free_operator
    procedure(takes_handle), bind(c, name='fsbp_rule_free_64_') :: free_rule
    integer(i8) :: latest, k, handle, ierr, live
    call new_options(latest, ierr)
    live = 0
    do k = 1, latest
      handle = k
      call free_options(handle, ierr)
      call free_basis(handle, ierr)
      call free_operator(handle, ierr)
      call free_rule(handle, ierr)
      if (handle == 0) live = live + 1
    end do
    call check(latest > 1 .and. live == 1, 'every handle was freed')
  end subroutine check_all_freed

  recursive subroutine layer(x, f, df, rate)
    real(dp), intent(in) :: x, rate(:)
    real(dp), intent(out) :: f(:), df(:)
    f = [ONE, x, exp(rate(1) * x)]
    df = [ZERO, ONE, rate(1) * f(3)]
  end subroutine layer

  recursive subroutine example(x, f, df)
    real(dp), intent(in) :: x
    real(dp), intent(out) :: f(:), df(:)
    call layer(x, f, df, [ONE])
  end subroutine example

  recursive subroutine layer_values(x, f, rate)
    real(dp), intent(in) :: x, rate(:)
    real(dp), intent(out) :: f(:)
    f = [ONE, x, exp(rate(1) * x)]
  end subroutine layer_values

  recursive subroutine example_values(x, f)
    real(dp), intent(in) :: x
    real(dp), intent(out) :: f(:)
    call layer_values(x, f, [ONE])
  end subroutine example_values

  recursive subroutine evaluate_layers(self, x, f, df, stat)
    class(layers), intent(in) :: self
    real(dp), intent(in) :: x
    real(dp), intent(out) :: f(:), df(:)
    integer, intent(out) :: stat
    call layer(x, f, df, [self%rates(self%element)])
    stat = merge(7, 0, x > self%limit)
  end subroutine evaluate_layers

  recursive subroutine choose_layer(self, element)
    class(layers), intent(inout) :: self
    integer, intent(in) :: element
    self%element = element
  end subroutine choose_layer

end module support
