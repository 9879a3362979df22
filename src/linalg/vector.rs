//! Loops over slices, written so that the compiler can use SIMD without changing the order of a sum.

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
    let mut rest = 0.0;
    // A fixed count spares the few that are left a loop.
    for k in 0..3 {
        let (Some(x), Some(y)) = (x_rest.get(k), y_rest.get(k)) else { break };
        rest += x * y;
    }
    (sums[0] + sums[2]) + (sums[1] + sums[3]) + rest
}

/// The same with more sums, for vectors that are so long that the processor would wait for each addition.
#[inline(always)]
pub(crate) fn long_dot(x: &[f64], y: &[f64]) -> f64 {
    if x.len() < 64 {
        return dot(x, y);
    }
    let mut sums = [0.0; 16];
    let ((x_chunks, x_rest), (y_chunks, y_rest)) = (x.as_chunks::<16>(), y.as_chunks::<16>());
    for (x, y) in x_chunks.iter().zip(y_chunks) {
        sums = std::array::from_fn(|lane| sums[lane] + x[lane] * y[lane]);
    }
    sum(&sums) + dot(x_rest, y_rest)
}

/// A sum whose error does not grow with the number of terms (Neumaier 1974).
pub(crate) fn careful_sum(terms: impl IntoIterator<Item = f64>) -> f64 {
    let (sum, lost) = terms.into_iter().fold((0.0f64, 0.0), |(sum, lost), term| {
        let next = sum + term;
        (next, lost + if sum.abs() >= term.abs() { (sum - next) + term } else { (term - next) + sum })
    });
    sum + lost
}

/// A dot product whose error does not grow with the number of terms, at nearly the speed of a plain one.
pub(crate) fn careful_dot(x: &[f64], y: &[f64]) -> f64 {
    /// A plain sum of so few terms errs by about one rounding.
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
    for k in 0..3 {
        let (Some(y), Some(x)) = (y_rest.get_mut(k), x_rest.get(k)) else { break };
        *y += factor * x;
    }
}

/// The columns of so many `rows` that lie end to end in `entries`. Unlike `chunks_exact` it needs no division, which
/// would cost as much as the work on a short column.
#[inline(always)]
pub(crate) fn columns_in(mut entries: &[f64], rows: usize) -> impl Iterator<Item = &[f64]> {
    std::iter::from_fn(move || entries.split_off(..rows.max(1)))
}

#[inline(always)]
pub(crate) fn columns_in_mut(mut entries: &mut [f64], rows: usize) -> impl Iterator<Item = &mut [f64]> {
    std::iter::from_fn(move || entries.split_off_mut(..rows.max(1)))
}
