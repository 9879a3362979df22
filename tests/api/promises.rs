//! What success promises of an operator, checked from the definitions alone.

use fsbp::basis::Basis;
use fsbp::{Endpoints, FreePart, MatrixKind, Operator, Options};

use crate::support::{apply, dot, largest, mapped};

/// The dense SVD that counts null vectors is left out above this size.
const MOST_FOR_SVD: usize = 200;

/// For each function, its values and its slopes at `points`.
pub fn tabulate(space: &dyn Basis, points: &[f64], interval: (f64, f64)) -> Vec<[Vec<f64>; 2]> {
    let dim = space.dim();
    let (mut f, mut df) = (vec![0.0; points.len() * dim], vec![0.0; points.len() * dim]);
    for (i, &x) in points.iter().enumerate() {
        space.evaluate(x, interval, &mut f[i * dim..][..dim], &mut df[i * dim..][..dim]).unwrap();
    }
    (0..dim).map(|k| [&f, &df].map(|all| all[k..].iter().step_by(dim).copied().collect())).collect()
}

/// The singular values of P^(1/2) D P^(-1/2), times the length, that are nearly 0.
pub fn null_vectors(operator: &Operator, length: f64) -> usize {
    let (n, w, q) = (operator.size(), operator.weights(), operator.matrix(MatrixKind::Q).unwrap());
    let scaled = faer::Mat::from_fn(n, n, |i, j| q[i * n + j] * (length / w[i]).sqrt() * (length / w[j]).sqrt());
    scaled.singular_values().unwrap().into_iter().filter(|&value| value < 1e-3).count()
}

/// The relative distance of the weights' sum from `length`, added up in fixed point so that no rounding accumulates.
pub fn weight_sum_error(operator: &Operator, length: f64) -> f64 {
    let unit = 2f64.powi(length.log2() as i32 - 100);
    let sum: i128 = operator.weights().iter().map(|weight| (weight / unit) as i128).sum();
    (sum - (length / unit) as i128).abs() as f64 * unit / length
}

/// The shortest cell among the nodes that a band lets row `i` reach.
fn shortest_cell(x: &[f64], i: usize, (half_width, block): (usize, usize)) -> f64 {
    let (n, block) = (x.len(), block.min(x.len()));
    let first =
        if i < block { 0 } else { i.saturating_sub(half_width) }.min(if i >= n - block { n - block } else { n });
    let end = if i >= n - block { n } else { i.saturating_add(half_width).min(n - 1) + 1 };
    let nodes = &x[first..end.max(if i < block { block } else { 0 })];
    nodes.windows(2).map(|pair| pair[1] - pair[0]).fold(f64::INFINITY, f64::min)
}

#[track_caller]
pub fn assert_promises(operator: &Operator, space: &dyn Basis, (a, b): (f64, f64), options: &Options) {
    let (x, w, n) = (operator.nodes(), operator.weights(), operator.size());
    let closed = [Endpoints::RadauLeft, Endpoints::RadauRight].map(|half| [half, Endpoints::Lobatto]);
    assert_eq!([x[0] == a, x[n - 1] == b], closed.map(|kinds| kinds.contains(&options.endpoints)));
    assert!(n >= space.dim() && a <= x[0] && x[n - 1] <= b && x.is_sorted_by(|left, right| left < right));
    assert!(w.iter().all(|&weight| weight > 0.0) && (0.5..=2.0).contains(&(w.iter().sum::<f64>() / (b - a))));
    assert_sums_by_parts(operator);
    assert_exact(operator, space, (a, b), options);
    if options.free_part == FreePart::Polynomial && n <= MOST_FOR_SVD {
        assert!(null_vectors(operator, b - a) <= 1);
    }
}

#[track_caller]
fn assert_sums_by_parts(operator: &Operator) {
    let (q, (left, right)) = (operator.nonzeros(MatrixKind::Q).unwrap(), operator.boundary());
    let rounding = 4.0 * f64::EPSILON * largest(q.iter().map(|entry| entry.2).chain([1.0]));
    for &(i, j, entry) in &q {
        let mirror = q.binary_search_by_key(&(j, i), |entry| (entry.0, entry.1)).map_or(0.0, |at| q[at].2);
        assert!((entry + mirror - (right[i] * right[j] - left[i] * left[j])).abs() <= rounding, "at ({i}, {j})");
    }
}

#[track_caller]
fn assert_exact(operator: &Operator, space: &dyn Basis, (a, b): (f64, f64), options: &Options) {
    let (x, n_squared) = (operator.nodes(), operator.size().pow(2) as f64);
    let mut everywhere = mapped(1001, |s| (a + (b - a) * s).min(b));
    everywhere.extend(x.iter().chain([&a, &b]));
    let (table, fine) = (tabulate(space, x, (a, b)), tabulate(space, &everywhere, (a, b)));
    let size = |k: usize| largest(fine[k][0].iter().copied()).max(f64::MIN_POSITIVE);
    let steepest = |k: usize| largest(table[k][1].iter().copied());
    let steepness = largest((0..table.len()).map(|k| steepest(k) / size(k))).max(1.0 / (b - a));
    let allowed = options.tolerance.max(8.0 * f64::EPSILON * a.abs().max(b.abs()) * steepness);

    if options.require_constants {
        let miss = weight_sum_error(operator, b - a);
        assert!(miss <= allowed, "the weights' sum is off by {miss:e}");
    }
    let local = |i: usize| options.band.map_or(f64::INFINITY, |band| 100.0 / shortest_cell(x, i, band));
    let sizes_of_d: Vec<f64> = (0..x.len()).map(|i| local(i).min(n_squared / (b - a))).collect();
    for (k, [values, slopes]) in table.iter().enumerate() {
        let (images, steepest, size_k) = (apply(operator, MatrixKind::D, values), steepest(k), size(k));
        let error = largest((0..x.len()).map(|i| (images[i] - slopes[i]) / steepest.max(sizes_of_d[i] * size_k)));
        assert!(error <= allowed, "function {k} misses by {error:e}, above {allowed:e}");
        let (left, right) = operator.boundary();
        for (vector, end) in [right, left].into_iter().zip(fine[k][0].iter().rev()) {
            assert!((dot(vector, values) - end).abs() <= allowed * n_squared * size(k), "function {k} at an end");
        }
    }
}

/// The optimal operator, which must exist and keep every promise.
#[track_caller]
pub fn checked(space: &dyn Basis, a: f64, b: f64, options: &Options) -> Operator {
    let operator = Operator::new(space, a, b, options).unwrap_or_else(|error| panic!("on [{a}, {b}]: {error}"));
    assert_promises(&operator, space, (a, b), options);
    operator
}
