  ! ---- Rules ----

  ! The nodes and weights of the rule of fsbp_rule_new.
  recursive subroutine fsbp_build_rule(basis, a, b, x, w, options, stat, errmsg)
    type(fsbp_basis), intent(in) :: basis
    real(dp), intent(in) :: a, b
    real(dp), allocatable, intent(out) :: x(:), w(:)
    type(fsbp_options), intent(in), optional :: options
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    integer(i8) :: handle, ierr, ignored
    call construct(lib_rule_new, basis, a, b, options, handle, ierr)
    call read_vector(lib_rule_size, lib_rule_nodes, handle, x, ierr)
    call read_vector(lib_rule_size, lib_rule_weights, handle, w, ierr)
    call lib_rule_free(handle, ignored)
    if (ierr /= 0 .and. allocated(x)) deallocate (x)
    call finish(ierr, stat, errmsg)
  end subroutine fsbp_build_rule

  ! The rule on [a, b] that integrates every function of the basis, with the fewest nodes found.
  recursive subroutine fsbp_rule_new(basis, a, b, rule, options, stat, errmsg)
    type(fsbp_basis), intent(in) :: basis
    real(dp), intent(in) :: a, b
    type(fsbp_rule), intent(out) :: rule
    type(fsbp_options), intent(in), optional :: options
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    integer(i8) :: ierr
    call construct(lib_rule_new, basis, a, b, options, rule%handle, ierr)
    call finish(ierr, stat, errmsg)
  end subroutine fsbp_rule_new

  ! The number of nodes; 0 if it has not been built or has been freed.
  pure recursive integer function rule_size(self)
    class(fsbp_rule), intent(in) :: self
    integer(i8) :: n, ignored
    n = 0
    call lib_rule_size(self%handle, n, ignored)
    rule_size = int(n)
  end function rule_size

  recursive subroutine rule_nodes(self, x, stat, errmsg)
    class(fsbp_rule), intent(in) :: self
    real(dp), allocatable, intent(out) :: x(:)
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    integer(i8) :: ierr
    ierr = 0
    call read_vector(lib_rule_size, lib_rule_nodes, self%handle, x, ierr)
    call finish(ierr, stat, errmsg)
  end subroutine rule_nodes

  recursive subroutine rule_weights(self, w, stat, errmsg)
    class(fsbp_rule), intent(in) :: self
    real(dp), allocatable, intent(out) :: w(:)
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    integer(i8) :: ierr
    ierr = 0
    call read_vector(lib_rule_size, lib_rule_weights, self%handle, w, ierr)
    call finish(ierr, stat, errmsg)
  end subroutine rule_weights

  ! The figure for a key, FSBP_REPORT_*.
  recursive subroutine rule_report(self, key, value, stat, errmsg)
    class(fsbp_rule), intent(in) :: self
    integer, intent(in) :: key
    real(dp), intent(out) :: value
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    integer(i8) :: ierr
    call lib_rule_report(self%handle, int(key, i8), value, ierr)
    call finish(ierr, stat, errmsg)
  end subroutine rule_report

  impure elemental subroutine rule_free(self)
    class(fsbp_rule), intent(inout) :: self
    integer(i8) :: ignored
    call lib_rule_free(self%handle, ignored)
    self%handle = 0
  end subroutine rule_free
