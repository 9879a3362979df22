//! The largest problems that the library takes.

/// The most functions in F. G usually has 2 to 4 times as many, which brings it to `MAX_RULE_DIM`.
pub(crate) const MAX_OPERATOR_DIM: usize = 128;
/// The most functions of a rule. A Newton step costs the cube of their number, 1e8 multiplications here, so on many
/// more the bounds on work would leave too few steps.
pub(crate) const MAX_RULE_DIM: usize = 512;
/// The most nodes of a dense matrix. At this size one takes 128 MB, and a construction holds several and does O(n^3)
/// work.
pub(crate) const MAX_DENSE_NODES: usize = 4096;
/// The most nodes of a banded operator. Time and memory are linear in them, and reach hundreds of MB here. Rounding the
/// values of f already costs D f six digits.
pub(crate) const MAX_BANDED_NODES: usize = 1_000_000;
/// The largest boundary block that is filled. The work in a corner grows with its fifth power.
pub(crate) const MAX_BLOCK: usize = 40;
/// The most breakpoints. Each adds a panel, and a cell to every column of G, so this allows a long table while a small
/// space still fits in memory.
pub(crate) const MAX_BREAKPOINTS: usize = 10_000;
/// The most rows of a wave spectrum, enough for the Fourier transform of a long record. Each construction reads them all.
pub(crate) const MAX_SPECTRUM_ROWS: usize = 1_000_000;
/// How often a construction starts again because its final check met something that the samples had not. Each restart
/// learns one such place and repeats all the work, so this serves a few hidden peaks and bounds the time on noise.
pub(crate) const MAX_RESTARTS: usize = 8;
