//! The functions outside F on which an operator's freedom is spent, and how much each counts.

use crate::approx::Approximant;
use crate::linalg::{Directions, Matrix, norm};
use crate::memory::{List, filled};
use crate::operator::Problem;
use crate::space::{degree_weights, legendre_columns, resolved_degree};

/// The Legendre coefficients of a solution that its mesh resolves well fall by about this from degree to degree ...
const FALL: f64 = 0.03;
/// ... but a polynomial keeps this share of its weight, so that the others' rounding does not drown it.
const LEAST_EMPHASIS: f64 = 1e-5;
/// A polynomial of which less than this lies outside F counts as held.
const HELD: f64 = 1e-8;
/// Beside test functions, polynomials count this much.
const POLYNOMIAL_SHARE: f64 = 1e-2;

#[derive(Clone)]
pub(crate) struct Aim<'a> {
    ends: (f64, f64),
    /// Of the Legendre polynomials, falling.
    weights: List<f64>,
    test_functions: Option<&'a Approximant>,
}

impl<'a> Aim<'a> {
    /// The polynomials that `nodes` resolve, up to `degree`, weighted by (1 + degree)^-2; and any test functions.
    pub fn broad(problem: &'a Problem, nodes: &[f64], degree: usize) -> Self {
        let (ends, test_functions) = (problem.approximant.domain.ends(), problem.test_functions.as_ref());
        let share = if test_functions.is_some() { POLYNOMIAL_SHARE } else { 1.0 };
        let weights = degree_weights(resolved_degree(nodes, ends, 2 * nodes.len()).min(degree));
        Self { ends, weights: weights.iter().map(|weight| share * weight).collect(), test_functions }
    }

    /// The same with the lowest polynomial that F lacks far ahead of the next, as on a fine mesh.
    pub fn lowest_first(mut self, exact: &Directions, nodes: &[f64], roots: &[f64]) -> Self {
        let mut outside = legendre_columns(nodes, roots, self.ends, &filled(1.0, self.weights.len()), false, &[]);
        exact.remove_from(&mut outside);
        let lowest = (0..outside.cols()).position(|k| norm(outside.col(k)) > HELD).unwrap_or(0);
        for (beyond, weight) in self.weights[lowest..].iter_mut().enumerate() {
            *weight *= FALL.powi(beyond as i32).max(LEAST_EMPHASIS);
        }
        self
    }

    pub fn least_weight(&self) -> f64 {
        self.weights[self.weights.len() - 1]
    }

    /// The weighted functions: values and then slopes at the nodes, times `roots`, and then the values at a and b.
    pub fn columns(&self, nodes: &[f64], roots: &[f64]) -> Matrix {
        let mut columns = legendre_columns(nodes, roots, self.ends, &self.weights, true, &[self.ends.0, self.ends.1]);
        if let Some(functions) = self.test_functions {
            let samples = functions.at(nodes);
            for j in functions.columns.values() {
                let at_nodes = samples.values(j).iter().chain(samples.slopes(j)).zip(roots.iter().cycle());
                let at_ends = functions.ends.iter().map(|end| end.row[j]);
                columns.push_col(&at_nodes.map(|(entry, root)| entry * root).chain(at_ends).collect::<List<_>>());
            }
        }
        columns
    }
}
