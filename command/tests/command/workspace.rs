//! The command costs users of the library nothing, and shares the library's build.

use std::collections::BTreeSet;
use std::process::Command;

/// Each crate that a build needs, with its features.
fn crates(selection: &[&str]) -> BTreeSet<String> {
    let mut tree = Command::new(env!("CARGO"));
    tree.args(["tree", "--locked", "--edges", "normal,build", "--prefix", "none", "--format", "{p} [{f}]"]);
    let output = tree.args(selection).current_dir(crate::support::package().join("..")).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8_lossy(&output.stdout).lines().map(|line| line.trim_end_matches(" (*)").into()).collect()
}

#[test]
fn the_command_changes_no_feature_of_the_librarys_dependencies() {
    let (library, command) = (crates(&[]), crates(&["-p", "fsbp-command"]));
    assert_eq!(library.difference(&command).collect::<Vec<_>>(), [""; 0]);
    assert!(command.iter().any(|line| line.starts_with("faer v") && line.ends_with(" [linalg]")));
    let has_clap = |crates: &BTreeSet<String>| crates.iter().any(|line| line.starts_with("clap v"));
    assert!(has_clap(&command) && !has_clap(&library));
}

/// `make test-git` also builds what is packed.
#[test]
fn cargo_can_pack_both_packages() {
    let (folder, mut package) = (crate::support::Folder::new(), Command::new(env!("CARGO")));
    package.args(["package", "--locked", "--workspace", "--no-verify", "--allow-dirty", "--target-dir"]);
    let output = package.arg(folder.path("target")).current_dir(crate::support::package().join("..")).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    assert!(folder.path(concat!("target/package/fsbp-command-", env!("CARGO_PKG_VERSION"), ".crate")).is_file());
}
