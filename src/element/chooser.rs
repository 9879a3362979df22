//! The ways to a better operator of the same size: another filling, better ends, test functions, a milder D.

use std::cell::Cell;

use super::aim::Aim;
use super::skew::Frame;
use super::tuning::{DescentEffort, ElementDesign, Tuning};
use crate::memory::{List, collected, list};
use crate::operator::Problem;
use crate::options::Method;
use crate::quadrature::{Candidate, QuadratureRule, RuleManifold, with_well_conditioned_completion};
use crate::space::TruncatedBasis;

/// An operator is stiff if its radius is over this many times that of the classical one of its size ...
pub(super) const STIFF: f64 = 2.0;
/// ... or this many, if its space is nearly one of polynomials.
pub(super) const NEARLY_CLASSICAL: f64 = 1.5;
/// If no operator is that mild, another is taken only if it is this much milder than the first ...
const WORTHWHILE: f64 = 1.25;
/// ... and it may exceed the least radius found by this factor, for the sake of accuracy.
const ROOM_FOR_ACCURACY: f64 = 1.1;
/// With an open end, the squared error may grow by this power of the factor by which the radius falls.
const FAIR_ORDER: i32 = 4;
/// How many further starts are tried if the first does not reach the radius: by default, and for the caller's bound.
const STARTS: usize = 8;
const REQUESTED_STARTS: usize = 32;
/// By default a family is left after this many descents in a row that do not lower the least radius to this share.
const FRUITLESS_DESCENTS: usize = 2;
const FRUITFUL: f64 = 0.9;
/// Members of a family whose nodes are this close are the same.
const SAME_NODES: f64 = 1e-6;

/// Where the nodes come from.
#[derive(Clone, Copy)]
pub(super) enum Placement<'a> {
    Given(&'a [f64]),
    /// Those of the candidate, or of any other rule of its size and parity.
    Free(&'a TruncatedBasis<'a>, &'a Candidate),
}

pub(super) struct Chooser<'a> {
    pub problem: &'a Problem<'a>,
    pub placement: Placement<'a>,
    pub aim: &'a Aim<'a>,
    pub work: &'a Cell<usize>,
}

impl<'a> Chooser<'a> {
    /// The rules that the nodes may move through: first those that integrate constants, then any others.
    pub fn families(&self, n: usize) -> List<RuleManifold<'a>> {
        let (Placement::Free(g_basis, candidate), Method::Auto) = (self.placement, self.problem.options.method) else {
            return List::new();
        };
        let mut families = collected(
            [true, false].map(|keeps| RuleManifold::new(g_basis, candidate.parity, self.problem.closed, n, keeps)),
        );
        families.dedup_by_key(|family| family.equations());
        families
    }

    fn is_bounded(&self) -> bool {
        self.problem.options.max_spectral_radius.is_some()
    }

    fn effort(&self) -> DescentEffort {
        if self.is_bounded() { DescentEffort::THOROUGH } else { DescentEffort::QUICK }
    }

    fn tuned(
        &self,
        family: Option<&RuleManifold>,
        start: ElementDesign,
        bound: f64,
        effort: DescentEffort,
    ) -> ElementDesign {
        let family = match self.placement {
            Placement::Free(g_basis, _) => family.map(|family| (family, &g_basis.integrands.pivots_f[..])),
            Placement::Given(_) => None,
        };
        Tuning { problem: self.problem, aim: self.aim, family, bound, effort, work: self.work }.run(start)
    }

    /// With the free part fitted to `aim`.
    fn fitted_on(&self, rule: QuadratureRule, aim: &Aim) -> Option<ElementDesign> {
        let frame = Frame::new(self.problem, &rule, &self.problem.approximant.at(&rule.points));
        let scaled = frame.fitted(&rule, frame.plain(&rule), aim).ok()?;
        Some(ElementDesign::new(rule, frame, scaled, self.aim))
    }

    /// With the free part as the first operator on that rule would have it.
    pub fn first_on(&self, rule: QuadratureRule) -> Option<ElementDesign> {
        let broad = Aim::broad(self.problem, &rule.points, usize::MAX);
        self.fitted_on(rule, &broad).filter(|design| self.is_admissible(design))
    }

    /// The most accurate of the `known` design and, if its filling `is_ill_conditioned`, one without that, each with its ends
    /// at their best. It is no stiffer than the known one.
    pub fn sharpened(&self, known: &ElementDesign, is_ill_conditioned: bool, classical: f64) -> Option<ElementDesign> {
        let (bound, closed) = (known.exact_radius(), self.problem.closed);
        let refilled = match self.placement {
            Placement::Free(g_basis, candidate) if is_ill_conditioned => {
                with_well_conditioned_completion(g_basis, candidate.parity, closed, known.rule.len())
            }
            _ => None,
        };
        let refilled = refilled.and_then(|rule| self.first_on(rule));
        let mut designs = collected(
            [Some(known), refilled.as_ref()]
                .into_iter()
                .flatten()
                .filter_map(|design| self.with_better_ends(design, bound)),
        );
        let refilled = refilled.filter(|design| design.exact_radius() <= bound);
        if bound > NEARLY_CLASSICAL * classical
            && refilled.as_ref().is_some_and(|design| design.radius() <= NEARLY_CLASSICAL * classical)
        {
            return refilled.map(|design| self.with_better_ends(&design, design.exact_radius()).unwrap_or(design));
        }
        designs.extend(refilled);
        designs.retain(|design| design.merit.error() < known.merit.error());
        designs.into_iter().min_by(|first, second| first.merit.error().total_cmp(&second.merit.error()))
    }

    /// Boundary vectors and a free block that serve the lowest polynomial outside F first, within `bound`.
    fn with_better_ends(&self, known: &ElementDesign, bound: f64) -> Option<ElementDesign> {
        let error = Some(known.merit.error()).filter(|_| self.problem.closed != [true; 2])?;
        let sharp = self.fitted_on(known.rule.clone(), self.aim).filter(|sharp| sharp.merit.error() < error);
        if sharp.as_ref().is_some_and(|sharp| sharp.exact_radius() <= bound) {
            return sharp;
        }
        let tuned = self.tuned(None, sharp.unwrap_or_else(|| known.clone()), bound, DescentEffort::THOROUGH);
        (tuned.exact_radius() <= bound && tuned.merit.error() < error).then_some(tuned)
    }

    /// Nodes and a free part that serve the test functions, within `bound`.
    pub fn steered(&self, known: &ElementDesign, bound: f64) -> Option<ElementDesign> {
        let tuned = self.tuned(self.families(known.rule.len()).first(), known.clone(), bound, DescentEffort::THOROUGH);
        (tuned.radius() <= bound && tuned.merit.error() < known.merit.error()).then_some(tuned)
    }

    /// The radius up to which a layer at an end explains stiffness, which no choice of nodes then removes.
    fn natural_radius(&self, n: usize, classical: f64) -> f64 {
        let Placement::Free(g_basis, _) = self.placement else { return 0.0 };
        classical * g_basis.end_crowding(n)
    }

    /// If the `known` design is stiff or above the caller's `bound`, designs that are not, or that come nearest.
    pub fn milder(&self, known: &ElementDesign, classical: f64, bound: f64) -> List<ElementDesign> {
        let (n, is_mild) = (known.rule.len(), known.radius() <= bound.min(NEARLY_CLASSICAL * classical));
        if is_mild {
            return List::new();
        }
        let (radius, natural) = (known.exact_radius(), self.natural_radius(n, classical));
        let has_layer = natural > STIFF * classical && radius <= natural.min(bound);
        if has_layer && (radius > WORTHWHILE * STIFF * classical || self.problem.closed != [true; 2]) {
            return List::new();
        }
        let families = self.families(n);
        let is_nearly_classical = families.last().is_some_and(RuleManifold::is_nearly_classical);
        let aim = bound.min(classical * if is_nearly_classical { NEARLY_CLASSICAL } else { STIFF });
        if radius <= aim {
            return List::new();
        }
        let tries = if has_layer {
            0
        } else if self.is_bounded() {
            REQUESTED_STARTS
        } else {
            STARTS
        };
        let mut found = self.descents(known, &families, aim, tries);
        found.sort_unstable_by(|first, second| first.0.radius().total_cmp(&second.0.radius()));
        // Boundary vectors can lower the radius almost at will, by giving up what they are for.
        let is_affordable = |design: &ElementDesign| {
            self.problem.closed == [true; 2]
                || n == self.problem.sampler.basis_dim
                || is_nearly_classical
                || design.merit.error() <= known.merit.error() * (radius / design.radius()).powi(FAIR_ORDER)
        };
        let is_gain = |design: &ElementDesign| design.radius() <= aim || WORTHWHILE * design.radius() < radius;
        found.retain(|(design, _)| radius > bound || is_gain(design) && is_affordable(design));
        // Beyond reach, the descent has paid any accuracy for the last few percent.
        let relaxed = found.first().filter(|(mildest, _)| mildest.radius() > aim && mildest.radius() < bound).map(
            |(mildest, family)| {
                self.tuned(*family, mildest.clone(), (ROOM_FOR_ACCURACY * mildest.radius()).min(bound), self.effort())
            },
        );
        relaxed.into_iter().chain(found.into_iter().map(|(design, _)| design)).collect()
    }

    /// Descends from the `known` design and then from other members of each family, until one reaches the `aim`.
    pub fn descents<'f>(
        &self,
        known: &ElementDesign,
        families: &'f [RuleManifold<'a>],
        aim: f64,
        tries: usize,
    ) -> List<(ElementDesign, Option<&'f RuleManifold<'a>>)> {
        if families.is_empty() {
            return list![(self.tuned(None, known.clone(), aim, self.effort()), None)];
        }
        let (mut found, mut least_radius) = (List::<(ElementDesign, _)>::new(), f64::INFINITY);
        for family in families {
            let own = family.nearest(family.member_of(&known.rule));
            let (mut seen, mut fruitless) = (List::<QuadratureRule>::new(), 0);
            for rule in
                [own].into_iter().chain(family.members().take(tries)).flatten().map(|member| family.rule_of(member))
            {
                let is_same = |other: &QuadratureRule| {
                    other.points.iter().zip(&rule.points).all(|(s, t)| (s - t).abs() < SAME_NODES)
                };
                if seen.iter().any(is_same) {
                    continue;
                }
                seen.push(rule.clone());
                found.extend(
                    self.first_on(rule)
                        .map(|start| (self.tuned(Some(family), start, aim, self.effort()), Some(family))),
                );
                let radius = found.last().map_or(f64::INFINITY, |last| last.0.radius());
                if self.work.get() == 0 || radius <= aim {
                    return found;
                }
                fruitless = if radius < FRUITFUL * least_radius { 0 } else { fruitless + 1 };
                least_radius = least_radius.min(radius);
                if fruitless >= FRUITLESS_DESCENTS && !self.is_bounded() {
                    break;
                }
            }
        }
        found
    }

    fn is_admissible(&self, design: &ElementDesign) -> bool {
        let Placement::Free(g_basis, _) = self.placement else { return true };
        self.problem.allows_sum_of(&design.rule.weights)
            && design.frame.resolves(&g_basis.integrands.pivots_f, self.problem.options.tolerance)
    }
}
