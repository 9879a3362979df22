//! Mortars between an operator and those that tile it.

use libc::{c_double, c_int};

use super::constants::is_row_major;
use super::csr::{CsrArrays, write_nonzeros};
use super::guard::guard;
use super::operator::{fsbp_operator, operator};
use super::pointers::{self, ArrayOutput, MatrixOutput, null};
use crate::Operator;
use crate::error::{Result, error};
use crate::limits::MAX_DENSE_NODES;
use crate::memory::{List, reserved, text};

/// A copy of the caller's `count` handles, of C or of Fortran.
pub(super) unsafe fn child_handles<T>(count: c_int, children: *const T) -> Result<List<T>> {
    let count = pointers::count(count, 1, "count")?;
    if children.is_null() {
        return Err(null("children"));
    }
    if count > MAX_DENSE_NODES {
        return Err(error!(Limit, "`count` is {count}, and the limit is {MAX_DENSE_NODES} children"));
    }
    let mut handles = reserved(count);
    handles.extend((0..count).map(|k| unsafe { children.add(k).read_unaligned() }));
    Ok(handles)
}

unsafe fn family<'a>(
    parent: *const fsbp_operator,
    count: c_int,
    children: *const *const fsbp_operator,
) -> Result<(&'a Operator, List<&'a Operator>)> {
    let named = |op, name: &str| unsafe { operator(op) }.map_err(|_| null(name));
    let parent = named(parent, "parent")?;
    let children = unsafe { child_handles(count, children) }?.into_iter().enumerate();
    Ok((parent, children.map(|(k, child)| named(child, &text!("children[{k}]"))).collect::<Result<_>>()?))
}

/// As [`MatrixOutput::new`], with messages that tell the two matrices apart.
unsafe fn output(name: &str, array: *mut f64, shape: (usize, usize), layout: c_int, ld: c_int) -> Result<MatrixOutput> {
    if array.is_null() {
        return Err(null(name));
    }
    pointers::count(ld, if is_row_major(layout)? { shape.1 } else { shape.0 }, &text!("ld_{name}"))?;
    unsafe { MatrixOutput::new(array, shape, layout, ld) }
}

/// Writes to *m the number of nodes of children[0..count) together, which sizes the arrays of fsbp_operator_mortar.
/// Like that call, it refuses children that do not tile the parent, and more than 4096 nodes on either side unless all
/// the operators are banded.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fsbp_operator_mortar_size(
    parent: *const fsbp_operator,
    count: c_int,
    children: *const *const fsbp_operator,
    m: *mut c_int,
) -> c_int {
    guard(|| unsafe {
        let ((parent, children), mut m) = (family(parent, count, children)?, ArrayOutput::one(m, "m")?);
        pointers::narrow(parent.mortar_size(&children)?, "nodes").map(|size| m.set(0, size))
    })
}

/// Writes the mortar between a parent of n nodes and children[0..count), which tile its interval from left to right
/// and have m nodes together. up is m x n, takes values from the parent to each child in turn, and is exact on the
/// parent's F. down is n x m, with P_parent down = up^T P_children. Both keep constants and the integral to rounding,
/// and have a norm of at most 3 between the norms of the weights.
/// ld_up >= n and ld_down >= m for FSBP_ROW_MAJOR; ld_up >= m and ld_down >= n for FSBP_COL_MAJOR.
/// The status is FSBP_ERR_INFEASIBLE unless both sides' weights agree on the integrals of 1 and of F, which
/// fsbp_options_set_require_constants and fsbp_options_set_extra_integrands bring about. If a looser tolerance for the
/// parent serves with the same nodes and weights, fsbp_last_remedy gives it. It calls no callback.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fsbp_operator_mortar(
    parent: *const fsbp_operator,
    count: c_int,
    children: *const *const fsbp_operator,
    layout: c_int,
    up: *mut c_double,
    ld_up: c_int,
    down: *mut c_double,
    ld_down: c_int,
) -> c_int {
    guard(|| unsafe {
        let (parent, children) = family(parent, count, children)?;
        let (m, n) = (parent.mortar_size(&children)?, parent.size());
        let mut up = output("up", up, (m, n), layout, ld_up)?;
        let mut down = output("down", down, (n, m), layout, ld_down)?;
        let [up_rows, down_rows] = parent.mortar_rows(&children)?;
        up.fill(|i, j| up_rows[i].get(j));
        down.fill(|i, j| down_rows[i].get(j));
        Ok(())
    })
}

/// Writes to *nonzeros how many entries of the mortar's up are not 0. Down has as many.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fsbp_operator_mortar_nonzeros(
    parent: *const fsbp_operator,
    count: c_int,
    children: *const *const fsbp_operator,
    nonzeros: *mut c_int,
) -> c_int {
    guard(|| unsafe {
        let (parent, children) = family(parent, count, children)?;
        write_nonzeros(&parent.mortar_rows(&children)?[0], nonzeros, "nonzeros")
    })
}

/// Writes the matrices of fsbp_operator_mortar in compressed sparse rows, as fsbp_operator_csr does. up_row_starts has
/// up_row_starts_len >= m + 1 entries, and down_row_starts has down_row_starts_len >= n + 1. The other four arrays each
/// have len entries, at least the count of fsbp_operator_mortar_nonzeros. Between bands, that count and the time are
/// linear in the nodes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fsbp_operator_mortar_csr(
    parent: *const fsbp_operator,
    count: c_int,
    children: *const *const fsbp_operator,
    index_base: c_int,
    up_row_starts: *mut c_int,
    up_row_starts_len: c_int,
    up_columns: *mut c_int,
    up_values: *mut c_double,
    down_row_starts: *mut c_int,
    down_row_starts_len: c_int,
    down_columns: *mut c_int,
    down_values: *mut c_double,
    len: c_int,
) -> c_int {
    let up = CsrArrays::new((up_row_starts, up_row_starts_len), up_columns, up_values, len);
    let down = CsrArrays::new((down_row_starts, down_row_starts_len), down_columns, down_values, len);
    guard(|| unsafe { write_mortar(parent, count, children, index_base, [up, down]) })
}

/// Writes neither matrix unless both fit.
pub(super) unsafe fn write_mortar<I: From<c_int>>(
    parent: *const fsbp_operator,
    count: c_int,
    children: *const *const fsbp_operator,
    index_base: c_int,
    [up, down]: [CsrArrays<I>; 2],
) -> Result<()> {
    let (parent, children) = unsafe { family(parent, count, children) }?;
    let [up_rows, down_rows] = parent.mortar_rows(&children)?;
    let write_up = unsafe { up.checked(&up_rows, index_base, "up_") }?;
    let write_down = unsafe { down.checked(&down_rows, index_base, "down_") }?;
    write_up();
    write_down();
    Ok(())
}
