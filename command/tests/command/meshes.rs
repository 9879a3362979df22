//! `fsbp mesh` and `fsbp mortar`.

use fsbp::{Endpoints, MatrixKind, Operator};

use crate::operators::options;
use crate::support::{ENRICHED, Folder, applied, assert_near, assert_same, at, column, enriched, flat, json};

#[test]
fn a_mesh_has_the_size_of_its_neediest_element_wherever_that_is() {
    for edges in [[0.0, 2.0, 2.001, 2.002], [0.0, 0.001, 2.0, 2.001], [0.0, 0.001, 0.002, 2.0]] {
        let mesh =
            Folder::new().with("edges", column(edges)).json(&format!("mesh {ENRICHED} --edges edges --matrix Q"));
        let build =
            |e: usize, size| Operator::new(&enriched(), edges[e], edges[e + 1], &options(|o| o.size = size)).unwrap();
        let fewest = [0, 1, 2].map(|e| build(e, None).size());
        let size = fewest.into_iter().max();
        assert!(fewest.into_iter().min() < size && mesh["size"] == size.unwrap());
        for e in 0..3 {
            let operator = build(e, size);
            assert_same(&mesh["nodes"][e], operator.nodes());
            assert_same(&mesh["weights"][e], operator.weights());
            assert_same(&mesh["Q"][e], &operator.matrix(MatrixKind::Q).unwrap());
            assert_same(&mesh["spectral_radius"][e], &[operator.spectral_radius().unwrap()]);
        }
    }
}

#[test]
fn each_element_has_its_own_left_and_right() {
    let mesh = json("mesh '1, x, exp(5*(x - right)/(right - left))' --edges '0, 0.1, 1' --size 6 --ends gauss");
    for (e, (a, b)) in [(0.0, 0.1), (0.1, 1.0)].into_iter().enumerate() {
        let (layer, x) = (|x: f64| (5.0 * (x - b) / (b - a)).exp(), &mesh["nodes"][e]);
        assert_near(&applied(&mesh["D"][e], x, layer), &at(x, |x| 5.0 / (b - a) * layer(x)), 1e-11);
        assert_near(&applied(&mesh["boundary_right"][e], x, layer), &[1.0], 1e-13);
    }
}

#[test]
fn a_file_gives_the_coefficient_element_by_element() {
    let mesh = Folder::new().with("c", "1\n1\n6\n6\n").json("mesh '1, x' --edges '0, 1, 3' --coefficient c --matrix M");
    assert_near(&flat(&mesh["M"]), &[1.0, -1.0, -1.0, 1.0, 3.0, -3.0, -3.0, 3.0], 1e-14);
}

#[test]
fn a_matrix_need_exist_only_at_the_common_size() {
    // The short element alone has as many nodes as functions, and so nothing to damp.
    assert_eq!(json("mesh 'polynomials(3), exp(10*x)' --edges '-0.001, 0, 1' --matrix dissipation")["size"], 7);
}

#[test]
fn ten_thousand_elements_are_built_and_too_many_refused() {
    let edges = |count: i32| column((0..=count).map(|e| f64::from(e) / f64::from(count)));
    let folder = Folder::new().with("some", edges(10_000)).with("many", edges(1_000_000));
    let weights = flat(&folder.json("mesh '1, x, exp(10*x)' --edges some")["weights"]);
    assert_near(&[weights.iter().sum()], &[1.0], 1e-11);
    folder.refuses("fsbp mesh 'polynomials(8)' --edges many", 1, "limit of 100000000");
}

#[test]
fn a_failure_names_its_element() {
    let folder = Folder::new();
    folder.refuses("fsbp mesh '1, sqrt(2 - x)' --edges '0, 1, 2'", 1, "element 2 of 2 on [1.0, 2.0]: the derivative");
    folder.refuses("fsbp mesh '1, x, exp(x)' --edges '0, 1, 2' --size 3", 1, "element 1 of 2");
}

#[test]
fn a_mortar_is_the_librarys() {
    let flags = "--size 7 --child-size 8 --child-size 6 --child-ends gauss";
    let written = json(&format!("mortar {ENRICHED} --edges '0, 0.4, 1' {flags}"));
    let build = |a, b, size, ends| {
        Operator::new(&enriched(), a, b, &options(|o| (o.size, o.endpoints) = (Some(size), ends))).unwrap()
    };
    let children = [build(0.0, 0.4, 8, Endpoints::Gauss), build(0.4, 1.0, 6, Endpoints::Gauss)];
    let mortar = build(0.0, 1.0, 7, Endpoints::Lobatto).mortar(&[&children[0], &children[1]]).unwrap();
    assert_same(&written["up"], &mortar.up);
    assert_same(&written["down"], &mortar.down);
    assert_same(&written["child_sizes"], &[8.0, 6.0]);
    assert_same(&written["child_weights"], &[children[0].weights(), children[1].weights()].concat());
}

#[test]
fn mortars_join_grids_and_other_spaces() {
    for flags in [
        "--grid '0, 0.25, 0.5, 0.75, 1' --child-grid '0, 0.1, 0.2' --child-grid '0.2, 0.4, 0.6, 0.8, 1' --band 1 1",
        "--edges '0, 0.5, 1' --child-space '1, x, exp(x)' --child-space 'polynomials(3)'",
    ] {
        let mortar = json(&format!("mortar '1, x' {flags}"));
        assert_near(&applied(&mortar["up"], &mortar["nodes"], |x| x), &flat(&mortar["child_nodes"]), 1e-13);
    }
}

#[test]
fn a_mortars_children_have_at_most_4096_nodes() {
    let folder = Folder::new().with("edges", column((0..=2049).map(f64::from)));
    assert_eq!(
        folder.run("head -n 2049 edges | fsbp mortar '1, x' --edges - | grep -c 'and 4096 in 2048 parts'"),
        "1\n"
    );
    folder.refuses("fsbp mortar '1, x' --edges edges", 1, "limit of 4096");
}

#[test]
fn a_mortars_remedy_loosens_the_parent_alone() {
    let command =
        "mortar '1, x, sin(2*x + 2), sin(2*x + 3)' --edges '-1, 0, 1' --child-space '1, x, sin(4*x), cos(4*x)'";
    let flags = "--size 5 --parent-tolerance 1e-6";
    Folder::new().refuses(&format!("fsbp {command}"), 1, &format!("(use {flags})"));
    let mortar = json(&format!("{command} {flags}"));
    assert_near(&applied(&mortar["up"], &mortar["nodes"], |_| 1.0), &[1.0; 10], 2e-13);
}

#[test]
fn the_advice_on_a_mortar_works() {
    let command = "mortar 'trigonometric(1, 5)' --edges '0, 1/2, 1'";
    Folder::new().refuses(&format!("fsbp {command}"), 1, "--require-constants and with the parent's space as --extra");
    let mortar = json(&format!("{command} --require-constants --extra-integrands 'trigonometric(1, 5)'"));
    let wave = |x: f64| (5.0 * x).sin();
    assert_near(&applied(&mortar["up"], &mortar["nodes"], wave), &at(&mortar["child_nodes"], wave), 1e-12);
}
