//! The conservative pair of matrices between a parent operator and the children that tile it: when it exists, and
//! the check that it passes.
//!
//! ```text
//! up f = f for f in F,   up 1 = 1,   down 1 = 1,   P_parent down = up^T P_children
//! ```
//!
//! Down is the adjoint of up, so each keeps the integral exactly if the other keeps constants. Up is exact on F and
//! keeps the integral, so both sides' weights must give each function of F, and 1, the same integral.

use super::mortar_fit::fitted_up;
use super::row::{Row, dense, transposed, triplets};
use super::tiling::Side;
use crate::error::{Result, error};
use crate::linalg::{Matrix, add_product, careful_dot, careful_sum, peak, worse};
use crate::memory::{List, catching_out_of_memory, collected, text};
use crate::operator::Operator;
use crate::options::{DEFAULT_TOLERANCE, mention};

/// Weights that integrate constants are checked to the default tolerance, on each of the two sides. A looser
/// tolerance does not loosen conservation.
const ON_CONSTANTS: f64 = 2.0 * DEFAULT_TOLERANCE;
/// Up may miss F by n^2 tolerances, as interpolation may, but by no more than this many: on a fine grid, weights that
/// merely converge to the integrals would otherwise pass as exact.
const MAX_TOLERANCES: f64 = 100.0;

/// The matrices between a parent's n nodes and the m nodes of its children, taken in turn. Both are row-major, and
/// P_parent down = up^T P_children.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[allow(clippy::disallowed_types)]
pub struct Mortar {
    /// m x n, from the parent to the children. It is exact on the parent's F.
    pub up: Vec<f64>,
    /// n x m, from the children to the parent.
    pub down: Vec<f64>,
}

/// The entries of a [`Mortar`] that are not 0, as (row, column, value), row by row.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[allow(clippy::disallowed_types)]
pub struct SparseMortar {
    /// A row for each node of the children, and a column for each of the parent.
    pub up: Vec<(usize, usize, f64)>,
    /// A row for each node of the parent, and a column for each of the children.
    pub down: Vec<(usize, usize, f64)>,
}

struct MortarPair {
    up: Matrix,
    parent: Side,
    children: Side,
}

/// The relative errors that a pair may have.
struct Allowed {
    on_constants: f64,
    on_f: f64,
}

impl Operator {
    /// The mortar between this operator and `children`, which tile its interval from left to right. Both matrices
    /// keep constants and the integral to rounding. Down is exact on each function of F whose products with F and 1
    /// both sides integrate alike.
    ///
    /// The error is [`Infeasible`](crate::ErrorKind::Infeasible) unless both sides' weights agree on the integrals
    /// of 1 and of F.
    pub fn mortar(&self, children: &[&Operator]) -> Result<Mortar> {
        catching_out_of_memory(|| {
            let [up, down] = self.mortar_rows(children)?;
            Ok(Mortar { up: dense(&up, down.len()).into_vec(), down: dense(&down, up.len()).into_vec() })
        })
    }

    /// The entries of the [`mortar`](Self::mortar) that are not 0. Between bands, their number and the time are linear
    /// in the nodes, of which there may be any number.
    pub fn mortar_nonzeros(&self, children: &[&Operator]) -> Result<SparseMortar> {
        catching_out_of_memory(|| {
            let [up, down] = self.mortar_rows(children)?.map(|rows| triplets(&rows).into_vec());
            Ok(SparseMortar { up, down })
        })
    }

    /// Up and down.
    pub(crate) fn mortar_rows(&self, children: &[&Operator]) -> Result<[List<Row>; 2]> {
        let pair = self.mortar_pair(children)?;
        let up = Row::all_of(&pair.up);
        let mut down = transposed(&up, self.size());
        for (j, row) in down.iter_mut().enumerate() {
            row.columns().zip(&mut row.entries).for_each(|(i, entry)| *entry = pair.down(j, i));
        }
        Ok([up, down])
    }

    fn mortar_pair(&self, children: &[&Operator]) -> Result<MortarPair> {
        let (n, m) = (self.size(), self.mortar_size(children)?);
        let (parent, children) = (Side::new(self, &[self], n), Side::new(self, children, m));
        let floor = self.approximant.domain.rounding_floor(0.0);
        let allowed = Allowed {
            on_constants: ON_CONSTANTS + floor,
            on_f: (n as f64).powi(2).min(MAX_TOLERANCES) * self.tolerance.max(floor),
        };
        self.require_equal_integrals(&parent, &children, &allowed)?;
        let mut pair = MortarPair { up: fitted_up(self, &parent, &children, allowed.on_f)?, parent, children };
        pair.balance();
        pair.check(&allowed).map(|()| pair)
    }

    fn require_equal_integrals(&self, parent: &Side, children: &Side, allowed: &Allowed) -> Result<()> {
        let (domain, count) = (self.approximant.domain, parent.functions.cols());
        for j in 0..count {
            let [whole, parts] = [parent, children].map(|side| careful_dot(&side.weights, side.functions.col(j)));
            let gap = (whole - parts).abs() / (domain.length() * height(parent, children, j));
            if gap <= if j == 0 { allowed.on_constants } else { allowed.on_f } {
                continue;
            }
            let function = if j == 0 { text!("1") } else { text!("function {j} of the parent's {}", count - 1) };
            let images = if domain.is_mirrored { " and its mirror image on the parent's interval" } else { "" };
            let constants = mention!(Option, require_constants, "require_constants");
            let extra = mention!(Option, extra_integrands, "extra_integrands");
            return Err(error!(
                Infeasible,
                "the weights of the parent and of the children differ by {gap:.1e} on the integral of {function}, so \
                 no conservative mortar is exact on F; build them all at the default tolerance, with \
                 {constants} and with the parent's space{images} as {extra}. A band takes no extra \
                 integrands, so it needs an F that lies in (FF)', such as polynomials with sines or exponentials"
            ));
        }
        Ok(())
    }
}

/// The size of function j, against which its errors are measured. The approximant has scaled it to about 1, which
/// stands in if the nodes miss its peak.
fn height(parent: &Side, children: &Side, j: usize) -> f64 {
    peak(parent.functions.col(j)).max(peak(children.functions.col(j))).max(1.0)
}

impl MortarPair {
    pub fn up(&self, child_node: usize, parent_node: usize) -> f64 {
        self.up[(child_node, parent_node)]
    }

    pub fn down(&self, parent_node: usize, child_node: usize) -> f64 {
        self.up(child_node, parent_node) * (self.children.weights[child_node] / self.parent.weights[parent_node])
    }

    /// Makes the rows of up, then those of down, sum to 1. What the weights disagree on within the tolerance thereby
    /// goes to the error on F, and not to conservation.
    fn balance(&mut self) {
        let (up, parent, children) = (&mut self.up, &self.parent.weights, &self.children.weights);
        let [whole, parts] = [parent, children].map(|weights| careful_sum(weights.iter().copied()));
        let lacks = collected((0..up.rows()).map(|i| 1.0 - careful_sum((0..up.cols()).map(|j| up[(i, j)]))));
        for (j, weight) in parent.iter().enumerate() {
            let column = up.col_mut(j);
            column.iter_mut().zip(&lacks).for_each(|(entry, lack)| *entry += lack * (weight / whole));
            let lack = (weight - careful_dot(children, column)) / parts;
            column.iter_mut().for_each(|entry| *entry += lack);
        }
    }

    fn check(&self, allowed: &Allowed) -> Result<()> {
        let (m, n) = (self.up.rows(), self.up.cols());
        let mut misses = self.children.functions.clone();
        add_product(misses.view_mut(), -1.0, self.up.view(), self.parent.functions.view());
        let miss = |j| misses.col(j).iter().map(|miss| miss.abs()).fold(0.0, worse);
        let on_f = (1..misses.cols()).map(|j| miss(j) / height(&self.parent, &self.children, j)).fold(0.0, worse);
        let of_up = (0..m).map(|i| careful_sum((0..n).map(|j| self.up(i, j))));
        let of_down = (0..n).map(|j| careful_sum((0..m).map(|i| self.down(j, i))));
        let on_constants = of_up.chain(of_down).map(|sum| (sum - 1.0).abs()).fold(0.0, worse);
        if on_f <= allowed.on_f && on_constants <= allowed.on_constants {
            return Ok(());
        }
        Err(error!(
            Infeasible,
            "from the parent's {n} nodes, a conservative mortar misses F by {on_f:.1e} and constants by \
             {on_constants:.1e}; add the constant to the parent's basis if it lacks one, or else give the parent \
             more nodes"
        ))
    }
}
