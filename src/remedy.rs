//! The changes of options that make a failed construction succeed: those that may, and the one that did.

use std::fmt;

/// The options to change so that a failed call succeeds. The library has repeated the call with exactly these, and it
/// did. All parts belong together, and a part that is `None` stays as it was.
///
/// ```
/// use fsbp::{Operator, Options, basis::Family};
///
/// let (quartics, mut options) = (Family::polynomials(4)?, Options::default());
/// options.size = Some(5);
/// let refusal = Operator::equispaced(&quartics, 0.0, 1.0, &options).unwrap_err();
/// let remedy = refusal.remedy().unwrap();
/// assert_eq!(remedy.size, Some(7));
/// Operator::equispaced(&quartics, 0.0, 1.0, &options.with_remedy(remedy))?;
/// # Ok::<(), fsbp::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Remedy {
    /// The number of nodes.
    pub size: Option<usize>,
    /// The half-width and the boundary block.
    pub band: Option<(usize, usize)>,
    /// The tolerance.
    pub tolerance: Option<f64>,
    /// The bound on the spectral radius.
    pub max_spectral_radius: Option<f64>,
    /// The bound on the end weights.
    pub min_end_weight: Option<f64>,
}

impl Remedy {
    /// Its parts, and those of `earlier` that it lacks.
    pub(crate) fn after(self, earlier: Self) -> Self {
        Self {
            size: self.size.or(earlier.size),
            band: self.band.or(earlier.band),
            tolerance: self.tolerance.or(earlier.tolerance),
            max_spectral_radius: self.max_spectral_radius.or(earlier.max_spectral_radius),
            min_end_weight: self.min_end_weight.or(earlier.min_end_weight),
        }
    }

    /// Which parts it has.
    pub(crate) fn parts(self) -> [bool; 5] {
        let Self { size, band, tolerance, max_spectral_radius, min_end_weight } = self;
        [size.is_some(), band.is_some(), tolerance.is_some(), max_spectral_radius.is_some(), min_end_weight.is_some()]
    }
}

/// As it ends a message, such as "7 nodes work". Each number reads back as the very one that was tried.
impl fmt::Display for Remedy {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut count = 0;
        let mut part = |words: fmt::Arguments, verb: &str| {
            count += 1;
            match count {
                1 => write!(formatter, "{words} {verb}"),
                2 => write!(formatter, " with {words}"),
                _ => write!(formatter, " and {words}"),
            }
        };
        self.size.map_or(Ok(()), |size| part(format_args!("{size} nodes"), "work"))?;
        self.band.map_or(Ok(()), |band| part(format_args!("{}", BandName(band)), "works"))?;
        self.tolerance.map_or(Ok(()), |tolerance| part(format_args!("a tolerance of {tolerance:e}"), "works"))?;
        self.max_spectral_radius.map_or(Ok(()), |bound| part(format_args!("a bound of {bound:?}"), "works"))?;
        self.min_end_weight.map_or(Ok(()), |weight| part(format_args!("an end weight of {weight:?}"), "works"))
    }
}

/// What messages call a band.
pub(crate) struct BandName(pub (usize, usize));

impl fmt::Display for BandName {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self((half_width, block)) = self;
        write!(formatter, "half-width {half_width} with boundary block {block}")
    }
}

/// The work that one search for a remedy may do. A unit is about one cheap banded construction.
pub(crate) const SEARCH_WORK: usize = 32;
/// A trial that costs about what the failed call did. Eight of them cover three tolerances or bounds, and the size
/// that the best of those then needs.
const ORDINARY_WORK: usize = SEARCH_WORK / 8;

/// A change of options that is worth a trial.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Change {
    pub remedy: Remedy,
    /// Whether its size is only a lower bound, from which the construction finds the fewest nodes.
    pub is_open_ended: bool,
    /// Whether the trial gives up on a band without one stencil, whose rows would take too long to fit.
    pub needs_stencil: bool,
    /// Its share of [`SEARCH_WORK`].
    pub work: usize,
}

impl Change {
    pub fn to(remedy: Remedy) -> Self {
        Self { remedy, is_open_ended: false, needs_stencil: false, work: ORDINARY_WORK }
    }

    pub fn to_at_least(size: usize) -> Self {
        Self { is_open_ended: true, ..Self::to(Remedy { size: Some(size), ..Remedy::default() }) }
    }

    pub fn to_bound(bound: f64) -> Self {
        Self::to(Remedy { max_spectral_radius: Some(bound), ..Remedy::default() })
    }

    /// Both changes, where this one was proposed by the trial of `earlier`.
    pub fn after(self, earlier: Self) -> Self {
        Self {
            remedy: self.remedy.after(earlier.remedy),
            is_open_ended: if self.remedy.size.is_some() { self.is_open_ended } else { earlier.is_open_ended },
            needs_stencil: if self.remedy.band.is_some() { self.needs_stencil } else { earlier.needs_stencil },
            work: if self.remedy.band.is_some() { self.work } else { self.work.max(earlier.work) },
        }
    }
}

/// What a failure suggests to the search for a remedy. Making one builds nothing.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Proposal {
    /// Tolerances from about this one, which the noise seen would allow.
    Tolerance(f64),
    Change(Change),
    /// At least this many nodes. If none serve, the size was not the cause, and that failure is reported instead.
    SizeOrOtherCause(usize),
}

impl From<Change> for Proposal {
    fn from(change: Change) -> Self {
        Self::Change(change)
    }
}
