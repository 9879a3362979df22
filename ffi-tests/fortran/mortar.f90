! Mortars, against trapezoids on [0, 1] split at 1/4.
program mortar
  use support
  implicit none
  type(fsbp_operator) :: parent, children(2)
  real(dp), allocatable :: up(:, :), down(:, :)
  character(300) :: text
  integer :: stat

  call fsbp_operator_new(fsbp_polynomials(1), ZERO, ONE, parent)
  call fsbp_operator_new(fsbp_polynomials(1), ZERO, ONE / 4, children(1))
  call fsbp_operator_new(fsbp_polynomials(1), ONE / 4, ONE, children(2))
  call parent%mortar(children, up, down)
  call check(all(shape(up) == [4, 2]) .and. all(shape(down) == [2, 4]), 'the shapes')
  call check_close([up], [4, 3, 3, 0, 0, 1, 1, 4] * ONE / 4, 'up')
  call check_close([down], [4, 0, 3, 1, 9, 3, 0, 12] * ONE / 16, 'down')

  call parent%mortar(children(2:1:-1), up, down, stat, text)
  call check(stat == FSBP_ERR_ARGUMENT .and. index(text, 'left to right') > 0, 'children in the wrong order')
  call check(.not. (allocated(up) .or. allocated(down)), 'no result after a failure')
  call parent%mortar(children(1:0), up, down, stat, text)
  call check(stat == FSBP_ERR_ARGUMENT .and. index(text, '`count` is 0') > 0, 'no children')

  call parent%free()
  call fsbp_operator_new(fsbp_polynomials(2), ZERO, ONE, parent)
  call parent%mortar(children, up, down, stat, text)
  call check(stat == FSBP_ERR_INFEASIBLE .and. index(text, 'extra_integrands') > 0, 'weights that disagree')
  call check(.not. (allocated(up) .or. allocated(down)), 'no result after a refusal')

  call children(2)%free()
  call parent%mortar(children, up, down, stat, text)
  call check(stat == FSBP_ERR_ARGUMENT .and. index(text, '`children(2)`') > 0, 'a freed child')
  call parent%free()
  call children%free()
  call check_all_freed()
end program mortar
