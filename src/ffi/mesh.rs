//! Operators for all elements of a mesh.

use libc::{c_double, c_int, c_void};

use super::basis::{fsbp_basis, functions_of};
use super::constants::is_row_major;
use super::guard::{call_back, guard};
use super::options::fsbp_options;
use super::pointers::{ArrayOutput, count, input};
use crate::MatrixKind;
use crate::constructors::Mesh;
use crate::error::{Result, error};
use crate::limits::MAX_DENSE_NODES;
use crate::memory::reserved;

/// Runs before an element (0-based) of a mesh is built. It may change what the basis callback computes, and so give
/// each element its own space. Returns 0, or anything else to cancel with FSBP_ERR_CALLBACK.
pub type fsbp_progress_fn = Option<unsafe extern "C" fn(element: c_int, elements: c_int, user: *mut c_void) -> c_int>;

unsafe fn with_mesh(
    basis: *const fsbp_basis,
    (elements, edges): (c_int, *const c_double),
    options: *const fsbp_options,
    (progress, user): (fsbp_progress_fn, *mut c_void),
    body: impl FnOnce(Mesh) -> Result<()>,
) -> c_int {
    // SAFETY: the caller vouches for the handles, for elements + 1 edges, and for a callback that takes `user`.
    guard(|| unsafe {
        let (basis, options) = (functions_of(basis)?, fsbp_options::or_default(options));
        let edges = input(edges, count(elements, 1, "elements")? + 1, usize::MAX, "edges")?;
        let announce = |element: usize| match progress
            .map_or(0, |progress| call_back(|| progress(element as c_int, elements, user)))
        {
            0 => Ok(()),
            code => Err(code),
        };
        body(Mesh::new(&*basis, &edges, &options.borrowed())?.with_progress(&announce))
    })
}

/// Writes to *n the fewest nodes, and no fewer than the options' size, with which every element
/// [edges[e], edges[e + 1]] has an operator. edges has elements + 1 rising entries. It builds each element at least
/// once, and may come back to one. options and progress may be NULL; progress receives `user`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fsbp_mesh_size(
    basis: *const fsbp_basis,
    elements: c_int,
    edges: *const c_double,
    options: *const fsbp_options,
    progress: fsbp_progress_fn,
    user: *mut c_void,
    n: *mut c_int,
) -> c_int {
    unsafe {
        with_mesh(basis, (elements, edges), options, (progress, user), |mesh| {
            let mut n = ArrayOutput::one(n, "n")?;
            mesh.common_size().map(|size| n.set(0, size as c_int))
        })
    }
}

/// Builds an operator of n nodes on every element [edges[e], edges[e + 1]], in order; n replaces the options' size.
/// x, w, left and right each have elements * n entries, with element e's from [e * n]. d and d2 each have
/// elements * n * n, with element e's matrix from [e * n * n] in `layout`. Pass NULL for an array that is not wanted;
/// d2 needs fsbp_options_set_second_derivative. options and progress may be NULL; progress receives `user`.
/// A failure names the element and writes nothing. Its remedy is tried on every element, so progress may then be
/// called again. To use threads, give each a part of the mesh.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fsbp_mesh_operators(
    basis: *const fsbp_basis,
    elements: c_int,
    edges: *const c_double,
    n: c_int,
    options: *const fsbp_options,
    progress: fsbp_progress_fn,
    user: *mut c_void,
    layout: c_int,
    x: *mut c_double,
    w: *mut c_double,
    d: *mut c_double,
    d2: *mut c_double,
    left: *mut c_double,
    right: *mut c_double,
) -> c_int {
    let body = |mesh: Mesh| {
        let (n, is_row_major) = (count(n, 1, "n")?, is_row_major(layout)?);
        if n > MAX_DENSE_NODES {
            return Err(error!(Limit, "`n` is {n}, and the limit is {MAX_DENSE_NODES} nodes"));
        }
        // Gathered first, so that a failure leaves the caller's arrays as they were.
        let wanted = [(x, n), (w, n), (left, n), (right, n), (d, n * n), (d2, n * n)];
        let mut gathered =
            wanted.map(|(array, each)| (!array.is_null()).then(|| reserved(each.saturating_mul(mesh.elements()))));
        mesh.with_size(n).for_each(|_, operator| -> Result<()> {
            let (vectors, matrices) = gathered.split_at_mut(4);
            let sources = [operator.nodes(), operator.weights(), operator.boundary().0, operator.boundary().1];
            for (values, source) in
                vectors.iter_mut().zip(sources).filter_map(|(values, source)| Some((values.as_mut()?, source)))
            {
                values.extend_from_slice(source);
            }
            for (values, kind) in matrices.iter_mut().zip([MatrixKind::D, MatrixKind::D2]) {
                let Some(values) = values else { continue };
                let matrix = operator.skyline(kind)?;
                for line in 0..n {
                    values.extend((0..n).map(|k| if is_row_major { matrix.get(line, k) } else { matrix.get(k, line) }));
                }
            }
            Ok(())
        })?;
        for ((array, _), values) in wanted.into_iter().zip(gathered) {
            if let Some(values) = values {
                unsafe { ArrayOutput::implied(array, values.len(), "output") }?.fill(values);
            }
        }
        Ok(())
    };
    unsafe { with_mesh(basis, (elements, edges), options, (progress, user), body) }
}
