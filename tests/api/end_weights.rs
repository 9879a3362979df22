//! The bound on the end weights, and the time step that they allow a system in two dimensions.

use faer::{Mat, Side};
use fsbp::{Endpoints, ErrorKind, MatrixKind, Operator, Options};

use crate::bands::{band, sized};
use crate::promises::checked;
use crate::support::*;
use crate::waves::Spectrum;

fn end_weight(operator: &Operator) -> f64 {
    operator.weights()[0].min(operator.weights()[operator.size() - 1])
}

fn at_least(weight: f64, mut options: Options) -> Options {
    options.min_end_weight = Some(weight);
    options
}

#[test]
fn an_element_spends_its_freedom_on_the_end_weights() {
    for_seeds(16, |seed| {
        let mut random = seeded(seed);
        let (space, endpoints) = (layer(1 + seed as usize % 2, 8.0 * random() - 4.0), ALL_ENDPOINTS[seed as usize % 4]);
        let plain = options(|o| (o.size, o.endpoints) = (Some(9 + (4.0 * random()) as usize), endpoints));
        let default = checked(&space, 0.0, 1.0, &plain);
        let bound = (1.05 + 0.4 * random()) * end_weight(&default);
        assert!(end_weight(&checked(&space, 0.0, 1.0, &at_least(bound, plain))) >= bound);
    });
}

#[test]
fn no_number_of_nodes_gives_polynomials_more_end_weight_than_lobatto_s_rule() {
    // A positive rule for degree 7 has at most 1/20 at an end (Markov).
    assert_eq!(checked(&polynomials(4), 0.0, 1.0, &at_least(0.0499, Options::default())).size(), 5);
    let too_heavy = Operator::new(&polynomials(4), 0.0, 1.0, &at_least(0.0501, Options::default()));
    assert_refused(too_heavy, ErrorKind::Infeasible, "end weight of 5.0000e-2");
    let twelve = at_least(0.045, options(|o| o.size = Some(12)));
    assert!(end_weight(&checked(&polynomials(4), 0.0, 1.0, &twelve)) >= 0.045);
}

#[test]
fn given_nodes_and_bands_keep_it() {
    let x = mapped(15, |s| (1.0 - (std::f64::consts::PI * s).cos()) / 2.0);
    let smooth = options(|o| o.smooth_weights = true);
    let bound = 2.0 * end_weight(&Operator::on_grid(&polynomials(2), &x, &smooth).unwrap());
    assert!(end_weight(&Operator::on_grid(&polynomials(2), &x, &at_least(bound, smooth)).unwrap()) >= bound);

    for_seeds(12, |seed| {
        let mut random = seeded(seed);
        let (n, degree) = (40 + (200.0 * random()) as usize, 2 + seed as usize % 3);
        let bound = (0.24 + 0.04 * random()) / (n - 1) as f64;
        let placed =
            Operator::new(&polynomials(degree), 0.0, 1.0, &at_least(bound, sized((degree, 2 * degree), n))).unwrap();
        assert!((1.0..1.01).contains(&(end_weight(&placed) / bound)) && placed.report().one_stencil);
        // Classical closures have under 0.36 cells.
        let x = mapped(n, |s| s + 0.2 * (seed % 2) as f64 * s * (1.0 - s));
        let bound = 0.37 * (x[n - 1] - x[n - 2]);
        assert!(end_weight(&Operator::on_grid(&polynomials(2), &x, &at_least(bound, band(3, 8))).unwrap()) >= bound);
    });
}

#[test]
fn a_bound_out_of_reach_is_refused_with_one_that_works() {
    // Exactness on exp(60 x) leaves the right end a weight of at most 1/120.
    let (steep, cubics) = (layer(2, 60.0), polynomials(3));
    let cases = [(&steep as &dyn fsbp::basis::Basis, Options::default(), 0.02), (&cubics, sized((3, 6), 41), 0.03)];
    for (space, plain, bound) in cases {
        let options = at_least(bound, plain);
        let refusal = Operator::new(space, 0.0, 1.0, &options).unwrap_err();
        assert!(refusal.kind() == ErrorKind::Infeasible && refusal.to_string().contains("end weight"), "{refusal}");
        let (remedy, cured) = (remedy_of(&refusal), options.with_remedy(remedy_of(&refusal)));
        assert!(end_weight(&Operator::new(space, 0.0, 1.0, &cured).unwrap()) >= remedy.min_end_weight.unwrap());
    }
    for bound in [-1.0, f64::NAN, f64::INFINITY] {
        assert_refused(
            Operator::new(&cubics, 0.0, 1.0, &at_least(bound, Options::default())),
            ErrorKind::Argument,
            "end weight",
        );
    }
}

/// A_x and A_y of u_t + A_x u_x + A_y u_y = 0 in symmetric form, and how many unknowns come before the other kind. The
/// largest wave speed is 1.
fn system(is_elastic: bool) -> ([Mat<f64>; 2], usize) {
    // The rates of the stresses from those of the velocities, for Poisson's solid; or of the velocities from the pressure.
    let (third, rest) = (1.0f64 / 3.0, (8.0f64 / 9.0).sqrt());
    let blocks = match is_elastic {
        true => {
            [vec![[1.0, 0.0], [0.0, 0.0], [0.0, third.sqrt()]], vec![[0.0, third], [0.0, rest], [third.sqrt(), 0.0]]]
        }
        false => [vec![[1.0, 0.0], [0.0, 0.0]], vec![[0.0, 0.0], [1.0, 0.0]]],
    };
    let first = 1 + usize::from(is_elastic);
    let matrix = |block: Vec<[f64; 2]>| {
        let entry = |i: usize, j: usize| if i >= first && j < first { block[i - first][j] } else { 0.0 };
        Mat::from_fn(first + block.len(), first + block.len(), |i, j| entry(i, j) + entry(j, i))
    };
    (blocks.map(matrix), first)
}

/// The eigenvalues of the scheme on a square. A `wall` holds one kind of unknown at 0, and damps it; without one nothing
/// flows in.
fn eigenvalues(operator: &Operator, is_elastic: bool, wall: Option<bool>) -> Vec<faer::c64> {
    let (n, w, q, (left, right)) =
        (operator.size(), operator.weights(), operator.matrix(MatrixKind::Q).unwrap(), operator.boundary());
    let ((matrices, first), scale) = (system(is_elastic), |i: usize, j: usize| 1.0 / (w[i] * w[j]).sqrt());
    let m = matrices[0].nrows();
    let mut whole = Mat::<f64>::zeros(m * n * n, m * n * n);
    for (direction, a) in matrices.iter().enumerate() {
        let parts = a.self_adjoint_eigen(Side::Lower).unwrap();
        let size = Mat::from_fn(m, m, |p, s| {
            (0..m).map(|k| parts.U()[(p, k)] * parts.S()[k].abs() * parts.U()[(s, k)]).sum::<f64>()
        });
        let penalty = |p: usize, s: usize, normal: f64| match wall
            .map(|holds_first| [p, s].map(|k| (k < first) == holds_first))
        {
            None => size[(p, s)] / 2.0,
            Some([true, true]) => size[(p, s)],
            Some([is_held, _]) => normal * a[(p, s)] * if is_held { 0.5 } else { -0.5 },
        };
        let index = |p: usize, i: usize, line: usize| (p * n + [i, line][direction]) * n + [line, i][direction];
        for (p, s, i, j) in (0..m * m * n * n).map(|k| (k % m, k / m % m, k / m / m % n, k / m / m / n)) {
            let inside = a[(p, s)] * (q[i * n + j] - q[j * n + i]) / 2.0;
            let entry = inside + penalty(p, s, -1.0) * left[i] * left[j] + penalty(p, s, 1.0) * right[i] * right[j];
            (0..n).for_each(|line| whole[(index(p, i, line), index(s, j, line))] -= entry * scale(i, j));
        }
    }
    whole.eigenvalues().unwrap()
}

#[test]
fn the_manual_s_time_step_is_stable_for_acoustics_and_elasticity() {
    let spectrum = Spectrum::ricker(3.0);
    let build = |degree: usize, options: Options| Operator::new(&polynomials(degree), 0.0, 1.0, &options).unwrap();
    let operators = [
        build(2, sized((2, 4), 10)),
        build(3, sized((3, 6), 14)),
        build(2, at_least(0.25 / 9.0, spectrum.with(sized((2, 4), 10)))),
        Operator::equispaced(&polynomials(2), 0.0, 1.0, &sized((2, 4), 10)).unwrap(),
        build(1, Options::default()),
        build(4, with_ends(Endpoints::Gauss)),
        build(3, spectrum.with(options(|o| o.size = Some(7)))),
        Operator::new(&layer(1, 30.0), 0.0, 1.0, &Options::default()).unwrap(),
    ];
    for (case, operator) in operators.iter().enumerate() {
        let of_end =
            |end: &[f64]| end.iter().zip(operator.weights()).map(|(entry, weight)| entry * entry / weight).sum::<f64>();
        let (radius, (left, right)) = (operator.spectral_radius().unwrap(), operator.boundary());
        let step = 2.0 / (2.0 * radius.max(of_end(left)).max(of_end(right)));
        let mut true_radius = 0.0f64;
        // The largest has only the smaller system.
        for is_elastic in [false, true].into_iter().take(if operator.size() > 10 { 1 } else { 2 }) {
            for value in
                [None, Some(false), Some(true)].into_iter().flat_map(|wall| eigenvalues(operator, is_elastic, wall))
            {
                let growth = (1..=4).rev().fold(faer::c64::ONE, |sum, k| 1.0 + sum * value * step / f64::from(k));
                assert!(growth.norm_sqr() <= 1.0 + 1e-9, "{growth} for operator {case}");
                true_radius = true_radius.max(value.norm_sqr().sqrt());
            }
        }
        // It wastes little, and on placed nodes the radii of the directions alone would not do.
        assert!((1.5..2.2).contains(&(true_radius * step)), "{} for operator {case}", true_radius * step);
        assert!(case > 1 || true_radius > 2.0 * 2.0 * radius);
    }
}
