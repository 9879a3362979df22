//! Formulas as people type them: their values, their derivatives and their mistakes.

use std::f64::consts::{E, PI};

use fsbp::basis::Family;
use fsbp::{Operator, Options};
use fsbp_command::formula::{constants, formula, members};

use crate::operators::assert_is;
use crate::support::{assert_near, json};

fn at(text: &str, x: f64) -> [f64; 2] {
    formula(text).unwrap_or_else(|mistake| panic!("{mistake}")).at_or_near(x, (0.0, 4.0))
}

fn mistake(text: &str) -> String {
    members(text).err().unwrap_or_else(|| panic!("{text} was accepted"))
}

#[test]
fn spellings_and_precedence_are_those_of_mathematics() {
    #[rustfmt::skip]
    let cases = [
        ("-x^2", -9.0), ("-X**2", -9.0), ("2^x^2", 512.0), ("2^-x*4", 0.5), ("x - 1 - 1", 1.0), ("18/x/2", 3.0),
        ("1/2*x", 1.5), ("1 - -x", 4.0), ("2*-x", -6.0), ("-x + 1", -2.0), ("+x", 3.0), ("(-x)^2", 9.0), ("-2^2", -4.0),
        ("2.5d0", 2.5), ("25D-1", 2.5), (".25E+1", 2.5), ("2.5_dp", 2.5), ("2.*x", 6.0), ("x.^2 ./ 3", 3.0),
        ("Pi", PI), ("π", PI), ("e", E), ("2 × x − 1", 5.0), ("right - left", 4.0), ("\tx\r\n", 3.0), ("DSQRT(x*x)", 3.0),
    ];
    cases.into_iter().for_each(|(text, value)| assert_eq!(at(text, 3.0)[0], value, "{text}"));
    assert_eq!(constants("[0, 1/4, -2d0]"), Ok(vec![0.0, 0.25, -2.0]));
    assert_eq!(members("span{1,x,x^2}").map(|members| members.len()), Ok(3));
}

/// Each function of the manual at 0.5, from mpmath.
#[rustfmt::skip]
const VALUES: &[(&str, f64)] = &[
    ("exp(x)", 1.6487212707001282), ("expm1(x)", 0.6487212707001282), ("log1p(x)", 0.4054651081081644),
    ("erf(x)", 0.5204998778130465), ("erfc(x)", 0.4795001221869535), ("sin(x)", 0.479425538604203),
    ("cos(x)", 0.8775825618903728), ("tan(x)", 0.5463024898437905), ("cot(x)", 1.830487721712452),
    ("sec(x)", 1.139493927324549), ("csc(x)", 2.085829642933488), ("atan(x)", 0.4636476090008061),
    ("sinh(x)", 0.5210953054937474), ("cosh(x)", 1.1276259652063807), ("tanh(x)", 0.46211715726000974),
    ("coth(x)", 2.163953413738653), ("sech(x)", 0.8868188839700739), ("csch(x)", 1.9190347513349437),
    ("asinh(x)", 0.48121182505960347), ("atanh(x)", 0.5493061443340549), ("cbrt(x)", 0.7937005259840998),
    ("j0(x)", 0.9384698072408129), ("j1(x)", 0.2422684576748739), ("log2(3*x)", 0.5849625007211562),
    ("sqrt(3*x)", 1.224744871391589), ("asin(x/2)", 0.25268025514207865), ("acos(x/2)", 1.318116071652818),
    ("acosh(3*x)", 0.9624236501192069), ("y0(x)", -0.44451873350670656), ("y1(x)", -1.471472392670243),
    ("besselj(3, 9*x)", 0.4247039729774556), ("bessely(2, x)", -5.441370837174266), ("pow(3*x, x)", 1.224744871391589),
    ("atan2(x, x - 2)", 2.819842099193151), ("abs(x - 2)", 1.5), ("sign(x - 2)", -1.0),
    ("step(x)", 1.0), ("min(x, 1 - 3*x)", -0.5), ("max(x, 1 - 3*x)", 0.5),
    ("log(3*x)", 0.4054651081081644), ("log10(3*x)", 0.17609125905568124),
];

/// Richardson's extrapolation of central differences.
fn difference(text: &str, x: f64) -> f64 {
    let central = |h: f64| (at(text, x + h)[0] - at(text, x - h)[0]) / (2.0 * h);
    (4.0 * central(5e-5) - central(1e-4)) / 3.0
}

#[test]
fn every_function_has_its_value_and_its_derivative() {
    for &(text, value) in VALUES {
        let [found, slope] = at(text, 0.5);
        assert!((found - value).abs() <= 1e-15 * value.abs(), "{text} is {found}");
        assert!((slope - difference(text, 0.5)).abs() <= 1e-9 * slope.abs().max(1.0), "{text} has the slope {slope}");
    }
}

#[test]
fn the_highest_bessel_order_is_true() {
    // From mpmath.
    assert_near(&at("besselj(1000, 1050*x)", 1.0), &[-0.04437817732673744, 1.5880273008241057], 1e-12);
}

/// A smooth formula, with its value and derivative at x by the rules of calculus.
fn random_formula(random: &mut fastrand::Rng, depth: usize, x: f64) -> (String, f64, f64) {
    if depth == 0 {
        let c = f64::from(random.i8(1..20)) / 8.0;
        return if random.bool() { ("x".into(), x, 1.0) } else { (format!("{c}"), c, 0.0) };
    }
    let [(f, u, du), (g, v, dv)] = [(); 2].map(|()| random_formula(random, depth - 1, x));
    let w = 1.0 + v * v;
    match random.u8(0..6) {
        0 => (format!("({f} + {g})"), u + v, du + dv),
        1 => (format!("(-{f} - {g})"), -u - v, -du - dv),
        2 => (format!("({f}*{g})"), u * v, du * v + u * dv),
        3 => (format!("({f}/(1 + {g}^2))"), u / w, du / w - 2.0 * u * v * dv / (w * w)),
        4 => (format!("SIN({f})"), u.sin(), du * u.cos()),
        _ => {
            let power = w.powf(u.cos());
            let rate = 2.0 * v * dv * u.cos() / w - du * u.sin() * w.ln();
            (format!("((1 + {g}**2)^cos({f}))"), power, power * rate)
        }
    }
}

#[test]
fn random_formulas_have_exact_derivatives() {
    let mut random = fastrand::Rng::with_seed(2);
    for _ in 0..2000 {
        let x = 2.0 * random.f64();
        let (text, value, slope) = random_formula(&mut random, 4, x);
        assert_near(&at(&text, x), &[value, slope], 1e-12 * (1.0 + value.abs() + slope.abs()));
    }
}

#[test]
fn an_indeterminate_form_takes_its_limit_only_where_that_is_clear() {
    let cases = [("sin(x)/x", [1.0, 0.0]), ("x^2*log(x)", [0.0, 0.0]), ("x^1.5", [0.0, 0.0]), ("abs(x)", [0.0, 1.0])];
    cases.into_iter().for_each(|(text, parts)| assert_near(&at(text, 0.0), &parts, 1e-15));
    assert_near(&[at("x*log(x)", 0.0)[0], at("expm1(x)/x", 0.0)[0]], &[0.0, 1.0], 1e-15);
    assert!(["(exp(x) - 1)/x", "sin(1/x)", "x/x^2"].iter().all(|text| !at(text, 0.0)[0].is_finite()));
}

#[test]
fn each_family_is_the_librarys() {
    let cases = [
        ("Polynomials(3)", Family::polynomials(3)),
        ("trigonometric(2, pi)", Family::trigonometric(2, PI)),
        ("exponentials(1, -5)", Family::exponentials(&[1.0, -5.0])),
        ("bessel(4, 3)", Family::bessel(4, 3.0)),
        ("gaussians([0, 0.5, 1], 2)", Family::gaussians(&[0.0, 0.5, 1.0], 2.0)),
    ];
    for (text, family) in cases {
        let operator = Operator::new(&family.unwrap(), 0.0, 1.0, &Options::default()).unwrap();
        assert_is(&json(&format!("operator '{text}' --on 0 1")), &operator);
    }
}

#[test]
fn a_mistake_is_pointed_at() {
    let cases = [
        ("1, sinn(x)", "   ^^^^", "did you mean sin?"),
        ("1, 2x", "    ^", "a product needs *"),
        ("exp(x", "   ^", "never closed"),
        ("exp(x))", "      ^", "never opened"),
        ("1,, x", "  ^", "is missing here"),
        ("x +", "   ^", "is missing here"),
        ("π*t", "  ^", "the variable is x"),
        ("x²", " ^", "write a power with ^"),
        ("x^1,5", "   ^", "ambiguous"),
        ("np.sin(x)", "  ^", "no prefix"),
        ("sin x", "^^^", "round brackets"),
        ("max(x)", "^^^^^^", "2 arguments"),
        ("besselj(0.5, x)", "        ^^^", "whole number"),
        ("besselj(1001, x)", "        ^^^^", "at most 1000"),
        ("x + 1/0", "    ^^^", "not a finite"),
        ("1e999", "^", "range of a double"),
        ("polynomials(2.5)", "^^^^^^^^^^^^^^^^", "whole number"),
        ("2*bessel(1, 1)", "  ^^^^^^", "is a family"),
    ];
    for (text, pointer, cause) in cases {
        let message = mistake(text);
        assert!(message.contains(cause) && message.ends_with(&format!("\n    {text}\n    {pointer}")), "{message}");
    }
}

#[test]
fn a_comma_separates_where_it_cannot_be_a_decimal_point() {
    for (text, count) in [("x^2,1,x", 3), ("1,x^2,2*x", 3), ("x*1e-3,1", 2), ("x^2,1.5*x", 2), ("1,x", 2)] {
        assert_eq!(members(text).map(|members| members.len()), Ok(count), "{text}");
    }
    assert_eq!(constants("0,1/2,1"), Ok(vec![0.0, 0.5, 1.0]));
    assert_eq!(json("mesh '1,x' --edges 0,1")["edges"], serde_json::json!([0.0, 1.0]));
    for text in ["x^2,1", "1,x^0,5", "x^0,5,x", "1, x^2,1, x", "1,x,0,05*x^2"] {
        assert!(mistake(text).contains("ambiguous"), "{text}");
    }
    for text in ["0,5", "0,5, 1,5", "0,1/2"] {
        assert!(constants(text).unwrap_err().contains("ambiguous"), "{text}");
    }
}

#[test]
fn no_function_has_a_value_outside_its_domain() {
    let below = [("acosh", 1.0), ("log1p", -1.0), ("asin", -1.0), ("acos", -1.0), ("atanh", -1.0)];
    let positive = ["sqrt", "log", "log2", "log10", "y0", "y1"].map(|name| (name, 0.0));
    for distance in (-48..1000).map(|power| 1.1 * 2f64.powi(power)) {
        let above = ["asin", "acos", "atanh"].map(|name| (name, 1.0 + distance));
        for (name, x) in below.iter().chain(&positive).map(|&(name, edge)| (name, edge - distance)).chain(above) {
            assert!(constants(&format!("{name}({x:?})")).is_err(), "{name}({x:?})");
            assert!(formula(&format!("{name}(x)")).unwrap().at(x, (x, x + 1.0))[0].is_nan(), "{name} at {x:?}");
        }
    }
    for outer in ["@^0", "1^@", "max(1, @)", "min(@, 1)", "sign(@)", "step(@)", "atan2(@, 1)", "j0(@)", "exp(@)"] {
        assert!(at(&outer.replace('@', "sqrt(x - 5)"), 1.0)[0].is_nan(), "{outer}");
    }
}

#[test]
fn length_and_depth_are_taken_up_to_their_limits() {
    let sum = format!("{}x ", "x+".repeat(9_999));
    assert_eq!((sum.len(), at(&sum, 1.0)), (20_000, [10_000.0; 2]));
    assert!(mistake(&(sum + " ")).contains("limit of 20000 characters"));
    for (opening, closing) in [("(", ")"), ("abs(", ")"), ("-", ""), ("1^", "")] {
        let nested = |depth: usize| format!("{}x{}", opening.repeat(depth), closing.repeat(depth));
        assert_eq!(at(&nested(64), 1.0)[0], 1.0);
        assert!([65, 3000].iter().all(|&depth| mistake(&nested(depth)).contains("more than 64 deep")));
    }
}

#[test]
fn random_text_is_read_or_pointed_at() {
    let pieces: Vec<&str> =
        "x 1 2.5 . e d - + * ** ^ / ( ) , [ ] { } sin max jn span bessel π − é \n".split(' ').collect();
    let (mut random, mut accepted) = (fastrand::Rng::with_seed(3), 0);
    for _ in 0..50_000 {
        let text: String = (0..random.usize(0..8)).map(|_| pieces[random.usize(..pieces.len())]).collect();
        match members(&text) {
            Ok(_) => accepted += 1,
            Err(message) => assert!(message.ends_with('^') && message.lines().count() == 3, "{text:?}: {message}"),
        }
    }
    assert!(accepted > 500);
}
