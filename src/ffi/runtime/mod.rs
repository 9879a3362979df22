//! What the standard library offers only at the risk of an abort when memory is out: a box, an exception, and a
//! variable for each thread. `memory` is built on it, so it imports nothing from this crate.

mod allocation;
mod exception;
mod per_thread;

pub(crate) use allocation::{try_boxed, try_with_capacity, try_zeros};
pub(crate) use exception::{catch, outside_catch, throw};
pub(crate) use per_thread::PerThread;
