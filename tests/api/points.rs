//! Interpolation and point sources: against Lagrange's formula, their moments on random spaces, and the waves that
//! a source sends out.

use fsbp::basis::{self, Basis, Family};
use fsbp::{Endpoints, ErrorKind, MatrixKind, Operator, Options};

use crate::promises::tabulate;
use crate::support::*;
use crate::travel::{Entries, advanced, orders, times};

fn banded(degree: usize, size: usize) -> Options<'static> {
    options(|o| (o.band, o.size) = (Some((degree, 2 * degree)), Some(size)))
}

fn placed(degree: usize, size: usize) -> Operator {
    Operator::new(&polynomials(degree), 0.0, 1.0, &banded(degree, size)).unwrap()
}

fn uniform_grid(degree: usize, size: usize) -> Operator {
    Operator::equispaced(&polynomials(degree), 0.0, 1.0, &banded(degree, size)).unwrap()
}

fn stretched(degree: usize, size: usize) -> Operator {
    Operator::on_grid(&polynomials(degree), &mapped(size, |s| s + 0.3 * s * (1.0 - s)), &banded(degree, size)).unwrap()
}

/// The weights times a source.
fn weighted_source(operator: &Operator, source: Vec<f64>) -> Vec<f64> {
    source.iter().zip(operator.weights()).map(|(entry, weight)| entry * weight).collect()
}

fn count_nonzeros(row: &[f64]) -> usize {
    row.iter().filter(|&&entry| entry != 0.0).count()
}

#[test]
fn interpolation_on_a_band_is_lagrange_s_on_the_nearest_nodes() {
    for degree in 1..=4 {
        for operator in [placed(degree, 41), uniform_grid(degree, 41), stretched(degree, 41)] {
            let (x, points) = (operator.nodes(), mapped(98, |s| s));
            for (row, &point) in operator.interpolation(&points).unwrap().chunks(41).zip(&points) {
                let first = x.partition_point(|&node| node <= point).saturating_sub(degree).min(41 - 2 * degree);
                let near = first..first + 2 * degree;
                let entry =
                    |j: usize| if near.contains(&j) { lagrange(&x[near.clone()], j - first, point) } else { 0.0 };
                assert_close(row, &(0..41).map(entry).collect::<Vec<_>>(), 1e-13);
            }
        }
    }
}

#[test]
fn no_row_of_a_wide_band_is_large() {
    for half_width in [5, 8, 12] {
        let wide = options(|o| o.band = Some((half_width, 2 * half_width)));
        let operator = Operator::on_grid(&polynomials(2), &mapped(201, |s| s), &wide).unwrap();
        let points = mapped(333, |s| s * s);
        for (row, point) in operator.interpolation(&points).unwrap().chunks(201).zip(points) {
            assert!(row.iter().map(|entry| entry.abs()).sum::<f64>() <= 10.0, "{half_width} {point}");
            assert_close(&[dot(row, &at_nodes(&operator, |x| (5.0 * x).sin()))], &[(5.0 * point).sin()], 1e-12);
        }
    }
}

#[test]
fn a_thousand_receivers_on_a_million_nodes_are_a_thousand_short_rows() {
    let (operator, points) = (placed(3, 1_000_000), mapped(1000, |s| s.powi(4)));
    let (entries, wave) = (operator.interpolation_nonzeros(&points).unwrap(), |x: f64| (3e4 * x).sin());
    assert!(entries.len() <= 6000);
    let read = times(&entries, &at_nodes(&operator, wave));
    assert_close(&read, &points.into_iter().map(wave).collect::<Vec<_>>(), 0.02 * 0.03f64.powi(6));
}

#[test]
fn a_source_inside_is_half_of_lagrange_s_on_the_even_nodes_and_half_on_the_odd() {
    for (degree, point) in [(1, 0.5), (2, 0.437), (3, 0.5031), (4, 0.4999)] {
        let operator = uniform_grid(degree, 101);
        let (x, first) = (operator.nodes(), operator.nodes().partition_point(|&node| node <= point) - 2 * degree);
        let mut expected = vec![0.0; 101];
        for start in [first, first + 1] {
            let nodes: Vec<f64> = (0..2 * degree).map(|k| x[start + 2 * k]).collect();
            (0..2 * degree).for_each(|k| expected[start + 2 * k] = lagrange(&nodes, k, point) / 2.0);
        }
        assert_close(&weighted_source(&operator, operator.point_source(point).unwrap()), &expected, 1e-13);
    }
}

#[test]
fn the_derivative_of_a_source_is_its_difference_quotient() {
    let element = Operator::new(&layer(2, 5.0), -3.0, 2.0, &options(|o| o.size = Some(9))).unwrap();
    let dense = Operator::on_grid(&layer(1, 2.0), &mapped(30, |s| s), &Options::default()).unwrap();
    for operator in [placed(3, 61), stretched(2, 61), element, dense] {
        for point in [0.0031, 0.0413, 0.5077, 0.9876] {
            let [before, after] = [-1e-6, 1e-6].map(|step| operator.point_source(point + step).unwrap());
            let quotient: Vec<f64> = after.iter().zip(before).map(|(after, before)| (after - before) / 2e-6).collect();
            let derivative = operator.point_source_derivative(point).unwrap();
            assert_close(&derivative, &quotient, 1e-6 * largest(quotient.iter().copied()));
        }
    }
}

#[test]
fn on_an_element_a_source_is_lagrange_s_basis_over_the_weights() {
    for endpoints in ALL_ENDPOINTS {
        let operator = Operator::new(&polynomials(6), 1.0, 4.0, &with_ends(endpoints)).unwrap();
        for point in [1.0, 2.2, 4.0] {
            let expected: Vec<f64> = (0..7).map(|j| lagrange(operator.nodes(), j, point)).collect();
            assert_close(&weighted_source(&operator, operator.point_source(point).unwrap()), &expected, 1e-13);
        }
    }
}

#[test]
fn moments_are_exact_on_random_spaces_grids_and_places() {
    for_seeds(48, |seed| {
        let mut random = seeded(seed);
        let (degree, rate, size) =
            (1 + (2.0 * random()) as usize, 1.0 + 19.0 * random(), 30 + (300.0 * random()) as usize);
        let extra = match seed % 3 {
            0 => Family::exponentials(&[rate]),
            1 => Family::trigonometric(1, rate),
            _ => Family::gaussians(&[random()], rate / 4.0),
        };
        let (space, stretch) = (basis::union(polynomials(degree), extra.unwrap()), 0.5 * random());
        let band = options(|o| (o.band, o.size) = (Some((degree + 3, 2 * degree + 8)), Some(size)));
        let operator = match seed / 3 % 4 {
            0 => Operator::new(&space, 0.0, 1.0, &with_ends(ALL_ENDPOINTS[size % 4])),
            1 => Operator::equispaced(&space, 0.0, 1.0, &band),
            _ => Operator::on_grid(&space, &mapped(size, |s| s + stretch * s * (1.0 - s)), &band),
        };
        let operator = operator.unwrap();
        let (n, near) = (operator.size(), 3.0 / size as f64);
        let points = [0.0, near * random(), random(), 1.0 - near * random(), 1.0];
        let [given, wanted] = [operator.nodes(), &points].map(|x| tabulate(&space as &dyn Basis, x, (0.0, 1.0)));
        for (k, &point) in points.iter().enumerate() {
            let source = weighted_source(&operator, operator.point_source(point).unwrap());
            let derivative = weighted_source(&operator, operator.point_source_derivative(point).unwrap());
            let receiver = operator.interpolation(&[point]).unwrap();
            assert!(count_nonzeros(&source) <= 8 * (degree + 3) && count_nonzeros(&receiver) <= 4 * (degree + 3));
            for ([given, _], [values, slopes]) in given.iter().zip(&wanted) {
                let height = largest(given.iter().chain(values).copied());
                assert_close(&[dot(&source, given), dot(&receiver, given)], &[values[k]; 2], 1e-12 * height);
                assert_close(&[dot(&derivative, given)], &[slopes[k]], 1e-11 * n as f64 * height);
            }
        }
    });
}

/// The largest error at any time in u_t + u_x = g(t) `source`, from 0.15 beyond its `place` on both sides. The solution is
/// `pulse(t - x + place)` downstream and 0 upstream.
fn radiation_error(operator: &Operator, source: &[f64], place: f64, pulse: fn(f64) -> f64) -> f64 {
    let d: Entries = operator.nonzeros(MatrixKind::D).unwrap();
    let rate = |t: f64, u: &[f64]| {
        let mut rate: Vec<f64> =
            times(&d, u).iter().zip(source).map(|(slope, delta)| gaussian(t) * delta - slope).collect();
        rate[0] -= u[0] / operator.weights()[0];
        rate
    };
    let (mut u, steps, mut error) = (vec![0.0; source.len()], 8 * source.len(), 0.0f64);
    let step = 0.9 / steps as f64;
    for k in 0..steps {
        u = advanced(&rate, k as f64 * step, step, &u);
        let exact = |x: f64| if x > place { pulse((k + 1) as f64 * step - x + place) } else { 0.0 };
        let far = operator.nodes().iter().zip(&u).filter(|(x, _)| (*x - place).abs() > 0.15);
        error = error.max(largest(far.map(|(&x, u)| u - exact(x))));
    }
    error
}

fn gaussian(t: f64) -> f64 {
    (-((t - 0.4) / 0.07).powi(2)).exp()
}

fn gaussian_slope(t: f64) -> f64 {
    -2.0 * (t - 0.4) / (0.07 * 0.07) * gaussian(t)
}

#[test]
fn the_wave_from_a_source_converges_at_the_order_of_the_interior() {
    for (degree, grid) in [(2, uniform_grid as fn(usize, usize) -> Operator), (3, placed), (3, stretched)] {
        let operators = [161, 321].map(|size| grid(degree, size));
        let place = 0.2037;
        let of_source =
            operators.each_ref().map(|it| radiation_error(it, &it.point_source(place).unwrap(), place, gaussian));
        let of_derivative = operators
            .each_ref()
            .map(|it| radiation_error(it, &it.point_source_derivative(place).unwrap(), place, gaussian_slope));
        println!("{degree}: {of_source:?} {:?} {of_derivative:?} {:?}", orders(&of_source), orders(&of_derivative));
        assert!(
            orders(&of_source)[0] > 2.0 * degree as f64 - 0.5 && orders(&of_derivative)[0] > 2.0 * degree as f64 - 1.5
        );
    }
}

#[test]
fn a_source_inside_a_closure_converges_at_the_order_of_the_scheme() {
    for (degree, grid) in
        [(2, uniform_grid as fn(usize, usize) -> Operator), (3, uniform_grid), (3, placed), (3, stretched)]
    {
        let operators = [161, 321].map(|size| grid(degree, size));
        for cells in [0.0, 1.3, -3.5, -0.4, -1e-9] {
            let errors = operators.each_ref().map(|operator| {
                let place = (cells / operator.size() as f64).rem_euclid(1.0);
                radiation_error(operator, &operator.point_source(place).unwrap(), place, gaussian)
            });
            println!("{degree} {cells}: {errors:?} {:?}", orders(&errors));
            assert!(errors[1] < 1e-3 && orders(&errors)[0] > degree as f64 + 0.5, "{degree} {cells}: {errors:?}");
        }
    }
}

#[test]
fn receivers_and_sources_serve_the_spectrum() {
    let (plain, mut fitted) = (banded(3, 101), banded(3, 101));
    fitted.wave_spectrum = Some((&[0.0, 40.0, 80.0], &[0.0, 1.0, 0.0]));
    let [plain, fitted] = [plain, fitted].map(|options| {
        let operator = Operator::equispaced(&polynomials(2), 0.0, 1.0, &options).unwrap();
        let error = |row: Vec<f64>, point: f64| {
            assert_close(&[dot(&row, &at_nodes(&operator, |x| x * x))], &[point * point], 1e-13);
            let miss =
                |k: f64| 1.0 - dot(&row, &at_nodes(&operator, |x| (k * (x - point)).cos() + (k * (x - point)).sin()));
            largest([30.0, 40.0, 50.0, 60.0].into_iter().map(miss))
        };
        let points = || mapped(17, |s| 0.4 + 0.2 * s).into_iter();
        [
            largest(points().map(|point| error(operator.interpolation(&[point]).unwrap(), point))),
            largest(
                points().map(|point| error(weighted_source(&operator, operator.point_source(point).unwrap()), point)),
            ),
        ]
    });
    println!("{plain:?} {fitted:?}");
    assert!(10.0 * fitted[0] < plain[0] && 10.0 * fitted[1] < plain[1], "{plain:?} {fitted:?}");
}

#[test]
fn the_smallest_bands_have_sources() {
    for (degree, size) in [(1, 3), (1, 4), (2, 8), (2, 9), (3, 12), (4, 16), (4, 19)] {
        let operator = uniform_grid(degree, size);
        let power = at_nodes(&operator, |x| x.powi(degree as i32));
        for point in mapped(14, |s| s) {
            let source = weighted_source(&operator, operator.point_source(point).unwrap());
            let read = [dot(&source, &power), dot(&operator.interpolation(&[point]).unwrap(), &power)];
            assert_close(&read, &[point.powi(degree as i32); 2], 1e-13);
        }
    }
}

#[test]
fn a_source_that_does_not_exist_is_refused() {
    let operator = placed(2, 21);
    for place in [-0.1, 1.0001, f64::NAN, f64::INFINITY] {
        assert_refused(operator.point_source(place), ErrorKind::Argument, "outside the operator's [0.0, 1.0]");
        assert_refused(operator.point_source_derivative(place), ErrorKind::Argument, "the source is at");
        assert_refused(operator.interpolation_nonzeros(&[0.5, place]), ErrorKind::Argument, "point 2 of 2");
    }
    assert_eq!(operator.point_source(1f64.next_up()).unwrap(), operator.point_source(1.0).unwrap());

    let root = enriched(1, |x| (x.sqrt(), 0.5 / x.sqrt()));
    let open = Operator::new(&root, 0.0, 1.0, &with_ends(Endpoints::Gauss)).unwrap();
    assert_refused(open.point_source_derivative(0.0), ErrorKind::Argument, "singular at x = 0.0");
    let derivative = weighted_source(&open, open.point_source_derivative(0.01).unwrap());
    assert_close(&[dot(&derivative, &at_nodes(&open, f64::sqrt))], &[5.0], 1e-10);

    let tiny = Operator::new(&polynomials(2), 0.0, 1e-200, &Options::default()).unwrap();
    assert_refused(tiny.point_source_derivative(0.0), ErrorKind::Argument, "range of a double");
}
