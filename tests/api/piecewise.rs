//! Splines, tables and breakpoints.

use std::cell::Cell;

use fsbp::basis;
use fsbp::{Endpoints, ErrorKind, Operator, Options, Rule};

use crate::promises::checked;
use crate::random_rules::{assert_integrates_splines, random_knots, random_table};
use crate::support::*;
use crate::truths::*;

fn open_with(breakpoints: &[f64]) -> Options<'_> {
    options(|o| (o.endpoints, o.breakpoints) = (Endpoints::Gauss, breakpoints))
}

fn even_knots(cells: usize) -> Vec<f64> {
    mapped(cells + 1, |s| s)[1..cells].to_vec()
}

#[test]
fn the_largest_spline_spaces_have_their_gauss_rules() {
    for (degree, smoothness, cells, is_declared) in [(3, 2, 509, true), (4, 1, 170, false)] {
        let inner = even_knots(cells);
        let splines = Splines::new(degree, smoothness, &inner);
        let rule = assert_integrates_splines(&splines, &open_with(if is_declared { &inner } else { &[] }), "");
        assert_eq!((splines.dim(), rule.nodes().len()), (512, 256));
    }
}

#[test]
fn splines_that_jump_get_a_gauss_rule_in_each_cell() {
    let inner = random_knots(6, &mut seeded(1));
    for degree in 0..4 {
        let rule = assert_integrates_splines(&Splines::new(degree, -1, &inner), &open_with(&inner), "");
        assert_eq!(rule.nodes().len(), 6 * (degree / 2 + 1));
    }
}

#[test]
fn a_table_may_have_10_000_breakpoints() {
    for is_linear in [false, true] {
        let table = random_table(10_001, is_linear, &mut seeded(3));
        let weight = integrands(1, |_, x| table.at(x));
        let reversed: Vec<f64> = table.knots[1..10_001].iter().rev().copied().collect();
        let mut choices = open_with(&reversed);
        choices.weight_function = Some(&weight);
        for space in [&polynomials(9) as &dyn basis::Basis, &indexed(10, power)] {
            let rule = Rule::new(space, 0.0, 1.0, &choices).unwrap();
            assert_eq!(rule.nodes().len(), 5);
            assert_close(&[0, 9].map(|k| integrate(&rule, |x| power(k, x).0) / table.moment(k)), &[1.0; 2], 1e-13);
        }
        choices.breakpoints = &table.knots;
        assert_refused(Rule::new(&polynomials(9), 0.0, 1.0, &choices), ErrorKind::Limit, "10000");
    }
}

#[test]
fn a_thousand_kinks_are_located_cheaply_and_more_are_referred_to_the_option() {
    let rule_and_calls = |cells: usize| {
        let (table, calls) = (random_table(cells, true, &mut seeded(2)), Cell::new(0));
        let function = integrands(1, |_, x| {
            calls.set(calls.get() + 1);
            table.at(x)
        });
        let rule = Rule::new(&function, 0.0, 1.0, &open_with(&[]));
        (rule.map(|rule| integrate(&rule, |x| table.at(x)) / table.moment(0)), calls.get())
    };
    let (integral, calls) = rule_and_calls(1000);
    assert_close(&[integral.unwrap()], &[1.0], 1e-13);
    assert!(calls <= 250 * 1000, "{calls}");
    for cells in [5000, 50_000] {
        let text = rule_and_calls(cells).0.unwrap_err().to_string();
        assert!(text.contains("set_breakpoints") && !text.contains("noise") && !text.contains("oscillat"), "{text}");
    }
}

#[test]
fn a_singularity_inside_needs_its_breakpoint() {
    let function = |k: usize, x: f64| [1.0, (x - 0.3).abs().ln(), (x - 0.3).abs().powf(-0.5)][k];
    let rule = Rule::new(&integrands(3, function), 0.0, 1.0, &open_with(&[7.0, 0.3, 0.3, -1.0])).unwrap();
    let exact = [1.0, 0.3 * 0.3f64.ln() + 0.7 * 0.7f64.ln() - 1.0, 2.0 * (0.3f64.sqrt() + 0.7f64.sqrt())];
    assert_close(&[0, 1, 2].map(|k| integrate(&rule, |x| function(k, x)) / exact[k]), &[1.0; 3], 1e-13);
    assert_refused(
        Rule::new(&integrands(3, function), 0.0, 1.0, &open_with(&[])),
        ErrorKind::Unresolved,
        "set_breakpoints",
    );
}

#[test]
fn a_jump_needs_its_breakpoint() {
    let integral = |lo: f64, hi: f64, breakpoints: &[f64]| {
        let pulse = |x: f64| f64::from(lo < x && x < hi);
        Rule::new(&integrands(1, |_, x| pulse(x)), 0.0, 1.0, &open_with(breakpoints))
            .map(|rule| integrate(&rule, pulse) / (hi - lo))
    };
    assert_close(
        &[integral(0.3, 0.5, &[0.5, 0.3]).unwrap(), integral(0.3, 0.301, &[0.3, 0.301]).unwrap()],
        &[1.0; 2],
        1e-13,
    );
    assert_refused(integral(0.3, 0.301, &[]), ErrorKind::Unresolved, "set_breakpoints");
    assert_refused(integral(0.3, 0.5, &[0.3]), ErrorKind::Unresolved, "near x = 5.000000000000e-1");
}

#[test]
fn breakpoints_may_be_off_by_rounding() {
    let (staircase, points) =
        (|x: f64| 1.0 + (100.0 * x).floor() % 7.0, (0..100).map(|k| 0.01 * f64::from(k)).collect::<Vec<_>>());
    let rule = Rule::new(&integrands(1, |_, x| staircase(x)), 0.0, 1.0, &open_with(&points)).unwrap();
    assert_close(&[integrate(&rule, staircase)], &[3.95], 1e-13);
    assert!(rule.report().callback_calls < 6000);
}

#[test]
fn a_function_of_f_may_have_a_kink() {
    for (place, endpoints) in [0.3, 0.5, 0.875].into_iter().flat_map(|place| ALL_ENDPOINTS.map(|ends| (place, ends))) {
        let kinked = enriched(2, |x| ((x - place).abs(), (x - place).signum()));
        let [located, declared] = [&[][..], &[place]].map(|breakpoints| {
            checked(&kinked, 0.0, 1.0, &options(|o| (o.endpoints, o.breakpoints) = (endpoints, breakpoints))).size()
        });
        assert!(located == declared && declared <= 7, "{located} and {declared} nodes");
    }
    for (degree, smoothness) in [(1, 0), (2, 0), (2, 1), (3, 2)] {
        let inner = random_knots(5, &mut seeded(degree as u64));
        let splines = Splines::new(degree, smoothness, &inner);
        let space = basis::from_fn(splines.dim(), |x, f, df| splines.evaluate(x, f, df));
        checked(&space, 0.0, 1.0, &options(|o| o.breakpoints = &inner));
        checked(&space, 0.0, 1.0, &Options::default());
    }
}

#[test]
fn a_function_of_f_may_not_jump_nor_a_kink_have_a_second_derivative() {
    let choices = options(|o| o.breakpoints = &[0.3]);
    let step = enriched(1, |x| (f64::from(x > 0.3), 0.0));
    assert_refused(Operator::new(&step, 0.0, 1.0, &choices), ErrorKind::Unresolved, "split the interval");
    let (kinked, mut with_d2) = (enriched(1, |x| ((x - 0.3).abs(), (x - 0.3).signum())), choices);
    with_d2.second_derivative = true;
    assert_refused(Operator::new(&kinked, 0.0, 1.0, &with_d2), ErrorKind::Unresolved, "not smooth at x = 0.3");
}
