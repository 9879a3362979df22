//! `Box::try_new`, which is not stable.

use std::alloc::{Layout, alloc};
use std::ptr::NonNull;

pub(crate) fn try_boxed<T>(value: T) -> Option<Box<T>> {
    let place = match size_of::<T>() {
        0 => NonNull::dangling(),
        // SAFETY: the size is not 0.
        _ => NonNull::new(unsafe { alloc(Layout::new::<T>()) })?.cast::<T>(),
    };
    // SAFETY: a box may own the global allocator's block for a T, or any aligned address if T has no size.
    unsafe {
        place.write(value);
        Some(Box::from_raw(place.as_ptr()))
    }
}
