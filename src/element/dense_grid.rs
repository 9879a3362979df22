//! The dense operator on given nodes: the best weights that pass the final check.

use super::on_rule::on_rule;
use crate::error::{Error, Result, collected, error};
use crate::operator::{Operator, Problem};
use crate::quadrature::{GridEquations, Nodes, Rejection};
use crate::space::Required;

/// The slack in each moment equation, as a share of the quadrature error that the tolerance allows. Slack is given
/// only where no rule is exact to rounding.
const SLACK_SHARES: [f64; 3] = [0.0, 0.03, 1.0];
/// A quadrature error this many times the allowed one is not worth building an operator on.
const HOPELESS_ERROR: f64 = 30.0;
/// How often G is deepened before an inexact operator is given up. At a loose tolerance, a direction takes two.
const MAX_DEEPENINGS: usize = 10;
/// An error below this may be noise that the grid magnifies, so a looser tolerance is worth suggesting.
const NEAR_MISS: f64 = 1e-9;

/// Why some nodes carry no operator.
pub(crate) enum Refusal {
    NoPositiveRule,
    Rejected(Rejection),
}

impl Refusal {
    pub fn into_error(self, n: usize) -> Error {
        const ADVICE: &str = "add nodes, above all near the ends and where the functions change fast";
        match self {
            Self::NoPositiveRule => {
                error!(Infeasible, "no positive weights on these {n} nodes integrate the space's (FF)'; {ADVICE}")
            }
            Self::Rejected(Rejection::Unsuitable(fault)) => {
                error!(Infeasible, "the best operator on these {n} nodes is refused because {fault}; {ADVICE}")
            }
            Self::Rejected(Rejection::Stiff(radius)) => {
                error!(Infeasible, "the least spectral radius found on these {n} nodes is {radius:.4e}")
            }
            Self::Rejected(Rejection::Inexact(miss)) => {
                let refusal =
                    error!(Infeasible, "the best operator on these {n} nodes has an error of {miss:.1e}; {ADVICE}");
                if miss < NEAR_MISS { refusal.with_attainable(2.0 * miss) } else { refusal }
            }
        }
    }
}

/// The quadrature error on G that the tolerance allows: D f may err by n^2 times it, and weights are about 1 / n.
fn allowed_error(problem: &Problem, n: usize) -> f64 {
    problem.options.tolerance.max(problem.approximant.domain.rounding_floor(0.0)) * n as f64
}

fn points_of(problem: &Problem, x: &[f64]) -> Vec<f64> {
    collected(x.iter().map(|&x| problem.approximant.domain.to_t(x)))
}

/// Whether any positive weights come within the tolerance. If not, there is no operator.
pub(crate) fn has_positive_rule(problem: &Problem, required: &Required, x: &[f64]) -> Result<bool> {
    let allowed = allowed_error(problem, x.len());
    let equations = GridEquations::new(required, &points_of(problem, x), false);
    equations.has_positive_weights(allowed, HOPELESS_ERROR * allowed)
}

pub(crate) fn dense_on_grid(
    problem: &mut Problem,
    required: &Required,
    x: &[f64],
) -> Result<std::result::Result<Operator, Refusal>> {
    let mut outcome = first_accepted(problem, required, x)?;
    let mut deepened: Option<Required> = None;
    for _ in 0..MAX_DEEPENINGS {
        let is_inexact = matches!(outcome, Err(Refusal::Rejected(Rejection::Inexact(_))));
        let current = deepened.as_ref().unwrap_or(required);
        let Some(deeper) = is_inexact.then(|| current.deeper(required.integrands)).flatten() else { break };
        match first_accepted(problem, deepened.insert(deeper), x)? {
            Err(Refusal::NoPositiveRule) => break,
            deeper => outcome = deeper,
        }
    }
    Ok(outcome.map(|operator| operator.with_ranks(deepened.as_ref().unwrap_or(required))))
}

/// Tries exact weights before slack ones, and among each those that integrate constants first.
fn first_accepted(
    problem: &mut Problem,
    required: &Required,
    x: &[f64],
) -> Result<std::result::Result<Operator, Refusal>> {
    let (allowed, domain) = (allowed_error(problem, x.len()), problem.approximant.domain);
    let mut rule = Nodes { points: points_of(problem, x), weights: Vec::new() };
    let mut systems = Vec::from([true, false].map(|constants| GridEquations::new(required, &rule.points, constants)));
    if systems[0].rank() == systems[1].rank() && systems[0].rank() < x.len() && systems[0].is_consistent(allowed) {
        systems.remove(0);
    }
    let mut refusal = Refusal::NoPositiveRule;
    for share in SLACK_SHARES {
        for equations in &systems {
            let Some(weights) = equations.best_weights(share * allowed, HOPELESS_ERROR * allowed)? else { continue };
            rule.weights = weights;
            let verdict = match rule.rounded(domain, [true; 2]) {
                Some(_) => on_rule(problem, &rule, collected(x.iter().copied()), false)?
                    .and_then(|exact| exact.within_bound(&problem.options)),
                None => Err(Rejection::CROWDED),
            };
            refusal = match (verdict, refusal) {
                (Ok(operator), _) => return Ok(Ok(operator)),
                (Err(Rejection::Inexact(new)), Refusal::Rejected(Rejection::Inexact(old))) => {
                    Refusal::Rejected(Rejection::Inexact(new.min(old)))
                }
                (Err(rejection), _) => Refusal::Rejected(rejection),
            };
        }
        if share == 0.0 && matches!(refusal, Refusal::NoPositiveRule) && !has_positive_rule(problem, required, x)? {
            break;
        }
    }
    Ok(Err(refusal))
}
