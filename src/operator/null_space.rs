//! The promise that D has at most one null vector: the second smallest singular value of P^(1/2) D P^(-1/2).

use super::Operator;
use crate::linalg::{Lu, Matrix, NoConvergence, norm, scale, singular_values};
use crate::memory::List;
use crate::quadrature::Nodes;
use crate::random::Random;

/// Times the length, a smaller singular value counts as a null vector; a good operator has about 3.
const SMALLEST_SINGULAR_VALUE: f64 = 2e-3;
/// An estimate this far above that leaves no doubt.
const CLEAR_ESTIMATE: f64 = 0.1;
/// Each favours a null vector over a clear one by a factor 2500.
const ITERATIONS: usize = 2;

pub(crate) fn has_one_null_vector_at_most(
    Operator { form, .. }: &Operator,
    rule: &Nodes,
    (lo, hi): (f64, f64),
) -> Result<bool, NoConvergence> {
    let n = rule.len();
    if n < 2 {
        return Ok(true);
    }
    let factors: List<f64> = rule.weights.iter().map(|weight| ((hi - lo) / weight).sqrt()).collect();
    let scaled = |i: usize, j: usize, penalty: f64| {
        (form.q.get(i, j) + penalty * form.left[i] * form.left[j]) * (factors[i] * factors[j])
    };

    // A change of rank one cannot lift the smallest singular value above the second smallest. So inverse iteration
    // on D with an inflow penalty settles nearly every case without an SVD.
    let mut lu = Lu::with_size(n);
    lu.factor(|matrix| (0..n).for_each(|j| (0..n).for_each(|i| matrix[(i, j)] = scaled(i, j, 1.0))));
    let mut random = Random::new();
    let mut vector: List<f64> = (0..n).map(|_| random.near_unit()).collect();
    for _ in 0..ITERATIONS {
        let length = norm(&vector);
        scale(&mut vector, 1.0 / length);
        lu.solve(&mut vector);
        lu.solve_transposed(&mut vector);
    }
    if norm(&vector).sqrt().recip() >= CLEAR_ESTIMATE {
        return Ok(true);
    }
    drop(lu);
    let values = singular_values(Matrix::from_fn(n, n, |i, j| scaled(i, j, 0.0)));
    values.map(|values| values[1] >= SMALLEST_SINGULAR_VALUE)
}
