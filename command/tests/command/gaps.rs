//! No number of a file is dropped, and no header is taken for one, without a word.

use fsbp_command::notes::Note;
use fsbp_command::numbers::{Expected, read};

/// The numbers, and the line of each warning.
#[track_caller]
fn outcome(text: &str, column: Option<&str>) -> (Vec<f64>, Vec<usize>) {
    let reading = read(text.as_bytes(), column, Expected::Rising).unwrap_or_else(|cause| panic!("{text:?}: {cause}"));
    let line = |note: &Note| match note {
        Note::Doubt(text) => Some(text["line ".len()..text.find(':').unwrap()].parse().unwrap()),
        Note::Done(_) => None,
    };
    (reading.values, reading.notes.iter().filter_map(line).collect())
}

#[track_caller]
fn assert_refused_at(text: &str, column: Option<&str>, line: usize) {
    let outcome = read(text.as_bytes(), column, Expected::Rising);
    assert!(outcome.as_ref().is_err_and(|cause| cause.starts_with(&format!("line {line}: "))), "{text:?}: {outcome:?}");
}

#[test]
fn a_lacking_number_is_refused_in_every_row_and_layout() {
    let marks = "\"\" *** ************************* ### ######## #N/A #NV #N/D #Н/Д #YOK #WERT! #¡VALOR! #¿NOMBRE? #NOM? \
                 #ДЕЛ/0! #ZAHL! #値! Err:502 NaN -nan(ind) <NA> 1.#INF00 -1.#IND 1.#QNAN";
    let layouts = [
        ("", "{}", None),
        ("x\n", " {}", None),
        ("x,label\n", "{},a", None),
        ("position;label\n", "{};a", None),
        ("", "{},a", None),
        ("label,x\n", "a,{}", None),
        ("x\tw\n", "{}\t7", None),
        ("w,x,v\n", "7,{},8", Some("x")),
        ("", "{} 7", Some("1")),
        ("", "7,{}", Some("2")),
    ];
    for (mark, (header, row, column)) in marks.split(' ').flat_map(|mark| layouts.map(|layout| (mark, layout))) {
        for place in 0..4 {
            let mut cells = ["0.5", "1.5", "2.5", "3.5"];
            cells[place] = mark;
            let text = header.to_owned() + &cells.map(|cell| row.replace("{}", cell) + "\n").concat();
            let outcome = read(text.as_bytes(), column, Expected::Rising);
            assert!(outcome.as_ref().is_err_and(|cause| cause.starts_with("line ")), "{text:?}: {outcome:?}");
        }
    }
}

#[test]
fn a_label_beside_an_empty_cell_is_no_title() {
    assert_refused_at("x,label\n,inlet\n0.25,a\n1,b\n", None, 2);
    assert_refused_at("label;x\ninlet;\na;0,25\nb;1\n", None, 2);
    assert_refused_at("label,x\ninlet\na,0.25\nb,1\n", None, 2);
    assert_refused_at("x\tlabel\n\tinlet\n0.25\ta\n1\tb\n", None, 2);
    assert_refused_at("depth,label\nm,\n,inlet\n0.25,a\n1,b\n", Some("1"), 3);
    assert_refused_at("depth,label\n,inlet\n0.25,\n1,\n", None, 2);
    assert_refused_at(",inlet\n0.25,a\n1,b\n", None, 1);
    assert_eq!(outcome("x label\n  inlet\n0.25 a\n1 b\n", Some("x")), (vec![0.25, 1.0], vec![2]));
    assert_eq!(outcome(",inlet\n0.25\n1\n", None), (vec![0.25, 1.0], vec![1]));
    assert_eq!(outcome("##### inlet\n0.25 a\n1 b\n#WERT! outlet\n", Some("1")), (vec![0.25, 1.0], vec![1, 4]));
    // Text above a column of numbers is a unit.
    assert_eq!(outcome("x,u\n,m/s\n0.25,7\n1,8\n", None), (vec![0.25, 1.0], vec![]));
    assert_eq!(outcome("Grid,\nlabel,depth\na,0.25\nb,1\n", None), (vec![0.25, 1.0], vec![]));
}

#[test]
fn a_row_of_totals_is_no_node() {
    assert_refused_at("label,x\na,0.5\nb,1\nTotal:,1.5\n", None, 4);
    assert_eq!(outcome("label;x\na;0,5\nb;1\nc;2\nSumme;3,5\n", None), (vec![0.5, 1.0, 2.0, 3.5], vec![5]));
}

#[test]
fn a_failed_cell_in_another_column_does_no_harm() {
    for mark in ["#####", "#WERT!", "#ДЕЛ/0!", "*****"] {
        let text = format!("w;x\n{mark};0,25\n7;1\n{mark};2\n");
        assert_eq!(outcome(&text, None), (vec![0.25, 1.0, 2.0], vec![]), "{mark}");
    }
}

#[test]
fn ornaments_are_skipped_and_doubtful_ones_are_named() {
    let cases: [(&str, &[usize]); 12] = [
        ("########\n# grid #\n########\n0.5\n1.5\n", &[]),
        ("********\n Grid\n********\n0.5\n1.5\n", &[]),
        ("0.5\n########\n# far field\n########\n1.5\n", &[]),
        ("****************************************\n0.5\n########################################\n1.5\n", &[]),
        ("#\n##\n### The grid\n#NOTE! in metres\n0.5 ### wall\n#1.0\n1.5\n,,\n", &[]),
        ("Grid\n\"\"\nx\n0.5\n1.5\n", &[]),
        ("# grid\n#######\n0.5\n1.5\n", &[2]),
        ("depth\n*****\n0.5\n1.5\n", &[2]),
        ("0.5\n#FEHLT\n1.5\n", &[2]),
        (",0.5,1.5\n", &[1]),
        ("0.5\n---\n1.5\n", &[2]),
        ("x,w\n0.5,1\n,\n1.5,1\n", &[3]),
    ];
    for (text, lines) in cases {
        assert_eq!(outcome(text, None), (vec![0.5, 1.5], lines.to_vec()), "{text:?}");
    }
    assert_refused_at("# x\n********\n0.5\n1.5\n", None, 2);
}

#[test]
fn a_header_that_is_a_number_is_named() {
    // Where it can be a node, it stays one.
    assert_eq!(outcome("0\n1.0\n2.0\n", None), (vec![0.0, 1.0, 2.0], vec![1]));
    assert_eq!(outcome("0,1\n1,7.5\n2,8.5\n", Some("1")), (vec![0.0, 1.0, 2.0], vec![1]));
    assert_eq!(outcome("0;1\n7,5;2,5\n8,5;3,5\n", Some("2")), (vec![1.0, 2.5, 3.5], vec![1]));
    // Here it cannot.
    assert_eq!(outcome("0\n0.0\n2.0\n", None), (vec![0.0, 2.0], vec![1]));
    assert_eq!(outcome("0\n-1.0\n0.5\n2.0\n", None), (vec![-1.0, 0.5, 2.0], vec![1]));
    for column in [None, Some("2")] {
        assert_eq!(outcome(",0\n0,1.0\n1,2.5\n", column), (vec![1.0, 2.5], vec![]));
    }
    assert_eq!(outcome("\t0\t1\n0\t7.5\t2.5\n1\t8.5\t3.5\n", Some("3")), (vec![2.5, 3.5], vec![]));
    // And here nothing suggests one.
    for text in ["0\n0.5\n1\n", "0.0\n0.5\n1.0\n", "x\n0\n0.5\n1.0\n", ",0\n,0.5\n,1\n"] {
        assert_eq!(outcome(text, None), (vec![0.0, 0.5, 1.0], vec![]), "{text:?}");
    }
}
