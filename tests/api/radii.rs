//! The reported spectral radius of large operators, and bounds on it, against all the eigenvalues.

use std::f64::consts::TAU;

use fsbp::{ErrorKind, MatrixKind, Operator, Options};

use crate::bands::band;
use crate::support::*;

/// From the definition, for an operator with a node at each end.
fn true_radius(operator: &Operator) -> f64 {
    let (n, w, q) = (operator.size(), operator.weights(), operator.matrix(MatrixKind::Q).unwrap());
    largest([1.0, -1.0].into_iter().flat_map(|sign| {
        let penalty = |j: usize| f64::from(j == 0) - sign * f64::from(j == n - 1);
        let entry = |i: usize, j: usize| (q[i * n + j] + f64::from(i == 0) * penalty(j)) / (w[i] * w[j]).sqrt();
        faer::Mat::from_fn(n, n, entry).eigenvalues().unwrap().into_iter().map(|value| value.re.hypot(value.im))
    }))
}

/// Cells of length 1, shortened by the share `depth` over about `width` cells at `place`.
fn dented(n: usize, place: usize, (depth, width): (f64, f64)) -> Vec<f64> {
    let cell = |i: usize| 1.0 - depth * (-(i.abs_diff(place) as f64 / width).powi(2)).exp();
    (0..n).scan(0.0, |x, i| Some(std::mem::replace(x, *x + cell(i)))).collect()
}

#[test]
fn a_large_dense_operator_has_its_radius_to_rounding_and_keeps_a_bound() {
    for (n, stretch) in [(201, 0.0), (300, 0.1)] {
        let x = mapped(n, |s| s + stretch * (TAU * s).sin());
        let build = |bound| Operator::on_grid(&polynomials(3), &x, &options(|o| o.max_spectral_radius = bound));
        let operator = Operator::on_grid(&polynomials(3), &x, &Options::default()).unwrap();
        let radius = true_radius(&operator);
        assert!((operator.spectral_radius().unwrap() / radius - 1.0).abs() < 1e-11);
        assert_eq!(build(Some(radius * (1.0 + 1e-9))).unwrap().weights(), operator.weights());
        assert_refused(build(Some(radius * (1.0 - 1e-9))), ErrorKind::Infeasible, "least spectral radius");
    }
}

#[test]
fn a_long_band_has_its_radius_to_one_percent_wherever_the_fastest_mode_lives() {
    for_seeds(12, |seed| {
        let mut random = seeded(seed);
        let (n, half_width) = (201 + (100.0 * random()) as usize, 2 + (4.0 * random()) as usize);
        let x = dented(n, (130.0 * random()) as usize, (0.4 * random(), 4.0 + 40.0 * random()));
        let operator = Operator::on_grid(&polynomials(half_width - 1), &x, &band(half_width, 2 * half_width)).unwrap();
        let share = operator.spectral_radius().unwrap() / true_radius(&operator);
        assert!((share - 1.0).abs() < 0.005, "{share}");
    });
}

#[test]
fn a_mode_on_a_few_cells_of_a_long_grid_is_seen_and_bounded() {
    // The mode decays within a few dozen cells, so a short grid has the same eigenvalue.
    let [short, long] = [200, 200_000].map(|n| dented(n, n / 2, (0.05, 4.0)));
    let radius = true_radius(&Operator::on_grid(&polynomials(2), &short, &band(2, 4)).unwrap());
    let reported = Operator::on_grid(&polynomials(2), &long, &band(2, 4)).unwrap().spectral_radius().unwrap();
    assert!((reported / radius - 1.0).abs() < 1e-3, "{reported} for {radius}");

    let mut choices = band(2, 4);
    choices.max_spectral_radius = Some(0.999 * radius);
    assert_refused(
        Operator::on_grid(&polynomials(2), &long[90_000..110_000], &choices),
        ErrorKind::Infeasible,
        "least",
    );
}

/// The largest eigenvalue of P^(-1/2) M P^(-1/2), by faer.
fn m_radius_by_definition(operator: &Operator) -> f64 {
    let (n, m, w) = (operator.size(), operator.matrix(MatrixKind::M).unwrap(), operator.weights());
    let scaled = faer::Mat::from_fn(n, n, |i, j| m[i * n + j] / (w[i] * w[j]).sqrt());
    largest(scaled.self_adjoint_eigenvalues(faer::Side::Lower).unwrap().into_iter())
}

#[test]
fn the_radius_of_m_is_that_of_the_definition() {
    for_seeds(24, |seed| {
        let (mut random, space) = (seeded(seed), layer(1, -3.0));
        let (n, stretch, length) = (30 + (250.0 * random()) as usize, random(), 10f64.powf(-2.0 * random()));
        let operator = match seed % 3 {
            0 => Operator::new(
                &space,
                0.0,
                length,
                &options(|o| (o.size, o.endpoints) = (Some(n / 5), ALL_ENDPOINTS[n % 4])),
            ),
            1 => Operator::new(&space, 0.0, length, &options(|o| (o.size, o.band) = (Some(n), Some((3, 6))))),
            _ => Operator::on_grid(
                &space,
                &mapped(n, |s| length * (s + stretch * s * s)),
                &options(|o| o.band = Some((3, 6))),
            ),
        };
        let operator = operator.unwrap();
        let coefficient: Vec<f64> = operator.nodes().iter().map(|_| 1e3 * random()).collect();
        for operator in [&operator, &operator.with_coefficient(&coefficient).unwrap()] {
            let share = operator.m_radius().unwrap() / m_radius_by_definition(operator);
            assert!((0.99..=1.0 + 1e-12).contains(&share), "{share}");
        }
    });
}

#[test]
fn the_radius_of_the_second_difference_is_4_over_h_squared() {
    // The sawtooth has that eigenvalue, also in the first and the last row.
    for (n, length) in [(5, 1e-100), (200_000, 3.0)] {
        let x = mapped(n, |s| length * s);
        let operator = Operator::on_grid(&polynomials(1), &x, &options(|o| o.band = Some((1, 1)))).unwrap();
        let share = operator.m_radius().unwrap() * x[1] * x[1] / 4.0;
        assert!((0.99..=1.0 + 1e-9).contains(&share), "{share}");
        assert_eq!(operator.with_coefficient(&vec![0.0; n]).unwrap().m_radius().unwrap(), 0.0);
    }
    let tiny = Operator::new(&polynomials(2), 0.0, 1e-200, &fsbp::Options::default()).unwrap();
    assert_refused(tiny.m_radius(), fsbp::ErrorKind::Argument, "outside the range of a double");
}

#[test]
fn the_eigenvalues_that_are_plotted_are_those_of_the_definition() {
    // On a long band the damped eigenvalues are ill-conditioned: at 300 nodes two sound algorithms differ by 1e-4.
    for (n, shape) in [(9, None), (120, None), (100, Some((3, 6)))] {
        let operator =
            Operator::new(&layer(2, 5.0), 0.0, 1.0, &options(|o| (o.size, o.band) = (Some(n), shape))).unwrap();
        let (found, radius) = (operator.advection_eigenvalues().unwrap(), operator.spectral_radius().unwrap());
        assert_eq!(found.len(), 2 * n);
        for z in
            [1.0, -1.0].into_iter().flat_map(|sign| crate::stiffness::penalised(&operator, sign).eigenvalues().unwrap())
        {
            assert!(found.iter().any(|(x, y)| (x + z.re).hypot(y + z.im) < 1e-8 * radius), "{z} on {n} nodes");
        }
    }
}
