//! Runs a construction, again if it overlooked something, and holds the one search for a remedy.
//!
//! A failure only proposes changes of options. The search repeats the whole construction with each, so a remedy is
//! true whatever proposed it. A trial that fails makes proposals of its own, and these give a remedy several parts.

use crate::error::{Error, ErrorKind, Result};
use crate::memory::{List, text};
use crate::options::{MAX_TOLERANCE, Options, Trial};
use crate::remedy::{Change, Proposal, Remedy, SEARCH_WORK};

/// Noise is estimated to about a digit, so this many powers of ten are tried from the estimate up.
const TOLERANCES: i32 = 3;
/// A band is good to run if its [`Built::excess_radius`] is at most this. Good closures add up to a fifth to the
/// radius of their stencil, and poor ones multiply it.
pub(crate) const GOOD_EXCESS: f64 = 1.3;
/// Once a band works, this many more are tried in search of a good one. That reaches the next half-width.
const FURTHER_TRIALS: usize = 4;

/// What the search asks of the result of a trial.
pub(crate) trait Built {
    /// The number of nodes.
    fn size(&self) -> usize;

    /// For a band, the factor by which its time step is shorter than it need be.
    fn excess_radius(&self) -> f64 {
        1.0
    }
}

/// The result of `build`, or its failure with any remedy. It runs inside `catching_out_of_memory`.
pub(crate) fn construct<T: Built>(options: &Options, mut build: impl FnMut(&Options) -> Result<T>) -> Result<T> {
    let mut attempt = |options: &Options| remembering(options, &mut build);
    attempt(options).map_err(|failure| remedied(failure, options, &mut attempt))
}

/// The sampler ends this loop, since it allows only so many restarts.
fn remembering<T>(options: &Options, build: &mut impl FnMut(&Options) -> Result<T>) -> Result<T> {
    let mut overlooked = List::new();
    loop {
        let outcome = build(&Options { overlooked: &overlooked, ..*options });
        match outcome.as_ref().err().and_then(Error::overlooked_point) {
            Some(x) => overlooked.push(x),
            None => return outcome,
        }
    }
}

/// The `failure` of `build` under `options`, with the first of its proposals that works, or for a band the first that
/// is good to run. The trials do at most [`SEARCH_WORK`], and never search in their turn.
pub(crate) fn remedied<T: Built>(
    mut failure: Error,
    options: &Options,
    build: &mut dyn FnMut(&Options) -> Result<T>,
) -> Error {
    if options.trial.is_some() || failure.proposals().is_empty() {
        return failure;
    }
    let mut agenda = Agenda::new(&failure, options);
    let (mut best, mut further_trials) = (None::<(Remedy, f64)>, 0);
    while let Some(change) = agenda.next(best.is_some()) {
        let changed = trial_options(options, change);
        further_trials += usize::from(best.is_some());
        match build(&changed) {
            Ok(built) if change.is_open_ended => agenda.confirm(change, built.size()),
            Ok(built) => {
                let is_new_band =
                    options.band.is_some() && (changed.band, changed.size) != (options.band, options.size);
                // A bound says itself what time step is good enough.
                let excess =
                    if is_new_band && options.max_spectral_radius.is_none() { built.excess_radius() } else { 1.0 };
                best = best.filter(|known| known.1 <= excess).or(Some((change.remedy, excess)));
            }
            Err(stop) if matches!(stop.kind(), ErrorKind::Callback | ErrorKind::Memory) => return stop,
            Err(cause) if agenda.deciding == Some(change) => {
                agenda = Agenda { work: agenda.work, ..Agenda::new(&cause, options) };
                failure = cause;
            }
            Err(next) => agenda.follow(change, &next, &changed),
        }
        if further_trials >= FURTHER_TRIALS || best.is_some_and(|best| best.1 <= GOOD_EXCESS) {
            break;
        }
    }
    if failure.proposals().iter().any(|proposal| matches!(proposal, Proposal::Tolerance(_))) && best.is_none() {
        failure = failure.otherwise("a looser tolerance did not help");
    }
    failure.settled(best.map(|best| best.0))
}

fn trial_options<'a>(options: &Options<'a>, change: Change) -> Options<'a> {
    let mut changed = options.with_remedy(change.remedy);
    if change.is_open_ended {
        changed.least_size = changed.size.take().unwrap_or(0);
    }
    Options { trial: Some(Trial { needs_stencil: change.needs_stencil }), ..changed }
}

/// Changes are tried in this order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Priority {
    /// An open-ended trial has found this size.
    Confirmation,
    /// A trial got past the first obstacle, and met one that takes an option which was not yet in question.
    NextObstacle,
    /// The failure itself proposed it.
    Proposed,
    /// A trial failed as the call did, and proposed more of the same.
    MoreOfTheSame,
}

/// The changes that are still to be tried.
struct Agenda {
    waiting: List<(Priority, Change)>,
    tried: List<Change>,
    /// Which parts of a remedy the failure itself proposed.
    parts: Remedy,
    /// The change whose trial shows the true cause if it fails.
    deciding: Option<Change>,
    /// What is left of [`SEARCH_WORK`].
    work: usize,
}

impl Agenda {
    fn new(failure: &Error, options: &Options) -> Self {
        let deciding = failure.proposals().iter().find_map(|proposal| match *proposal {
            Proposal::SizeOrOtherCause(size) => Some(Change::to_at_least(size)),
            _ => None,
        });
        let proposed = changes(failure, options);
        let parts = proposed.iter().fold(Remedy::default(), |parts, change| change.remedy.after(parts));
        let waiting = proposed.into_iter().map(|change| (Priority::Proposed, change)).collect();
        Self { waiting, tried: List::new(), parts, deciding, work: SEARCH_WORK }
    }

    /// The first of the highest priority that the work left allows. More of the same cannot improve on a remedy.
    fn next(&mut self, has_remedy: bool) -> Option<Change> {
        self.waiting.retain(|(priority, change)| {
            change.work <= self.work
                && !(has_remedy && *priority > Priority::Proposed)
                && !self.tried.iter().any(|tried| Change { work: change.work, ..*tried } == *change)
        });
        let first = (0..self.waiting.len()).min_by_key(|&k| self.waiting[k].0)?;
        let (_, change) = self.waiting.remove(first);
        self.work -= change.work;
        self.tried.push(change);
        Some(change)
    }

    /// The caller will ask for exactly this size, so that is tried too. The open-ended trial has paid for it.
    fn confirm(&mut self, found: Change, size: usize) {
        let remedy = Remedy { size: Some(size), ..found.remedy };
        self.waiting.push((Priority::Confirmation, Change { remedy, is_open_ended: false, work: 0, ..found }));
    }

    /// Takes up what the trial of `failed` proposes in its turn.
    fn follow(&mut self, failed: Change, failure: &Error, options: &Options) {
        for change in changes(failure, options).into_iter().map(|change| change.after(failed)) {
            let is_alike = change.remedy.after(self.parts).parts() == failed.remedy.after(self.parts).parts();
            self.waiting.push((if is_alike { Priority::MoreOfTheSame } else { Priority::NextObstacle }, change));
        }
    }
}

/// What the failure under `options` proposes.
fn changes(failure: &Error, options: &Options) -> List<Change> {
    let mut changes = List::new();
    for &proposal in failure.proposals() {
        match proposal {
            Proposal::Change(change) => changes.push(change),
            Proposal::SizeOrOtherCause(size) => changes.push(Change::to_at_least(size)),
            Proposal::Tolerance(attainable) => changes.extend(
                powers_of_ten(attainable.max(2.0 * options.tolerance))
                    .map(|tolerance| Change::to(Remedy { tolerance: Some(tolerance), ..Remedy::default() })),
            ),
        }
    }
    changes
}

/// The first tolerances from `least` up. Each is parsed, so that it is the very number that the caller will type.
fn powers_of_ten(least: f64) -> impl Iterator<Item = f64> {
    let first = least.log10().ceil() as i32;
    let powers = (first..first.saturating_add(TOLERANCES)).filter_map(|power| text!("1e{power}").parse().ok());
    powers.filter(|&tolerance| tolerance < MAX_TOLERANCE)
}
