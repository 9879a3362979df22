//! Running the command from a shell, and reading what it wrote.

use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use fsbp::basis::{Basis, Family, union};
use serde_json::Value;
use tempfile::TempDir;

/// The same functions as [`enriched`].
pub const ENRICHED: &str = "'polynomials(2), exponentials(3)'";

pub fn enriched() -> impl Basis {
    union(Family::polynomials(2).unwrap(), Family::exponentials(&[3.0]).unwrap())
}

pub fn package() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// An empty folder in which `fsbp` is on the path.
pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(TempDir::new_in(env!("CARGO_TARGET_TMPDIR")).unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn with(self, name: &str, contents: impl AsRef<[u8]>) -> Self {
        std::fs::write(self.path(name), contents).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn attempt(&self, script: &str) -> Output {
        let programs = Path::new(env!("CARGO_BIN_EXE_fsbp")).parent().unwrap();
        let path = format!("{}:{}", programs.display(), std::env::var("PATH").unwrap());
        Command::new("sh").args(["-euc", script]).current_dir(&self.0).env("PATH", path).output().unwrap()
    }

    /// The standard output of a script that succeeds without a message.
    pub fn run(&self, script: &str) -> String {
        let Output { status, stdout, stderr } = self.attempt(script);
        assert!(status.success() && stderr.is_empty(), "{script}: {status}\n{}", String::from_utf8_lossy(&stderr));
        String::from_utf8(stdout).unwrap()
    }

    pub fn json(&self, arguments: &str) -> Value {
        serde_json::from_str(&self.run(&format!("fsbp {arguments} --format json"))).unwrap()
    }

    /// The JSON of a command that succeeds with a message that holds `words`.
    #[track_caller]
    pub fn told(&self, arguments: &str, words: &str) -> Value {
        let Output { status, stdout, stderr } = self.attempt(&format!("fsbp {arguments} --format json"));
        let message = String::from_utf8_lossy(&stderr);
        assert!(status.success() && message.contains(words), "{arguments}: {message}");
        serde_json::from_slice(&stdout).unwrap()
    }

    /// The script ends with this code, no result, and a message that holds `cause`.
    #[track_caller]
    pub fn refuses(&self, script: &str, code: i32, cause: &str) {
        let Output { status, stdout, stderr } = self.attempt(script);
        let message = String::from_utf8_lossy(&stderr);
        assert!(message.contains(cause) && !message.contains(" in C)"), "{script}: {message}");
        assert_eq!((status.code(), stdout.len()), (Some(code), 0), "{script}: {message}");
    }
}

pub fn json(arguments: &str) -> Value {
    Folder::new().json(arguments)
}

/// The numbers of a value, row by row.
#[track_caller]
pub fn flat(value: &Value) -> Vec<f64> {
    match value {
        Value::Array(items) => items.iter().flat_map(flat).collect(),
        _ => vec![value.as_f64().expect("a number")],
    }
}

pub fn bits(values: &[f64]) -> Vec<u64> {
    values.iter().map(|value| value.to_bits()).collect()
}

#[track_caller]
pub fn assert_same(written: &Value, expected: &[f64]) {
    assert_eq!(bits(&flat(written)), bits(expected), "{written} is not {expected:?}");
}

#[track_caller]
pub fn assert_near(found: &[f64], expected: &[f64], within: f64) {
    let is_near = found.len() == expected.len() && found.iter().zip(expected).all(|(x, y)| (x - y).abs() <= within);
    assert!(is_near, "{found:?} is not {expected:?}");
}

/// A matrix of rows times a function at the nodes.
pub fn applied(matrix: &Value, nodes: &Value, f: impl Fn(f64) -> f64) -> Vec<f64> {
    let values = at(nodes, f);
    flat(matrix).chunks(values.len()).map(|row| row.iter().zip(&values).map(|(d, u)| d * u).sum()).collect()
}

pub fn at(nodes: &Value, f: impl Fn(f64) -> f64) -> Vec<f64> {
    flat(nodes).into_iter().map(f).collect()
}

/// One number on each line.
pub fn column(values: impl IntoIterator<Item = f64>) -> String {
    values.into_iter().map(|value| format!("{value:?}\n")).collect()
}
