//! What a check says of a rule that it does not accept.

use crate::error::{Error, Result, error};
use crate::options::Options;

/// Why the caller's check refuses a candidate.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Rejection {
    /// The error, which is above the tolerance.
    Inexact(f64),
    /// The spectral radius, which is above the bound.
    Stiff(f64),
    /// Which other promise it breaks.
    Unsuitable(&'static str),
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
            (Self::Stiff(radius), Self::Stiff(other)) => Self::Stiff(radius.min(other)),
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

/// The refusal of a bound on the spectral radius, when the least that was found is `radius` on `n` nodes.
pub(crate) fn too_stiff(radius: f64, n: usize, options: &Options) -> Error {
    let bound = options.max_spectral_radius.unwrap_or_default();
    error!(Infeasible, "the least spectral radius found is {radius:.4e}, on {n} nodes, above the bound {bound:e}")
        .with_radius(radius)
}
