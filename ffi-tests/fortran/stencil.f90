! A banded matrix as a stencil and two closures, and the remedy for a band that holds none.
program stencil_test
  use support
  implicit none
  call classical_and_placed()
  call second_derivative_with_coefficient()
  call remedy_for_a_narrow_band()
  call check_all_freed()

contains

  subroutine remedy_for_a_narrow_band()
    type(fsbp_options) :: options
    type(fsbp_operator) :: op
    type(fsbp_basis) :: unassigned
    real(dp) :: nodes, half_width, block, tolerance
    integer :: stat
    character(300) :: errmsg

    options = fsbp_options(size=2, half_width=1, boundary_block=1)
    call fsbp_operator_new_equispaced(fsbp_polynomials(2), ZERO, ONE, op, options, stat)
    call check(stat == FSBP_ERR_INFEASIBLE, 'too few nodes, and too narrow a band')
    call fsbp_last_remedy(99, nodes, stat, errmsg)
    call check(stat == FSBP_ERR_ARGUMENT .and. index(errmsg, 'FSBP_REMEDY') > 0, 'an unknown part')
    call fsbp_last_remedy(FSBP_REMEDY_SIZE, nodes)
    call fsbp_last_remedy(FSBP_REMEDY_HALF_WIDTH, half_width)
    call fsbp_last_remedy(FSBP_REMEDY_BOUNDARY_BLOCK, block)
    call fsbp_last_remedy(FSBP_REMEDY_TOLERANCE, tolerance)
    call check(nodes > 2 .and. half_width > 1 .and. tolerance <= 0, 'the parts of the remedy')
    options = fsbp_options(size=nint(nodes), half_width=nint(half_width), boundary_block=nint(block))
    call fsbp_operator_new_equispaced(fsbp_polynomials(2), ZERO, ONE, op, options)
    call op%free()

    call fsbp_operator_new(unassigned, ZERO, ONE, op, stat=stat)
    call fsbp_last_remedy(FSBP_REMEDY_SIZE, nodes)
    call check(stat == FSBP_ERR_ARGUMENT .and. nodes <= 0, 'no remedy after a failure of the module itself')
  end subroutine remedy_for_a_narrow_band

  subroutine classical_and_placed()
    type(fsbp_options) :: options
    type(fsbp_operator) :: op
    type(fsbp_stencil) :: d
    real(dp), allocatable :: x(:)
    real(dp) :: one_stencil, block
    integer :: stat
    character(300) :: errmsg

    options%half_width = 2
    options%boundary_block = 4
    options%size = 12
    call fsbp_operator_new_equispaced(fsbp_polynomials(2), ZERO, 11 * ONE, op, options)
    call op%report(FSBP_REPORT_ONE_STENCIL, one_stencil)
    call op%stencil(FSBP_MATRIX_D, d)
    call check(lbound(d%interior, 1) == -2 .and. all(shape(d%right) == [4, 6]), 'the sizes')
    call check_close([12 * d%interior, d%weight, one_stencil], ONE * [1, -8, 0, 8, -1, 1, 1], 'the stencil')
    call check_close(34 * [d%left(1, 2), d%right(4, 5)], ONE * [59, -59], 'the closures')
    call check_close(48 * [d%left_weights, d%right_weights], ONE * [17, 59, 43, 49, 49, 43, 59, 17], 'the weights')
    call op%free()

    call fsbp_operator_new_equispaced(fsbp_polynomials(2), ZERO, ONE, op, &
                                      fsbp_options(size=30, half_width=2, boundary_block=FSBP_AUTO_BLOCK))
    call op%report(FSBP_REPORT_BOUNDARY_BLOCK, block)
    call check(nint(block) == 8, 'the chosen block')
    call op%free()

    call fsbp_operator_new(fsbp_polynomials(2), ZERO, 11 * ONE, op, options)
    call op%nodes(x)
    call op%stencil(FSBP_MATRIX_D, d)
    call check_close([dot_product(d%left(1, :), x(:6)**2 + x(:6))], [ONE], 'the closure on placed nodes')
    call op%free()

    call fsbp_operator_new(fsbp_polynomials(2), ZERO, ONE, op)
    call op%stencil(FSBP_MATRIX_D, d, stat, errmsg)
    call check(stat == FSBP_ERR_INFEASIBLE .and. index(errmsg, 'not one stencil') > 0, 'a dense operator')
    call check(.not. allocated(d%interior), 'no result after a failure')
    call op%free()
  end subroutine classical_and_placed

  subroutine second_derivative_with_coefficient()
    type(fsbp_options) :: options
    type(fsbp_operator) :: op, doubled
    type(fsbp_stencil) :: d2
    integer :: stat
    character(300) :: errmsg

    options%half_width = 2
    options%boundary_block = 4
    options%size = 20
    call fsbp_operator_new_equispaced(fsbp_polynomials(2), ZERO, 19 * ONE, op, options)
    call fsbp_operator_new_with_coefficient(op, spread(2 * ONE, 1, 20), doubled)
    call doubled%stencil(FSBP_MATRIX_D2_NARROW, d2)
    call check_close(d2%interior, ONE * [-1, 16, -30, 16, -1] / 6, 'the narrow stencil')
    call doubled%free()
    call fsbp_operator_new_with_coefficient(op, spread(-ONE, 1, 20), doubled, stat, errmsg)
    call check(stat == FSBP_ERR_ARGUMENT .and. index(errmsg, 'node 1 of 20') > 0, 'a negative coefficient')
    call op%free()
  end subroutine second_derivative_with_coefficient
end program stencil_test
