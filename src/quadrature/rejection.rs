//! What a check says of a rule that it does not accept.

use crate::error::{Error, Result};
use crate::options::Options;

/// Why the caller's check refuses a candidate.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Rejection {
    /// The error, which is above the tolerance.
    Inexact(f64),
    /// It keeps every promise but a bound of the caller's.
    AboveBound(Excess),
    /// Which other promise it breaks.
    Unsuitable(&'static str),
}

/// A figure that is above its bound. Only the check that measured it knows what it is.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Excess {
    pub figure: f64,
    pub bound: f64,
    /// Words the failure from the least figure found, its number of nodes, and the options.
    pub refusal: fn(f64, usize, &Options) -> Error,
}

impl Excess {
    /// The figure over its bound, by which figures of different kinds are compared.
    pub fn ratio(self) -> f64 {
        self.figure / self.bound
    }

    pub fn or_less(self, other: Self) -> Self {
        if other.ratio() < self.ratio() { other } else { self }
    }

    /// The failure, if this on `n` nodes is the least found.
    pub fn into_error(self, n: usize, options: &Options) -> Error {
        (self.refusal)(self.figure, n, options)
    }
}

impl Rejection {
    pub const CROWDED: Self = Self::Unsuitable("its nodes are closer than doubles can tell apart");
    pub const ASYMMETRIC: Self = Self::Unsuitable("it is not symmetric");
    pub const UNDECIDED: Self =
        Self::Unsuitable("a singular value or eigenvalue decomposition for it did not converge");

    /// Itself, or the other if that is of the same kind and misses by less.
    pub fn or_nearer(self, other: Self) -> Self {
        match (self, other) {
            (Self::Inexact(error), Self::Inexact(other)) => Self::Inexact(error.min(other)),
            (Self::AboveBound(excess), Self::AboveBound(other)) => Self::AboveBound(excess.or_less(other)),
            _ => self,
        }
    }

    /// Refuses weights whose sum misses a required constant by more than `limit`.
    pub fn of_weight_sum(options: &Options, error: f64, limit: f64) -> Option<Self> {
        (options.require_constants && error > limit).then_some(Self::Inexact(error))
    }
}

/// A check's verdict. The outer error, such as a failing callback, ends the search.
pub(crate) type Outcome<T> = Result<std::result::Result<T, Rejection>>;
