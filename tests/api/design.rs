//! What the design problem claims, on seeded random spaces, sizes and grids. No wave here is a term of its signal.

use fsbp::basis::{self, Basis, Family};
use fsbp::{Endpoints, ErrorKind, Operator, Options};

use crate::bands::{band, on_nodes, sized, wave_error as band_error};
use crate::promises::checked;
use crate::stiffness::{radius, relative_radius, wave_error};
use crate::support::*;

/// Monomials up to `degree` with a root, a front or a spline.
fn rough_space(degree: usize, kind: u64, place: f64) -> impl Basis {
    enriched(degree, move |x| match kind % 3 {
        0 => ((x + place / 10.0).sqrt(), 0.5 / (x + place / 10.0).sqrt()),
        1 => ((12.0 * (x - place)).tanh(), 12.0 / (12.0 * (x - place)).cosh().powi(2)),
        _ => ((x - place).max(0.0).powi(4), 4.0 * (x - place).max(0.0).powi(3)),
    })
}

fn of_size(space: &dyn Basis, endpoints: Endpoints, size: usize) -> Operator {
    checked(space, 0.0, 1.0, &options(|o| (o.endpoints, o.size) = (endpoints, Some(size))))
}

#[test]
fn spare_nodes_serve_about_as_well_as_more_polynomials_in_f_would() {
    for_seeds(24, |seed| {
        let mut random = seeded(seed);
        let (degree, place, size) = ((3.0 * random()) as usize, 0.15 + 0.7 * random(), 16 + (16.0 * random()) as usize);
        let (endpoints, k) = (ALL_ENDPOINTS[seed as usize % 4], 3.0 + 3.0 * random());
        let error = wave_error(&of_size(&rough_space(degree, seed, place), endpoints, size), k);
        // Exactness on quintics takes at most 10 nodes.
        let richer = checked(&rough_space(5, seed, place), 0.0, 1.0, &with_ends(endpoints));
        assert!(error <= wave_error(&richer, k), "{error:e} on {size} nodes");
    });
}

#[test]
fn no_size_is_much_stiffer_than_polynomials() {
    for size in [24, 57, 58, 59, 60, 75, 101] {
        for (degree, place, endpoints) in [(4, 0.662, Endpoints::RadauLeft), (3, 0.744, Endpoints::Gauss)] {
            let operator = of_size(&rough_space(degree, 2, place), endpoints, size);
            let (ratio, error) = (relative_radius(&operator, endpoints), wave_error(&operator, 2.7));
            assert!(ratio <= 2.0 && error < 1e-5, "{ratio} and {error:e} on {size} nodes");
        }
    }
}

#[test]
fn a_bound_that_is_nearly_met_costs_little() {
    for_seeds(20, |seed| {
        let mut random = seeded(seed);
        let (size, k) = (9 + (6.0 * random()) as usize, 2.0 + 2.0 * random());
        let space = layer(1 + seed as usize % 3, 6.0 * random() - 3.0);
        let mut choices = options(|o| o.size = Some(size));
        let bound = radius(&checked(&space, 0.0, 1.0, &choices)) * (0.97 + 0.02 * random());
        choices.max_spectral_radius = Some(bound);
        let bounded = checked(&space, 0.0, 1.0, &choices);
        // No more than two nodes would.
        let classical = wave_error(&of_size(&polynomials(size - 3), Endpoints::Lobatto, size - 2), k);
        assert!(radius(&bounded) <= bound && wave_error(&bounded, k) <= classical, "{size} nodes");
    });
}

#[test]
fn a_bound_can_halve_the_radius_of_a_dense_operator_on_a_grid() {
    let x = mapped(40, |s| s);
    let bound = radius(&Operator::on_grid(&polynomials(3), &x, &Options::default()).unwrap()) / 2.0;
    assert!(radius(&on_nodes(&polynomials(3), &x, &options(|o| o.max_spectral_radius = Some(bound)))) <= bound);
}

#[test]
fn no_element_of_a_fine_mesh_is_much_stiffer_than_polynomials() {
    for_seeds(12, |seed| {
        let mut random = seeded(seed);
        let (centre, shape, degree) = (0.2 + 0.6 * random(), 2.0 + 3.0 * random(), 1 + seed as usize % 3);
        // The first is one whose bump nearly vanishes at the five Gauss nodes of an element.
        let (centre, shape, degree) = if seed == 0 { (0.4, 4.0, 3) } else { (centre, shape, degree) };
        let space = basis::union(polynomials(degree), Family::gaussians(&[centre], shape).unwrap());
        for e in 0..16 {
            let endpoints = ALL_ENDPOINTS[(seed as usize + 1) % 4];
            let operator = checked(&space, f64::from(e) / 16.0, f64::from(e + 1) / 16.0, &with_ends(endpoints));
            assert!(relative_radius(&operator, endpoints) / 16.0 <= 1.5, "element {e}");
        }
    });
}

/// Geometric, or clustered at a wall.
fn random_grid(n: usize, is_wall: bool, shape: f64) -> Vec<f64> {
    let (growth, quarter) = (0.5 + 1.5 * shape, std::f64::consts::FRAC_PI_2);
    let x =
        mapped(
            n,
            |s| if is_wall { (1.0 - (quarter * s).cos()).powf(0.8 + 0.4 * shape) } else { (growth * s).exp_m1() },
        );
    x.iter().map(|node| node / x[n - 1]).collect()
}

#[test]
fn a_larger_block_is_never_much_worse() {
    for_seeds(18, |seed| {
        let mut random = seeded(seed);
        let (degree, n) = (2 + seed as usize % 3, 70 + (80.0 * random()) as usize);
        let x = if seed / 3 % 3 == 2 { mapped(n, |s| s) } else { random_grid(n, seed / 3 % 3 == 1, random()) };
        let larger = 2 * degree + 1 + (2.0 * degree as f64 * random()) as usize;
        let [small, large] = [2 * degree, larger].map(|block| on_nodes(&polynomials(degree), &x, &band(degree, block)));
        for k in [4.3, 8.9, 13.7] {
            assert!(band_error(&large, k) <= 1.5 * band_error(&small, k), "block {larger}, k = {k}");
        }
    });
}

#[test]
fn a_wall_takes_no_more_steps_than_its_first_cell_asks_for() {
    for_seeds(12, |seed| {
        let mut random = seeded(seed);
        let (degree, x) = (2 + seed as usize % 3, random_grid(80 + (100.0 * random()) as usize, true, random()));
        let width = (degree + seed as usize / 3 % 2).max(3);
        let operator = on_nodes(&polynomials(degree), &x, &band(width, 2 * width + (2.0 * random()) as usize));
        assert!(radius(&operator) * x[1] <= 1.5, "{}", radius(&operator) * x[1]);
    });
}

/// Sharan, Brady and Livescu (2022) reach a radius of 1.76 / h in this band, however small the cut cell.
#[test]
fn a_cut_cell_costs_no_time_steps() {
    for cut in [1e-9, 1e-6, 1e-3, 0.03, 0.2, 0.6] {
        let x: Vec<f64> = [0.0].into_iter().chain((0..40).map(|i| (cut + f64::from(i)) / (39.0 + cut))).collect();
        let operator = on_nodes(&polynomials(3), &x, &band(3, 7));
        assert!(radius(&operator) / 40.0 <= 1.76 && band_error(&operator, 10.0) < 3.5e-3, "{cut}");
    }
}

#[test]
fn a_band_depends_on_the_span_of_f_and_not_on_its_basis() {
    for_seeds(12, |seed| {
        let mut random = seeded(seed);
        let (degree, k, n) = (1 + seed as usize % 2, 2.0 + 8.0 * random(), 60 + (50.0 * random()) as usize);
        let (stretch, phase) = (if seed % 3 == 0 { 0.0 } else { 0.5 * random() }, 3.0 * random());
        let built_in = basis::union(polynomials(degree), Family::trigonometric(1, k).unwrap());
        let shifted = indexed(degree + 3, |j, x| match j.checked_sub(degree + 1) {
            None => power(j, x + 0.5),
            Some(j) => ((k * x + phase + j as f64).sin() + x, k * (k * x + phase + j as f64).cos() + 1.0),
        });
        let (x, choices) = (mapped(n, |s| s + stretch * s * (1.0 - s)), sized((degree + 3, 2 * degree + 8), n));
        let pair = [on_nodes(&built_in, &x, &choices), on_nodes(&shifted, &x, &choices)];
        for [one, other] in [pair.each_ref().map(radius), pair.each_ref().map(|operator| band_error(operator, 13.7))] {
            assert!(one.max(other) <= 2.0 * one.min(other), "{one:e} and {other:e}");
        }
    });
}

#[test]
fn extra_integrands_do_not_stop_smooth_weights_from_converging() {
    let (space, extra) = (crate::bands::waves(5.0), Family::exponentials(&[2.0]).unwrap());
    let mut choices = options(|o| o.smooth_weights = true);
    choices.extra_integrands = Some(&extra);
    let operator = on_nodes(&space, &mapped(401, |s| s), &choices);
    assert_close(&[dot(operator.weights(), &at_nodes(&operator, |x| (2.0 * x).exp()))], &[2f64.exp_m1() / 2.0], 1e-12);
    assert!(band_error(&operator, 10.0) < 1e-8);
}

#[test]
fn a_bound_below_the_narrowest_stencil_is_refused_with_the_radius_of_the_band() {
    let (x, mut choices) = (random_grid(120, false, 0.5), band(6, 12));
    let own = radius(&on_nodes(&polynomials(3), &x, &choices));
    choices.max_spectral_radius = Some(own / 3.0);
    let refusal = Operator::on_grid(&polynomials(3), &x, &choices).unwrap_err();
    assert!(refusal.kind() == ErrorKind::Infeasible && remedy_of(&refusal).max_spectral_radius < Some(1.01 * own));
}
