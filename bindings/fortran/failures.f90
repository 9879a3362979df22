  ! ---- Texts and failures ----

  ! These give the next two results their lengths. gfortran keeps a deferred length in a variable that threads share.
  pure recursive integer function version_length()
    character(TEXT_LENGTH) :: text
    call lib_version(text, TEXT_LENGTH)
    version_length = len_trim(text)
  end function version_length

  pure recursive integer function name_length(stat)
    integer, intent(in) :: stat
    character(TEXT_LENGTH) :: text
    call lib_status_name(int(stat, i8), text, TEXT_LENGTH)
    name_length = len_trim(text)
  end function name_length

  ! The version of the linked library, as "major.minor.patch".
  recursive function fsbp_version() result(version)
    character(version_length()) :: version
    call lib_version(version, len(version, c_int))
  end function fsbp_version

  ! A status's name, such as "FSBP_ERR_ARGUMENT".
  recursive function fsbp_status_name(stat) result(name)
    integer, intent(in) :: stat
    character(name_length(stat)) :: name
    call lib_status_name(int(stat, i8), name, len(name, c_int))
  end function fsbp_status_name

  ! The part `key`, FSBP_REMEDY_*, of the remedy for this thread's latest failure, or 0 if that option stays as it was.
  ! Reading it leaves the remedy in place, even if the key is unknown.
  recursive subroutine fsbp_last_remedy(key, value, stat, errmsg)
    integer, intent(in) :: key
    real(dp), intent(out) :: value
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    integer(i8) :: ierr
    value = 0
    call lib_last_remedy(int(key, i8), value, ierr)
    call finish(merge(0_i8, UNKNOWN_PART, ierr == 0), stat, errmsg)
  end subroutine fsbp_last_remedy

  ! The library does not see this module's own failures, and would go on giving the remedy of an earlier one. Asking
  ! it for the dimension of no basis makes its latest failure one that has none.
  recursive subroutine forget_remedy()
    integer(i8) :: n, ierr
    n = 0
    call lib_basis_dim(0_i8, n, ierr)
  end subroutine forget_remedy

  recursive subroutine finish(ierr, stat, errmsg)
    integer(i8), intent(in) :: ierr
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    character(TEXT_LENGTH) :: text
    integer :: status
    if (present(stat)) stat = FSBP_OK
    select case (ierr)
    case (0)
      return
    case (NO_MEMORY)
      status = FSBP_ERR_MEMORY
      text = 'could not allocate the result; free some memory, or read a large operator with csr or band'
    case (EMPTY_BASIS)
      status = FSBP_ERR_ARGUMENT
      text = 'a basis has not been given a value; assign it fsbp_basis(...) or a built-in basis'
    case (NO_SECOND_DERIVATIVE)
      status = FSBP_ERR_ARGUMENT
      text = 'd2 needs operators that were built for it; set second_derivative in the options'
    case (UNKNOWN_PART)
      status = FSBP_ERR_ARGUMENT
      text = '`key` is not a known constant; give one of FSBP_REMEDY_*'
    case (UNEVEN_TABLE)
      status = FSBP_ERR_ARGUMENT
      text = 'the wavenumbers and the amplitudes of the options differ in number; give as many'
    case default
      status = int(ierr)
      call lib_last_error(text, TEXT_LENGTH)
    end select
    if (ierr < 0 .and. ierr /= UNKNOWN_PART) call forget_remedy()
    if (present(errmsg)) errmsg = text
    if (present(stat)) then
      stat = status
    else
      write (error_unit, '(4a)') 'libfsbp: ', fsbp_status_name(status), ': ', trim(text)
      flush (error_unit)
      error stop 1
    end if
  end subroutine finish

  ! Allocates a vector, unless something has failed already.
  recursive subroutine reserve_vector(vector, length, ierr)
    real(dp), allocatable, intent(out) :: vector(:)
    integer(i8), intent(in) :: length
    integer(i8), intent(inout) :: ierr
    integer :: failed
    if (ierr /= 0) return
    allocate (vector(length), stat=failed)
    if (failed /= 0) ierr = NO_MEMORY
  end subroutine reserve_vector

  recursive subroutine reserve_matrix(matrix, rows, columns, ierr)
    real(dp), allocatable, intent(out) :: matrix(:, :)
    integer(i8), intent(in) :: rows, columns
    integer(i8), intent(inout) :: ierr
    integer :: failed
    if (ierr /= 0) return
    allocate (matrix(rows, columns), stat=failed)
    if (failed /= 0) ierr = NO_MEMORY
  end subroutine reserve_matrix
