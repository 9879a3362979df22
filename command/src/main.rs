//! The `fsbp` command: formulas in, tables out.

fn main() -> std::process::ExitCode {
    fsbp_command::run(&std::env::args_os().collect::<Vec<_>>())
}
