! The coefficients that the loops of scheme.f90 need. This is the only part of the solver that calls libfsbp.
module operators
   use, intrinsic :: iso_fortran_env, only: real64
   use fsbp
   implicit none
   private
   public :: method_type, methods, axis_type, lines_type, new_axis, new_lines, free_axis

   ! The same for every method, so that an interior node costs the same. The order there is 6.
   integer, parameter :: half_width = 3

   type :: method_type
      character(len=24) :: name
      logical :: optimal_nodes, fitted
      integer :: boundary_block
   end type

   ! F is the cubics, or if fitted {1, x, sin kx, cos kx}. Each has the block that docs/grids.md gives for it.
   type(method_type), parameter :: methods(*) = [method_type('cubic-equispaced', .false., .false., 6), &
                                                 method_type('cubic-optimal', .true., .false., 6), &
                                                 method_type('fitted-equispaced', .false., .true., 8), &
                                                 method_type('fitted-optimal', .true., .true., 8)]

   ! Both axes of the square are this one.
   type :: axis_type
      type(fsbp_operator) :: op
      real(real64), allocatable :: x(:), w(:)
      type(fsbp_stencil) :: damping ! P^-1 times the dissipation
   end type

   ! P^-1 M on each of a family of grid lines. A variable c gives every row its own entries.
   type :: lines_type
      integer :: half_width = 0, rows = 0, columns = 0
      real(real64), allocatable :: interior(:, :, :)            ! (node, offset, line)
      real(real64), allocatable :: left(:, :, :), right(:, :, :) ! (row, column, line), in the matrix's own order
   end type

   type :: sparse_type
      integer, allocatable :: starts(:), columns(:)
      real(real64), allocatable :: values(:)
   end type

contains

   type(axis_type) function new_axis(method, nodes, length, wavenumber) result(axis)
      type(method_type), intent(in) :: method
      integer, intent(in) :: nodes
      real(real64), intent(in) :: length, wavenumber
      type(fsbp_basis) :: basis
      type(fsbp_options) :: options
      integer :: column

      if (method%fitted) then
         basis = fsbp_union(fsbp_polynomials(1), fsbp_trigonometric(1, wavenumber))
      else
         basis = fsbp_polynomials(3)
      end if
      options%size = nodes
      options%half_width = half_width
      options%boundary_block = method%boundary_block
      if (method%optimal_nodes) then
         call fsbp_operator_new(basis, 0.0_real64, length, axis%op, options)
      else
         call fsbp_operator_new_equispaced(basis, 0.0_real64, length, axis%op, options)
      end if
      call axis%op%nodes(axis%x)
      call axis%op%weights(axis%w)

      call axis%op%stencil(FSBP_MATRIX_DISSIPATION, axis%damping)
      associate (a => axis%damping)
         a%interior(:) = a%interior/a%weight
         do column = 1, size(a%left, 2)
            a%left(:, column) = a%left(:, column)/a%left_weights
            a%right(:, column) = a%right(:, column)/a%right_weights
         end do
      end associate
   end function

   ! Frees the library's operator. The arrays stay.
   subroutine free_axis(axis)
      type(axis_type), intent(inout) :: axis

      call axis%op%free()
   end subroutine

   ! c(:, line) is the coefficient along a line.
   type(lines_type) function new_lines(axis, c) result(lines)
      type(axis_type), intent(in) :: axis
      real(real64), intent(in) :: c(:, :)
      type(sparse_type) :: m(size(c, 2))
      type(fsbp_operator) :: op
      integer :: line

      do line = 1, size(m)
         call fsbp_operator_new_with_coefficient(axis%op, c(:, line), op)
         call op%csr(FSBP_MATRIX_M, m(line)%starts, m(line)%columns, m(line)%values)
         call op%free()
      end do
      call find_sizes(m, size(axis%x), lines)
      allocate (lines%interior(size(axis%x), -lines%half_width:lines%half_width, size(m)), source=0.0_real64)
      allocate (lines%left(lines%rows, lines%columns, size(m)), source=0.0_real64)
      allocate (lines%right, source=lines%left)
      do line = 1, size(m)
         call store(m(line), axis%w, line, lines)
      end do
   end function

   ! The middle rows give the half-width. The closures take every row that is wider, or that the end cuts short.
   subroutine find_sizes(m, n, lines)
      type(sparse_type), intent(in) :: m(:)
      integer, intent(in) :: n
      type(lines_type), intent(inout) :: lines
      integer, allocatable :: below(:), above(:)
      integer :: line, i

      allocate (below(n), above(n), source=0)
      do line = 1, size(m)
         below(:) = max(below, [(i - m(line)%columns(m(line)%starts(i)), i=1, n)])
         above(:) = max(above, [(m(line)%columns(m(line)%starts(i + 1) - 1) - i, i=1, n)])
      end do
      lines%half_width = maxval(max(below(n/2:n/2 + 1), above(n/2:n/2 + 1)))
      lines%rows = max(lines%half_width, maxval([(min(i, n + 1 - i), i=1, n)], max(below, above) > lines%half_width))
      lines%columns = maxval([(i + max(above(i), below(n + 1 - i)), i=1, lines%rows)])
      if (2*lines%rows >= n) error stop 'too few nodes between the closures'
      ! On a grid too coarse for F the library gives a wide M, and the comparison would be unfair.
      if (lines%half_width > half_width) error stop 'M is wider than D'
   end subroutine

   subroutine store(m, w, line, lines)
      type(sparse_type), intent(in) :: m
      real(real64), intent(in) :: w(:)
      integer, intent(in) :: line
      type(lines_type), intent(inout) :: lines
      integer :: n, i, j, k

      n = size(w)
      do i = 1, n
         do k = m%starts(i), m%starts(i + 1) - 1
            j = m%columns(k)
            if (i <= lines%rows) then
               lines%left(i, j, line) = m%values(k)/w(i)
            else if (i > n - lines%rows) then
               lines%right(i - n + lines%rows, j - n + lines%columns, line) = m%values(k)/w(i)
            else
               lines%interior(i, j - i, line) = m%values(k)/w(i)
            end if
         end do
      end do
   end subroutine

end module
