//! What is derived from a finished operator.

mod bumps;
mod dissipation;
mod face;
mod global_fit;
mod interpolation;
mod local_fit;
mod matrices;
mod modes;
mod mortar;
mod mortar_band;
mod mortar_fit;
mod narrow;
mod row;
mod sawtooth;

pub use mortar::{Mortar, SparseMortar};
pub(crate) use row::Row;
