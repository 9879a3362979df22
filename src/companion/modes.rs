//! Modes: a basis at the nodes that is orthonormal in the weights, starts with F, and goes on from smooth to rough.

use std::f64::consts::PI;

use super::vanishing::SpaceAtNodes;
use crate::error::{Result, error};
use crate::legendre::to_reference;
use crate::limits::MAX_DENSE_NODES;
use crate::linalg::{Matrix, add_product, dot, norm, peak, product, scale};
use crate::memory::{List, collected};
use crate::operator::{Operator, Skyline};

/// A dense operator with at most this many nodes beyond twice its functions is an element. A larger one is a grid.
const ELEMENT_SPARE_NODES: usize = 64;
/// A function that the earlier ones give to this share of the allowed error adds no mode.
const DEPENDENT_SHARE: f64 = 0.1;
/// Candidates are cleared of the earlier modes this many at a time, which makes that a matrix product.
const BLOCK: usize = 64;
/// Two passes over a block are enough unless it is singular to rounding, and each further one gains 16 digits.
const MAX_PASSES: usize = 5;
/// The modes are orthonormal to this many rounding errors, times the root of their number.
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
        let Modes { scaled, .. } = Modes::new(self, &SpaceAtNodes::new(self))?;
        let roots = collected(self.weights().iter().map(|weight| weight.sqrt()));
        Ok(Skyline::from_fn(n, |_| 0..n, |i, j| scaled[(i, j)] / roots[i]))
    }
}

impl Modes {
    pub fn new(operator: &Operator, space: &SpaceAtNodes) -> Result<Self> {
        let (n, ends) = (operator.size(), operator.approximant.domain.ends());
        let roots = collected(space.weights.iter().map(|weight| weight.sqrt()));
        let (mut scaled, negligible) = (Matrix::zeros(n, 0), space.noise.max(DEPENDENT_SHARE * space.limit));
        for j in 0..space.values.cols() {
            let column = collected(space.values.col(j).iter().zip(&roots).map(|(value, root)| value * root));
            let rest = cleared(&scaled, column);
            if scaled.cols() < n && rest.iter().zip(&roots).any(|(entry, root)| entry.abs() > negligible * root) {
                append(&mut scaled, rest);
            }
        }
        let rank = scaled.cols();
        // With orthonormal candidates, those that are passed over cannot hold a whole direction between them.
        let least_new = 0.9 / (1.0 + rank as f64).sqrt();
        if operator.is_element() {
            let variable = collected(space.points.iter().map(|&t| to_reference(t, ends)));
            let polynomials = orthogonal_polynomials(&variable, &roots);
            extend(&mut scaled, least_new, |i, k| polynomials[(i, k)]);
        } else {
            extend(&mut scaled, least_new, |i, k| roots[i] * (PI * (i * k) as f64 / (n - 1) as f64).cos());
        }
        // The cosines are not quite orthonormal, so a few of the roughest directions may be left.
        extend(&mut scaled, 0.5 / (n as f64).sqrt(), |i, k| f64::from(i == k));
        let mut gram = product(scaled.view().transpose(), scaled.view());
        (0..gram.cols()).for_each(|k| gram[(k, k)] -= 1.0);
        let error = if gram.cols() == n && gram.view().is_all_finite() { peak(gram.entries()) } else { 1.0 };
        if error > ROUNDINGS * f64::EPSILON * (n as f64).sqrt() {
            return Err(error!(NotConverged, "the modes are orthonormal only to {error:.1e}; use another size"));
        }
        Ok(Self { scaled, rank })
    }
}

/// What is left of `column` outside the columns of `basis`.
fn cleared(basis: &Matrix, mut column: List<f64>) -> List<f64> {
    for known in (0..basis.cols()).map(|j| basis.col(j)) {
        let overlap = dot(known, &column);
        column.iter_mut().zip(known).for_each(|(entry, own)| *entry -= overlap * own);
    }
    column
}

/// Appends the direction of what [`cleared`] has left. Little may be left, so it is cleared twice more.
fn append(basis: &mut Matrix, mut rest: List<f64>) {
    for _ in 0..2 {
        rest = cleared(basis, rest);
        let length = norm(&rest);
        scale(&mut rest, 1.0 / length);
    }
    basis.push_col(&rest);
}

/// Appends, in order, the candidates that have at least the share `least_new` outside the basis V.
///
/// This is block Gram-Schmidt: X <- orthonormal(X - V V^T X). The second step magnifies what rounding left of V by the
/// condition number of its argument. So both are repeated until they start from an orthonormal X with |V^T X| <= 1/2,
/// for which that number is below 1.2.
fn extend(basis: &mut Matrix, least_new: f64, candidate: impl Fn(usize, usize) -> f64) {
    let n = basis.rows();
    for start in (0..n).step_by(BLOCK) {
        let room = n - basis.cols();
        if room == 0 {
            return;
        }
        let mut block = Matrix::from_fn(n, BLOCK.min(n - start), |i, k| candidate(i, start + k));
        for pass in 0..MAX_PASSES {
            let lengths = collected((0..block.cols()).map(|k| norm(block.col(k))));
            let overlaps = product(basis.view().transpose(), block.view());
            add_product(block.view_mut(), -1.0, basis.view(), overlaps.view());
            let mut kept = Matrix::zeros(n, 0);
            for (k, length) in lengths.into_iter().enumerate() {
                let rest = cleared(&kept, List::copy_of(block.col(k)));
                if kept.cols() < room && norm(&rest) >= least_new * length {
                    append(&mut kept, rest);
                }
            }
            block = kept;
            if block.cols() == 0 || pass > 0 && norm(overlaps.entries()) <= 0.5 {
                break;
            }
        }
        (0..block.cols()).for_each(|k| basis.push_col(block.col(k)));
    }
}

/// The polynomials that are orthonormal in the weights, times their `roots`, by Arnoldi's method.
fn orthogonal_polynomials(variable: &[f64], roots: &[f64]) -> Matrix {
    let (mut basis, mut next) = (Matrix::zeros(roots.len(), 0), collected(roots.iter().copied()));
    for k in 0..roots.len() {
        let rest = cleared(&basis, next);
        append(&mut basis, rest);
        next = collected(basis.col(k).iter().zip(variable).map(|(entry, x)| entry * x));
    }
    basis
}
