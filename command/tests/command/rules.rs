//! `fsbp rule` and `fsbp witness`.

use crate::support::{Folder, applied, assert_near, flat, json};

#[test]
fn the_logarithmic_weight_has_its_moments() {
    let rule = json("rule 'polynomials(9)' --weight '-log(x)' --on 0 1 --ends gauss");
    assert_eq!(rule["size"], 5);
    for k in 0..=9 {
        assert_near(&applied(&rule["weights"], &rule["nodes"], |x| x.powi(k)), &[f64::from(k + 1).powi(-2)], 1e-14);
    }
}

#[test]
fn each_choice_of_ends_gives_its_classical_rule() {
    let root = 3f64.sqrt().recip();
    let cases = [
        ("lobatto", 1, [-1.0, 1.0]),
        ("gauss", 3, [-root, root]),
        ("radau-left", 2, [-1.0, 1.0 / 3.0]),
        ("radau-right", 2, [-1.0 / 3.0, 1.0]),
    ];
    for (ends, degree, nodes) in cases {
        let rule = json(&format!("rule 'polynomials({degree})' --on -1 1 --ends {ends}"));
        assert_near(&flat(&rule["nodes"]), &nodes, 1e-15);
    }
}

#[test]
fn a_jump_needs_its_breakpoint() {
    let (folder, command) =
        (Folder::new().with("knots.csv", "knot\r\n0,3;\r\n"), "rule '1, x, step(x - 0.3)' --on 0 1");
    folder.refuses(&format!("fsbp {command}"), 1, "to --breakpoints");
    let rule = folder.json(&format!("{command} --breakpoints knots.csv"));
    assert_near(&applied(&rule["weights"], &rule["nodes"], |x| f64::from(x > 0.3)), &[0.7], 1e-13);
}

#[test]
fn a_rule_takes_512_typed_functions() {
    let cosines = |count: usize| (0..count).map(|k| format!("cos({k}*x)")).collect::<Vec<_>>().join(", ");
    let rule = json(&format!("rule '{}' --on 0 pi --ends gauss", cosines(512)));
    for (k, integral) in [(0.0, std::f64::consts::PI), (1.0, 0.0), (510.0, 0.0), (511.0, 0.0)] {
        assert_near(&applied(&rule["weights"], &rule["nodes"], |x| (k * x).cos()), &[integral], 1e-12);
    }
    Folder::new().refuses(&format!("fsbp rule '{}' --on 0 pi", cosines(513)), 2, "too many functions");
}

#[test]
fn a_witness_has_determinants_of_both_signs() {
    let witness = json("witness '1, x^2' --on -1 1");
    let [first, second] = ["first", "second"].map(|set| flat(&witness[set])).map(|x| x[1] * x[1] - x[0] * x[0]);
    assert!(first * second < 0.0);
    assert_eq!(json("witness '1, x^2' --on 1 2")["size"], 0);
}

#[test]
fn a_rule_takes_infinite_ends() {
    let laguerre = json("rule 'polynomials(3)' --weight 'exp(-x)' --on 0 inf --ends gauss");
    assert_near(&flat(&laguerre["nodes"]), &[2.0 - 2f64.sqrt(), 2.0 + 2f64.sqrt()], 1e-14);
    assert_eq!(flat(&laguerre["interval"]), [0.0, f64::MAX]);
    let folder = Folder::new();
    let hermite = folder.json("rule '1, x, x^2, x^3' --weight 'exp(-x^2)' --on -Inf +infinity --plot rule.svg");
    assert_near(&flat(&hermite["nodes"]), &[-0.5f64.sqrt(), 0.5f64.sqrt()], 1e-14);
    folder.refuses("fsbp rule 'polynomials(1)' --weight '1/(1 + x^2)' --on 0 inf", 1, "diverges");
    folder.refuses("fsbp operator '1, x' --on 0 inf", 2, "only a rule");
}
