//! A start for the caller's waves. The error on waves that are barely resolved has many local minima, which a spectrum
//! that widens in stages leads past.

use super::family::{Element, ElementFamily};
use crate::design::{Designer, Effort};
use crate::memory::{List, collected};
use crate::wave_spectrum::Wave;

/// The waves of each stage before the last.
pub(super) fn narrowed(waves: &[Wave]) -> List<List<Wave>> {
    let narrowed = |share: f64| collected(waves.iter().map(|wave| Wave { number: share * wave.number, ..*wave }));
    collected(
        [crate::design::knob("S1", 0.6), crate::design::knob("S2", 0.8)]
            .into_iter()
            .filter(|&s| s > 0.0 && !waves.is_empty())
            .map(narrowed),
    )
}

/// The `starts`, and where a descent from them through any `stages` ends.
pub(super) fn widened<'f>(
    family: &ElementFamily<'f>,
    stages: &'f [List<Wave>],
    starts: impl Iterator<Item = Element<'f>>,
) -> List<Element<'f>> {
    let (mut starts, mut latest) = (collected(starts), None);
    for waves in stages {
        let narrower = ElementFamily { waves, ..*family };
        let from = latest.take().map_or_else(|| starts.clone(), |latest| collected([latest]));
        let from = collected(from.into_iter().map(|start| narrower.adopted(start)));
        let Some(first) = from.first() else { break };
        let found = Designer::new(&narrower, first, Effort::quick(0.0, 1)).solve(from, std::iter::empty());
        latest = found.into_iter().next().map(|best| best.member);
    }
    starts.extend(latest.map(|latest| family.adopted(latest)));
    starts
}
