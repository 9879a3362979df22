//! The Spack recipe agrees with the project. Spack itself is not run.

use crate::install::Project;
use crate::toolchain::{read, root};

const RECIPE: &str = "packaging/spack/spack_repo/libfsbp/packages/fsbp/package.py";

fn between<'a>(text: &'a str, start: &str, end: &str) -> &'a str {
    text.split_once(start).unwrap().1.split_once(end).unwrap().0
}

#[test]
fn the_recipe_finds_the_checkout_and_asks_for_the_crate_s_rust() {
    let recipe = read(RECIPE);
    let levels: usize = between(&recipe, ".parents[", "]").parse().unwrap();
    assert_eq!(root().join(RECIPE).ancestors().nth(levels + 1), Some(root()));
    assert_eq!(between(&recipe, "\"rust@", ":\""), env!("CARGO_PKG_RUST_VERSION"));
}

#[test]
fn the_files_that_the_recipe_expects_are_installed() {
    let (recipe, project) = (read(RECIPE), Project::new("spack"));
    project.install_with_command();
    let files: Vec<&str> = between(&recipe, "sanity_check_is_file", "\n").split('"').skip(1).step_by(2).collect();
    assert!(files.contains(&"bin/fsbp"), "{files:?}");
    assert_eq!(files.iter().find(|file| !project.0.join("tree").join(file).is_file()), None);
}
