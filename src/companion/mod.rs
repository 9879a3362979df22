//! What is derived from a finished operator.

mod differences;
mod dissipation;
mod interpolation;
mod matrices;
mod modes;
mod narrow;
mod remainder;
mod vanishing;
