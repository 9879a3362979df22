//! The examples in the help and in the manual run, and the manual names every flag.

use crate::support::{Folder, column, package};

const COMMANDS: [&str; 5] = ["operator", "rule", "mesh", "mortar", "witness"];

fn page() -> String {
    std::fs::read_to_string(package().join("../docs/command.md")).unwrap()
}

#[test]
fn every_example_runs() {
    let points = column((0..=8).map(|i| f64::from(i) / 8.0));
    let folder = Folder::new().with("nodes.csv", &points).with("edges.csv", &points);
    let readme = std::fs::read_to_string(package().join("../README.md")).unwrap();
    let text = [folder.run("fsbp --help"), page(), readme].concat();
    let examples: Vec<&str> = text.lines().map(str::trim).filter(|line| line.starts_with("fsbp ")).collect();
    assert!(examples.len() >= 15);
    for example in examples {
        assert!(folder.run(example).is_empty() == example.contains(" -o "), "{example}");
    }
}

#[test]
fn the_manual_names_every_flag() {
    let page = page();
    for command in COMMANDS {
        let help = Folder::new().run(&format!("fsbp {command} --help"));
        assert!(help.contains(&format!("Examples:\n  fsbp {command} ")));
        let flags = help.split(|c: char| !(c.is_ascii_lowercase() || c == '-')).filter(|word| word.starts_with("--"));
        flags.for_each(|flag| assert!(page.contains(flag), "{flag}"));
    }
}

#[test]
fn the_version_is_the_librarys() {
    let manifest = std::fs::read_to_string(package().join("../Cargo.toml")).unwrap();
    let version = manifest.lines().find_map(|line| line.strip_prefix("version = ")).unwrap().trim_matches('"');
    assert_eq!(Folder::new().run("fsbp --version"), format!("fsbp {version}\n"));
}
