//! A wrong command line gets an exit code and its cause, and no result.

use crate::support::Folder;

#[test]
fn each_mistake_is_named() {
    let cases = [
        ("operator '1, x'", 2, "--on <A> <B>|--grid <POINTS>"),
        ("operator '1, x' --on 0 1 --grid '0, 1'", 2, "cannot be used with"),
        ("operator '1, x' --on 0 --size 3", 2, "a value is missing in `--on <A> <B>`"),
        ("operator 1, x --on 0 1", 2, "put the whole list in quotes"),
        ("operator '1, x' --on 1 0", 2, "give the left end first"),
        ("operator '1, x' --on 0 inf", 2, "only a rule may have an infinite end"),
        ("operator '1, x' --on 0 x", 2, "--on: this must be a constant"),
        ("operator '1, x' --on 0 1,5", 2, "write decimals with a point"),
        ("operator '1, x' --on 0 1 --sizee 3", 2, "did you mean --size?"),
        ("operator '1, x' --on 0 1 --size -3", 2, "whole number"),
        ("operator '1, x' --on 0 1 --size 18446744073709551615", 1, "the limit is 4096"),
        ("operator '1, x' --on 0 1 --band 1 1", 2, "set --size"),
        ("operator '1, x' --on 0 1 --tolerance 0", 2, "the tolerance is 0"),
        ("operator '1, x' --on 0 1 --matrix D2", 2, "D2 needs --second-derivative"),
        ("operator '1, x' --on 0 1 --matrix dissipation", 1, "dissipation: "),
        ("operator '1, x' --on 0 1 --format xml", 2, "fortran77"),
        ("operator '1, x' --on 0 1 --name 'a b'", 2, "give a letter"),
        ("operator '1, x' --on 0 1 --plot a.png", 2, "should end in .svg"),
        ("operator '1, x' --on 0 1 --plot a.svg -o ./a.svg", 2, "the same place"),
        ("operator '1, x' --on 0 1 --interpolate 2", 2, "--interpolate: point 1 of 1 is 2.0, outside"),
        ("operator '1, x' --on 0 1 --weight x", 2, "`fsbp operator` has no --weight"),
        ("operator '1, x' --grid nodes.csv", 2, "--grid: there is no file nodes.csv"),
        ("operator '1, x' --grid .", 2, "directory"),
        ("operator '1, x' --grid '0, 2, 1'", 2, "number 3: 1.0 is not above the 2.0"),
        ("operator '1, x' --grid '0, 1' --ends gauss", 2, "leave out --ends"),
        ("operator '1, x, x^2' --grid '0, 1'", 1, "2 nodes cannot carry 3 functions"),
        ("operator 'polynomials(1), sqrt(x)' --on 0 1", 1, "3 of 3 (sqrt(x)) is inf at x = 0.0"),
        ("operator '1, sqrt(x)' --on 0 1", 1, "set --ends to leave it open"),
        ("operator '1, (exp(x) - 1)/x' --on 0 1", 1, "rewrite the formula"),
        ("operator '1, x' --on 0 1 --extra-integrands 'x, 1/(x - 0.5)'", 1, "(1/(x - 0.5))"),
        ("operator 'polynomials(128)' --on 0 1", 1, "128"),
        ("operator '' --on 0 1", 2, "is missing here"),
        ("rule '1, x' --on 0 1 --weight 'x - 0.5'", 2, "weight function"),
        ("mesh '1, x' --edges 1", 2, "both ends are needed"),
        ("mortar '1, x' --edges '0, 1, 2, 3' --child-size 2 --child-size 2", 2, "give it once, or 3 times"),
        (
            "mortar '1, x' --edges '0, 1' --child-space '1, sqrt(x)'",
            1,
            "child 1 of 1: the derivative of basis function 2 of 2 (sqrt(x))",
        ),
        ("", 2, "Usage"),
    ];
    let folder = Folder::new();
    cases.into_iter().for_each(|(arguments, code, cause)| folder.refuses(&format!("fsbp {arguments}"), code, cause));
    assert_eq!(folder.run("ls -A"), "");
}

#[test]
fn options_are_called_by_their_flags() {
    let band = "operator '1, x' --on 0 1 --size 20 --band 2 4";
    let bump = "operator '1, x, exp(-9*x^2)' --on 0 1 --size 40 --band 3 6";
    let cases = [
        (&*format!("{band} --free-part minimum-norm"), 2, "leave out --free-part, or leave out --band"),
        (&format!("{band} --extra-integrands x"), 2, "leave out --extra-integrands, or leave out --band"),
        (&format!("{bump} --storage stencil"), 1, "or use --storage sparse"),
        ("operator '1, x' --on 0 1 --symmetric --ends radau-left", 2, "leave out --symmetric"),
        ("operator '1, x' --grid '0, 1' --size 3", 2, "leave out --size"),
        ("rule 'exp(-x)' --on 0 inf --require-constants", 1, "set --weight, or leave out --require-constants"),
        ("mortar 'exp(3*x), exp(5*x)' --edges '0, 0.3, 1' --symmetric", 1, "parent's interval as --extra-integrands"),
        ("mortar '1, x' --edges '0, 1' --child-space '1, sqrt(x)'", 1, "set --child-ends"),
    ];
    let folder = Folder::new();
    cases.into_iter().for_each(|(arguments, code, cause)| folder.refuses(&format!("fsbp {arguments}"), code, cause));
}

#[test]
fn a_remedy_is_given_as_flags_that_work() {
    let cases = [
        ("operator 'polynomials(4)' --on 0 1 --equispaced", "--size 5", "--size 7"),
        ("operator 'polynomials(2)' --on 0 1 --equispaced", "--size 2 --band 1 1", "--size 10 --band 2 4"),
        ("mesh 'polynomials(3), exp(10*x)' --edges '-0.001, 0, 1'", "--size 4", "--size 7"),
        ("mortar '1, x' --edges '0, 1' --child-space 'polynomials(3)'", "--child-size 2", "--child-size 4"),
    ];
    let folder = Folder::new();
    for (command, refused, remedy) in cases {
        folder.refuses(&format!("fsbp {command} {refused}"), 1, &format!("(use {remedy})"));
        folder.run(&format!("fsbp {command} {remedy}"));
    }
}

#[test]
fn a_value_may_start_with_a_minus_sign() {
    let written = Folder::new().json("operator '-x, 1' --on -PI -1d0 --breakpoints -2");
    assert_eq!(written["nodes"], serde_json::json!([-std::f64::consts::PI, -1.0]));
}

#[test]
fn a_name_that_is_both_a_file_and_a_list_is_not_guessed() {
    let (folder, command) = (Folder::new().with("1", "0.25\n"), "operator '1, x' --on 0 1 --interpolate");
    folder.refuses(&format!("fsbp {command} 1"), 2, "write ./1 or (1)");
    assert_eq!(folder.json(&format!("{command} ./1"))["points"][0], 0.25);
    assert_eq!(folder.json(&format!("{command} '(1)'"))["points"][0], 1.0);
}
