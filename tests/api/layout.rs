//! The source keeps the layout that docs/architecture.md describes.

use std::path::{Path, PathBuf};

fn source() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("src")
}

fn text_under(path: &Path) -> String {
    match std::fs::read_dir(path) {
        Ok(entries) => entries.map(|entry| text_under(&entry.unwrap().path())).collect(),
        Err(_) => {
            std::fs::read_to_string(path).or_else(|_| std::fs::read_to_string(path.with_extension("rs"))).unwrap()
        }
    }
}

/// The stages, in the order in which lib.rs declares them.
fn stages() -> Vec<String> {
    let root = text_under(&source().join("lib.rs"));
    let declarations = root.split_once("// The stages.").unwrap().1.lines();
    declarations
        .filter_map(|line| Some(line.trim_start_matches("pub ").strip_prefix("mod ")?.strip_suffix(';')?.to_owned()))
        .collect()
}

#[test]
fn a_stage_imports_only_from_those_before_it() {
    let stages = stages();
    assert!(stages.len() > 10);
    for (k, stage) in stages.iter().enumerate() {
        let text = text_under(&source().join(stage));
        stages[k + 1..]
            .iter()
            .for_each(|later| assert!(!text.contains(&format!("crate::{later}::")), "{stage} uses {later}"));
    }
}

#[test]
fn no_stage_but_ffi_holds_more_than_a_fifth() {
    let total = text_under(&source()).lines().count();
    for stage in stages().into_iter().filter(|stage| stage != "ffi") {
        assert!(5 * text_under(&source().join(&stage)).lines().count() <= total, "{stage} is too large");
    }
}
