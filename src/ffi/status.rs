//! Statuses, the latest failure, and the version.

use std::fmt::Display;
use std::io::Write;
use std::ptr::dangling_mut;

use libc::{c_char, c_int};

use crate::error::ErrorKind;
use crate::remedy::Remedy;
use crate::runtime::PerThread;

/// Defines each status, its name and the failure that it stands for. The rows have the form of those in `constants`.
macro_rules! statuses {
    ($($(#[$comment:meta])+ $name:ident = $value:literal => $failure:pat,)+) => {
        $($(#[$comment])+ pub const $name: c_int = $value;)+

        fn status_of(failure: Option<ErrorKind>) -> c_int {
            match failure {
                $($failure => $name,)+
            }
        }

        /// The name, with the NUL that C needs.
        fn name_of(status: c_int) -> &'static str {
            match status {
                $($name => concat!(stringify!($name), "\0"),)+
                _ => "unknown status\0",
            }
        }
    };
}

statuses! {
    /// Status: success.
    FSBP_OK = 0 => None,
    /// Status: NULL, a >= b, a short buffer, an unknown constant or an unsorted grid.
    FSBP_ERR_ARGUMENT = 1 => Some(ErrorKind::Argument),
    /// Status: a callback returned non-zero.
    FSBP_ERR_CALLBACK = 2 => Some(ErrorKind::Callback),
    /// Status: NaN or infinity where a value is needed, or an entry that the callback left unset.
    FSBP_ERR_NOT_FINITE = 3 => Some(ErrorKind::NotFinite),
    /// Status: df is not the derivative of f.
    FSBP_ERR_DERIVATIVE = 4 => Some(ErrorKind::Derivative),
    /// Status: a function has a jump, or noise above the tolerance.
    FSBP_ERR_UNRESOLVED = 5 => Some(ErrorKind::Unresolved),
    /// Status: no operator or rule was found on this grid, in this band or of this size.
    FSBP_ERR_INFEASIBLE = 6 => Some(ErrorKind::Infeasible),
    /// Status: the search ended without a result that passes the final check.
    FSBP_ERR_NOT_CONVERGED = 7 => Some(ErrorKind::NotConverged),
    /// Status: the problem is past one of the library's limits.
    FSBP_ERR_LIMIT = 8 => Some(ErrorKind::Limit),
    /// Status: an allocation failed.
    FSBP_ERR_MEMORY = 9 => Some(ErrorKind::Memory),
    /// Status: a fault in the library.
    FSBP_ERR_INTERNAL = 10 => Some(ErrorKind::Internal),
}

/// Room for the longest message, that of a mortar. The Fortran module's TEXT_LENGTH is the same.
const MESSAGE_BYTES: usize = 768;

/// cbindgen:ignore
#[repr(C)]
struct LatestFailure {
    /// First, so that the block's address is that of the text.
    message: [u8; MESSAGE_BYTES],
    remedy: Remedy,
}

/// Keeps a failure for this thread, and returns its status. Without room for the text, the failure is that.
pub(super) fn record(kind: ErrorKind, text: impl Display, remedy: Option<Remedy>) -> c_int {
    let mut message = [0; MESSAGE_BYTES];
    // This allocates nothing, and fails only by cutting the text short.
    _ = write!(&mut message[..MESSAGE_BYTES - 1], "{text}");
    let Some(block) = message_block() else {
        // SAFETY: the variable is only compared with NULL.
        unsafe { PerThread::IsMessageLost.set(dangling_mut()) };
        return FSBP_ERR_MEMORY;
    };
    // SAFETY: the block has that size, and only this thread writes to it.
    unsafe { block.write(LatestFailure { message, remedy: remedy.unwrap_or_default() }) };
    status_of(Some(kind))
}

/// This thread's, which is allocated at its first failure.
fn message_block() -> Option<*mut LatestFailure> {
    let mut block = PerThread::Message.get();
    if block.is_null() {
        // SAFETY: the variable takes a block from malloc, and one that it did not take is still ours to free.
        unsafe {
            block = libc::malloc(size_of::<LatestFailure>());
            if block.is_null() || !PerThread::Message.set(block) {
                libc::free(block);
                return None;
            }
        }
    }
    Some(block.cast())
}

/// The remedy of this thread's latest failure, which has no parts if there is none.
pub(super) fn latest_remedy() -> Remedy {
    // SAFETY: the variable is NULL or the block that `record` has filled, and only this thread writes to it.
    unsafe { PerThread::Message.get().cast::<LatestFailure>().as_ref() }.map_or_else(Remedy::default, |it| it.remedy)
}

/// The text of this thread's latest failure: the cause, the place, and what to change.
/// It is "" before any failure, and stays valid until the thread's next one. Do not free it.
#[unsafe(no_mangle)]
pub extern "C" fn fsbp_last_error() -> *const c_char {
    match PerThread::Message.get() {
        block if !block.is_null() => block.cast(),
        _ if PerThread::IsMessageLost.get().is_null() => c"".as_ptr(),
        _ => c"could not allocate even the text of a failure; free some memory".as_ptr(),
    }
}

/// A status's name, such as "FSBP_ERR_ARGUMENT", or "unknown status". Do not free it.
#[unsafe(no_mangle)]
pub extern "C" fn fsbp_status_name(status: c_int) -> *const c_char {
    name_of(status).as_ptr().cast()
}

/// The version of the linked library, as "major.minor.patch". Do not free it.
#[unsafe(no_mangle)]
pub extern "C" fn fsbp_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}
