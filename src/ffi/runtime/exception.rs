//! An exception that is thrown without allocating.
//!
//! A panic would not do: it boxes its record and counts itself in a `thread_local!`, and either aborts on a full heap.
//! So the system's unwinder is given a record that [`catch`] keeps on its stack. To Rust that is a foreign exception,
//! like one of C++, which runs the destructors of each frame that it leaves. The frames are, from the outermost:
//!
//! 1. `catch_unwind`, which the unwinder must find before it starts. Only a real panic gets that far.
//! 2. `fsbp_private_try`, which holds the record and has called `setjmp`.
//! 3. `run`, whose [`Landing`] is the last thing to be dropped, and jumps back to 2.
//! 4. The body, down to [`throw`].

use std::alloc::{Layout, handle_alloc_error};
use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::ptr::null_mut;

use libc::c_void;

use super::PerThread;

unsafe extern "C-unwind" {
    fn fsbp_private_try(body: unsafe extern "C-unwind" fn(*mut c_void, *mut c_void), data: *mut c_void);
    fn fsbp_private_raise(record: *mut c_void);
}

unsafe extern "C" {
    fn fsbp_private_land(record: *mut c_void) -> !;
}

struct Catcher {
    record: Cell<*mut c_void>,
    thrown: Cell<Option<usize>>,
}

struct Landing<'a>(&'a Catcher);

impl Drop for Landing<'_> {
    fn drop(&mut self) {
        if self.0.thrown.get().is_some() {
            // SAFETY: the record's frame is the caller of `run`, and no destructor is left for the jump to skip.
            unsafe { fsbp_private_land(self.0.record.get()) }
        }
    }
}

/// Runs `body`. The error is the number of bytes that it threw, or that `catch` itself lacked. A panic passes through.
pub(crate) fn catch(body: &mut dyn FnMut()) -> Result<(), usize> {
    type CaughtCall<'a> = (&'a Catcher, &'a mut dyn FnMut());
    unsafe extern "C-unwind" fn run(task: *mut c_void, record: *mut c_void) {
        // SAFETY: `task` is the pointer made below, and outlives this call.
        let (catcher, body) = unsafe { &mut *task.cast::<CaughtCall>() };
        catcher.record.set(record);
        let _landing = Landing(catcher);
        body();
    }

    let (catcher, outer) =
        (Catcher { record: Cell::new(null_mut()), thrown: Cell::new(None) }, PerThread::Catcher.get());
    // SAFETY: the variable is restored below, on every path.
    if !unsafe { PerThread::Catcher.set((&raw const catcher).cast_mut().cast()) } {
        return Err(size_of::<*mut c_void>());
    }
    let mut task: CaughtCall = (&catcher, body);
    // SAFETY: the C function only passes the task on.
    let outcome = panic::catch_unwind(AssertUnwindSafe(|| unsafe { fsbp_private_try(run, (&raw mut task).cast()) }));
    // SAFETY: an outer catcher outlives this call.
    unsafe { PerThread::Catcher.set(outer) };
    outcome.unwrap_or_else(|payload| panic::resume_unwind(payload));
    catcher.thrown.get().map_or(Ok(()), Err)
}

/// Unwinds to the innermost [`catch`]. If there is none, or the program is built not to unwind, it ends as it would for
/// any other allocation of Rust's.
#[cold]
pub(crate) fn throw(bytes: usize) -> ! {
    // SAFETY: the variable is NULL, or the catcher of a `catch` that is further up this stack.
    let catcher = unsafe { PerThread::Catcher.get().cast::<Catcher>().as_ref() };
    if let Some(catcher) = catcher.filter(|_| cfg!(panic = "unwind")) {
        catcher.thrown.set(Some(bytes));
        // SAFETY: the record lives as long as the body of that `catch` runs.
        unsafe { fsbp_private_raise(catcher.record.get()) };
    }
    handle_alloc_error(Layout::array::<u8>(bytes).unwrap_or(Layout::new::<u8>()))
}

/// Runs foreign code, which may switch to another coroutine that also calls the library. Their calls then end in any
/// order, so each must take its catcher with it.
#[inline]
pub(crate) fn outside_catch<T>(foreign: impl FnOnce() -> T) -> T {
    let catcher = PerThread::Catcher.get();
    // SAFETY: NULL is always allowed.
    unsafe { PerThread::Catcher.set(null_mut()) };
    let result = foreign();
    // SAFETY: that catcher is further up this stack.
    unsafe { PerThread::Catcher.set(catcher) };
    result
}

#[cfg(test)]
mod tests {
    use super::*;

    struct Counted<'a>(&'a Cell<u32>);

    impl Drop for Counted<'_> {
        fn drop(&mut self) {
            self.0.set(self.0.get() + 1);
        }
    }

    #[test]
    fn the_innermost_catch_gets_the_exception_after_the_destructors_have_run() {
        let dropped = Cell::new(0);
        let throws = |bytes: usize| {
            let _counted = Counted(&dropped);
            throw(bytes)
        };
        let outer = catch(&mut || {
            let _counted = Counted(&dropped);
            assert_eq!((catch(&mut || throws(3)), dropped.get()), (Err(3), 1));
            assert_eq!(catch(&mut || ()), Ok(()));
            throws(5)
        });
        assert_eq!((outer, dropped.get(), PerThread::Catcher.get()), (Err(5), 3, null_mut()));
    }

    #[test]
    fn a_panic_passes_through() {
        let outer = catch(&mut || {
            let payload = panic::catch_unwind(|| catch(&mut || panic::resume_unwind(Box::new(7)))).unwrap_err();
            throw(*payload.downcast::<i32>().unwrap() as usize)
        });
        assert_eq!(outer, Err(7));
    }
}
