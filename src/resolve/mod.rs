//! Splits the interval into panels that resolve the caller's functions, and names every fault in them.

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
