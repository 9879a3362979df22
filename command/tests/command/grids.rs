//! Grids and coefficients as other programs write them: in their layouts, in falling order, and rounded.

use std::f64::consts::PI;

use fsbp_command::numbers::{Expected, read};
use serde_json::{Value, json};

use crate::support::{Folder, applied, assert_near, at, column, flat};

const NODES: [f64; 4] = [-1.5, -0.25, 0.5, 2.0];

fn values(text: &str, column: Option<&str>, expected: Expected) -> Result<Vec<f64>, String> {
    read(text.as_bytes(), column, expected).map(|reading| reading.values)
}

#[test]
fn lists_are_read_as_programs_print_them() {
    let forms = [
        "[np.float64(-1.5), np.float64(-0.25), np.float32(0.5), np.int64(2)]",
        "array([-1.5 , -0.25,\n        0.5 ,  2.  ],\n      dtype=float32)",
        "x = np.array([-1.5, -0.25, 0.5, 2])",
        "Nodes (m)\n[m]\n[[-1.5 ]\n [-0.25]\n [ 0.5 ]\n [ 2.  ]]",
        "array([[-1.5, -0.25, 0.5, 2.]])",
        "c (1)\n&title\n(-1.5, -0.25, 0.5, 2.0)",
        "{-1.5,-0.25,0.5,2}",
        "/* grid */\nstatic const float x[4] = {\n  -1.5f, -0.25f, /* wall */\n  0.5f, 2.f,\n};",
        "x <- c(-1.5, -0.25, 0.5, 2)",
        "x = [\n-1.5;\n-0.25;\n0.5;\n2]';",
        "real(dp) :: x(4) = (/ -1.5_dp, -0.25_dp, &\n  0.5_dp, 2.0_dp /)",
        "&GRID\n X= -1.5 , -0.25 ,\n 0.5 , 2.0 ,\n /\n",
        "-1.50-0.25 0.50 2.00",
        "-.150E+01-.250E+000.500E+000.200E+01",
        r#"{"kind": "x: [1]", "D": [[1, 2]], "nodes": [-1.5, -0.25, 0.5, 2]}"#,
    ];
    for form in forms {
        assert_eq!(values(form, None, Expected::Rising), Ok(NODES.to_vec()), "{form:?}");
    }
    assert_eq!(values("[[7. -1.5]\n [8. 2. ]]", Some("2"), Expected::Rising), Ok(vec![-1.5, 2.0]));
    assert_eq!(values("[0.7, 0.2,\n 0.9]", None, Expected::Points), Ok(vec![0.7, 0.2, 0.9]));
    assert_eq!(values("9.50010.00010.500", None, Expected::Rising), Ok(vec![9.5, 10.0, 10.5]));
    assert_eq!(values("-0.15+101-0.15-100", None, Expected::Rising), Ok(vec![-1.5e100, -1.5e-101]));
}

#[test]
fn what_only_looks_like_such_a_list_is_refused() {
    let texts = [
        "np.linspace(0, 1, 11)",
        "x = 2*[0, 1]",
        "[0, 1] + [2, 3]",
        "[[0, 1], [2, 3]]",
        "x = array([0, 1])\ny = array([2, 3])",
        "[0. 0.1 ... 0.9 1.]",
        "(1.5)\n(2.5)",
        "&GRID\n X= 0.0, 1.0,\n N= 2,\n /",
        "0\n1.000.000\n",
        "0\n01.02.24\n",
        "0\n10.02.2024\n",
        "0 3* 1",
        "0.5000********",
        "999999999999*1.0",
        r#"{"nodes": [0, null, 1]}"#,
        r#"{"nodes": [0, 1"#,
    ];
    for text in texts {
        let outcome = values(text, None, Expected::Points);
        assert!(outcome.is_err(), "{text:?}: {outcome:?}");
    }
    assert!(values(&"1000000*1\n".repeat(100_000), None, Expected::Coefficient).unwrap_err().contains("limit"));
}

#[test]
fn what_gfortran_writes_is_read() {
    let program = "program p
        double precision :: c(8) = [-1.5d0, -1.5d0, -1.5d0, -0.25d0, 12.5d0, 10.75d0, -2d0, -2d0]
        namelist /medium/ c
        open(10, file='0'); write(10, *) c
        open(11, file='1'); write(11, '(3e13.7)') c
        open(12, file='2'); write(12, '(5f6.3)') c
        open(13, file='3'); write(13, '(1p, 3d11.4)') c
        open(14, file='4'); write(14, nml=medium)
        end";
    let folder = Folder::new().with("p.f90", program);
    folder.run("gfortran p.f90; ./a.out");
    assert!(folder.read("4").contains("3*-1.5") && folder.read("2").contains("0-0.25012.500"));
    for text in (0..5).map(|file| folder.read(&file.to_string())) {
        let expected = vec![-1.5, -1.5, -1.5, -0.25, 12.5, 10.75, -2.0, -2.0];
        assert_eq!(values(&text, None, Expected::Coefficient), Ok(expected), "{text}");
    }
}

#[test]
fn a_comment_may_name_the_columns() {
    let rows = "7.0 -1.5 1.0\n7.0 -0.25 3.0\n7.0 0.5 2.0\n7.0 2.0 4.0\n";
    let cases = [
        ("# w x c\n", None),
        ("#w,x,c\n", None),
        ("# columns: w (kg) x [m] c\n", None),
        ("# 1:w 2:x 3:c\n", None),
        ("% Mean of x\n%\n%    y/delta      y^+      dU / dy\n% ------\n% Re = 180\n", Some("y^+")),
        ("! U u c\n", Some("u")),
    ];
    for (comment, column) in cases {
        assert_eq!(values(&format!("{comment}{rows}"), column, Expected::Rising), Ok(NODES.to_vec()), "{comment}");
    }
    assert_eq!(values(&format!("# w x c\n{rows}"), None, Expected::Coefficient), Ok(vec![1.0, 3.0, 2.0, 4.0]));
    assert!(values(&format!("# x in units of pi\n{rows}"), Some("x"), Expected::Rising).is_err());

    let folder = Folder::new().with("both", "# x c\n0.1 0.2\n0.3 0.4\n");
    let written = folder.told("operator '1, x' --grid both", "warning: --grid: both: line 1: this may name columns");
    assert_eq!(written["nodes"], json!([0.1, 0.2, 0.3, 0.4]));
    assert_eq!(folder.json("operator '1, x' --grid both:x")["nodes"], json!([0.1, 0.3]));
}

#[test]
fn the_commands_own_results_are_grids_and_edges() {
    let (folder, band) = (Folder::new(), "operator 'polynomials(2)' --band 2 4");
    folder.run(&format!("for form in json csv; do fsbp {band} --on 0 1 --size 20 -o band.$form; done"));
    let nodes = &folder.json(&format!("{band} --on 0 1 --size 20"))["nodes"];
    for file in ["band.json", "band.csv", "band.json:nodes"] {
        assert_eq!(&folder.json(&format!("{band} --grid {file}"))["nodes"], nodes);
    }
    folder.run("fsbp mesh '1, x' --edges '0, 0.1, 1' -o mesh.json");
    assert_eq!(folder.json("mesh '1, x, x^2' --edges mesh.json")["edges"], json!([0.0, 0.1, 1.0]));
    folder.refuses("fsbp operator '1, x' --grid mesh.json", 2, "entry 1 of nodes is `[0.0,0.1]`");
}

#[test]
fn falling_nodes_are_reversed_with_their_coefficient() {
    let chebyshev = || (0..=6).map(|j| (PI * f64::from(j) / 6.0).cos());
    let table = |nodes: Vec<f64>| {
        "x,c\n".to_owned() + &nodes.iter().map(|x| format!("{x:?},{:?}\n", 2.0 + x)).collect::<String>()
    };
    let folder = Folder::new()
        .with("down", column(chebyshev()))
        .with("up", column(chebyshev().rev()))
        .with("c", column(chebyshev().map(|x| 2.0 + x)))
        .with("down.csv", table(chebyshev().collect()))
        .with("up.csv", table(chebyshev().rev().collect()));
    for (grid, c) in [("down", "c"), ("down.csv", "down.csv"), ("down", "up.csv"), ("up", "down.csv")] {
        let written = folder.told(&format!("operator '1, x, x^2' --grid {grid} --coefficient {c}"), "reversed");
        assert_eq!(flat(&written["nodes"]), chebyshev().rev().collect::<Vec<_>>());
        // ((2 + x) x')' = 1
        assert_near(&applied(&written["D2_narrow"], &written["nodes"], |x| x), &[1.0; 7], 1e-11);
    }
    let folder = folder.with("ends", "4.0\n1.0\n1.0\n0.0\n");
    let mesh = folder.told("mesh '1, x' --edges '2, 1, 0' --coefficient ends", "the values were reversed");
    assert_eq!(mesh["D2_narrow"], folder.json("mesh '1, x' --edges '0, 1, 2' --coefficient 'x^2'")["D2_narrow"]);

    assert_eq!(values("1,5\n0,5\n-0,25\n", None, Expected::Rising), Ok(vec![-0.25, 0.5, 1.5]));
    assert!(values("5\n4\n3\n3\n1\n", None, Expected::Rising).unwrap_err().starts_with("line 4: 3.0 is not below"));
    assert!(values("3\n1\n0.5\n0\n", None, Expected::Rising).unwrap_err().contains("may be a count"));
    assert!(values("about 2\n1\n0\n", None, Expected::Rising).unwrap_err().contains("title or data"));
}

#[test]
fn a_coefficient_in_rows_is_not_confused_with_a_table() {
    assert_eq!(values("1,5\n2,3\n1,2\n", None, Expected::Coefficient), Ok(vec![1.5, 2.3, 1.2]));
    assert_eq!(values("c w\n1.5 7\n0.5 8\n", None, Expected::Coefficient), Ok(vec![1.5, 0.5]));
    assert_eq!(values("label,c\nb,3\nc,1\nx,2\n", Some("c"), Expected::Coefficient), Ok(vec![3.0, 1.0, 2.0]));
    let folder = Folder::new().with("rows", "0.5 3.0\n1.5 2.0\n");
    folder.told("operator '1, x' --grid '0, 1, 2, 3' --coefficient rows", "line 1: the rows were read as one list");
    folder.refuses("fsbp operator '1, x' --grid '0, 1' --coefficient rows", 2, "4 values for 2 nodes");
}

#[test]
fn a_rounded_uniform_grid_is_named_and_gets_its_stencil_on_request() {
    let formats: [fn(f64) -> String; 6] = [
        |x| format!("{x:.5e}"),
        |x| format!("{x:.7e}"),
        |x| format!("{x:.4}"),
        |x| format!("{x:.12}"),
        |x| format!("{:?}", x as f32),
        |x| format!("{:?}", f64::from(x as f32)),
    ];
    let job = "operator 'polynomials(2)' --grid saved --band 2 4";
    for format in formats {
        let saved: Vec<String> = (0..=100).map(|i| format(PI * f64::from(i) / 100.0)).collect();
        let folder = Folder::new().with("saved", saved.join("\n"));
        let given: Vec<f64> = saved.iter().map(|x| x.parse().unwrap()).collect();
        assert_eq!(flat(&folder.told(job, "rules out one stencil")["nodes"]), given);
        let even = folder.told(&format!("{job} --storage stencil"), "its nodes were made even");
        let stencil = at(&even["D_interior"], |entry| entry * given[100] / 100.0);
        assert_near(&stencil, &[1.0 / 12.0, -2.0 / 3.0, 0.0, 2.0 / 3.0, -1.0 / 12.0], 1e-12);
    }
    // A stretching that the digits resolve is no rounding.
    let stretched = (0..=100).map(|i| format!("{:.8}\n", (f64::from(i) / 100.0).powf(1.0001)));
    assert_eq!(Folder::new().with("saved", stretched.collect::<String>()).json(job)["report"]["one_stencil"], false);
}

#[test]
fn rounded_placed_nodes_keep_their_ends() {
    let (folder, band) = (Folder::new(), "operator 'polynomials(2)' --band 2 4");
    let placed = flat(&folder.json(&format!("{band} --on 0 1 --size 41"))["nodes"]);
    let folder = folder.with("saved", placed.iter().map(|x| format!("{x:.8}\n")).collect::<String>());
    let even: Value = folder.told(&format!("{band} --grid saved --storage stencil"), "made even");
    assert_near(&flat(&even["nodes"]), &placed, 1e-8);
}

#[test]
fn rounded_lobatto_nodes_get_a_tolerance_that_works() {
    let inner = (3f64 / 7.0).sqrt();
    for digits in [4, 6, 9, 11] {
        let job = format!("operator 'polynomials(4)' --grid '-1, -{inner:.digits$}, 0, {inner:.digits$}, 1'");
        let message = String::from_utf8(Folder::new().attempt(&format!("fsbp {job}")).stderr).unwrap();
        let flag = message.split_once("(use ").unwrap_or_else(|| panic!("{message}")).1.trim_end_matches([')', '\n']);
        let weights = flat(&Folder::new().json(&format!("{job} {flag}"))["weights"]);
        assert_near(&weights, &[0.1, 49.0 / 90.0, 32.0 / 45.0, 49.0 / 90.0, 0.1], 10f64.powi(1 - digits as i32));
    }
}
