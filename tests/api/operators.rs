//! Optimal operators and their options.

use std::f64::consts::{PI, TAU};

use fsbp::basis::{self, Basis, Family};
use fsbp::{Endpoints, ErrorKind, FreePart, MatrixKind, Method, Operator, Options};

use crate::promises::{checked, null_vectors};
use crate::support::*;

#[test]
fn example_1_completed_as_in_the_paper_has_its_nodes() {
    let square = indexed(1, |_, x| power(2, x));
    for choices in [Options::default(), options(|o| o.extra_integrands = Some(&square))] {
        let operator = checked(&layer(1, 1.0), 0.0, 1.0, &choices);
        assert_close(operator.nodes(), &[0.0, 0.2956452974, 0.7423537958, 1.0], 1e-9);
        assert_close(operator.weights(), &[0.0914828668, 0.4341375639, 0.3987262252, 0.0756533441], 1e-9);
    }
}

#[test]
fn an_extra_integrand_completes_g_in_place_of_a_polynomial() {
    let extra = Family::exponentials(&[-4.0]).unwrap();
    let operator = checked(&layer(1, 1.0), 0.0, 1.0, &options(|o| o.extra_integrands = Some(&extra)));
    let integral = dot(operator.weights(), &at_nodes(&operator, |x| (-4.0 * x).exp()));
    assert_eq!(operator.size(), 4);
    assert_close(&[integral], &[-(-4.0f64).exp_m1() / 4.0], 1e-14);
}

#[test]
fn example_2_needs_15_nodes() {
    let operator = checked(&Family::bessel(9, 1.0).unwrap(), 0.0, 25.0, &Options::default());
    let report = operator.report();
    assert_eq!((operator.size(), report.rank_f, report.rank_g, report.node_bound), (15, 10, 27, 15));
    assert!(report.gaussian && report.error < 1e-14);
}

/// The root of P_degree' next to `x`, by Newton's method in double-double arithmetic, as its distance from `x`.
fn distance_to_lobatto_node(degree: usize, x: f64) -> f64 {
    type Wide = (f64, f64);
    let add = |a: Wide, b: Wide| {
        let (sum, other) = (a.0 + b.0, (a.0 + b.0) - a.0);
        let rest = (a.0 - (sum - other)) + (b.0 - other) + a.1 + b.1;
        (sum + rest, rest - ((sum + rest) - sum))
    };
    let times = |a: Wide, b: f64| add((a.0 * b, 0.0), (a.0.mul_add(b, -a.0 * b), a.1 * b));
    let over = |a: Wide, b: f64| add((a.0 / b, 0.0), (add(a, times((a.0 / b, 0.0), -b)).0 / b, 0.0));
    let (mut below, mut top) = ((1.0, 0.0), (x, 0.0));
    for k in (1..degree).map(|k| k as f64) {
        (below, top) = (top, over(add(times(times(top, x), 2.0 * k + 1.0), times(below, -k)), k + 1.0));
    }
    // x P_n - P_(n-1) has the Lobatto nodes as roots, and the derivative (n + 1) P_n.
    add(times(top, x), times(below, -1.0)).0 / ((degree + 1) as f64 * top.0)
}

#[test]
fn built_in_polynomials_give_lobatto_nodes_to_an_ulp_of_the_interval() {
    for degree in 1..=127 {
        let operator = checked(&polynomials(degree), -1.0, 1.0, &Options::default());
        assert_eq!(operator.size(), degree + 1);
        for &x in operator.nodes() {
            let ulps = distance_to_lobatto_node(degree, x).abs() / (f64::EPSILON * x.abs().max(f64::MIN_POSITIVE));
            assert!(ulps <= 4.0, "degree {degree}: {x} is {ulps} ulp off");
        }
    }
}

#[test]
fn built_in_polynomials_serve_any_interval() {
    let reference = Operator::new(&polynomials(40), 0.0, 1.0, &Options::default()).unwrap();
    for (a, length) in [(1e6, 1.0), (-3e-7, 1e-6), (5.0, 1e9)] {
        let operator = checked(&polynomials(40), a, a + length, &Options::default());
        let rounding = 4.0 * f64::EPSILON * (1.0 + a.abs() / length);
        assert_close(&at_nodes(&operator, |x| (x - a) / length), reference.nodes(), rounding);
    }
}

#[test]
fn the_ladder_and_the_direct_start_agree_on_tchebyshev_systems() {
    let exponentials = Family::exponentials(&[0.0, 2.0, 4.0, 6.0]).unwrap();
    let spaces: [&dyn Basis; 6] =
        [&layer(1, 1.0), &layer(3, 10.0), &layer(2, -40.0), &exponentials, &polynomials(8), &polynomials(32)];
    for (space, endpoints) in spaces.into_iter().flat_map(|space| ALL_ENDPOINTS.map(|ends| (space, ends))) {
        let direct = checked(space, 0.0, 1.0, &with_ends(endpoints));
        let ladder = checked(space, 0.0, 1.0, &options(|o| (o.endpoints, o.method) = (endpoints, Method::Ladder)));
        assert_eq!(ladder.size(), direct.size(), "{} functions, {endpoints:?}", space.dim());
        assert_close(ladder.nodes(), direct.nodes(), 1e-9);
        assert_close(ladder.weights(), direct.weights(), 1e-9);
    }
}

#[test]
fn extra_nodes_buy_polynomial_accuracy() {
    let error_on_a_sine = |n: usize| {
        let operator = checked(&layer(1, 20.0), 0.0, 1.0, &options(|o| o.size = Some(n)));
        assert_eq!(operator.size(), n);
        let slopes = apply(&operator, MatrixKind::D, &at_nodes(&operator, f64::sin));
        largest(slopes.iter().zip(operator.nodes()).map(|(slope, x)| slope - x.cos()))
    };
    let errors = [4, 8, 16, 32].map(error_on_a_sine);
    assert!(errors.is_sorted_by(|fewer, more| more < &(fewer / 10.0)), "{errors:?}");
    assert!(error_on_a_sine(300) < 1e-9);
}

#[test]
fn too_small_a_size_is_refused_with_one_that_works() {
    let sized = |n| Operator::new(&layer(3, 10.0), 0.0, 1.0, &options(|o| o.size = Some(n)));
    assert_refused(sized(4), ErrorKind::Infeasible, "at least 5");
    assert_refused(sized(6), ErrorKind::Infeasible, "7 nodes work");
    assert_refused(sized(4097), ErrorKind::Limit, "4096");
}

#[test]
fn a_looser_tolerance_buys_fewer_nodes() {
    let bessel = Family::bessel(9, 1.0).unwrap();
    let sizes =
        [1e-13, 1e-9, 1e-6, 1e-4].map(|loose| checked(&bessel, 0.0, 25.0, &options(|o| o.tolerance = loose)).size());
    assert!(sizes.is_sorted_by(|strict, loose| strict > loose), "{sizes:?}");
}

#[test]
fn a_loose_tolerance_still_differentiates_a_constant_to_rounding() {
    let decays = indexed(8, |k, x| {
        let rate = -1.3 * (k as f64).powf(1.5);
        ((rate * x).exp(), rate * (rate * x).exp())
    });
    let operator = checked(&decays, 0.0, 1.0, &options(|o| o.tolerance = 1e-5));
    let n = operator.size();
    assert!(operator.report().error > 1e-8);
    assert_close(&apply(&operator, MatrixKind::D, &vec![1.0; n]), &vec![0.0; n], 1e-13 * (n * n) as f64);
}

#[test]
fn a_faint_wave_on_a_polynomial_is_not_taken_for_rounding() {
    let rippled = indexed(1, |_, x| (x * x + 1e-12 * (40.0 * x).sin(), 2.0 * x + 4e-11 * (40.0 * x).cos()));
    assert!(checked(&rippled, 0.0, 1.0, &Options::default()).report().error <= 1e-13);
}

#[test]
fn constants_can_be_required() {
    let half_wave = Family::trigonometric(1, PI).unwrap();
    let fewest = checked(&half_wave, 0.0, 1.0, &Options::default());
    assert_close(
        &[fewest.weights().iter().sum(), fewest.report().weight_sum_error],
        &[4.0 / PI, 4.0 / PI - 1.0],
        1e-13,
    );
    let summing = checked(&half_wave, 0.0, 1.0, &options(|o| o.require_constants = true));
    assert_close(&[summing.weights().iter().sum()], &[1.0], 1e-14);
}

#[test]
fn a_full_period_gives_the_trapezoidal_rule_s_count_and_sum() {
    for harmonics in 1..=8 {
        let operator = checked(&Family::trigonometric(harmonics, TAU).unwrap(), 0.0, 1.0, &Options::default());
        assert_eq!(operator.size(), 2 * harmonics + 2);
        assert_close(&[operator.weights().iter().sum()], &[1.0], 1e-13);
    }
}

#[test]
fn the_minimum_norm_q_is_smaller_and_has_spurious_null_vectors() {
    let bessel = Family::bessel(9, 1.0).unwrap();
    let [fitted, least] = [FreePart::Polynomial, FreePart::MinimumNorm]
        .map(|free_part| checked(&bessel, 0.0, 25.0, &options(|o| (o.size, o.free_part) = (Some(25), free_part))));
    let norm = |operator: &Operator| operator.matrix(MatrixKind::Q).unwrap().iter().map(|q| q * q).sum::<f64>();
    assert!(norm(&least) < norm(&fitted) && null_vectors(&least, 25.0) > 1);
}

#[test]
fn values_alone_give_the_same_operator_to_a_few_digits_less() {
    let with_slopes = enriched(3, |x| ((10.0 * x).exp(), 10.0 * (10.0 * x).exp()));
    let values = basis::from_values(5, |x, f| f.copy_from_slice(&[1.0, x, x * x, x * x * x, (10.0 * x).exp()]));
    for endpoints in [Endpoints::Lobatto, Endpoints::Gauss] {
        let operator = Operator::new(&values, 0.0, 1.0, &with_ends(endpoints)).unwrap();
        let estimate = operator.report().derivative_error;
        assert!(estimate > 0.0 && estimate < 1e-12, "{estimate:e}");
        let promised = options(|o| (o.endpoints, o.tolerance) = (endpoints, 1e-13 + estimate));
        crate::promises::assert_promises(&operator, &with_slopes, (0.0, 1.0), &promised);
        assert_eq!(operator.size(), checked(&with_slopes, 0.0, 1.0, &with_ends(endpoints)).size());
    }
}
