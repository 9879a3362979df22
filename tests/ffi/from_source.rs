//! Users' builds from the committed source. Each compiles faer afresh, so `make test-git` runs them.

use crate::install::Project;

/// Puts a repository of the checkout's last commit at `fsbp`.
fn with_repository(name: &str) -> Project {
    let project = Project::new(name);
    project.shell("git clone --quiet \"$CHECKOUT\" fsbp; git -C fsbp checkout --quiet -B main");
    project
}

#[test]
#[ignore = "slow; run by `make test-git`"]
fn cmake_fetches_from_a_git_url() {
    with_repository("fetch-content").check_cmake("-DFSBP_URL=\"file://$PWD/fsbp\"");
}

#[test]
#[ignore = "slow; run by `make test-git`"]
fn cargo_fetches_from_a_git_url() {
    let project = with_repository("cargo");
    project.shell("cargo new --quiet --vcs none user; cd user; cargo add --quiet --git \"file://$PWD/../fsbp\" fsbp");
    let program = "fn main() {
        let bessel = fsbp::basis::Family::bessel(9, 1.0).unwrap();
        print!(\"{}\", fsbp::Operator::new(&bessel, 0.0, 25.0, &Default::default()).unwrap().size());
    }";
    std::fs::write(project.0.join("user/src/main.rs"), program).unwrap();
    assert_eq!(project.shell("cd user; cargo run --quiet"), "15");
}

#[test]
#[ignore = "slow; run by `make test-git`"]
fn vendored_crates_build_offline() {
    let printed = with_repository("offline").shell(
        "cd fsbp; mkdir -p .cargo; cargo vendor --locked --respect-source-config > config; mv config .cargo/config.toml
         CARGO_HOME=\"$PWD/empty\" CARGO_NET_OFFLINE=true make demo",
    );
    assert!(printed.contains("15 nodes"), "{printed}");
}
