//! Chooses among the exact operators of one size. The aim is accuracy outside F, and the spectral radius is a bound.

use std::cell::Cell;

use super::aim::Aim;
use super::chooser::{Chooser, NEARLY_CLASSICAL, Placement, STIFF};
use super::on_rule::{FreeBlock, on_rule};
use super::polynomial::classical_radius;
use super::skew::Frame;
use super::tuning::{ElementDesign, work_per_evaluation};
use crate::memory::{List, collected, list};
use crate::operator::{Exact, Operator, Problem};
use crate::options::FreePart;
use crate::quadrature::{Outcome, QuadratureRule, Rejection, RuleManifold};

/// The work for one size, in units of n^3 for an evaluation: about a tenth of a second, or more if it was asked for.
const WORK: usize = 20_000_000;
const REQUESTED_WORK: usize = 20 * WORK;
/// With fewer evaluations than this a descent gets nowhere.
const FEWEST_EVALUATIONS: usize = 100;
/// The same for an operator that is inexact, which may recur at many sizes.
const RESCUE_STARTS: usize = 3;
/// Beyond this size n^2 covers any rounding that a rescue could.
const LARGEST_RESCUED: usize = 128;

/// The best operator found, given the `first` on `rule`. It has passed the whole final check.
pub(super) fn best(
    problem: &mut Problem,
    placement: Placement,
    rule: &QuadratureRule,
    first: Exact,
) -> Outcome<Operator> {
    let designs = designs(problem, placement, rule, first.operator());
    Ok(match first_checked(problem, placement, designs, crate::operator::too_stiff(f64::INFINITY))? {
        Ok(operator) => Ok(operator),
        Err(nearest) => first.within_bound(&problem.options).map_err(|rejection| rejection.or_nearer(nearest)),
    })
}

/// A milder operator in place of the first on `rule`, if that was `inexact` because a stiff D magnifies rounding.
pub(super) fn rescued(
    problem: &mut Problem,
    placement: Placement,
    rule: &QuadratureRule,
    inexact: Rejection,
) -> Outcome<Operator> {
    let (n, work) = (rule.len(), Cell::new(WORK));
    if problem.options.free_part == FreePart::MinimumNorm || n > LARGEST_RESCUED {
        return Ok(Err(inexact));
    }
    let mild = STIFF * classical_radius(n, problem.closed) / problem.approximant.domain.length();
    let aim = Aim::broad(problem, &rule.points, usize::MAX);
    let chooser = Chooser { problem, placement, aim: &aim, work: &work };
    let Some(first) = chooser.first_on(rule.clone()).filter(|first| first.radius() > mild) else {
        return Ok(Err(inexact));
    };
    let families = chooser.families(n);
    // The most weight at the ends and the smallest Q round least, though they serve little outside F.
    let plainest = |rule: QuadratureRule| {
        let frame = Frame::new(problem, &rule, &problem.approximant.at(&rule.points));
        let scaled = frame.projected(frame.plain(&rule));
        ElementDesign::new(rule, frame, scaled, &aim)
    };
    let heaviest = |family: &RuleManifold| {
        collected(family.heaviest_at_ends().take(RESCUE_STARTS).map(|member| family.rule_of(member)))
    };
    let last_resorts: List<ElementDesign> = families.iter().flat_map(heaviest).map(plainest).collect();
    let descents = chooser.descents(&first, &families, mild, RESCUE_STARTS).into_iter().map(|found| found.0);
    let designs = descents.chain(last_resorts).collect();
    first_checked(problem, placement, designs, inexact)
}

/// The first design that passes the final check. If none does, the `nearest` miss or a nearer one of its kind.
fn first_checked(
    problem: &mut Problem,
    placement: Placement,
    designs: List<ElementDesign>,
    mut nearest: Rejection,
) -> Outcome<Operator> {
    for design in designs {
        let x = match placement {
            Placement::Given(x) => Some(List::copy_of(x)),
            Placement::Free(..) => design.rule.rounded(problem.approximant.domain, problem.closed),
        };
        let Some(x) = x else { continue };
        let verdict = on_rule(problem, &design.rule, &x, FreeBlock::Given(&design.scaled))?;
        match verdict.and_then(|exact| exact.within_bound(&problem.options)) {
            Ok(operator) => return Ok(Ok(operator)),
            Err(rejection) => nearest = nearest.or_nearer(rejection),
        }
    }
    Ok(Err(nearest))
}

/// Designs that are better than the `first` operator, the best first.
fn designs(problem: &Problem, placement: Placement, rule: &QuadratureRule, first: &Operator) -> List<ElementDesign> {
    let (options, domain, n) = (&problem.options, problem.approximant.domain, rule.len());
    let bound = options.max_spectral_radius.map_or(f64::INFINITY, |radius| radius * domain.unit);
    let is_steered = problem.test_functions.is_some();
    let work = Cell::new(if bound.is_finite() || is_steered { REQUESTED_WORK } else { WORK });
    if options.free_part == FreePart::MinimumNorm || work.get() < FEWEST_EVALUATIONS * work_per_evaluation(n) {
        return List::new();
    }
    let (classical, is_ill_conditioned) = match placement {
        Placement::Free(_, candidate) => {
            (classical_radius(n, problem.closed) / domain.length(), candidate.is_ill_conditioned)
        }
        Placement::Given(_) => (f64::INFINITY, false),
    };
    let has_free_ends = problem.closed != [true; 2] && n > problem.sampler.basis_dim;
    let is_within = |radius: f64| radius.is_infinite() || first.advection().is_clearly_within(radius / domain.unit);
    if !(is_steered || has_free_ends || is_ill_conditioned) && is_within(bound.min(NEARLY_CLASSICAL * classical)) {
        return List::new();
    }

    let frame = Frame::new(problem, rule, &problem.approximant.at(&rule.points));
    let aim = Aim::broad(problem, &rule.points, usize::MAX).lowest_first(&frame.exact, &rule.points, &frame.roots);
    let scaled = frame.scaled(first);
    let chooser = Chooser { problem, placement, aim: &aim, work: &work };
    // Each is better than the one before.
    let mut designs = list![ElementDesign::new(rule.clone(), frame, scaled, &aim)];
    let mut improve = |step: &dyn Fn(&ElementDesign) -> List<ElementDesign>| {
        designs.extend(step(&designs[designs.len() - 1]).into_iter().rev())
    };
    if is_ill_conditioned || has_free_ends {
        improve(&|known| collected(chooser.sharpened(known, is_ill_conditioned, classical)));
    }
    improve(&|known| chooser.milder(known, classical, bound));
    if is_steered {
        let mild = if classical.is_finite() { STIFF * classical } else { 0.0 };
        improve(&|known| collected(chooser.steered(known, known.radius().max(mild).min(bound))));
    }
    designs.into_iter().skip(1).rev().collect()
}
