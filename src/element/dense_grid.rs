//! The dense operator on given nodes x_i. Its weights solve
//!
//! ```text
//! maximise min_i w_i   subject to   |sum_i w_i g(x_i) - integral of g| <= slack, for every g in a basis of G,
//! ```
//!
//! or, with a seed, are the nearest to the seed's that meet those equations. Q then follows as on any other rule.

use super::choice::{Placement, best};
use super::on_rule::{FreeBlock, on_rule};
use super::skew::Scaled;
use crate::error::{Error, Result, error};
use crate::memory::{List, collected};
use crate::operator::{Operator, Problem, QAndBoundary};
use crate::options::Options;
use crate::quadrature::{GridEquations, Outcome, QuadratureRule, Rejection, smooth_weights};
use crate::space::TruncatedBasis;

/// The slack in each moment equation, as a share of the quadrature error that the tolerance allows. Slack is given
/// only where no rule is exact to rounding, and first so little that Q may still have nearly all of the tolerance.
const SLACK_SHARES: [f64; 3] = [0.0, 0.03, 1.0];
/// A quadrature error this many times the allowed one is not worth building an operator on. The allowed one is only an
/// estimate, so this leaves it well over a digit.
const HOPELESS_ERROR: f64 = 30.0;
/// How often G is deepened before an inexact operator is given up. At a loose tolerance a direction takes two
/// deepenings, so this adds at least five.
const MAX_DEEPENINGS: usize = 10;
/// An error below this may be noise that the grid magnifies, so a looser tolerance is worth a trial. Above it, at
/// 10,000 times the default tolerance, the grid is the cause.
const NEAR_MISS: f64 = 1e-9;

/// Smooth weights that fall below this share of the most even ones are mixed with those until they do not. A
/// small weight makes a large row of D, and a half at most doubles it.
const LEAST_SMOOTH_SHARE: f64 = 0.5;

/// The rule and Q of a finite-difference operator.
pub(crate) type Seed = (QuadratureRule, QAndBoundary);

/// Why some nodes carry no operator.
pub(crate) enum GridRefusal {
    NoPositiveRule,
    Rejected(Rejection),
}

impl GridRefusal {
    pub fn into_error(self, n: usize, options: &Options) -> Error {
        const ADVICE: &str = "add nodes, above all near the ends and where the functions change fast";
        match self {
            Self::NoPositiveRule => {
                error!(Infeasible, "no positive weights on these {n} nodes integrate the space's (FF)'")
                    .otherwise(ADVICE)
            }
            Self::Rejected(Rejection::Unsuitable(fault)) => {
                error!(Infeasible, "the best operator on these {n} nodes is refused because {fault}").otherwise(ADVICE)
            }
            Self::Rejected(Rejection::AboveBound(excess)) => excess.into_error(n, options),
            Self::Rejected(Rejection::Inexact(miss)) => {
                let refusal = error!(Infeasible, "the best operator on these {n} nodes has an error of {miss:.1e}")
                    .otherwise(ADVICE);
                if miss < NEAR_MISS { refusal.with_attainable(2.0 * miss) } else { refusal }
            }
        }
    }
}

/// The quadrature error on G that the tolerance allows: D f may err by n^2 times it, and weights are about 1 / n.
fn allowed_error(problem: &Problem, n: usize) -> f64 {
    problem.options.tolerance.max(problem.approximant.domain.rounding_floor(0.0)) * n as f64
}

fn points_of(problem: &Problem, x: &[f64]) -> List<f64> {
    collected(x.iter().map(|&x| problem.approximant.domain.to_t(x)))
}

/// Whether any positive weights come within the tolerance. If not, there is no operator.
pub(crate) fn has_positive_rule(problem: &Problem, g_basis: &TruncatedBasis, x: &[f64]) -> Result<bool> {
    let allowed = allowed_error(problem, x.len());
    let equations = GridEquations::new(g_basis, &points_of(problem, x), false);
    equations.has_positive_weights(allowed, HOPELESS_ERROR * allowed)
}

/// With a `seed`, the operator is the nearest to that one; else it has the largest smallest weight.
pub(crate) fn dense_on_grid(
    problem: &mut Problem,
    g_basis: &TruncatedBasis,
    x: &[f64],
    seed: Option<&Seed>,
) -> Result<std::result::Result<Operator, GridRefusal>> {
    let mut outcome = first_accepted(problem, g_basis, x, seed)?;
    let mut deepened: Option<TruncatedBasis> = None;
    for _ in 0..MAX_DEEPENINGS {
        let is_inexact = matches!(outcome, Err(GridRefusal::Rejected(Rejection::Inexact(_))));
        let current = deepened.as_ref().unwrap_or(g_basis);
        let Some(deeper) = is_inexact.then(|| current.extended(g_basis.integrands)).flatten() else { break };
        match first_accepted(problem, deepened.insert(deeper), x, seed)? {
            Err(GridRefusal::NoPositiveRule) => break,
            deeper => outcome = deeper,
        }
    }
    Ok(outcome.map(|operator| operator.with_ranks(deepened.as_ref().unwrap_or(g_basis))))
}

/// Tries exact weights before slack ones, and among each those that integrate constants first.
fn first_accepted(
    problem: &mut Problem,
    g_basis: &TruncatedBasis,
    x: &[f64],
    seed: Option<&Seed>,
) -> Result<std::result::Result<Operator, GridRefusal>> {
    let allowed = allowed_error(problem, x.len());
    let mut rule = QuadratureRule { points: points_of(problem, x), weights: List::new() };
    let smooth = seed.map(|seed| (smooth_weights(g_basis, &seed.0), seed));
    // Weights near the seed's need no linear programme.
    if let Some(((weights, degree), seed)) = &smooth
        && weights.iter().zip(&seed.0.weights).all(|(weight, near)| *weight >= LEAST_SMOOTH_SHARE * near)
    {
        rule.weights.clone_from(weights);
        match near_seed(problem, g_basis, &rule, x, seed, *degree)? {
            Ok(operator) => return Ok(Ok(operator)),
            Err(stiff @ Rejection::AboveBound(_)) => return Ok(Err(GridRefusal::Rejected(stiff))),
            Err(_) => {}
        }
    }
    let mut systems = collected([true, false].map(|constants| GridEquations::new(g_basis, &rule.points, constants)));
    if systems[0].rank() == systems[1].rank() && systems[0].rank() < x.len() && systems[0].is_consistent(allowed) {
        systems.remove(0);
    }
    let mut refusal = GridRefusal::NoPositiveRule;
    for share in SLACK_SHARES {
        for equations in &systems {
            let Some(weights) = equations.best_weights(share * allowed, HOPELESS_ERROR * allowed)? else { continue };
            rule.weights = weights;
            let mut verdict = Err(Rejection::Inexact(f64::INFINITY));
            if let Some(((weights, degree), seed)) = &smooth {
                verdict = near_seed(problem, g_basis, &mixed(weights, &rule), x, seed, *degree)?;
            }
            if matches!(verdict, Err(Rejection::Inexact(_) | Rejection::Unsuitable(_))) {
                verdict = on_weights(problem, g_basis, &rule, x, FreeBlock::Fitted)?;
            }
            refusal = match (verdict, refusal) {
                (Ok(operator), _) => return Ok(Ok(operator)),
                (Err(stiff @ Rejection::AboveBound(_)), _) => return Ok(Err(GridRefusal::Rejected(stiff))),
                (Err(new), GridRefusal::Rejected(old)) => GridRefusal::Rejected(new.or_nearer(old)),
                (Err(rejection), _) => GridRefusal::Rejected(rejection),
            };
        }
        if share == 0.0 && matches!(refusal, GridRefusal::NoPositiveRule) && !has_positive_rule(problem, g_basis, x)? {
            break;
        }
    }
    Ok(Err(refusal))
}

/// w = (1 - s) `smooth` + s `even`, with the least s for which every w_i >= `LEAST_SMOOTH_SHARE` * even_i.
fn mixed(smooth: &[f64], even: &QuadratureRule) -> QuadratureRule {
    let pairs = || smooth.iter().zip(&even.weights);
    let needed = |(smooth, even): (&f64, &f64)| (LEAST_SMOOTH_SHARE * even - smooth).max(0.0) / (even - smooth);
    let share = pairs().map(needed).fold(0.0, f64::max);
    QuadratureRule {
        points: even.points.clone(),
        weights: collected(pairs().map(|(smooth, even)| smooth + share * (even - smooth))),
    }
}

/// The weights integrate polynomials up to `degree`, so D can be exact on those of half of it.
fn near_seed(
    problem: &mut Problem,
    g_basis: &TruncatedBasis,
    rule: &QuadratureRule,
    x: &[f64],
    seed: &Seed,
    degree: usize,
) -> Outcome<Operator> {
    let scaled = Scaled::of(&seed.1, &collected(rule.weights.iter().map(|weight| weight.sqrt())));
    on_weights(problem, g_basis, rule, x, FreeBlock::FittedFrom(&scaled, degree.div_ceil(2)))
}

/// The best operator with the weights of `rule`.
fn on_weights(
    problem: &mut Problem,
    g_basis: &TruncatedBasis,
    rule: &QuadratureRule,
    x: &[f64],
    choice: FreeBlock,
) -> Outcome<Operator> {
    let (domain, mut rule) = (problem.approximant.domain, rule.clone());
    if problem.options.symmetric {
        rule.weights = rule.symmetrised(domain.ends()).weights;
    }
    problem.meet_required_sum(&mut rule.weights);
    match on_rule(problem, &rule, x, choice)? {
        Ok(first) => best(problem, Placement::Given(g_basis, x), &rule, Ok(first)),
        Err(rejection) => Ok(Err(rejection)),
    }
}
