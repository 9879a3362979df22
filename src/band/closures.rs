//! Spends the freedom of an exact closure on its error, under a bound on its spectral radius.
//!
//! The residuals of the probes are linear in the unknowns, so for a fixed gain the best closure solves a least-squares
//! problem. Pulling it ever more weakly towards the plain corner gives a path from tame to accurate closures. If the
//! accurate end is too stiff, a direct search leaves the path from its best point.

use super::corner::{Corner, cell, pairs, place};
use super::small::simplex_search;
use crate::linalg::{GivensQr, Matrix, apply, norm};
use crate::memory::{List, filled};
use crate::sampling::Samples;

/// Weights are kept above this share of the trapezoidal ones, since a small weight shortens the time step ...
const WEIGHT_FLOOR: f64 = 0.1;
/// ... and if no closure is left, above this.
const LEAST_WEIGHT: f64 = 1e-3;
/// The penalty on a weight below its floor, relative to the pull and the error.
const FLOOR_PRICE: f64 = 1e5;
/// The set of weights at the floor settles in two or three rounds.
const FLOOR_ROUNDS: usize = 12;
/// The pull towards the plain corner along the path, as a multiple of the error so far.
const PULLS: [f64; 7] = [1e3, 3.0, 1.0, 0.3, 0.1, 0.03, 0.01];
/// By default, 1% of spectral radius beyond that of the interior must buy this many percent of the error.
const DEFAULT_PRICE: f64 = 20.0;
/// The same under a bound, which no gain in accuracy outweighs.
const BOUND_PRICE: f64 = 1e3;
/// The direct search moves in at most this many directions, ...
const SEARCHED: usize = 16;
/// ... starts with steps that raise the error by about the square of this, ...
const FIRST_STEP: f64 = 0.5;
/// ... and takes this many evaluations for each direction, or stops when its merits agree to `SETTLED`.
const EVALUATIONS: usize = 40;
const SETTLED: f64 = 3e-3;
/// It starts afresh this often, since a simplex collapses on the edge of a bound.
const RESTARTS: usize = 3;

/// A spectral radius within this factor of the interior's is as good as that.
pub(crate) const NEARLY_MET: f64 = 1.03;
/// A brief search takes this many evaluations in all, in this many directions.
const BRIEF: (usize, usize) = (80, 6);

/// How far the search goes beyond the path.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum ClosureEffort {
    Path,
    Brief,
    Thorough,
}

/// What a closure's spectral radius costs.
#[derive(Clone, Copy)]
pub(crate) struct Goal {
    /// Up to here it is free.
    pub free: f64,
    /// It must not pass this.
    pub ceiling: f64,
}

impl Goal {
    pub fn is_nearly_met_by(&self, radius: f64) -> bool {
        radius <= self.ceiling.min(NEARLY_MET * self.free)
    }
    /// The logarithm of the factor by which the error would have to fall to pay for this radius.
    pub fn price(&self, radius: f64) -> f64 {
        let excess = |bound: f64| (radius / bound).ln().max(0.0);
        DEFAULT_PRICE * excess(self.free) + BOUND_PRICE * excess(self.ceiling)
    }
}

#[derive(Clone)]
pub(crate) struct Rated {
    pub corner: Corner,
    pub error: f64,
    pub radius: f64,
    /// The logarithm of the error, plus the price of the radius.
    pub merit: f64,
    /// Whether its errors are within the caps.
    pub is_capped: bool,
}

/// The closures `base` + `freedom` c.
pub(crate) struct ClosureSpace<'a> {
    pub base: Corner,
    pub freedom: Matrix,
    pub probes: &'a Samples,
    pub goal: Goal,
    /// For each pair of probes, an error in the solution that must not be passed; or none.
    pub caps: &'a [f64],
}

/// A point of the path, with the problem that it solves.
struct PathPoint {
    corner: Corner,
    errors: List<f64>,
    problem: GivensQr,
}

impl ClosureSpace<'_> {
    /// The closure of least merit that is found, or `None` if none has positive weights.
    pub fn best(&self, effort: ClosureEffort) -> Option<Rated> {
        if self.freedom.cols() == 0 {
            return self.rated(self.base.clone());
        }
        let path = self.path();
        let mut best: Option<(Rated, &PathPoint)> = None;
        for step in path.iter().rev() {
            if best.as_ref().is_none_or(|(known, _)| norm(&step.errors).ln() < known.merit - SETTLED) {
                let rated = self.priced(step.corner.clone(), &step.errors);
                best = best.filter(|(known, _)| known.merit <= rated.merit).or(Some((rated, step)));
            }
        }
        let (mut best, step) = best?;
        let least_error = path.iter().map(|step| norm(&step.errors)).fold(f64::INFINITY, f64::min);
        let (restarts, (budget, directions), worthwhile) = match effort {
            ClosureEffort::Path => return Some(best),
            ClosureEffort::Brief => (1, BRIEF, NEARLY_MET.ln()),
            ClosureEffort::Thorough => (RESTARTS, (EVALUATIONS * self.freedom.cols().min(SEARCHED), SEARCHED), SETTLED),
        };
        if best.merit <= least_error.ln() + DEFAULT_PRICE * worthwhile && best.radius <= self.goal.ceiling {
            return Some(best);
        }
        let (mut offsets, unit) = (filled(0.0, self.freedom.cols().min(directions)), norm(&step.errors));
        for _ in 0..restarts {
            let before = best.merit;
            (offsets, _) = simplex_search((&offsets, FIRST_STEP * best.error / unit), (budget, SETTLED), |offsets| {
                let misses: List<f64> = offsets.iter().map(|offset| offset * unit).collect();
                let Some(rated) = self.rated(self.member(&step.problem.solve_near(&misses))) else {
                    return f64::INFINITY;
                };
                let merit = rated.merit;
                if merit < best.merit {
                    best = rated;
                }
                merit
            });
            if before - best.merit <= DEFAULT_PRICE * SETTLED {
                break;
            }
        }
        Some(best)
    }

    pub fn rated(&self, corner: Corner) -> Option<Rated> {
        let errors = is_positive(&corner).then(|| errors(&corner, &corner.error_factor(), self.probes))?;
        norm(&errors).is_finite().then(|| self.priced(corner, &errors))
    }

    fn priced(&self, corner: Corner, errors: &[f64]) -> Rated {
        let (error, radius) = (norm(errors), corner.radius());
        let capped = if self.caps.is_empty() { List::new() } else { solution_errors(&corner, errors, self.probes) };
        let excess = capped.iter().zip(self.caps).map(|(error, cap)| (error / cap).ln()).fold(0.0, f64::max);
        let merit = error.ln() + self.goal.price(radius) + BOUND_PRICE * excess;
        Rated { corner, error, radius, merit, is_capped: excess == 0.0 }
    }

    fn member(&self, coordinates: &[f64]) -> Corner {
        let mut change = filled(0.0, self.freedom.rows());
        apply(&mut change, self.freedom.view(), coordinates);
        self.base.changed(&change)
    }

    fn path(&self) -> List<PathPoint> {
        let (base, count, depth) = (&self.base, self.freedom.cols(), self.base.depth);
        let plain = Corner::plain(base.nodes.clone(), depth, &base.interior);
        let mut pull = GivensQr::new(count);
        for (at, (i, j)) in pairs(depth).enumerate() {
            let size = (plain.weights[i] * plain.weights[j]).sqrt();
            pull.add((0..count).map(|c| self.freedom[(at, c)]), plain.get((i, j)) - base.get((i, j)), 1.0 / size);
        }
        // For each probe, one column for each free direction and one for the miss of the base.
        let responses: List<Matrix> = (0..self.probes.columns.dim)
            .map(|k| {
                Matrix::from_fn(depth, count + 1, |row, c| match c < count {
                    true => base.gradient(row, self.probes, k).map(|(at, slope)| slope * self.freedom[(at, c)]).sum(),
                    false => -base.residual(row, self.probes, k),
                })
            })
            .collect();

        let mut path: List<PathPoint> = List::new();
        let (mut fit, mut error) = (GivensQr::new(count), 1.0);
        for share in PULLS {
            let mut problem = fit.clone();
            problem.include(&pull, share * error);
            let Some((corner, problem)) = self.above_floor(&problem, FLOOR_PRICE * share.max(1.0) * error) else {
                break;
            };
            let error_factor = corner.error_factor();
            let errors = errors(&corner, &error_factor, self.probes);
            error = norm(&errors);
            if !error.is_finite() {
                break;
            }
            path.push(PathPoint { corner, errors, problem });
            let mut equations = filled(0.0, responses.len() * depth * (count + 1));
            for (response, rows) in responses.iter().zip(equations.chunks_exact_mut(depth * (count + 1))) {
                for c in 0..=count {
                    let column = rows[c..].iter_mut().step_by(count + 1);
                    column.zip(error_factor.times(response.col(c))).for_each(|(entry, value)| *entry = value);
                }
            }
            fit = GivensQr::new(count);
            fit.absorb(0..count, &mut equations);
        }
        path
    }

    /// Solves `problem` with a penalty on the weights below the floor, by Newton's method on the set of those.
    fn above_floor(&self, problem: &GivensQr, price: f64) -> Option<(Corner, GivensQr)> {
        let (nodes, count) = (&self.base.nodes, self.freedom.cols());
        [WEIGHT_FLOOR, 2.0 * LEAST_WEIGHT].into_iter().find_map(|floor| {
            let mut held: List<usize> = List::new();
            for round in 1..=FLOOR_ROUNDS {
                let mut penalised = problem.clone();
                for &i in &held {
                    let miss = floor * cell(nodes, i) - self.base.weights[i];
                    penalised.add((0..count).map(|c| self.freedom[(place(i, i), c)]), miss, price / cell(nodes, i));
                }
                let corner = self.member(&penalised.solve());
                let low: List<usize> =
                    (0..corner.depth).filter(|&i| corner.weights[i] < floor * cell(nodes, i)).collect();
                if low == held || round == FLOOR_ROUNDS {
                    return is_positive(&corner).then_some((corner, penalised));
                }
                held = low;
            }
            None
        })
    }
}

fn is_positive(corner: &Corner) -> bool {
    (0..corner.depth).all(|i| corner.weights[i] >= LEAST_WEIGHT * cell(&corner.nodes, i))
}

/// The error on each pair of probes, such as the sine and the cosine of a wave.
pub(crate) fn errors(corner: &Corner, error_factor: &GivensQr, probes: &Samples) -> List<f64> {
    let mut squares = filled(f64::MIN_POSITIVE, probes.columns.dim.div_ceil(2));
    for k in 0..probes.columns.dim {
        let residuals: List<f64> = (0..corner.depth).map(|row| corner.residual(row, probes, k)).collect();
        squares[k / 2] += error_factor.times(&residuals).map(|entry| entry * entry).sum::<f64>();
    }
    squares.into_iter().map(f64::sqrt).collect()
}

/// What remains of those `errors` without the truncation error.
pub(crate) fn solution_errors(corner: &Corner, errors: &[f64], probes: &Samples) -> List<f64> {
    let mut squares: List<f64> = errors.iter().map(|error| error * error).collect();
    for (k, row) in (0..probes.columns.dim).flat_map(|k| (0..corner.depth).map(move |row| (k, row))) {
        squares[k / 2] -= corner.residual(row, probes, k).powi(2) / corner.weights[row];
    }
    squares.into_iter().map(|square| square.max(f64::MIN_POSITIVE).sqrt()).collect()
}
