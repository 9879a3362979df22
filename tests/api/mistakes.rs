//! A fault in the caller's functions is named, with the function and the place.

use std::cell::Cell;

use fsbp::basis::{self, Basis, Family};
use fsbp::{Error, ErrorKind, Operator, Options};

use crate::promises::{checked, tabulate};
use crate::support::*;

/// The refusal of {1, x, function} on [0, 1], which must be of this kind and name the third function.
#[track_caller]
fn refusal(kind: ErrorKind, function: impl Fn(f64) -> (f64, f64)) -> Error {
    let result = Operator::new(&enriched(1, function), 0.0, 1.0, &Options::default());
    let error = result.unwrap_err();
    assert!(error.kind() == kind && error.to_string().contains("3 of 3"), "{error:?}");
    error
}

#[test]
fn a_slightly_wrong_derivative() {
    for (rate, slip) in [(1.0, 1e-6), (-30.0, -1e-6), (0.01, 1e-6), (1.0, 1e-9)] {
        refusal(ErrorKind::Derivative, |x| ((rate * x).exp(), rate * (rate * x).exp() * (1.0 + slip)));
    }
    refusal(ErrorKind::Derivative, |x| (x.sin(), x.cos() + 1e-6));
}

#[test]
fn a_derivative_that_is_wrong_in_one_place() {
    let error = refusal(ErrorKind::Derivative, |x| (x.exp(), x.exp() + 1e-3 * (-(30.0 * (x - 0.7)).powi(2)).exp()));
    assert!((67..73).any(|digits| error.to_string().contains(&format!("x = 0.{digits}"))), "{error}");
}

#[test]
fn values_that_are_not_numbers() {
    let error = refusal(ErrorKind::NotFinite, |x| ((0.6 - x).sqrt(), 1.0));
    let names = |place: &str| error.to_string().contains(&format!("is NaN at x = {place}"));
    assert!(["0.6", "0.7", "0.8", "0.9", "1.0"].into_iter().any(names) && !names("0.6;"), "{error}");
    let error = refusal(ErrorKind::NotFinite, |x| (x.sqrt(), 0.5 / x.sqrt()));
    assert!(error.to_string().contains("is inf at x = 0.0;"), "{error}");
}

#[test]
fn an_entry_that_was_never_written() {
    let space = basis::from_fn(2, |x, f, df| (f[0], f[1], df[1]) = (1.0, x, 1.0));
    assert_refused(Operator::new(&space, 0.0, 1.0, &Options::default()), ErrorKind::NotFinite, "(df[0] in C) unset");
}

#[test]
fn a_jump_of_any_size() {
    for (place, step) in [(0.3, 1.0), (0.5, 1e-3), (0.9137, 1e-8)] {
        let error = refusal(ErrorKind::Unresolved, |x| (x.exp() + if x > place { step } else { 0.0 }, x.exp()));
        // The first nine digits, of a place just below the jump or just above it.
        let words = |x: f64| format!("jump or a singularity near x = {:.10}", format!("{x:.12e}"));
        assert!([place - 1e-10, place + 1e-10].iter().any(|&x| error.to_string().contains(&words(x))), "{error}");
    }
}

#[test]
fn a_routine_of_few_digits_works_at_the_tolerance_that_is_advised() {
    let single = |value: f64| f64::from(value as f32);
    let digits = |count: usize| move |value: f64| format!("{value:.*e}", count - 1).parse::<f64>().unwrap();
    let roundings: [(&dyn Fn(f64) -> f64, f64); 3] = [(&single, 1e-5), (&digits(8), 1e-5), (&digits(11), 1e-8)];
    let bessel = Family::bessel(5, 1.0).unwrap();
    for (rounded, loosest) in roundings {
        let noisy = basis::from_fn(bessel.dim(), |x, f, df| {
            for (k, [value, slope]) in tabulate(&bessel, &[x], (0.0, 12.0)).iter().enumerate() {
                (f[k], df[k]) = (rounded(value[0]), rounded(slope[0]));
            }
        });
        let error = Operator::new(&noisy, 0.0, 12.0, &Options::default()).unwrap_err();
        let tolerance = remedy_of(&error).tolerance.unwrap();
        assert!(error.kind() == ErrorKind::Unresolved && tolerance <= loosest, "{error}");
        checked(&noisy, 0.0, 12.0, &options(|o| o.tolerance = tolerance));
    }
}

#[test]
fn an_endless_oscillation_is_refused_after_a_bounded_number_of_calls() {
    for rate in [1e-3, 1e9] {
        let wave = |x: f64| ((rate / (x + 1e-30)).sin(), -rate / (x + 1e-30).powi(2) * (rate / (x + 1e-30)).cos());
        let calls = Cell::new(0);
        refusal(ErrorKind::Limit, |x| {
            calls.set(calls.get() + 1);
            wave(x)
        });
        assert!(calls.get() < 50_000, "{}", calls.get());
    }
}

#[test]
fn the_largest_basis_gets_as_many_calls_as_the_manual_says() {
    let calls = Cell::new(0);
    let waves = basis::from_fn(128, |x, f, df| {
        calls.set(calls.get() + 1);
        f.fill((1e9 * x).sin());
        df.fill(1e9 * (1e9 * x).cos());
    });
    assert_refused(Operator::new(&waves, 0.0, 1.0, &Options::default()), ErrorKind::Limit, "still unresolved");
    assert!((40_000..50_000).contains(&calls.get()), "{}", calls.get());
}

#[test]
fn too_many_functions_are_refused_before_any_call() {
    let never_called = basis::from_fn(129, |_, _, _| unreachable!());
    assert_refused(Operator::new(&never_called, 0.0, 1.0, &Options::default()), ErrorKind::Limit, "128");
}
