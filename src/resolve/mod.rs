//! Splits the interval into panels that resolve the caller's functions, and names every fault in them.

mod accuracy;
mod ends;
mod faults;
mod interpolation;
mod knots;
mod panel;
mod part;
mod peaks;
mod resolver;
mod sliver;
mod texture;

pub(crate) use accuracy::Accuracy;
pub(crate) use ends::End;
pub(crate) use panel::Panel;
pub(crate) use resolver::Resolver;
pub(crate) use sliver::{Estimate, FEWEST_OCTAVES, SLOW_FALL, Sliver, remainder};
