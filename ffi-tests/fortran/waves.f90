! What a wave solver uses: a spectrum, a least end weight, sources, receivers and sparse mortars.
program waves
  use support
  implicit none
  character(300) :: text
  integer :: stat

  call spectrum()
  call end_weight()
  call points()
  call check_all_freed()

contains

  real(dp) function error_on_the_wave(options)
    type(fsbp_options), intent(in) :: options
    real(dp), allocatable :: x(:), w(:), d(:, :)
    call fsbp_build(fsbp_polynomials(2), ZERO, ONE, x, w, d, options)
    error_on_the_wave = maxval(abs(matmul(d, sin(5 * x)) - 5 * cos(5 * x)))
  end function error_on_the_wave

  subroutine check_refused(options, status, words)
    type(fsbp_options), intent(in) :: options
    integer, intent(in) :: status
    character(*), intent(in) :: words
    real(dp), allocatable :: x(:), w(:), d(:, :)
    call fsbp_build(fsbp_polynomials(2), ZERO, ONE, x, w, d, options, stat, text)
    call check(stat == status .and. index(text, words) > 0 .and. .not. allocated(x), words)
  end subroutine check_refused

  subroutine spectrum()
    type(fsbp_options) :: options
    real(dp) :: plain
    options%size = 7
    plain = error_on_the_wave(options)
    options%wavenumbers = [4, 5, 6] * ONE
    call check_refused(options, FSBP_ERR_ARGUMENT, 'amplitudes')
    options%amplitudes = [0, 1] * ONE
    call check_refused(options, FSBP_ERR_ARGUMENT, 'amplitudes')
    options%amplitudes = [0, -1, 0] * ONE
    call check_refused(options, FSBP_ERR_ARGUMENT, 'amplitude 2 of 3')
    options%amplitudes = [0, 1, 0] * ONE
    call check(error_on_the_wave(options) < plain / 3, 'the gain from a spectrum')
    deallocate (options%wavenumbers)
    call check_refused(options, FSBP_ERR_ARGUMENT, 'amplitudes')
  end subroutine spectrum

  ! Three nodes hold quadratics only with Simpson's weights.
  subroutine end_weight()
    type(fsbp_options) :: options
    real(dp), allocatable :: x(:), w(:), d(:, :)
    options%size = 3
    options%min_end_weight = ONE / 5
    call check_refused(options, FSBP_ERR_INFEASIBLE, 'end weight')
    call fsbp_last_remedy(FSBP_REMEDY_MIN_END_WEIGHT, options%min_end_weight)
    call check(options%min_end_weight > 0.15_dp, 'the end weight that works')
    call fsbp_build(fsbp_polynomials(2), ZERO, ONE, x, w, d, options)
    call check_close(w, [1, 4, 1] * ONE / 6, 'the weights')
  end subroutine end_weight

  function times(matrix, values)
    type(fsbp_csr), intent(in) :: matrix
    real(dp), intent(in) :: values(:)
    real(dp) :: times(size(matrix%row_starts) - 1)
    integer :: i, first, last
    do i = 1, size(times)
      first = matrix%row_starts(i)
      last = matrix%row_starts(i + 1) - 1
      times(i) = dot_product(matrix%values(first:last), values(matrix%columns(first:last)))
    end do
  end function times

  ! The second-order operator on [0, 20].
  subroutine points()
    type(fsbp_operator) :: op, finer(1)
    type(fsbp_csr) :: rows, up, down
    real(dp), allocatable :: source(:), x(:), y(:)
    call fsbp_operator_new_equispaced(fsbp_polynomials(1), ZERO, 20 * ONE, op, &
                                      fsbp_options(size=21, half_width=1, boundary_block=1))
    call fsbp_operator_new_equispaced(fsbp_polynomials(1), ZERO, 20 * ONE, finer(1), &
                                      fsbp_options(size=31, half_width=1, boundary_block=1))
    call op%point_source(10.25_dp, source)
    call check_close(source(9:14), [0, 3, 7, 5, 1, 0] * ONE / 16, 'a source')
    call op%point_source_derivative(10.25_dp, source)
    call check_close(source(9:14), [0, -1, -1, 1, 1, 0] * ONE / 4, 'its derivative')
    call op%point_source(21 * ONE, source, stat, text)
    call check(stat == FSBP_ERR_ARGUMENT .and. .not. allocated(source), 'a source outside')

    call op%interpolation_csr([7.25_dp, 3 * ONE], rows, index_base=0)
    call check(all(rows%row_starts == [0, 2, 3]) .and. all(rows%columns == [7, 8, 3]), 'the places of receivers')
    call check_close(rows%values, [3, 1, 4] * ONE / 4, 'receivers')
    call op%interpolation_csr([-ONE], rows, stat=stat, errmsg=text)
    call check(index(text, 'point 1 of 1') > 0 .and. .not. allocated(rows%values), 'a receiver outside')

    call op%nodes(x)
    call finer(1)%nodes(y)
    call op%mortar_csr(finer, up, down)
    call check_close(times(up, x), y, 'up on x')
    call check_close(times(down, 0 * y + 1), 0 * x + 1, 'down on 1')
    call op%mortar_csr(finer, up, down, 2, stat, text)
    call check(index(text, 'index_base') > 0 .and. .not. (allocated(up%values) .or. allocated(down%columns)), 'a base')
    call op%free()
    call finer%free()
  end subroutine points

end program waves
