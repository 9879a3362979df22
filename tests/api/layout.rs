//! The source keeps the layout that docs/architecture.md describes.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// Such as ["band", "fit"]. The root is empty.
type ModulePath = Vec<String>;

/// The words and signs of each module of a crate, without its comments and unit tests.
struct Source(BTreeMap<ModulePath, Vec<String>>);

const TYPES: [&str; 4] = ["struct", "enum", "trait", "type"];

fn tokens(text: &str) -> Vec<String> {
    let code = text.split("#[cfg(test)]").next().unwrap().lines().map(|line| line.split("//").next().unwrap());
    let spaced = |c: char| if c.is_alphanumeric() || c == '_' { c.to_string() } else { format!(" {c} ") };
    let code: String = code.flat_map(|line| line.chars().chain([' '])).map(spaced).collect();
    code.replace(":  :", "::").split_whitespace().map(String::from).collect()
}

/// Appends the paths that `rest` starts with, such as the two of `a::{b, c::d}`, and returns what follows them.
fn read_paths<'a>(mut prefix: ModulePath, mut rest: &'a [String], paths: &mut Vec<ModulePath>) -> &'a [String] {
    while rest[0] != "{" {
        prefix.push(rest[0].clone());
        if rest[1] != "::" {
            paths.push(prefix);
            return &rest[if rest[1] == "as" { 3 } else { 1 }..];
        }
        rest = &rest[2..];
    }
    while rest[0] != "}" {
        rest = if rest[1] == "}" { &rest[1..] } else { read_paths(prefix.clone(), &rest[1..], paths) };
    }
    &rest[1..]
}

impl Source {
    fn of(folder: &str) -> Self {
        let mut source = Self(BTreeMap::new());
        source.read(&Path::new(env!("CARGO_MANIFEST_DIR")).join(folder), &[]);
        source
    }

    fn read(&mut self, folder: &Path, module: &[String]) {
        for path in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
            let name = path.file_stem().unwrap().to_str().unwrap();
            let own = if ["mod", "lib"].contains(&name) { module.to_vec() } else { [module, &[name.into()]].concat() };
            match name {
                "tests" => {}
                // The root declares this folder as a module of its own.
                "runtime" => self.read(&path, &[name.into()]),
                _ if path.is_dir() => self.read(&path, &own),
                _ => _ = self.0.insert(own, tokens(&std::fs::read_to_string(&path).unwrap())),
            }
        }
    }

    /// The paths into the crate that a module names, from the root.
    fn paths(&self, module: &[String]) -> Vec<ModulePath> {
        let (tokens, mut paths) = (&self.0[module], Vec::new());
        for at in (1..tokens.len() - 1).filter(|&at| tokens[at + 1] == "::" && tokens[at - 1] != "::") {
            let (child, rest) = ([module, &tokens[at..=at]].concat(), &tokens[at + 2..]);
            let depth = 1 + rest.chunks(2).take_while(|pair| pair[0] == "super").count();
            match tokens[at].as_str() {
                "crate" => read_paths(Vec::new(), rest, &mut paths),
                "super" => read_paths(module[..module.len() - depth].to_vec(), &rest[2 * depth - 2..], &mut paths),
                _ if self.0.contains_key(&child) => read_paths(child, rest, &mut paths),
                _ => rest,
            };
        }
        paths
    }

    /// The module that defines what a path names, through any re-exports.
    fn home(&self, path: &[String]) -> ModulePath {
        let length = (0..=path.len()).rev().find(|&length| self.0.contains_key(&path[..length])).unwrap();
        let (module, name) = (&path[..length], path.get(length));
        let is_export =
            |other: &ModulePath| other.last() == name && other.starts_with(module) && other.len() > length + 1;
        let export = self.paths(module).into_iter().find(is_export);
        export.map_or(module.to_vec(), |export| self.home(&export))
    }

    /// The modules that each one uses. A part may use what its own folder's `mod.rs` defines.
    fn imports(&self) -> BTreeMap<ModulePath, BTreeSet<ModulePath>> {
        let of = |module: &ModulePath| {
            self.paths(module).iter().map(|path| self.home(path)).filter(|home| !module.starts_with(home)).collect()
        };
        self.0.keys().map(|module| (module.clone(), of(module))).collect()
    }

    /// The names that follow one of the `keywords` and come before one of the `signs`, with their modules.
    fn definitions(&self, keywords: &[&str], signs: &[&str]) -> BTreeMap<&str, Vec<&ModulePath>> {
        let mut found: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for (module, tokens) in &self.0 {
            for run in tokens.windows(3).filter(|run| keywords.contains(&&*run[0]) && signs.contains(&&*run[2])) {
                found.entry(run[1].as_str()).or_default().push(module);
            }
        }
        found
    }
}

/// The place of a module's stage among those that lib.rs declares. What comes before them all has the place 0.
fn stage(module: &[String]) -> usize {
    let declarations = include_str!("../../src/lib.rs").split_once("// The stages.").unwrap().1;
    module.first().and_then(|name| declarations.find(&format!("mod {name};"))).unwrap_or(0)
}

#[test]
fn a_stage_imports_only_from_those_before_it() {
    let imports = Source::of("src").imports();
    let path = |text: &str| text.split('/').map(String::from).collect::<ModulePath>();
    assert!(imports[&path("band/sweep")].contains(&path("linalg/qr")) && stage(&path("band")) > stage(&path("space")));
    for (module, used) in imports.iter().flat_map(|(module, all)| all.iter().map(move |used| (module, used))) {
        assert!(module.is_empty() || stage(used) <= stage(module), "{module:?} uses {used:?}");
        assert!(module.first().is_none_or(|name| name != "companion") || !["element", "band"].contains(&&*used[0]));
    }
}

/// A later stage may add methods to a type, and calling one needs no import.
#[test]
fn a_stage_calls_no_method_of_a_later_one() {
    let source = Source::of("src");
    let functions = source.definitions(&["fn"], &["(", "<"]);
    let types = source.definitions(&TYPES, &["{", "<", "("]);
    for (module, tokens) in &source.0 {
        let is_earlier = |name: &str| types.get(name).is_some_and(|homes| stage(homes[0]) < stage(module));
        if !tokens.windows(3).any(|run| run[0] == "impl" && run[2] == "{" && is_earlier(&run[1])) {
            continue;
        }
        for (name, _) in functions.iter().filter(|(name, homes)| homes[..] == [module] && name.contains('_')) {
            for (user, tokens) in source.0.iter().filter(|(user, _)| stage(user) < stage(module)) {
                assert!(!tokens.windows(3).any(|run| run == [".", name, "("]), "{user:?} calls {name} of {module:?}");
            }
        }
    }
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    for folder in ["src", "command/src"] {
        let imports = Source::of(folder).imports();
        let is_on_a_circle = |module: &&ModulePath| {
            let (mut reached, mut waiting) = (BTreeSet::new(), vec![*module]);
            while let Some(next) = waiting.pop() {
                waiting.extend(imports[next].iter().filter(|&used| reached.insert(used)));
            }
            reached.contains(module)
        };
        assert_eq!(imports.keys().filter(is_on_a_circle).collect::<Vec<_>>(), [&[""; 0]; 0], "in {folder}");
    }
}

#[test]
fn no_two_types_have_one_name() {
    for folder in ["src", "command/src"] {
        let source = Source::of(folder);
        let mut types = source.definitions(&TYPES, &["{", "<", "(", ";", ":", "="]);
        // The associated types of traits.
        types.retain(|name, homes| {
            homes.len() > 1 && !["Item", "IntoIter", "Member", "Output", "Target", "Value"].contains(name)
        });
        assert!(types.is_empty(), "{types:?}");
    }
}
