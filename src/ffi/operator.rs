//! The operator handle.

use libc::{c_double, c_int};

use super::basis::{fsbp_basis, functions_of};
use super::constants::{matrix_kind, operator_figure};
use super::guard::guard;
use super::options::fsbp_options;
use super::pointers::{ArrayOutput, MatrixOutput, construct, copy_out, count, free, handle, input};
use crate::basis::Basis;
use crate::error::Result;
use crate::limits::MAX_BANDED_NODES;
use crate::{Operator, Options};

/// A summation-by-parts operator D = P^-1 Q on n nodes that is exact on F, checked against the callback.
/// It is immutable, safe to read from many threads, and outlives its basis and options.
pub struct fsbp_operator {
    inner: Operator,
}

pub(super) unsafe fn operator<'a>(op: *const fsbp_operator) -> Result<&'a Operator> {
    unsafe { handle(op, "op") }.map(|op| &op.inner)
}

unsafe fn build(
    basis: *const fsbp_basis,
    options: *const fsbp_options,
    out: *mut *mut fsbp_operator,
    make: impl FnOnce(&dyn Basis, &Options) -> Result<Operator>,
) -> c_int {
    unsafe {
        construct(out, || {
            make(&*functions_of(basis)?, &fsbp_options::or_default(options).borrowed())
                .map(|inner| fsbp_operator { inner })
        })
    }
}

/// The operator on [a, b] that is exact on the span F of the basis (at most 128 functions), with the fewest nodes
/// found. The library derives G = (FF)' and a positive rule for it. options may be NULL. With fsbp_options_set_band and
/// fsbp_options_set_size it is a finite-difference operator, whose nodes are evenly spaced inside and placed for the
/// least error near the ends.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fsbp_operator_new(
    basis: *const fsbp_basis,
    a: c_double,
    b: c_double,
    options: *const fsbp_options,
    out: *mut *mut fsbp_operator,
) -> c_int {
    unsafe { build(basis, options, out, |basis, options| Operator::new(basis, a, b, options)) }
}

/// The operator on the rising nodes x[0..n), over [x[0], x[n-1]]; FSBP_ERR_INFEASIBLE if no positive rule exists there.
/// A dense one has at most 4096 nodes, and its smallest weight is as large as possible; to refine the grid, set
/// fsbp_options_set_smooth_weights, or solutions outside F will not converge. With fsbp_options_set_band
/// it has at most a million, and is a finite-difference operator, with one stencil if the grid and the space allow.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fsbp_operator_new_on_grid(
    basis: *const fsbp_basis,
    n: c_int,
    x: *const c_double,
    options: *const fsbp_options,
    out: *mut *mut fsbp_operator,
) -> c_int {
    unsafe {
        build(basis, options, out, |basis, options| {
            Operator::on_grid(basis, &input(x, count(n, 2, "n")?, MAX_BANDED_NODES, "x")?, options)
        })
    }
}

/// The operator on the fewest equispaced nodes of [a, b], or on as many as fsbp_options_set_size asks for.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fsbp_operator_new_equispaced(
    basis: *const fsbp_basis,
    a: c_double,
    b: c_double,
    options: *const fsbp_options,
    out: *mut *mut fsbp_operator,
) -> c_int {
    unsafe { build(basis, options, out, |basis, options| Operator::equispaced(basis, a, b, options)) }
}

/// A copy of op whose FSBP_MATRIX_M and FSBP_MATRIX_D2_NARROW are for d/dx (c du/dx). c[0..n) holds a finite c >= 0 for
/// each node. For a band, the copy and those matrices take time linear in n. Free it like any operator.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fsbp_operator_new_with_coefficient(
    op: *const fsbp_operator,
    n: c_int,
    c: *const c_double,
    out: *mut *mut fsbp_operator,
) -> c_int {
    unsafe {
        construct(out, || {
            let inner = operator(op)?.with_coefficient(&input(c, count(n, 1, "n")?, MAX_BANDED_NODES, "c")?)?;
            Ok(fsbp_operator { inner })
        })
    }
}

/// The number of nodes n; 0 for NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fsbp_operator_size(op: *const fsbp_operator) -> c_int {
    unsafe { op.as_ref() }.map_or(0, |op| op.inner.size() as c_int)
}

/// Writes the rising nodes to x[0..n). x has len >= n entries.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fsbp_operator_nodes(op: *const fsbp_operator, x: *mut c_double, len: c_int) -> c_int {
    guard(|| unsafe { copy_out(operator(op)?.nodes(), x, len, "x") })
}

/// Writes the positive weights, the diagonal of P, to w[0..n). w has len >= n entries.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fsbp_operator_weights(op: *const fsbp_operator, w: *mut c_double, len: c_int) -> c_int {
    guard(|| unsafe { copy_out(operator(op)?.weights(), w, len, "w") })
}

/// Writes the n x n matrix `which` (FSBP_MATRIX_*) to out, in FSBP_ROW_MAJOR or FSBP_COL_MAJOR layout with leading
/// dimension ld >= n. Row i of D gives the derivative at node i.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fsbp_operator_matrix(
    op: *const fsbp_operator,
    which: c_int,
    layout: c_int,
    out: *mut c_double,
    ld: c_int,
) -> c_int {
    guard(|| unsafe {
        let (op, kind) = (operator(op)?, matrix_kind(which)?);
        let mut out = MatrixOutput::new(out, (op.size(), op.size()), layout, ld)?;
        op.skyline(kind).map(|matrix| out.fill(|i, j| matrix.get(i, j)))
    })
}

/// Writes the vectors whose dot products with values at the nodes give a function of F at a and at b.
/// At an end that is a node this is a unit vector. Each array has len >= n entries.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fsbp_operator_boundary(
    op: *const fsbp_operator,
    left: *mut c_double,
    right: *mut c_double,
    len: c_int,
) -> c_int {
    guard(|| unsafe {
        let op = operator(op)?;
        let mut right = ArrayOutput::sized(right, len, op.size(), "right")?;
        copy_out(op.boundary().0, left, len, "left").map(|()| right.fill(op.boundary().1.iter().copied()))
    })
}

/// Writes the m x n matrix that takes values at the nodes to values at points[0..m), which lie in [a, b] in any
/// order. It is exact on F and calls no callback. ld >= n for FSBP_ROW_MAJOR, ld >= m for FSBP_COL_MAJOR.
/// On a band a row uses only the nodes near its point, and fsbp_operator_interpolation_csr gives just those.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fsbp_operator_interpolation(
    op: *const fsbp_operator,
    m: c_int,
    points: *const c_double,
    layout: c_int,
    out: *mut c_double,
    ld: c_int,
) -> c_int {
    guard(|| unsafe {
        let (op, m) = (operator(op)?, count(m, 1, "m")?);
        let mut out = MatrixOutput::new(out, (m, op.size()), layout, ld)?;
        op.interpolation_rows(&input(points, m, MAX_BANDED_NODES, "points")?)
            .map(|rows| out.fill(|i, j| rows[i].get(j)))
    })
}

/// Writes the discrete delta function at x in [a, b] to out[0..n): what a source of unit strength adds to u_t. The sum
/// of w[i] out[i] f(x[i]) is f(x) for each f in F. On a band it is 0 away from x, and does not excite the sawtooth.
/// out has len >= n entries.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fsbp_operator_point_source(
    op: *const fsbp_operator,
    x: c_double,
    out: *mut c_double,
    len: c_int,
) -> c_int {
    guard(|| unsafe { copy_out(&operator(op)?.point_source(x)?, out, len, "out") })
}

/// Writes the derivative of fsbp_operator_point_source in its position x to out[0..n), for a dipole or a moment tensor.
/// The sum of w[i] out[i] f(x[i]) is f'(x) for each f in F. out has len >= n entries.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fsbp_operator_point_source_derivative(
    op: *const fsbp_operator,
    x: c_double,
    out: *mut c_double,
    len: c_int,
) -> c_int {
    guard(|| unsafe { copy_out(&operator(op)?.point_source_derivative(x)?, out, len, "out") })
}

/// Writes the figure `key` (FSBP_REPORT_*) to *value. Counts are whole numbers.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fsbp_operator_report(op: *const fsbp_operator, key: c_int, value: *mut c_double) -> c_int {
    guard(|| unsafe { copy_out(&[operator_figure(operator(op)?, key)?], value, 1, "value") })
}

/// Frees an operator.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fsbp_operator_free(op: *mut fsbp_operator) {
    unsafe { free(op) }
}
