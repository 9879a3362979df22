//! Up between bands, as a band. Each row starts exact on F, and P_children up then changes by
//!
//! ```text
//! sum over j and k of  a_jk b_jk d_j^T,
//! ```
//!
//! where d_j is the difference on the parent's nodes j..=j + r that vanishes on 1 and F, and the b_jk are a few bumps on
//! the children's nodes around it. So up stays exact, and errs by a h^r on a smooth function. The coefficients minimise
//!
//! ```text
//! |a|^2 + sum over g of c_g^2 |down g - g|^2,
//! ```
//!
//! which is a banded problem. The g are combinations of 1 and F, and the powers of the distance from each node. The
//! weights of the two sides may differ on the products of a combination with F, which no mortar can mend. Its c_g is
//! the inverse of that difference, so down is exact where it can be, and elsewhere the difference does not swell a.

use std::ops::Range;

use super::bumps::Bumps;
use super::face::{Face, GOOD_NORM, LARGEST_NORM};
use super::local_fit::LocalFit;
use super::row::{Row, transposed};
use crate::error::Result;
use crate::legendre::{legendre, to_reference};
use crate::linalg::{GivensQr, Matrix, Svd, careful_dot, careful_sum, dot, peak, product, scale, sum};
use crate::memory::{List, collected, filled};
use crate::operator::{Differences, SpaceAtNodes};
use crate::space::SpaceStructure;

/// The bumps are widened by this factor while the norm is too large ...
const WIDENING: f64 = 1.4;
/// ... at most so many times. The part of the norm that width can remove falls by a power of at least r each time.
const WIDENINGS: i32 = 4;
/// c_g is this over the difference of the weights, which then adds about this much to the coefficients. It is at most
/// the inverse of the tolerance, so that rounding adds no more.
const SWELLING: f64 = 1e-3;
/// Down is also fitted to so many powers from r up, or to those of the interior stencil, which gives it the accuracy of up.
const FURTHER_POWERS: usize = 2;
/// The powers are weighted as in the Taylor series of a wave of this many radians to a cell ...
const RADIANS: f64 = 0.15;
/// ... and power r by this, at which up and down err about equally.
const WEIGHT_OF_DOWN: f64 = 0.35;
/// Coefficients above this leave their rounding on F, so a second pass removes it. They grow as the r-th power of the
/// ratio of the children's cells to the parent's.
const LARGE_COEFFICIENT: f64 = 100.0;

/// What does not depend on the bumps.
struct Correction<'a> {
    face: &'a Face<'a>,
    /// r.
    order: usize,
    /// How many bumps each difference has, and to how many powers down is fitted.
    shapes: usize,
    differences: Differences,
    /// The combinations g times their c_g, at the nodes of the parent and of the children.
    combinations: [Matrix; 2],
    /// Those on which down can be exact.
    exact: Range<usize>,
}

/// Up and its norm: the first that is good, or else the least.
pub(super) fn banded_up(face: &Face) -> Result<(List<Row>, f64)> {
    let (operator, structure) =
        (face.operator, SpaceStructure::new(&face.operator.approximant, face.operator.tolerance));
    let (correction, fit) = (Correction::new(face, &structure)?, LocalFit::new(operator));
    let bumps = |widenings: i32| Bumps::new(face, correction.order, WIDENING.powi(widenings));
    let corrected = |start: Result<List<Row>>, bumps: &Bumps| {
        let mut up = start?;
        let misses = correction.misses(&up, bumps);
        if correction.apply(&mut up, bumps, &misses) > LARGE_COEFFICIENT {
            let fit = fit.for_degrees_below(if structure.rank == structure.polynomials {
                correction.order
            } else {
                structure.polynomials.max(1)
            });
            up = up.iter().zip(&face.children.x).map(|(row, &x)| fit.nearest_exact(x, row)).collect::<Result<_>>()?;
            let misses = correction.misses(&up, bumps);
            let of_exact = |g: usize, node: usize| if correction.exact.contains(&g) { misses[(g, node)] } else { 0.0 };
            correction.apply(&mut up, bumps, &Matrix::from_fn(misses.rows(), misses.cols(), of_exact));
        }
        balance(&mut up, face);
        face.with_norm(up)
    };
    // Interpolation is the most accurate start, but it skips nodes of a finer parent and magnifies those of small weight.
    let narrowest = bumps(0);
    if !narrowest.has_coarser_child() {
        let found = corrected(face.children.x.iter().map(|&x| fit.interpolation(x)).collect(), &narrowest)?;
        if found.1 <= GOOD_NORM {
            return Ok(found);
        }
    }
    let smoothing = |bumps: Bumps| {
        let rows = face.children.x.iter().enumerate().map(|(i, &x)| fit.smoothing(x, &bumps.around_child_node(i)));
        corrected(rows.collect(), &bumps)
    };
    let mut best = smoothing(narrowest)?;
    for widenings in 1..=WIDENINGS {
        if best.1 > LARGEST_NORM {
            best = std::cmp::min_by(best, smoothing(bumps(widenings))?, |one, other| one.1.total_cmp(&other.1));
        }
    }
    Ok(best)
}

impl<'a> Correction<'a> {
    fn new(face: &'a Face<'a>, structure: &SpaceStructure) -> Result<Self> {
        let (operator, sides) = (face.operator, [&face.parent, &face.children]);
        let domain = operator.approximant.domain;
        let mut functions = sides.map(|side| side.functions.clone());
        let mut order = structure.rank + usize::from(structure.polynomials == 0);
        let least = face.tolerance.max(domain.rounding_floor(0.0)).max(operator.approximant.noise);
        let gap = |one: [&[f64]; 2], other: [&[f64]; 2]| {
            let terms =
                |side: usize| (0..one[side].len()).map(move |i| sides[side].weights[i] * one[side][i] * other[side][i]);
            careful_sum(terms(0).chain(terms(1).map(|term| -term)))
        };

        // Polynomials get the order of a band that holds more of them.
        while structure.rank == structure.polynomials && order <= operator.closure_degree() {
            let power = |t: &f64| legendre(to_reference(*t, domain.ends())).nth(order).unwrap_or_default().0;
            let next = sides.map(|side| collected(side.nodes.iter().map(power)));
            let agrees = |j: usize| gap([&next[0], &next[1]], sides.map(|side| side.functions.col(j))).abs() <= least;
            if !(0..face.parent.functions.cols()).all(agrees) {
                break;
            }
            functions.iter_mut().zip(&next).for_each(|(functions, next)| functions.push_col(next));
            order += 1;
        }

        let (count, column) = (functions[0].cols(), |j: usize| [functions[0].col(j), functions[1].col(j)]);
        let Svd { mut left, values } =
            Svd::new(Matrix::from_fn(count, count, |j, k| gap(column(j), column(k))).view())?;
        values.iter().enumerate().for_each(|(k, gap)| scale(left.col_mut(k), 1.0 / (gap / SWELLING).max(least)));
        let combinations = functions.each_ref().map(|functions| product(functions.view(), left.view()));
        let [at_nodes, _] = functions;
        let differences =
            Differences::new(&SpaceAtNodes { values: at_nodes, ..operator.space_at_nodes() }, None, order);
        let shapes = (order + FURTHER_POWERS).max(2 * operator.half_width().min(order));
        let exact = values.partition_point(|&gap| gap > least)..count;
        Ok(Self { face, order, shapes, differences, combinations, exact })
    }

    /// Changes `up` to remove the `misses` of down, and returns the largest coefficient.
    fn apply(&self, up: &mut [Row], bumps: &Bumps, misses: &Matrix) -> f64 {
        let (Face { parent, children, .. }, shapes) = (self.face, self.shapes);
        let count = self.differences.len();
        let mut problem = GivensQr::banded(count * shapes, 1, |k| count.min(k / shapes + self.order + 1) * shapes);
        let (mut in_reach, mut sums) = (List::new(), filled(0.0, misses.rows()));
        for node in 0..parent.len() {
            let first = node.saturating_sub(self.order);
            if first > 0 {
                in_reach.remove(0);
            }
            in_reach.extend((node < count).then(|| bumps.around_difference(node, shapes)));
            // One equation in each column: those of down at this node, and those of the size of its own coefficients.
            let mut equations = Matrix::zeros(in_reach.len() * shapes + 1, misses.rows() + shapes);
            let side = equations.rows() - 1;
            for (place, (start, bump)) in in_reach.iter().enumerate() {
                let factor = self.differences.row(first + place)[node - first - place] / parent.weights[node];
                let tests = self.tests(node, *start..start + bump.rows(), bumps);
                for k in 0..bump.cols() {
                    sums.iter_mut().enumerate().for_each(|(g, sum)| *sum = dot(bump.col(k), tests.col(g)));
                    sums.iter().enumerate().for_each(|(g, sum)| equations[(place * shapes + k, g)] = factor * sum);
                }
            }
            misses.col(node).iter().enumerate().for_each(|(g, miss)| equations[(side, g)] = -miss);
            for k in (0..shapes).filter(|_| node < count) {
                equations[(side - shapes + k, misses.rows() + k)] = bumps.coarseness(node).powi(-(self.order as i32));
            }
            problem.absorb(first * shapes..first * shapes + side, equations.entries_mut());
        }
        let coefficients = problem.solve();
        drop(problem);

        up.iter_mut().zip(bumps.reaches()).for_each(|(row, columns)| *row = row.widened(columns));
        for (j, coefficients) in coefficients.chunks(shapes).enumerate() {
            let (start, bump) = bumps.around_difference(j, shapes);
            for (k, row) in up[start..][..bump.rows()].iter_mut().enumerate() {
                let share = (0..bump.cols()).map(|shape| coefficients[shape] * bump[(k, shape)]).sum::<f64>();
                let entries = row.entries[j - row.first..].iter_mut().zip(self.differences.row(j));
                entries.for_each(|(entry, difference)| *entry += share / children.weights[start + k] * difference);
            }
        }
        peak(&coefficients)
    }

    /// The functions c_g g that down is fitted to at a `node` of the parent, as columns, at these nodes of the children.
    fn tests(&self, node: usize, at: Range<usize>, bumps: &Bumps) -> Matrix {
        let (Face { parent, children, .. }, global) = (self.face, &self.combinations[1]);
        let (mut tests, cell) = (Matrix::zeros(at.len(), global.cols() + self.shapes), bumps.cell(node));
        (0..global.cols()).for_each(|g| tests.col_mut(g).copy_from_slice(&global.col(g)[at.clone()]));
        for (i, t) in children.nodes[at].iter().enumerate() {
            let (mut term, angle) = (self.weight_of_constant(), RADIANS * (t - parent.nodes[node]) / cell);
            for power in 0..self.shapes {
                tests[(i, global.cols() + power)] = term;
                term *= angle / (power + 1) as f64;
            }
        }
        tests
    }

    fn weight_of_constant(&self) -> f64 {
        WEIGHT_OF_DOWN / RADIANS.powi(self.order as i32)
    }

    /// c_g (down g - g), with a column for each node of the parent.
    fn misses(&self, up: &[Row], bumps: &Bumps) -> Matrix {
        let (Face { parent, children, .. }, global) = (self.face, &self.combinations[0]);
        let mut misses = Matrix::zeros(global.cols() + self.shapes, parent.len());
        for (node, mut row) in transposed(up, parent.len()).into_iter().enumerate() {
            row.columns()
                .zip(&mut row.entries)
                .for_each(|(i, entry)| *entry *= children.weights[i] / parent.weights[node]);
            let (tests, misses) = (self.tests(node, row.columns(), bumps), misses.col_mut(node));
            misses.iter_mut().enumerate().for_each(|(g, miss)| *miss = careful_dot(&row.entries, tests.col(g)));
            (0..global.cols()).for_each(|g| misses[g] -= global[(node, g)]);
            misses[global.cols()] -= self.weight_of_constant();
        }
        misses
    }
}

/// Makes the rows of down sum to 1, by passing what each node of the parent lacks on to the next. What the weights
/// disagree on within the tolerance thereby goes to the error on F, and not to conservation.
fn balance(up: &mut [Row], Face { parent, children, .. }: &Face) {
    let mut lacks = parent.weights.clone();
    for (row, weight) in up.iter().zip(&children.weights) {
        row.nonzeros().for_each(|(j, entry)| lacks[j] -= weight * entry);
    }
    let (share, mut passed) = (careful_sum(lacks.iter().copied()) / sum(&parent.weights), 0.0);
    for j in 0..parent.len() - 1 {
        passed += lacks[j] - share * parent.weights[j];
        // The children's nodes in this cell, and one on either side.
        let [before, after] = [j, j + 1].map(|j| children.nodes.partition_point(|&t| t < parent.nodes[j]));
        let rows = before.saturating_sub(1)..children.len().min(after + 1);
        let change = passed / sum(&children.weights[rows.clone()]);
        for row in &mut up[rows] {
            if row.first > j || row.columns().end < j + 2 {
                *row = row.widened(j..j + 2);
            }
            row.entries[j - row.first] += change;
            row.entries[j + 1 - row.first] -= change;
        }
    }
}
