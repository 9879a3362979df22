//! The subroutines that do more than pass their arguments to a C call.

use std::ptr::null_mut;

use libc::{c_int, c_void};

use super::arguments::{CallResult, Integer, New, Out, checked};
use super::handles;
use crate::error::{Result, error};
use crate::ffi::basis::fsbp_basis;
use crate::ffi::constants::{FSBP_COL_MAJOR, FSBP_MATRIX_D};
use crate::ffi::mesh::fsbp_progress_fn;
use crate::ffi::mortar::child_handles;
use crate::ffi::operator::*;
use crate::ffi::options::fsbp_options;
use crate::ffi::pointers::{ArrayOutput, construct, count};
use crate::limits::MAX_DENSE_NODES;
use crate::memory::{List, filled, text};

/// SUBROUTINE FN(X, DIM, F, DF, PAR, IERR)
pub(super) type BasisFn<I> = unsafe extern "C" fn(*mut f64, *mut I, *mut f64, *mut f64, *mut c_void, *mut I);
/// SUBROUTINE FN(X, DIM, F, PAR, IERR)
pub(super) type ValuesFn<I> = unsafe extern "C" fn(*mut f64, *mut I, *mut f64, *mut c_void, *mut I);
/// SUBROUTINE PROGRESS(ELEMENT, ELEMENTS, PAR, IERR)
pub(super) type ProgressFn<I> = unsafe extern "C" fn(*mut I, *mut I, *mut c_void, *mut I);

/// What a callback leaves in its IERR, which starts at 0.
fn code_of<I: Integer>(call: impl FnOnce(*mut I)) -> c_int {
    let mut ierr = I::from(0);
    call(&mut ierr);
    ierr.into().clamp(c_int::MIN.into(), c_int::MAX.into()) as c_int
}

// A callback gets copies of its scalars, since nothing stops Fortran from assigning to them.
pub(super) unsafe fn basis_of<I: Integer>(dim: c_int, call: BasisFn<I>, par: *mut c_void) -> Result<fsbp_basis> {
    fsbp_basis::from_callback(dim, true, par, move |mut x, f, df, par| {
        // SAFETY: the caller vouches for a subroutine that takes `par` and arrays of `dim` entries.
        code_of(|ierr| unsafe { call(&mut x, &mut dim.into(), f, df, par, ierr) })
    })
}

pub(super) unsafe fn values_of<I: Integer>(dim: c_int, call: ValuesFn<I>, par: *mut c_void) -> Result<fsbp_basis> {
    fsbp_basis::from_callback(dim, false, par, move |mut x, f, _, par| {
        // SAFETY: as in `basis_of`.
        code_of(|ierr| unsafe { call(&mut x, &mut dim.into(), f, par, ierr) })
    })
}

pub(super) unsafe fn hand_over<I: Integer>(basis: Result<fsbp_basis>, out: New<I>) -> CallResult {
    unsafe { out.make(|out| construct(out, || basis)) }
}

/// Gives `body` a C progress callback that calls Fortran's, with elements counted from 1.
pub(super) unsafe fn with_progress<I: Integer>(
    mut progress: (ProgressFn<I>, *mut c_void),
    body: impl FnOnce(fsbp_progress_fn, *mut c_void) -> c_int,
) -> c_int {
    unsafe extern "C" fn announce<I: Integer>(element: c_int, elements: c_int, user: *mut c_void) -> c_int {
        let (call, par) = unsafe { *user.cast::<(ProgressFn<I>, *mut c_void)>() };
        code_of(|ierr| unsafe { call(&mut (element + 1).into(), &mut elements.into(), par, ierr) })
    }
    body(Some(announce::<I>), (&raw mut progress).cast())
}

/// Writes n, and x, w and D to arrays with room for `ld` nodes.
pub(super) unsafe fn read_out<I: Integer>(
    op: &fsbp_operator,
    n: Out<I>,
    [x, w, d]: [*mut f64; 3],
    ld: c_int,
) -> CallResult {
    unsafe {
        let size = fsbp_operator_size(op);
        n.set(size);
        if size > ld {
            Err(error!(Argument, "the operator has {size} nodes and `ld` is {ld}; give arrays for {size} nodes"))?;
        }
        checked(fsbp_operator_matrix(op, FSBP_MATRIX_D, FSBP_COL_MAJOR, d, ld))?;
        checked(fsbp_operator_nodes(op, x, ld))?;
        checked(fsbp_operator_weights(op, w, ld))
    }
}

/// The operators that an array of handles names.
pub(super) unsafe fn live_children<I: Integer>(count: c_int, children: *const I) -> Result<List<*const fsbp_operator>> {
    let find = |(k, handle): (usize, I)| {
        let (name, handle): (_, i64) = (text!("children({})", k + 1), handle.into());
        let handle =
            c_int::try_from(handle).map_err(|_| error!(Argument, "`{name}` is {handle}, which is no handle"))?;
        handles::find::<fsbp_operator>(handle, &name).map(<*mut _>::cast_const)
    };
    unsafe { child_handles(count, children) }?.into_iter().enumerate().map(find).collect()
}

/// Lets `build` fill contiguous x, w, d, d2, left and right, and spreads them over arrays of leading dimension `ld`.
/// FORTRAN 77 cannot leave an argument out, so d2 is written only if the options ask for second derivatives.
pub(super) unsafe fn spread_mesh(
    (elements, n, ld): (c_int, c_int, c_int),
    options: *const fsbp_options,
    mut arrays: [*mut f64; 6],
    build: impl FnOnce([*mut f64; 6]) -> c_int,
) -> CallResult {
    const IS_MATRIX: [bool; 6] = [false, false, true, true, false, false];
    let (elements, n) = (count(elements, 1, "elements")?, count(n, 1, "n")?);
    let ld = count(ld, n, "ld")?;
    if !unsafe { options.as_ref() }.is_some_and(|options| options.plain.second_derivative) {
        arrays[3] = null_mut();
    }
    // Past the limit, the C call fails before anything is allocated.
    if ld == n || n > MAX_DENSE_NODES {
        return checked(build(arrays));
    }
    let mut packed = IS_MATRIX.map(|_| List::new());
    let mut targets = [null_mut(); 6];
    for k in (0..arrays.len()).filter(|&k| !arrays[k].is_null()) {
        packed[k] = filled(0.0, elements.saturating_mul(if IS_MATRIX[k] { n * n } else { n }));
        targets[k] = packed[k].as_mut_ptr();
    }
    checked(build(targets))?;
    for ((array, values), is_matrix) in arrays.into_iter().zip(packed).zip(IS_MATRIX) {
        for (line, values) in values.chunks(n).enumerate() {
            let column = if is_matrix { line / n * ld + line % n } else { line };
            unsafe { ArrayOutput::implied(array.add(column * ld), n, "output") }?.fill(values.iter().copied());
        }
    }
    Ok(())
}
