//! Spaces that must work as they are given.

use std::f64::consts::{PI, TAU};

use fsbp::basis::{self, Basis, Family};
use fsbp::{Endpoints, Operator, Options, find_witness};

use crate::promises::{checked, tabulate};
use crate::support::*;

fn front(steepness: f64, centre: f64) -> impl Basis {
    enriched(2, move |x| {
        let value = (steepness * (x - centre)).tanh();
        (value, steepness * (1.0 - value * value))
    })
}

#[test]
fn a_shrinking_element_passes_smoothly_to_lobatto() {
    let global = enriched(3, |x| ((10.0 * x).exp(), 10.0 * (10.0 * x).exp()));
    let lobatto = Operator::new(&polynomials(4), 0.0, 1.0, &Options::default()).unwrap();
    for a in [0.0, 0.7, 30.0] {
        for step in 0..=160 {
            let b = a + 10f64.powf(-f64::from(step) / 20.0);
            let operator = checked(&global, a, b, &Options::default());
            assert!(operator.size() <= 7, "{} nodes on [{a}, {b}]", operator.size());
            if b - a < 1e-3 {
                assert_eq!(operator.size(), 5, "on [{a}, {b}]");
                let rounding = 4.0 * f64::EPSILON * b / (b - a);
                assert_close(&at_nodes(&operator, |x| (x - a) / (b - a)), lobatto.nodes(), 10.0 * (b - a) + rounding);
            }
        }
    }
}

#[test]
fn repeated_and_zero_functions_are_harmless() {
    let space = indexed(6, |k, x| [power(0, x), power(1, x), (0.0, 0.0), power(1, x), (2.0 + x, 1.0), power(2, x)][k]);
    let operator = checked(&space, 0.0, 1.0, &Options::default());
    assert_eq!((operator.size(), operator.report().rank_f), (6, 3));
}

#[test]
fn thin_layers_need_no_more_nodes_than_thick_ones() {
    for rate in [1e2, -1e3, 1e5, -1e7] {
        assert_eq!(checked(&layer(1, rate), 0.0, 1.0, &Options::default()).size(), 4, "{rate}");
    }
}

#[test]
fn a_phase_that_rounds_is_not_taken_for_noise() {
    let wave = enriched(1, |x| ((2500.0 * (x - 0.9)).sin(), 2500.0 * (2500.0 * (x - 0.9)).cos()));
    checked(&wave, 0.0, 1.0, &Options::default());
    checked(&Family::trigonometric(10, 300.0).unwrap(), 0.0, 1.0, &Options::default());
}

#[test]
fn scales_of_values_and_lengths_do_not_matter() {
    for (size, length) in [(1e-200, 1e-6), (1e200, 1e-6), (1e-200, 1e9), (1e200, 1e9)] {
        let space = indexed(3, |k, x| {
            let s = x / length;
            [(size, 0.0), (s / size, 1.0 / size / length), (size * s.exp(), size * s.exp() / length)][k]
        });
        let operator = checked(&space, 0.0, length, &Options::default());
        assert_close(&at_nodes(&operator, |x| x / length), &[0.0, 0.2956452974, 0.7423537958, 1.0], 1e-9);
    }
}

#[test]
fn an_infinite_slope_is_taken_at_an_open_end() {
    for exponent in [0.5, 2.0 / 3.0, 0.25] {
        let root =
            move |distance: f64, sign: f64| (distance.powf(exponent), sign * exponent * distance.powf(exponent - 1.0));
        for endpoints in [Endpoints::Gauss, Endpoints::RadauRight] {
            assert!(checked(&enriched(1, |x| root(x, 1.0)), 0.0, 1.0, &with_ends(endpoints)).size() <= 4);
        }
        for endpoints in [Endpoints::Gauss, Endpoints::RadauLeft] {
            assert!(checked(&enriched(1, |x| root(1.0 - x, -1.0)), 0.0, 1.0, &with_ends(endpoints)).size() <= 4);
        }
    }
}

#[test]
fn a_finite_slope_is_enough_at_a_closed_end() {
    assert_eq!(checked(&enriched(1, |x| (x.powf(1.5), 1.5 * x.sqrt())), 0.0, 1.0, &Options::default()).size(), 4);
}

#[test]
fn spaces_that_are_not_tchebyshev_systems_get_few_nodes() {
    let spline = enriched(3, |x| ((x - 0.3).max(0.0).powi(3), 3.0 * (x - 0.3).max(0.0).powi(2)));
    let bumps = basis::union(polynomials(1), Family::gaussians(&[0.1, 0.35, 0.8], 12.0).unwrap());
    for space in [&spline as &dyn Basis, &bumps, &front(40.0, 0.37), &front(1000.0, 0.5)] {
        for endpoints in ALL_ENDPOINTS {
            let operator = checked(space, 0.0, 1.0, &with_ends(endpoints));
            let report = operator.report();
            assert!(operator.size() <= report.node_bound + 2, "{operator:?}");
            assert!(report.gaussian || operator.size() > report.node_bound);
        }
    }
}

#[test]
fn a_symmetric_space_gives_a_symmetric_rule() {
    let bumps = basis::union(polynomials(1), Family::gaussians(&mapped(11, |s| s), 10.0).unwrap());
    let waves = [PI, TAU, 9.0].map(|frequency| Family::trigonometric(2, frequency).unwrap());
    for space in [&bumps as &dyn Basis, &front(20.0, 0.5), &waves[0], &waves[1], &waves[2]] {
        for endpoints in [Endpoints::Lobatto, Endpoints::Gauss] {
            let operator = checked(space, 0.0, 1.0, &with_ends(endpoints));
            let reversed = |values: &[f64]| values.iter().rev().copied().collect::<Vec<_>>();
            assert_close(&at_nodes(&operator, |x| 1.0 - x), &reversed(operator.nodes()), 1e-15);
            assert_close(operator.weights(), &reversed(operator.weights()), 1e-15);
        }
    }
}

#[test]
fn a_witness_has_determinants_of_opposite_sign() {
    let even = indexed(2, |k, x| power(2 * k, x));
    for space in [&even as &dyn Basis, &Family::trigonometric(2, 5.0).unwrap(), &front(10.0, 0.2)] {
        let witness = find_witness(space, -1.0, 1.0).unwrap().unwrap();
        let [first, second] = [witness.first, witness.second].map(|points| {
            assert!(points.is_sorted_by(|left, right| left < right));
            let table = tabulate(space, &points, (-1.0, 1.0));
            faer::Mat::from_fn(points.len(), table.len(), |i, k| table[k][0][i]).determinant()
        });
        assert!(first * second < 0.0, "{first} and {second}");
    }
}

#[test]
fn a_tchebyshev_system_has_no_witness() {
    for space in [&polynomials(20) as &dyn Basis, &layer(3, 10.0), &Family::trigonometric(3, 3.0).unwrap()] {
        assert_eq!(find_witness(space, -1.0, 1.0).unwrap(), None);
    }
}

#[test]
fn the_most_narrow_gaussians_at_random_places_get_about_the_gaussian_count() {
    // Their steep flanks are no knots. The narrowest fall into clusters, between which no node can move.
    for (seed, shape, spare_share) in [(1, 80.0, 0.05), (2, 110.0, 0.35), (5, 200.0, 0.35)] {
        let centres: Vec<f64> = std::iter::repeat_with(seeded(seed)).take(128).collect();
        let operator = checked(&Family::gaussians(&centres, shape).unwrap(), 0.0, 1.0, &Options::default());
        let (n, bound) = (operator.size() as f64, operator.report().node_bound as f64);
        assert!(n <= (1.0 + spare_share) * bound, "{n} nodes for {bound}, at the shape {shape}");
    }
}

#[test]
fn polynomials_get_the_same_operator_and_report_with_and_without_the_search() {
    for (degree, endpoints) in (1..12).flat_map(|degree| ALL_ENDPOINTS.map(|endpoints| (degree, endpoints))) {
        let known = checked(&polynomials(degree), 2.0, 5.0, &with_ends(endpoints));
        // An extra integrand that G already holds changes nothing, but takes the long way.
        let constant = polynomials(0);
        let searched = options(|o| (o.endpoints, o.extra_integrands) = (endpoints, Some(&constant as &dyn Basis)));
        let searched = checked(&polynomials(degree), 2.0, 5.0, &searched);
        let counts = |report: &fsbp::Report| (report.rank_f, report.rank_g, report.node_bound, report.gaussian);
        assert_eq!(counts(known.report()), (degree + 1, 2 * degree, degree + 1, true));
        assert_eq!((counts(known.report()), known.nodes()), (counts(searched.report()), searched.nodes()));
    }
}
