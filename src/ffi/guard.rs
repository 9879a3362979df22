//! The one boundary between C and Rust: it holds the floating-point environment, catches panics silently, and
//! turns an error into a status and a message.

use std::panic::{self, AssertUnwindSafe, PanicHookInfo};
use std::ptr::dangling_mut;
use std::sync::atomic::{AtomicBool, Ordering};

use libc::{c_int, c_void};
use once_cell::race::OnceBox;

use super::status::{FSBP_OK, record};
use crate::error::{ErrorKind, Result};
use crate::memory::{boxed, catching_out_of_memory, out_of_memory};
use crate::runtime::{PerThread, outside_catch};

/// cbindgen:ignore
mod shim {
    use libc::c_void;

    unsafe extern "C" {
        pub fn fsbp_private_with_default_environment(body: extern "C" fn(*mut c_void), data: *mut c_void);
        pub safe fn fsbp_private_reset_environment();
    }
}

type Hook = Box<dyn Fn(&PanicHookInfo) + Send + Sync>;

/// Runs the body of an exported function and returns its status.
pub(super) fn guard(body: impl FnOnce() -> Result<()>) -> c_int {
    let (mut body, mut status) = (Some(body), FSBP_OK);
    with_default_environment(&mut || {
        let was_guarded = PerThread::IsGuarded.get();
        // SAFETY: the variable is only compared with NULL.
        let is_guarded = unsafe { PerThread::IsGuarded.set(dangling_mut()) };
        let outcome = panic::catch_unwind(AssertUnwindSafe(|| {
            catching_out_of_memory(|| {
                if !is_guarded {
                    out_of_memory(size_of_val(&was_guarded));
                }
                silence_panics();
                body.take().map_or(Ok(()), |body| body())
            })
        }));
        // SAFETY: as above.
        unsafe { PerThread::IsGuarded.set(was_guarded) };
        status = match outcome {
            Ok(Ok(())) => FSBP_OK,
            Ok(Err(failure)) => record(failure.kind(), &failure, failure.remedy()),
            Err(payload) => {
                let text = payload.downcast_ref::<String>().map(String::as_str);
                let text = text.or(payload.downcast_ref::<&str>().copied()).unwrap_or("panic");
                record(
                    ErrorKind::Internal,
                    format_args!("a fault in libfsbp ({text}); please report it with the input"),
                    None,
                )
            }
        };
    });
    status
}

/// Runs a callback of the caller's, which may leave traps on or another rounding mode, and returns its code.
pub(super) fn call_back(callback: impl FnOnce() -> c_int) -> c_int {
    let code = outside_catch(callback);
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
    // No thread waits for another, so a child of fork cannot hang here. A thread that is unwinding may not touch the
    // hook, and leaves it to a later call.
    static IS_CLAIMED: AtomicBool = AtomicBool::new(false);
    static EARLIER: OnceBox<Hook> = OnceBox::new();
    if IS_CLAIMED.load(Ordering::Relaxed) || std::thread::panicking() {
        return;
    }
    // Allocated first, so that a failure leaves the hook as it was.
    let mut earlier: Box<Hook> = boxed(boxed(|_: &PanicHookInfo| ()));
    if !IS_CLAIMED.swap(true, Ordering::Relaxed) {
        *earlier = panic::take_hook();
        _ = EARLIER.set(earlier);
        panic::set_hook(boxed(|info: &PanicHookInfo| {
            if let Some(earlier) = EARLIER.get().filter(|_| PerThread::IsGuarded.get().is_null()) {
                earlier(info);
            }
        }));
    }
}

#[cfg(test)]
mod tests {
    use std::ffi::CStr;
    use std::panic::{AssertUnwindSafe, catch_unwind};
    use std::process::Command;

    use super::super::status::{FSBP_ERR_INTERNAL, FSBP_ERR_MEMORY, FSBP_OK, fsbp_last_error};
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
    fn the_first_call_may_come_from_a_thread_that_is_unwinding() {
        // It runs again alone, so that no other test has made the first call.
        if !std::env::args().any(|argument| argument == "--exact") {
            let name = std::thread::current().name().unwrap().to_owned();
            let alone = Command::new(std::env::current_exe().unwrap()).args(["--exact", &name]).output().unwrap();
            return assert!(String::from_utf8_lossy(&alone.stdout).contains("1 passed"), "{alone:?}");
        }
        struct CallsWhenDropped<'a>(&'a mut i32);
        impl Drop for CallsWhenDropped<'_> {
            fn drop(&mut self) {
                *self.0 = guard(|| Ok(()));
            }
        }
        let mut status = -1;
        let unwinds = || {
            let _calls = CallsWhenDropped(&mut status);
            panic!("the host's own");
        };
        assert!(catch_unwind(AssertUnwindSafe(unwinds)).is_err());
        assert_eq!([status, guard(|| Ok(())), guard(|| panic!())], [FSBP_OK, FSBP_OK, FSBP_ERR_INTERNAL]);
    }

    #[test]
    fn a_failed_allocation_becomes_a_status() {
        let allocate = || {
            std::hint::black_box(crate::memory::reserved::<u8>(1 << 61));
            Ok(())
        };
        assert_eq!(guard(allocate), FSBP_ERR_MEMORY);
        assert!(last_error().contains("could not allocate"));
    }
}
