//! `Box::try_new`, `Box::try_new_zeroed_slice` and `Vec::try_with_capacity`, which are not stable.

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

/// `Vec::try_reserve` takes as long again as the allocation itself, and a small operator makes hundreds.
#[inline]
#[allow(clippy::disallowed_types)]
pub(crate) fn try_with_capacity<T>(len: usize) -> Option<Vec<T>> {
    let layout = Layout::array::<T>(len).ok()?;
    if layout.size() == 0 {
        return Some(Vec::new());
    }
    // SAFETY: the size is not 0, and a vector may own the global allocator's block for so many items.
    unsafe { Some(Vec::from_raw_parts(NonNull::new(alloc(layout))?.cast().as_ptr(), 0, len)) }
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
