//! The largest problems that the library takes.

pub(crate) const MAX_OPERATOR_DIM: usize = 128;
pub(crate) const MAX_RULE_DIM: usize = 512;
pub(crate) const MAX_DENSE_NODES: usize = 4096;
pub(crate) const MAX_BANDED_NODES: usize = 1_000_000;
pub(crate) const MAX_BREAKPOINTS: usize = 10_000;
/// How often a construction starts again because its final check met something that the samples had not.
pub(crate) const MAX_RESTARTS: usize = 8;
