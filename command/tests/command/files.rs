//! Files of numbers as people save them.

use fsbp_command::numbers::{self, Expected};

use crate::support::{Folder, bits};

const NODES: [f64; 4] = [-0.5, 0.0, 0.25, 1.5];

fn read(bytes: &[u8], column: Option<&str>, expected: Expected) -> Result<Vec<f64>, String> {
    numbers::read(bytes, column, expected).map(|reading| reading.values)
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn every_usual_form_gives_the_clean_numbers() {
    let forms = [
        "-0.5\n0\n0.25\n1.5",
        "\u{feff}x\r\n-0.5\r\n\r\n0\r\n0.25\r\n1.5\r\n\u{1a}",
        "-0.5\r0\r0.25\r1.5\r",
        "Nodes on [-0.5, 1.5]\nRun 2\n-----\n-.5\n+0.\n2.5e-1\n1.5\n",
        "x (m)\n[-]\n\u{2212}0.5\n0\n0.25\n1.5\n",
        "# one\n! two\n% three\n// four\n-0.5 # left\n0 ! middle\n0.25 % near\n1.5 // right\n",
        "-0.5, 0, 0.25, 1.5",
        "-0.5,0,\n0.25,1.5,\n,,\n",
        "  -5.000D-01  0.000D+00  2.500d-1\n  1.500Q0\n",
        "-0.5\t0\t0.25\t1.5",
        "-0.5;0;0.25;1.5",
        "-0,5;0;0,25;1,5",
        "-0,5\n0\n0,25\n1,5\n",
        "-0,5\n0,0\n0,25\n1,5\n",
        "Knoten\n-0,5 0\n0,25 1,5\n",
        "-0,5\t0\t0,25\t1,5",
        "\"x\"\n\"-0,5\"\n\"0\"\n\"0,25\"\n\"1,5\"\n",
        "sep=;\n-0,500\n0\n0,250\n1,500\n",
        ",-0.5\n,0\n,0.25\n,1.5\n",
        "[-0.5, 0,\n 0.25, 1.5]\n",
        "x = [-0.5 0 0.25 1.5];",
        "x,-0.5,0,0.25,1.5",
        ",x\n0,-0.5\n1,0\n2,0.25\n3,1.5\n",
        "Grid\nweight;X [m]\nkg;m\n0,1;-0,5\n0,2;0\n0,2;0,25\n0,1;1,5\n",
        "x w\n-0.5 9\n0 9\n0.25 9\n1.5 9\n",
        "node,remark\n-0.5,wall\n0,\n0.25,\n1.5,\"far, open\"\n",
    ];
    for form in forms {
        let with_mark = format!("\u{feff}{form}");
        let encodings = [
            form.into(),
            utf16(&with_mark, u16::to_le_bytes),
            utf16(&with_mark, u16::to_be_bytes),
            utf16(form, u16::to_le_bytes),
        ];
        for (bytes, expected) in
            encodings.iter().flat_map(|bytes| [(bytes, Expected::Rising), (bytes, Expected::Points)])
        {
            // Among points in any order, that 2 could be one.
            if !(form.contains("Run 2") && expected == Expected::Points) {
                assert_eq!(read(bytes, None, expected), Ok(NODES.to_vec()), "{form:?}");
            }
        }
    }
    assert_eq!(read(b"L\xe4nge\n-0.5\n0\n0.25\n1.5", None, Expected::Rising), Ok(NODES.to_vec()));
    assert_eq!(read(b"0.15-100 0.15+101", None, Expected::Rising), Ok(vec![1.5e-101, 1.5e100]));
    assert_eq!(read(b"0,7\n0,3\n", None, Expected::Points), Ok(vec![0.7, 0.3]));
}

#[test]
fn a_doubtful_file_is_refused_with_its_line() {
    let cases = [
        ("1,5", "line 1: the comma in `1,5` may separate"),
        ("0,1\n2,3\n", "line 1: the comma"),
        ("0,0\n1,10\n2,20\n", "line 1: the comma"),
        ("500\n1,000\n2,000\n", "line 2: `1,000` may have decimals or thousands"),
        ("0;0,5;1.5", "line 1: `0,5` has a comma, and `1.5` in line 1 a point"),
        ("-1\n0,5\n7.5\n", "line 2: `0,5` stands in a column"),
        ("3\n10.0\n20.0\n30.0\n", "line 1: 3 may be a count"),
        ("3\n0\n0.5\n1\n", "line 1: 3 may be a count"),
        ("0 0.5\n1 1.5\n2 2.5\n", "line 1: the first column may number the rows"),
        ("0.1 0.9\n0.2 0.8\n", "line 1: rows of numbers must rise"),
        ("a,b\n0.1,0.2\n0.3,0.4\n", "line 1: `a,b` may head 2 columns"),
        ("i x\n0.1 0.2\n0.3 0.4\n", "line 1: `i x` may head 2 columns"),
        ("x,w\n0,5,1\n", "line 2: it has 3 cells"),
        ("x,x\n0,1\n", "line 1: two columns"),
        ("x,w\n,1\n0.5,1\n", "line 2: a cell is empty"),
        ("0.1,,0.3", "line 1: a cell is empty"),
        (",0.2\n0.3,0.4\n", "line 1: a cell is empty"),
        ("x\nNaN\n1\n2\n", "line 2: `NaN` is not a finite number"),
        ("#N/A\n1\n2\n", "line 1: `#N/A`"),
        ("1\n#DIV/0!\n2\n", "line 2: `#DIV/0!`"),
        ("O.5\n1\n2\n", "line 1: `O.5`"),
        ("-pi\n1\n2\n", "line 1: `-pi`"),
        ("about 0\n1\n2\n", "line 1: this may be a title or data"),
        ("x = 0, 1\n2, 3\n", "line 1: this may be a title or data"),
        ("0\n50%\n", "line 2: `50%`"),
        ("0\n1\n...\n9\n", "line 3: `...`"),
        ("0\n1\ntotal\n", "line 3: `total`"),
        ("0\n1\u{a0}500\n", "line 2: "),
        ("0\n1e999\n", "line 2: `1e999`"),
        ("0\n1\0\n", "line 2 holds the control character"),
        ("PK\u{3}\u{4}", "save the numbers as CSV"),
        ("x\n", "no numbers"),
        ("", "no numbers"),
    ];
    for (text, cause) in cases {
        let outcome = read(text.as_bytes(), None, Expected::Points);
        assert!(outcome.as_ref().is_err_and(|message| message.contains(cause)), "{text:?}: {outcome:?}");
    }
    assert!(read(b"x\n0\n1\n", None, Expected::Coefficient).unwrap_err().contains("no column is called c"));
    assert!(read(b"0\n\n2\n2\n", None, Expected::Rising).unwrap_err().starts_with("line 4: 2.0 is not above"));
}

#[test]
fn a_column_is_chosen_by_name_or_number() {
    let folder = Folder::new().with("a b.csv", "i,Depth (m),x\n1,-0.5,7\n2,0,8\n3,0.25,9\n4,1.5,10\n");
    let nodes = |column: &str| folder.json(&format!("operator '1, x' --grid 'a b.csv:{column}'"))["nodes"].clone();
    assert!(["2", "depth", "Depth (m)"].into_iter().all(|column| nodes(column) == serde_json::json!(NODES)));
    folder.refuses("fsbp operator '1, x' --grid 'a b.csv:y'", 2, "--grid: a b.csv: no column is called `y`");
    folder.refuses("fsbp operator '1, x' --grid 'a b.csv:4'", 2, "no column 4");
}

#[test]
fn the_commands_own_csv_is_a_grid() {
    let folder = Folder::new();
    folder.run("fsbp operator '1, x, exp(x)' --on 0 1 -o own.csv");
    let nodes = |place: &str| folder.json(&format!("operator '1, x, exp(x)' {place}"))["nodes"].clone();
    assert_eq!(nodes("--grid own.csv"), nodes("--on 0 1"));
}

#[test]
fn random_layouts_are_read_to_the_bit_or_refused() {
    let (mut random, mut refused) = (fastrand::Rng::with_seed(4), 0);
    for _ in 0..5000 {
        let (mut x, scale) = (f64::from(random.i8(-9..9)), [1.0, 4.0, 1000.0, 7.0][random.usize(..4)]);
        let nodes: Vec<f64> = (0..random.usize(2..12))
            .map(|_| {
                x += f64::from(random.u8(1..30));
                x / scale
            })
            .collect();
        let (has_commas, style, width) = (random.bool(), random.u8(..3), random.usize(1..6));
        let spelled = |x: &f64| {
            let text =
                [format!("{x}"), format!("{x:?}"), format!("{x:.16e}").replace('e', "D")][usize::from(style)].clone();
            if has_commas { text.replace('.', ",") } else { text }
        };
        let separator = [";", " ", "\t", "; ", ", ", ","][random.usize(..if has_commas { 5 } else { 6 })];
        let rows = nodes.chunks(width).map(|row| row.iter().map(spelled).collect::<Vec<_>>().join(separator));
        let text = ["", "nodes\n", "# x\n"][random.usize(..3)].to_owned()
            + &rows.collect::<Vec<_>>().join(["\n", "\r\n\r\n"][random.usize(..2)]);
        match read(text.as_bytes(), None, Expected::Rising) {
            Ok(found) => assert_eq!(bits(&found), bits(&nodes), "{text:?}"),
            Err(message) => {
                assert!(message.starts_with("line "), "{text:?}: {message}");
                refused += 1;
            }
        }
    }
    assert!(refused < 250, "{refused}");
}

#[test]
fn random_text_never_gives_a_list_that_breaks_the_promise() {
    let pieces: Vec<&str> =
        "0/1/25/./,/;/ /\t/\n/\n/-/e/x/\"/#/%/!/[/]/=/é/\u{a0}/sep=/*/***/###/(/)/{/}/&/:/Д".split('/').collect();
    let mut random = fastrand::Rng::with_seed(5);
    for _ in 0..100_000 {
        let text: String = (0..random.usize(0..12)).map(|_| pieces[random.usize(..pieces.len())]).collect();
        if let Ok(found) =
            read(text.as_bytes(), [None, None, Some("x"), Some("2")][random.usize(..4)], Expected::Rising)
        {
            assert!(found.len() > 1 && found.is_sorted_by(|x, y| x < y), "{text:?}");
        }
    }
}

#[test]
fn size_and_count_are_taken_up_to_their_limits() {
    for separator in ["\n", "    "] {
        let count = |count: usize| read(format!("0.5{separator}").repeat(count).as_bytes(), None, Expected::Points);
        assert_eq!(count(1_000_001).map(|points| points.len()), Ok(1_000_001));
        assert!(count(1_000_002).unwrap_err().contains("limit of 1000001"));
    }
    assert!(read("1,".repeat(3_000_000).as_bytes(), None, Expected::Points).unwrap_err().contains("limit of"));
    let folder = Folder::new().with("full", format!("0\n1\n#{}", "-".repeat((64 << 20) - 5)));
    assert_eq!(folder.json("operator '1, x' --grid full")["size"], 2);
    folder.refuses("echo >> full; fsbp operator '1, x' --grid full", 2, "limit of 64 MiB");
    folder.refuses("yes 1 | fsbp operator '1, x' --grid -", 2, "limit of 64 MiB");
}
