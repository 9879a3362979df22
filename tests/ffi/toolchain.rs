//! Compilers, and the shared library that cargo built for this test run.

use std::path::{Path, PathBuf};
use std::process::{Command, Output};

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// The folder that holds libfsbp.so and libfsbp.a: the one this test program is in.
pub fn library_folder() -> PathBuf {
    std::env::current_exe().unwrap().parent().unwrap().to_owned()
}

/// An empty folder for one test's files.
pub fn scratch(name: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    let _ = std::fs::remove_dir_all(&folder);
    std::fs::create_dir_all(&folder).unwrap();
    folder
}

/// Runs a command as a user would: without the library path that cargo sets for tests.
pub fn attempt(command: &mut Command) -> Output {
    let output = command.env_remove("LD_LIBRARY_PATH").output();
    output.unwrap_or_else(|error| panic!("{command:?}: {error}; try `make deps`"))
}

/// Runs a command that must succeed, and returns what it printed to standard output.
pub fn run(command: &mut Command) -> String {
    let output = attempt(command);
    let [out, err] = [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes).into_owned());
    assert!(output.status.success(), "{command:?} ended with {}\n{out}\n{err}", output.status);
    out
}

/// Runs a shell script in `folder`. Every command in it must succeed.
pub fn shell(folder: &Path, script: &str) -> String {
    run(Command::new("sh").args(["-euc", script]).current_dir(folder).env("CHECKOUT", root()))
}

/// Installs an old version of a program from conda-forge, and returns its prefix. For tests outside CI.
pub fn from_conda(package: &str) -> PathBuf {
    let prefix = scratch(&package.replace('=', "-")).join("prefix");
    let mut install = Command::new("micromamba");
    install.args(["create", "--quiet", "--yes", "--override-channels", "--channel", "conda-forge", package]);
    let output = install.arg("--prefix").arg(&prefix).output().expect("this test needs micromamba");
    assert!(output.status.success(), "{output:?}");
    prefix
}

/// The text of a file, named relative to the checkout.
pub fn read(file: &str) -> String {
    std::fs::read_to_string(root().join(file)).unwrap()
}

pub const WARNINGS_AS_ERRORS: [&str; 4] = ["-Wall", "-Wextra", "-pedantic", "-Werror"];

fn from_cc(is_cpp: bool, standard: &str) -> Command {
    let mut build = cc::Build::new();
    build.cpp(is_cpp).target(env!("FSBP_TARGET")).host(env!("FSBP_TARGET")).opt_level(1).debug(true);
    let mut command = build.cargo_metadata(false).get_compiler().to_command();
    command.arg(standard).args(WARNINGS_AS_ERRORS);
    command
}

pub fn c_compiler() -> Command {
    from_cc(false, "-std=c99")
}

pub fn cpp_compiler() -> Command {
    from_cc(true, "-std=c++17")
}

/// `$FC`, or gfortran.
pub fn fortran_compiler() -> Command {
    let mut command = Command::new(std::env::var_os("FC").unwrap_or("gfortran".into()));
    command.args(["-g", "-Wall", "-Wextra", "-Werror"]);
    command
}

/// Builds `sources`, which are relative to the checkout, into a program called `name` in a folder of its own.
pub fn build(compiler: &mut Command, name: &str, sources: &[&str]) -> PathBuf {
    let (folder, libraries) = (scratch(name), library_folder());
    let program = folder.join(name);
    compiler.current_dir(&folder).arg("-I").arg(root().join("include"));
    compiler.args(sources.iter().map(|source| root().join(source))).arg("-o").arg(&program);
    compiler.arg("-L").arg(&libraries).arg(format!("-Wl,-rpath,{}", libraries.display())).args(["-lfsbp", "-lm"]);
    run(compiler);
    program
}

/// Builds a program of `ffi-tests/c` that is not linked to the library, since it loads that itself.
pub fn build_loader(name: &str, folder: &Path) -> PathBuf {
    let (source, program) = (format!("ffi-tests/c/{name}.c"), folder.join(name));
    run(c_compiler().current_dir(root()).args(["-Iinclude", "-pthread", &source, "-ldl", "-lm", "-o"]).arg(&program));
    program
}

/// Runs a program under valgrind, which must find no error and no leak.
pub fn run_under_valgrind(program: &Path, arguments: &[&str]) -> String {
    let checks = ["--quiet", "--error-exitcode=99", "--leak-check=full", "--errors-for-leak-kinds=definite,indirect"];
    run(Command::new("valgrind").args(checks).arg(program).args(arguments))
}
