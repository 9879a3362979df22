//! The classical operator that a band holds, carried to the caller's grid.
//!
//! It has the central stencil of order 2 `half_width` inside, and at each end the closure of the
//! highest order that has positive weights. No coefficient is tabulated.

use super::corner::spacing;
use super::pattern::{Pattern, Unknowns};
use super::sweep::least_squares;
use crate::memory::{List, filled};
use crate::operator::central_stencil;

/// Weight of a closure's order conditions against the size of its entries. Conditions hold O(1)
/// numbers, so their rounding errors stay far below the entries' own weight of 1.
const CONDITION_WEIGHT: f64 = 1e11;
/// The weight that keeps an interior entry where it is: beyond any condition by more than 1 / sqrt(eps).
const FROZEN: f64 = 1e30;
/// Each pass removes most of what the finite `CONDITION_WEIGHT` left of the residual.
const PASSES: usize = 3;
/// A closure that exists meets its conditions to rounding; one that does not misses by far more.
const CONDITION_MET: f64 = 1e-13;
/// A smaller weight, in grid spacings, would cost more in time step than the order gains.
const SMALLEST_WEIGHT: f64 = 0.1;
/// Where the mapping has no slope, as at a wall of a cosine grid, a weight starts from this many spacings. It is the
/// trapezoidal rule's weight at an end. The fit keeps it, and a smaller one would set the time step.
const FLAT_WEIGHT: f64 = 0.5;
/// A narrower band's closure has so few unknowns that its search finds a mild one from `SMALLEST_WEIGHT` too, and a
/// more accurate one.
const WIDE_BAND: usize = 3;
/// Closures of higher order have entries so large that they make a poor starting point.
const HIGHEST_CLOSURE_ORDER: usize = 6;

/// The unknowns of the classical operator on `nodes`, seen as a mapping of the grid 0, 1, 2, ...
///
/// Q does not change under a mapping. The weights Q x make the result exact for 1 and x.
pub(super) fn mapped(unknowns: &Unknowns, nodes: &[f64]) -> List<f64> {
    let pattern = unknowns.pattern;
    let closure = pattern.block.max(2 * pattern.half_width);
    // Enough nodes that the two closures do not see each other.
    let size = pattern.size.min(2 * closure + pattern.half_width);
    let model = Unknowns::new(Pattern { size, ..pattern });
    let stencil = central_stencil(pattern.half_width);
    let model_state = best_closure(&model, closure, &stencil);
    let shift = pattern.size - size;

    let mut state = filled(0.0, unknowns.count());
    for j in 0..pattern.size {
        for i in pattern.columns(j).start..j {
            state[unknowns.index(i, j)] = if j < closure {
                model_state[model.index(i, j)]
            } else if i + closure >= pattern.size {
                model_state[model.index(i - shift, j - shift)]
            } else {
                stencil[j - i]
            };
        }
    }
    let flat = if pattern.half_width >= WIDE_BAND { FLAT_WEIGHT } else { SMALLEST_WEIGHT };
    for i in 0..pattern.size {
        let terms = pattern.columns(i).map(|j| unknowns.q(&state, i, j) * (nodes[j] - nodes[i]));
        let (weight, cell) = (terms.sum::<f64>(), spacing(nodes, i));
        state[unknowns.index(i, i)] = if weight >= SMALLEST_WEIGHT * cell { weight } else { flat * cell };
    }
    state
}

/// The operator of the highest order on the grid 0, 1, 2, ... that differs from `stencil` only among the
/// `closure` nodes at each end.
fn best_closure(model: &Unknowns, closure: usize, stencil: &[f64]) -> List<f64> {
    let size = model.pattern.size;
    for order in (2..=model.pattern.half_width.min(HIGHEST_CLOSURE_ORDER)).rev() {
        let state = nearest_closure(model, closure, stencil, order);
        let positive = (0..size).all(|i| state[model.index(i, i)] >= SMALLEST_WEIGHT);
        let accurate = (0..size).all(|i| {
            (0..=order).all(|degree| {
                let mut row = List::new();
                order_condition(model, &state, i, degree, &mut row);
                row.last().is_some_and(|miss| miss.abs() <= CONDITION_MET)
            })
        });
        if positive && accurate {
            return state;
        }
    }
    nearest_closure(model, closure, stencil, 1)
}

/// Minimises |Q - central stencil|^2 + |w - trapezoidal weights|^2 subject to D x^k = k x^(k-1) for k <= `order`. If no
/// closure has that order, this is a best fit.
fn nearest_closure(model: &Unknowns, closure: usize, stencil: &[f64], order: usize) -> List<f64> {
    let size = model.pattern.size;
    let is_free = |i: usize, j: usize| j < closure || i + closure >= size;
    let mut state = filled(0.0, model.count());
    for j in 0..size {
        for i in model.pattern.columns(j).start..j {
            state[model.index(i, j)] = stencil.get(j - i).copied().unwrap_or(0.0);
        }
        state[model.index(j, j)] = if j == 0 || j + 1 == size { 0.5 } else { 1.0 };
    }
    for _ in 0..PASSES {
        let regularisation = |i, j| if is_free(i, j) { 1.0 / CONDITION_WEIGHT } else { FROZEN };
        let change = least_squares(model, regularisation, |node, rows| {
            for degree in 0..=order {
                order_condition(model, &state, node, degree, rows);
            }
        });
        state.iter_mut().zip(change).for_each(|(value, change)| *value += change);
    }
    state
}

/// Appends the equation for a change of `state` that makes row `node` exact for a power of this degree.
fn order_condition(model: &Unknowns, state: &[f64], node: usize, degree: usize, rows: &mut List<f64>) {
    let columns = model.pattern.columns(node);
    let reach = (node - columns.start).max(columns.end - 1 - node) as f64;
    let power = |j: usize| ((j as f64 - node as f64) / reach).powi(degree as i32);
    let slope = if degree == 1 { 1.0 / reach } else { 0.0 };
    let miss = model.miss(state, node, power, slope);
    model.push_equation(node, power, slope, miss, 1.0, rows);
}
