//! Operators that are good to run: their spectral radius, symmetry, and error outside F.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use faer::Mat;
use faer::linalg::solvers::Solve;
use fsbp::basis::{self, Basis, Family};
use fsbp::{Endpoints, ErrorKind, FreePart, MatrixKind, Operator, Options, Rule};

use crate::promises::{assert_promises, checked};
use crate::support::*;

/// D + P^-1 l (l - sign r)^T.
pub fn penalised(operator: &Operator, sign: f64) -> Mat<f64> {
    let (n, d, (left, right)) = (operator.size(), operator.matrix(MatrixKind::D).unwrap(), operator.boundary());
    Mat::from_fn(n, n, |i, j| d[i * n + j] + left[i] / operator.weights()[i] * (left[j] - sign * right[j]))
}

/// From the definition.
pub fn radius(operator: &Operator) -> f64 {
    largest(
        [1.0, -1.0]
            .into_iter()
            .flat_map(|sign| penalised(operator, sign).eigenvalues().unwrap())
            .map(|z| z.re.hypot(z.im)),
    )
}

/// Over that of the operator for polynomials of the same size, on [0, 1].
pub fn relative_radius(operator: &Operator, endpoints: Endpoints) -> f64 {
    radius(operator)
        / radius(&Operator::new(&polynomials(operator.size() - 1), 0.0, 1.0, &with_ends(endpoints)).unwrap())
}

/// Solves u' = slope with an upwind penalty towards u(a) = inflow.
fn solved(operator: &Operator, slope: &[f64], inflow: f64) -> Vec<f64> {
    let side =
        Mat::from_fn(slope.len(), 1, |i, _| slope[i] + inflow * operator.boundary().0[i] / operator.weights()[i]);
    penalised(operator, 0.0).partial_piv_lu().solve(side).col(0).iter().copied().collect()
}

/// The L2 error in solving u' = f over equal elements of [0, 1], with operators on the unit interval.
fn steady_error(operators: &[&Operator], u: impl Fn(f64) -> f64, slope: impl Fn(f64) -> f64) -> f64 {
    let (h, mut inflow, mut total) = (1.0 / operators.len() as f64, u(0.0), 0.0);
    for (e, operator) in operators.iter().enumerate() {
        let place = |x: f64| (e as f64 + x) * h;
        let found = solved(operator, &at_nodes(operator, |x| h * slope(place(x))), inflow);
        let squares: Vec<f64> =
            found.iter().zip(operator.nodes()).map(|(found, &x)| (found - u(place(x))).powi(2)).collect();
        (inflow, total) = (dot(operator.boundary().1, &found), total + h * dot(operator.weights(), &squares));
    }
    total.sqrt()
}

pub fn wave_error(operator: &Operator, k: f64) -> f64 {
    let error = |phase: f64| steady_error(&[operator], |x| (k * x + phase).sin(), |x| k * (k * x + phase).cos());
    error(0.0).hypot(error(std::f64::consts::FRAC_PI_2))
}

fn bumps(degree: usize, centres: &[f64], shape: f64) -> impl Basis + use<> {
    basis::union(polynomials(degree), Family::gaussians(centres, shape).unwrap())
}

#[test]
fn the_reported_radius_is_that_of_the_definition() {
    // The trapezoidal rule's ring has the eigenvalues 0, 2 and 1 +- i.
    assert_close(&[checked(&polynomials(1), 3.0, 4.0, &Options::default()).spectral_radius().unwrap()], &[2.0], 1e-14);
    for (endpoints, size) in ALL_ENDPOINTS.into_iter().zip([None, Some(9), Some(30), Some(230)]) {
        let operator = checked(&layer(3, 10.0), 0.0, 0.7, &options(|o| (o.endpoints, o.size) = (endpoints, size)));
        assert_close(&[operator.spectral_radius().unwrap() / radius(&operator)], &[1.0], 1e-6);
    }
}

#[test]
fn the_manual_s_time_step_is_stable_on_a_longer_ring() {
    for_seeds(60, |seed| {
        let operator = checked(&random_bumps(seed), 0.0, 1.0, &with_ends(ALL_ENDPOINTS[seed as usize % 4]));
        let (n, own, (left, right)) = (operator.size(), penalised(&operator, 0.0), operator.boundary());
        let ring = Mat::from_fn(7 * n, 7 * n, |i, j| match (i / n + 7 - j / n) % 7 {
            0 => own[(i % n, j % n)],
            1 => -left[i % n] / operator.weights()[i % n] * right[j % n],
            _ => 0.0,
        });
        for eigenvalue in ring.eigenvalues().unwrap() {
            let z = eigenvalue * (-2.0 / operator.spectral_radius().unwrap());
            let growth = (((z / 24.0 + 1.0 / 6.0) * z + 0.5) * z + 1.0) * z + 1.0;
            assert!(growth.re.hypot(growth.im) <= 1.0 + 1e-12, "{z}");
        }
    });
}

#[test]
fn a_shrinking_element_is_never_much_stiffer_than_polynomials() {
    for_seeds(600, |seed| {
        let mut random = seeded(seed);
        let (degree, length, endpoints) =
            ((5.0 * random()) as usize, 10f64.powf(-3.0 * random()), ALL_ENDPOINTS[seed as usize % 4]);
        let space = enriched(degree, |x| match seed / 4 % 3 {
            0 => ((length * x).exp(), length * (length * x).exp()),
            1 => ((length * x / 2.0 + 0.5).sin(), length / 2.0 * (length * x / 2.0 + 0.5).cos()),
            _ => (1.0 / (2.0 + length * x), -length / (2.0 + length * x).powi(2)),
        });
        let mut choices = with_ends(endpoints);
        let fewest = checked(&space, 0.0, 1.0, &choices);
        choices.size = Some(fewest.size() + 1 + (4.0 * random()) as usize);
        for operator in [fewest, checked(&space, 0.0, 1.0, &choices)] {
            let ratio = relative_radius(&operator, endpoints);
            assert!(ratio <= 1.5, "{ratio} for degree {degree}, length {length}, {} nodes", operator.size());
        }
    });
}

#[test]
fn a_spare_unknown_buys_no_stiffness() {
    let front = enriched(1, |x| ((13.472 * (x - 0.3413)).tanh(), 13.472 / (13.472 * (x - 0.3413)).cosh().powi(2)));
    let spaces: [&dyn Basis; 4] =
        [&bumps(3, &[0.574], 4.56), &bumps(0, &[0.7682, 0.0065], 5.1954), &bumps(3, &[0.7728, 0.5689], 6.7439), &front];
    let first_radii = spaces.map(|space| {
        // The minimum-norm Q takes the first rule that is found, however stiff.
        let first = Operator::new(space, 0.0, 1.0, &options(|o| o.free_part = FreePart::MinimumNorm)).unwrap();
        let operator = checked(space, 0.0, 1.0, &Options::default());
        assert!(operator.size() <= first.size() && relative_radius(&operator, Endpoints::Lobatto) <= 2.0);
        relative_radius(&first, Endpoints::Lobatto)
    });
    assert!(first_radii.iter().any(|&ratio| ratio > 2.0), "these spaces no longer try the search");
}

/// Polynomials and up to three bumps of one shape.
fn random_bumps(seed: u64) -> impl Basis {
    let mut random = seeded(seed);
    let centres: Vec<f64> = (0..1 + seed % 3).map(|_| random()).collect();
    bumps((5.0 * random()) as usize, &centres, 12f64.powf(random()))
}

#[test]
fn a_stiff_operator_is_one_for_which_no_bound_finds_a_milder() {
    let stiff = AtomicU32::new(0);
    for_seeds(300, |seed| {
        let space = random_bumps(seed);
        let operator = checked(&space, 0.0, 1.0, &Options::default());
        let ratio = relative_radius(&operator, Endpoints::Lobatto);
        if ratio > 2.0 {
            let bounded = |share: f64| {
                options(|o| (o.size, o.max_spectral_radius) = (Some(operator.size()), Some(share * radius(&operator))))
            };
            assert_eq!(
                Operator::new(&space, 0.0, 1.0, &bounded(1.9 / ratio)).unwrap_err().kind(),
                ErrorKind::Infeasible
            );
            // That refusal means something only if the same search finds what is known to exist.
            assert!(radius(&checked(&space, 0.0, 1.0, &bounded(1.02))) <= 1.02 * radius(&operator));
            stiff.fetch_add(1, Relaxed);
        }
    });
    assert!(stiff.into_inner() > 0);
}

#[test]
fn a_bound_on_the_radius_is_kept_or_refused() {
    let kept = AtomicU32::new(0);
    for_seeds(30, |seed| {
        let (space, mut choices) = (random_bumps(seed), with_ends(ALL_ENDPOINTS[seed as usize % 4]));
        let free = checked(&space, 0.0, 1.0, &choices);
        choices.max_spectral_radius = Some(radius(&free) * 1.0001);
        assert_eq!(checked(&space, 0.0, 1.0, &choices).size(), free.size());
        choices.max_spectral_radius = Some(radius(&free) * 0.8);
        match Operator::new(&space, 0.0, 1.0, &choices) {
            Ok(operator) => {
                assert_promises(&operator, &space, (0.0, 1.0), &choices);
                assert!(Some(radius(&operator)) <= choices.max_spectral_radius);
                kept.fetch_add(1, Relaxed);
            }
            Err(refusal) => assert!(remedy_of(&refusal).max_spectral_radius > choices.max_spectral_radius),
        }
    });
    assert!(kept.into_inner() >= 15, "most spaces have a fifth of their radius to spare");
}

#[test]
fn a_bound_takes_the_fewest_nodes_that_keep_it() {
    let spaces: [(&dyn Basis, f64); 3] =
        [(&bumps(1, &[0.9228, 0.0107], 3.987), 50.0), (&bumps(0, &[0.5929], 4.184), 9.0), (&layer(3, 10.0), 100.0)];
    for (space, bound) in spaces {
        let mut choices = options(|o| o.max_spectral_radius = Some(bound));
        let operator = checked(space, 0.0, 1.0, &choices);
        assert!(radius(&operator) <= bound, "{operator:?}");
        for size in space.dim()..operator.size() {
            choices.size = Some(size);
            assert_eq!(Operator::new(space, 0.0, 1.0, &choices).unwrap_err().kind(), ErrorKind::Infeasible);
        }
    }
}

#[test]
fn a_bound_out_of_reach_is_refused_with_one_that_works() {
    let bounded = |bound| options(|o| o.max_spectral_radius = Some(bound));
    let refusal = Operator::new(&layer(2, 60.0), 0.0, 1.0, &bounded(10.0)).unwrap_err();
    let advised = remedy_of(&refusal).max_spectral_radius.unwrap();
    assert!(refusal.kind() == ErrorKind::Infeasible && 10.0 < advised, "{refusal}");
    assert!(radius(&checked(&layer(2, 60.0), 0.0, 1.0, &bounded(advised))) <= advised);
    assert_refused(
        Operator::on_grid(&layer(1, 1.0), &mapped(9, |s| s), &bounded(1.0)),
        ErrorKind::Infeasible,
        "least spectral radius",
    );
    for bad in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        assert_refused(Operator::new(&layer(1, 1.0), 0.0, 1.0, &bounded(bad)), ErrorKind::Argument, "spectral radius");
    }
}

#[track_caller]
pub fn assert_symmetric(operator: &Operator, (a, b): (f64, f64)) {
    let (x, w, q) = (operator.nodes(), operator.weights(), operator.matrix(MatrixKind::Q).unwrap());
    assert!(
        x.iter().zip(x.iter().rev()).all(|(x, y)| (x - a - (b - y)).abs() <= 2.0 * f64::EPSILON * a.abs().max(b.abs()))
    );
    assert!(w.iter().eq(w.iter().rev()) && q.iter().zip(q.iter().rev()).all(|(entry, image)| *entry == -image));
    assert!(operator.boundary().0.iter().eq(operator.boundary().1.iter().rev()) && operator.report().symmetric);
}

#[test]
fn any_space_can_be_made_symmetric() {
    for_seeds(200, |seed| {
        let mut random = seeded(seed);
        let (functions, (a, b)) = (crate::properties::random_functions(&mut random), (0.0, 0.5 + 0.5 * random()));
        let space = indexed(functions.len(), |k, x| functions[k](x));
        let choices = options(|o| (o.endpoints, o.symmetric) = (ALL_ENDPOINTS[seed as usize % 2], true));
        let operator = checked(&space, a, b, &choices);
        assert_symmetric(&operator, (a, b));
    });
}

#[test]
fn symmetry_is_reported_and_its_limits_are_named() {
    let symmetric = options(|o| o.symmetric = true);
    for space in [&polynomials(6) as &dyn Basis, &Family::trigonometric(2, 9.0).unwrap(), &bumps(2, &[0.3, 0.7], 4.0)] {
        let plain = checked(space, 0.0, 1.0, &Options::default());
        assert_symmetric(&plain, (0.0, 1.0));
        assert_eq!(checked(space, 0.0, 1.0, &symmetric).size(), plain.size());
    }
    assert!(!checked(&layer(2, 3.0), 0.0, 1.0, &Options::default()).report().symmetric);
    let root = enriched(1, |x| ((1.0 - x).sqrt(), -0.5 / (1.0 - x).sqrt()));
    assert_symmetric(
        &checked(&root, 0.0, 1.0, &options(|o| (o.endpoints, o.symmetric) = (Endpoints::Gauss, true))),
        (0.0, 1.0),
    );
    assert_symmetric(&Operator::on_grid(&layer(2, 3.0), &mapped(30, |s| 2.0 + s), &symmetric).unwrap(), (2.0, 3.0));
    assert_refused(
        Operator::on_grid(&layer(2, 3.0), &mapped(30, |s| s * s), &symmetric),
        ErrorKind::Argument,
        "not symmetric",
    );
    let radau = options(|o| (o.endpoints, o.symmetric) = (Endpoints::RadauLeft, true));
    assert_refused(Operator::new(&layer(2, 3.0), 0.0, 1.0, &radau), ErrorKind::Argument, "Radau");
}

#[test]
fn a_rule_can_be_made_symmetric() {
    let mut choices = options(|o| o.symmetric = true);
    let rule = Rule::new(&integrands(3, |k, x| (k as f64 * x).exp()), 0.0, 1.0, &choices).unwrap();
    assert!(rule.report().symmetric && rule.weights().iter().eq(rule.weights().iter().rev()));
    assert_close(&[crate::truths::integrate(&rule, |x| (-2.0 * x).exp())], &[-(-2f64).exp_m1() / 2.0], 1e-14);
    let (even, skewed) = (integrands(1, |_, x| x * (1.0 - x)), integrands(1, |_, x| x));
    for space in [&polynomials(9) as &dyn Basis, &indexed(10, power)] {
        choices.weight_function = Some(&even);
        assert!(Rule::new(space, 0.0, 1.0, &choices).unwrap().report().symmetric);
        choices.weight_function = Some(&skewed);
        assert_refused(Rule::new(space, 0.0, 1.0, &choices), ErrorKind::Argument, "not symmetric");
    }
}

#[test]
fn spare_nodes_serve_test_functions() {
    let cases: [(&dyn Basis, usize, f64); 4] = [
        (&polynomials(3), 9, 14.0),
        (&polynomials(1), 6, 8.0),
        (&layer(2, 5.0), 11, 16.0),
        (&polynomials(2), 20, 36.0),
    ];
    for ((space, size, k), endpoints) in cases.into_iter().flat_map(|case| ALL_ENDPOINTS.map(|ends| (case, ends))) {
        let (wave, mut choices) = (Family::trigonometric(1, k).unwrap(), with_ends(endpoints));
        choices.size = Some(size);
        let plain = checked(space, 0.0, 1.0, &choices);
        choices.test_functions = Some(&wave);
        let steered = checked(space, 0.0, 1.0, &choices);
        let gain = wave_error(&plain, k) / wave_error(&steered, k);
        assert!(gain >= 5.0 && relative_radius(&steered, endpoints) <= 2.0, "{gain} on {size} nodes, {endpoints:?}");
    }
}

#[test]
fn a_fault_in_a_test_function_is_named() {
    let broken = integrands(1, |_, x| (x - 0.5).sqrt());
    let choices = options(|o| o.test_functions = Some(&broken));
    assert_refused(Operator::new(&polynomials(2), 0.0, 1.0, &choices), ErrorKind::NotFinite, "test function 1 of 1");
    assert_refused(Rule::new(&polynomials(2), 0.0, 1.0, &choices), ErrorKind::Argument, "operators only");
}

#[test]
fn smooth_weights_converge_and_match_a_band() {
    let smooth = options(|o| o.smooth_weights = true);
    for (space, stretch) in [(&polynomials(3) as &dyn Basis, 0.0), (&layer(1, 1.0), 0.5), (&layer(2, 10.0), -0.3)] {
        let errors = [81, 161, 321].map(|n| {
            let x = mapped(n, |s| s + stretch * s * (1.0 - s));
            let operator = Operator::on_grid(space, &x, &smooth).unwrap();
            assert_promises(&operator, space, (0.0, 1.0), &smooth);
            let banded = Operator::on_grid(space, &x, &options(|o| o.band = Some((3, 8)))).unwrap();
            // The library chooses among its candidates by k = 10.
            for k in [6.0, 10.0, 17.0] {
                assert!(wave_error(&operator, k) <= wave_error(&banded, k), "{n} nodes, stretch {stretch}, k = {k}");
            }
            wave_error(&operator, 17.0)
        });
        assert!(errors.is_sorted_by(|coarse, fine| *fine < coarse / 12.0), "{errors:?}");
    }
    // They exist wherever the default does, and may be combined with what a band may not.
    let (extra, mut choices) = (Family::exponentials(&[-3.0]).unwrap(), smooth);
    assert_eq!(Operator::equispaced(&layer(3, 10.0), 0.0, 1.0, &smooth).unwrap().size(), 18);
    choices.extra_integrands = Some(&extra);
    assert!(wave_error(&Operator::on_grid(&polynomials(3), &mapped(161, |s| s), &choices).unwrap(), 10.0) < 1e-4);
}

/// The problems and errors of Bercik, Patrascu and Zingg (arXiv:2607.08934), for their optimised operators.
#[test]
fn solutions_are_as_good_as_those_of_published_optimised_operators() {
    let k = 5.0 * std::f64::consts::PI;
    let wave = |x: f64| 0.5 * (x - x * x) * (k * x).sin();
    let wave_slope = |x: f64| 0.5 * (1.0 - 2.0 * x) * (k * x).sin() + 0.5 * k * (x - x * x) * (k * x).cos();
    let sized = |endpoints, size| options(|o| (o.endpoints, o.size) = (endpoints, Some(size)));
    let layers = [
        (3, Endpoints::Lobatto, 7, 20.0, 64, 3.41e-11),
        (3, Endpoints::Gauss, 6, 80.0, 32, 4.60e-9),
        (4, Endpoints::Gauss, 7, 80.0, 32, 9.35e-11),
    ];
    for (degree, endpoints, size, rate, elements, published) in layers {
        let operator = checked(&layer(degree, rate / elements as f64), 0.0, 1.0, &sized(endpoints, size));
        let tail = |x: f64| (rate * (x - 1.0)).exp() / -(-rate).exp_m1();
        let error = steady_error(
            &vec![&operator; elements],
            |x| wave(x) + tail(x) - x,
            |x| wave_slope(x) + rate * tail(x) - 1.0,
        );
        assert!(error <= published, "{error:e} against {published:e}");
    }
    let plain = checked(&polynomials(5), 0.0, 1.0, &with_ends(Endpoints::Gauss));
    let root =
        checked(&enriched(4, |x| ((1.0 - x).sqrt(), -0.5 / (1.0 - x).sqrt())), 0.0, 1.0, &sized(Endpoints::Gauss, 7));
    let mesh: Vec<&Operator> = (1..=64).map(|e| if f64::from(e) > 0.9 * 64.0 { &root } else { &plain }).collect();
    let error = steady_error(&mesh, |x| wave(x) + 2.0 * (1.0 - x).sqrt(), |x| wave_slope(x) - 1.0 / (1.0 - x).sqrt());
    assert!(error <= 5.98e-9 && radius(&root) <= 325.0, "{error:e}");
}
