//! What is derived from a finished operator.

mod interpolation;
