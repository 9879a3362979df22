//! The remedy of the latest failure, as numbers.

use libc::{c_double, c_int};

use super::constants::remedy_part;
use super::status::{FSBP_ERR_ARGUMENT, FSBP_OK, latest_remedy};

/// Writes to *value the part `key`, one of FSBP_REMEDY_*, of the remedy for this thread's latest failure. The failed
/// call has been repeated with all parts of the remedy set in its options, and succeeded. A part that is 0 stays as it
/// was, and all are 0 if no remedy was found. An unknown key or a NULL value is FSBP_ERR_ARGUMENT. This call never
/// counts as a failure itself, so it changes neither the remedy nor fsbp_last_error.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fsbp_last_remedy(key: c_int, value: *mut c_double) -> c_int {
    match remedy_part(&latest_remedy(), key) {
        Some(part) if !value.is_null() => {
            // SAFETY: the caller vouches for a pointer that is not NULL.
            unsafe { value.write_unaligned(part) };
            FSBP_OK
        }
        _ => FSBP_ERR_ARGUMENT,
    }
}
