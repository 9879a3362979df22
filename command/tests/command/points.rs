//! Point sources, and interpolation and mortars in sparse rows.

use serde_json::Value;

use crate::support::{Folder, applied, assert_near, assert_same, column, flat, json};

const BAND: &str = "operator 'polynomials(3)' --on 0 1 --size 61 --band 3 6";

/// The columns and values of each sparse row.
fn sparse_rows(written: &Value, name: &str) -> Vec<Vec<(usize, f64)>> {
    let [starts, columns, values] =
        ["row_starts", "columns", "values"].map(|part| flat(&written[format!("{name}_{part}")]));
    let row = |ends: &[f64]| (ends[0] as usize..ends[1] as usize).map(|k| (columns[k] as usize, values[k])).collect();
    starts.windows(2).map(row).collect()
}

fn filled_in(written: &Value, name: &str, columns: usize) -> Vec<f64> {
    let dense = |row: Vec<(usize, f64)>| {
        (0..columns).map(move |j| row.iter().find(|entry| entry.0 == j).map_or(0.0, |entry| entry.1))
    };
    sparse_rows(written, name).into_iter().flat_map(dense).collect()
}

#[test]
fn a_source_and_its_slope_have_the_moments_of_a_delta_function() {
    let places = [0.0, 0.013, 0.4321, 1.0];
    for job in [BAND, "operator 'polynomials(3), exp(x)' --on 0 1 --ends gauss"] {
        let written = json(&format!("{job} --point-source '0, 0.013, 0.4321, 1' --source-slope"));
        assert_same(&written["source_points"], &places);
        let (nodes, weights) = (flat(&written["nodes"]), flat(&written["weights"]));
        let weighted = |x: f64| weights[nodes.iter().position(|&node| node == x).unwrap()] * (1.0 + x).powi(3);
        let moments = |name: &str| applied(&written[name], &written["nodes"], weighted);
        assert_near(&moments("source"), &places.map(|x| (1.0 + x).powi(3)), 1e-12);
        assert_near(&moments("source_slope"), &places.map(|x| 3.0 * (1.0 + x).powi(2)), 1e-10);
    }
    Folder::new().refuses(&format!("fsbp {BAND} --point-source '0.5, 1.5'"), 2, "--point-source: source 2: ");
    Folder::new().refuses(&format!("fsbp {BAND} --source-slope"), 2, "--point-source");
}

#[test]
fn sparse_rows_are_the_dense_ones() {
    let mortar = "mortar 'polynomials(2)' --edges '0, 0.5, 1' --equispaced --size 21 --band 2 4";
    let operator = format!("{BAND} --point-source '0.01, 0.5' --source-slope --interpolate '0.9, 0, 0.333'");
    let cases = [(&*operator, &["source", "source_slope", "interpolation"][..]), (mortar, &["up", "down"])];
    for (job, names) in cases {
        let (dense, sparse) = (json(job), json(&format!("{job} --storage sparse")));
        for &name in names {
            assert_eq!(filled_in(&sparse, name, flat(&dense[name][0]).len()), flat(&dense[name]), "{name}");
            assert_eq!(sparse.get(name), dense.get(name).filter(|_| name == "interpolation"));
        }
    }
}

#[test]
fn a_thousand_receivers_on_a_long_band_are_a_thousand_short_rows() {
    let places = || (0..1000).map(|k| (f64::from(k) / 999.0).powi(2));
    let folder = Folder::new().with("receivers", column(places()));
    let job = "operator 'polynomials(2)' --on 0 1 --equispaced --size 20001 --band 2 4 --interpolate receivers";
    folder.refuses(&format!("fsbp {job}"), 1, "or use --storage sparse");
    let written = folder.json(&format!("{job} --storage sparse"));
    let (nodes, rows) = (flat(&written["nodes"]), sparse_rows(&written, "interpolation"));
    assert!(rows.iter().all(|row| row.len() <= 12));
    let read: Vec<f64> = rows.iter().map(|row| row.iter().map(|&(j, share)| share * nodes[j].sin()).sum()).collect();
    assert_near(&read, &places().map(f64::sin).collect::<Vec<_>>(), 1e-12);
}

#[test]
fn a_sparse_mortar_joins_bands_beyond_the_dense_limit() {
    let (folder, job) =
        (Folder::new(), "mortar 'polynomials(2)' --edges '0, 0.5, 1' --equispaced --size 5001 --band 2 4");
    folder.refuses(&format!("fsbp {job}"), 1, "use --storage sparse");
    let written = folder.json(&format!("{job} --storage sparse"));
    let [parent, children] = ["nodes", "child_nodes"].map(|name| flat(&written[name]));
    let image = |name: &str, values: Vec<f64>| -> Vec<f64> {
        sparse_rows(&written, name).iter().map(|row| row.iter().map(|&(j, share)| share * values[j]).sum()).collect()
    };
    let squares = |nodes: &[f64]| nodes.iter().map(|x| x * x).collect::<Vec<f64>>();
    assert_near(&image("up", squares(&parent)), &squares(&children), 1e-11);
    // Down keeps the integral of x^2.
    let integral: f64 =
        image("down", squares(&children)).iter().zip(flat(&written["weights"])).map(|(u, w)| u * w).sum();
    assert_near(&[integral], &[1.0 / 3.0], 1e-12);
    assert!(flat(&written["up_values"]).len() < 40 * children.len());
}
