//! Properties that hold for seeded random spaces.

use fsbp::{Endpoints, MatrixKind, Method, Operator, Options, Rule, basis};

use crate::promises::{assert_promises, checked};
use crate::support::*;

type Function = Box<dyn Fn(f64) -> (f64, f64)>;

const FAMILIES: usize = 10;

/// A function on [0, 1] from one of the families.
fn random_function(family: usize, random: &mut impl FnMut() -> f64) -> Function {
    let (centre, rate) = (0.05 + 0.9 * random(), 30f64.powf(random()));
    let (near, exponent) = (10f64.powf(-3.0 * random()), 1.1 + 3.0 * random());
    let pair = move |x: f64| rate * (x - centre);
    match family {
        0 => Box::new(move |x| ((-x / near).exp(), -(-x / near).exp() / near)),
        1 => Box::new(move |x| (pair(x).sin(), rate * pair(x).cos())),
        2 => Box::new(move |x| (pair(x).atan(), rate / (1.0 + pair(x).powi(2)))),
        3 => Box::new(move |x| (pair(x).hypot(1.0), rate * pair(x) / pair(x).hypot(1.0))),
        4 => Box::new(move |x| (1.0 / pair(x).cosh(), -rate * pair(x).tanh() / pair(x).cosh())),
        5 => Box::new(move |x| (1.0 / (x + near), -1.0 / (x + near).powi(2))),
        6 => Box::new(move |x| ((x + near).ln(), 1.0 / (x + near))),
        7 => Box::new(move |x| (x.powf(exponent), exponent * x.powf(exponent - 1.0))),
        8 => Box::new(move |x| ((x - centre).max(0.0).powi(2), 2.0 * (x - centre).max(0.0))),
        _ => Box::new(move |x| ((rate * x * x).cos(), -2.0 * rate * x * (rate * x * x).sin())),
    }
}

/// Monomials and one to three functions of any families.
pub fn random_functions(random: &mut impl FnMut() -> f64) -> Vec<Function> {
    let (monomials, others) = ((5.0 * random()) as usize, 1 + (3.0 * random()) as usize);
    let mut functions: Vec<Function> = (0..monomials).map(|k| Box::new(move |x| power(k, x)) as Function).collect();
    functions.extend((0..others).map(|_| random_function((FAMILIES as f64 * random()) as usize, random)));
    functions
}

#[test]
fn random_spaces_keep_every_promise() {
    for_seeds(400, check_random_space);
}

#[test]
fn spaces_that_are_hard_to_make_exact_keep_every_promise() {
    [1160, 1167, 1237, 2792, 4119, 4410, 6834, 8115, 10250, 12321, 12954, 16907]
        .into_iter()
        .for_each(check_random_space);
}

#[test]
fn a_required_constant_is_not_cut_from_g() {
    // The constant lies so near G that the rank alone would leave it out.
    let space = indexed(5, |k, x| match k {
        3 => (x.powf(1.828), 1.828 * x.powf(0.828)),
        4 => ((3.825 * (x - 0.5466)).sin(), 3.825 * (3.825 * (x - 0.5466)).cos()),
        _ => power(k, x),
    });
    let mut choices = options(|o| (o.endpoints, o.tolerance) = (Endpoints::RadauRight, 1.12e-5));
    let miss = |choices: &Options| (checked(&space, 0.0, 1.0, choices).weights().iter().sum::<f64>() - 1.0).abs();
    assert!(miss(&choices) > choices.tolerance, "this space no longer tries the requirement");
    choices.require_constants = true;
    assert!(miss(&choices) <= choices.tolerance);
}

fn check_random_space(seed: u64) {
    let mut random = seeded(seed);
    let functions = random_functions(&mut random);
    let mut choices = with_ends(ALL_ENDPOINTS[seed as usize % 4]);
    choices.require_constants = random() < 0.2;
    choices.tolerance = if random() < 0.7 { 1e-13 } else { 10f64.powf(-4.0 - 8.0 * random()) };
    let space = indexed(functions.len(), |k, x| functions[k](x));
    let fewest = checked(&space, 0.0, 1.0, &choices);
    assert!(fewest.size() >= fewest.report().node_bound);

    choices.size = Some(fewest.size() + 3 + (8.0 * random()) as usize);
    assert_eq!(Some(checked(&space, 0.0, 1.0, &choices).size()), choices.size);
}

#[test]
fn no_size_below_the_fewest_can_be_built_and_the_advice_is_true() {
    for_seeds(200, |seed| {
        let functions = random_functions(&mut seeded(seed));
        let space = indexed(functions.len(), |k, x| functions[k](x));
        let mut choices = with_ends(ALL_ENDPOINTS[seed as usize % 4]);
        let fewest = Operator::new(&space, 0.0, 1.0, &choices).unwrap();
        for size in functions.len()..fewest.size() {
            choices.size = Some(size);
            let advice = format!("; {} nodes work", fewest.size());
            assert_refused(Operator::new(&space, 0.0, 1.0, &choices), fsbp::ErrorKind::Infeasible, &advice);
        }
        choices.size = Some(fewest.size());
        assert_eq!(Operator::new(&space, 0.0, 1.0, &choices).unwrap().nodes(), fewest.nodes());
    });
}

#[test]
fn the_operator_depends_on_the_span_alone() {
    for_seeds(200, |seed| {
        let mut random = seeded(seed);
        // Well-conditioned bases whose G is a Tchebyshev system, so that the rule is unique.
        let (degree, rate) = (1 + (2.0 * random()) as usize, (8.0 + 20.0 * random()).copysign(random() - 0.5));
        let dim = degree + 2;
        let function = |k: usize, s: f64| {
            let layer = (rate * (s - f64::from(rate > 0.0))).exp();
            if k <= degree { power(k, s) } else { (layer, rate * layer) }
        };
        let choices = with_ends(ALL_ENDPOINTS[seed as usize % 4]);
        let plain = checked(&indexed(dim, function), 0.0, 1.0, &choices);

        let (shift, turn) = (4.0 * random() - 2.0, (dim as f64 * random()) as usize);
        let mixture: Vec<f64> = (0..dim * dim).map(|_| 0.4 * (random() - 0.5)).collect();
        let sizes: Vec<f64> = (0..dim).map(|_| 10f64.powf(200.0 * random() - 100.0)).collect();
        let disguised = indexed(dim, |k, x| {
            let terms =
                (0..dim).map(|j| (mixture[k * dim + j] + f64::from(j == (k + turn) % dim), function(j, x - shift)));
            terms
                .fold((0.0, 0.0), |sum, (share, (f, df))| (sum.0 + sizes[k] * share * f, sum.1 + sizes[k] * share * df))
        });
        let other = checked(&disguised, shift, shift + 1.0, &choices);

        assert_eq!(other.size(), plain.size());
        assert_close(&at_nodes(&other, |x| x - shift), plain.nodes(), 1e-9);
        assert_close(other.weights(), plain.weights(), 1e-9);
        assert_close(&other.matrix(MatrixKind::Q).unwrap(), &plain.matrix(MatrixKind::Q).unwrap(), 1e-8);
    });
}

#[test]
fn random_spaces_on_fine_given_grids_keep_every_promise() {
    for_seeds(40, |seed| {
        let mut random = seeded(seed);
        let (function, degree) = (random_function(1 + seed as usize % 4, &mut random), (3.0 * random()) as usize);
        let x = mapped(120 + (60.0 * random()) as usize, |s| (std::f64::consts::FRAC_PI_2 * s).sin().powi(2));
        let space = enriched(degree, function);
        let loose = options(|o| o.tolerance = 10f64.powf(-4.0 - 8.0 * random()));
        for choices in [Options::default(), loose] {
            assert_promises(&Operator::on_grid(&space, &x, &choices).unwrap(), &space, (0.0, 1.0), &choices);
        }
    });
}

#[test]
fn the_ladder_reaches_the_direct_rule_on_random_tchebyshev_systems() {
    for_seeds(200, |seed| {
        let mut random = seeded(seed);
        // In a thinner layer an interlacing node can start where the exponential is lost in rounding.
        let (degree, rate) = ((4.0 * random()) as usize, (8.0 + 16.0 * random()).copysign(random() - 0.5));
        let space = layer(degree, rate);
        let mut choices = with_ends(ALL_ENDPOINTS[seed as usize % 4]);
        choices.require_constants = true;
        let direct = checked(&space, 0.0, 1.0, &choices);
        choices.method = Method::Ladder;
        let ladder = checked(&space, 0.0, 1.0, &choices);
        assert_eq!(ladder.size(), direct.size(), "degree {degree}, rate {rate}");
        // The ladder keeps the paper's nodes even where they are stiff.
        if crate::stiffness::relative_radius(&ladder, choices.endpoints) <= 1.5 {
            assert_close(ladder.nodes(), direct.nodes(), 1e-7);
        }
    });
}

#[test]
fn random_powers_and_exponentials_are_integrated_to_their_moments() {
    for_seeds(200, |seed| {
        let mut random = seeded(seed);
        let (dim, endpoints) = (1 + (12.0 * random()) as usize, ALL_ENDPOINTS[seed as usize % 4]);
        let is_open_at_0 = matches!(endpoints, Endpoints::Gauss | Endpoints::RadauRight);
        let (is_power, least) = (random() < 0.5, if is_open_at_0 { -0.7 } else { 0.5 });
        let draw = |_| if is_power { least + 6.0 * random() } else { 100.0 * random() - 50.0 };
        let parameters: Vec<f64> = (0..dim).map(draw).collect();
        let function = |p: f64, x: f64| if is_power { x.powf(p) } else { (p * x).exp() };
        let space =
            basis::from_values(dim, |x, f| f.iter_mut().zip(&parameters).for_each(|(f, &p)| *f = function(p, x)));

        let rule = Rule::new(&space, 0.0, 1.0, &with_ends(endpoints)).unwrap();
        assert!(rule.nodes().len() <= dim / 2 + 2 && rule.weights().iter().all(|&weight| weight > 0.0), "{rule:?}");
        for &p in &parameters {
            let moment = if is_power { 1.0 / (p + 1.0) } else { p.exp_m1() / p };
            let values: Vec<f64> = rule.nodes().iter().map(|&x| function(p, x)).collect();
            let error = dot(rule.weights(), &values) / moment - 1.0;
            assert!(error.abs() <= 1e-13, "{p} of {parameters:?}: {error:e}");
        }
    });
}

#[test]
fn random_jacobi_weights_give_their_moments() {
    for_seeds(60, |seed| {
        let mut random = seeded(seed);
        let (degree, alpha, beta) = ((14.0 * random()) as usize, 3.0 * random() - 0.8, 3.0 * random() - 0.8);
        let weight = basis::from_values(1, |x, f| f[0] = x.powf(alpha) * (1.0 - x).powf(beta));
        let mut choices = with_ends(ALL_ENDPOINTS[seed as usize % 4]);
        choices.weight_function = Some(&weight);
        let rule = Rule::new(&polynomials(degree), 0.0, 1.0, &choices).unwrap();
        assert!(rule.nodes().len() <= (degree + 4) / 2);

        let total = libm::tgamma(alpha + 1.0) * libm::tgamma(beta + 1.0) / libm::tgamma(alpha + beta + 2.0);
        let mut moment = total;
        for k in 0..=degree {
            let values: Vec<f64> = rule.nodes().iter().map(|&x| power(k, x).0).collect();
            let error = (dot(rule.weights(), &values) - moment) / total;
            assert!(error.abs() <= 1e-13, "x^{k} for {alpha}, {beta}: {error:e}");
            moment *= (alpha + k as f64 + 1.0) / (alpha + beta + k as f64 + 2.0);
        }
    });
}

#[test]
fn interpolation_is_exact_on_random_spaces() {
    for_seeds(200, |seed| {
        let mut random = seeded(seed);
        let functions = random_functions(&mut random);
        let space = indexed(functions.len(), |k, x| functions[k](x));
        let operator = checked(&space, 0.0, 1.0, &with_ends(ALL_ENDPOINTS[seed as usize % 4]));
        let (points, n) = (mapped(50, |s| s * s), operator.size());
        let matrix = operator.interpolation(&points).unwrap();
        for function in &functions {
            let (given, size) =
                (at_nodes(&operator, |x| function(x).0), largest(points.iter().map(|&x| function(x).0)));
            let miss = largest(matrix.chunks(n).zip(&points).map(|(row, &x)| dot(row, &given) - function(x).0));
            assert!(miss <= 1e-13 * (n * n) as f64 * size, "{:e}", miss / size);
        }
    });
}

#[test]
fn values_alone_give_a_derivative_to_the_stated_accuracy() {
    for_seeds(200, |seed| {
        let mut random = seeded(seed);
        let (degree, function) = ((4.0 * random()) as usize, random_function(seed as usize % 7, &mut random));
        let values = basis::from_values(degree + 2, |x, f| {
            (0..=degree).for_each(|k| f[k] = power(k, x).0);
            f[degree + 1] = function(x).0;
        });
        let mut choices = with_ends(ALL_ENDPOINTS[seed as usize % 4]);
        let operator = Operator::new(&values, 0.0, 1.0, &choices).unwrap();
        // It is an estimate, so it may be a few times too low.
        choices.tolerance += 4.0 * operator.report().derivative_error;
        assert_promises(&operator, &enriched(degree, &function), (0.0, 1.0), &choices);
    });
}

#[test]
fn d2_is_exact_on_random_fronts() {
    for_seeds(100, |seed| {
        let mut random = seeded(seed);
        let (degree, centre, rate) = ((4.0 * random()) as usize, random(), 50f64.powf(random()));
        let front = |x: f64| (rate * (x - centre)).tanh();
        let slope = |x: f64| rate / (rate * (x - centre)).cosh().powi(2);
        let mut choices = with_ends(ALL_ENDPOINTS[seed as usize % 4]);
        choices.second_derivative = true;
        let operator = checked(&enriched(degree, |x| (front(x), slope(x))), 0.0, 1.0, &choices);

        let curvatures = at_nodes(&operator, |x| -2.0 * rate * front(x) * slope(x));
        let scale = (operator.size().pow(2) as f64).max(rate).powi(2);
        let allowed = (choices.tolerance + 4.0 * operator.report().derivative_error) * scale;
        assert_close(&apply(&operator, MatrixKind::D2, &at_nodes(&operator, front)), &curvatures, allowed);
    });
}
