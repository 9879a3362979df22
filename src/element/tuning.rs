//! The most accurate operator near a given one whose spectral radius is within a bound.
//!
//! The unknowns are the free block of Q, the free parts of open ends' boundary vectors, and the rule's spare unknowns.
//! It descends on ln(error) plus a steep price for a radius above the bound. It ends when that stalls, or when the
//! work is used up, and so may end above the bound.

use std::cell::Cell;

use super::aim::Aim;
use super::descent::{Landscape, descend};
use super::merit::{Gradient, Merit};
use super::skew::{Frame, Scaled};
use crate::linalg::{Matrix, add_product, apply, product};
use crate::memory::{List, list};
use crate::operator::{Problem, UpwindAdvection};
use crate::quadrature::{QuadratureRule, RuleManifold};

/// Above the bound, 1% of the radius is worth this many percent of the squared error ...
const PRICE: f64 = 100.0;
/// ... and the price rises to that over this share below it, so that the lowest point is within the bound.
const RAMP: f64 = 0.02;
/// The step along the family for a difference quotient.
const PROBE: f64 = 1e-6;
/// Above the bound it has stalled if so many steps together gain less than this share of the way down to it.
const PATIENCE: usize = 6;
const LEAST_APPROACH: f64 = 0.04;
/// A unit step changes S~ by this share of the radius.
const SKEW_STEP: f64 = 0.5;
/// What one evaluation costs beyond n^3, in the same units.
const OVERHEAD: usize = 1000;

/// How long a descent goes on within the bound: until so many steps together gain less than this in ln(error).
#[derive(Clone, Copy)]
pub(super) struct DescentEffort {
    patience: usize,
    least_gain: f64,
}

impl DescentEffort {
    /// For accuracy, and for what the caller has asked for.
    pub const THOROUGH: Self = Self { patience: PATIENCE, least_gain: 0.01 };
    /// For a milder operator by default, which every stiff element of a mesh pays for.
    pub const QUICK: Self = Self { patience: 3, least_gain: 0.2 };
}

/// An operator that is exact on F but has not been checked.
#[derive(Clone)]
pub(super) struct ElementDesign {
    pub rule: QuadratureRule,
    pub frame: Frame,
    pub scaled: Scaled,
    pub merit: Merit,
}

impl ElementDesign {
    pub fn new(rule: QuadratureRule, frame: Frame, scaled: Scaled, aim: &Aim) -> Self {
        let merit = Merit::new(&scaled, aim.columns(&rule.points, &frame.roots));
        Self { rule, frame, scaled, merit }
    }

    /// An upper bound on the spectral radius in t.
    pub fn radius(&self) -> f64 {
        self.merit.log_radius().exp()
    }

    /// The same from the eigenvalues.
    pub fn exact_radius(&self) -> f64 {
        UpwindAdvection::new(&self.frame.unscaled(&self.scaled), &self.rule.weights).radius().unwrap_or(self.radius())
    }
}

pub(super) struct Tuning<'a> {
    pub problem: &'a Problem<'a>,
    pub aim: &'a Aim<'a>,
    /// The rules that it may move through, and the lengths of F's directions that they must see.
    pub family: Option<(&'a RuleManifold<'a>, &'a [f64])>,
    pub bound: f64,
    pub effort: DescentEffort,
    /// What is left of the work, in which an evaluation counts as about n^3.
    pub work: &'a Cell<usize>,
}

pub(super) fn work_per_evaluation(n: usize) -> usize {
    n.pow(3) + OVERHEAD
}

impl Tuning<'_> {
    pub fn run(&self, start: ElementDesign) -> ElementDesign {
        let mut heights = list![self.height(&start)];
        let lowest = descend(self, start, |design| {
            heights.push(self.height(design));
            let excess = (design.radius() / self.bound).ln();
            let DescentEffort { patience, least_gain } =
                if excess > 0.0 { DescentEffort::THOROUGH } else { self.effort };
            let needed = (LEAST_APPROACH * PRICE * excess).max(least_gain);
            let has_stalled =
                heights.iter().rev().nth(patience).is_some_and(|earlier| earlier - self.height(design) < needed);
            has_stalled || self.work.get() == 0
        });
        // A node in a wide gap beside a steep function needs one more Newton step to reach rounding.
        let polish = |(family, _): (&RuleManifold, _)| {
            family.nearest(family.member_of(&lowest.rule)).map(|member| family.rule_of(member))
        };
        match self.family.and_then(polish) {
            Some(rule) => self.carried_to(rule, lowest.scaled),
            None => lowest,
        }
    }

    /// How far up the ramp the radius is.
    fn excess(&self, design: &ElementDesign) -> f64 {
        ((design.merit.log_radius() - self.bound.ln()) / RAMP + 1.0).max(0.0)
    }

    fn spend(&self, n: usize) {
        self.work.set(self.work.get().saturating_sub(work_per_evaluation(n)));
    }

    /// The design on another rule that is nearest to `seed`.
    fn carried_to(&self, rule: QuadratureRule, seed: Scaled) -> ElementDesign {
        self.spend(rule.len());
        let frame = Frame::new(self.problem, &rule, &self.problem.approximant.at(&rule.points));
        let scaled = frame.adjusted(seed);
        ElementDesign::new(rule, frame, scaled, self.aim)
    }

    /// The sizes of a unit step in S~ and in the boundary vectors.
    fn units(&self, design: &ElementDesign) -> (f64, f64) {
        let skew = SKEW_STEP * design.radius().max(self.bound);
        (skew, skew.sqrt())
    }
}

/// A step holds the change of S~, that of the two boundary vectors, and then any of the rule.
impl Landscape for Tuning<'_> {
    type Point = ElementDesign;

    fn height(&self, design: &ElementDesign) -> f64 {
        let excess = self.excess(design);
        design.merit.error().ln() + PRICE * RAMP * if excess < 1.0 { excess * excess / 2.0 } else { excess - 0.5 }
    }

    fn gradient(&self, design: &ElementDesign) -> List<f64> {
        let (n, ElementDesign { frame, scaled, .. }) = (design.rule.len(), design);
        self.spend(n);
        let Gradient { penalised, mut ends } = design.merit.gradient(PRICE * self.excess(design).min(1.0));
        let mut skew = Matrix::from_fn(n, n, |i, j| (penalised[(i, j)] - penalised[(j, i)]) / 2.0);
        add_product(ends.view_mut(), 0.5, penalised.view(), scaled.ends.view());
        add_product(ends.view_mut(), 0.5, penalised.view().transpose(), scaled.ends.view());
        // A boundary vector also changes what S~ must do to F.
        let mut within_f =
            product(frame.exact.basis(), product(frame.exact.basis().transpose(), scaled.ends.view()).view());
        crate::linalg::scale(within_f.col_mut(1), -1.0);
        add_product(ends.view_mut(), 1.0, skew.view(), within_f.view());
        frame.exact.remove_from(&mut ends);
        (0..2).filter(|&side| self.problem.closed[side]).for_each(|side| ends.col_mut(side).fill(0.0));
        frame.exact.remove_from(&mut skew);
        skew = Matrix::copy_of(skew.view().transpose());
        frame.exact.remove_from(&mut skew);

        let (skew_unit, end_unit) = self.units(design);
        let in_units = skew.entries().iter().map(|slope| -slope * skew_unit);
        let mut gradient: List<f64> = in_units.chain(ends.entries().iter().map(|slope| slope * end_unit)).collect();
        let Some((family, _)) = self.family else { return gradient };
        let member = family.member_of(&design.rule);
        let tangents = family.tangents(&member);
        let slope = |k: usize| {
            let step: List<f64> = tangents.col(k).iter().map(|entry| PROBE * entry).collect();
            let probe =
                family.moved(&member, &step).map(|moved| self.carried_to(family.rule_of(moved), scaled.clone()));
            probe.map_or(0.0, |probe| (self.height(&probe) - self.height(design)) / PROBE)
        };
        let (slopes, first): (List<f64>, _) = ((0..tangents.cols()).map(slope).collect(), gradient.len());
        gradient.resize(first + tangents.rows(), 0.0);
        apply(&mut gradient[first..], tangents.view(), &slopes);
        gradient
    }

    fn stepped(&self, design: &ElementDesign, step: &[f64]) -> Option<ElementDesign> {
        let (n, (skew_unit, end_unit), mut seed) = (design.rule.len(), self.units(design), design.scaled.clone());
        let (skew_step, rest) = step.split_at(n * n);
        let (end_step, rule_step) = rest.split_at(2 * n);
        // Nothing pulls a symmetric part back, so rounding would let one grow.
        let entry = |i: usize, j: usize| design.scaled.skew[(i, j)] + skew_unit * skew_step[i + j * n];
        seed.skew = Matrix::from_fn(n, n, |i, j| (entry(i, j) - entry(j, i)) / 2.0);
        seed.ends.entries_mut().iter_mut().zip(end_step).for_each(|(entry, change)| *entry += end_unit * change);
        let next = match self.family.filter(|_| rule_step.iter().any(|&change| change != 0.0)) {
            None => self.carried_to(design.rule.clone(), seed),
            Some((family, pivots)) => {
                let rule = family.rule_of(family.nearest(family.moved(&family.member_of(&design.rule), rule_step)?)?);
                let next = self.problem.allows_sum_of(&rule.weights).then(|| self.carried_to(rule, seed))?;
                next.frame.resolves(pivots, self.problem.options.tolerance).then_some(next)?
            }
        };
        self.height(&next).is_finite().then_some(next)
    }
}

#[cfg(test)]
mod tests;
