//! A remedy makes the same call succeed, and is there wherever docs/errors.md says so.

use std::cell::Cell;
use std::fmt::Debug;

use fsbp::basis::{self, Basis, Family};
use fsbp::{Error, MatrixKind, Mention, Mesh, Operator, Options, Remedy, Rule};

use crate::bands::{band, bump, sized, waves};
use crate::support::*;

/// A construction that gives its number of nodes.
type SizeOf<'a> = &'a dyn Fn(&Options) -> Result<usize, Error>;

/// If the call is refused, its remedy, with which the call has been repeated.
#[track_caller]
fn cured<T: Debug>(choices: &Options, call: impl Fn(&Options) -> Result<T, Error>) -> Option<Remedy> {
    let refusal = call(choices).err()?;
    let remedy = remedy_of(&refusal);
    assert!(remedy != Remedy::default() && remedy.size.is_none_or(|size| Some(size) > choices.size), "{refusal}");
    assert!(remedy.band.is_none() || choices.band.is_some() && remedy.band != choices.band, "{refusal}");
    call(&choices.with_remedy(remedy)).unwrap_or_else(|again| panic!("{refusal}\nand then: {again}"));
    Some(remedy)
}

/// Polynomials with a layer, a wave or a bump.
fn random_space(random: &mut dyn FnMut() -> f64) -> impl Basis + use<> {
    let other = match (3.0 * random()) as usize {
        0 => Family::exponentials(&[24.0 * (random() - 0.5)]),
        1 => Family::trigonometric(1, 2.0 + 10.0 * random()),
        _ => Family::gaussians(&[random()], 1.0 + 4.0 * random()),
    };
    basis::union(polynomials(1 + (2.0 * random()) as usize), other.unwrap())
}

/// 1, x and exp(rate x), as a routine of single precision gives them.
fn noisy(rate: f64) -> impl Basis {
    let single = |value: f64| f64::from(value as f32);
    enriched(1, move |x| (single((rate * x).exp()), single(rate * (rate * x).exp())))
}

fn with_size(size: usize) -> Options<'static> {
    options(|o| o.size = Some(size))
}

fn mesh(space: &dyn Basis, edges: &[f64], choices: &Options) -> Result<Vec<Operator>, Error> {
    Mesh::new(space, edges, choices)?.operators()
}

#[test]
fn every_size_below_the_fewest_is_cured_by_the_fewest() {
    for_seeds(24, |seed| {
        let mut random = seeded(seed);
        let (space, edges) = (random_space(&mut random), [0.0, 0.01, 0.4 * random() + 0.1, 1.0]);
        let ends = ALL_ENDPOINTS[seed as usize % 4];
        let calls: [(_, SizeOf); 4] = [
            (ends, &|choices| Ok(Rule::new(&space, 0.0, 1.0, choices)?.nodes().len())),
            (ends, &|choices| Ok(Operator::new(&space, 0.0, 1.0, choices)?.size())),
            (ends, &|choices| Ok(mesh(&space, &edges, choices)?[0].size())),
            (ALL_ENDPOINTS[0], &|choices| Ok(Operator::equispaced(&space, 0.0, 1.0, choices)?.size())),
        ];
        for (ends, call) in calls {
            let mut choices = with_ends(ends);
            let fewest = call(&choices).unwrap();
            let least = if ends == fsbp::Endpoints::Gauss { 1 } else { 2 };
            if fewest > least {
                choices.size = Some(least + ((fewest - least) as f64 * random()) as usize);
                assert_eq!(cured(&choices, call).unwrap().size, Some(fewest));
            }
        }
    });
}

#[test]
fn a_narrow_band_is_cured_on_any_nodes() {
    for_seeds(8, |seed| {
        let mut random = seeded(seed);
        let (space, stretch) = (random_space(&mut random), random());
        // No space of three functions fits in three diagonals. The size may be too small as well.
        let choices = sized((1, (3.0 * random()) as usize), 3 + (60.0 * random() * random()) as usize);
        cured(&choices, |choices| Operator::new(&space, 0.0, 1.0, choices)).unwrap();
        cured(&choices, |choices| Operator::equispaced(&space, 0.0, 1.0, choices)).unwrap();
        let x = mapped(60 + (40.0 * random()) as usize, |s| s + stretch * s * (s - 1.0) / 2.0);
        let remedy = cured(&band(1, 2), |choices| Operator::on_grid(&space, &x, choices)).unwrap();
        assert!(remedy.band.is_some() && remedy.size.is_none());
    });
}

#[test]
fn a_bound_out_of_reach_is_cured_by_every_constructor() {
    for_seeds(3, |seed| {
        // A small space, since each refusal runs the optimiser to its end.
        let space = layer(1, 1.0 + 3.0 * seeded(seed)());
        // Advection round a ring of two unit elements has the eigenvalue pi i, so a radius of 1 is out of reach.
        let bounded = |mut choices: Options<'static>| {
            choices.max_spectral_radius = Some(1.0);
            choices
        };
        let (dense, banded, x) = (bounded(Options::default()), bounded(sized((3, 6), 20)), mapped(20, |s| s));
        let remedies = [
            cured(&dense, |choices| Operator::new(&space, 0.0, 1.0, choices)),
            // Each element needs twice the bound of the one before.
            cured(&dense, |choices| mesh(&space, &[0.0, 0.5, 0.75, 0.875, 0.9375, 0.96875], choices)),
            cured(&dense, |choices| Operator::on_grid(&space, &mapped(7, |s| (1.0 - (3.1 * s).cos()) / 2.0), choices)),
            cured(&banded, |choices| Operator::on_grid(&space, &x, choices)),
            cured(&bounded(with_size(7)), |choices| Operator::equispaced(&space, 0.0, 1.0, choices)),
            cured(&bounded(sized((2, 4), 20)), |choices| Operator::new(&polynomials(2), 0.0, 1.0, choices)),
        ];
        assert!(remedies.iter().all(|remedy| remedy.unwrap().max_spectral_radius > Some(1.0)), "{remedies:?}");
    });
}

#[test]
fn noise_is_cured_by_every_constructor() {
    for_seeds(4, |seed| {
        let (space, plain) = (noisy(1.0 + 3.0 * seeded(seed)()), Options::default());
        let remedies = [
            cured(&plain, |choices| Rule::new(&space, 0.0, 1.0, choices)),
            cured(&plain, |choices| Operator::new(&space, 0.0, 1.0, choices)),
            cured(&plain, |choices| Operator::equispaced(&space, 0.0, 1.0, choices)),
            cured(&plain, |choices| Operator::on_grid(&space, &mapped(15, |s| s), choices)),
            cured(&plain, |choices| mesh(&space, &[0.0, 0.5, 1.0], choices)),
            cured(&sized((3, 6), 30), |choices| Operator::new(&space, 0.0, 1.0, choices)),
        ];
        let is_near_the_noise = |tolerance: f64| (1e-8..=1e-4).contains(&tolerance);
        assert!(remedies.iter().all(|remedy| remedy.unwrap().tolerance.is_some_and(is_near_the_noise)), "{remedies:?}");
    });
}

#[test]
fn a_remedy_has_a_part_for_each_obstacle() {
    let remedy = cured(&with_size(2), |choices| Operator::new(&noisy(4.0), 0.0, 1.0, choices)).unwrap();
    assert!(remedy.size.is_some() && remedy.tolerance.is_some(), "{remedy}");
    let remedy = cured(&sized((1, 1), 2), |choices| Operator::new(&polynomials(2), 0.0, 1.0, choices)).unwrap();
    assert!(remedy.size.is_some() && remedy.band.is_some(), "{remedy}");
    let mut choices = band(1, 1);
    choices.max_spectral_radius = Some(1.0);
    let remedy = cured(&choices, |choices| Operator::on_grid(&polynomials(2), &mapped(30, |s| s), choices)).unwrap();
    assert!(remedy.band.is_some() && remedy.max_spectral_radius.is_some(), "{remedy}");
}

#[test]
fn more_functions_than_the_widest_band_are_cured_by_more_nodes() {
    let space = Family::trigonometric(8, 1.0).unwrap();
    let remedy = cured(&sized((2, 4), 12), |choices| Operator::equispaced(&space, 0.0, 1.0, choices)).unwrap();
    assert!(remedy.size.is_some() && remedy.band.is_some(), "{remedy}");
}

#[test]
fn a_failure_that_no_option_cures_has_no_remedy() {
    let jump = enriched(1, |x| (f64::from(x > 0.3), 0.0));
    let failures = [
        Operator::new(&jump, 0.0, 1.0, &Options::default()),
        Operator::new(&jump, 0.0, 1.0, &with_size(2)),
        Operator::new(&polynomials(2), 1.0, 0.0, &Options::default()),
        Operator::on_grid(&polynomials(4), &mapped(5, |s| s), &Options::default()),
    ];
    for failure in failures.map(Result::unwrap_err) {
        assert!(failure.remedy().is_none() && !failure.to_string().contains(" work"), "{failure}");
    }
}

#[test]
fn the_search_gives_up_after_eight_ordinary_trials() {
    // The noise grows a thousandfold with each construction, so every trial fails and proposes a looser tolerance.
    let (noise, builds) = (Cell::new(0.0), Cell::new(0));
    let space = basis::from_values(3, |x, f| {
        f.copy_from_slice(&[1.0, x, x.exp() + noise.get() * (seeded(x.to_bits())() - 0.5)]);
    });
    let louder = |_| {
        builds.set(builds.get() + 1);
        noise.set((1e-13 * 1e3f64.powi(builds.get())).min(0.5));
        Ok(())
    };
    let mesh = Mesh::new(&space, &[0.0, 1.0], &Options::default()).unwrap().with_progress(&louder);
    let refusal = mesh.common_size().unwrap_err();
    assert!(refusal.remedy().is_none() && (3..=9).contains(&builds.get()), "{} builds: {refusal}", builds.get());
}

#[test]
fn a_reader_proposes_nothing() {
    for space in [&waves(60.0) as &dyn Basis, &bump(0.4)] {
        let operator = Operator::on_grid(space, &mapped(101, |s| s), &band(3, 6)).unwrap();
        assert_eq!(operator.stencil(MatrixKind::D).unwrap_err().remedy(), None);
    }
}

#[test]
fn a_client_words_each_mention_in_its_own_way() {
    let worded = |error: Error| {
        assert!(!error.to_string().contains(char::is_control));
        error.worded(|mention| Some(format!("<{mention:?}>"))).to_string()
    };
    let (lines, root) = (polynomials(1), enriched(1, |x| (x.sqrt(), 0.5 / x.sqrt())));
    let text = worded(Mesh::new(&root, &[0.0, 1.0], &Options::default()).unwrap().common_size().unwrap_err());
    for mention in [Mention::Subscript, Mention::Function("basis", 2), Mention::Set("endpoints")] {
        assert!(text.contains(&format!("<{mention:?}>")) && !text.contains("in C"), "{text}");
    }
    let text = worded(Operator::new(&lines, 0.0, 1.0, &band(1, 1)).unwrap_err());
    assert!(text.ends_with(r#"<Set("size")>, to 4 say, or <Clear("band")>"#), "{text}");
}

#[test]
fn a_bound_on_the_fewest_equispaced_nodes_is_refused_with_one_no_worse_than_the_default() {
    for (degree, smooth_weights) in [(1, false), (1, true), (3, false), (3, true)] {
        let mut choices = options(|o| o.smooth_weights = smooth_weights);
        let build = |choices: &Options| Operator::equispaced(&polynomials(degree), 0.0, 1.0, choices);
        let default = build(&choices).unwrap().spectral_radius().unwrap();
        choices.max_spectral_radius = Some(1.0);
        let remedy = remedy_of(&build(&choices).unwrap_err());
        assert!(remedy.max_spectral_radius.unwrap() <= 1.05 * default, "{remedy:?} against {default}");
        build(&choices.with_remedy(remedy)).unwrap();
    }
}
