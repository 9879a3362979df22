//! The final check refuses an operator that breaks any one promise.

use super::*;
use crate::basis::Family;
use crate::memory::List;
use crate::options::Endpoints;
use crate::sampling::Domain;

/// The second-order operator on 0, 1, 2, ..., which is exact on lines, and what it is checked against.
struct Case {
    degree: usize,
    options: Options<'static>,
    x: Vec<f64>,
    weights: Vec<f64>,
    /// What is added to entries of Q.
    changes: Vec<(usize, usize, f64)>,
    /// How far from its diagonal Q is stored.
    stored: usize,
    left: List<f64>,
}

impl Case {
    fn new(size: usize, is_banded: bool) -> Self {
        Self {
            degree: 1,
            options: Options { band: is_banded.then_some((2, 2)), ..Options::default() },
            x: (0..size).map(|i| i as f64).collect(),
            weights: (0..size).map(|i| if i == 0 || i + 1 == size { 0.5 } else { 1.0 }).collect(),
            changes: Vec::new(),
            stored: if is_banded { 3 } else { size },
            left: collected((0..size).map(|i| f64::from(i == 0))),
        }
    }

    fn add_skew(&mut self, i: usize, j: usize, change: f64) {
        self.changes.extend([(i, j, change), (j, i, -change)]);
    }

    /// Adds u v^T - v u^T for the second differences u and v about two nodes. It is 0 on lines.
    fn add_freedom(&mut self, (first, second): (usize, usize), size: f64) {
        for (i, j) in (0..3).flat_map(|i| (0..3).map(move |j| (i, j))) {
            self.add_skew(first + i - 1, second + j - 1, size * [1.0, -2.0, 1.0][i] * [1.0, -2.0, 1.0][j]);
        }
    }

    fn verdict(&self) -> Result<Operator, Rejection> {
        let (n, basis) = (self.x.len(), Family::polynomials(self.degree).unwrap());
        let domain = Domain::new(0.0, (n - 1) as f64).unwrap();
        let mut problem = Problem::new(&basis, domain, &self.options).unwrap();
        let points = collected(self.x.iter().map(|&x| domain.to_t(x)));
        let rule =
            QuadratureRule { points, weights: collected(self.weights.iter().map(|weight| weight / domain.unit)) };
        let callback = match self.options.band {
            Some(_) => CallbackAtNodes::for_bands(&mut problem, &self.x, self.degree + 1),
            None => CallbackAtNodes::new(&mut problem, &rule.weights, &self.x),
        };
        let entry = |i: usize, j: usize| {
            let changes = self.changes.iter().filter(|change| (change.0, change.1) == (i, j));
            let central = (f64::from(j == (i + 1).min(n - 1)) - f64::from(j == i.saturating_sub(1))) / 2.0;
            central + changes.map(|change| change.2).sum::<f64>()
        };
        let q = Skyline::from_fn(n, |i| i.saturating_sub(self.stored)..n.min(i + self.stored + 1), entry);
        let form = QAndBoundary { q, left: self.left.clone(), right: collected((0..n).map(|i| f64::from(i + 1 == n))) };
        checked(&problem, &callback.unwrap(), &rule, &self.x, form)?.within_bound(&self.options)
    }
}

/// Breaks a dense and a banded operator of 12 nodes, and looks for `words` in the reason for each refusal.
#[track_caller]
fn assert_refuses(words: &str, damage: impl Fn(&mut Case)) {
    for is_banded in [false, true] {
        let mut case = Case::new(12, is_banded);
        case.verdict().unwrap();
        damage(&mut case);
        let reason = format!("{:?}", case.verdict().unwrap_err());
        assert!(reason.contains(words), "{reason}");
    }
}

#[test]
fn nodes_rise_fit_the_ends_and_are_enough() {
    assert_refuses("closer than doubles", |case| case.x[5] = case.x[4]);
    assert_refuses("closer than doubles", |case| case.x.swap(4, 5));
    assert_refuses("end nodes", |case| case.x[0] = 1e-300);
    assert_refuses("end nodes", |case| case.options.endpoints = Endpoints::RadauLeft);
    assert_refuses("end nodes", |case| (case.x[0], case.options.endpoints) = (-1e-300, Endpoints::RadauRight));
    assert_refuses("fewer nodes than functions", |case| case.degree = 12);
    assert_refuses("another size than was asked for", |case| case.options.size = Some(case.x.len() + 1));
    assert_refuses("another size than was asked for", |case| case.options.size = Some(case.x.len() - 1));
}

#[test]
fn weights_are_positive_and_sum_to_about_the_length() {
    // Any weights are exact on constants.
    for weight in [0.0, -1.0, 1e-320, f64::NAN, f64::INFINITY] {
        assert_refuses("not a positive double", |case| (case.degree, case.weights[5]) = (0, weight));
    }
    assert_refuses("twice the length", |case| (case.degree, case.weights[5]) = (0, 13.0));
    assert_refuses("less than half", |case| (case.degree, case.weights) = (0, vec![0.4; 12]));
}

#[test]
fn a_required_sum_holds_to_the_tolerance_however_long_the_grid() {
    let mut case = Case::new(100_000, true);
    case.degree = 0;
    case.weights.iter_mut().for_each(|weight| *weight *= 1.0 + 1e-12);
    assert!((case.verdict().unwrap().report().weight_sum_error - 1e-12).abs() < 1e-15);
    case.options.require_constants = true;
    assert!(matches!(case.verdict(), Err(Rejection::Inexact(_))));
}

#[test]
fn q_sums_by_parts() {
    // A second difference in one row leaves D exact on lines.
    assert_refuses("boundary matrix", |case| case.changes = vec![(5, 4, 1e-13), (5, 5, -2e-13), (5, 6, 1e-13)]);
    assert_refuses("boundary matrix", |case| case.left[9] = 1e-14);
}

#[test]
fn d_is_exact() {
    assert_refuses("Inexact", |case| case.degree = 2);
    assert_refuses("Inexact", |case| case.add_skew(5, 6, 1e-10));
    assert_refuses("Inexact", |case| case.add_skew(5, 6, f64::NAN));
}

#[test]
fn a_long_band_is_exact_on_the_scale_of_its_cells() {
    // The error on x is 1e-7 of its slope, which is 2e-11 of the function over a cell and 2e-15 n^2 / L of it.
    let mut case = Case::new(10_001, true);
    case.verdict().unwrap();
    case.weights[5] += 1e-7;
    assert!(matches!(case.verdict(), Err(Rejection::Inexact(_))));
    // Here only the local power shows it.
    case.weights[5] = 1.0 + 2e-8;
    assert!(matches!(case.verdict(), Err(Rejection::Inexact(_))));
}

#[test]
fn d_has_one_null_vector_unless_the_caller_chose_the_least_norm() {
    // A circulation round three nodes keeps D 1 = 0. These two leave each of the nodes 3 and 8 without a link.
    let cut = |case: &mut Case| {
        case.degree = 0;
        for i in [3, 8] {
            [(i - 1, i), (i, i + 1), (i + 1, i - 1)].into_iter().for_each(|(from, to)| case.add_skew(from, to, -0.5));
        }
    };
    assert_refuses("null vector", cut);
    let mut case = Case::new(12, false);
    cut(&mut case);
    case.options.free_part = FreePart::MinimumNorm;
    case.verdict().unwrap();
}

#[test]
fn what_the_options_ask_for_holds() {
    assert_refuses("outside the band", |case| {
        case.options.band = Some((2, 2));
        case.add_freedom((4, 5), 0.01);
    });
    assert_refuses("not symmetric", |case| {
        (case.options.symmetric, case.options.band) = (true, case.options.band.map(|_| (3, 3)));
        case.add_freedom((3, 4), 0.01);
    });
    // The central difference alone has a radius near 1.
    assert_refuses("AboveBound", |case| case.options.max_spectral_radius = Some(0.9));
}
