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
        let operator = fsbp::Operator::new(&bessel, 0.0, 25.0, &Default::default()).unwrap();
        match std::env::args().count() {
            1 => print!(\"{}\", operator.size()),
            _ => print!(\"{:?}\", operator.interpolation(&vec![0.0; 1 << 24]).unwrap_err().kind()),
        }
    }";
    std::fs::write(project.0.join("user/src/main.rs"), program).unwrap();
    assert_eq!(project.shell("cd user; cargo run --quiet"), "15");

    // Room for the points, and not for their matrix.
    let short_of_memory = "cd user; cargo build --quiet; ulimit -v 500000; target/debug/user large 2>&1 || echo ended";
    assert_eq!(project.shell(short_of_memory), "Memory");
    let printed = project.shell(&format!("export CARGO_PROFILE_DEV_PANIC=abort; {short_of_memory}"));
    assert!(printed.starts_with("memory allocation of") && printed.ends_with("ended\n"), "{printed}");
}

#[test]
#[ignore = "slow; run by `make test-git`"]
fn vendored_crates_build_offline_with_a_distribution_s_cflags() {
    let printed = with_repository("offline").shell(
        "cd fsbp; mkdir -p .cargo; cargo vendor --locked --respect-source-config > config; mv config .cargo/config.toml
         CARGO_HOME=\"$PWD/empty\" CARGO_NET_OFFLINE=true CFLAGS='-O2 -flto' make demo",
    );
    assert!(printed.contains("15 nodes"), "{printed}");
}

#[test]
#[ignore = "slow; run by `make test-git`"]
fn both_packages_build_from_what_cargo_packs() {
    let packed = with_repository("package")
        .shell("cd fsbp; CARGO_TARGET_DIR=$PWD/target cargo package --quiet --locked --workspace; ls target/package");
    for name in ["fsbp", "fsbp-command"] {
        assert!(packed.contains(&format!("{name}-{}.crate", env!("CARGO_PKG_VERSION"))), "{packed}");
    }
}
