//! Weights on given nodes: the linear programme that makes the smallest as large as possible.

use microlp::{ComparisonOp, OptimizationDirection, Problem};

use crate::error::{Result, collected, error, filled, reserved};
use crate::linalg::{Matrix, Span, dot, worse};
use crate::space::{Integrands, Parity};

/// A combination of functions this small at the nodes, relative to the cut of G, constrains nothing.
const VANISHING_SHARE: f64 = 0.1;
/// The relative noise in a function of G evaluated at a node.
const EVALUATION_NOISE: f64 = 2.0 * f64::EPSILON;
/// The simplex method works to about this accuracy: less room is none, and a smaller weight is 0.
const SIMPLEX_RESOLUTION: f64 = 1e-9;
/// The sum of the weights over the length stays in here: within a factor 2, with room for the polish.
const SUM_RANGE: (f64, f64) = (0.5 + 1e-6, 2.0 - 1e-6);
/// An upper bound on the solver's memory for each coefficient, in all its copies and factors.
const SOLVER_BYTES_PER_ENTRY: usize = 128;

/// The moment equations of G on some nodes, in the unknowns u = weight / mean spacing.
pub(crate) struct GridEquations {
    size: usize,
    spacing: f64,
    /// One column per function, weighted by its significance: its values at the nodes, then its moment.
    given: Matrix,
    /// The same equations, orthonormal over the nodes, without those that depend on others there.
    independent: Span,
}

impl GridEquations {
    /// With `constants` the weights must also sum to the length.
    pub fn new(integrands: &Integrands, points: &[f64], constants: bool) -> Self {
        let (grid, size) = (&integrands.grid, points.len());
        let spacing = grid.total / size as f64;
        let span = integrands.completed(Parity::Any, 0);
        let moments = integrands.moments(&span);
        let values = grid.evaluate(&grid.table(&span.basis, span.rank()), points);
        let root = spacing.sqrt();
        let given = Matrix::from_fn(size + 1, span.rank() + usize::from(constants), |i, k| {
            match (span.pivots.get(k), i < size) {
                (Some(pivot), true) => pivot * values[(k, i)] * root,
                (Some(pivot), false) => pivot * moments[k] / root,
                (None, true) => root,
                (None, false) => grid.total / root,
            }
        });
        let independent = Span::pivoted(given.clone(), size, VANISHING_SHARE * integrands.cut, EVALUATION_NOISE);
        Self { size, spacing, given, independent }
    }

    /// How many equations are independent on these nodes.
    pub fn rank(&self) -> usize {
        self.independent.rank()
    }

    /// Whether weights of any sign meet all equations to within `most`.
    pub fn is_consistent(&self, most: f64) -> bool {
        let mut weights = filled(1.0, self.size);
        self.project(&mut weights, &vec![0.0; self.rank()]);
        self.residual(&weights) <= most
    }

    /// The positive weights whose smallest is largest, if each independent equation may be off by `slack`.
    /// `None` if there are none that meet all equations to within `most`.
    pub fn best_weights(&self, slack: f64, most: f64) -> Result<Option<Vec<f64>>> {
        // The dependent equations cannot be helped, so they refuse most small grids before any solve.
        if !self.is_consistent(most) {
            return Ok(None);
        }
        let Some((mut weights, offsets)) = self.maximise_smallest(slack)? else { return Ok(None) };
        self.project(&mut weights, &offsets);
        let holds = weights.iter().all(|&weight| weight > SIMPLEX_RESOLUTION) && self.residual(&weights) <= most;
        weights.iter_mut().for_each(|weight| *weight *= self.spacing);
        Ok(holds.then_some(weights))
    }

    /// Maximises t over u = t + excess, excess >= 0. Returns u, and by how much it misses each equation.
    fn maximise_smallest(&self, slack: f64) -> Result<Option<(Vec<f64>, Vec<f64>)>> {
        let (size, rank) = (self.size, self.independent.rank());
        // The solver aborts if an allocation fails, so first see that there is room for it.
        drop(std::hint::black_box(reserved::<u8>(SOLVER_BYTES_PER_ENTRY * (size + rank) * (rank + 2))));

        let mut problem = Problem::new(OptimizationDirection::Maximize);
        let smallest = problem.add_var(1.0, (0.0, SUM_RANGE.1));
        let excess: Vec<_> = (0..size).map(|_| problem.add_var(0.0, (0.0, f64::INFINITY))).collect();
        let mut constrain = |row: &[f64], centre: f64, room: f64| {
            let offset = problem.add_var(0.0, (-room, room));
            let mut terms: Vec<_> = excess.iter().copied().zip(row.iter().copied()).collect();
            terms.extend([(smallest, row.iter().sum()), (offset, -1.0)]);
            // Entries that are zero but for rounding would mislead the solver's scaling.
            terms.retain(|term| term.1.abs() > SIMPLEX_RESOLUTION * SIMPLEX_RESOLUTION.sqrt());
            problem.add_constraint(terms, ComparisonOp::Eq, centre);
            offset
        };
        let mut offsets = Vec::with_capacity(rank);
        for (k, pivot) in self.independent.pivots.iter().enumerate() {
            let (row, moment) = self.independent.basis.col(k).split_at(size);
            let room = slack / (pivot * self.spacing.sqrt());
            offsets.push(constrain(row, moment[0], if room > SIMPLEX_RESOLUTION { room } else { 0.0 }));
        }
        let (root, (low, high)) = ((size as f64).sqrt(), SUM_RANGE);
        constrain(&vec![1.0 / root; size], root * (low + high) / 2.0, root * (high - low) / 2.0);

        let stopped = |cause: &dyn std::fmt::Display| {
            error!(
                NotConverged,
                "the linear programme for {size} weights stopped ({cause}); use other nodes or fewer functions"
            )
        };
        let solution = match problem.solve() {
            Ok(outcome) => outcome.into_solution().map_err(|_| stopped(&"interrupted"))?,
            Err(microlp::Error::Infeasible) => return Ok(None),
            Err(failure) => return Err(stopped(&failure)),
        };
        let weights = collected(excess.iter().map(|&excess| solution.var_value(smallest) + solution.var_value(excess)));
        Ok(Some((weights, offsets.iter().map(|&offset| solution.var_value(offset)).collect())))
    }

    /// The nearest point that misses the independent equations by `offsets`, to rounding.
    fn project(&self, weights: &mut [f64], offsets: &[f64]) {
        // The second pass removes the rounding errors of the first.
        for (k, offset) in offsets.iter().enumerate().chain(offsets.iter().enumerate()) {
            let (row, moment) = self.independent.basis.col(k).split_at(self.size);
            let miss = moment[0] + offset - dot(row, weights);
            weights.iter_mut().zip(row).for_each(|(weight, entry)| *weight += miss * entry);
        }
    }

    /// The largest quadrature error on the weighted functions of G.
    fn residual(&self, weights: &[f64]) -> f64 {
        let misses = (0..self.given.cols()).map(|k| {
            let (row, moment) = self.given.col(k).split_at(self.size);
            (dot(row, weights) - moment[0]).abs()
        });
        misses.fold(0.0, worse) * self.spacing.sqrt()
    }
}
