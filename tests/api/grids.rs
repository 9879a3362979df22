//! Dense and banded operators on given grids.

use std::f64::consts::{PI, TAU};

use fsbp::basis::{self, Basis, Family};
use fsbp::{Endpoints, ErrorKind, FreePart, MatrixKind, Operator, Options};

use crate::bands::{advised_band, band};
use crate::promises::assert_promises;
use crate::support::*;

fn stretched(n: usize) -> Vec<f64> {
    mapped(n, |s| (s + s * s) / 2.0)
}

fn integers(n: usize) -> Vec<f64> {
    (0..n).map(|i| i as f64).collect()
}

#[track_caller]
fn assert_is_sbp(operator: &Operator, space: &dyn Basis, x: &[f64]) {
    assert_eq!(operator.nodes(), x);
    assert_promises(operator, space, (x[0], x[x.len() - 1]), &Options::default());
}

#[track_caller]
fn checked_band(space: &dyn Basis, x: &[f64], half_width: usize, block: usize) -> Operator {
    let operator = Operator::on_grid(space, x, &band(half_width, block)).unwrap();
    assert_is_sbp(&operator, space, x);
    for (i, j, _) in operator.nonzeros(MatrixKind::Q).unwrap() {
        assert!(i.abs_diff(j) <= half_width || i.max(j) < block || i.min(j) >= x.len() - block, "({i}, {j})");
    }
    operator
}

/// The error of D at each node on a function outside every space here.
fn errors_on_a_sine(operator: &Operator) -> Vec<f64> {
    let values: Vec<f64> = operator.nodes().iter().map(|x| (3.0 * x + 1.0).sin()).collect();
    let slopes = apply(operator, MatrixKind::D, &values);
    slopes.iter().zip(operator.nodes()).map(|(slope, x)| slope - 3.0 * (3.0 * x + 1.0).cos()).collect()
}

#[test]
fn determined_weights_are_newton_cotes() {
    let simpson = Operator::on_grid(&polynomials(2), &integers(3), &Options::default()).unwrap();
    assert_close(simpson.weights(), &[1.0 / 3.0, 4.0 / 3.0, 1.0 / 3.0], 1e-14);
    let boole = Operator::on_grid(&polynomials(3), &integers(5), &Options::default()).unwrap();
    assert_close(boole.weights(), &[14.0, 64.0, 24.0, 64.0, 14.0].map(|weight| weight / 45.0), 1e-14);
}

#[test]
fn the_smallest_weight_is_as_large_as_possible() {
    // Weights t + e with sum 1 and mean 1/2: t is largest when all the excess e sits on the last node.
    let x = [0.0, 0.1, 0.2, 0.3, 1.0];
    let operator = Operator::on_grid(&polynomials(1), &x, &Options::default()).unwrap();
    let t = 0.5 / 3.4;
    assert_close(operator.weights(), &[t, t, t, t, 1.0 - 4.0 * t], 1e-9);
    assert_is_sbp(&operator, &polynomials(1), &x);
}

#[test]
fn a_thin_layer_does_not_hold_down_the_weights_outside_it() {
    let space = layer(1, -1e6);
    let mut x = mapped(20, |s| 5e-8 * 1e6_f64.powf(s));
    x.insert(0, 0.0);
    x.extend(&mapped(11, |s| s)[1..]);
    let operator = Operator::on_grid(&space, &x, &Options::default()).unwrap();
    // The layer's steepness puts the rounding floor above the default tolerance.
    assert!(operator.report().error < 8.0 * f64::EPSILON * 1e6);
    assert!(operator.weights()[0] < 1e-6);
    assert!(operator.weights()[22..].iter().all(|&weight| weight > 0.02), "{operator:?}");
}

#[test]
fn optimal_nodes_given_as_a_grid_get_their_own_weights_back() {
    for space in [&polynomials(20) as &dyn Basis, &layer(1, 1.0), &layer(2, -30.0)] {
        let optimal = Operator::new(space, 0.0, 1.0, &Options::default()).unwrap();
        let operator = Operator::on_grid(space, optimal.nodes(), &Options::default()).unwrap();
        assert_close(operator.weights(), optimal.weights(), 1e-12);
    }
}

#[test]
fn spare_freedom_goes_to_constants() {
    let x = stretched(12);
    let spaces = [polynomials(0), Family::trigonometric(1, PI).unwrap(), Family::exponentials(&[2.0, -3.0]).unwrap()];
    for space in spaces {
        let operator = Operator::on_grid(&space, &x, &Options::default()).unwrap();
        assert_is_sbp(&operator, &space, &x);
        assert_close(&[operator.weights().iter().sum()], &[1.0], 1e-14);
    }
}

#[test]
fn a_grid_without_a_positive_rule_is_infeasible() {
    let refuse = |space: &dyn Basis, x: &[f64], words| {
        assert_refused(Operator::on_grid(space, x, &Options::default()), ErrorKind::Infeasible, words);
    };
    refuse(&layer(1, 1.0), &mapped(4, |s| s), "no positive weights");
    refuse(&layer(1, 1.0), &[0.0, 0.055, 0.3, 0.66, 1.0], "no positive weights");
    // The only rule of degree 9 here is that of Newton and Cotes, which has negative weights.
    refuse(&polynomials(5), &integers(9), "no positive weights");
    refuse(&polynomials(5), &integers(4), "at least 6");
}

#[test]
fn the_fewest_equispaced_nodes_are_the_known_ones() {
    let fewest = |space: &dyn Basis, b: f64| {
        let operator = Operator::equispaced(space, 0.0, b, &Options::default()).unwrap();
        assert_is_sbp(&operator, space, &mapped(operator.size(), |s| b * s));
        operator
    };
    let published = [0.0759763872, 0.3620888878, 0.1244746618, 0.3608784643, 0.076581599];
    assert_close(fewest(&layer(1, 1.0), 1.0).weights(), &published, 1e-9);
    assert!(fewest(&Family::bessel(9, 1.0).unwrap(), 25.0).size() <= 51);
    assert_eq!(fewest(&layer(3, 10.0), 1.0).size(), 18);
    assert_eq!(fewest(&polynomials(4), 1.0).size(), 7);
}

#[test]
fn equispaced_takes_a_size_and_then_a_band() {
    let mut choices = band(2, 4);
    assert_refused(Operator::equispaced(&polynomials(2), 0.0, 20.0, &choices), ErrorKind::Argument, "set the size");
    choices.size = Some(21);
    assert_close(Operator::equispaced(&polynomials(2), 0.0, 20.0, &choices).unwrap().weights(), &[17.0 / 48.0], 1e-13);
}

#[test]
fn random_dense_grids_carry_operators() {
    let mut random = uniform(1);
    for _ in 0..30 {
        let space = layer((random() * 4.0) as usize, 16.0 * random() - 8.0);
        let (n, jitter) = (40 + (random() * 60.0) as usize, random() * 0.8);
        let mut x = mapped(n, |s| s);
        x[1..n - 1].iter_mut().for_each(|node| *node += jitter * (random() - 0.5) / n as f64);
        assert_is_sbp(&Operator::on_grid(&space, &x, &Options::default()).unwrap(), &space, &x);
    }
}

#[test]
fn classical_operators_are_special_cases() {
    let norms: [&[f64]; 3] = [
        &[0.5, 1.0],
        &[17.0 / 48.0, 59.0 / 48.0, 43.0 / 48.0, 49.0 / 48.0, 1.0],
        &[13649.0, 60065.0, 27110.0, 53590.0, 39385.0, 43801.0, 43200.0].map(|weight| weight / 43200.0),
    ];
    let stencils: [&[f64]; 3] = [&[0.5], &[2.0 / 3.0, -1.0 / 12.0], &[0.75, -0.15, 1.0 / 60.0]];
    for (order, block) in [(1, 1), (2, 4), (3, 6)] {
        for n in [21, 1000] {
            let operator = checked_band(&polynomials(order), &integers(n), order, block);
            assert_close(operator.weights(), norms[order - 1], 1e-12);
            let d = operator.matrix(MatrixKind::D).unwrap();
            assert_close(&d[n / 2 * (n + 1) + 1..], stencils[order - 1], 1e-12);
            if order == 2 {
                assert_close(&d, &[-24.0 / 17.0, 59.0 / 34.0, -4.0 / 17.0, -3.0 / 34.0, 0.0], 1e-12);
            }
        }
    }
    let eighth_order = checked_band(&polynomials(4), &integers(40), 4, 8);
    assert_close(eighth_order.weights(), &[1498139.0 / 5080320.0, 1107307.0 / 725760.0], 1e-10);
}

#[test]
fn a_fitted_band_keeps_the_classical_orders_outside_the_space() {
    let [coarse, fine] = [81, 161].map(|n| errors_on_a_sine(&checked_band(&layer(1, 10.0), &stretched(n), 3, 6)));
    let everywhere = |errors: &[f64]| largest(errors.iter().copied());
    let inside = |errors: &[f64]| everywhere(&errors[errors.len() / 3..2 * errors.len() / 3]);
    assert!((everywhere(&coarse) / everywhere(&fine)).log2() > 2.7);
    assert!((inside(&coarse) / inside(&fine)).log2() > 5.0);
}

#[test]
fn bands_hold_on_grids_too_fine_to_tell_the_functions_apart() {
    for (space, n) in [(layer(1, 300.0), 20_000), (layer(3, 1e-3), 3000)] {
        let operator = checked_band(&space, &stretched(n), 4, 8);
        // Rounding alone costs about n eps; the tolerance would allow n^2 times 1e-13.
        assert!(largest(errors_on_a_sine(&operator).into_iter()) < 1e-8);
    }
}

#[test]
fn random_bands_on_random_grids_carry_operators() {
    let mut random = uniform(2);
    for case in 0..40 {
        let (degree, rate) = ((random() * 3.0) as usize, 20.0 * random() - 10.0);
        let space: Box<dyn Basis> = match case % 2 {
            0 => Box::new(layer(degree, rate)),
            _ => Box::new(Family::trigonometric(1, TAU + rate / 2.0).unwrap()),
        };
        let (n, strength) = (60 + (random() * 200.0) as usize, 0.5 + 2.0 * random());
        let mut x = match case / 2 % 4 {
            0 => mapped(n, |s| (strength * s).exp_m1() / strength.exp_m1()),
            1 => mapped(n, |s| (strength * (2.0 * s - 1.0)).tanh()),
            2 => mapped(n, |s| (1.0 - (PI * s).cos()) / 2.0),
            _ => mapped(n, |s| s),
        };
        if case / 2 % 4 == 3 {
            x[1..n - 1].iter_mut().for_each(|node| *node += 0.5 * (random() - 0.5) / n as f64);
        }
        checked_band(&*space, &x, space.dim(), 2 * space.dim());
    }
}

#[test]
fn every_size_and_shape_of_band_is_taken() {
    for n in 3..16 {
        checked_band(&polynomials(2), &integers(n), 2, 4.min(n));
    }
    for (half_width, block) in [(3, 0), (2, 30), (20, 3), (usize::MAX, 0)] {
        checked_band(&polynomials(1), &stretched(50), half_width, block);
    }
}

#[test]
fn a_narrow_band_suggests_one_that_works() {
    let (space, x) = (layer(1, 10.0), stretched(81));
    for (half_width, block) in [(1, 1), (2, 4)] {
        let refusal = Operator::on_grid(&space, &x, &band(half_width, block)).unwrap_err();
        assert!(refusal.kind() == ErrorKind::Infeasible && refusal.to_string().contains("a wider one works"));
        let (half_width, block) = advised_band(&refusal);
        // No central stencil reaches pi / h, and the classical ones up to order 12 stay below 2 / h.
        assert!(checked_band(&space, &x, half_width, block).spectral_radius().unwrap() < 2.0 / x[1]);
    }
    assert_refused(Operator::on_grid(&space, &stretched(5), &band(1, 1)), ErrorKind::Infeasible, "no wider one");
}

#[test]
fn a_looser_tolerance_buys_a_narrower_band() {
    let mut loose = band(2, 4);
    loose.tolerance = 1e-6;
    let error = Operator::on_grid(&layer(1, 10.0), &stretched(81), &loose).unwrap().report().error;
    assert!((1e-13..=1e-6).contains(&error), "{error:e}");
}

#[test]
fn other_options_reach_given_grids() {
    let x = stretched(81);
    let growth: Vec<f64> = x.iter().map(|x| (3.0 * x).exp()).collect();
    let times = |factor: f64| growth.iter().map(|value| factor * value).collect::<Vec<_>>();
    for mut choices in [Options::default(), band(4, 8)] {
        let values_only = basis::from_values(3, |x, f| f.copy_from_slice(&[1.0, x, (3.0 * x).exp()]));
        let operator = Operator::on_grid(&values_only, &x, &choices).unwrap();
        assert_close(&apply(&operator, MatrixKind::D, &growth), &times(3.0), 1e-9);

        choices.second_derivative = true;
        let operator = Operator::on_grid(&layer(1, 3.0), &x, &choices).unwrap();
        assert_close(&apply(&operator, MatrixKind::D2, &growth), &times(9.0), 1e-7);

        (choices.second_derivative, choices.require_constants) = (false, true);
        let operator = Operator::on_grid(&Family::exponentials(&[3.0, -5.0]).unwrap(), &x, &choices).unwrap();
        assert_close(&[operator.weights().iter().sum()], &[1.0], 1e-13);
    }
}

#[test]
fn bad_grids_and_options_are_named() {
    let refuse = |x: &[f64], choices: Options, kind, words| {
        assert_refused(Operator::on_grid(&polynomials(1), x, &choices), kind, words);
    };
    let (plain, x) = (Options::default(), integers(9));
    refuse(&[0.0, 0.5, 0.25, 1.0], plain, ErrorKind::Argument, "x[2]");
    refuse(&[0.0, 0.5, 0.5, 1.0], plain, ErrorKind::Argument, "x[2]");
    refuse(&[0.0, f64::NAN, 1.0], plain, ErrorKind::Argument, "x[1]");
    refuse(&[0.0], plain, ErrorKind::Argument, "both ends");
    refuse(&integers(4097), plain, ErrorKind::Limit, "4096");
    refuse(&integers(1_000_001), band(1, 1), ErrorKind::Limit, "1000000");
    refuse(&x, band(0, 0), ErrorKind::Argument, "half-width");
    refuse(&x, options(|o| o.endpoints = Endpoints::Gauss), ErrorKind::Argument, "endpoints");
    refuse(&x, options(|o| o.size = Some(8)), ErrorKind::Argument, "size");
    refuse(
        &x,
        options(|o| (o.band, o.free_part) = (Some((1, 1)), FreePart::MinimumNorm)),
        ErrorKind::Argument,
        "dense",
    );
}
