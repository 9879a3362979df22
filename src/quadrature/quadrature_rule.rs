//! Nodes and weights in the variable t.

use crate::memory::{List, collected};
use crate::sampling::{Domain, image};

#[derive(Clone, Debug, Default)]
pub(crate) struct QuadratureRule {
    pub points: List<f64>,
    pub weights: List<f64>,
}

impl QuadratureRule {
    pub fn len(&self) -> usize {
        self.points.len()
    }

    /// Whether the weights mirror each other exactly, and the nodes `x` to rounding.
    pub fn is_symmetric(&self, domain: Domain, x: &[f64]) -> bool {
        self.weights.iter().eq(self.weights.iter().rev()) && domain.are_symmetric(x)
    }

    /// The mean of itself and its mirror image on `ends`.
    pub fn symmetrised(&self, (lo, hi): (f64, f64)) -> Self {
        let last = self.len() - 1;
        let points =
            collected((0..self.len()).map(|i| self.points[i].midpoint(image(self.points[last - i], (lo, hi)))));
        let weights = collected((0..self.len()).map(|i| self.weights[i].midpoint(self.weights[last - i])));
        let mut half = Self { points, weights }.folded(lo.midpoint(hi));
        if self.points[0] == lo {
            half.points[0] = lo;
        }
        half.unfolded((lo, hi), self.len() % 2 == 1)
    }

    /// The left half of a symmetric rule. A node at `middle` keeps half its weight.
    pub fn folded(&self, middle: f64) -> Self {
        let size = self.len().div_ceil(2);
        let mut half =
            Self { points: List::copy_of(&self.points[..size]), weights: List::copy_of(&self.weights[..size]) };
        if self.len() % 2 == 1 {
            (half.points[size - 1], half.weights[size - 1]) = (middle, half.weights[size - 1] / 2.0);
        }
        half
    }

    /// The symmetric rule on [lo, hi] whose left half this is. A last node at the midpoint is its own image.
    pub fn unfolded(&self, (lo, hi): (f64, f64), has_middle: bool) -> Self {
        let mut whole = self.clone();
        let mirrored = self.len() - usize::from(has_middle);
        if has_middle {
            whole.weights[mirrored] *= 2.0;
        }
        whole.points.extend(self.points[..mirrored].iter().rev().map(|&t| image(t, (lo, hi))));
        whole.weights.extend(self.weights[..mirrored].iter().rev().copied());
        whole
    }

    /// The nodes as doubles in x, or `None` if rounding merges two of them or puts one on an open end.
    pub fn rounded(&self, domain: Domain, closed: [bool; 2]) -> Option<List<f64>> {
        let x = collected(self.points.iter().map(|&t| domain.to_x(t)));
        let ends_fit = [x[0] == domain.a, x[x.len() - 1] == domain.b] == closed;
        let is_positive = self.weights.iter().all(|weight| (weight * domain.unit).is_normal() && *weight > 0.0);
        (ends_fit && is_positive && x.is_sorted_by(|left, right| left < right)).then_some(x)
    }
}
