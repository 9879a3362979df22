//! What is derived from a finished operator.

mod dissipation;
mod global_fit;
mod interpolation;
mod local_fit;
mod matrices;
mod modes;
mod mortar;
mod mortar_fit;
mod narrow;
mod row;
mod sawtooth;
mod tiling;

pub use mortar::{Mortar, SparseMortar};
pub(crate) use row::Row;
