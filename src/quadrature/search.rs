//! The search for the fewest nodes: size after size, until the caller's check accepts a rule.

use std::ops::RangeInclusive;

use super::attempts::{Attempts, Candidate, WORK_PER_SIZE};
use crate::error::{Error, Result, error};
use crate::limits::MAX_DENSE_NODES;
use crate::options::{Method, Options};
use crate::report::Report;
use crate::space::{Integrands, Parity};

/// The whole search stops after this many multiplications.
const TOTAL_WORK: usize = 40 * WORK_PER_SIZE;
/// After this many sizes with inexact rules and nothing of G left out, noise is the cause.
const MAX_INEXACT_SIZES: usize = 8;

/// Why the caller's check refuses a candidate.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Rejection {
    /// The error, which is above the tolerance.
    Inexact(f64),
    /// Which other promise it breaks.
    Unsuitable(&'static str),
}

impl Rejection {
    pub const CROWDED: Self = Self::Unsuitable("its nodes are closer than doubles can tell apart");

    /// Refuses `n` weights whose sum misses a required constant by more than `limit` and the rounding of the sum.
    pub fn of_weight_sum(options: &Options, error: f64, n: usize, limit: f64) -> Option<Self> {
        (options.require_constants && error > limit.max(n as f64 * f64::EPSILON)).then_some(Self::Inexact(error))
    }
}

/// A check's verdict. The outer error, such as a failing callback, ends the search.
pub(crate) type Outcome<T> = Result<std::result::Result<T, Rejection>>;

/// Finds the first candidate of at least `least` nodes, or of the size asked for, that `check` accepts. The report
/// holds the ranks and counts.
pub(crate) fn search<T>(
    integrands: &mut Integrands,
    options: &Options,
    least: usize,
    mut check: impl FnMut(&Integrands, &Candidate) -> Outcome<T>,
) -> Result<(T, Report)> {
    let closed = options.endpoints.closed();
    let least = least.max(if closed == [true; 2] { 2 } else { 1 });
    let (method, check) = (options.method, &mut check);
    let mut search = Search { integrands, closed, least, method, check, work: 0, best_error: None, fault: None };
    let sizes = options.size.map_or(least..=MAX_DENSE_NODES, |size| size..=size);
    if let Some((found, n)) = search.over(sizes)? {
        return Ok((found, search.report(n)));
    }
    if let Some(size) = options.size {
        search.work = 0;
        if let Some((_, n)) = search.over(size + 1..=MAX_DENSE_NODES)? {
            return Err(error!(
                Infeasible,
                "no positive rule of {size} nodes was found for this space; {n} nodes work"
            ));
        }
    }
    Err(search.failure(options.tolerance))
}

struct Search<'a, T> {
    integrands: &'a mut Integrands,
    closed: [bool; 2],
    least: usize,
    method: Method,
    check: &'a mut dyn FnMut(&Integrands, &Candidate) -> Outcome<T>,
    work: usize,
    /// The smallest error of a rule refused as inexact, and the last other reason for a refusal.
    best_error: Option<f64>,
    fault: Option<&'static str>,
}

/// How the attempts at one size ended.
enum Ending<T> {
    Accepted(T),
    Inexact,
    Failed,
}

impl<T> Search<'_, T> {
    /// The fewest nodes that have as many unknowns as there are equations of this parity.
    fn fewest(&self, parity: Parity) -> Option<usize> {
        let (required, fixed) = (self.integrands.required(parity)?, self.closed.iter().filter(|&&end| end).count());
        match parity {
            Parity::Any => Some((required + fixed).div_ceil(2).max(self.least)),
            Parity::Even => (fixed != 1).then_some((required + fixed / 2).max(self.least)),
        }
    }

    fn bound(&self) -> usize {
        [Parity::Even, Parity::Any].into_iter().filter_map(|parity| self.fewest(parity)).min().unwrap_or(self.least)
    }

    fn report(&self, n: usize) -> Report {
        Report {
            rank_f: self.integrands.rank_f,
            rank_g: self.integrands.rank,
            node_bound: self.bound(),
            gaussian: Some(n) <= self.fewest(Parity::Any),
            ..Report::default()
        }
    }

    fn over(&mut self, sizes: RangeInclusive<usize>) -> Result<Option<(T, usize)>> {
        let (mut n, mut inexact_sizes) = (*sizes.start(), 0);
        // By Caratheodory's theorem a positive rule needs no more nodes than functions; the rest is for D.
        let last = (n.max(self.integrands.rank) + 2 * self.least + 8).min(*sizes.end());
        while self.work < TOTAL_WORK && inexact_sizes < MAX_INEXACT_SIZES {
            n = n.max(self.bound());
            if n > last {
                break;
            }
            match self.at_size(n)? {
                Ending::Accepted(found) => return Ok(Some((found, n))),
                Ending::Inexact if self.integrands.deepen() => {}
                Ending::Inexact => (n, inexact_sizes) = (n + 1, inexact_sizes + 1),
                // Large rules that keep failing take longer strides, to end within the bound on work.
                Ending::Failed => n += 1 + n * (self.work / WORK_PER_SIZE) / 64,
            }
        }
        Ok(None)
    }

    /// Symmetric rules come first.
    fn at_size(&mut self, n: usize) -> Result<Ending<T>> {
        let mut ending = Ending::Failed;
        for parity in [Parity::Even, Parity::Any] {
            if self.fewest(parity).is_none_or(|fewest| fewest > n) {
                continue;
            }
            let mut attempts = Attempts::new(self.integrands, parity, self.closed, n, self.method);
            for candidate in attempts.by_ref() {
                match (self.check)(self.integrands, &candidate)? {
                    Ok(found) => return Ok(Ending::Accepted(found)),
                    Err(Rejection::Unsuitable(fault)) => self.fault = Some(fault),
                    Err(Rejection::Inexact(error)) => {
                        self.best_error = Some(self.best_error.map_or(error, |best| best.min(error)));
                        ending = Ending::Inexact;
                        // Other starts would miss the same part of G.
                        if !candidate.is_classical && self.integrands.has_left_out_signal() {
                            break;
                        }
                    }
                }
            }
            self.work += attempts.work();
        }
        Ok(ending)
    }

    fn failure(&self, tolerance: f64) -> Error {
        match (self.best_error, self.fault, self.method) {
            (Some(best), ..) => {
                let advice = "noise in the basis, or rounding in a large D, is the likely cause";
                error!(
                    Unresolved,
                    "the best rule found has an error of {best:.1e}, too much for the tolerance {tolerance:e}: {advice}"
                )
                .with_attainable(2.0 * best)
            }
            (None, Some(fault), _) => {
                error!(
                    NotConverged,
                    "every rule found was refused, the last because {fault}; change the interval or the space"
                )
            }
            (None, None, Method::Ladder) => {
                error!(
                    NotConverged,
                    "the ladder found no positive rule, so G may not be a Tchebyshev system; use the default method"
                )
            }
            (None, None, Method::Auto) => {
                let advice = "use a shorter interval, fewer functions or a looser tolerance";
                error!(NotConverged, "no positive rule was found within the bound on work; {advice}")
            }
        }
    }
}
