//! What is derived from a finished operator.

mod differences;
mod dissipation;
mod interpolation;
mod matrices;
mod modes;
mod mortar;
mod mortar_fit;
mod narrow;
mod remainder;
mod tiling;
mod vanishing;

pub use mortar::Mortar;
