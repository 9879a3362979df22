//! Every flag and every matrix of `fsbp operator`.

use fsbp::basis::{Basis, Family};
use fsbp::{Endpoints, FreePart, MatrixKind, Method, Operator, Options};
use serde_json::Value;

use crate::support::{ENRICHED, Folder, applied, assert_near, assert_same, at, column, enriched, flat, json};

pub fn options<'a>(set: impl FnOnce(&mut Options<'a>)) -> Options<'a> {
    let mut options = Options::default();
    set(&mut options);
    options
}

#[track_caller]
pub fn assert_is(written: &Value, operator: &Operator) {
    assert_same(&written["nodes"], operator.nodes());
    assert_same(&written["weights"], operator.weights());
    assert_same(&written["D"], &operator.matrix(MatrixKind::D).unwrap());
    assert_same(&written["spectral_radius"], &[operator.spectral_radius().unwrap()]);
    assert_same(&written["report"]["error"], &[operator.report().error]);
    assert_eq!(written["report"]["callback_calls"], operator.report().callback_calls);
}

#[test]
fn quadratics_give_simpsons_rule() {
    let written = json("operator '1, x, x^2' --on -1 1");
    assert_near(&flat(&written["nodes"]), &[-1.0, 0.0, 1.0], 1e-15);
    assert_near(&flat(&written["weights"]), &[1.0 / 3.0, 4.0 / 3.0, 1.0 / 3.0], 1e-15);
    assert_near(&flat(&written["D"]), &[-1.5, 2.0, -0.5, -0.5, 0.0, 0.5, 0.5, -2.0, 1.5], 1e-14);
}

#[test]
fn random_spaces_are_differentiated_exactly() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..30 {
        let [rate, k, a] = [(); 3].map(|()| 6.0 * random.f64() - 3.0);
        let written = json(&format!("operator '1, x, EXP({rate}*x), sin({k}*x + 1)**2' --on {a} {}", a + 1.0));
        let (d, x) = (&written["D"], &written["nodes"]);
        let growth = |x: f64| (rate * (x - a)).exp() / rate.exp().max(1.0);
        assert_near(&applied(d, x, growth), &at(x, |x| rate * growth(x)), 1e-11);
        assert_near(&applied(d, x, |x| (k * x + 1.0).sin().powi(2)), &at(x, |x| k * (2.0 * k * x + 2.0).sin()), 1e-11);
    }
}

#[test]
fn each_flag_sets_the_librarys_option() {
    let (waves, octics) = (Family::trigonometric(1, 9.0).unwrap(), Family::polynomials(8).unwrap());
    let cases = [
        ("--size 8", options(|o| o.size = Some(8))),
        ("--ends gauss", options(|o| o.endpoints = Endpoints::Gauss)),
        ("--ends Radau-Left", options(|o| o.endpoints = Endpoints::RadauLeft)),
        ("--ends radau-right", options(|o| o.endpoints = Endpoints::RadauRight)),
        ("--symmetric", options(|o| o.symmetric = true)),
        ("--breakpoints '0.7, 0.3'", options(|o| o.breakpoints = &[0.7, 0.3])),
        ("--tolerance 1d-3", options(|o| o.tolerance = 1e-3)),
        ("--method ladder", options(|o| o.method = Method::Ladder)),
        ("--free-part minimum-norm", options(|o| o.free_part = FreePart::MinimumNorm)),
        ("--second-derivative", options(|o| o.second_derivative = true)),
        ("--max-spectral-radius 12", options(|o| o.max_spectral_radius = Some(12.0))),
        ("--extra-integrands 'polynomials(8)'", options(|o| o.extra_integrands = Some(&octics))),
        (
            "--size 8 --test-functions 'trigonometric(1, 9)'",
            options(|o| (o.size, o.test_functions) = (Some(8), Some(&waves as &dyn Basis))),
        ),
    ];
    let build = |basis: &dyn Basis, options: &Options| Operator::new(basis, 0.0, 1.0, options).unwrap();
    let mut earlier = vec![build(&enriched(), &Options::default())];
    for (flags, options) in cases {
        let (written, operator) =
            (json(&format!("operator {ENRICHED} --on 0 1 {flags}")), build(&enriched(), &options));
        assert_is(&written, &operator);
        assert_same(&written["boundary_left"], operator.boundary().0);
        assert_same(&written["boundary_right"], operator.boundary().1);
        let d = |operator: &Operator| operator.matrix(MatrixKind::D).unwrap();
        let differs = |other: &Operator| d(&operator) != d(other) || operator.report() != other.report();
        assert!(earlier.iter().all(differs), "{flags} changes nothing here");
        earlier.push(operator);
    }
}

#[test]
fn constants_can_be_required() {
    let miss = |flags: &str| {
        let weights = flat(&json(&format!("operator 'exp(x), exp(2*x), exp(3*x)' --on 0 1 {flags}"))["weights"]);
        (weights.iter().sum::<f64>() - 1.0).abs()
    };
    assert!(miss("--ends gauss") > 1e-10 || miss("--ends radau-left") > 1e-10);
    assert!(miss("--ends gauss --require-constants") < 1e-13 && miss("--ends radau-left --require-constants") < 1e-13);
}

#[test]
fn dense_grids_get_smooth_weights_unless_told_otherwise() {
    let x: Vec<f64> = (0..=32).map(|i| f64::from(i) / 32.0).collect();
    let folder = Folder::new().with("nodes.csv", column(x.clone()));
    let cases = [
        ("", options(|o| o.smooth_weights = true)),
        ("--no-smooth-weights", Options::default()),
        ("--free-part minimum-norm", options(|o| o.free_part = FreePart::MinimumNorm)),
    ];
    let operators = cases.map(|(flags, options)| {
        let operator = Operator::on_grid(&enriched(), &x, &options).unwrap();
        for place in ["--grid nodes.csv", "--grid - < nodes.csv", "--on 0 1 --equispaced --size 33"] {
            assert_is(&folder.json(&format!("operator {ENRICHED} {place} {flags}")), &operator);
        }
        operator
    });
    assert_ne!(operators[0].weights(), operators[1].weights());
    assert_eq!(json("operator '1, x, exp(x)' --on 0 1 --equispaced")["size"], 5);
}

const KINDS: [(&str, MatrixKind); 12] = [
    ("D", MatrixKind::D),
    ("Q", MatrixKind::Q),
    ("P", MatrixKind::P),
    ("S", MatrixKind::S),
    ("B", MatrixKind::B),
    ("D2", MatrixKind::D2),
    ("dissipation", MatrixKind::Dissipation),
    ("D_plus", MatrixKind::DPlus),
    ("D_minus", MatrixKind::DMinus),
    ("M", MatrixKind::M),
    ("D2_narrow", MatrixKind::D2Narrow),
    ("modes", MatrixKind::Modes),
];

#[test]
fn every_matrix_of_the_c_interface_has_a_name() {
    let header = std::fs::read_to_string(crate::support::package().join("../include/fsbp.h")).unwrap();
    let constants = header.lines().filter_map(|line| line.strip_prefix("#define FSBP_MATRIX_")?.split(' ').next());
    assert_eq!(constants.collect::<Vec<_>>(), KINDS.map(|(name, _)| name.to_uppercase()));
}

/// The dense rows of a matrix that was written as a stencil or as sparse rows.
fn assembled(written: &Value, name: &str) -> Vec<f64> {
    let part = |ending: &str| flat(&written[format!("{name}_{ending}")]);
    let n = flat(&written["size"])[0] as usize;
    let mut matrix = vec![0.0; n * n];
    if written.get(format!("{name}_values")).is_some() {
        let (starts, columns, values) = (part("row_starts"), part("columns"), part("values"));
        for i in 0..n {
            (starts[i] as usize..starts[i + 1] as usize).for_each(|k| matrix[i * n + columns[k] as usize] = values[k]);
        }
        return matrix;
    }
    let [w, rows, columns] = ["half_width", "closure_rows", "closure_columns"].map(|count| part(count)[0] as usize);
    (rows..n - rows).for_each(|i| matrix[i * n + i - w..][..=2 * w].copy_from_slice(&part("interior")));
    for i in 0..rows {
        matrix[i * n..][..columns].copy_from_slice(&part("left")[i * columns..][..columns]);
        matrix[(n - rows + i + 1) * n - columns..][..columns].copy_from_slice(&part("right")[i * columns..][..columns]);
    }
    matrix
}

#[test]
fn every_matrix_is_the_librarys_in_every_storage() {
    let all = KINDS.map(|(name, _)| name).join(",");
    let command = format!("operator 'polynomials(2)' --on 0 1 --size 40 --band 2 4 --second-derivative --matrix {all}");
    let banded = options(|o| (o.size, o.band, o.second_derivative) = (Some(40), Some((2, 4)), true));
    let operator = Operator::new(&Family::polynomials(2).unwrap(), 0.0, 1.0, &banded).unwrap();
    assert!(json(&format!("{command} --storage stencil")).get("modes").is_some());
    let [default, dense, sparse] =
        ["", "--storage dense", "--storage sparse"].map(|flag| json(&format!("{command} {flag}")));
    for (name, kind) in KINDS {
        let matrix = operator.matrix(kind).unwrap();
        assert_same(&default[name], &matrix);
        assert_same(&dense[name], &matrix);
        assert_eq!(assembled(&sparse, name), matrix, "{name}");
        assert!(sparse.get(name).is_none() && dense.get(format!("{name}_interior")).is_none());
        assert_eq!(default.get(format!("{name}_interior")).is_some(), kind != MatrixKind::Modes, "{name}");
        assert!(kind == MatrixKind::Modes || assembled(&default, name) == matrix, "{name}");
    }
}

#[test]
fn the_classical_stencil_and_closure_come_out() {
    let written = json("operator '1, x, x^2' --on 0 99 --size 100 --equispaced --band 2 4 --storage stencil");
    assert_near(&flat(&written["D_interior"]), &[1.0, -8.0, 0.0, 8.0, -1.0].map(|entry| entry / 12.0), 1e-14);
    assert_near(&flat(&written["D_left"][0]), &[-48.0, 59.0, -8.0, -3.0, 0.0, 0.0].map(|entry| entry / 34.0), 1e-13);
    assert_near(&flat(&written["weights"])[..4], &[17.0, 59.0, 43.0, 49.0].map(|entry| entry / 48.0), 1e-13);
    assert!(written.get("D").is_none());
}

#[test]
fn a_stretched_grid_is_written_in_sparse_rows() {
    let folder = Folder::new().with("x.txt", column((0..30).map(|i| (f64::from(i) / 30.0).exp())));
    let command = "operator '1, x, x^2' --grid x.txt --band 3 6";
    let written = folder.json(command);
    assert_eq!(assembled(&written, "D"), flat(&written["D"]));
    assert_near(&applied(&written["D"], &written["nodes"], |x| x * x), &at(&written["nodes"], |x| 2.0 * x), 1e-11);
    folder.refuses(&format!("fsbp {command} --storage stencil"), 1, "not one stencil");
}

#[test]
fn a_coefficient_is_a_formula_or_a_file() {
    let table: String = (0..21).map(|i| format!("{i},{}\n", 2 + i)).collect();
    let folder = Folder::new().with("c.csv", format!("x,c\n{table}"));
    for coefficient in ["'2 + x'", "c.csv"] {
        let written = folder.json(&format!("operator '1, x, x^2' --grid c.csv --band 2 4 --coefficient {coefficient}"));
        let found = applied(&written["D2_narrow"], &written["nodes"], |x| x * x);
        assert_near(&found[8..13], &at(&written["nodes"], |x| 4.0 + 4.0 * x)[8..13], 1e-11);
    }
    folder.refuses("fsbp operator '1, x' --on 0 1 --coefficient c.csv", 2, "21 values for 2 nodes");
    folder.refuses("fsbp operator '1, x' --on 0 1 --coefficient -x", 2, "(x = 1.0) is -1.0");
}

#[test]
fn interpolation_is_exact_on_the_space() {
    let written = json("operator '1, x, exp(x)' --on 0 1 --interpolate '0.9, 1/3, 0'");
    let found = applied(&written["interpolation"], &written["nodes"], f64::exp);
    assert_near(&found, &[0.9, 1.0 / 3.0, 0.0].map(f64::exp), 1e-13);
}

#[test]
fn dense_matrices_stop_at_their_limits() {
    let (folder, band) = (Folder::new(), "fsbp operator '1, x' --on 0 1 --equispaced --band 1 1");
    let rows = |size: usize| {
        folder.run(&format!("{band} --size {size} --format json | wc -l")).trim().parse::<usize>().unwrap()
    };
    assert!(rows(4096) > 4096 && rows(4097) < 100);
    folder.refuses(&format!("{band} --size 4097 --storage dense"), 1, "at most 4096 rows");
    let folder = folder.with("points", column([0.5; 4097]));
    let at_the_limit = folder.run(&format!("head -n 4096 points | {band} --size 4096 --interpolate -"));
    assert!(at_the_limit.contains("Not shown: interpolation"));
    folder.refuses(&format!("{band} --size 4096 --interpolate points"), 1, "limit of 16777216");
}

#[test]
fn a_million_nodes_go_from_a_file_to_a_stencil() {
    let folder = Folder::new().with("nodes.txt", column((0..1_000_000).map(f64::from)));
    let written = folder.json("operator '1, x' --grid nodes.txt --band 1 1");
    assert_eq!(flat(&written["weights"]).iter().sum::<f64>().round(), 999_999.0);
    assert_near(&flat(&written["D_interior"]), &[-0.5, 0.0, 0.5], 1e-15);
}

#[test]
fn the_summary_shows_a_small_operator_whole_and_a_large_one_in_part() {
    let small = Folder::new().run("fsbp operator '1, x, exp(x)' --on 0 1");
    for part in
        ["4 nodes", "\nerror ", "\nspectral radius  9.68", "0.29564529735", "0.43413756387", "\nD\n", "-5.4655 "]
    {
        assert!(small.contains(part), "{part} is not in\n{small}");
    }
    let large = Folder::new().run("fsbp operator 'polynomials(99)' --on 0 1");
    assert!(large.lines().count() < 40 && large.contains("  100  1.0") && large.contains("Not shown: D."), "{large}");
}

#[test]
fn the_block_of_a_band_is_chosen_if_it_is_left_out() {
    let command = "operator '1, x, x^2' --on 0 1 --size 30 --equispaced";
    let given = json(&format!("{command} --band 2 8"));
    let before_the_space = "operator --band 2 '1, x, x^2' --on 0 1 --size 30 --equispaced".to_owned();
    for line in [format!("{command} --band 2"), format!("{command} --band 2 --matrix D"), before_the_space] {
        let chosen = json(&line);
        assert_eq!((&chosen["report"]["boundary_block"], &chosen["D"]), (&8.into(), &given["D"]), "{line}");
        assert_eq!(json(chosen["command"].as_str().unwrap().strip_prefix("fsbp ").unwrap()), chosen);
    }
    assert_eq!(json("operator --band 2 4 '1, x, x^2' --on 0 1 --size 30")["report"]["boundary_block"], 4);
    for format in ["text", "c", "fortran", "fortran77"] {
        let written = Folder::new().run(&format!("fsbp {command} --band 2 --format {format}"));
        assert!(written.contains("boundary block 8"), "{written}");
    }
}
