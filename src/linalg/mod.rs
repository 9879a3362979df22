//! A thin layer over faer: fallible allocation, one thread, and no look at the file system.

mod eigenvalues;
mod gram_schmidt;
mod lu;
mod matrix;
mod product;
mod singular;

use faer::dyn_stack::{MemBuffer, StackReq};

pub(crate) use eigenvalues::{eigenvalues, largest_eigenvalue, tridiagonal_eigenvalues};
pub(crate) use gram_schmidt::Span;
pub(crate) use lu::Lu;
pub(crate) use matrix::Matrix;
pub(crate) use product::{add_product, apply, multiply_into, product};
pub(crate) use singular::{Svd, singular_values};

use crate::error::{Error, error};
use crate::memory::out_of_memory;

/// An iteration did not converge, or its matrix was not finite. It says nothing about rank.
#[derive(Clone, Copy, Debug)]
pub(crate) struct NoConvergence;

impl From<NoConvergence> for Error {
    fn from(_: NoConvergence) -> Self {
        error!(NotConverged, "a singular value or eigenvalue decomposition did not converge; change the input slightly")
    }
}

fn workspace(need: StackReq) -> MemBuffer {
    MemBuffer::try_new(need).unwrap_or_else(|_| out_of_memory(need.size_bytes()))
}

/// Runs `body` compiled for the widest SIMD of this processor, as far as it is inlined. The bits stay the same.
pub(crate) fn with_simd<T>(body: impl FnOnce() -> T) -> T {
    pulp::Arch::new().dispatch(body)
}

#[inline(always)]
pub(crate) fn sum(x: &[f64]) -> f64 {
    let (chunks, rest) = x.as_chunks::<4>();
    let sums = chunks.iter().fold([0.0; 4], |sums, x| std::array::from_fn(|lane| sums[lane] + x[lane]));
    (sums[0] + sums[2]) + (sums[1] + sums[3]) + rest.iter().sum::<f64>()
}

#[inline(always)]
pub(crate) fn dot(x: &[f64], y: &[f64]) -> f64 {
    // Separate sums let the compiler use SIMD.
    let mut sums = [0.0; 4];
    let ((x_chunks, x_rest), (y_chunks, y_rest)) = (x.as_chunks::<4>(), y.as_chunks::<4>());
    for (x, y) in x_chunks.iter().zip(y_chunks) {
        sums = std::array::from_fn(|lane| sums[lane] + x[lane] * y[lane]);
    }
    (sums[0] + sums[2]) + (sums[1] + sums[3]) + x_rest.iter().zip(y_rest).map(|(x, y)| x * y).sum::<f64>()
}

/// A sum whose error does not grow with the number of terms (Neumaier 1974).
pub(crate) fn careful_sum(terms: impl IntoIterator<Item = f64>) -> f64 {
    let (sum, lost) = terms.into_iter().fold((0.0f64, 0.0), |(sum, lost), term| {
        let next = sum + term;
        (next, lost + if sum.abs() >= term.abs() { (sum - next) + term } else { (term - next) + sum })
    });
    sum + lost
}

/// The same for a dot product, at nearly the speed of a plain one.
pub(crate) fn careful_dot(x: &[f64], y: &[f64]) -> f64 {
    const RUN: usize = 32;
    careful_sum(x.chunks(RUN).zip(y.chunks(RUN)).map(|(x, y)| dot(x, y)))
}

pub(crate) fn norm(x: &[f64]) -> f64 {
    dot(x, x).sqrt()
}

/// The largest magnitude among finite numbers.
pub(crate) fn peak(x: &[f64]) -> f64 {
    let larger = |peak: f64, x: &f64| if x.abs() > peak { x.abs() } else { peak };
    let (chunks, rest) = x.as_chunks::<4>();
    let peaks = chunks.iter().fold([0.0; 4], |peaks, x| std::array::from_fn(|lane| larger(peaks[lane], &x[lane])));
    peaks.iter().chain(rest).fold(0.0, larger)
}

/// Raises each bound to the magnitude of its finite entry of `x`, times `factor`.
pub(crate) fn raise_to(bounds: &mut [f64], x: &[f64], factor: f64) {
    for (bound, x) in bounds.iter_mut().zip(x) {
        *bound = if x.abs() * factor > *bound { x.abs() * factor } else { *bound };
    }
}

/// The larger of two errors, where NaN counts as infinite so that no check passes by it.
pub(crate) fn worse(known: f64, new: f64) -> f64 {
    if new.is_nan() { f64::INFINITY } else { known.max(new) }
}

#[inline(always)]
pub(crate) fn scale(x: &mut [f64], factor: f64) {
    x.iter_mut().for_each(|x| *x *= factor);
}

/// y += factor x.
#[inline(always)]
pub(crate) fn add_multiple(y: &mut [f64], factor: f64, x: &[f64]) {
    let ((x_chunks, x_rest), (y_chunks, y_rest)) = (x[..y.len()].as_chunks::<4>(), y.as_chunks_mut::<4>());
    for (y, x) in y_chunks.iter_mut().zip(x_chunks) {
        *y = std::array::from_fn(|lane| y[lane] + factor * x[lane]);
    }
    y_rest.iter_mut().zip(x_rest).for_each(|(y, x)| *y += factor * x);
}
