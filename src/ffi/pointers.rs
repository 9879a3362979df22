//! Checked access to the caller's pointers and integers. Each takes the argument's name for the message.

use libc::c_int;

use super::constants::is_row_major;
use super::guard::guard;
use crate::error::{Error, Result, error};
use crate::memory::{List, boxed, collected};

pub(super) fn null(name: &str) -> Error {
    error!(Argument, "the argument `{name}` is NULL")
}

pub(super) unsafe fn handle<'a, T>(pointer: *const T, name: &str) -> Result<&'a T> {
    unsafe { pointer.as_ref() }.ok_or_else(|| null(name))
}

/// The body of a constructor: `*out` is the new handle, or NULL after a failure.
pub(super) unsafe fn construct<T>(out: *mut *mut T, make: impl FnOnce() -> Result<T>) -> c_int {
    // Outside the guard, which may itself lack memory.
    if !out.is_null() {
        // SAFETY: the caller gives NULL or room for a pointer.
        unsafe { out.write_unaligned(std::ptr::null_mut()) };
    }
    guard(|| {
        // SAFETY: as above.
        let mut out = unsafe { ArrayOutput::one(out, "out") }?;
        out.set(0, Box::into_raw(boxed(make()?)));
        Ok(())
    })
}

pub(super) unsafe fn free<T>(pointer: *mut T) {
    if !pointer.is_null() {
        drop(unsafe { Box::from_raw(pointer) });
    }
}

/// A count that must be at least `least`.
pub(super) fn count(value: c_int, least: usize, name: &str) -> Result<usize> {
    let valid = usize::try_from(value).ok().filter(|&count| count >= least);
    valid.ok_or_else(|| error!(Argument, "`{name}` is {value}; it must be at least {least}"))
}

/// A count as a C int.
pub(super) fn narrow(count: usize, what: &str) -> Result<c_int> {
    c_int::try_from(count).map_err(|_| error!(Limit, "{count} {what} are more than an int can count"))
}

/// A copy of the caller's array, which a callback might change. More than `limit` entries are refused unread.
pub(super) unsafe fn input(pointer: *const f64, len: usize, limit: usize, name: &str) -> Result<List<f64>> {
    if pointer.is_null() {
        return Err(null(name));
    }
    if len > limit {
        return Err(error!(Limit, "`{name}` has {len} entries, and the limit is {limit}"));
    }
    // Unaligned, since old Fortran COMMON blocks are.
    Ok(collected((0..len).map(|i| unsafe { pointer.add(i).read_unaligned() })))
}

/// An array of the caller's that is known to be large enough. It may be uninitialised, or overlap another.
pub(super) struct ArrayOutput<T> {
    pointer: *mut T,
    len: usize,
}

impl<T> ArrayOutput<T> {
    /// An array whose size follows from other arguments.
    pub unsafe fn implied(pointer: *mut T, len: usize, name: &str) -> Result<Self> {
        if pointer.is_null() { Err(null(name)) } else { Ok(Self { pointer, len }) }
    }

    pub unsafe fn one(pointer: *mut T, name: &str) -> Result<Self> {
        unsafe { Self::implied(pointer, 1, name) }
    }

    /// An array of `len` entries that must hold `needed`.
    pub unsafe fn sized(pointer: *mut T, len: c_int, needed: usize, name: &str) -> Result<Self> {
        let output = unsafe { Self::implied(pointer, needed, name) }?;
        if usize::try_from(len).is_ok_and(|len| len >= needed) {
            return Ok(output);
        }
        Err(error!(Argument, "`{name}` has room for {len} entries, and {needed} are needed"))
    }

    pub fn set(&mut self, index: usize, value: T) {
        assert!(index < self.len);
        // SAFETY: the constructors' caller vouched for `len` entries.
        unsafe { self.pointer.add(index).write_unaligned(value) }
    }

    pub fn fill(&mut self, values: impl IntoIterator<Item = T>) {
        values.into_iter().enumerate().for_each(|(index, value)| self.set(index, value));
    }
}

/// Copies `values` to an array of `len` entries.
pub(super) unsafe fn copy_out(values: &[f64], pointer: *mut f64, len: c_int, name: &str) -> Result<()> {
    unsafe { ArrayOutput::sized(pointer, len, values.len(), name) }
        .map(|mut output| output.fill(values.iter().copied()))
}

/// A matrix of the caller's, with a layout and a leading dimension.
pub(super) struct MatrixOutput {
    output: ArrayOutput<f64>,
    /// How many rows or columns lie one after another, their length, and the step between them.
    lines: (usize, usize, usize),
    is_row_major: bool,
}

impl MatrixOutput {
    pub unsafe fn new(pointer: *mut f64, (rows, cols): (usize, usize), layout: c_int, ld: c_int) -> Result<Self> {
        let is_row_major = is_row_major(layout)?;
        let (lines, len) = if is_row_major { (rows, cols) } else { (cols, rows) };
        let step = count(ld, len, "ld")?;
        let output = unsafe { ArrayOutput::implied(pointer, lines.saturating_mul(step), "out") }?;
        Ok(Self { output, lines: (lines, len, step), is_row_major })
    }

    /// Writes `entry(row, column)` everywhere, and leaves the padding alone.
    pub fn fill(&mut self, entry: impl Fn(usize, usize) -> f64) {
        let (lines, len, step) = self.lines;
        for (line, k) in (0..lines).flat_map(|line| (0..len).map(move |k| (line, k))) {
            self.output.set(line * step + k, if self.is_row_major { entry(line, k) } else { entry(k, line) });
        }
    }
}
