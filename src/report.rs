//! What a construction found and achieved.

/// Figures about a rule or an operator.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Report {
    /// The error that the final check measured, in the measure that the tolerance bounds.
    pub error: f64,
    /// The numerical rank of F; 0 for a rule.
    pub rank_f: usize,
    /// The numerical rank of G at the tolerance.
    pub rank_g: usize,
    /// The fewest nodes that counting equations and unknowns allows.
    pub node_bound: usize,
    /// Whether there are no more nodes than a Gaussian rule for G would have, or than F has functions.
    pub gaussian: bool,
    /// The relative distance of the weights' sum from the length, or from the weight function's integral.
    pub weight_sum_error: f64,
    /// How often the basis was evaluated.
    pub callback_calls: usize,
    /// An estimate of the error in derivatives that the library had to work out itself, measured like `error`.
    pub derivative_error: f64,
    /// Whether the nodes mirror each other to rounding, and the weights, Q and boundary vectors to the last bit.
    pub symmetric: bool,
    /// Whether Q is banded, and all rows between its two boundary blocks have the same entries and weight.
    pub one_stencil: bool,
    /// The boundary block of the band, as given or as the library chose it; 0 for a dense operator or a rule.
    pub boundary_block: usize,
}
