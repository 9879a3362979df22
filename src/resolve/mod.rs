//! Splits the interval into panels that resolve the caller's functions, and names every fault in them.
//!
//! - A *column* is one sampled function: a value, a slope, an integrand or the weight function.
//! - A *panel* is a subinterval with a Chebyshev interpolant of every column. Its *tail* is the size of the last
//!   coefficients.
//! - A *knot* is a point where a function is not smooth: a given breakpoint, or a kink or jump that was located.
//! - A *check sample* is a sample that a panel does not interpolate, and so must agree with.
//! - A *sliver* is the last subinterval before a singularity, too narrow to resolve.
//! - An *octave* is the stretch between the distances d and 2 d from a point.
//! - A *probe* is one of a run of single samples, one for each octave, towards a point.

mod accuracy;
mod ends;
mod extrapolation;
mod faults;
mod interpolation;
mod knots;
mod panel;
mod part;
mod peaks;
mod probes;
mod resolver;
mod roughness;
mod sliver;
mod small_scales;
mod tails;

pub(crate) use accuracy::Accuracy;
pub(crate) use ends::End;
pub(crate) use extrapolation::{Estimate, FEWEST_OCTAVES, extrapolated_tail};
pub(crate) use faults::towards_zero;
pub(crate) use panel::Panel;
pub(crate) use probes::Probes;
pub(crate) use resolver::Resolver;
pub(crate) use sliver::Sliver;
pub(crate) use tails::cut_tails;
