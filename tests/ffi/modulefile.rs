//! The environment module, under Lmod or Environment Modules.

use crate::install::Project;

/// Defines `module` as a login shell would, with no modules but those in `modules`.
const MODULE: &str = "
    program=${LMOD_CMD:-$(command -v modulecmd || echo /usr/share/lmod/lmod/libexec/lmod)}
    module() { eval \"$(\"$program\" sh \"$@\")\"; }
    unset PKG_CONFIG_PATH; export MODULEPATH=\"$PWD/modules\" LMOD_IGNORE_CACHE=1 HOME=\"$PWD\"; mkdir -p modules/fsbp";

#[test]
fn a_link_to_the_module_file_serves_a_moved_tree_and_unloads_cleanly() {
    let project = Project::new("module");
    project.install_with_command();
    let printed = project.shell(&format!(
        "{MODULE}; mv tree moved; ln -s \"$PWD\"/moved/share/modulefiles/fsbp/* modules/fsbp
         module load fsbp
         fsbp
         gfortran -Wall -Werror first77.f $(pkg-config --cflags --libs fsbp); ./a.out | cut -d, -f1
         cc first.c -I\"$FSBP_DIR/include\" -L\"$FSBP_DIR/lib\" -lfsbp -lm; ./a.out | head -n 1 | cut -c-7
         mkdir find; echo 'cmake_minimum_required(VERSION 3.18)\nproject(find NONE)
                           find_package(fsbp REQUIRED)' >find/CMakeLists.txt
         cmake -S find -B find/build >/dev/null; grep -c \"^fsbp_DIR.*/moved/\" find/build/CMakeCache.txt
         module unload fsbp
         env | grep -c \"$PWD/moved\" || true"
    ));
    assert_eq!(printed, "the command\n4 nodes\n4 nodes\n1\n0\n");
}

#[test]
fn a_copy_of_the_module_file_asks_to_be_a_link() {
    let printed = Project::installed("module-copy").shell(&format!(
        "{MODULE}; cp tree/share/modulefiles/fsbp/* modules/fsbp
         module load fsbp 2>&1 || true; echo \"${{FSBP_DIR:-not loaded}}\""
    ));
    let printed = printed.split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(printed.contains("a copy cannot find it") && printed.ends_with("not loaded"), "{printed}");
}
