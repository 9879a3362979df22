//! Rules for seeded random peaks, weight functions, knots and tables, against closed forms.

use fsbp::basis::{self, Basis};
use fsbp::{Endpoints, Error, ErrorKind, Options, Rule};

use crate::support::*;
use crate::truths::*;

/// The tolerance, and a little for the rounding of a closed form.
const PROMISED: f64 = 1.1e-13;

fn between(random: &mut impl FnMut() -> f64, lo: f64, hi: f64) -> f64 {
    lo + (hi - lo) * random()
}

fn below(random: &mut impl FnMut() -> f64, count: usize) -> usize {
    (random() * count as f64) as usize
}

fn gaussian_count(dim: usize, endpoints: Endpoints) -> usize {
    (dim + [2, 0, 1, 1][ALL_ENDPOINTS.iter().position(|&ends| ends == endpoints).unwrap()]).div_ceil(2)
}

fn under<'a>(weight: &'a dyn Basis, endpoints: Endpoints) -> Options<'a> {
    options(|o| (o.endpoints, o.weight_function) = (endpoints, Some(weight)))
}

/// The rule. If it is refused with a tolerance that works, the rule at that tolerance.
fn advised(space: &dyn Basis, (a, b): (f64, f64), mut choices: Options) -> Result<Rule, Error> {
    Rule::new(space, a, b, &choices).or_else(|refusal| {
        let Some(tolerance) = refusal.remedy().and_then(|remedy| remedy.tolerance) else { return Err(refusal) };
        assert_eq!(refusal.kind(), ErrorKind::Unresolved);
        choices.tolerance = tolerance;
        Rule::new(space, a, b, &choices)
    })
}

/// The true error is within the tolerance, or within three times what the rule reports.
#[track_caller]
fn assert_honest(rule: &Rule, error: f64) {
    assert!(error.abs() <= PROMISED.max(3.0 * rule.report().error), "{error:e} where {:?}", rule.report());
}

/// One to three bells as (centre, width, height). The narrowest leaves a trace at most 0.1 away.
fn random_bells(random: &mut impl FnMut() -> f64) -> Vec<(f64, f64, f64)> {
    let mut bell =
        |_| (between(random, 0.15, 0.85), 10f64.powf(between(random, -2.8, -2.0)), 10f64.powf(-3.0 * random()));
    let mut bells: Vec<_> = (0..3).map(&mut bell).collect();
    bells.truncate(1 + below(random, 3));
    bells
}

#[test]
fn peaks_in_a_weight_function() {
    for_seeds(60, |seed| {
        let mut random = seeded(seed);
        let (bells, degree, endpoints) =
            (random_bells(&mut random), below(&mut random, 10), ALL_ENDPOINTS[seed as usize % 4]);
        let weight =
            integrands(1, |_, x| bells.iter().map(|&(centre, width, height)| height * bell(centre, width, x)).sum());
        let (built_in, monomials) = (polynomials(degree), indexed(degree + 1, power));
        let is_built_in = random() < 0.5;
        let rule =
            Rule::new(if is_built_in { &built_in } else { &monomials }, 0.0, 1.0, &under(&weight, endpoints)).unwrap();
        assert!(rule.nodes().len() <= gaussian_count(degree + 1, endpoints));
        // The built-in polynomials also have the moments about the first peak, in which monomials cancel.
        for (k, about) in (0..=degree).flat_map(|k| [(k, 0.0), (k, if is_built_in { bells[0].0 } else { 0.0 })]) {
            let moment =
                |k| sum(bells.iter().map(|&(centre, width, height)| height * bell_moment(centre, width, about, k)));
            let magnitude = (moment(k / 2 * 2) * moment(k.div_ceil(2) * 2)).sqrt();
            let error = (integrate(&rule, |x| (x - about).powi(k as i32)) - moment(k)) / magnitude;
            assert!(error.abs() <= if about == 0.0 { PROMISED } else { 1e-11 }, "moment {k} about {about}: {error:e}");
        }
    });
}

#[test]
fn peaks_in_integrands() {
    for_seeds(60, |seed| {
        let mut random = seeded(seed);
        let (bells, monomials, is_summed) = (random_bells(&mut random), below(&mut random, 5), random() < 0.5);
        let holds = |j: usize, k: usize| is_summed || j + monomials == k;
        let peaks = |k: usize| bells.iter().enumerate().filter(move |&(j, _)| holds(j, k)).map(|(_, &bell)| bell);
        let function = |k: usize, x: f64| match k < monomials {
            true => x.powi(k as i32),
            false => peaks(k).map(|(centre, width, height)| height * bell(centre, width, x)).sum(),
        };
        let dim = monomials + if is_summed { 1 } else { bells.len() };
        let rule =
            Rule::new(&integrands(dim, function), 0.0, 1.0, &with_ends(ALL_ENDPOINTS[seed as usize % 4])).unwrap();
        assert!(rule.nodes().len() <= dim + 3, "{dim} functions: {rule:?}");
        for k in 0..dim {
            let mass = sum(peaks(k).map(|(centre, width, height)| height * bell_moment(centre, width, 0.0, 0)));
            let exact = if k < monomials { 1.0 / (k + 1) as f64 } else { mass };
            assert_honest(&rule, integrate(&rule, |x| function(k, x)) / exact - 1.0);
        }
        // A node on the flank of the narrowest bell is rounded by this much.
        assert!(rule.report().error <= 5e-12);
    });
}

#[test]
fn jacobi_weights() {
    for_seeds(60, |seed| {
        let mut random = seeded(seed);
        let mut exponent =
            || if random() < 0.5 { 4f64.powf(between(&mut random, -3.3, 1.0)) - 1.0 } else { 40.0 * random() };
        let (alpha, beta, endpoints) = (exponent(), exponent(), ALL_ENDPOINTS[seed as usize % 4]);
        let degree = 512f64.powf(random()) as usize - 1;
        let weight = integrands(1, |_, x| (1.0 - x).powf(alpha) * x.powf(beta));
        let rule = advised(&polynomials(degree), (0.0, 1.0), under(&weight, endpoints)).unwrap();
        assert_eq!(rule.nodes().len(), gaussian_count(degree + 1, endpoints));
        let error = orthogonality_error(&rule, &jacobi(alpha, beta), degree, |x| 2.0 * x - 1.0);
        assert!(error <= 1e-10, "{alpha}, {beta}, degree {degree}: {error:e}");

        // B(alpha + 1, beta + 1), by its recurrence from small arguments, where the gamma function keeps its digits.
        let (mut p, mut q, mut total) = (alpha + 1.0, beta + 1.0, 1.0);
        while p.max(q) > 2.0 {
            (p, q) = (p.max(q) - 1.0, p.min(q));
            total *= p / (p + q);
        }
        total *= libm::tgamma(p) * libm::tgamma(q) / libm::tgamma(p + q);
        assert_honest(&rule, integrate(&rule, |_| 1.0) / total - 1.0);
    });
}

#[test]
fn singular_weights_with_a_callback_are_honest() {
    for_seeds(40, |seed| {
        let mut random = seeded(seed);
        let (alpha, dim, place) =
            (10f64.powf(-2.0 * random()) - 1.0, 1 + below(&mut random, 16), [0.0, 1.0, random()][seed as usize % 3]);
        let weight = integrands(1, |_, x| (x - place).abs().powf(alpha));
        let function = |k: usize, x: f64| (x - place).powi(k as i32) + 1.0;
        let breakpoints = [place];
        let mut choices = under(&weight, Endpoints::Gauss);
        choices.breakpoints = &breakpoints;
        let rule = advised(&integrands(dim, function), (0.0, 1.0), choices).unwrap();
        assert_eq!(rule.nodes().len(), dim.div_ceil(2));
        let side = |length: f64, k: usize| length.powf(k as f64 + alpha + 1.0) / (k as f64 + alpha + 1.0);
        let moment = |k: usize| side(1.0 - place, k) + side(place, k) * (-1f64).powi(k as i32);
        (0..dim)
            .for_each(|k| assert_honest(&rule, integrate(&rule, |x| function(k, x)) / (moment(k) + moment(0)) - 1.0));
    });
}

/// Rising knots inside (0, 1): even, graded, or with cells that differ up to 20 times.
pub fn random_knots(cells: usize, random: &mut impl FnMut() -> f64) -> Vec<f64> {
    let (kind, mut reached) = (below(random, 3), 0.0);
    let mut advance = |_| {
        reached += if kind == 2 { 20f64.powf(random()) } else { 1.0 };
        reached
    };
    let sums: Vec<f64> = (0..cells).map(&mut advance).collect();
    sums[..cells - 1].iter().map(|sum| (sum / reached).powi(if kind == 1 { 2 } else { 1 })).collect()
}

#[test]
fn spline_spaces() {
    for_seeds(60, |seed| {
        let mut random = seeded(seed);
        let (degree, cells) = (1 + below(&mut random, 6), 2 + below(&mut random, 16));
        let (smoothness, inner) = (below(&mut random, degree) as isize, random_knots(cells, &mut random));
        let splines = Splines::new(degree, smoothness, &inner);
        let mut choices = with_ends(ALL_ENDPOINTS[seed as usize % 4]);
        choices.breakpoints = if random() < 0.5 { &inner } else { &[] };
        let case = format!(
            "degree {degree}, C{smoothness}, {cells} cells, {} declared, {:?}",
            choices.breakpoints.len(),
            choices.endpoints
        );
        let rule = assert_integrates_splines(&splines, &choices, &case);
        assert_eq!(rule.nodes().len(), gaussian_count(splines.dim(), choices.endpoints), "{case}");
    });
}

#[track_caller]
pub fn assert_integrates_splines(splines: &Splines, choices: &Options, case: &str) -> Rule {
    let space = basis::from_fn(splines.dim(), |x, f, df| splines.evaluate(x, f, df));
    let rule = Rule::new(&space, 0.0, 1.0, choices).unwrap_or_else(|refusal| panic!("{case}: {refusal}"));
    for (j, [values, _]) in crate::promises::tabulate(&space, rule.nodes(), (0.0, 1.0)).iter().enumerate() {
        assert_honest(&rule, dot(rule.weights(), values) / splines.integral(j) - 1.0);
    }
    assert!(rule.report().error <= 1e-11, "{case}: {:?}", rule.report());
    rule
}

pub fn random_table(cells: usize, is_linear: bool, random: &mut impl FnMut() -> f64) -> Table {
    let (knots, roughness) =
        ([vec![0.0], random_knots(cells, random), vec![1.0]].concat(), 10f64.powf(-2.0 * random()));
    let values = knots.iter().map(|x| 1.1 + (9.0 * x).sin() + roughness * random()).collect();
    Table { knots, values, is_linear }
}

#[test]
fn tables() {
    for_seeds(40, |seed| {
        let mut random = seeded(seed);
        let (cells, dim, is_declared) =
            (300f64.powf(random()) as usize + 1, 1 + below(&mut random, 12), random() < 0.5);
        let table = random_table(cells, !is_declared || random() < 0.5, &mut random);
        let weight = integrands(1, |_, x| table.at(x));
        let mut choices = under(&weight, ALL_ENDPOINTS[seed as usize % 4]);
        choices.breakpoints = if is_declared { &table.knots } else { &[] };
        let (built_in, monomials) = (polynomials(dim - 1), indexed(dim, power));
        let rule = Rule::new(if random() < 0.5 { &built_in } else { &monomials }, 0.0, 1.0, &choices).unwrap();
        assert_eq!(rule.nodes().len(), gaussian_count(dim, choices.endpoints));
        for k in 0..dim {
            let error = integrate(&rule, |x| power(k, x).0) / table.moment(k) - 1.0;
            assert!(error.abs() <= PROMISED, "x^{k}: {error:e}");
        }
    });
}
