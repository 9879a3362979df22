//! The Gaussian count of nodes.

/// The least n with 2 n - c >= `equations`: a rule has n weights and n - c free nodes, where c ends are `closed`.
pub(super) fn fewest_nodes(equations: usize, closed: [bool; 2]) -> usize {
    let fixed = closed.iter().filter(|&&end| end).count();
    (equations + fixed).div_ceil(2).max(fixed).max(1)
}
