//! What is derived from a finished operator.

mod dissipation;
mod interpolation;
mod matrices;
mod modes;
mod mortar;
mod mortar_fit;
mod narrow;
mod tiling;

pub use mortar::Mortar;
