//! The one boundary between C and Rust: it holds the floating-point environment, catches panics silently, and
//! turns an error into a status and a message.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use libc::{c_int, c_void};

use super::status::{FSBP_OK, record};
use crate::error::{Result, catching_out_of_memory, error};

/// cbindgen:ignore
mod shim {
    use libc::c_void;

    unsafe extern "C" {
        pub fn fsbp_private_with_default_environment(body: extern "C" fn(*mut c_void), data: *mut c_void);
        pub safe fn fsbp_private_reset_environment();
    }
}

thread_local! {
    static IS_GUARDED: Cell<bool> = const { Cell::new(false) };
}

/// Runs the body of an exported function and returns its status.
pub(super) fn guard(body: impl FnOnce() -> Result<()>) -> c_int {
    let (mut body, mut status) = (Some(body), FSBP_OK);
    with_default_environment(&mut || {
        let was_guarded = IS_GUARDED.replace(true);
        let outcome = panic::catch_unwind(AssertUnwindSafe(|| {
            silence_panics();
            catching_out_of_memory(|| body.take().map_or(Ok(()), |body| body()))
        }));
        IS_GUARDED.set(was_guarded);
        let outcome = outcome.unwrap_or_else(|payload| {
            let text = payload.downcast_ref::<String>().map(String::as_str).or(payload.downcast_ref::<&str>().copied());
            Err(error!(Internal, "a fault in libfsbp ({}); please report it with the input", text.unwrap_or("panic")))
        });
        status = outcome.map_or_else(|failure| record(&failure), |()| FSBP_OK);
    });
    status
}

/// Runs a callback of the caller's, which may leave traps on or another rounding mode, and returns its code.
pub(super) fn call_back(callback: impl FnOnce() -> c_int) -> c_int {
    let code = callback();
    shim::fsbp_private_reset_environment();
    code
}

fn with_default_environment(mut body: &mut dyn FnMut()) {
    extern "C" fn run(data: *mut c_void) {
        // SAFETY: `data` is the pointer made below, and outlives this call.
        unsafe { (*data.cast::<&mut dyn FnMut()>())() }
    }
    // SAFETY: the C function only passes its argument on.
    unsafe { shim::fsbp_private_with_default_environment(run, (&raw mut body).cast()) }
}

/// Panics outside the guard, as in a Rust program that links this library, still reach the hook that was there.
fn silence_panics() {
    static INSTALLED: Once = Once::new();
    INSTALLED.call_once(|| {
        let earlier = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if !IS_GUARDED.get() {
                earlier(info);
            }
        }));
    });
}

#[cfg(test)]
mod tests {
    use std::ffi::CStr;

    use super::super::status::{FSBP_ERR_INTERNAL, FSBP_ERR_MEMORY, fsbp_last_error};
    use super::guard;

    fn last_error() -> String {
        unsafe { CStr::from_ptr(fsbp_last_error()) }.to_string_lossy().into_owned()
    }

    #[test]
    fn a_panic_becomes_a_status_and_a_message() {
        assert_eq!(guard(|| panic!("index {} too large", 7)), FSBP_ERR_INTERNAL);
        assert!(last_error().contains("index 7 too large"));
    }

    #[test]
    fn a_failed_allocation_becomes_a_status() {
        let allocate = || {
            crate::error::require_free(1 << 61);
            Ok(())
        };
        assert_eq!(guard(allocate), FSBP_ERR_MEMORY);
        assert!(last_error().contains("could not allocate"));
    }
}
