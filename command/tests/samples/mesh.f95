! A mesh of 2 elements of 2 nodes on [0.0, 3.0].
! Written in format version 1 by
! fsbp mesh '1, x' --edges '0, 1, 3'
module mine_tables
  implicit none

  integer, parameter :: mine_elements = 2
  integer, parameter :: mine_size = 2

  double precision, parameter :: mine_interval(2) = (/ &
    0.0d0, 3.0d0/)

  double precision, parameter :: mine_edges(3) = (/ &
    0.0d0, 1.0d0, 3.0d0/)

  double precision, parameter :: mine_spectral_radius(mine_elements) = (/ &
    2.0000000000000004d0, 1.0d0/)

  double precision, parameter :: mine_nodes(mine_size, mine_elements) = reshape((/ &
    0.0d0, 1.0d0, 1.0d0, 3.0d0/), &
    (/2, 2/))

  double precision, parameter :: mine_weights(mine_size, mine_elements) = reshape((/ &
    0.5d0, 0.5d0, 1.0d0, 1.0d0/), &
    (/2, 2/))

  double precision, parameter :: mine_boundary_left(mine_size, mine_elements) = reshape((/ &
    1.0d0, 0.0d0, 1.0d0, 0.0d0/), &
    (/2, 2/))

  double precision, parameter :: mine_boundary_right(mine_size, mine_elements) = reshape((/ &
    0.0d0, 1.0d0, 0.0d0, 1.0d0/), &
    (/2, 2/))

  double precision, parameter :: mine_d(mine_size, mine_size, mine_elements) = reshape((/ &
    -1.0d0, 1.0d0, -1.0d0, 1.0d0, &
    -0.5d0, 0.5d0, -0.5d0, 0.5d0/), &
    (/2, 2, 2/), order=(/2, 1, 3/))
end module mine_tables
