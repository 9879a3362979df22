//! The attempts at a positive rule of one size, cheapest first.
//!
//! Each solves the moment equations of a [`System`]: all of them, or the leading ones if the completion is given up.
//! Work is counted in multiplications and not in time, so that a result does not depend on the machine's speed.

use super::QuadratureRule;
use super::classical::classical;
use super::continuation::from_exact_quantiles;
use super::elimination::eliminate;
use super::ladder::ladder;
use super::newton::{Iterate, Step, solve};
use super::splitting::split;
use super::start::Density;
use super::system::System;
use crate::memory::List;
use crate::options::Method;
use crate::random::Random;
use crate::space::{Parity, TruncatedBasis};

/// Splitting, elimination and random starts stop after this many multiplications at one size: a few tenths of a second.
/// More would find a few more rules of that size, and be spent in vain at every size that has none.
pub(super) const WORK_PER_SIZE: usize = 500_000_000;
/// Newton's method stops after this many multiplications at one size, about two seconds, so that the search has time
/// for other sizes. Only the largest spaces reach it.
pub(super) const MOST_WORK: usize = 24 * WORK_PER_SIZE;
/// Continuation may take this many multiplications, a few seconds. It gets the largest budget because it is sure to
/// reach a spline space's rule.
const CONTINUATION_WORK: usize = 40 * WORK_PER_SIZE;
/// A space is nearly one of polynomials, and the classical rule is a start, if that rule's residual is below this. The
/// functions are orthonormal, so a residual near 1 means that the rule says nothing about some function. A larger value
/// wastes iterations on bad starts, and a smaller one passes over good ones.
pub(super) const CLASSICAL_REACH: f64 = 0.3;
/// How many random starts are tried for one number of equations. Each may find a rule, but costs a whole failed
/// iteration at a size that has none.
const RANDOM_STARTS: usize = 8;

/// A rule that solves the moment equations.
pub(crate) struct Candidate {
    pub rule: QuadratureRule,
    pub parity: Parity,
    /// Whether it is the Gauss, Radau or Lobatto rule for polynomials.
    pub is_classical: bool,
}

/// A number says how many of the system's equations are solved.
#[derive(Clone, Copy, Debug)]
enum Attempt {
    /// The rule for polynomials as it is, which serves every small element.
    Classical,
    FromClassical,
    Quantiles(usize, Step),
    Continued(usize),
    Ladder,
    Splitting(usize),
    Elimination(usize),
    Shifted(usize),
}

/// Yields each rule of `n` nodes that an attempt finds. For even parity it works on the left half.
pub(super) struct Attempts<'a> {
    system: System<'a>,
    parity: Parity,
    method: Method,
    /// How many nodes the system has.
    size: usize,
    classical: Option<QuadratureRule>,
    at_classical: Option<Iterate>,
    random: Random,
    /// The random starts that are still to be tried for one number of equations.
    shifted: List<QuadratureRule>,
    made: usize,
}

impl<'a> Attempts<'a> {
    pub fn new(basis: &'a TruncatedBasis, parity: Parity, closed: [bool; 2], n: usize, method: Method) -> Self {
        let classical = classical(basis.integrands, n, closed);
        let mut system = System::new(basis, parity, closed, n);
        if method == Method::Auto && !system.has_knots {
            system.most_work = MOST_WORK;
        }
        let size = system.size_for(n);
        Self {
            system,
            parity,
            method,
            size,
            classical,
            at_classical: None,
            random: Random::new(),
            shifted: List::new(),
            made: 0,
        }
    }

    /// Multiplications spent so far.
    pub fn work(&self) -> usize {
        self.system.work.get()
    }

    fn plan(&self) -> impl Iterator<Item = Attempt> + use<> {
        let (all, rank) = (self.system.len(), self.system.rank);
        let direct = [
            Attempt::Classical,
            Attempt::FromClassical,
            Attempt::Quantiles(all, Step::Newton),
            Attempt::Quantiles(all, Step::Damped),
            Attempt::Continued(all),
        ];
        // Then without the completion, whose first polynomial (the constant, unless G holds it) is given up last.
        let uncompleted = (rank..=all.min(rank + 1)).rev().flat_map(move |count| {
            let fewer = (count < all).then_some([Attempt::Quantiles(count, Step::Damped), Attempt::Continued(count)]);
            fewer
                .into_iter()
                .flatten()
                .chain([Attempt::Splitting(count), Attempt::Elimination(count)])
                .chain([Attempt::Shifted(count); RANDOM_STARTS])
        });
        // The ladder hardly ever finds a rule that the others miss, and takes longer than all of them to fail.
        let is_ladder = self.method == Method::Ladder;
        direct.into_iter().chain(uncompleted).filter(move |_| !is_ladder).chain(is_ladder.then_some(Attempt::Ladder))
    }

    fn candidate(&mut self, attempt: Attempt) -> Option<Candidate> {
        let (rule, is_classical) = (self.make(attempt)?, matches!(attempt, Attempt::Classical));
        let rule = if is_classical { rule } else { self.system.whole_of(rule) };
        Some(Candidate { rule, parity: self.parity, is_classical })
    }

    fn make(&mut self, attempt: Attempt) -> Option<QuadratureRule> {
        let (system, size) = (&self.system, self.size);
        match attempt {
            Attempt::Classical => {
                let classical = self.classical.take()?;
                let start = self.at_classical.insert(Iterate::new(system, system.len(), system.part_of(&classical)));
                system.is_negligible(&start.residual).then_some(classical)
            }
            Attempt::FromClassical => {
                let start = self.at_classical.take().filter(|start| start.residual_norm < CLASSICAL_REACH)?;
                solve(system, start, Step::Newton).ok()
            }
            Attempt::Quantiles(count, step) => {
                solve(system, Iterate::new(system, count, Density::new(system, count).quantiles(size, || 0.0)), step)
                    .ok()
            }
            Attempt::Continued(count) => {
                system.has_knots.then(|| from_exact_quantiles(system, count, size, CONTINUATION_WORK)).flatten()
            }
            Attempt::Ladder => ladder(system, size),
            Attempt::Splitting(count) => split(system, count, size, WORK_PER_SIZE),
            Attempt::Elimination(count) => eliminate(system, count, size, WORK_PER_SIZE),
            Attempt::Shifted(_) if self.work() > WORK_PER_SIZE => None,
            Attempt::Shifted(count) => {
                if self.shifted.is_empty() {
                    let density = Density::new(system, count);
                    self.shifted.extend((0..RANDOM_STARTS).map(|_| density.quantiles(size, || self.random.signed())));
                }
                solve(system, Iterate::approximate(system, count, self.shifted.remove(0)), Step::Damped).ok()
            }
        }
    }
}

impl Iterator for Attempts<'_> {
    type Item = Candidate;

    fn next(&mut self) -> Option<Candidate> {
        self.plan().skip(self.made).find_map(|attempt| {
            self.made += 1;
            self.candidate(attempt)
        })
    }
}
