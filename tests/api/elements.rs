//! What an element needs besides D: interpolation and second derivatives.

use fsbp::basis::{Basis, Family};
use fsbp::{ErrorKind, MatrixKind, Operator, Options};

use crate::promises::{checked, tabulate};
use crate::support::*;

#[test]
fn interpolation_is_exact_on_f() {
    let (bessel, gaussians) = (Family::bessel(9, 25.0).unwrap(), Family::gaussians(&[0.2, 0.5, 0.6], 9.0).unwrap());
    let spaces: [&dyn Basis; 5] = [&polynomials(30), &layer(3, 10.0), &layer(1, -300.0), &bessel, &gaussians];
    let points = mapped(37, |s| 1.0 - s * s);
    for (space, endpoints) in spaces.into_iter().flat_map(|space| ALL_ENDPOINTS.map(|ends| (space, ends))) {
        let operator = checked(space, 0.0, 1.0, &with_ends(endpoints));
        let (matrix, n) = (operator.interpolation(&points).unwrap(), operator.size());
        let [given, wanted] = [operator.nodes(), &points].map(|x| tabulate(space, x, (0.0, 1.0)));
        for ([given, _], [wanted, _]) in given.iter().zip(&wanted) {
            assert_close(&matrix.chunks(n).map(|row| dot(row, given)).collect::<Vec<_>>(), wanted, 1e-13);
        }
    }
}

#[test]
fn interpolation_spends_its_freedom_on_polynomials() {
    let operator = checked(&layer(1, 20.0), 0.0, 1.0, &options(|o| o.size = Some(16)));
    let row = operator.interpolation(&[0.3]).unwrap();
    assert_close(&[dot(&row, &at_nodes(&operator, f64::sin))], &[0.3f64.sin()], 1e-7);
    assert_eq!(operator.interpolation(&[1f64.next_up()]).unwrap(), operator.interpolation(&[1.0]).unwrap());
    assert_refused(operator.interpolation(&[0.5, 1.5]), ErrorKind::Argument, "point 2 of 2");
}

#[test]
fn d2_is_the_published_formula_and_exact_on_f() {
    // F' is not within F, so D must be exact on more than F.
    let bump = |x: f64| (-4.0 * x * x).exp();
    let space = enriched(1, |x| (bump(x), -8.0 * x * bump(x)));
    for endpoints in ALL_ENDPOINTS {
        let operator = checked(&space, 0.0, 1.0, &options(|o| (o.endpoints, o.second_derivative) = (endpoints, true)));
        let curvatures = at_nodes(&operator, |x| (64.0 * x * x - 8.0) * bump(x));
        assert_close(&apply(&operator, MatrixKind::D2, &at_nodes(&operator, bump)), &curvatures, 1e-11);

        let (n, w) = (operator.size(), operator.weights());
        let [b, d, d2] = [MatrixKind::B, MatrixKind::D, MatrixKind::D2].map(|kind| operator.matrix(kind).unwrap());
        let entry = |i, j| (0..n).map(|k| (b[i * n + k] - d[k * n + i] * w[k]) * d[k * n + j]).sum::<f64>() / w[i];
        let formula: Vec<f64> = (0..n * n).map(|at| entry(at / n, at % n)).collect();
        assert_close(&d2, &formula, 1e-13 * largest(formula.iter().copied()));
    }
}

#[test]
fn d2_costs_no_node_where_f_holds_its_derivatives() {
    let second = options(|o| o.second_derivative = true);
    for space in [&polynomials(6) as &dyn Basis, &layer(3, 10.0), &Family::trigonometric(2, 3.0).unwrap()] {
        assert_eq!(checked(space, 0.0, 1.0, &second).size(), checked(space, 0.0, 1.0, &Options::default()).size());
    }
}

#[test]
fn d2_is_refused_where_it_was_not_asked_for_or_does_not_exist() {
    let plain = Operator::new(&layer(1, 1.0), 0.0, 1.0, &Options::default()).unwrap();
    assert_refused(plain.matrix(MatrixKind::D2), ErrorKind::Argument, "second-derivative option");
    let cusp = enriched(1, |x| (x.powf(1.5), 1.5 * x.sqrt()));
    let second = options(|o| o.second_derivative = true);
    assert_refused(Operator::new(&cusp, 0.0, 1.0, &second), ErrorKind::Unresolved, "no second derivative");
}
