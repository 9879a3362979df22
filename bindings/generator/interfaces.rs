//! The module's interface blocks, from the signatures in `src/ffi/fortran77.rs`. `fsbp_x` is `lib_x` in the module.

use crate::read;
use crate::template::lines;

/// The module has its own means for these.
const ONLY_FORTRAN_77: [&str; 2] = ["build", "no_progress"];
/// The module's pure functions call these.
const PURE: [&str; 4] = ["version", "status_name", "operator_size", "rule_size"];

pub fn all() -> Vec<String> {
    let source = read("src/ffi/fortran77.rs");
    // The first macro exports the signatures as they stand, and the later ones add IERR.
    let (as_written, with_ierr) = source.split_once("\nsubroutines! {").unwrap();
    [(as_written, ""), (with_ierr, ", ierr: Status")]
        .into_iter()
        .flat_map(|(text, last)| text.split("\n    fn fsbp_").skip(1).map(move |function| (function, last)))
        .filter_map(|(function, last)| {
            let (name, arguments) = function.split_once(')').unwrap().0.split_once('(').unwrap();
            (!ONLY_FORTRAN_77.contains(&name)).then(|| interface(name, &(arguments.to_owned() + last)))
        })
        .collect()
}

/// The Fortran type, attribute and shape of an argument with this Rust type.
fn declaration(rust: &str) -> (&'static str, &'static str, &'static str) {
    match rust.split('<').next().unwrap() {
        "In" | "BasisHandle" | "OptionsHandle" | "OptionsOrDefault" | "Optional" | "OperatorHandle" | "RuleHandle" => {
            ("integer(i8)", "intent(in)", "")
        }
        "New" | "Status" => ("integer(i8)", "intent(out)", ""),
        // Results are inout, since a failure leaves them as they were.
        "Out" | "Spent" => ("integer(i8)", "intent(inout)", ""),
        "*mut I" => ("integer(i8)", "intent(inout)", "(*)"),
        "Operators" => ("integer(i8)", "intent(in)", "(*)"),
        "Real" => ("real(dp)", "intent(in)", ""),
        "RealOut" => ("real(dp)", "intent(inout)", ""),
        "Input" => ("real(dp)", "intent(in)", "(*)"),
        "Array" => ("real(dp)", "intent(inout)", "(*)"),
        "Par" | "ArrayOrNull" => ("type(c_ptr)", "value", ""),
        "Option" => ("type(c_funptr)", "value", ""),
        "*mut u8" => ("character(kind=c_char)", "intent(out)", "(*)"),
        "c_int" => ("integer(c_int)", "value", ""),
        _ => panic!("no Fortran declaration is known for `{rust}`"),
    }
}

fn interface(name: &str, arguments: &str) -> String {
    // A piece with no colon is the end of a type such as `Optional<I, T>`.
    let arguments = arguments.split(',').filter_map(|argument| argument.trim().split_once(": "));
    let arguments: Vec<_> = arguments.map(|(name, rust)| (name, declaration(rust))).collect();

    let mut kinds: Vec<&str> = arguments.iter().map(|it| it.1.0.rsplit(['(', '=', ')']).nth(1).unwrap()).collect();
    kinds.sort();
    kinds.dedup();
    let declarations = lines(arguments.chunk_by(|one, next| one.1 == next.1), |alike| {
        let (_, (fortran, attribute, shape)) = alike[0];
        let names: Vec<String> = alike.iter().map(|(name, _)| format!("{name}{shape}")).collect();
        format!("  {fortran}, {attribute} :: {}", names.join(", "))
    });

    let names: Vec<&str> = arguments.iter().map(|argument| argument.0).collect();
    let (names, kinds) = (names.join(", "), kinds.join(", "));
    let pure = if PURE.contains(&name) { "pure " } else { "" };
    format!(
        "{pure}subroutine lib_{name}({names}) &\n    bind(c, name='fsbp_{name}_64_')\n  import :: {kinds}\n\
         {declarations}end subroutine lib_{name}\n"
    )
}
