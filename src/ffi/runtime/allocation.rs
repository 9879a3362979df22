//! `Box::try_new` and `Box::try_new_zeroed_slice`, which are not stable.

use std::alloc::{Layout, alloc, alloc_zeroed};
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

/// The system gives large blocks of zeros no memory until they are written to.
pub(crate) fn try_zeros(len: usize) -> Option<Box<[f64]>> {
    let place = match len {
        0 => NonNull::dangling(),
        // SAFETY: the size is not 0.
        _ => NonNull::new(unsafe { alloc_zeroed(Layout::array::<f64>(len).ok()?) })?.cast::<f64>(),
    };
    // SAFETY: a box may own the global allocator's block for so many doubles, and zero bits are a double.
    Some(unsafe { Box::from_raw(NonNull::slice_from_raw_parts(place, len).as_ptr()) })
}
