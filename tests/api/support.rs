//! Spaces, options and assertions that the tests share.

use std::fmt::Debug;

use fsbp::basis::{self, Basis, Family};
use fsbp::{Endpoints, Error, ErrorKind, MatrixKind, Operator, Options, Rule};

pub const ALL_ENDPOINTS: [Endpoints; 4] =
    [Endpoints::Lobatto, Endpoints::Gauss, Endpoints::RadauLeft, Endpoints::RadauRight];

/// A basis whose function k has the value and slope `function(k, x)`.
pub fn indexed(dim: usize, function: impl Fn(usize, f64) -> (f64, f64)) -> impl Basis {
    basis::from_fn(dim, move |x, f, df| (0..dim).for_each(|k| (f[k], df[k]) = function(k, x)))
}

/// x^k and its slope.
pub fn power(k: usize, x: f64) -> (f64, f64) {
    (x.powi(k as i32), k as f64 * x.powi(k.saturating_sub(1) as i32))
}

/// Monomials up to `degree`, then one more function.
pub fn enriched(degree: usize, function: impl Fn(f64) -> (f64, f64)) -> impl Basis {
    indexed(degree + 2, move |k, x| if k <= degree { power(k, x) } else { function(x) })
}

pub fn with_ends(endpoints: Endpoints) -> Options<'static> {
    options(|options| options.endpoints = endpoints)
}

pub fn at_nodes(operator: &Operator, function: impl Fn(f64) -> f64) -> Vec<f64> {
    operator.nodes().iter().copied().map(function).collect()
}

pub fn dot(x: &[f64], y: &[f64]) -> f64 {
    x.iter().zip(y).map(|(x, y)| x * y).sum()
}

/// The polynomial that is 1 at node j and 0 at the others.
pub fn lagrange(nodes: &[f64], j: usize, x: f64) -> f64 {
    (0..nodes.len()).filter(|&k| k != j).map(|k| (x - nodes[k]) / (nodes[j] - nodes[k])).product()
}

pub fn polynomials(degree: usize) -> Family {
    Family::polynomials(degree).unwrap()
}

pub fn layer(degree: usize, rate: f64) -> impl Basis {
    basis::union(polynomials(degree), Family::exponentials(&[rate]).unwrap())
}

pub fn mapped(n: usize, map: impl Fn(f64) -> f64) -> Vec<f64> {
    (0..n).map(|i| map(i as f64 / (n - 1) as f64)).collect()
}

pub fn options<'a>(change: impl FnOnce(&mut Options<'a>)) -> Options<'a> {
    let mut options = Options::default();
    change(&mut options);
    options
}

/// A seeded stream of numbers in [0, 1).
pub fn uniform(mut state: u64) -> impl FnMut() -> f64 {
    move || {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (state >> 11) as f64 / (1u64 << 53) as f64
    }
}

#[track_caller]
pub fn assert_close(found: &[f64], expected: &[f64], within: f64) {
    let agree = found.len() >= expected.len() && found.iter().zip(expected).all(|(x, y)| (x - y).abs() <= within);
    assert!(agree, "{found:?} does not start with {expected:?}");
}

#[track_caller]
pub fn assert_refused(result: Result<impl Debug, Error>, kind: ErrorKind, words: &str) {
    let error = result.unwrap_err();
    assert!(error.kind() == kind && error.to_string().contains(words), "{error:?}");
}

pub fn apply(operator: &Operator, kind: MatrixKind, values: &[f64]) -> Vec<f64> {
    let mut result = vec![0.0; values.len()];
    operator.nonzeros(kind).unwrap().into_iter().for_each(|(i, j, entry)| result[i] += entry * values[j]);
    result
}

pub fn largest(values: impl Iterator<Item = f64>) -> f64 {
    values.map(f64::abs).max_by(f64::total_cmp).unwrap()
}

/// Runs `case` for each seed, and names all that fail. `FSBP_SEEDS=first..end` chooses other seeds.
pub fn for_seeds(usual: u64, case: impl Fn(u64) + std::panic::RefUnwindSafe) {
    let chosen = std::env::var("FSBP_SEEDS").unwrap_or(format!("0..{usual}"));
    let (first, end) = chosen.split_once("..").unwrap();
    let seeds = first.parse().unwrap()..end.parse().unwrap();
    let failed: Vec<u64> = seeds.filter(|&seed| std::panic::catch_unwind(|| case(seed)).is_err()).collect();
    assert!(failed.is_empty(), "seeds {failed:?} fail");
}

pub fn seeded(seed: u64) -> impl FnMut() -> f64 {
    uniform(seed.wrapping_mul(0x9E37_79B9_7F4A_7C15))
}

/// A basis of values only, whose function k is `function(k, x)`.
pub fn integrands(dim: usize, function: impl Fn(usize, f64) -> f64) -> impl Basis {
    basis::from_values(dim, move |x, f| f.iter_mut().enumerate().for_each(|(k, value)| *value = function(k, x)))
}

/// The remedy that a refusal must have.
#[track_caller]
pub fn remedy_of(error: &Error) -> fsbp::Remedy {
    error.remedy().unwrap_or_else(|| panic!("no remedy in: {error}"))
}

pub fn weighted(
    space: &dyn Basis,
    (a, b): (f64, f64),
    weight: impl Fn(f64) -> f64,
    choices: Options,
) -> Result<Rule, Error> {
    let weight = integrands(1, |_, x| weight(x));
    let mut choices: Options = choices;
    choices.weight_function = Some(&weight);
    Rule::new(space, a, b, &choices)
}
