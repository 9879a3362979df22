//! The search for the fewest nodes: at each size every start in turn, until the caller's check accepts a rule.

use super::Nodes;
use super::classical::classical;
use super::elimination::eliminate;
use super::ladder::ladder;
use super::newton::{Iterate, Step, solve};
use super::start::Density;
use super::system::{System, unknowns};
use crate::error::{Result, error};
use crate::options::{MAX_DENSE_NODES, Method, Options};
use crate::random::Random;
use crate::report::Report;
use crate::space::{Integrands, Parity, tune};

/// The fallbacks stop after this many multiplications at one size, a few tenths of a second ...
const WORK_PER_SIZE: usize = 500_000_000;
/// ... and the whole search after this many.
const TOTAL_WORK: usize = 40 * WORK_PER_SIZE;
/// The classical rule is the start when it misses the orthonormal moments by less than this.
const CLASSICAL_REACH: f64 = 0.3;
const RANDOM_STARTS: usize = 8;
/// After this many inexact rules with nothing of G left out, noise is the cause and more nodes will not help.
const MAX_INEXACT_SIZES: usize = 4;

/// A rule that solves the moment equations.
pub(crate) struct Candidate {
    pub nodes: Nodes,
    /// Whether it is the Gauss, Radau or Lobatto rule for polynomials.
    pub is_classical: bool,
}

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
    let mut search =
        Search { closed, least, method: options.method, check: &mut check, work: 0, rejections: Vec::new() };
    if let Some(size) = options.size {
        if let Some(found) = search.over(integrands, size.max(least)..=size)? {
            return Ok(found);
        }
        search.work = 0;
        if let Some((_, n)) = search.first_size(integrands, size.max(least - 1) + 1..=MAX_DENSE_NODES)? {
            return Err(error!(
                Infeasible,
                "no positive rule of {size} nodes was found for this space; {n} nodes work"
            ));
        }
    } else if let Some(found) = search.over(integrands, least..=MAX_DENSE_NODES)? {
        return Ok(found);
    }
    Err(search.failure(options.tolerance))
}

struct Search<'a, T> {
    closed: [bool; 2],
    least: usize,
    method: Method,
    check: &'a mut dyn FnMut(&Integrands, &Candidate) -> Outcome<T>,
    work: usize,
    rejections: Vec<Rejection>,
}

/// How the starts at one size ended.
enum Attempt<T> {
    Accepted(T),
    /// A rule was found, but the part of G that was left out shows in its error.
    Inexact,
    Failed,
}

impl<T> Search<'_, T> {
    fn over(
        &mut self,
        integrands: &mut Integrands,
        sizes: std::ops::RangeInclusive<usize>,
    ) -> Result<Option<(T, Report)>> {
        let Some((found, n)) = self.first_size(integrands, sizes)? else { return Ok(None) };
        let gaussian_count = self.fewest(integrands, Parity::Any).unwrap_or(0).max(self.least);
        let report = Report {
            rank_f: integrands.rank_f,
            rank_g: integrands.rank,
            node_bound: self.bound(integrands).min(n),
            gaussian: n <= gaussian_count,
            ..Report::default()
        };
        Ok(Some((found, report)))
    }

    /// The fewest nodes that have as many unknowns as there are equations of this parity.
    fn fewest(&self, integrands: &Integrands, parity: Parity) -> Option<usize> {
        let (required, fixed) = (integrands.required(parity)?, unknowns(1, [false; 2]) - unknowns(1, self.closed));
        match parity {
            Parity::Any => Some((required + fixed).div_ceil(2)),
            Parity::Even => (self.closed[0] == self.closed[1]).then_some(required + fixed / 2),
        }
    }

    fn bound(&self, integrands: &Integrands) -> usize {
        [Parity::Even, Parity::Any]
            .iter()
            .filter_map(|&parity| self.fewest(integrands, parity))
            .min()
            .unwrap_or(0)
            .max(self.least)
    }

    fn first_size(
        &mut self,
        integrands: &mut Integrands,
        sizes: std::ops::RangeInclusive<usize>,
    ) -> Result<Option<(T, usize)>> {
        let (mut n, mut inexact_sizes) = (*sizes.start(), 0);
        // By Caratheodory's theorem a positive rule needs no more nodes than functions.
        let enough = n.max(integrands.rank) + 2 * self.least + 8;
        while self.work < TOTAL_WORK && inexact_sizes < MAX_INEXACT_SIZES {
            n = n.max(self.bound(integrands));
            if n > enough.min(*sizes.end()) {
                break;
            }
            match self.at_size(integrands, n)? {
                Attempt::Accepted(found) => return Ok(Some((found, n))),
                Attempt::Inexact if integrands.deepen() => {}
                Attempt::Inexact => (n, inexact_sizes) = (n + 1, inexact_sizes + 1),
                // Large rules that keep failing take longer strides, to stay within the bound on work.
                Attempt::Failed => n += 1 + n / 8 * self.work / (TOTAL_WORK / 8),
            }
        }
        Ok(None)
    }

    fn at_size(&mut self, integrands: &Integrands, n: usize) -> Result<Attempt<T>> {
        let mut outcome = Attempt::Failed;
        for parity in [Parity::Even, Parity::Any] {
            if self.fewest(integrands, parity).is_none_or(|fewest| fewest > n) || (parity == Parity::Even && n < 2) {
                continue;
            }
            let (closed, size) =
                if parity == Parity::Even { ([self.closed[0], n % 2 == 1], n.div_ceil(2)) } else { (self.closed, n) };
            let system = System::new(integrands, parity, closed, size);
            let attempt = self.with_system(integrands, &system, parity, n, size);
            self.work += system.work.get();
            match attempt? {
                accepted @ Attempt::Accepted(_) => return Ok(accepted),
                Attempt::Inexact => outcome = Attempt::Inexact,
                Attempt::Failed => {}
            }
        }
        Ok(outcome)
    }

    /// Tries each start for `n` nodes, of which the system has `size`.
    fn with_system(
        &mut self,
        integrands: &Integrands,
        system: &System,
        parity: Parity,
        n: usize,
        size: usize,
    ) -> Result<Attempt<T>> {
        let (ends, is_ladder_only) = (integrands.grid.domain.ends(), self.method == Method::Ladder);
        let whole_classical = classical(n, self.closed, ends);
        let mut inexact = 0;
        // Returns from the function once a rule is accepted, or too many were inexact.
        macro_rules! offer {
            ($name:expr, $nodes:expr, $is_classical:expr) => {
                if let Some(nodes) = $nodes {
                    let nodes: Nodes = nodes;
                    let is_whole = $is_classical || parity == Parity::Any;
                    let nodes = if is_whole { nodes } else { nodes.unfolded(ends, system.closed[1]) };
                    let verdict = (self.check)(integrands, &Candidate { nodes, is_classical: $is_classical })?;
                    if tune("TRACE", 0.0) > 0.0 {
                        eprintln!("n {n} {parity:?} {} {:?}", $name, verdict.as_ref().err());
                    }
                    match verdict {
                        Ok(found) => return Ok(Attempt::Accepted(found)),
                        Err(rejection) => {
                            self.rejections.push(rejection);
                            inexact += usize::from(matches!(rejection, Rejection::Inexact(_)));
                        }
                    }
                    if inexact > tune("INEX", 1.0) as usize {
                        return Ok(Attempt::Inexact);
                    }
                }
            };
        }

        let all = system.len();
        let solved =
            |start: Nodes, count: usize, kind: Step| solve(system, Iterate::new(system, count, start), kind).ok();
        if !is_ladder_only {
            let mut start = whole_classical.clone();
            start.points.truncate(size);
            start.weights.truncate(size);
            if parity == Parity::Even && system.closed[1] {
                (start.points[size - 1], start.weights[size - 1]) = (system.interval.1, start.weights[size - 1] / 2.0);
            }
            let start = Iterate::new(system, all, start);
            offer!("classical", system.is_negligible(&start.residual).then(|| whole_classical.clone()), true);
            offer!(
                "from-classical",
                (start.distance < tune("REACH", CLASSICAL_REACH))
                    .then(|| solve(system, start, Step::Exact).ok())
                    .flatten(),
                false
            );
            let density = Density::new(system, all);
            offer!("quantile", solved(density.quantiles(size, || 0.0), all, Step::Exact), false);
            if tune("S_DAMPED", 1.0) > 0.0 {
                offer!("damped", solved(density.quantiles(size, || 0.0), all, Step::Damped), false);
            }
        }
        if tune("S_LADDER", 1.0) > 0.0 {
            offer!("ladder", ladder(system, size, if is_ladder_only { TOTAL_WORK } else { WORK_PER_SIZE / 2 }), false);
        }
        if !is_ladder_only {
            // Without the filling polynomials, but with the first of them for as long as possible: the constant.
            let mut counts = vec![all, (system.required + 1).min(all), system.required];
            counts.dedup();
            for count in counts {
                let density = Density::new(system, count);
                if count < all {
                    offer!("fewer", solved(density.quantiles(size, || 0.0), count, Step::Damped), false);
                }
                if count > system.required + 1 {
                    continue;
                }
                if tune("S_ELIM", 1.0) > 0.0 {
                    offer!("elimination", eliminate(system, count, size, WORK_PER_SIZE), false);
                }
                let mut random = Random::new();
                for _ in
                    (0..tune("RAND", RANDOM_STARTS as f64) as usize).take_while(|_| system.work.get() < WORK_PER_SIZE)
                {
                    offer!("random", solved(density.quantiles(size, || random.signed()), count, Step::Damped), false);
                }
            }
        }
        Ok(if inexact > 0 { Attempt::Inexact } else { Attempt::Failed })
    }

    fn failure(&self, tolerance: f64) -> crate::Error {
        let errors = self.rejections.iter().filter_map(|rejection| match rejection {
            Rejection::Inexact(error) => Some(*error),
            Rejection::Unsuitable(_) => None,
        });
        match (errors.min_by(f64::total_cmp), self.rejections.last()) {
            (Some(best), _) => error!(
                Unresolved,
                "the best rule found has an error of {best:.1e}, above the tolerance {tolerance:e}: the basis is not that accurate"
            )
            .with_attainable(2.0 * best),
            (None, Some(Rejection::Unsuitable(fault))) => {
                error!(NotConverged, "every rule found was refused, the last because {fault}; change the interval or the space")
            }
            _ if self.method == Method::Ladder => {
                error!(NotConverged, "the ladder found no positive rule, so G may not be a Tchebyshev system; use the default method")
            }
            _ => error!(NotConverged, "no positive rule was found within the bound on work; use a shorter interval, fewer functions or a looser tolerance"),
        }
    }
}
