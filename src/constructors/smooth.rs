//! The operator on a given grid without a band. With smooth weights or a wave spectrum it is the most accurate of several.
//!
//! On a smooth grid a band is usually best, since its errors stay local. A dense operator that is fitted to
//! polynomials also converges on a rough grid, and exists on a coarse one.

use super::block::candidates;
use crate::band::{Banded, classical_seed};
use crate::element::{GridRefusal, dense_on_grid, travelling_error};
use crate::error::Result;
use crate::linalg::{GivensQr, LARGEST_SQUARED};
use crate::memory::{List, collected, joined};
use crate::operator::{Operator, Problem};
use crate::space::{SpaceStructure, TruncatedBasis};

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
    let waves = problem.waves(x.len());
    if !problem.options.smooth_weights && waves.is_empty() {
        return dense_on_grid(problem, g_basis, x, None);
    }
    if !waves.is_empty() && problem.approximant.domain.are_symmetric(x) {
        problem.options.symmetric |= SpaceStructure::new(&problem.approximant, problem.options.tolerance).is_symmetric;
    }
    let from_seed = |problem: &mut Problem| {
        let seed = classical_seed(&collected(x.iter().map(|&x| problem.approximant.domain.to_t(x))), USUAL_HALF_WIDTH);
        dense_on_grid(problem, g_basis, x, Some(&seed))
    };
    let mut rival = None;
    if x.len() <= LARGEST_COMPARED {
        match from_seed(problem)? {
            // The trial of a remedy asks only whether there is an operator, and wide bands take seconds.
            Ok(operator) if problem.options.trial.is_some() => return Ok(Ok(operator)),
            outcome => rival = Some(outcome),
        }
    }
    let mut candidates = banded(problem, g_basis, x)?;
    if candidates.is_empty() {
        return rival.map_or_else(|| from_seed(problem), Ok);
    }
    candidates.extend(rival.and_then(std::result::Result::ok));
    let error = |operator: &Operator| match (waves.is_empty(), x.len() <= LARGEST_SQUARED) {
        (true, _) => wave_error(operator),
        (false, true) => travelling_error(problem, operator),
        // So many nodes leave a dense operator unfitted, and of the bands the widest serves waves best.
        (false, false) if operator.form().q.is_dense() => f64::INFINITY,
        (false, false) => 1.0 / operator.row_reach(x.len() / 2) as f64,
    };
    let measured = candidates.into_iter().map(|operator| (error(&operator), operator));
    Ok(measured
        .min_by(|first, second| first.0.total_cmp(&second.0))
        .map(|best| best.1)
        .ok_or(GridRefusal::NoPositiveRule))
}

/// For each half-width, the operator with the first usual block that holds one. A band does not aim at extra
/// integrands, but on a fine grid its weights may meet them anyway.
fn banded(problem: &mut Problem, g_basis: &TruncatedBasis, x: &[f64]) -> Result<List<Operator>> {
    let (rank, integrals) = (g_basis.integrands.pivots_f.len(), problem.reference_integrals.take());
    let bands = Banded::new(problem, x).and_then(|banded| {
        let with_width = |width: usize| {
            let blocks = candidates(width, x.len()).into_iter().take(2).filter(|&block| block >= 2 * width);
            blocks
                .into_iter()
                .find_map(|block| banded.operator((width, block)).map(std::result::Result::ok).transpose())
        };
        (rank.saturating_sub(1).max(2)..=(rank + 1).max(USUAL_HALF_WIDTH))
            .filter_map(with_width)
            .collect::<Result<List<_>>>()
    });
    problem.reference_integrals = integrals;
    let confirmed = |band: Operator| band.with_extra_integrands(problem).transpose();
    bands?.into_iter().filter_map(confirmed).map(|operator| Ok(operator?.with_ranks(g_basis))).collect()
}

/// The squared error |e|_P^2 in solving u' = f for the sine and the cosine of one wave, (Q + l l^T) e = Q u - P u'. It is
/// that of the design problem, on the whole operator and in time linear in the nodes of a band.
fn wave_error(operator: &Operator) -> f64 {
    let (x, q, n, weights) = (operator.nodes(), &operator.form().q, operator.size(), operator.weights());
    let cells = (n - 1) as f64;
    let rate = (WAVE / cells).clamp(WAVE_PER_SPACING.0, WAVE_PER_SPACING.1) * cells / (x[n - 1] - x[0]);
    let [sines, cosines] = [f64::sin, f64::cos].map(|wave| collected(x.iter().map(|node| wave(rate * (node - x[0])))));
    let mut qr = GivensQr::banded(n, 2, |j| q.columns(q.columns(j).end - 1).end);
    for (i, weight) in weights.iter().enumerate() {
        let residuals =
            [q.row_times(i, &sines) - rate * weight * cosines[i], q.row_times(i, &cosines) + rate * weight * sines[i]];
        let mut equation = joined(q.row(i), &residuals);
        equation[0] += f64::from(i == 0);
        qr.absorb(q.columns(i), &mut equation);
    }
    let square = |side: usize| {
        let mut error = qr.side(side);
        qr.back_substitute(&mut error);
        error.iter().zip(weights).map(|(error, weight)| weight * error * error).sum::<f64>()
    };
    square(0) + square(1)
}
