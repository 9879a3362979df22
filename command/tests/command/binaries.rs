//! `.mat` and `.npz` files, as SciPy and NumPy read them.

use std::path::Path;
use std::process::Command;

use serde_json::{Map, Value, json};

use crate::support::{Folder, assert_near, bits, flat, package};

/// The arguments of `tests/samples/band.json` too.
const SAMPLE: &str = "operator '1, x' --on 0 5 --size 6 --equispaced --band 1 1 --matrix M --coefficient '1 + x'";

/// Debian's packages serve its own Python, which need not be the first on the path.
fn python() -> &'static str {
    let has_scipy = |python: &&str| {
        Command::new(python).args(["-c", "import scipy.io"]).output().is_ok_and(|output| output.status.success())
    };
    static PYTHON: std::sync::OnceLock<&str> = std::sync::OnceLock::new();
    PYTHON.get_or_init(|| {
        ["python3", "/usr/bin/python3"].into_iter().find(has_scipy).expect("`make deps` installs SciPy")
    })
}

fn loaded(file: &Path) -> Map<String, Value> {
    let output = Command::new(python()).arg(package().join("tests/command/as_json.py")).arg(file).output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty(), "{}", String::from_utf8_lossy(&output.stderr));
    serde_json::from_slice(&output.stdout).unwrap()
}

/// Checks names, types and shapes against JSON's, and returns the numbers of both by name.
fn paired(loaded: &Map<String, Value>, json: &Value, is_matlab: bool) -> Vec<(String, Vec<f64>, Vec<f64>)> {
    let json = json.as_object().unwrap();
    assert_eq!(loaded.keys().collect::<Vec<_>>(), json.keys().collect::<Vec<_>>());
    let pair = |(name, expected): (&String, &Value)| {
        let found = &loaded[name];
        let first = std::iter::successors(Some(expected), |value| value.get(0)).last().unwrap();
        let mut shape: Vec<usize> =
            std::iter::successors(expected.as_array(), |items| items[0].as_array()).map(Vec::len).collect();
        shape.resize(shape.len().max(if is_matlab { 2 } else { 0 }), 1);
        match first {
            Value::Object(_) => return paired(found.as_object().unwrap(), expected, is_matlab),
            Value::Number(number) => {
                let kind = if is_matlab || number.is_f64() { "f" } else { "i" };
                assert_eq!((&found["type"], &found["shape"]), (&json!(kind), &json!(shape)), "{name}");
                return vec![(name.clone(), flat(&found["values"]), flat(expected))];
            }
            _ => assert_eq!(found["values"], json!([expected]), "{name}"),
        }
        Vec::new()
    };
    json.iter().flat_map(pair).collect()
}

#[test]
fn both_have_the_names_shapes_and_bits_of_json() {
    let jobs = [
        SAMPLE,
        "operator '1, x, exp(π*x)' --on 0 1 --ends gauss --matrix Q --interpolate '-0.0, 5e-324, 0.3'",
        "mesh '1, x, exp(x)' --edges '0, 1, 3'",
        "mortar '1, x' --edges '0, 1/3, 1'",
        "rule 'exp(-x), x*exp(-x)' --on 0 inf",
        "witness '1, x' --on 0 1",
    ];
    for job in jobs {
        let folder = Folder::new();
        let json = folder.json(job);
        // Through a pipe, where a writer cannot go back.
        folder.run(&format!("fsbp {job} -o a.mat; fsbp {job} --format npz | cat > a.npz"));
        for (file, is_matlab) in [("a.mat", true), ("a.npz", false)] {
            for (name, found, expected) in paired(&loaded(&folder.path(file)), &json, is_matlab) {
                assert_eq!(bits(&found), bits(&expected), "{name} in {file} of {job}");
            }
        }
    }
}

#[test]
fn the_stored_samples_hold_what_is_written_today() {
    let json = Folder::new().json(SAMPLE);
    for (file, is_matlab) in [("band.mat", true), ("band.npz", false)] {
        let pairs = paired(&loaded(&package().join("tests/samples").join(file)), &json, is_matlab);
        // How often the library samples is no part of the format.
        for (_, stored, written) in pairs.iter().filter(|pair| pair.0 != "callback_calls") {
            assert_near(stored, written, 1e-13);
        }
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_terminal_gets_no_binary_format() {
    let shown = Folder::new().run("script -qec \"fsbp rule 1,x --on 0 1 --format mat\" /dev/null || echo $?");
    assert!(shown.contains("give -o FILE") && !shown.contains("MATLAB") && shown.ends_with("2\n"), "{shown:?}");
}
