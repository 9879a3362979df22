//! The conservative pair of matrices between a parent operator and the children that tile it: when it exists, and
//! the check that it passes.
//!
//! ```text
//! up f = f for f in F,   up 1 = 1,   down 1 = 1,   P_parent down = up^T P_children,   |up| <= 3
//! ```
//!
//! Down is the adjoint of up, so each keeps the integral exactly if the other keeps constants, and both have one norm
//! between the norms of the weights. Up is exact on F and keeps the integral, so both sides' weights must give each
//! function of F, and 1, the same integral.

use super::face::{Face, LARGEST_NORM, require_dense_sizes};
use super::mortar_band::banded_up;
use super::mortar_fit::fitted_up;
use super::row::{Row, dense, transposed, triplets};
use crate::error::{Error, Result, error};
use crate::linalg::{careful_dot, careful_sum, peak, worse};
use crate::memory::{List, catching_out_of_memory, text};
use crate::mention::{Marked, Mention};
use crate::operator::Operator;
use crate::options::{DEFAULT_TOLERANCE, MAX_TOLERANCE, Options, mention};
use crate::remedy::Remedy;
use crate::space::Integrands;

/// Weights that integrate constants are checked to the default tolerance, on each of the two sides. A looser
/// tolerance does not loosen conservation.
const ON_CONSTANTS: f64 = 2.0 * DEFAULT_TOLERANCE;
/// Up may miss F by n^2 tolerances, as interpolation may, but by no more than this many: on a fine grid, weights that
/// merely converge to the integrals would otherwise pass as exact.
const MAX_TOLERANCES: f64 = 100.0;
/// So many powers of ten are tried as a remedy, from the first at which the integrals agree. Up misses F by more
/// than they differ.
const TOLERANCES: usize = 3;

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

impl Operator {
    /// The mortar between this operator and `children`, which tile its interval from left to right. Both matrices
    /// keep constants and the integral to rounding, and have a norm of at most 3 between the norms of the weights. Down
    /// is exact on each function of F whose products with F and 1 both sides integrate alike.
    ///
    /// The error is [`Infeasible`](crate::ErrorKind::Infeasible) unless both sides' weights agree on the integrals
    /// of 1 and of F. For large bands use [`Operator::mortar_nonzeros`].
    pub fn mortar(&self, children: &[&Operator]) -> Result<Mortar> {
        catching_out_of_memory(|| {
            let (n, m) = (self.size(), self.mortar_size(children)?);
            require_dense_sizes(n, m, Marked(Mention::Sparse, "read its nonzeros"))?;
            let [up, down] = self.mortar_rows(children)?;
            Ok(Mortar { up: dense(&up, n).into_vec(), down: dense(&down, m).into_vec() })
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
        let mut face = Face::new(self, children)?;
        match face.unequal_integral() {
            None => face.pair(),
            Some((function, gap)) => Err(face.refusal(function, gap)),
        }
    }
}

impl Face<'_> {
    /// The relative error that a pair may have on function j, where 0 is the constant.
    fn allowed(&self, j: usize) -> f64 {
        let (floor, n) = (self.operator.approximant.domain.rounding_floor(0.0), self.parent.len() as f64);
        if j == 0 { ON_CONSTANTS + floor } else { (n * n).min(MAX_TOLERANCES) * self.tolerance.max(floor) }
    }

    /// The size of function j, against which its errors are measured. The approximant has scaled it to about 1, which
    /// stands in if the nodes miss its peak.
    fn height(&self, j: usize) -> f64 {
        peak(self.parent.functions.col(j)).max(peak(self.children.functions.col(j))).max(1.0)
    }

    /// The first function on whose integral the two sides differ, and by how much.
    fn unequal_integral(&self) -> Option<(usize, f64)> {
        let gap = |j: usize| {
            let [whole, parts] =
                [&self.parent, &self.children].map(|side| careful_dot(&side.weights, side.functions.col(j)));
            (j, (whole - parts).abs() / (self.operator.approximant.domain.length() * self.height(j)))
        };
        (0..self.parent.functions.cols()).map(gap).find(|&(j, gap)| gap > self.allowed(j))
    }

    fn pair(&self) -> Result<[List<Row>; 2]> {
        if self.is_between_bands {
            // Weights that agree only in the sum over the whole face leave no sparse pair, but may leave a dense one.
            let sparse = banded_up(self).and_then(|up| self.checked(up));
            if sparse.is_ok() || require_dense_sizes(self.parent.len(), self.children.len(), "").is_err() {
                return sparse;
            }
        }
        self.checked(fitted_up(self, self.allowed(1))?)
    }

    fn checked(&self, (up, norm): (List<Row>, f64)) -> Result<[List<Row>; 2]> {
        let (Self { parent, children, .. }, n) = (self, self.parent.len());
        let mut down = transposed(&up, n);
        for (row, weight) in down.iter_mut().zip(&parent.weights) {
            row.columns().zip(&mut row.entries).for_each(|(i, entry)| *entry *= children.weights[i] / weight);
        }
        let miss = |j: usize| {
            let misses =
                up.iter().zip(children.functions.col(j)).map(|(row, due)| row.times(parent.functions.col(j)) - due);
            misses.map(f64::abs).fold(0.0, worse) / self.height(j)
        };
        let on_f = (1..parent.functions.cols()).map(miss).fold(0.0, worse);
        let sums = up.iter().chain(&down).map(|row| careful_sum(row.entries.iter().copied()));
        let on_constants = sums.map(|sum| (sum - 1.0).abs()).fold(0.0, worse);
        if on_f > self.allowed(1) || on_constants > self.allowed(0) {
            return Err(error!(
                Infeasible,
                "from the parent's {n} nodes, a conservative mortar misses F by {on_f:.1e} and constants by \
                 {on_constants:.1e}; add the constant to the parent's basis if it lacks one, or else give the parent \
                 more nodes"
            ));
        }
        if worse(0.0, norm) > LARGEST_NORM {
            return Err(error!(
                Infeasible,
                "from the parent's {n} nodes, a conservative mortar that is exact on F has a norm of {norm:.1}, and \
                 the bound is {LARGEST_NORM}; give the side with the wider cells more nodes"
            ));
        }
        Ok([up, down])
    }

    /// For weights that differ by `gap` on the integral of `function`.
    fn refusal(&mut self, function: usize, gap: f64) -> Error {
        let is_mirrored = self.operator.approximant.domain.is_mirrored;
        let own = (self.parent.functions.cols() - 1) / (1 + usize::from(is_mirrored));
        let name = match function {
            0 => text!("1"),
            j if j <= own => text!("function {j} of the parent's {own}"),
            j => text!("the mirror image of function {} of the parent's {own}", j - own),
        };
        let images = if is_mirrored { " and its mirror image on the parent's interval" } else { "" };
        let constants = mention!(Option, require_constants, "require_constants");
        let extra = mention!(Option, extra_integrands, "extra_integrands");
        let remedy = self.remedy();
        let at_these_sizes = if remedy.is_some() { ". Or keep every size, and loosen the parent alone" } else { "" };
        let refusal = error!(
            Infeasible,
            "the weights of the parent and of the children differ by {gap:.1e} on the integral of {name}, so no \
             conservative mortar is exact on F; build them all at the default tolerance, with {constants} and with \
             the parent's space{images} as {extra}, which may take more nodes. A band takes no extra integrands, so \
             it needs an F that lies in (FF)', such as polynomials with sines or exponentials{at_these_sizes}"
        );
        refusal.settled(remedy)
    }

    /// The least tolerance for the parent at which these very nodes and weights have a mortar. An element that is built
    /// with it has them again, unless it drops a direction of G. If all the operators have one size, that is part of
    /// the remedy, since a looser tolerance alone may give fewer nodes.
    fn remedy(&mut self) -> Option<Remedy> {
        let (operator, given, mut trials) = (Some(self.operator).filter(|it| it.is_element())?, self.tolerance, 0);
        let rank_of_g = |tolerance: f64| {
            let options = Options { tolerance, ..Options::default() };
            Some(Integrands::new(&operator.approximant, &options, operator.size()).ok()?.truncated().rank)
        };
        let powers = (1..=f64::DIGITS).rev().map(|digits| 1.0 / 10u64.pow(digits) as f64);
        let tolerance = powers.filter(|&power| given < power && power <= MAX_TOLERANCE).find(|&power| {
            self.tolerance = power;
            let is_possible = self.unequal_integral().is_none();
            trials += usize::from(is_possible);
            is_possible && trials <= TOLERANCES && self.pair().is_ok()
        })?;
        let size = Some(self.parent.len()).filter(|&n| self.sizes.iter().all(|&size| size == n));
        (rank_of_g(tolerance)? == rank_of_g(given)?).then_some(Remedy {
            size,
            tolerance: Some(tolerance),
            ..Remedy::default()
        })
    }
}
