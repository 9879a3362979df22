//! A thin layer over faer: fallible allocation, one thread, and no look at the file system.

mod factor;
mod gram_schmidt;
mod matrix;
mod product;

pub(crate) use factor::{Lu, Svd, singular_values};
pub(crate) use gram_schmidt::Span;
pub(crate) use matrix::Matrix;
pub(crate) use product::{add_product, apply, multiply_into, product};

pub(crate) fn dot(x: &[f64], y: &[f64]) -> f64 {
    // Separate sums let the compiler use SIMD.
    let mut sums = [0.0; 4];
    let ((x_chunks, x_rest), (y_chunks, y_rest)) = (x.as_chunks::<4>(), y.as_chunks::<4>());
    for (x, y) in x_chunks.iter().zip(y_chunks) {
        sums = std::array::from_fn(|lane| sums[lane] + x[lane] * y[lane]);
    }
    (sums[0] + sums[2]) + (sums[1] + sums[3]) + x_rest.iter().zip(y_rest).map(|(x, y)| x * y).sum::<f64>()
}

pub(crate) fn norm(x: &[f64]) -> f64 {
    dot(x, x).sqrt()
}

/// The largest magnitude among finite numbers.
pub(crate) fn peak(x: &[f64]) -> f64 {
    x.iter().fold(0.0, |peak, x| if x.abs() > peak { x.abs() } else { peak })
}

/// The larger of two errors, where NaN counts as infinite so that no check passes by it.
pub(crate) fn worse(known: f64, new: f64) -> f64 {
    if new.is_nan() { f64::INFINITY } else { known.max(new) }
}

pub(crate) fn scale(x: &mut [f64], factor: f64) {
    x.iter_mut().for_each(|x| *x *= factor);
}
