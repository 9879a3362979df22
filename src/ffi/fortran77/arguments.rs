//! How Fortran passes arguments: everything by address, in integers of 4 or 8 bytes, with the status last.

use std::ffi::CStr;
use std::marker::PhantomData;
use std::ptr::null_mut;

use libc::{c_char, c_int, c_void};

use super::handles::{self, Object};
use crate::error::{Error, Result, error};
use crate::ffi::guard::guard;
use crate::ffi::pointers::{ArrayOutput, free, null};
use crate::ffi::status::FSBP_OK;

/// An INTEGER of either width.
pub(super) trait Integer: Copy + From<c_int> + Into<i64> + 'static {}
impl Integer for i32 {}
impl Integer for i64 {}

pub(super) enum CallFailure {
    /// The status of a C call, which has recorded its own text.
    Recorded(c_int),
    New(Error),
}

impl From<Error> for CallFailure {
    fn from(error: Error) -> Self {
        Self::New(error)
    }
}

pub(super) type CallResult<T = ()> = std::result::Result<T, CallFailure>;

pub(super) fn checked(status: c_int) -> CallResult {
    if status == FSBP_OK { Ok(()) } else { Err(CallFailure::Recorded(status)) }
}

/// Runs the body of a subroutine and writes its status to `ierr`. Any failure, even one of the guard itself, sets the
/// handles that were to be made to 0.
pub(super) unsafe fn run<I: Integer>(ierr: *mut I, new_handles: &[*mut c_void], body: impl FnOnce() -> CallResult) {
    let mut recorded = None;
    let status = guard(|| match body() {
        Err(CallFailure::New(error)) => Err(error),
        Err(CallFailure::Recorded(status)) => {
            recorded = Some(status);
            Ok(())
        }
        Ok(()) => Ok(()),
    });
    let status = recorded.unwrap_or(status);
    for handle in new_handles.iter().filter(|handle| status != FSBP_OK && !handle.is_null()) {
        // SAFETY: it is the caller's INTEGER, which is as wide as `ierr`.
        unsafe { handle.cast::<I>().write_unaligned(0.into()) }
    }
    if !ierr.is_null() {
        // SAFETY: the caller gives NULL or an INTEGER.
        unsafe { ierr.write_unaligned(status.into()) }
    }
}

/// An argument as it arrives, which `receive` turns into what the body of the subroutine needs.
pub(super) trait Argument {
    type Value;
    unsafe fn receive(self, name: &'static str) -> Result<Self::Value>;

    /// The variable of a handle that is to be made, and NULL for any other argument.
    fn new_handle(&self) -> *mut c_void {
        null_mut()
    }
}

unsafe fn read<T>(pointer: *const T, name: &str) -> Result<T> {
    if pointer.is_null() { Err(null(name)) } else { Ok(unsafe { pointer.read_unaligned() }) }
}

/// An array, which the C call checks.
impl<T> Argument for *mut T {
    type Value = Self;
    unsafe fn receive(self, _: &'static str) -> Result<Self> {
        Ok(self)
    }
}

/// An array that is only read.
impl<T> Argument for *const T {
    type Value = Self;
    unsafe fn receive(self, _: &'static str) -> Result<Self> {
        Ok(self)
    }
}

/// An EXTERNAL subroutine.
impl<F> Argument for Option<F> {
    type Value = F;
    unsafe fn receive(self, name: &'static str) -> Result<F> {
        self.ok_or_else(|| null(name))
    }
}

#[repr(transparent)]
pub(super) struct Real(*const f64);

impl Argument for Real {
    type Value = f64;
    unsafe fn receive(self, name: &'static str) -> Result<f64> {
        unsafe { read(self.0, name) }
    }
}

#[repr(transparent)]
pub(super) struct In<I>(*const I);

impl<I: Integer> Argument for In<I> {
    type Value = c_int;
    unsafe fn receive(self, name: &'static str) -> Result<c_int> {
        let value: i64 = unsafe { read(self.0, name) }?.into();
        c_int::try_from(value).map_err(|_| error!(Argument, "`{name}` is {value}; it must fit in 32 bits"))
    }
}

impl<I: Integer> In<I> {
    /// A constant, for a subroutine that has no guard and so may not make an error. No group of constants has `MIN`.
    pub unsafe fn or_unknown(self) -> c_int {
        // SAFETY: the caller gives NULL or an INTEGER.
        let value = (!self.0.is_null()).then(|| unsafe { self.0.read_unaligned() });
        value.and_then(|value| c_int::try_from(Into::<i64>::into(value)).ok()).unwrap_or(c_int::MIN)
    }
}

/// The IERR of a subroutine that has no guard.
#[repr(transparent)]
pub(super) struct Status<I>(*mut I);

impl<I: Integer> Status<I> {
    pub unsafe fn set(self, status: c_int) {
        if !self.0.is_null() {
            // SAFETY: the caller gives NULL or an INTEGER.
            unsafe { self.0.write_unaligned(status.into()) }
        }
    }
}

/// An integer result.
#[repr(transparent)]
pub(super) struct Out<I>(*mut I);

impl<I: Integer> Argument for Out<I> {
    type Value = Self;
    unsafe fn receive(self, name: &'static str) -> Result<Self> {
        if self.0.is_null() { Err(null(name)) } else { Ok(self) }
    }
}

impl<I: Integer> Out<I> {
    pub unsafe fn set(&self, value: c_int) {
        unsafe { self.0.write_unaligned(value.into()) }
    }

    /// Sets the result that a C call writes, if the call succeeds.
    pub unsafe fn set_by(&self, call: impl FnOnce(*mut c_int) -> c_int) -> CallResult {
        let mut value = 0;
        checked(call(&mut value)).map(|()| unsafe { self.set(value) })
    }
}

/// A live handle.
#[repr(transparent)]
pub(super) struct Handle<I, T>(In<I>, PhantomData<T>);

impl<I: Integer, T: Object> Argument for Handle<I, T> {
    type Value = *mut T;
    unsafe fn receive(self, name: &'static str) -> Result<*mut T> {
        handles::find(unsafe { self.0.receive(name) }?, name)
    }
}

/// A live handle, or 0 for NULL.
#[repr(transparent)]
pub(super) struct Optional<I, T>(In<I>, PhantomData<T>);

impl<I: Integer, T: Object> Argument for Optional<I, T> {
    type Value = *mut T;
    unsafe fn receive(self, name: &'static str) -> Result<*mut T> {
        match unsafe { self.0.receive(name) }? {
            0 => Ok(null_mut()),
            handle => handles::find(handle, name),
        }
    }
}

/// A handle to be made, which is 0 after a failure.
#[repr(transparent)]
pub(super) struct New<I>(Out<I>);

impl<I: Integer> Argument for New<I> {
    type Value = Self;
    unsafe fn receive(self, name: &'static str) -> Result<Self> {
        // SAFETY: the caller vouches for the same pointer.
        unsafe { self.0.receive(name) }.map(Self)
    }

    fn new_handle(&self) -> *mut c_void {
        self.0.0.cast()
    }
}

impl<I: Integer> New<I> {
    pub unsafe fn make<T: Object>(self, construct: impl FnOnce(*mut *mut T) -> c_int) -> CallResult {
        let mut object = null_mut();
        checked(construct(&mut object)).map(|()| unsafe { self.0.set(handles::enter(Box::from_raw(object))) })
    }
}

/// A handle to be freed and set to 0.
#[repr(transparent)]
pub(super) struct Spent<I>(*mut I);

impl<I: Integer> Argument for Spent<I> {
    type Value = (Out<I>, c_int, &'static str);
    unsafe fn receive(self, name: &'static str) -> Result<Self::Value> {
        Ok((Out(self.0), unsafe { In(self.0).receive(name) }?, name))
    }
}

pub(super) unsafe fn release<I: Integer, T: Object>((variable, handle, name): (Out<I>, c_int, &str)) -> CallResult {
    if handle != 0 {
        unsafe {
            free(handles::remove::<T>(handle, name)?);
            variable.set(0);
        }
    }
    Ok(())
}

/// Assigns a C string to a CHARACTER variable: cut short, or padded with blanks.
///
/// The compiler appends `len` as an int (gfortran before 8) or a size_t. It travels in a register, so reading an int
/// suits both.
pub(super) unsafe fn assign_text(source: *const c_char, text: *mut u8, len: c_int) {
    let len = usize::try_from(len).unwrap_or(0);
    if let Ok(mut text) = unsafe { ArrayOutput::implied(text, len, "text") } {
        let bytes = unsafe { CStr::from_ptr(source) }.to_bytes();
        text.fill(bytes.iter().copied().chain(std::iter::repeat(b' ')).take(len));
    }
}

/// Exports each function twice: as `name_` with `I` = i32, and as `name_64_` with `I` = i64, as LAPACK does.
macro_rules! in_both_widths {
    ($(fn $name:ident $arguments:tt $body:block)*) => {$(
        in_both_widths!(@one i32, "_", $name $arguments $body);
        in_both_widths!(@one i64, "_64_", $name $arguments $body);
    )*};
    (@one $integer:ty, $suffix:literal, $name:ident $arguments:tt $body:block) => {
        const _: () = {
            #[allow(dead_code)]
            type I = $integer;
            #[unsafe(export_name = concat!(stringify!($name), $suffix))]
            unsafe extern "C" fn entry_point $arguments {
                unsafe { $body }
            }
        };
    };
}
pub(super) use in_both_widths;

/// Exports subroutines that end in IERR. Each body sees its arguments received, and gives a [`CallResult`].
macro_rules! subroutines {
    ($(fn $name:ident($($argument:ident: $kind:ty),* $(,)?) $body:block)*) => {
        in_both_widths! {$(
            fn $name($($argument: $kind,)* ierr: *mut I) {
                run(ierr, &[$($argument.new_handle()),*], || {
                    $(let $argument = $argument.receive(stringify!($argument))?;)*
                    $body
                })
            }
        )*}
    };
}
pub(super) use subroutines;

/// Exports subroutines that only pass their arguments to the C call of the same name.
macro_rules! forwarded {
    ($(fn $name:ident($($argument:ident: $kind:ty),* $(,)?);)*) => {
        subroutines! {$(
            fn $name($($argument: $kind),*) {
                checked($name($($argument),*))
            }
        )*}
    };
}
pub(super) use forwarded;
