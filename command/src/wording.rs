//! The library's errors in the command's terms: flags for options, and what was typed for functions.

use fsbp::{Error, Mention, Remedy};

#[derive(Default)]
pub struct Wording<'a> {
    /// What was typed for each function, under the library's name for the basis that holds it.
    pub labels: Vec<(&'static str, &'a [String])>,
    /// Whether the error is that of a mortar's child, which has flags of its own.
    pub is_child: bool,
    /// Whether it is that of the mortar itself, whose remedy is for the parent alone.
    pub is_mortar: bool,
}

impl Wording<'_> {
    pub fn of(&self, error: &Error) -> String {
        let flags = error.remedy().map(|remedy| format!(" (use {})", self.flags_for(remedy)));
        format!("{}{}", error.worded(|mention| self.words(mention)), flags.unwrap_or_default())
    }

    fn words(&self, mention: Mention) -> Option<String> {
        Some(match mention {
            // The command has it on by default.
            Mention::Clear("smooth_weights") => "set --no-smooth-weights".into(),
            Mention::Option(option) => self.flag(option),
            Mention::Set(option) => format!("set {}", self.flag(option)),
            Mention::Clear(option) => format!("leave out {}", self.flag(option)),
            Mention::Function(holder, index) => {
                let label = self.labels.iter().find(|known| known.0 == holder).and_then(|known| known.1.get(index));
                label.map(|label| format!(" ({label})")).unwrap_or_default()
            }
            Mention::Subscript => String::new(),
            Mention::Callback => "change the interval or rewrite the formula".into(),
            Mention::Sparse => "use --storage sparse".into(),
            _ => return None,
        })
    }

    /// Most flags are the name of their option.
    fn flag(&self, option: &str) -> String {
        match (option, self.is_child) {
            ("size", true) => "--child-size".into(),
            ("tolerance", _) if self.is_mortar => "--parent-tolerance".into(),
            ("endpoints", true) => "--child-ends".into(),
            ("endpoints", false) => "--ends".into(),
            ("weight_function", _) => "--weight".into(),
            _ => format!("--{}", option.replace('_', "-")),
        }
    }

    fn flags_for(&self, remedy: Remedy) -> String {
        let parts = [
            ("size", remedy.size.map(|size| size.to_string())),
            ("band", remedy.band.map(|(half_width, block)| format!("{half_width} {block}"))),
            ("tolerance", remedy.tolerance.map(|tolerance| format!("{tolerance:e}"))),
            ("max_spectral_radius", remedy.max_spectral_radius.map(|bound| format!("{bound:?}"))),
            ("min_end_weight", remedy.min_end_weight.map(|weight| format!("{weight:?}"))),
        ];
        let flags = parts.into_iter().filter_map(|(option, value)| Some(format!("{} {}", self.flag(option), value?)));
        flags.collect::<Vec<_>>().join(" ")
    }
}
