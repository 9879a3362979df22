//! What users' CMake projects do with the package, beyond linking it.

use crate::install::Project;

impl Project {
    /// Configures a project of no language that consists of `commands`. Returns its output, or else its complaint.
    pub fn find_package(&self, commands: &str) -> Result<String, String> {
        self.shell("rm -rf find; mkdir find");
        let text = format!("cmake_minimum_required(VERSION 3.18)\nproject(find NONE)\n{commands}\n");
        std::fs::write(self.0.join("find/CMakeLists.txt"), text).unwrap();
        let printed = self.shell("cmake -S find -B find/build -DCMAKE_PREFIX_PATH=\"$PWD/tree\" 2>&1 || echo REFUSED");
        // CMake wraps its messages.
        let printed = printed.split_whitespace().collect::<Vec<_>>().join(" ");
        if printed.ends_with("REFUSED") { Err(printed) } else { Ok(printed) }
    }

    /// Builds a project of ffi-tests/consumer, and installs it in `installed`. Packages may come from there or `tree`.
    fn install_consumer(&self, name: &str, settings: &str) {
        self.shell(&format!(
            "cp -R \"$CHECKOUT/ffi-tests/consumer/{name}\" .
             export CFLAGS='-Wall -Wextra -Werror' FFLAGS='-Wall -Wextra -Werror'
             cmake -S {name} -B {name}/build -DCMAKE_PREFIX_PATH=\"$PWD/tree;$PWD/installed\" {settings}
             cmake --build {name}/build; cmake --install {name}/build --prefix \"$PWD/installed\""
        ));
    }
}

#[test]
fn a_library_that_links_the_module_can_be_exported() {
    let project = Project::installed("export");
    project.install_consumer("library", "");
    project.shell("rm -r library");
    project.install_consumer("program", "");
    assert_eq!(project.shell("program/build/program"), "4 nodes\n");
}

/// As by FetchContent, but `true` stands for cargo, whose folder holds the libraries and a command already.
#[test]
fn a_subproject_can_be_exported_too_and_installs_no_command() {
    let project = Project::new("subproject");
    project.add_built_folder("cargo/release");
    let cargo = "-DFSBP_CARGO=\"$(which true)\" -DFSBP_CARGO_TARGET_DIR=\"$PWD/cargo\"";
    project.install_consumer("library", &format!("-DFSBP_SOURCE=\"$CHECKOUT\" {cargo}"));
    assert_eq!(project.shell("ls installed"), "include\nlib\nshare\n");
    assert_eq!(project.shell("ls installed/lib/cmake"), "fsbp\nsolver\n");
}

#[test]
fn a_bundled_shared_library_runs_without_the_tree() {
    let project = Project::installed("bundle");
    project.install_consumer("bundle", "");
    let printed = project.shell("rm -r tree bundle; installed/bin/first");
    assert!(printed.starts_with("4 nodes"), "{printed}");
}

#[test]
fn only_components_that_exist_are_found() {
    let project = Project::installed("components");
    let report = "message(\"found ${fsbp_FOUND} ${fsbp_cxx_FOUND} ${fsbp_python_FOUND}.\")";
    let find = |arguments: &str| project.find_package(&format!("find_package(fsbp {arguments})\n{report}"));
    assert!(find("REQUIRED C CXX cxx fsbp OPTIONAL_COMPONENTS python").unwrap().contains("found 1 TRUE FALSE."));
    assert!(find("QUIET COMPONENTS cxx python").unwrap().contains("found 0 TRUE FALSE."));
    assert!(find("REQUIRED COMPONENTS python").unwrap_err().contains("no component python; choose from C, CXX and"));
    assert!(find("REQUIRED COMPONENTS fortran").unwrap_err().contains("needs enable_language(Fortran)"));
}
