//! Allocation that fails with a status, where the standard library's would abort the host.
//!
//! A failure unwinds to [`catching_out_of_memory`], which spares every matrix expression a `Result`. `clippy.toml`
//! forbids the calls that abort everywhere but here.

#![allow(clippy::disallowed_types, clippy::disallowed_methods)]

mod list;

use std::fmt::{self, Write};

pub(crate) use list::{List, collected, filled, joined, list, reserved, zeros};
/// The standard library's has no stable constructor that can fail.
pub(crate) use triomphe::Arc;

pub(crate) use crate::runtime::throw as out_of_memory;
use crate::runtime::{catch, try_boxed};

/// An allocation of this many bytes failed.
pub(crate) struct OutOfMemory(pub usize);

/// Runs `body`, turning a failed allocation into an error. Every public function that allocates does all its work,
/// the messages of its argument checks included, inside this.
pub(crate) fn catching_out_of_memory<T, E: From<OutOfMemory>>(body: impl FnOnce() -> Result<T, E>) -> Result<T, E> {
    let (mut body, mut outcome) = (Some(body), None);
    catch(&mut || outcome = body.take().map(|body| body())).map_err(OutOfMemory)?;
    outcome.expect("the body has returned")
}

pub(crate) fn boxed<T>(value: T) -> Box<T> {
    try_boxed(value).unwrap_or_else(|| out_of_memory(size_of::<T>()))
}

pub(crate) fn shared<T>(value: T) -> Arc<T> {
    // The count, and the value.
    Arc::try_new(value).unwrap_or_else(|_| out_of_memory(size_of::<(usize, T)>()))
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
