//! The matrices and the ways to store them, under the names that flags and formats give them.

use fsbp::MatrixKind;

/// Under the names that `--matrix` and every format give them.
pub const MATRICES: [(&str, MatrixKind); 12] = [
    ("D", MatrixKind::D),
    ("Q", MatrixKind::Q),
    ("P", MatrixKind::P),
    ("S", MatrixKind::S),
    ("B", MatrixKind::B),
    ("D2", MatrixKind::D2),
    ("dissipation", MatrixKind::Dissipation),
    ("D_plus", MatrixKind::DPlus),
    ("D_minus", MatrixKind::DMinus),
    ("M", MatrixKind::M),
    ("D2_narrow", MatrixKind::D2Narrow),
    ("modes", MatrixKind::Modes),
];

pub const STORAGES: [(&str, Storage); 3] =
    [("dense", Storage::Dense), ("stencil", Storage::Stencil), ("sparse", Storage::Sparse)];

#[derive(Clone, Copy, PartialEq)]
pub enum Storage {
    Dense,
    Stencil,
    Sparse,
}
