//! The search for the fewest nodes: size after size, until the caller's check accepts a rule.
//!
//! What is tried at one size does not depend on the sizes before it. So a size that the search passes over fails when
//! it is asked for, and the one that it finds succeeds. Only where one size takes seconds to fail does it leave smaller
//! ones untried.

use std::ops::RangeInclusive;

use super::QuadratureRule;
use super::attempts::{Attempts, Candidate, MOST_WORK, WORK_PER_SIZE};
use super::growth::grown;
use super::rejection::{Outcome, Rejection, too_stiff};
use crate::approx::Approximant;
use crate::error::{Error, Result, error};
use crate::limits::MAX_DENSE_NODES;
use crate::memory::{List, text};
use crate::options::{DEFAULT_TOLERANCE, Method, Options};
use crate::report::Report;
use crate::space::{Integrands, Parity, TruncatedBasis};

/// The search for a first rule stops after this many multiplications.
const TOTAL_WORK: usize = 40 * WORK_PER_SIZE;
/// After this many sizes whose rules are no more exact than before, with nothing of G left out, more will not help.
const MAX_INEXACT_SIZES: usize = 8;
/// After this many sizes that do not lower the least spectral radius, a bound is out of reach.
const MAX_STIFF_SIZES: usize = 3;
/// Noise in the functions is named as a cause from this share of the tolerance on, which is well above rounding.
const NOISY_SHARE: f64 = 0.05;
/// An error or a radius has been lowered if it is below this share of what it was.
const PROGRESS: f64 = 0.97;
/// Each `WORK_PER_SIZE` spent in vain lengthens the stride between sizes by the size over this.
const STRIDE_DIVISOR: usize = 64;
/// Sizes are tried up to this many beyond those that always have a rule, since its operator may still be refused.
const SPARE_SIZES: usize = 8;

/// The fewest nodes that have as many unknowns as there are `equations`.
pub(super) fn fewest_nodes(equations: usize, closed: [bool; 2]) -> usize {
    let fixed = closed.iter().filter(|&&end| end).count();
    (equations + fixed).div_ceil(2).max(fixed).max(1)
}

/// Finds the first candidate of at least `least` nodes, or of the size asked for, that `check` accepts. The report
/// holds the ranks and counts. `integrands` is G for the smallest size.
pub(crate) fn search<T>(
    (approximant, integrands): (&Approximant, &Integrands),
    options: &Options,
    least: usize,
    mut check: impl FnMut(&TruncatedBasis, &Candidate) -> Outcome<T>,
) -> Result<(T, Report)> {
    let (required, closed) = (&integrands.required(), options.endpoints.closed());
    let (least, check) = (least.max(fewest_nodes(0, closed)), &mut check);
    let may_grow = options.method == Method::Auto && !options.symmetric;
    let mut search = Search {
        approximant,
        required,
        options,
        closed,
        least,
        check,
        work: 0,
        best_error: None,
        fault: None,
        mildest: None,
        may_grow,
    };
    if let Some(found) = search.over(options.size.map_or(least..=MAX_DENSE_NODES, |size| size..=size))? {
        return Ok((found.result, found.counts));
    }
    let Some(size) = options.size else { return Err(search.failure()) };
    let stiff = search.mildest.map(|(radius, _)| too_stiff(radius, size, options));
    let reason = match (search.best_error.take(), search.fault.take()) {
        (Some(best), _) => text!("the best rule of {size} nodes has an error of {best:.1e}"),
        (_, Some(fault)) => text!("every rule of {size} nodes was refused, the last because {fault}"),
        _ => text!("no positive rule of {size} nodes was found for this space"),
    };
    (search.work, search.may_grow) = (0, may_grow);
    let larger = search.over(size + 1..=MAX_DENSE_NODES)?;
    Err(match (larger, stiff) {
        (Some(found), stiff) => stiff.unwrap_or(error!(Infeasible, "{reason}")).with_size(found.size),
        (None, stiff) => stiff.unwrap_or_else(|| search.failure()),
    })
}

struct Search<'a, T> {
    approximant: &'a Approximant,
    required: &'a TruncatedBasis<'a>,
    options: &'a Options<'a>,
    closed: [bool; 2],
    least: usize,
    check: &'a mut dyn FnMut(&TruncatedBasis, &Candidate) -> Outcome<T>,
    work: usize,
    /// The smallest error of a rule refused as inexact, and the last other reason for a refusal.
    best_error: Option<f64>,
    fault: Option<&'static str>,
    /// The least spectral radius that was refused, and its size.
    mildest: Option<(f64, usize)>,
    may_grow: bool,
}

struct Found<T> {
    result: T,
    size: usize,
    counts: Report,
}

/// How the attempts at one size ended.
enum Ending<T> {
    Accepted(Found<T>),
    Inexact,
    Stiff(f64),
    Failed,
}

impl<T> Search<'_, T> {
    /// The fewest nodes that have as many unknowns as there are equations of this parity.
    fn fewest(&self, required: &TruncatedBasis, parity: Parity) -> Option<usize> {
        let equations = required.count(parity)?;
        let nodes = match parity {
            Parity::Any => (!self.options.symmetric).then(|| fewest_nodes(equations, self.closed)),
            Parity::Even => (self.closed[0] == self.closed[1]).then_some(equations + usize::from(self.closed[0])),
        };
        nodes.map(|nodes| nodes.max(self.least))
    }

    fn bound(&self, required: &TruncatedBasis) -> usize {
        let counts = [Parity::Even, Parity::Any].into_iter().filter_map(|parity| self.fewest(required, parity));
        counts.min().unwrap_or(self.least)
    }

    /// The smallest of these sizes that has a rule.
    fn over(&mut self, sizes: RangeInclusive<usize>) -> Result<Option<Found<T>>> {
        // By Caratheodory's theorem a positive rule needs no more nodes than functions; the rest is for D.
        let mut last = (self.required.rank.max(*sizes.start()) + 2 * self.least + SPARE_SIZES).min(*sizes.end());
        let (mut n, mut inexact_sizes, mut passed_over) =
            (self.bound(self.required).max(*sizes.start()), 0, List::new());
        let (mut stiff_sizes, mut costliest) = (0, 0);
        while n <= last && stiff_sizes < MAX_STIFF_SIZES && self.work < TOTAL_WORK && inexact_sizes < MAX_INEXACT_SIZES
        {
            let (earlier_error, earlier_work) = (self.best_error, self.work);
            match self.at_size(n)? {
                Ending::Accepted(found) => {
                    let most_work = if costliest < MOST_WORK { self.work + TOTAL_WORK } else { 0 };
                    for n in passed_over {
                        if self.work > most_work {
                            break;
                        }
                        if let Ending::Accepted(smaller) = self.at_size(n)? {
                            return Ok(Some(smaller));
                        }
                    }
                    return Ok(Some(found));
                }
                Ending::Inexact => {
                    // Rounding in a stiff D counts for less with every node, since errors are measured against n^2.
                    inexact_sizes = if self.best_error < earlier_error.map(|error| PROGRESS * error) {
                        0
                    } else {
                        inexact_sizes + 1
                    };
                    n += 1;
                    last = last.max(n).min(*sizes.end());
                }
                Ending::Stiff(radius) => {
                    let earlier = self.mildest.map_or(f64::INFINITY, |mildest| mildest.0);
                    self.mildest = if radius < earlier { Some((radius, n)) } else { self.mildest };
                    stiff_sizes = if radius < PROGRESS * earlier { 0 } else { stiff_sizes + 1 };
                    n += 1;
                }
                Ending::Failed => {
                    costliest = costliest.max(self.work - earlier_work);
                    if self.may_grow
                        && costliest >= MOST_WORK
                        && let Some(found) = self.grow(&sizes)?
                    {
                        return Ok(Some(found));
                    }
                    // Longer strides show within the bound on work whether there is any rule at all.
                    let next = (n + 1 + n * (self.work / WORK_PER_SIZE) / STRIDE_DIVISOR).min(last.max(n + 1));
                    passed_over.extend(n + 1..next);
                    n = next;
                }
            }
        }
        Ok(None)
    }

    /// A [`grown`] rule, if it has one of these sizes and passes the check.
    fn grow(&mut self, sizes: &RangeInclusive<usize>) -> Result<Option<Found<T>>> {
        self.may_grow = false;
        let fits = |rule: &QuadratureRule| sizes.contains(&rule.len()) && rule.len() >= self.least;
        let Some(nodes) = grown(self.required, self.closed, TOTAL_WORK).filter(fits) else { return Ok(None) };
        let (size, candidate) =
            (nodes.len(), Candidate { nodes, parity: Parity::Any, is_classical: false, is_ill_conditioned: false });
        let verdict = (self.check)(self.required, &candidate)?;
        Ok(verdict.ok().map(|result| Found { result, size, counts: self.counts(self.required, size) }))
    }

    /// Requires more and more of G while the rules are inexact and `n` nodes have the freedom for it.
    fn at_size(&mut self, n: usize) -> Result<Ending<T>> {
        let is_served = self.required.integrands.serves(self.approximant, n);
        let finer = (!is_served).then(|| Integrands::new(self.approximant, self.options, n)).transpose()?;
        let mut own = finer.as_ref().map(Integrands::required);
        let integrands = finer.as_ref().unwrap_or(self.required.integrands);
        loop {
            let required = own.as_ref().unwrap_or(self.required);
            match self.with(required, n)? {
                Ending::Inexact => own = required.deeper(integrands),
                ending => return Ok(ending),
            }
            if own.is_none() {
                return Ok(Ending::Inexact);
            }
        }
    }

    /// Symmetric rules come first.
    fn with(&mut self, required: &TruncatedBasis, n: usize) -> Result<Ending<T>> {
        let mut ending = Ending::Failed;
        for parity in [Parity::Even, Parity::Any] {
            if self.fewest(required, parity).is_none_or(|fewest| fewest > n) {
                continue;
            }
            let mut attempts = Attempts::new(required, parity, self.closed, n, self.options.method);
            for candidate in attempts.by_ref() {
                match (self.check)(required, &candidate)? {
                    Ok(result) => {
                        return Ok(Ending::Accepted(Found { result, size: n, counts: self.counts(required, n) }));
                    }
                    // The check has looked at the other rules of this size and parity.
                    Err(Rejection::Stiff(radius)) => {
                        ending =
                            Ending::Stiff(if let Ending::Stiff(other) = ending { radius.min(other) } else { radius });
                        break;
                    }
                    Err(Rejection::Unsuitable(fault)) => self.fault = Some(fault),
                    Err(Rejection::Inexact(error)) => {
                        self.best_error = Some(self.best_error.map_or(error, |best| best.min(error)));
                        ending = if let Ending::Stiff(_) = ending { ending } else { Ending::Inexact };
                        // Other starts would miss the same part of G.
                        if !candidate.is_classical && required.has_left_out_signal() {
                            break;
                        }
                    }
                }
            }
            self.work += attempts.work();
        }
        Ok(ending)
    }

    fn counts(&self, required: &TruncatedBasis, n: usize) -> Report {
        Report {
            rank_f: required.integrands.pivots_f.len(),
            rank_g: required.rank,
            node_bound: self.bound(required),
            gaussian: n <= fewest_nodes(required.rank, self.closed).max(self.least),
            ..Report::default()
        }
    }

    fn failure(&self) -> Error {
        if let Some((radius, n)) = self.mildest {
            return too_stiff(radius, n, self.options);
        }
        match (self.best_error, self.fault, self.options.method) {
            (Some(best), ..) => {
                let noise = self.approximant.noise;
                let cause = match (
                    noise > NOISY_SHARE * self.options.tolerance.max(DEFAULT_TOLERANCE),
                    self.approximant.columns.dim,
                ) {
                    (true, _) => text!(": the functions have noise of about {noise:.0e}"),
                    (false, 0) => text!(""),
                    (false, _) => text!(": a large D magnifies rounding"),
                };
                let excess = text!("too much for the tolerance {:e}", self.options.tolerance);
                error!(Unresolved, "the best rule found has an error of {best:.1e}, {excess}{cause}")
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
