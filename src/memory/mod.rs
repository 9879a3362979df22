//! Allocation that fails with a status, where the standard library's would abort the host.
//!
//! A failure unwinds to [`catching_out_of_memory`], which spares every matrix expression a `Result`. `clippy.toml`
//! forbids the calls that abort everywhere but here.

#![allow(clippy::disallowed_types, clippy::disallowed_methods)]

mod list;

use std::cell::Cell;
use std::fmt::{self, Write};
use std::mem::ManuallyDrop;
use std::panic::{self, AssertUnwindSafe};
pub(crate) use std::sync::Arc;

pub(crate) use list::{List, collected, filled, joined, list, reserved};

use crate::error::{Error, Result};

/// Unwinding allocates a few bytes, so a block is set aside for it. glibc would reuse a smaller one only for its own size.
const SPARE_BYTES: usize = 2048;

thread_local! {
    // Without a destructor, whose registration would allocate.
    static SPARE: Cell<Option<ManuallyDrop<Vec<u8>>>> = const { Cell::new(None) };
    static REFUSED_BYTES: Cell<usize> = const { Cell::new(0) };
}

/// Of no size, so that boxing it allocates nothing.
struct OutOfMemory;

#[cold]
pub(crate) fn out_of_memory(bytes: usize) -> ! {
    REFUSED_BYTES.set(bytes);
    drop(SPARE.take().map(ManuallyDrop::into_inner));
    panic::resume_unwind(Box::new(OutOfMemory))
}

/// Runs `body`, turning a failed allocation into an error.
pub(crate) fn catching_out_of_memory<T>(body: impl FnOnce() -> Result<T>) -> Result<T> {
    let outer = SPARE.take();
    let is_outermost = outer.is_none();
    let spare = outer.or_else(|| block(SPARE_BYTES).map(ManuallyDrop::new));
    SPARE.set(Some(spare.ok_or_else(|| Error::out_of_memory(SPARE_BYTES))?));
    let outcome = panic::catch_unwind(AssertUnwindSafe(body));
    if is_outermost {
        drop(SPARE.take().map(ManuallyDrop::into_inner));
    } else if outcome.is_err() {
        let spare = SPARE.take().or_else(|| block(SPARE_BYTES).map(ManuallyDrop::new));
        SPARE.set(spare);
    }
    outcome.unwrap_or_else(|payload| match payload.is::<OutOfMemory>() {
        true => Err(Error::out_of_memory(REFUSED_BYTES.get())),
        false => panic::resume_unwind(payload),
    })
}

fn block(bytes: usize) -> Option<Vec<u8>> {
    let mut block = Vec::new();
    block.try_reserve_exact(bytes).ok().map(|()| std::hint::black_box(block))
}

/// `Box` and `Arc` have no stable constructor that can fail. So a block of exactly their size is taken and freed
/// first, which the allocator then hands straight back to this thread.
fn make_room(bytes: usize) {
    drop(block(bytes).unwrap_or_else(|| out_of_memory(bytes)));
}

pub(crate) fn boxed<T>(value: T) -> Box<T> {
    make_room(size_of::<T>());
    Box::new(value)
}

pub(crate) fn shared<T>(value: T) -> Arc<T> {
    // The two counts, and the value.
    make_room(size_of::<(usize, usize, T)>());
    Arc::new(value)
}

/// What `format!` gives.
macro_rules! text {
    ($($format:tt)+) => { $crate::memory::formatted(format_args!($($format)+)) };
}
pub(crate) use text;

pub(crate) fn formatted(arguments: fmt::Arguments) -> String {
    struct Growing(String);
    impl Write for Growing {
        fn write_str(&mut self, part: &str) -> fmt::Result {
            self.0.try_reserve(part.len()).map(|()| self.0.push_str(part)).map_err(|_| fmt::Error)
        }
    }
    let mut text = Growing(String::new());
    if text.write_fmt(arguments).is_err() {
        out_of_memory(text.0.len() + 1);
    }
    text.0
}
