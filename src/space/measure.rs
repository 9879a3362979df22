//! The weight function as a discrete positive measure, and the discretised Stieltjes procedure (Gautschi 1982) for its
//! orthonormal polynomials in u = t - centre:
//!
//! ```text
//! b_(k+1) p_(k+1) = (u - a_k) p_k - b_k p_(k-1),    a_k = (u p_k, p_k),    b_(k+1) such that (p_(k+1), p_(k+1)) = 1.
//! ```
//!
//! The inner product is a sum of Gauss-Legendre rules on *cells*, which are parts of the approximant's pieces.
//!
//! The polynomials are large where the weight is small, so they decide how well it must be resolved, and their zeros
//! decide how fine the cells must be. Both are refined until the polynomials ask for no more.

use std::f64::consts::PI;
use std::ops::Range;

use super::Recurrence;
use crate::approx::Approximant;
use crate::error::{ErrorKind, Result, error};
use crate::legendre::{from_reference, reference_rule};
use crate::linalg::{careful_dot, careful_sum, peak, scale};
use crate::memory::{List, collected, filled, list};
use crate::resolve::Resolver;
use crate::sampling::{Sampler, power_of_two_below};

/// A cell holds at most this many zeros of the last polynomial. More would take fewer cells, but more `EXTRA_POINTS` in
/// each, also in the many that hold no zero.
const ZEROS_PER_CELL: usize = 4;
/// The Gauss points in a cell beyond those that the weight function takes. The square of a polynomial with 4 zeros
/// there is like cos(4 pi y) on [-1, 1], which 20 points integrate to rounding.
const EXTRA_POINTS: usize = 20;
/// Bounds the rounds, each of which splits the panels or cells that fall short. It is three times the 40 or so that a
/// tail takes which ends in underflow.
const MAX_ROUNDS: usize = 120;
/// A piece counts as underflowed if the weight function is below this on it, in the caller's units or over its mean. It
/// is just above the smallest normal double, 2e-308, below which values lose digits.
const LEAST_WEIGHT: f64 = 1e-306;
/// Polynomials that still count where the weight function is within this factor of `LEAST_WEIGHT` would also count
/// beyond it. A narrower band might hold no point, and a wider one refuses degrees that doubles can serve.
const UNDERFLOW_MARGIN: f64 = 1e2;

pub(crate) struct Measure {
    /// The points, less the centre.
    pub offsets: List<f64>,
    pub masses: List<f64>,
    /// The weight function at the points.
    densities: List<f64>,
    cells: List<Subinterval>,
}

struct Subinterval {
    piece: usize,
    bounds: (f64, f64),
    rows: Range<usize>,
}

/// The polynomials of a weight function, with how far they can be trusted.
pub(crate) struct OrthogonalPolynomials {
    pub recurrence: Recurrence,
    /// The most by which errors in the weight function change the integral of a polynomial's square.
    pub uncertainty: f64,
    /// The share of the highest odd moment that lies where the weight function is about to underflow.
    pub underflow: f64,
    /// Where the pieces are cut into cells, rising.
    pub cuts: List<f64>,
    /// For each piece, the largest mean square of a polynomial on it.
    magnifications: List<f64>,
}

impl Measure {
    /// With `is_floored`, the weight function is raised to its own error. That keeps the measure positive, and the
    /// polynomials small wherever it is not known.
    pub fn new(approximant: &Approximant, cuts: &[f64], centre: f64, more_points: usize, is_floored: bool) -> Self {
        let weight = approximant.columns.weight().expect("a measure has a weight function");
        let mut measure = Self { offsets: list![], masses: list![], densities: list![], cells: list![] };
        for (index, piece) in approximant.pieces.iter().enumerate() {
            if peak(piece.series(weight)) < least_weight(approximant) {
                continue;
            }
            let rule = reference_rule(piece.terms_of(weight) / 2 + EXTRA_POINTS + more_points, [false; 2]);
            let inner = &cuts[cuts.partition_point(|&t| t <= piece.lo)..cuts.partition_point(|&t| t < piece.hi)];
            for k in 0..=inner.len() {
                let (lo, hi) = (if k == 0 { piece.lo } else { inner[k - 1] }, *inner.get(k).unwrap_or(&piece.hi));
                // Distances are formed first, so that a narrow cell far from 0 keeps its digits.
                let from = |origin: f64| rule.0.iter().map(move |x| (lo - origin) + (hi - lo) / 2.0 * (1.0 + x));
                let local = collected(from(piece.lo).map(|distance| 2.0 * distance / piece.width() - 1.0));
                let mut densities = piece.column_at_local(weight, if inner.is_empty() { &rule.0 } else { &local });
                if is_floored {
                    densities
                        .iter_mut()
                        .for_each(|value| *value = value.max(piece.weight_error).max(f64::MIN_POSITIVE));
                }
                let rows = measure.offsets.len()..measure.offsets.len() + densities.len();
                [&mut measure.offsets, &mut measure.masses, &mut measure.densities]
                    .into_iter()
                    .for_each(|all| all.reserve(rows.len()));
                measure.offsets.extend(from(centre));
                measure.masses.extend(rule.1.iter().zip(&densities).map(|(w, density)| w * (hi - lo) / 2.0 * density));
                measure.densities.extend(densities);
                measure.cells.push(Subinterval { piece: index, bounds: (lo, hi), rows });
            }
        }
        measure
    }

    /// The recurrence up to `degree`, each piece's largest mean square below it, and the last two polynomials times the
    /// masses' roots.
    fn stieltjes(
        &self,
        approximant: &Approximant,
        centre: f64,
        degree: usize,
    ) -> (Recurrence, List<f64>, [List<f64>; 2]) {
        let mut current = collected(self.masses.iter().map(|mass| mass.sqrt()));
        let total = careful_dot(&current, &current);
        scale(&mut current, 1.0 / total.sqrt());
        let mut recurrence = Recurrence { centre, total, diagonal: List::new(), beside: List::new() };
        let mut other = filled(0.0, current.len());
        let mut magnifications = filled(0.0f64, approximant.pieces.len());
        let mut raise = |polynomial: &[f64], factor: &dyn Fn(usize) -> f64| {
            for cells in self.cells.chunk_by(|first, second| first.piece == second.piece) {
                let (piece, rows) = (cells[0].piece, cells[0].rows.start..cells[cells.len() - 1].rows.end);
                let squares = rows.map(|row| polynomial[row] * polynomial[row] * factor(row) / self.densities[row]);
                let mean = squares.sum::<f64>() * (total / approximant.pieces[piece].width());
                magnifications[piece] = magnifications[piece].max(mean.min(f64::MAX));
            }
        };
        for _ in 0..degree {
            let below = recurrence.beside.last().copied().unwrap_or(0.0);
            for ((next, value), offset) in other.iter_mut().zip(&current).zip(&self.offsets) {
                *next = offset * value - below * *next;
            }
            let diagonal = careful_dot(&other, &current);
            // The diagonal is an odd moment, whose mass may lie between those of two squares.
            let spread = careful_sum(current.iter().zip(&self.offsets).map(|(value, u)| value * value * u.abs()));
            raise(&current, &|_| 1.0);
            raise(&current, &|row| self.offsets[row].abs() / spread);
            other.iter_mut().zip(&current).for_each(|(next, value)| *next -= diagonal * value);
            // On a long interval the offsets are so small that their squares would underflow.
            let unit = power_of_two_below(peak(&other).max(f64::MIN_POSITIVE));
            scale(&mut other, 1.0 / unit);
            let length = careful_dot(&other, &other).sqrt();
            scale(&mut other, 1.0 / length);
            std::mem::swap(&mut other, &mut current);
            recurrence.diagonal.push(diagonal);
            recurrence.beside.push(length * unit);
        }
        (recurrence, magnifications, [other, current])
    }

    /// Further cuts for the cells in which `polynomial` changes sign too often.
    fn finer_cuts(&self, polynomial: &[f64]) -> List<f64> {
        let mut cuts = List::new();
        for cell in &self.cells {
            let zeros =
                polynomial[cell.rows.clone()].windows(2).filter(|pair| (pair[0] < 0.0) != (pair[1] < 0.0)).count();
            if zeros > ZEROS_PER_CELL {
                let parts = zeros.div_ceil(ZEROS_PER_CELL - 1);
                cuts.extend((1..parts).map(|k| from_reference(2.0 * k as f64 / parts as f64 - 1.0, cell.bounds)));
            }
        }
        cuts
    }
}

fn least_weight(approximant: &Approximant) -> f64 {
    LEAST_WEIGHT / approximant.columns.weight().map_or(1.0, |weight| approximant.sizes[weight].min(1.0))
}

impl OrthogonalPolynomials {
    /// Those up to `degree` of the weight function as the approximant has it. `cuts` may come from an earlier one.
    pub fn new(approximant: &Approximant, degree: usize, mut cuts: List<f64>) -> Result<Self> {
        let coarse = Measure::new(approximant, &[], 0.0, 0, true);
        let (Some(first), Some(last)) = (coarse.cells.first(), coarse.cells.last()) else {
            return Err(crate::approx::no_weight());
        };
        let centre = careful_dot(&coarse.masses, &coarse.offsets) / coarse.masses.iter().sum::<f64>();
        if cuts.is_empty() {
            let (cells, support) = (degree.div_ceil(ZEROS_PER_CELL - 1), (first.bounds.0, last.bounds.1));
            cuts.extend((1..cells).map(|k| from_reference(-(PI * k as f64 / cells as f64).cos(), support)));
        }
        for _ in 0..MAX_ROUNDS {
            cuts.sort_unstable_by(f64::total_cmp);
            cuts.dedup();
            let measure = Measure::new(approximant, &cuts, centre, 0, true);
            let (recurrence, magnifications, [second_last, last]) = measure.stieltjes(approximant, centre, degree);
            let finer = measure.finer_cuts(&last);
            if !finer.is_empty() {
                cuts.extend(finer);
                continue;
            }
            let costs = approximant.pieces.iter().zip(&magnifications);
            let uncertainty = costs.map(|(piece, square)| piece.weight_error * square * piece.width()).sum::<f64>()
                / recurrence.total;
            let odd = |row: usize| second_last[row].powi(2) * measure.offsets[row].abs();
            let is_faint = |&row: &usize| measure.densities[row] < UNDERFLOW_MARGIN * least_weight(approximant);
            let underflow =
                (0..last.len()).filter(is_faint).map(odd).sum::<f64>() / (0..last.len()).map(odd).sum::<f64>();
            return Ok(Self { recurrence, uncertainty, underflow, cuts, magnifications });
        }
        Err(error!(
            Unresolved,
            "the weight function is too narrow for doubles to tell the zeros of its polynomial of degree {degree} apart; \
             move it nearer to 0, or use a lower degree"
        ))
    }

    /// Refines the resolver's panels until the weight function is accurate wherever its polynomials up to `degree`
    /// make it count, or as far as its noise allows. Returns the cuts for them.
    pub fn resolve_for(resolver: &mut Resolver, sampler: &mut Sampler, degree: usize) -> Result<List<f64>> {
        let mut cuts = List::new();
        for _ in 0..MAX_ROUNDS {
            let approximant = Approximant::new(resolver, sampler)?;
            let polynomials = Self::new(&approximant, degree, cuts)?;
            cuts = polynomials.cuts;
            let over = |lo: f64| {
                let index = approximant.pieces.partition_point(|piece| piece.hi <= lo);
                polynomials.magnifications[index.min(approximant.pieces.len() - 1)]
            };
            let mut finer = resolver.clone();
            match finer.magnify(sampler, over) {
                Ok(true) => *resolver = finer,
                Ok(false) => return Ok(cuts),
                // What is noise at this depth was within the tolerance at the last.
                Err(stop)
                    if matches!(stop.kind(), ErrorKind::Unresolved | ErrorKind::Limit)
                        && !resolver.accuracy.admits_noisy_tails =>
                {
                    resolver.accuracy.admits_noisy_tails = true
                }
                Err(stop) => return Err(stop),
            }
        }
        Err(error!(
            NotConverged,
            "the tails of the weight function are still unresolved for degree {degree} after {MAX_ROUNDS} rounds; use a \
             lower degree or fewer nodes"
        ))
    }
}
