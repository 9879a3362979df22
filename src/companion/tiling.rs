//! A parent operator and the children that cover its interval, with the nodes and weights of both sides.

use super::interpolation::END_ROUNDINGS;
use crate::error::{Result, error};
use crate::limits::MAX_DENSE_NODES;
use crate::linalg::Matrix;
use crate::memory::{List, catching_out_of_memory, collected, reserved};
use crate::operator::Operator;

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
    pub fn new(parent: &Operator, operators: &[&Operator], size: usize) -> Self {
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
    /// neither side is too large for a [mortar](Self::mortar).
    pub fn mortar_size(&self, children: &[&Operator]) -> Result<usize> {
        catching_out_of_memory(|| {
            check_tiling(self, children)?;
            let total = children.iter().fold(0usize, |total, child| total.saturating_add(child.size()));
            for (owner, size) in [("the parent has", self.size()), ("the children have", total)] {
                if size > MAX_DENSE_NODES {
                    return Err(error!(
                        Limit,
                        "{owner} {size} nodes, and a mortar is dense, with a limit of {MAX_DENSE_NODES} on each side; \
                     use smaller blocks"
                    ));
                }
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
