//! Weights w on given nodes that are nearest to those of a finite-difference operator, v, and so vary as smoothly:
//!
//! ```text
//! minimise sum_i (w_i - v_i)^2 / v_i   subject to   sum_i w_i g(x_i) = integral of g,   for each g in G
//! ```

use super::QuadratureRule;
use crate::legendre::{LegendreValues, to_reference};
use crate::linalg::{Matrix, Span, norm};
use crate::memory::{List, collected};
use crate::space::TruncatedBasis;

/// Beyond G the weights integrate polynomials up to this degree, so that D can be exact on those of half of it.
const MAX_DEGREE: usize = 24;
/// A further polynomial may change a weight by this share, which keeps it well above 0 and near its neighbours.
const LARGEST_CHANGE: f64 = 0.3;
/// A polynomial of which less than this is new at the nodes would magnify noise, and those after it take its place.
const NEW_SHARE: f64 = 0.01;
/// A combination of functions this small at the nodes, relative to the cut of G, constrains nothing.
pub(super) const VANISHING_SHARE: f64 = 0.1;
/// The relative noise in a function of G evaluated at a node.
pub(super) const EVALUATION_NOISE: f64 = 2.0 * f64::EPSILON;

/// Those weights for v = `reference`, and the degree up to which they also integrate polynomials. They need not be
/// positive.
pub(crate) fn smooth_weights(g_basis: &TruncatedBasis, reference: &QuadratureRule) -> (List<f64>, usize) {
    let (grid, span, n) = (g_basis.grid(), g_basis.functions(), reference.len());
    let (values, moments) =
        (grid.evaluate(&grid.table(&span.basis, span.rank()), &reference.points), g_basis.moments(&span));
    // The unknowns are w / root. An equation is a column of their coefficients, then its moment.
    let roots = collected(reference.weights.iter().map(|weight| weight.sqrt()));
    let entry = |i: usize, k: usize| span.pivots[k] * roots.get(i).map_or(moments[k], |root| root * values[(k, i)]);
    let mut equations =
        Span::pivoted(Matrix::from_fn(n + 1, span.rank(), entry), n, VANISHING_SHARE * g_basis.cut, EVALUATION_NOISE);
    let mut unknowns = equations.nearest_solution(roots.clone(), &[]);

    let for_g = collected(unknowns.iter().copied());
    let mut polynomials =
        LegendreValues::new(collected(reference.points.iter().map(|&t| to_reference(t, grid.domain.ends()))));
    let mut reached = 0;
    for degree in 0..=MAX_DEGREE {
        let mut equation = collected(polynomials.next_degree().iter().zip(&roots).map(|(value, root)| value * root));
        let length = norm(&equation);
        equation.push(if degree == 0 { grid.domain.length() } else { 0.0 });
        if equations.reduce(&mut equation).0 > NEW_SHARE * length {
            equations.push(&mut equation, 0.0, 0.0);
            let mut changed = collected(unknowns.iter().copied());
            equations.meet(equations.rank() - 1, 0.0, &mut changed);
            if !changed.iter().zip(&for_g).all(|(new, old)| (new - old).abs() <= LARGEST_CHANGE * old) {
                break;
            }
            unknowns = changed;
        }
        reached = degree;
    }
    (collected(unknowns.iter().zip(&roots).map(|(unknown, root)| unknown * root)), reached)
}
