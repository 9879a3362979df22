//! Bands stay exact row by row, and their sums stay accurate, however many nodes there are.

use std::f64::consts::{PI, TAU};

use fsbp::basis::{self, Basis, Family};
use fsbp::{ErrorKind, MatrixKind, Operator, Options};

use crate::bands::{advised_band, band, on_nodes, waves};
use crate::promises::weight_sum_error;
use crate::support::*;

/// So many cells of length 1 up to 0, then as many of length `ratio`.
fn jump(cells: usize, ratio: f64) -> Vec<f64> {
    (0..=2 * cells).map(|i| i as f64 - cells as f64).map(|x| if x > 0.0 { ratio * x } else { x }).collect()
}

/// The largest |D f - f'| at a node, times the node's weight, for f = ((x - x_i) / H)^k up to `degree`. H is the distance
/// from x_i to the furthest node of its row.
fn local_error(operator: &Operator, degree: usize) -> f64 {
    let (x, w, q) = (operator.nodes(), operator.weights(), operator.nonzeros(MatrixKind::Q).unwrap());
    largest(q.chunk_by(|first, second| first.0 == second.0).flat_map(|row| {
        let (i, reach) = (row[0].0, largest(row.iter().map(|&(i, j, _)| x[j] - x[i])));
        (0..=degree as i32).map(move |k| {
            let image: f64 = row.iter().map(|&(_, j, entry)| entry * ((x[j] - x[i]) / reach).powi(k)).sum();
            image - if k == 1 { w[i] / reach } else { 0.0 }
        })
    }))
}

#[test]
fn a_jump_in_the_spacing_is_as_exact_on_a_long_grid_as_on_a_short_one() {
    for (degree, half_width, block, ratio) in [(2, 2, 4, 8.0), (3, 3, 6, 0.5), (4, 4, 8, 2.0), (5, 6, 12, 4.0)] {
        for cells in [100, 3000] {
            let (x, choices) = (jump(cells, ratio), band(half_width, block));
            for space in [&polynomials(degree) as &dyn Basis, &indexed(degree + 1, power)] {
                let error = local_error(&on_nodes(space, &x, &choices), degree);
                assert!(error < 1e-13, "degree {degree} on {cells} cells: {error:e}");
            }
        }
    }
}

#[test]
fn random_long_grids_are_exact_on_the_polynomials_in_their_spaces() {
    for_seeds(24, |seed| {
        let mut random = seeded(seed);
        let (n, degree) = (10f64.powf(2.5 + 1.3 * random()) as usize, 1 + (3.0 * random()) as usize);
        let (strength, place, rate) = (0.5 + random(), 0.2 + 0.6 * random(), 1.0 + 5.0 * random());
        let x = match seed % 4 {
            0 => mapped(n, |s| (strength * s).exp_m1()),
            1 => mapped(n, |s| s + strength * (s - place).max(0.0)),
            2 => mapped(n, |s| s + 0.1 * strength * (TAU * s).sin()),
            _ => mapped(n, |s| s + 0.1 * strength * (1e4 * s).sin() / n as f64),
        };
        let space: Box<dyn Basis> = match seed % 3 {
            0 => Box::new(indexed(degree + 2, power)),
            1 => Box::new(layer(degree, rate)),
            _ => Box::new(basis::union(polynomials(degree), Family::gaussians(&[place], rate / 2.0).unwrap())),
        };
        let operator = on_nodes(&*space, &x, &band(space.dim(), 2 * space.dim()));
        let error = local_error(&operator, degree + usize::from(seed % 3 == 0));
        assert!(error < 1e-12, "{error:e}");
    });
}

#[test]
fn a_space_that_is_flat_over_a_row_keeps_its_order_at_a_jump() {
    // Within H = 10 of a node, 1, x, x^2 and the wave span the quartics to less than k H.
    let (x, k) = (jump(5000, 2.0), 2e-5);
    let space = basis::union(polynomials(2), Family::trigonometric(1, k).unwrap());
    let error = local_error(&on_nodes(&space, &x, &band(5, 10)), 4);
    assert!(error < 10.0 * k, "{error:e}");
}

#[test]
fn a_band_that_is_too_narrow_is_refused_however_fine_the_grid() {
    // A closure of 6 rows is exact to degree 3 at most.
    for n in [100, 20_000] {
        let x = mapped(n, |s| s);
        let refusal = Operator::on_grid(&polynomials(4), &x, &band(3, 6)).unwrap_err();
        assert_eq!(refusal.kind(), ErrorKind::Infeasible);
        let (half_width, block) = advised_band(&refusal);
        on_nodes(&polynomials(4), &x, &band(half_width, block));
    }
}

#[test]
fn one_stencil_serves_nodes_that_are_even_only_to_rounding() {
    for (a, b) in [(-1.0, 1.0), (1e4, 1e4 + 0.3)] {
        let x = mapped(50_001, |s| a + (b - a) * s);
        assert!(on_nodes(&polynomials(3), &x, &band(3, 6)).report().one_stencil);
    }
}

#[test]
fn a_wall_of_a_cosine_grid_does_not_set_the_time_step() {
    for n in [60, 600] {
        let x = mapped(n, |s| 1.0 - (PI * s).cos());
        // With the trapezoidal weight, the penalty at an end has the rate 1 / (2 w) = 1 / h.
        assert!(on_nodes(&polynomials(3), &x, &band(4, 8)).spectral_radius().unwrap() * x[1] < 1.5);
    }
}

#[test]
fn weights_sum_to_the_length_and_the_report_says_how_nearly() {
    let clustered = |n: usize| mapped(n, |s| s - 0.43 * (TAU * s).sin() / TAU);
    let front = enriched(0, |x| ((9.95 * (x - 0.4)).tanh(), 9.95 / (9.95 * (x - 0.4)).cosh().powi(2)));
    let exponentials = Family::exponentials(&[3.0, -5.0]).unwrap();
    let cases: [(&dyn Basis, Vec<f64>, Options); 5] = [
        (&polynomials(1), mapped(100_000, |s| s), band(1, 1)),
        (&front, clustered(3211), band(3, 6)),
        (&exponentials, clustered(30_000), band(4, 8)),
        (&waves(40.0), clustered(5000), band(4, 8)),
        (&exponentials, clustered(600), Options::default()),
    ];
    for (space, x, mut choices) in cases {
        choices.require_constants = true;
        let operator = on_nodes(space, &x, &choices);
        let error = weight_sum_error(&operator, x[x.len() - 1]);
        assert!(error < 1e-15 && (operator.report().weight_sum_error - error).abs() < 3e-16, "{error:e}");
    }
}
