//! The names of an operator's matrices.

/// One of an operator's matrices.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum MatrixKind {
    /// The first derivative, P^-1 Q.
    D,
    /// S + B / 2.
    Q,
    /// The weights on the diagonal.
    P,
    /// The skew-symmetric part of Q.
    S,
    /// right right^T - left left^T.
    B,
    /// The second derivative P^-1 (B D - D^T P D), if the operator was built with that option.
    D2,
    /// A symmetric, positive semidefinite A that vanishes on F and is scaled like Q. It needs more nodes than functions.
    Dissipation,
    /// The upwind operator P^-1 (Q - A), for waves that move left.
    DPlus,
    /// The upwind operator P^-1 (Q + A), for waves that move right.
    DMinus,
    /// D^T P c D + R, where R is positive semidefinite, vanishes on F, and makes a band narrow. The coefficient c is 1
    /// unless [`with_coefficient`](super::Operator::with_coefficient) gave another.
    M,
    /// The second derivative d/dx (c du/dx) as P^-1 (B c D - M).
    D2Narrow,
    /// Columns V with V^T P V = I. The first span the basis functions in their order, and the rest go from smooth to
    /// rough.
    Modes,
}

impl MatrixKind {
    pub(crate) const COUNT: usize = Self::Modes as usize + 1;
}
