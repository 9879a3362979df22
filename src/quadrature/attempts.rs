//! The ways to a rule of one size, cheapest first.

use super::QuadratureRule;
use super::classical::classical;
use super::continuation::from_exact_quantiles;
use super::elimination::eliminate;
use super::ladder::ladder;
use super::newton::{Iterate, Step, solve};
use super::splitting::split;
use super::start::Density;
use super::system::System;
use crate::linalg::norm;
use crate::memory::List;
use crate::options::Method;
use crate::random::Random;
use crate::space::{Parity, TruncatedBasis};

/// The fallbacks stop after this many multiplications at one size: a few tenths of a second.
pub(super) const WORK_PER_SIZE: usize = 500_000_000;
/// Newton's method stops after this many at one size, which only the largest spaces reach: about two seconds.
pub(super) const MOST_WORK: usize = 24 * WORK_PER_SIZE;
/// Continuation is sure to reach a spline space's rule, so it may take this many: a few seconds.
const CONTINUATION_WORK: usize = 40 * WORK_PER_SIZE;
/// The classical rule is a start, and the space nearly one of polynomials, if it misses the orthonormal moments by less.
pub(super) const CLASSICAL_REACH: f64 = 0.3;
const RANDOM_STARTS: usize = 8;

/// A rule that solves the moment equations.
pub(crate) struct Candidate {
    pub nodes: QuadratureRule,
    pub parity: Parity,
    /// Whether it is the Gauss, Radau or Lobatto rule for polynomials.
    pub is_classical: bool,
    /// Whether a polynomial that lies almost inside G pulls it further from the classical rule than G does.
    pub is_ill_conditioned: bool,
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
    is_ill_conditioned: bool,
    random: Random,
    /// The random starts that are still to be tried for one number of equations.
    shifted: List<QuadratureRule>,
    made: usize,
}

impl<'a> Attempts<'a> {
    pub fn new(required: &'a TruncatedBasis, parity: Parity, closed: [bool; 2], n: usize, method: Method) -> Self {
        let classical = classical(required.integrands, n, closed);
        let mut system = System::new(required, parity, closed, n);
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
            is_ill_conditioned: false,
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
        let (all, required) = (self.system.len(), self.system.required);
        let direct = [
            Attempt::Classical,
            Attempt::FromClassical,
            Attempt::Quantiles(all, Step::Exact),
            Attempt::Quantiles(all, Step::Damped),
            Attempt::Continued(all),
        ];
        // Then without the filling polynomials, keeping the first (the constant, unless G holds it) while possible.
        let unfilled = (required..=all.min(required + 1)).rev().flat_map(move |count| {
            let fewer = (count < all).then_some([Attempt::Quantiles(count, Step::Damped), Attempt::Continued(count)]);
            fewer
                .into_iter()
                .flatten()
                .chain([Attempt::Splitting(count), Attempt::Elimination(count)])
                .chain([Attempt::Shifted(count); RANDOM_STARTS])
        });
        // The ladder hardly ever finds a rule that the others miss, and takes longer than all of them to fail.
        let is_ladder = self.method == Method::Ladder;
        direct.into_iter().chain(unfilled).filter(move |_| !is_ladder).chain(is_ladder.then_some(Attempt::Ladder))
    }

    fn candidate(&mut self, attempt: Attempt) -> Option<Candidate> {
        let (nodes, is_classical) = (self.make(attempt)?, matches!(attempt, Attempt::Classical));
        let nodes = if is_classical { nodes } else { self.system.whole_of(nodes) };
        Some(Candidate {
            nodes,
            parity: self.parity,
            is_classical,
            is_ill_conditioned: self.is_ill_conditioned && !is_classical,
        })
    }

    fn make(&mut self, attempt: Attempt) -> Option<QuadratureRule> {
        let (system, size) = (&self.system, self.size);
        match attempt {
            Attempt::Classical => {
                let classical = self.classical.take()?;
                let start = self.at_classical.insert(Iterate::new(system, system.len(), system.part_of(&classical)));
                let (for_g, for_filling) = start.residual.split_at(system.required);
                self.is_ill_conditioned = system.has_ill_conditioned_completion
                    && norm(for_filling) > norm(for_g)
                    && norm(for_g) < CLASSICAL_REACH;
                system.is_negligible(&start.residual).then_some(classical)
            }
            Attempt::FromClassical => {
                let start = self.at_classical.take().filter(|start| start.distance < CLASSICAL_REACH)?;
                solve(system, start, Step::Exact).ok()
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
                solve(system, Iterate::guess(system, count, self.shifted.remove(0)), Step::Damped).ok()
            }
        }
    }
}

/// The first rule of `n` nodes whose spare unknowns go to polynomials that are surely outside G.
pub(crate) fn with_well_conditioned_completion(
    required: &TruncatedBasis,
    parity: Parity,
    closed: [bool; 2],
    n: usize,
) -> Option<QuadratureRule> {
    let strict = required.strict();
    let mut attempts = Attempts::new(&strict, parity, closed, n, Method::Auto);
    let direct = [Attempt::Classical, Attempt::FromClassical, Attempt::Quantiles(attempts.system.len(), Step::Exact)];
    direct.into_iter().find_map(|attempt| attempts.candidate(attempt)).map(|candidate| candidate.nodes)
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
