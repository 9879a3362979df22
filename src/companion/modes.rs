//! Modes: a basis at the nodes that is orthonormal in the weights, starts with F, and goes on from smooth to rough.

use std::f64::consts::PI;

use crate::error::{Result, error};
use crate::legendre::to_reference;
use crate::limits::MAX_DENSE_NODES;
use crate::linalg::{Matrix, Span, peak, product};
use crate::memory::collected;
use crate::operator::{Operator, Skyline, SpaceAtNodes};

/// A dense operator with n <= 2 dim F + this is an element, whose modes go on as polynomials. A larger one is a grid, on
/// which polynomials of high degree live at the ends alone, so its modes go on as cosines.
const ELEMENT_SPARE_NODES: usize = 64;
/// A function that the earlier ones give to this share of the allowed error adds no mode, since a matrix
/// that vanishes on those then passes its check on this one too.
const DEPENDENT_SHARE: f64 = 0.1;
/// The modes must be orthonormal to this many rounding errors, times the root of their number. Gram-Schmidt leaves a few.
const ROUNDINGS: f64 = 32.0;

pub(super) struct Modes {
    /// P^(1/2) V, an orthogonal matrix.
    pub scaled: Matrix,
    /// How many of them span F.
    pub rank: usize,
}

impl Operator {
    pub(super) fn is_element(&self) -> bool {
        self.form().q.is_dense() && self.size() <= 2 * self.approximant.columns.given + ELEMENT_SPARE_NODES
    }

    pub(super) fn modes(&self) -> Result<Skyline> {
        let n = self.size();
        if n > MAX_DENSE_NODES {
            return Err(error!(Limit, "the modes are a dense matrix, of at most {MAX_DENSE_NODES} rows, not {n}"));
        }
        let Modes { scaled, .. } = Modes::new(self, &self.space_at_nodes())?;
        let roots = collected(self.weights().iter().map(|weight| weight.sqrt()));
        Ok(Skyline::from_fn(n, |_| 0..n, |i, j| scaled[(i, j)] / roots[i]))
    }
}

impl Modes {
    pub fn new(operator: &Operator, space: &SpaceAtNodes) -> Result<Self> {
        let (n, ends) = (operator.size(), operator.approximant.domain.ends());
        let roots = collected(space.weights.iter().map(|weight| weight.sqrt()));
        let (mut span, negligible) = (Span::empty(n), space.noise.max(DEPENDENT_SHARE * space.limit));
        for j in 0..space.values.cols() {
            let mut rest = collected(space.values.col(j).iter().zip(&roots).map(|(value, root)| value * root));
            let length = span.residual_norm(&mut rest);
            if span.rank() < n && rest.iter().zip(&roots).any(|(entry, root)| entry.abs() > negligible * root) {
                span.push(&mut rest, length, 0.0);
            }
        }
        let rank = span.rank();
        // With orthonormal candidates, those that are passed over cannot hold a whole direction between them.
        let least_new = 0.9 / (1.0 + rank as f64).sqrt();
        if operator.is_element() {
            // The polynomials that are orthonormal in the weights.
            let Span { basis, .. } = Span::krylov(roots.clone(), n, |polynomial, times_x| {
                (0..n).for_each(|i| times_x[i] = polynomial[i] * to_reference(space.points[i], ends));
            });
            span.extend(least_new, |i, k| if k < basis.cols() { basis[(i, k)] } else { 0.0 });
        } else {
            span.extend(least_new, |i, k| roots[i] * (PI * (i * k) as f64 / (n - 1) as f64).cos());
        }
        // The cosines are not quite orthonormal, so a few of the roughest directions may be left.
        span.extend(0.5 / (n as f64).sqrt(), |i, k| f64::from(i == k));
        let scaled = span.basis;
        let mut gram = product(scaled.view().transpose(), scaled.view());
        (0..gram.cols()).for_each(|k| gram[(k, k)] -= 1.0);
        let error = if gram.cols() == n && gram.view().is_all_finite() { peak(gram.entries()) } else { 1.0 };
        if error > ROUNDINGS * f64::EPSILON * (n as f64).sqrt() {
            return Err(error!(NotConverged, "the modes are orthonormal only to {error:.1e}; use another size"));
        }
        Ok(Self { scaled, rank })
    }
}
