//! Every operator has modes that are orthonormal to rounding, and with spare nodes a dissipation.

use fsbp::basis::Basis;
use fsbp::{MatrixKind, Operator, Options};

use crate::bands::sized;
use crate::promises::tabulate;
use crate::support::*;

/// Monomials up to `degree`, and sqrt(x + `distance`).
fn root(degree: usize, distance: f64) -> impl Basis {
    enriched(degree, move |x| ((x + distance).sqrt(), 0.5 / (x + distance).sqrt()))
}

#[track_caller]
fn assert_has_modes(space: &dyn Basis, choices: &Options) {
    let operator = Operator::new(space, 0.0, 1.0, choices).unwrap();
    let (n, w, v) = (operator.size(), operator.weights(), operator.matrix(MatrixKind::Modes).unwrap());
    let product = |j: usize, k: usize| (0..n).map(|i| v[i * n + j] * w[i] * v[i * n + k]).sum::<f64>();
    let error = largest((0..n * n).map(|at| product(at / n, at % n) - f64::from(at / n == at % n)));
    assert!(error < 5e-15, "{n} modes are orthonormal to {error:e}");

    let size = largest(operator.matrix(MatrixKind::Dissipation).unwrap().into_iter());
    for [values, _] in tabulate(space, operator.nodes(), (0.0, 1.0)) {
        let damped = largest(apply(&operator, MatrixKind::Dissipation, &values).into_iter());
        assert!(damped <= 1e-12 * size * largest(values.into_iter()), "{damped:e}");
    }
}

#[test]
fn modes_stay_orthonormal_where_each_candidate_is_largely_known() {
    assert_has_modes(&polynomials(5), &sized((6, 14), 64));
    for size in (22..33).step_by(2) {
        assert_has_modes(&root(2, 0.0263), &options(|o| o.size = Some(size)));
    }
}

#[test]
fn random_elements_and_bands_have_modes() {
    for_seeds(60, |seed| {
        let mut random = seeded(seed);
        let degree = (4.0 * random()) as usize;
        let space: Box<dyn Basis> = match seed % 2 {
            0 => Box::new(root(degree, 10f64.powf(-2.0 * random()))),
            _ => Box::new(layer(degree, 40.0 * random() - 20.0)),
        };
        let choices = match seed % 6 {
            5 => sized((degree + 2, 2 * degree + 4), 60 + (100.0 * random()) as usize),
            _ => options(|o| {
                (o.size, o.endpoints) =
                    (Some(16 + (24.0 * random()) as usize), ALL_ENDPOINTS[(4.0 * random()) as usize])
            }),
        };
        assert_has_modes(&*space, &choices);
    });
}
