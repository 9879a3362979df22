//! The commands, and their help.

use clap::{ArgGroup, Command};

use super::flags;

const OPERATOR_EXAMPLES: &str = "  fsbp operator '1, x, exp(x)' --on 0 1
  fsbp operator '1, x, sin(60*x), cos(60*x)' --on 0 1 --size 101 --band 3 8 --format fortran
  fsbp operator '1, x, exp(x)' --grid nodes.csv --format json
  fsbp operator 'polynomials(4)' --on 0 1 --size 9 --wave-spectrum 'k^2*exp(-(k/5)^2), 0, 16' --plot waves.svg
  fsbp operator 'bessel(9, 1)' --on 0 25 --matrix Q,modes -o bessel.h --plot bessel.svg";
const RULE_EXAMPLES: &str = "  fsbp rule 'polynomials(9)' --weight '-log(x)' --on 0 1 --ends gauss
  fsbp rule '1, x, log(x), x*log(x)' --on 0 1 --ends gauss --format csv";
const MESH_EXAMPLES: &str = "  fsbp mesh 'polynomials(2), exp(10*x)' --edges edges.csv -o mesh.json";
const MORTAR_EXAMPLES: &str = "  fsbp mortar 'polynomials(3)' --edges '0, 1/2, 1' --ends gauss";
const WITNESS_EXAMPLES: &str = "  fsbp witness '1, x^2' --on -1 1";

const SYNTAX: &str = "\
A SPACE is formulas in x and families, with commas between. Put it in quotes.
  Arithmetic  + - * / and ^ or **; numbers such as 2.5e-3 or 2.5d0; pi, e, and the interval's ends left and right
  Functions   exp expm1 log log1p log2 log10 sqrt cbrt pow abs sign step min max erf erfc
              sin cos tan cot sec csc asin acos atan atan2 sinh cosh tanh coth sech csch asinh acosh atanh
              j0 j1 y0 y1 besselj(n, x) bessely(n, x)
  Families    polynomials(degree), trigonometric(harmonics, frequency), exponentials(rate, ...),
              bessel(highest order, wavenumber), gaussians([centre, ...], shape)

POINTS are a file of numbers, FILE:COLUMN for one column of a table, - for standard input, or a list: '0, 1/3, 1'.
A SPECTRUM is a range of wave numbers in radians per unit of x, as '0, 30'; an amplitude in k and its range, as
'k^2*exp(-(k/10)^2), 0, 32'; or a file with a column of wave numbers and one of amplitudes.";

fn with_examples(command: Command, examples: &str) -> Command {
    command.after_help(format!("Examples:\n{examples}\n\n{SYNTAX}"))
}

fn one_of(name: &'static str, flags: [&'static str; 2]) -> ArgGroup {
    ArgGroup::new(name).args(flags).required(true)
}

pub fn all() -> Command {
    let examples = [OPERATOR_EXAMPLES, RULE_EXAMPLES, MESH_EXAMPLES, MORTAR_EXAMPLES, WITNESS_EXAMPLES].join("\n");
    with_examples(Command::new("fsbp"), &examples)
        .about("Summation-by-parts operators and quadrature rules for any function space: formulas in, tables out")
        .version(env!("CARGO_PKG_VERSION"))
        .subcommand_required(true)
        .arg_required_else_help(true)
        .subcommands([operator(), rule(), mesh(), mortar(), witness()])
}

fn operator() -> Command {
    with_examples(Command::new("operator"), OPERATOR_EXAMPLES)
        .about("Nodes, weights and the matrices of an operator that is exact on a space")
        .args([flags::space("The functions that D differentiates exactly"), flags::on(), flags::grid()])
        .group(one_of("place", ["on", "grid"]))
        .args(flags::quadrature())
        .args(flags::placement())
        .args(flags::derivative())
        .args(flags::matrices())
        .args(flags::single_operator())
        .args(flags::output())
        .arg(flags::plot())
}

fn rule() -> Command {
    with_examples(Command::new("rule"), RULE_EXAMPLES)
        .about("A generalised Gauss, Radau or Lobatto rule")
        .args([flags::space("The functions to integrate exactly"), flags::on().required(true), flags::weight()])
        .args(flags::quadrature())
        .args(flags::output())
        .arg(flags::plot())
}

fn mesh() -> Command {
    with_examples(Command::new("mesh"), MESH_EXAMPLES)
        .about("An operator on each element of a mesh, all of one size")
        .arg(flags::space("The functions that D differentiates exactly; left and right are each element's ends"))
        .arg(flags::edges("The edges of the elements").required(true))
        .args(flags::quadrature())
        .args(flags::derivative())
        .args(flags::matrices())
        .args(flags::output())
        .arg(flags::plot())
}

fn mortar() -> Command {
    with_examples(Command::new("mortar"), MORTAR_EXAMPLES)
        .about("The conservative transfer between an element and the children that tile it")
        .arg(flags::space("The parent's space"))
        .arg(flags::edges("The edges of the children; the parent reaches from the first to the last"))
        .arg(flags::grid().help("The parent's own nodes, both ends included"))
        .args(flags::children())
        .group(one_of("children", ["edges", "child-grid"]))
        .args(flags::quadrature())
        .args(flags::placement())
        .args(flags::derivative())
        .arg(flags::mortar_storage())
        .args(flags::output())
}

fn witness() -> Command {
    with_examples(Command::new("witness"), WITNESS_EXAMPLES)
        .about("Two sets of points which prove that functions are not a Tchebyshev system, if any are found")
        .args([flags::space("The functions"), flags::on().required(true)])
        .args(flags::output())
}
