//! Operators for a wave spectrum, judged from the definitions on a hundred wave numbers that the objective does not sample.

use faer::linalg::solvers::Solve;
use faer::{Mat, c64};
use fsbp::basis::{self, Basis, Family};
use fsbp::{Endpoints, ErrorKind, FreePart, MatrixKind, Mesh, Operator, Options, Rule};

use crate::bands::band;
use crate::promises::checked;
use crate::stiffness::radius;
use crate::support::*;

pub struct Spectrum {
    numbers: Vec<f64>,
    amplitudes: Vec<f64>,
}

impl Spectrum {
    pub fn ricker(peak: f64) -> Self {
        let shares = mapped(33, |s| 3.2 * s);
        let amplitudes = shares.iter().map(|s| s * s * (-s * s).exp()).collect();
        Self { numbers: shares.iter().map(|s| peak * s).collect(), amplitudes }
    }

    fn flat(lowest: f64, highest: f64) -> Self {
        Self { numbers: vec![lowest, highest], amplitudes: vec![1.0; 2] }
    }

    /// A Ricker wavelet, a range or a rough table, with little energy above `top`.
    fn random(top: f64, random: &mut impl FnMut() -> f64) -> Self {
        match (3.0 * random()) as usize {
            0 => Self::ricker(top / 2.0),
            1 => Self::flat(0.9 * top * random(), top),
            _ => Self { numbers: mapped(6, |s| top * s), amplitudes: (0..6).map(|_| random()).collect() },
        }
    }

    pub fn with<'a>(&'a self, mut options: Options<'a>) -> Options<'a> {
        options.wave_spectrum = Some((&self.numbers, &self.amplitudes));
        options
    }

    /// The relative error of the signal in u' = i k u with upwind penalties, over so many copies of the operator.
    fn error(&self, operator: &Operator, copies: usize) -> f64 {
        let (n, x, w, (left, right)) = (operator.size(), operator.nodes(), operator.weights(), operator.boundary());
        let (q, length, rows) =
            (operator.matrix(MatrixKind::Q).unwrap(), w.iter().sum::<f64>(), self.numbers.len() - 1);
        let samples = if n > 40 { 29 } else { 101 };
        let (mut squares, mut energy) = (0.0, 0.0);
        for place in (0..samples).map(|j| (j as f64 + 0.5) / samples as f64 * rows as f64) {
            let between = |column: &[f64]| {
                column[place as usize] * (1.0 - place.fract()) + column[place as usize + 1] * place.fract()
            };
            let (k, amplitude) = (between(&self.numbers), between(&self.amplitudes));
            let system =
                Mat::from_fn(n, n, |i, j| c64::new(q[i * n + j] + left[i] * left[j], -k * w[i] * f64::from(i == j)));
            let u = system.partial_piv_lu().solve(Mat::from_fn(n, 1, |i, _| c64::from(left[i])));
            let outflow: c64 = (0..n).map(|i| u[(i, 0)] * right[i]).sum();
            for (copy, i) in (0..copies).flat_map(|copy| (0..n).map(move |i| (copy, i))) {
                let (sine, cosine) = (k * (x[i] - dot(left, x) + copy as f64 * length)).sin_cos();
                let exact = c64::new(cosine, sine);
                squares += amplitude.powi(2) * w[i] * (u[(i, 0)] * outflow.powu(copy as u32) - exact).norm_sqr();
            }
            energy += amplitude.powi(2) * length * copies as f64;
        }
        (squares / energy).sqrt()
    }
}

fn sized(size: usize, endpoints: Endpoints) -> Options<'static> {
    options(|o| (o.size, o.endpoints) = (Some(size), endpoints))
}

fn classical(size: usize, endpoints: Endpoints) -> Operator {
    Operator::new(&polynomials(size - 1), 0.0, 1.0, &with_ends(endpoints)).unwrap()
}

fn banded(size: usize, half_width: usize) -> Options<'static> {
    crate::bands::sized((half_width, 2 * half_width), size)
}

fn m_radius(operator: &Operator) -> f64 {
    let (n, w, q) = (operator.size(), operator.weights(), operator.matrix(MatrixKind::Q).unwrap());
    Mat::from_fn(n, n, |i, j| q[i * n + j] / (w[i] * w[j]).sqrt()).singular_values().unwrap()[0].powi(2)
}

#[test]
fn elements_have_the_gains_of_the_manual() {
    for (size, degree, peak, gain) in [(7, 3, 3.0, 4.0), (9, 4, 5.0, 9.0), (13, 6, 8.0, 18.0)] {
        let (spectrum, copies) = (Spectrum::ricker(peak), (20.0 * std::f64::consts::PI / peak).round() as usize);
        let fitted = checked(&polynomials(degree), 0.0, 1.0, &spectrum.with(sized(size, Endpoints::Lobatto)));
        let found = spectrum.error(&classical(size, Endpoints::Lobatto), copies) / spectrum.error(&fitted, copies);
        assert!(found >= gain, "{found} on {size} nodes");
    }
}

#[test]
fn a_spectrum_that_is_off_loses_the_gain_as_the_manual_says() {
    let (truth, options) = (Spectrum::ricker(5.0), sized(9, Endpoints::Lobatto));
    let classical = truth.error(&classical(9, Endpoints::Lobatto), 13);
    for (scale, gain) in [(0.5, 1.6), (0.7, 2.7), (1.3, 2.6), (1.5, 1.1)] {
        let fitted = checked(&polynomials(4), 0.0, 1.0, &Spectrum::ricker(5.0 * scale).with(options));
        assert!((classical / truth.error(&fitted, 13) / gain - 1.0).abs() < 0.05, "{scale}");
    }
}

#[test]
fn an_element_beats_the_classical_one_at_its_time_steps() {
    for_seeds(40, |seed| {
        let mut random = seeded(seed);
        let (size, endpoints) = (5 + (9.0 * random()) as usize, ALL_ENDPOINTS[seed as usize % 4]);
        let (degree, top) = (1 + (random() * (size / 2) as f64) as usize, (0.5 + 1.4 * random()) * (size - 1) as f64);
        let (spectrum, classical) = (Spectrum::random(top, &mut random), classical(size, endpoints));
        let fitted = checked(&polynomials(degree), 0.0, 1.0, &spectrum.with(sized(size, endpoints)));
        let copies = (100.0 / top).ceil() as usize;
        assert!(spectrum.error(&fitted, copies) < spectrum.error(&classical, copies));
        assert!(radius(&fitted) <= 1.005 * radius(&classical) && m_radius(&fitted) <= 1.005 * m_radius(&classical));
        assert_eq!(fitted.report().symmetric, classical.report().symmetric);
    });
}

#[test]
fn any_space_stays_exact_and_gains() {
    let (spectrum, wave) =
        (Spectrum::flat(2.0, 14.0), basis::union(polynomials(2), Family::trigonometric(1, 6.0).unwrap()));
    let bump =
        enriched(2, |x| ((-9.0 * (x - 0.3).powi(2)).exp(), -18.0 * (x - 0.3) * (-9.0 * (x - 0.3).powi(2)).exp()));
    for space in [&layer(2, 5.0) as &dyn Basis, &wave, &bump] {
        for plain in ALL_ENDPOINTS.map(|endpoints| sized(11, endpoints)) {
            let [plain, fitted] = [plain, spectrum.with(plain)].map(|options| checked(space, 0.0, 1.0, &options));
            assert!(2.0 * spectrum.error(&fitted, 8) < spectrum.error(&plain, 8));
            assert_eq!(fitted.report().symmetric, plain.report().symmetric);
        }
    }
}

#[test]
fn powers_of_x_far_from_0_are_fitted_too() {
    let spectrum = Spectrum::flat(0.0, 10.0);
    let classical = spectrum.error(&classical(9, Endpoints::Lobatto), 10);
    for (dim, a) in [(3, 1e4), (4, 300.0), (5, 60.0)] {
        let fitted = checked(&indexed(dim, power), a, a + 1.0, &spectrum.with(sized(9, Endpoints::Lobatto)));
        assert!(10.0 * spectrum.error(&fitted, 10) < classical, "{dim} powers at {a}");
    }
}

#[test]
fn a_shrinking_element_tends_to_the_classical_one() {
    let (spectrum, classical) = (Spectrum::flat(0.0, 7.0), classical(6, Endpoints::Lobatto));
    let edges = [0.0, 1.0, 1.25, 1.3125, 1.328125];
    let mesh =
        Mesh::new(&polynomials(2), &edges, &spectrum.with(sized(6, Endpoints::Lobatto))).unwrap().operators().unwrap();
    let mut earlier = f64::INFINITY;
    for (ends, operator) in edges.windows(2).zip(mesh) {
        let (length, x) = (ends[1] - ends[0], operator.nodes());
        let (own, distance) =
            (Spectrum::flat(0.0, 7.0 * length), ((x[1] - x[0]) / length - classical.nodes()[1]).abs());
        let copies = (10.0 / length) as usize;
        assert!(spectrum.error(&operator, copies) <= own.error(&classical, copies) + 1e-11, "{length}");
        assert!(distance < earlier / 4.0, "{distance} at {length}");
        earlier = distance;
    }
}

#[test]
fn an_element_reads_and_writes_the_waves_between_its_nodes() {
    let points = mapped(23, |s| s);
    // The largest error on sin(k x + 1), of interpolation and of a dipole's moment.
    let errors = |operator: &Operator, k: f64| {
        let (n, u) = (operator.size(), at_nodes(operator, |x| (k * x + 1.0).sin()));
        let rows = operator.interpolation(&points).unwrap();
        let weighted: Vec<f64> = u.iter().zip(operator.weights()).map(|(u, w)| u * w).collect();
        let slope = |x: f64| dot(&operator.point_source_derivative(x).unwrap(), &weighted) - k * (k * x + 1.0).cos();
        let values = rows.chunks(n).zip(&points).map(|(row, x)| dot(row, &u) - (k * x + 1.0).sin());
        [largest(values), largest(points.iter().map(|&x| slope(x)))]
    };
    let classical = classical(11, Endpoints::Lobatto);
    for (top, gain) in [(15.0, 10.0), (4.0, 10.0), (0.01, 1.0)] {
        let fitted = checked(&polynomials(3), 0.0, 1.0, &Spectrum::flat(0.0, top).with(sized(11, Endpoints::Lobatto)));
        for (own, other) in errors(&fitted, 0.93 * top).into_iter().zip(errors(&classical, 0.93 * top)) {
            assert!(gain * own <= other + 1e-12, "{own} and {other} up to {top}");
        }
        let cubes = fitted.interpolation(&[0.37]).unwrap();
        assert!((dot(&cubes, &at_nodes(&fitted, |x| x.powi(3))) - 0.37f64.powi(3)).abs() < 1e-14);
    }
}

#[test]
fn given_nodes_get_weights_and_q_for_the_waves() {
    let spectrum = Spectrum::ricker(5.0);
    let lobatto = classical(9, Endpoints::Lobatto);
    let fitted = Operator::on_grid(&polynomials(3), lobatto.nodes(), &spectrum.with(Options::default())).unwrap();
    assert!(2.0 * spectrum.error(&fitted, 12) < spectrum.error(&lobatto, 12));
    assert!(fitted.report().symmetric && radius(&fitted) <= 1.005 * radius(&lobatto));
    // A band serves many nodes, whether or not a dense operator can be fitted.
    for n in [60, 230] {
        let (x, spectrum) = (mapped(n, |s| s), Spectrum::ricker(0.4 * n as f64));
        let [smooth, fitted] = [options(|o| o.smooth_weights = true), spectrum.with(Options::default())]
            .map(|options| spectrum.error(&Operator::on_grid(&polynomials(2), &x, &options).unwrap(), 1));
        assert!(2.0 * fitted < smooth, "{fitted} on {n} nodes");
    }
}

#[test]
fn bands_have_the_gains_of_the_manual() {
    for (half_width, peak, gains) in [(3, 35.0, [3.6, 6.8]), (4, 45.0, [5.8, 11.0])] {
        let (spectrum, plain) = (Spectrum::ricker(peak), banded(101, half_width));
        let classical = Operator::equispaced(&polynomials(half_width), 0.0, 1.0, &plain).unwrap();
        let mut options = spectrum.with(plain);
        options.min_end_weight = Some(0.0025);
        for (build, gain) in [Operator::equispaced, Operator::new].into_iter().zip(gains) {
            let fitted = build(&polynomials(2), 0.0, 1.0, &options).unwrap();
            let found = spectrum.error(&classical, 1) / spectrum.error(&fitted, 1);
            assert!(found >= gain && fitted.report().one_stencil && fitted.report().symmetric, "{found}");
            assert!(radius(&fitted) <= 1.035 * radius(&classical));
        }
    }
}

#[test]
fn a_band_gains_on_any_grid_and_for_any_space() {
    for_seeds(12, |seed| {
        let mut random = seeded(seed);
        let (n, place) = (50 + (40.0 * random()) as usize, random());
        let spectrum = Spectrum::random((0.4 + 0.4 * random()) * n as f64, &mut random);
        let bump =
            enriched(1, move |x| ((-(x - place).powi(2)).exp(), -2.0 * (x - place) * (-(x - place).powi(2)).exp()));
        let spaces: [&dyn Basis; 3] = [&polynomials(2), &layer(1, 9.0 * random()), &bump];
        let space = spaces[seed as usize % 3];
        let x = mapped(n, |s| s + 0.4 * (seed % 2) as f64 * s * (1.0 - s));
        let plain = band(4, 8);
        let [plain, fitted] =
            [plain, spectrum.with(plain)].map(|options| Operator::on_grid(space, &x, &options).unwrap());
        assert!(1.5 * spectrum.error(&fitted, 1) < spectrum.error(&plain, 1));
        assert!(radius(&fitted) <= 1.06 * radius(&plain));
    });
}

#[test]
fn a_bound_takes_the_place_of_the_classical_time_step() {
    let spectrum = Spectrum::flat(0.0, 9.0);
    let bound = 0.8 * radius(&classical(8, Endpoints::Lobatto));
    let mut element = spectrum.with(sized(8, Endpoints::Lobatto));
    element.max_spectral_radius = Some(bound);
    assert!(radius(&checked(&polynomials(2), 0.0, 1.0, &element)) <= bound);

    let spectrum = Spectrum::flat(0.0, 130.0);
    let [usual, lenient] = [None, Some(190.0)].map(|bound| {
        let mut options = spectrum.with(banded(101, 3));
        options.max_spectral_radius = bound;
        Operator::equispaced(&polynomials(1), 0.0, 1.0, &options).unwrap()
    });
    assert!(radius(&lenient) <= 190.0 && spectrum.error(&lenient, 1) < spectrum.error(&usual, 1));
}

#[test]
fn the_unit_of_length_and_the_scale_of_the_amplitudes_do_not_matter() {
    let nodes = |length: f64, amplitude: f64| {
        let spectrum =
            Spectrum { numbers: vec![1.0 / length, 9.0 / length], amplitudes: vec![amplitude, amplitude / 2.0] };
        let operator =
            Operator::new(&polynomials(3), 0.0, length, &spectrum.with(sized(8, Endpoints::Lobatto))).unwrap();
        at_nodes(&operator, |x| x / length)
    };
    for (length, amplitude) in [(3e-100, 1e300), (7e100, 1e-300)] {
        assert_close(&nodes(length, amplitude), &nodes(1.0, 1.0), 1e-4);
    }
}

#[test]
fn a_single_frequency_is_carried_almost_exactly() {
    let spectrum = Spectrum::flat(8.0, 8.0 + 1e-13);
    let fitted = checked(&polynomials(2), 0.0, 1.0, &spectrum.with(sized(8, Endpoints::Lobatto)));
    assert!(spectrum.error(&fitted, 10) < 1e-8);
}

#[test]
fn waves_that_are_too_short_are_refused_with_a_size_that_carries_them() {
    // 99% of the energy lies below 39.6, which takes 19.8 cells of 2 radians.
    let spectrum = Spectrum::flat(0.0, 40.0);
    for options in [sized(5, Endpoints::Lobatto), banded(15, 2)].map(|options| spectrum.with(options)) {
        for build in [Operator::new, Operator::equispaced] {
            let refusal = build(&polynomials(1), 0.0, 1.0, &options).unwrap_err();
            assert!(refusal.kind() == ErrorKind::Infeasible && remedy_of(&refusal).size == Some(21), "{refusal}");
        }
    }
    let unsized_options = spectrum.with(Options::default());
    assert_eq!(Operator::new(&polynomials(1), 0.0, 1.0, &unsized_options).unwrap().size(), 21);
    assert_refused(
        Operator::on_grid(&polynomials(1), &mapped(9, |s| s), &unsized_options),
        ErrorKind::Infeasible,
        "at least 21",
    );
    assert_refused(Operator::new(&polynomials(1), 0.0, 1e30, &unsized_options), ErrorKind::Infeasible, "radians");
}

#[test]
fn a_bad_table_is_named() {
    let tables: [(&[f64], &[f64], &str); 7] = [
        (&[1.0], &[1.0], "1 of the 2"),
        (&[1.0, 2.0], &[1.0], "2 wave numbers and 1 amplitudes"),
        (&[3.0, 3.0], &[1.0, 1.0], "not above"),
        (&[-1.0, 3.0], &[1.0, 1.0], "wave number 1 of 2"),
        (&[0.0, f64::INFINITY], &[1.0, 1.0], "wave number 2 of 2"),
        (&[0.0, 3.0], &[1.0, f64::NAN], "amplitude 2 of 2"),
        (&[0.0, 3.0], &[0.0, 0.0], "every amplitude"),
    ];
    for (numbers, amplitudes, words) in tables {
        let options = options(|o| o.wave_spectrum = Some((numbers, amplitudes)));
        assert_refused(Operator::new(&polynomials(1), 0.0, 1.0, &options), ErrorKind::Argument, words);
    }
    let spectrum = Spectrum::flat(0.0, 1.0);
    let least_norm = spectrum.with(options(|o| o.free_part = FreePart::MinimumNorm));
    assert_refused(Operator::new(&polynomials(1), 0.0, 1.0, &least_norm), ErrorKind::Argument, "no freedom");
    assert_refused(
        Rule::new(&polynomials(1), 0.0, 1.0, &spectrum.with(Options::default())),
        ErrorKind::Argument,
        "operators only",
    );
}
