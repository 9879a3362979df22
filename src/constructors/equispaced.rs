//! The operator on the fewest equispaced nodes.

use super::carried::carrying_size;
use super::given_grid::{build, validate_options};
use super::smooth::dense;
use crate::advice::construct;
use crate::basis::Basis;
use crate::element::{GridRefusal, has_positive_rule};
use crate::error::{Error, Result, error};
use crate::limits::MAX_DENSE_NODES;
use crate::memory::{List, catching_out_of_memory, collected};
use crate::operator::{Operator, Problem};
use crate::options::{CLEAR_BAND, Options, SET_SIZE};
use crate::quadrature::{Excess, Rejection};
use crate::sampling::Domain;
use crate::space::TruncatedBasis;

/// A rule on n nodes does not imply one on n + 1, so every size is tried up to this one. Beyond it a try takes tens
/// of milliseconds and more, and the size is bisected.
const SCANNED_SIZES: usize = 200;
/// A trial of a remedy looks up to this size, or twice the refused one. Its linear programmes then take well under a
/// second each, where those of the largest grids take many.
const LARGEST_TRIED: usize = 512;
/// After this many sizes whose rule gives no operator, the steps between sizes grow to an eighth of the size. The first
/// positive rules have tiny weights, which usually recover within a few sizes.
const PATIENCE: usize = 16;
/// After this many sizes whose rule gives no operator, the size has grown sixfold and is not the cause.
const MAX_REJECTED_SIZES: usize = 32;
/// On a spacing h the spectral radius is at least this over h, which is half that of the second-order difference. Once
/// that is above the least radius found, no finer grid comes nearer to a bound.
const LEAST_RADIUS_PER_CELL: f64 = 0.5;

impl Operator {
    /// The dense operator on the fewest equispaced nodes of [a, b], or the operator on [`Options::size`] of them.
    pub fn equispaced(basis: &dyn Basis, a: f64, b: f64, options: &Options) -> std::result::Result<Self, Error> {
        catching_out_of_memory(|| {
            validate_options(options)?;
            let domain = Domain::new(a, b)?;
            match (options.size, options.band) {
                (Some(1), _) => Err(error!(Argument, "the size is 1; an equispaced grid has at least its 2 ends")),
                (None, Some(_)) => Err(error!(Argument, "a band needs a number of nodes; {SET_SIZE}, or {CLEAR_BAND}")),
                _ => construct(options, |options| {
                    let x = options.size.map(|n| nodes(domain, n)).transpose()?;
                    let problem = &mut Problem::new(basis, domain, options)?;
                    match x {
                        Some(x) => build(problem, &x, true),
                        None => fewest(problem),
                    }
                }),
            }
        })
    }
}

fn nodes(Domain { a, b, .. }: Domain, n: usize) -> Result<List<f64>> {
    let x = collected((0..n).map(|i| if i + 1 == n { b } else { a + (b - a) * (i as f64 / (n - 1) as f64) }));
    if x.is_sorted_by(|left, right| left < right) {
        return Ok(x);
    }
    Err(error!(Argument, "the interval [{a:?}, {b:?}] holds too few doubles for {n} nodes; move it nearer to 0"))
}

/// The least n for which x_i = a + i (b - a) / (n - 1) has positive weights for G, and an operator on them.
fn fewest(problem: &mut Problem) -> Result<Operator> {
    let domain = problem.approximant.domain;
    let integrands = problem.integrands(0)?;
    let g_basis = integrands.truncated();
    let least = problem.options.least_size.max(carrying_size(&problem.options, domain, None, true)?);
    let most = if least > 0 { (2 * least).clamp(LARGEST_TRIED, MAX_DENSE_NODES) } else { MAX_DENSE_NODES };
    let (mut n, mut rejected) = (problem.sampler.basis_dim.max(2).max(least), 0);
    let mut least_stiff: Option<(Excess, usize)> = None;
    while let Some(size) = next_with_rule(problem, &g_basis, (n, most))? {
        let refusal = match dense(problem, &g_basis, &nodes(domain, size)?)? {
            Ok(operator) => return Ok(operator),
            Err(refusal) => refusal,
        };
        rejected += 1;
        if let GridRefusal::Rejected(Rejection::AboveBound(excess)) = refusal {
            least_stiff = least_stiff.filter(|known| known.0.ratio() <= excess.ratio()).or(Some((excess, size)));
        }
        let least_radius = LEAST_RADIUS_PER_CELL * size as f64 / (domain.b - domain.a);
        if let Some((excess, size)) =
            least_stiff.filter(|known| rejected == MAX_REJECTED_SIZES || least_radius > known.0.figure)
        {
            return Err(excess.into_error(size, &problem.options));
        }
        if rejected == MAX_REJECTED_SIZES {
            return Err(refusal
                .into_error(size, &problem.options)
                .prefixed("the search over equispaced grids gave up"));
        }
        n = size + 1 + if rejected > PATIENCE { size / 8 } else { 0 };
    }
    Err(error!(
        Infeasible,
        "no equispaced grid of up to {most} nodes has positive weights for this space; use a shorter \
         interval, fewer functions or optimal nodes"
    ))
}

/// The first size from `least` to `most` that has a positive rule.
fn next_with_rule(problem: &Problem, g_basis: &TruncatedBasis, (least, most): (usize, usize)) -> Result<Option<usize>> {
    let has_rule = |n: usize| has_positive_rule(problem, g_basis, &nodes(problem.approximant.domain, n)?);
    let last_scanned = SCANNED_SIZES.max(least);
    for n in least..=last_scanned.min(most) {
        if has_rule(n)? {
            return Ok(Some(n));
        }
    }
    let (mut without, mut with) = (last_scanned, None);
    while without + 1 < with.unwrap_or(most + 1) {
        let n = with.map_or((2 * without).min(most), |with| without.midpoint(with));
        if has_rule(n)? {
            with = Some(n);
        } else {
            without = n;
        }
    }
    Ok(with)
}
