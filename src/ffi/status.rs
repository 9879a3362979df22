//! Statuses, the last error's text, and the version.

use std::cell::Cell;

use libc::{c_char, c_int};

use crate::error::{Error, ErrorKind};

/// Status: success.
pub const FSBP_OK: c_int = 0;
/// Status: NULL, a >= b, a short buffer, an unknown constant or an unsorted grid.
pub const FSBP_ERR_ARGUMENT: c_int = 1;
/// Status: a callback returned non-zero.
pub const FSBP_ERR_CALLBACK: c_int = 2;
/// Status: NaN or infinity where a value is needed, or an entry that the callback left unset.
pub const FSBP_ERR_NOT_FINITE: c_int = 3;
/// Status: df is not the derivative of f.
pub const FSBP_ERR_DERIVATIVE: c_int = 4;
/// Status: a function has a jump, or noise above the tolerance.
pub const FSBP_ERR_UNRESOLVED: c_int = 5;
/// Status: no operator or rule was found on this grid, in this band or of this size.
pub const FSBP_ERR_INFEASIBLE: c_int = 6;
/// Status: the search ended without a result that passes the final check.
pub const FSBP_ERR_NOT_CONVERGED: c_int = 7;
/// Status: the problem is past one of the library's limits.
pub const FSBP_ERR_LIMIT: c_int = 8;
/// Status: an allocation failed.
pub const FSBP_ERR_MEMORY: c_int = 9;
/// Status: a fault in the library.
pub const FSBP_ERR_INTERNAL: c_int = 10;

const MESSAGE_BYTES: usize = 768;

thread_local! {
    // A plain array needs no destructor, which could outlive an unloaded library.
    static MESSAGE: Cell<[u8; MESSAGE_BYTES]> = const { Cell::new([0; MESSAGE_BYTES]) };
}

/// Keeps a failure's text for this thread, and returns its status.
pub(super) fn record(failure: &Error) -> c_int {
    let mut message = [0; MESSAGE_BYTES];
    message[..MESSAGE_BYTES - 1].iter_mut().zip(failure.to_string().bytes()).for_each(|(slot, byte)| *slot = byte);
    MESSAGE.set(message);
    match failure.kind() {
        ErrorKind::Argument => FSBP_ERR_ARGUMENT,
        ErrorKind::Callback => FSBP_ERR_CALLBACK,
        ErrorKind::NotFinite => FSBP_ERR_NOT_FINITE,
        ErrorKind::Derivative => FSBP_ERR_DERIVATIVE,
        ErrorKind::Unresolved => FSBP_ERR_UNRESOLVED,
        ErrorKind::Infeasible => FSBP_ERR_INFEASIBLE,
        ErrorKind::NotConverged => FSBP_ERR_NOT_CONVERGED,
        ErrorKind::Limit => FSBP_ERR_LIMIT,
        ErrorKind::Memory => FSBP_ERR_MEMORY,
        ErrorKind::Internal => FSBP_ERR_INTERNAL,
    }
}

/// The text of this thread's latest failure: the cause, the place, and what to change.
/// It is "" before any failure, and stays valid until the thread's next one. Do not free it.
#[unsafe(no_mangle)]
pub extern "C" fn fsbp_last_error() -> *const c_char {
    MESSAGE.with(|message| message.as_ptr().cast_const().cast())
}

/// A status's name, such as "FSBP_ERR_ARGUMENT", or "unknown status". Do not free it.
#[unsafe(no_mangle)]
pub extern "C" fn fsbp_status_name(status: c_int) -> *const c_char {
    let name = match status {
        FSBP_OK => c"FSBP_OK",
        FSBP_ERR_ARGUMENT => c"FSBP_ERR_ARGUMENT",
        FSBP_ERR_CALLBACK => c"FSBP_ERR_CALLBACK",
        FSBP_ERR_NOT_FINITE => c"FSBP_ERR_NOT_FINITE",
        FSBP_ERR_DERIVATIVE => c"FSBP_ERR_DERIVATIVE",
        FSBP_ERR_UNRESOLVED => c"FSBP_ERR_UNRESOLVED",
        FSBP_ERR_INFEASIBLE => c"FSBP_ERR_INFEASIBLE",
        FSBP_ERR_NOT_CONVERGED => c"FSBP_ERR_NOT_CONVERGED",
        FSBP_ERR_LIMIT => c"FSBP_ERR_LIMIT",
        FSBP_ERR_MEMORY => c"FSBP_ERR_MEMORY",
        FSBP_ERR_INTERNAL => c"FSBP_ERR_INTERNAL",
        _ => c"unknown status",
    };
    name.as_ptr()
}

/// The version of the linked library, as "major.minor.patch". Do not free it.
#[unsafe(no_mangle)]
pub extern "C" fn fsbp_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}
