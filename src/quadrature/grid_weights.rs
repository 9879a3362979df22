//! Weights w on given nodes, from the linear programme that makes the smallest as large as possible:
//!
//! ```text
//! maximise s   subject to   w_i >= s,   sum_i w_i g(x_i) = integral of g for each g in G,   L / 2 <= sum_i w_i <= 2 L
//! ```

use super::simplex::{Solution, Variable, maximise};
use super::smooth_weights::{EVALUATION_NOISE, VANISHING_SHARE};
use crate::error::{Result, error};
use crate::linalg::{Matrix, Span, dot, worse};
use crate::memory::{List, collected, filled};
use crate::options::mention;
use crate::space::TruncatedBasis;
use crate::thresholds::{CHOSEN_MARGIN, weight_sums};

/// The simplex method works to about this accuracy: less room is none, and a smaller weight is 0.
const SIMPLEX_RESOLUTION: f64 = 1e-9;
/// Below this share of the mean, the smallest weight is held down by a few nodes, and the others are lifted.
const UNEVEN: f64 = 0.1;
/// Lifting aims at this share of a node's own spacing, which leaves the other half to meet the moments.
const LIFT_SHARE: f64 = 0.5;
/// Lifting may lower the smallest weight by this share, so that rounding does not make it infeasible.
const LIFT_COST: f64 = 1e-8;

/// The moment equations of G on some nodes, in the unknowns u = weight / scale.
pub(crate) struct GridEquations {
    /// The mean spacing.
    spacing: f64,
    /// For each node the mean spacing, or the weight of a Gaussian rule there if that is less, as in a thin layer.
    scales: List<f64>,
    /// For each node, the u that lifting aims at.
    aims: List<f64>,
    /// One column per function, weighted by its significance: its coefficients at the nodes, then its moment.
    given: Matrix,
    /// The same equations, orthonormal over the nodes, without those that depend on others there.
    independent: Span,
}

/// A solution of one linear programme.
struct Vertex {
    unknowns: List<f64>,
    /// The bound on the weights, in units of the smallest scale.
    smallest: f64,
    /// By how much it misses each independent equation.
    offsets: List<f64>,
}

impl GridEquations {
    /// With `constants` the weights must also sum to the length.
    pub fn new(g_basis: &TruncatedBasis, points: &[f64], constants: bool) -> Self {
        let (grid, size) = (g_basis.grid(), points.len());
        let spacing = grid.total / size as f64;
        let span = g_basis.functions();
        let moments = g_basis.moments(&span);
        let values = grid.evaluate(&grid.table(&span.basis, span.rank()), points);
        let scales = collected((0..size).map(|i| spacing.min(1.0 / dot(values.col(i), values.col(i)))));
        let share = |i: usize| (points[(i + 1).min(size - 1)] - points[i.saturating_sub(1)]) / 2.0;
        let aims = collected((0..size).map(|i| LIFT_SHARE * share(i) / scales[i]));
        let root = spacing.sqrt();
        let given = Matrix::from_fn(size + 1, span.rank() + usize::from(constants), |i, k| {
            match (span.pivots.get(k), scales.get(i)) {
                (Some(pivot), Some(scale)) => pivot * values[(k, i)] * scale / root,
                (Some(pivot), None) => pivot * moments[k] / root,
                (None, Some(scale)) => scale / root,
                (None, None) => grid.total / root,
            }
        });
        let independent = Span::pivoted(given.clone(), size, VANISHING_SHARE * g_basis.cut, EVALUATION_NOISE);
        Self { spacing, scales, aims, given, independent }
    }

    /// How many equations are independent on these nodes.
    pub fn rank(&self) -> usize {
        self.independent.rank()
    }

    /// A basis of the changes of the weights that keep the equations, each about as large as the weights.
    pub fn freedom(&self) -> Matrix {
        let changes = self.independent.complement();
        Matrix::from_fn(changes.rows(), changes.cols(), |i, k| changes[(i, k)] * self.scales[i])
    }

    /// Whether weights of any sign meet all equations to within `most`.
    pub fn is_consistent(&self, most: f64) -> bool {
        self.polished(filled(1.0, self.scales.len()), &[]).1 <= most
    }

    /// Whether [`GridEquations::best_weights`] finds any.
    pub fn has_positive_weights(&self, slack: f64, most: f64) -> Result<bool> {
        Ok(self.best_vertex(slack, most)?.is_some())
    }

    /// The positive weights whose smallest is largest, if each independent equation may be off by `slack`.
    /// `None` if there are none that meet all equations to within `most`.
    pub fn best_weights(&self, slack: f64, most: f64) -> Result<Option<List<f64>>> {
        let Some(mut best) = self.best_vertex(slack, most)? else { return Ok(None) };
        // A vertex has nearly all weights at the smallest, even where they have no bearing on it.
        if best.smallest * self.least_scale() < UNEVEN * self.spacing {
            // The first vertex is an answer already, whatever becomes of this programme.
            let lifted = self.solve(slack, Some(best.smallest * (1.0 - LIFT_COST))).ok().flatten();
            best = lifted.and_then(|vertex| self.confirmed(vertex, most)).unwrap_or(best);
        }
        Ok(Some(collected(best.unknowns.iter().zip(&self.scales).map(|(unknown, scale)| unknown * scale))))
    }

    fn best_vertex(&self, slack: f64, most: f64) -> Result<Option<Vertex>> {
        // The dependent equations cannot be helped, so they refuse most small grids before any solve.
        if !self.is_consistent(most) {
            return Ok(None);
        }
        Ok(self.solve(slack, None)?.and_then(|vertex| self.confirmed(vertex, most)))
    }

    fn least_scale(&self) -> f64 {
        self.scales.iter().copied().fold(self.spacing, f64::min)
    }

    /// Maximises the smallest weight; or, given that, how far the others rise toward their aims.
    fn solve(&self, slack: f64, known_smallest: Option<f64>) -> Result<Option<Vertex>> {
        let (size, rank, least_scale) = (self.scales.len(), self.rank(), self.least_scale());
        // u = smallest * floor + lift + excess. The weights' sum bounds them all.
        let floors = collected(self.scales.iter().map(|scale| least_scale / scale));
        let (root, (low, high)) = ((size as f64).sqrt(), weight_sums(CHOSEN_MARGIN).into_inner());
        let up_to = |cost: f64, most: f64| Variable { cost, least: 0.0, most };
        let excess = |i: usize| (i, up_to(0.0, high * size as f64 * self.spacing / self.scales[i]));
        let mut parts = collected((0..size).map(excess));
        if let Some(known) = known_smallest {
            let gaps = (0..size).map(|i| (i, self.aims[i] - known * floors[i]));
            let open = gaps.filter(|&(_, gap)| gap > SIMPLEX_RESOLUTION);
            parts.extend(open.map(|(i, gap)| (i, up_to(1.0 / self.aims[i], gap))));
        }
        let smallest = known_smallest.map_or(up_to(1.0, high * self.spacing / least_scale), |known| Variable {
            cost: 0.0,
            least: known,
            most: known,
        });

        // Each equation, and then the weights' sum, equals a variable of its own.
        let sum = collected(self.scales.iter().map(|scale| scale / self.spacing / root));
        let row = |k: usize| if k < rank { &self.independent.basis.col(k)[..size] } else { &sum };
        let moment = |k: usize| self.independent.basis[(size, k)];
        let outcomes = self.independent.pivots.iter().enumerate().map(|(k, pivot)| {
            let room =
                Some(slack / (pivot * self.spacing.sqrt())).filter(|&room| room > SIMPLEX_RESOLUTION).unwrap_or(0.0);
            Variable { cost: 0.0, least: moment(k) - room, most: moment(k) + room }
        });
        let total = Variable { cost: 0.0, least: root * low, most: root * high };
        let variables = collected(parts.iter().map(|part| part.1).chain([smallest]).chain(outcomes).chain([total]));
        let columns = Matrix::from_fn(rank + 1, variables.len(), |k, j| match j.checked_sub(parts.len()) {
            None => row(k)[parts[j].0],
            Some(0) => dot(row(k), &floors),
            Some(own) => -f64::from(own == k + 1),
        });
        let solution = match maximise(&columns, variables) {
            Solution::Optimal(solution) => solution,
            Solution::Infeasible => return Ok(None),
            Solution::OutOfSteps => {
                return Err(error!(
                    NotConverged,
                    "the linear programme for {size} weights reached its bound on work; {}, or use other nodes or \
                     fewer functions",
                    mention!(Set, smooth_weights, "use smooth weights")
                ));
            }
        };
        let (smallest, outcomes) = (solution[parts.len()], &solution[parts.len() + 1..]);
        let mut unknowns = collected(floors.iter().map(|floor| smallest * floor));
        parts.iter().zip(&solution).for_each(|(&(i, _), part)| unknowns[i] += part.max(0.0));
        Ok(Some(Vertex { unknowns, smallest, offsets: collected((0..rank).map(|k| outcomes[k] - moment(k))) }))
    }

    /// The polished vertex, if its weights are positive and meet all equations to within `most`.
    fn confirmed(&self, vertex: Vertex, most: f64) -> Option<Vertex> {
        let (unknowns, residual) = self.polished(vertex.unknowns, &vertex.offsets);
        let is_positive = vertex.smallest > SIMPLEX_RESOLUTION && unknowns.iter().all(|&unknown| unknown > 0.0);
        (is_positive && residual <= most).then_some(Vertex { unknowns, ..vertex })
    }

    /// The nearest point that misses the independent equations by `offsets`, to rounding, with its largest quadrature
    /// error on the weighted functions of G.
    fn polished(&self, unknowns: List<f64>, offsets: &[f64]) -> (List<f64>, f64) {
        let (size, unknowns) = (unknowns.len(), self.independent.nearest_solution(unknowns, offsets));
        let misses = (0..self.given.cols()).map(|k| {
            let (row, moment) = self.given.col(k).split_at(size);
            (dot(row, &unknowns) - moment[0]).abs()
        });
        let residual = misses.fold(0.0, worse) * self.spacing.sqrt();
        (unknowns, residual)
    }
}
