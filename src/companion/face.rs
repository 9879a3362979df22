//! A parent operator and the children that cover its interval, with the nodes and weights of both sides.

use std::fmt::Display;

use super::interpolation::END_ROUNDINGS;
use super::row::Row;
use crate::error::{Result, error};
use crate::limits::MAX_DENSE_NODES;
use crate::linalg::{Matrix, add_multiple, largest_eigenvalue};
use crate::memory::{List, catching_out_of_memory, collected, filled, reserved};
use crate::operator::Operator;

/// No mortar has a larger norm. That of one which keeps constants is at least 1, and exactness on F seldom needs 2.
pub(super) const LARGEST_NORM: f64 = 3.0;
/// A mortar with a larger norm than this gives up some accuracy outside F for a smaller one.
pub(super) const GOOD_NORM: f64 = 2.0;
/// Lanczos's method finds the square of a norm from below, and to 0.8%.
const NORM_MARGIN: f64 = 1.01;

pub(super) struct Face<'a> {
    /// The parent.
    pub operator: &'a Operator,
    pub parent: Side,
    pub children: Side,
    /// The number of nodes of each child.
    pub sizes: List<usize>,
    pub is_between_bands: bool,
    /// The parent's, or one that is tried in its place.
    pub tolerance: f64,
}

impl<'a> Face<'a> {
    pub fn new(operator: &'a Operator, children: &[&Operator]) -> Result<Self> {
        let total = operator.mortar_size(children)?;
        Ok(Self {
            operator,
            parent: Side::new(operator, &[operator], operator.size()),
            children: Side::new(operator, children, total),
            sizes: collected(children.iter().map(|child| child.size())),
            is_between_bands: are_bands(operator, children),
            tolerance: operator.tolerance,
        })
    }

    /// Up, and a bound within 1% on the norm of P_children^(1/2) up P_parent^(-1/2).
    pub fn with_norm(&self, up: List<Row>) -> Result<(List<Row>, f64)> {
        if !up.iter().all(|row| row.magnitude().is_finite()) {
            return Ok((up, f64::INFINITY));
        }
        let (n, roots) = (self.parent.len(), &self.parent.roots);
        let (mut values, mut sums) = (filled(0.0, n), filled(0.0, n));
        let square = largest_eigenvalue(n, |vector, image| {
            (0..n).for_each(|j| (values[j], sums[j]) = (vector[j] / roots[j], 0.0));
            for (row, weight) in up.iter().zip(&self.children.weights) {
                add_multiple(&mut sums[row.columns()], weight * row.times(&values), &row.entries);
            }
            (0..n).for_each(|j| image[j] += sums[j] / roots[j]);
        })?;
        Ok((up, (NORM_MARGIN * square).sqrt()))
    }
}

fn are_bands(parent: &Operator, children: &[&Operator]) -> bool {
    parent.is_band() && children.iter().all(|child| child.is_band())
}

/// For a parent of n nodes and children of m.
pub(super) fn require_dense_sizes(n: usize, m: usize, advice: impl Display) -> Result<()> {
    match [("the parent has", n), ("the children have", m)].into_iter().find(|side| side.1 > MAX_DENSE_NODES) {
        None => Ok(()),
        Some((owner, size)) => Err(error!(
            Limit,
            "{owner} {size} nodes, and a dense mortar has at most {MAX_DENSE_NODES} on each side; {advice}"
        )),
    }
}

/// The nodes of the parent, or of all children in turn. Nodes and weights are in the parent's variable t.
pub(super) struct Side {
    pub x: List<f64>,
    pub nodes: List<f64>,
    pub weights: List<f64>,
    /// The square roots of the weights.
    pub roots: List<f64>,
    /// One row per node: the constant 1, then the functions of the parent's F.
    pub functions: Matrix,
}

impl Side {
    /// `operators` have `size` nodes in all.
    fn new(parent: &Operator, operators: &[&Operator], size: usize) -> Self {
        let (approximant, domain) = (&*parent.approximant, parent.approximant.domain);
        let (mut x, mut weights) = (reserved(size), reserved(size));
        for operator in operators {
            x.extend(operator.nodes().iter().map(|x| x.clamp(domain.a, domain.b)));
            weights.extend(operator.weights().iter().map(|weight| weight / domain.unit));
        }
        let nodes = collected(x.iter().map(|&x| domain.to_t(x)));
        let samples = approximant.at(&nodes);
        let value = |i: usize, j: usize| j.checked_sub(1).map_or(1.0, |j| samples.values(j)[i]);
        Self {
            functions: Matrix::from_fn(size, 1 + approximant.columns.given, value),
            roots: collected(weights.iter().map(|weight| weight.sqrt())),
            x,
            nodes,
            weights,
        }
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }
}

impl Operator {
    /// The number of nodes of all `children` together, if they tile this operator's interval from left to right and
    /// neither side is too large for a [mortar](Self::mortar_nonzeros). Between bands none is.
    pub fn mortar_size(&self, children: &[&Operator]) -> Result<usize> {
        catching_out_of_memory(|| {
            check_tiling(self, children)?;
            let total = children.iter().fold(0usize, |total, child| total.saturating_add(child.size()));
            if !are_bands(self, children) {
                require_dense_sizes(self.size(), total, "use smaller blocks, or bands on both sides")?;
            }
            Ok(total)
        })
    }
}

fn check_tiling(parent: &Operator, children: &[&Operator]) -> Result<()> {
    const ADVICE: &str = "give children that tile the parent's interval from left to right";
    let (count, whole) = (children.len(), parent.approximant.domain);
    if count == 0 {
        return Err(error!(Argument, "there are no children; {ADVICE}"));
    }
    let slack = END_ROUNDINGS * f64::EPSILON * whole.a.abs().max(whole.b.abs());
    let mut reached = whole.a;
    for (k, child) in children.iter().enumerate() {
        let (place, start) = (k + 1, child.approximant.domain.a);
        if (start - reached).abs() > slack {
            let neighbour = match k {
                0 => "the parent starts",
                _ if start > reached => "leaves a gap after the child before it, which ends",
                _ => "overlaps the child before it, which ends",
            };
            return Err(error!(
                Argument,
                "child {place} of {count} starts at {start:?} and {neighbour} at {reached:?}; {ADVICE}"
            ));
        }
        reached = child.approximant.domain.b;
    }
    if (reached - whole.b).abs() > slack {
        return Err(error!(Argument, "the last child ends at {reached:?} and the parent at {:?}; {ADVICE}", whole.b));
    }
    Ok(())
}
