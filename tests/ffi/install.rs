//! Users' programs, built outside the checkout from the tarball.

use std::path::{Path, PathBuf};

use crate::toolchain::{library_folder, read, root, shell};

const FIRST_EXAMPLES: [&str; 4] =
    ["examples-c/first.c", "examples-c/first.cpp", "examples-fortran/first.f90", "examples-fortran/first77.f"];

/// A folder outside the checkout with a user's CMake project and the first examples. It is removed when dropped.
pub struct Project(pub PathBuf);

impl Project {
    pub fn new(name: &str) -> Self {
        let project = Self(std::env::temp_dir().join(format!("fsbp-{name}-{}", std::process::id())));
        std::fs::create_dir(&project.0).unwrap();
        for file in FIRST_EXAMPLES.into_iter().chain(["ffi-tests/consumer/CMakeLists.txt"]).map(Path::new) {
            std::fs::copy(root().join(file), project.0.join(file.file_name().unwrap())).unwrap();
        }
        project
    }

    /// Also holds the tarball's tree, moved to `tree`.
    fn with_tarball(name: &str) -> Self {
        let project = Self::new(name);
        project.shell(&format!("{} dist DIST_DIR=\"$PWD\"", make_line()));
        project.shell("tar -xzf fsbp-*.tar.gz; rm fsbp-*.tar.gz; mv fsbp-* tree");
        project
    }

    /// Also holds an installed tree at `tree`.
    pub fn installed(name: &str) -> Self {
        let project = Self::new(name);
        project.shell(&format!("{} install PREFIX=\"$PWD/tree\"", make_line()));
        project
    }

    /// Fills `folder` as cargo would: with the libraries, and a command that prints "the command".
    pub fn add_built_folder(&self, folder: &str) {
        self.shell(&format!(
            "mkdir -p {folder}; cd {folder}; ln -s '{}'/libfsbp.so '{0}'/libfsbp.a .
             printf '#!/bin/sh\\necho the command\\n' >fsbp; chmod +x fsbp",
            library_folder().display()
        ));
    }

    /// Installs such a folder at `tree`, as `sudo make install` would: with no cargo.
    pub fn install_with_command(&self) {
        self.add_built_folder("built");
        let settings = "SUDO_USER=user CARGO=false LIBRARY_DIR=\"$PWD/built\" PREFIX=\"$PWD/tree\"";
        self.shell(&format!("{} install {settings}", make_line()));
    }

    pub fn shell(&self, script: &str) -> String {
        shell(&self.0, &format!("export PKG_CONFIG_PATH=\"$PWD/tree/lib/pkgconfig\"\n{script}"))
    }

    /// Configures with `settings`, builds, and runs the example of each language.
    pub fn check_cmake(&self, settings: &str) {
        self.shell(&format!("cmake -S . -B build {settings}; cmake --build build"));
        let printed = self.shell("for language in c cpp f90 f77; do build/first-$language; done");
        assert_eq!(printed.matches("4 nodes").count(), 4, "{printed}");
    }
}

impl Drop for Project {
    fn drop(&mut self) {
        let _ = std::fs::remove_dir_all(&self.0);
    }
}

/// The start of a shell command that runs make on the libraries that this test run has built already.
pub fn make_line() -> String {
    format!("MAKEFLAGS= make -s -C \"$CHECKOUT\" CARGO=true LIBRARY_DIR='{}'", library_folder().display())
}

#[test]
fn install_honours_prefix_and_destdir() {
    let project = Project::new("destdir");
    project.shell(&format!("{} install PREFIX=/opt/fsbp DESTDIR=\"$PWD\"", make_line()));
    let files = [
        "include/fsbp.h include/fsbp.hpp include/fsbp.f90 include/fsbp.fh",
        "lib/libfsbp.so lib/libfsbp.so.0 lib/libfsbp.a lib/pkgconfig/fsbp.pc lib/cmake/fsbp/fsbpConfig.cmake",
    ];
    for file in files.iter().flat_map(|line| line.split(' ')) {
        assert!(project.0.join("opt/fsbp").join(file).is_file(), "{file}");
    }
}

#[test]
fn the_tarball_holds_the_command() {
    let project = Project::new("command");
    project.add_built_folder("built");
    project.shell(&format!("{} dist LIBRARY_DIR=\"$PWD/built\" DIST_DIR=\"$PWD\"", make_line()));
    assert_eq!(project.shell("rm -r built; tar -xzf fsbp-*.tar.gz; fsbp-*/bin/fsbp"), "the command\n");
}

#[test]
fn each_first_example_builds_by_its_own_compile_line() {
    let project = Project::with_tarball("pkg-config");
    for example in FIRST_EXAMPLES {
        let source = read(example);
        let line = source.lines().find(|line| line.contains("pkg-config")).unwrap();
        let line = line.trim_start_matches([' ', '*', '/', '!', 'C']);
        let (compile, _) = line.split_once(" -o ").unwrap();
        // FORTRAN 77 has no way to leave out an include file's constants or a callback's arguments.
        let warnings = if example.ends_with(".f") { "-Wall" } else { "-Wall -Wextra" };
        let printed = project.shell(&format!("{compile} {warnings} -Werror -o first; ./first"));
        assert!(printed.starts_with("4 nodes"), "{example}: {printed}");
    }
}

#[test]
fn the_static_library_links_by_pkg_config_and_defines_only_the_api() {
    let project = Project::with_tarball("static");
    let printed = project.shell(
        "cc first.c $(pkg-config --cflags fsbp) $(pkg-config --variable=static_libs fsbp) -o partly
         cc -static first.c $(pkg-config --static --cflags --libs fsbp) -o wholly
         rm tree/lib/libfsbp.so*; ./partly; ./wholly",
    );
    assert_eq!(printed.matches("4 nodes").count(), 2, "{printed}");
    let symbols = project.shell("nm --extern-only --defined-only --format=just-symbols tree/lib/libfsbp.a");
    assert_eq!(symbols.lines().find(|name| !name.starts_with("fsbp_")), None);
}

#[test]
fn fsbp_static_links_the_archive_into_any_kind_of_program() {
    let printed = Project::installed("static-pie").shell(
        "for kind in '' -static -static-pie; do
             cc -fPIE $kind first.c $(pkg-config --static --cflags --libs fsbp-static) -o first$kind
         done
         rm -r tree; ./first; ./first-static; ./first-static-pie",
    );
    assert_eq!(printed.matches("4 nodes").count(), 3, "{printed}");
}

#[test]
fn find_package_serves_every_language_shared_and_static() {
    let project = Project::with_tarball("cmake");
    project.check_cmake("-DCMAKE_PREFIX_PATH=\"$PWD/tree\"");
    project.shell("rm tree/lib/libfsbp.so*");
    project.check_cmake("-DFSBP_STATIC=ON");
}
