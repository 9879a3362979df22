//! The gradient that the descent follows, against central differences of what it descends on.

use super::*;
use crate::basis::{Family, union};
use crate::legendre::reference_rule;
use crate::linalg::{dot, norm};
use crate::options::{Endpoints, Options};
use crate::random::Random;
use crate::sampling::Domain;

#[test]
fn the_gradient_in_q_and_the_boundary_vectors_matches_differences() {
    let space = union(Family::polynomials(1).unwrap(), Family::exponentials(&[0.5]).unwrap());
    let (wave, mut random, work) = (Family::trigonometric(1, 5.0).unwrap(), Random::new(), Cell::new(usize::MAX));
    for endpoints in [Endpoints::Lobatto, Endpoints::Gauss, Endpoints::RadauLeft, Endpoints::RadauRight] {
        let options = Options { endpoints, test_functions: Some(&wave), ..Options::default() };
        let problem = Problem::new(&space, Domain::new(-1.0, 1.0).unwrap(), &options).unwrap();
        // Nine nodes of the classical rule integrate the products of this space to rounding.
        let ((points, weights), (lo, hi)) =
            (reference_rule(9, problem.closed).into_owned(), problem.approximant.domain.ends());
        let points = points.iter().map(|x| lo + (hi - lo) * (x + 1.0) / 2.0).collect();
        let rule = QuadratureRule { points, weights: weights.iter().map(|weight| weight * (hi - lo) / 2.0).collect() };
        let frame = Frame::new(&problem, &rule, &problem.approximant.at(&rule.points));
        let (aim, scaled) = (Aim::broad(&problem, &rule.points, usize::MAX), frame.projected(frame.plain(&rule)));
        let design = ElementDesign::new(rule, frame, scaled, &aim);
        // The radius is free, on the ramp, and at its full price.
        for bound in [2.0, 1.01, 0.8].map(|share| share * design.radius()) {
            let effort = DescentEffort::THOROUGH;
            let tuning = Tuning { problem: &problem, aim: &aim, family: None, bound, effort, work: &work };
            let gradient = tuning.gradient(&design);
            for _ in 0..5 {
                let direction: List<f64> = gradient.iter().map(|_| random.signed()).collect();
                let [up, down] = [1e-7, -1e-7].map(|length| {
                    let step: List<f64> = direction.iter().map(|entry| length * entry).collect();
                    tuning.height(&tuning.stepped(&design, &step).unwrap())
                });
                let (found, truth) = (dot(&gradient, &direction), (up - down) / 2e-7);
                assert!((found - truth).abs() < 1e-5 * norm(&gradient), "{endpoints:?}: {found} for {truth}");
            }
        }
    }
}
