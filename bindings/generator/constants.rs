//! Reads the constants from their rows in `src/ffi/`: `/// Group: comment`, then `FSBP_NAME = value => meaning,`.

use crate::read;

/// Each group's title, its enum in C++, and the prefix that the enumerators leave out.
const GROUPS: [(&str, &str, &str); 8] = [
    ("Status", "Status", "FSBP_ERR_"),
    ("Endpoints", "Endpoints", "FSBP_"),
    ("Matrix", "MatrixKind", "FSBP_MATRIX_"),
    ("Layout", "Layout", "FSBP_"),
    ("Method", "Method", "FSBP_METHOD_"),
    ("Free part of Q", "FreePart", "FSBP_FREE_PART_"),
    ("Report", "Report", "FSBP_REPORT_"),
    ("Remedy", "Remedy", "FSBP_REMEDY_"),
];

pub struct Constant {
    pub name: String,
    pub value: i32,
    /// Its `///` lines.
    pub comment: String,
    /// The Rust that it stands for, such as `Method::Auto`.
    pub meaning: String,
    pub title: &'static str,
    pub cpp_enum: &'static str,
    pub enumerator: String,
}

fn parse(row: &str, comment: String) -> Option<Constant> {
    let (name, rest) = row.split_once(" = ")?;
    let (value, meaning) = rest.split_once(" =>")?;
    let (title, cpp_enum, prefix) =
        GROUPS.into_iter().find(|group| comment.starts_with(&format!("/// {}:", group.0)))?;
    let enumerator = name.strip_prefix(prefix).or(name.strip_prefix("FSBP_"))?.to_lowercase();
    Some(Constant {
        name: name.into(),
        value: value.parse().ok()?,
        comment,
        meaning: meaning.trim_matches([' ', ',']).into(),
        title,
        cpp_enum,
        // A keyword of C++.
        enumerator: if enumerator == "auto" { "automatic".into() } else { enumerator },
    })
}

pub fn all() -> Vec<Constant> {
    let (mut constants, mut comment) = (Vec::<Constant>::new(), String::new());
    for line in (read("src/ffi/status.rs") + &read("src/ffi/constants.rs")).lines().map(str::trim) {
        if line.starts_with("///") {
            comment += &format!("{line}\n");
            continue;
        }
        let comment = std::mem::take(&mut comment);
        if line.starts_with("FSBP_") {
            let new = parse(line, comment).unwrap_or_else(|| panic!("not a row under a known `/// Group:`: {line}"));
            let is_taken = constants.iter().any(|known| (known.title, known.value) == (new.title, new.value));
            assert!(!is_taken, "another constant of its group has this value: {line}");
            constants.push(new);
        }
    }
    constants
}

/// What `each` gives for every group.
pub fn by_group(each: impl Fn(&[Constant]) -> String) -> Vec<String> {
    all().chunk_by(|one, next| one.title == next.title).map(each).collect()
}
