! An operator of 6 nodes on [0.0, 5.0].
! Written in format version 1 by
! fsbp operator '1, x' --on 0 5 --size 6 --equispaced --band 1 1
! --matrix M --coefficient '1 + x'
module sbp_tables
  implicit none

  integer, parameter :: sbp_size = 6
  integer, parameter :: sbp_d_half_width = 1
  integer, parameter :: sbp_d_closure_rows = 1
  integer, parameter :: sbp_d_closure_columns = 2
  integer, parameter :: sbp_m_nonzeros = 16

  double precision, parameter :: sbp_interval(2) = (/ &
    0.0d0, 5.0d0/)

  double precision, parameter :: sbp_spectral_radius = 0.967586927154872d0

  double precision, parameter :: sbp_nodes(sbp_size) = (/ &
    0.0d0, 1.0d0, 2.0d0, 3.0d0, &
    4.0d0, 5.0d0/)

  double precision, parameter :: sbp_weights(sbp_size) = (/ &
    0.5d0, 1.0d0, 1.0d0, 1.0d0, &
    1.0d0, 0.5d0/)

  double precision, parameter :: sbp_d_interior(-sbp_d_half_width:sbp_d_half_width) = (/ &
    -0.5d0, 0.0d0, 0.5d0/)

  double precision, parameter :: sbp_d_left(sbp_d_closure_rows, sbp_d_closure_columns) = reshape((/ &
    -1.0d0, 1.0d0/), &
    (/1, 2/), order=(/2, 1/))

  double precision, parameter :: sbp_d_right(sbp_d_closure_rows, sbp_d_closure_columns) = reshape((/ &
    -1.0d0, 1.0d0/), &
    (/1, 2/), order=(/2, 1/))

  integer, parameter :: sbp_m_row_starts(7) = (/ &
    1, 3, 6, 9, &
    12, 15, 17/)

  integer, parameter :: sbp_m_columns(sbp_m_nonzeros) = (/ &
    1, 2, 1, 2, &
    3, 2, 3, 4, &
    3, 4, 5, 4, &
    5, 6, 5, 6/)

  double precision, parameter :: sbp_m_values(sbp_m_nonzeros) = (/ &
    1.5d0, -1.5d0, -1.5d0, 4.0d0, &
    -2.5d0, -2.5d0, 6.0d0, -3.5d0, &
    -3.5d0, 8.0d0, -4.5d0, -4.5d0, &
    10.0d0, -5.5d0, -5.5d0, 5.5d0/)
end module sbp_tables
