//! The operator on a given grid without a band. With smooth weights it is the most accurate of several.
//!
//! On a smooth grid a band is usually best, since its errors stay local. A dense operator that is fitted to
//! polynomials also converges on a rough grid, and exists on a coarse one.

use crate::band::{Banded, classical_seed};
use crate::element::{GridRefusal, dense_on_grid};
use crate::error::Result;
use crate::memory::{List, collected};
use crate::operator::{Operator, Problem};
use crate::space::TruncatedBasis;

/// Bands are tried from the narrowest that may hold F to this half-width, or one beyond what F usually needs. It is
/// that of the eighth-order difference, from which the dense rival starts.
const USUAL_HALF_WIDTH: usize = 4;
/// On more nodes than this, a dense operator costs seconds and is built only if no band holds one.
const LARGEST_COMPARED: usize = 1024;
/// Operators are compared on a wave of this many radians over the interval: under two wavelengths, as in a smooth
/// solution.
const WAVE: f64 = 10.0;
/// The radians of the comparison wave in a mean spacing stay in this range, where its error is neither rounding nor
/// as large as the wave.
const WAVE_PER_SPACING: (f64, f64) = (0.03, 0.5);

pub(super) fn dense(
    problem: &mut Problem,
    g_basis: &TruncatedBasis,
    x: &[f64],
) -> Result<std::result::Result<Operator, GridRefusal>> {
    if !problem.options.smooth_weights {
        return dense_on_grid(problem, g_basis, x, None);
    }
    let from_seed = |problem: &mut Problem| {
        let seed = classical_seed(&collected(x.iter().map(|&x| problem.approximant.domain.to_t(x))));
        dense_on_grid(problem, g_basis, x, Some(&seed))
    };
    let (mut rival, mut candidates) = (None, List::new());
    if x.len() <= LARGEST_COMPARED {
        match from_seed(problem)? {
            // The trial of a remedy asks only whether there is an operator, and wide bands take seconds.
            Ok(operator) if problem.options.trial.is_some() => return Ok(Ok(operator)),
            outcome => rival = Some(outcome),
        }
    }
    if problem.reference_integrals.is_none() {
        candidates = banded(problem, g_basis, x)?;
    }
    if candidates.is_empty() {
        return rival.map_or_else(|| from_seed(problem), Ok);
    }
    candidates.extend(rival.and_then(std::result::Result::ok));
    let measured = candidates.into_iter().map(|operator| (wave_error(&operator), operator));
    Ok(measured
        .min_by(|first, second| first.0.total_cmp(&second.0))
        .map(|best| best.1)
        .ok_or(GridRefusal::NoPositiveRule))
}

/// For each half-width, the operator with the smallest usual block that holds one.
fn banded(problem: &mut Problem, g_basis: &TruncatedBasis, x: &[f64]) -> Result<List<Operator>> {
    let rank = g_basis.integrands.pivots_f.len();
    let mut banded = Banded::new(problem, x)?;
    let with_width = |width: usize| {
        let blocks = [2 * width, 2 * width + 2, 3 * width + 1].into_iter().filter(|block| 2 * block < x.len());
        blocks.into_iter().find_map(|block| banded.operator((width, block)).map(std::result::Result::ok).transpose())
    };
    let widths = rank.saturating_sub(1).max(2)..=(rank + 1).max(USUAL_HALF_WIDTH);
    widths.filter_map(with_width).map(|operator| Ok(operator?.with_ranks(g_basis))).collect()
}

/// sum_i (sum_(j <= i) r_j)^2 + (sum_(j <= i) (-1)^j r_j)^2, with r = Q u - P u' for u = sin kx and cos kx. That is
/// about the squared error in solving u' = f, since a central operator adds up its residuals in both ways.
fn wave_error(operator: &Operator) -> f64 {
    let (x, n, cells) = (operator.nodes(), operator.size(), (operator.size() - 1) as f64);
    let rate = (WAVE / cells).clamp(WAVE_PER_SPACING.0, WAVE_PER_SPACING.1) * cells / (x[n - 1] - x[0]);
    let [sines, cosines] = [f64::sin, f64::cos].map(|wave| collected(x.iter().map(|node| wave(rate * (node - x[0])))));
    let mut total = 0.0;
    for (values, slopes, rate) in [(&sines, &cosines, rate), (&cosines, &sines, -rate)] {
        let (mut plain, mut alternating) = (0.0, 0.0);
        for (i, weight) in operator.weights().iter().enumerate() {
            let residual = operator.form().q.row_times(i, values) - rate * weight * slopes[i];
            (plain, alternating) = (plain + residual, residual - alternating);
            total += plain * plain + alternating * alternating;
        }
    }
    total
}
