//! What `--plot` draws, read back from the SVG.

use crate::support::{Folder, assert_near, flat};

fn plotted(arguments: &str) -> (serde_json::Value, String) {
    let folder = Folder::new();
    (folder.json(&format!("{arguments} --plot plot.svg")), folder.read("plot.svg"))
}

/// One coordinate of each dot, in the order of the panels.
fn dots(svg: &str, coordinate: &str) -> Vec<f64> {
    let value = |circle: &str| circle.split(&format!("{coordinate}=\"")).nth(1)?.split('"').next()?.parse().ok();
    svg.split("<circle").skip(1).map(|circle| value(circle).unwrap()).collect()
}

/// With the first value moved to 0 and the second to 1.
fn normalised(values: &[f64]) -> Vec<f64> {
    values.iter().map(|value| (value - values[0]) / (values[1] - values[0])).collect()
}

#[test]
fn the_dots_are_the_nodes_with_their_weights() {
    let (rule, svg) = plotted("rule 'polynomials(9)' --weight '-log(x)' --on 0 1 --ends gauss");
    assert_near(&normalised(&dots(&svg, "cx")), &normalised(&flat(&rule["nodes"])), 0.02);
    assert_near(&normalised(&dots(&svg, "cy")), &normalised(&flat(&rule["weights"])), 0.05);
    assert!(svg.contains("weight function") && svg.contains("4 more") && !svg.contains("spectrum"));
}

#[test]
fn the_spectrum_of_linear_elements_is_its_closed_form() {
    // The ring's matrices are -[[1, 1 - 2 s], [-1, 1]], with the eigenvalues 0, -2 and -1 ± i √3.
    let (operator, svg) = plotted("operator '1, x' --on 0 1");
    assert_near(&flat(&operator["spectral_radius"]), &[2.0], 1e-14);
    let (x, y) = (dots(&svg, "cx"), dots(&svg, "cy"));
    let shares = |places: &[f64]| {
        let mut places = places.to_vec();
        places.sort_by(f64::total_cmp);
        places.iter().map(|place| (place - places[0]) / (places[3] - places[0])).collect::<Vec<_>>()
    };
    assert_near(&shares(&x[2..]), &[0.0, 0.5, 0.5, 1.0], 0.002);
    assert_near(&shares(&y[2..]), &[0.0, 0.5, 0.5, 1.0], 0.002);
    assert!(svg.contains("radius 2\n"));
}

#[test]
fn eigenvalues_are_drawn_up_to_500_nodes() {
    let svg = |size: usize| plotted(&format!("operator '1, x' --on 0 1 --band 1 1 --equispaced --size {size}")).1;
    assert_eq!(dots(&svg(500), "cx").len(), 1000);
    assert!(dots(&svg(501), "cx").is_empty() && svg(501).contains("up to 500 nodes"));
}

#[cfg(all(target_arch = "x86_64", target_os = "linux"))]
#[test]
fn a_processor_with_avx2_and_no_fma_draws_the_same_eigenvalues() {
    let arguments = "operator '1, x' --on 0 1 --band 1 1 --equispaced --size 40";
    let folder = Folder::new();
    folder.run(&format!("qemu-x86_64 -cpu Haswell,-fma \"$(command -v fsbp)\" {arguments} --plot plot.svg 2>&1"));
    let (emulated, native) = (folder.read("plot.svg"), plotted(arguments).1);
    for coordinate in ["cx", "cy"] {
        let [found, expected] = [&emulated, &native].map(|svg| {
            let mut pixels = dots(svg, coordinate);
            pixels.sort_by(f64::total_cmp);
            pixels
        });
        assert!(found.len() >= 80);
        // A dot may be rounded to the next pixel.
        assert_near(&found, &expected, 1.0);
    }
}

#[test]
fn up_to_24_functions_are_drawn() {
    let curves = |degree: usize| {
        let (_, svg) = plotted(&format!("rule 'polynomials({degree})' --on 0 1"));
        svg.lines().filter(|line| line.starts_with("<polyline") && line.len() > 1000).count()
    };
    assert_eq!([22, 23, 24].map(curves), [23, 24, 24]);
}

#[test]
fn awkward_results_still_give_a_small_picture_with_readable_axes() {
    let cases = [
        ("operator '1, x' --on 0 1e-200", "x / 1e-200"),
        ("operator '1, x' --on -1e200 1e200", "x / 1e200"),
        ("operator '1, x' --on 1e9 1e9+1", "x - 1000000000.0"),
        ("operator 1 --on 0 1 --ends gauss", "The node and its weight"),
        ("operator '1, x' --on 0 1 --band 1 1 --equispaced --size 20000", "The 20000 nodes"),
        ("rule '1, log(x), 1/sqrt(x)' --on 0 1 --ends gauss", "1/sqrt(x)"),
        ("rule 'polynomials(99)' --on 0 1", "94 more"),
        ("mesh '1, x, exp(x)' --edges '0, 0.1, 1'", "stiffest element"),
    ];
    for (arguments, text) in cases {
        let (_, svg) = plotted(arguments);
        assert!(
            svg.contains(text) && svg.ends_with("</svg>\n") && !svg.contains("NaN") && svg.len() < 500_000,
            "{arguments}"
        );
    }
}
