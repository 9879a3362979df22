//! A constant state stays constant on a curved tensor-product element only if the metrics come from the same D.

use fsbp::basis::{self, Basis, Family};
use fsbp::{MatrixKind, Operator, Options};

use crate::mortars::Split;
use crate::support::*;

/// Values at the n x n nodes, with node (i, j) of (r, s) at i n + j.
type Field = Vec<f64>;

/// The velocity of the free stream.
const FLOW: [f64; 2] = [0.8, -0.6];

/// A warped square. Neither coordinate is in F, nor a sum of a function of r and one of s.
fn mapping(r: f64, s: f64) -> [f64; 2] {
    [r + 0.1 * (2.0 * r + 3.0 * s).sin(), s + 0.1 * (3.0 * r * s).cos()]
}

/// Its derivatives [[x_r, x_s], [y_r, y_s]].
fn jacobian(r: f64, s: f64) -> [[f64; 2]; 2] {
    let (cos, sin) = (0.1 * (2.0 * r + 3.0 * s).cos(), 0.1 * (3.0 * r * s).sin());
    [[1.0 + 2.0 * cos, 3.0 * cos], [-3.0 * s * sin, 1.0 - 3.0 * r * sin]]
}

fn field(nodes: &[f64], function: impl Fn(f64, f64) -> f64) -> Field {
    nodes.iter().flat_map(|&r| nodes.iter().map(move |&s| (r, s))).map(|(r, s)| function(r, s)).collect()
}

/// The derivatives of a field along r and along s.
fn gradient(d: &[f64], u: &[f64]) -> [Field; 2] {
    let n = u.len().isqrt();
    let along_r = |at: usize| (0..n).map(|k| d[at / n * n + k] * u[k * n + at % n]).sum();
    let along_s = |at: usize| dot(&d[at % n * n..][..n], &u[at / n * n..][..n]);
    [(0..n * n).map(along_r).collect(), (0..n * n).map(along_s).collect()]
}

fn metrics_by(d: &[f64], nodes: &[f64]) -> [[Field; 2]; 2] {
    [0, 1].map(|axis| gradient(d, &field(nodes, |r, s| mapping(r, s)[axis])))
}

/// The largest |u_t| of u = 1 in the conservative form J u_t + (a y_s u - b x_s u)_r + (b x_r u - a y_r u)_s = 0.
fn drift(d: &[f64], [[x_r, x_s], [y_r, y_s]]: &[[Field; 2]; 2]) -> f64 {
    let ([a, b], all) = (FLOW, || 0..x_r.len());
    let across_r: Field = all().map(|k| a * y_s[k] - b * x_s[k]).collect();
    let across_s: Field = all().map(|k| b * x_r[k] - a * y_r[k]).collect();
    let ([from_r, _], [_, from_s]) = (gradient(d, &across_r), gradient(d, &across_s));
    largest(all().map(|k| (from_r[k] + from_s[k]) / (x_r[k] * y_s[k] - x_s[k] * y_r[k])))
}

/// The derivative of the Lagrange interpolant, which a polynomial code would use on these nodes.
fn lagrange_derivative(x: &[f64]) -> Vec<f64> {
    let others = |i: usize| (0..x.len()).filter(move |&k| k != i).map(move |k| x[i] - x[k]);
    let entry = |i: usize, j: usize| {
        if i == j {
            others(i).map(f64::recip).sum()
        } else {
            others(i).product::<f64>() / others(j).product::<f64>() / (x[i] - x[j])
        }
    };
    (0..x.len() * x.len()).map(|at| entry(at / x.len(), at % x.len())).collect()
}

#[test]
fn only_metrics_from_the_operator_s_own_d_preserve_the_free_stream() {
    let space = basis::union(polynomials(1), Family::trigonometric(1, 6.0).unwrap());
    let operators = ALL_ENDPOINTS.map(|ends| Operator::new(&space, 0.0, 1.0, &with_ends(ends)).unwrap());
    for operator in &operators {
        let (d, nodes) = (operator.matrix(MatrixKind::D).unwrap(), operator.nodes());
        let analytic = [0, 1].map(|axis| [0, 1].map(|along| field(nodes, |r, s| jacobian(r, s)[axis][along])));
        let [own, polynomial, analytic] =
            [metrics_by(&d, nodes), metrics_by(&lagrange_derivative(nodes), nodes), analytic].map(|it| drift(&d, &it));
        println!("own D {own:.1e}, Lagrange {polynomial:.1e}, analytic {analytic:.1e}");
        assert!(own < 1e-13 && polynomial > 1e-3 && analytic > 1e-3);
    }
}

#[test]
fn own_metrics_are_the_true_ones_for_a_mapping_in_f() {
    let operator = Operator::new(&layer(2, 4.0), 0.0, 1.0, &Options::default()).unwrap();
    let (d, nodes) = (operator.matrix(MatrixKind::D).unwrap(), operator.nodes());
    let [x_r, x_s] = gradient(&d, &field(nodes, |r, s| r + 0.2 * r * r * s * s));
    assert_close(&x_r, &field(nodes, |r, s| 1.0 + 0.4 * r * s * s), 1e-13);
    assert_close(&x_s, &field(nodes, |r, s| 0.4 * r * r * s), 1e-13);
}

/// The largest rate at which a free stream drifts beside the hanging face (x, y) = `curve(s)`. Each side takes its
/// normals from its own D, and the parent gets the children's flux through down.
fn drift_at_a_hanging_face(split: &Split, curve: impl Fn(f64) -> [f64; 2]) -> f64 {
    let flux = |operator: &Operator| {
        let [x_s, y_s] = [0, 1].map(|axis| apply(operator, MatrixKind::D, &at_nodes(operator, |s| curve(s)[axis])));
        x_s.into_iter().zip(y_s).map(|(x_s, y_s)| FLOW[0] * y_s - FLOW[1] * x_s).collect::<Field>()
    };
    let (mut misses, of_children) = (flux(&split.parent), split.children.iter().flat_map(flux).collect::<Field>());
    split.sparse().down.into_iter().for_each(|(j, i, entry)| misses[j] -= entry * of_children[i]);
    largest(misses.into_iter())
}

#[test]
fn a_curved_hanging_face_keeps_the_free_stream_if_f_holds_the_curve() {
    let parabola = |s: f64| [0.4 * s * (1.0 - s), s + 0.1 * s * s];
    let waves = |degree: usize| basis::union(polynomials(degree), Family::trigonometric(1, 6.0).unwrap());
    let elements = |space: &dyn Basis, ends| {
        Split::by(&[0.0, 0.5, 1.0], |_, a, b| Operator::new(space, a, b, &with_ends(ends)).unwrap())
    };
    for ends in ALL_ENDPOINTS {
        let [held, lacking] = [2, 1].map(|degree| drift_at_a_hanging_face(&elements(&waves(degree), ends), parabola));
        println!("held {held:.1e}, lacking {lacking:.1e}");
        assert!(held < 1e-12 && lacking > 1e-4);
        assert!(drift_at_a_hanging_face(&elements(&waves(1), ends), |s| [0.1 * (6.0 * s).sin(), s]) < 1e-12);
        assert!(drift_at_a_hanging_face(&elements(&polynomials(4), ends), |s| [s.powi(4), s]) < 1e-12);
    }
    let bands = Split::banded(&polynomials(3), (3, 6), &[0.0, 0.4, 1.0], &[61, 47, 80]);
    assert!(drift_at_a_hanging_face(&bands, |s| [s.powi(3), s]) < 1e-12);
}
