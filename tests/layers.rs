//! Holds the imports of `src` and `targets` to the table of layers in docs/architecture.md.
//!
//! A module may import only those that the table names before it, and no two files or folders side
//! by side may import each other. Test code and comments are exempt.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

/// The names that lead to a module, or the segments of a path in the source.
type Names<'a> = Vec<&'a str>;

/// `src/a/mod.rs`, `src/a.rs` and `src/a` are all `[a]`. A binary's root is `[bin, name]`.
fn module_of(file: &str) -> Names<'_> {
    let stem = file.strip_prefix("src/").unwrap_or(file).trim_end_matches(".rs");
    stem.split('/').filter(|name| !matches!(*name, "" | "lib" | "main" | "mod")).collect()
}

fn is_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

/// Words, `::` and other single characters, without comments, strings and character literals.
fn tokens(mut text: &str) -> Vec<&str> {
    let mut tokens = Vec::new();
    while let Some(first) = text.chars().next() {
        let through = |from: usize, end: &str| {
            text[from..].find(end).map_or(text.len(), |at| from + at + end.len())
        };
        let word = text.find(|c| !is_word(c)).unwrap_or(text.len());
        let hashes = text[word..].bytes().take_while(|&byte| byte == b'#').count();
        let is_raw = matches!(&text[..word], "r" | "br") && text[word + hashes..].starts_with('"');
        let skipped = match first {
            '/' if text.starts_with("//") => through(2, "\n"),
            '/' if text.starts_with("/*") => through(2, "*/"),
            _ if is_raw => through(word + hashes + 1, &format!("\"{}", "#".repeat(hashes))),
            '\'' if text.starts_with("'\\") => through(3, "'"),
            '\'' if text.chars().nth(2) == Some('\'') => through(1, "'"),
            '"' => {
                let mut is_escaped = false;
                let end = text[1..].chars().take_while(|&c| {
                    let is_inside = is_escaped || c != '"';
                    is_escaped = !is_escaped && c == '\\';
                    is_inside
                });
                end.map(char::len_utf8).sum::<usize>() + 2
            }
            _ if first.is_whitespace() => first.len_utf8(),
            _ => 0,
        };
        let token = if text.starts_with("::") { 2 } else { word.max(first.len_utf8()) };
        tokens.extend((skipped == 0).then(|| &text[..token]));
        text = &text[if skipped == 0 { token } else { skipped }..];
    }
    tokens
}

/// How many tokens the first item, statement or field has.
fn item_length(tokens: &[&str]) -> usize {
    let is_field = tokens.iter().take(6).find(|t| matches!(**t, ":" | "<" | "fn")) == Some(&":");
    let mut depth = 0;
    for (at, &token) in tokens.iter().enumerate() {
        match token {
            "{" | "(" | "[" => depth += 1,
            "}" | ")" | "]" if depth == 0 => return at,
            "}" if depth == 1 => return at + 1,
            "}" | ")" | "]" => depth -= 1,
            ";" if depth == 0 => return at + 1,
            "," if depth == 0 && is_field => return at + 1,
            _ => {}
        }
    }
    tokens.len()
}

/// A path that a module names.
struct Import<'a> {
    file: &'a str,
    module: Names<'a>,
    path: Names<'a>,
    /// The name that a `use` gives it.
    binds: Option<&'a str>,
}

#[derive(Default)]
struct Sources<'a> {
    files: BTreeMap<Names<'a>, &'a str>,
    test_modules: Vec<Names<'a>>,
    imports: Vec<Import<'a>>,
}

/// Adds each path of a `use` tree to `leaves`, with the name that it binds.
///
/// ```text
/// tree = (name "::")* (name ["as" name] | "*" | "{" (tree [","])* "}")
/// ```
fn use_tree<'a>(
    tokens: &mut &[&'a str],
    mut path: Names<'a>,
    leaves: &mut Vec<(Names<'a>, &'a str)>,
) {
    while let [name, "::", rest @ ..] = tokens {
        path.push(name);
        *tokens = rest;
    }
    let first = *tokens.split_off_first().unwrap();
    if first == "{" {
        while tokens[0] != "}" {
            use_tree(tokens, path.clone(), leaves);
            *tokens = tokens.strip_prefix(&[","]).unwrap_or(tokens);
        }
        *tokens = &tokens[1..];
        return;
    }
    path.extend((!matches!(first, "self" | "<")).then_some(first));
    let mut name = *path.last().unwrap();
    if let ["as", alias, rest @ ..] = tokens {
        (name, *tokens) = (alias, rest);
    }
    leaves.push((path, name));
}

impl<'a> Sources<'a> {
    fn read(&mut self, file: &'a str, module: &[&'a str], mut tokens: &[&'a str]) {
        let inner = |name| [module, &[name]].concat();
        while !tokens.is_empty() {
            let is_use = tokens[0] == "use" && tokens[1] != "<";
            match tokens {
                ["#", "[", "cfg", "(", "test", ")", "]", rest @ ..]
                | ["#", "[", "cfg", "(", "all", "(", "test", ",", rest @ ..] => {
                    // What is left of `all(test, ...)]` ends at the first `]`.
                    let open = (tokens[4] == "all").then(|| rest.iter().position(|&t| t == "]"));
                    let rest = &rest[open.flatten().map_or(0, |at| at + 1)..];
                    let (item, rest) = rest.split_at(item_length(rest));
                    if let [.., "mod", name, ";"] = item {
                        self.test_modules.push(inner(name));
                    }
                    tokens = rest;
                }
                ["mod", name, "{", ..] => {
                    let (item, rest) = tokens.split_at(item_length(tokens));
                    self.read(file, &inner(name), &item[3..]);
                    tokens = rest;
                }
                ["(", "in", rest @ ..] => tokens = &rest[1..],
                _ if is_use || matches!(tokens, ["crate" | "super" | "self", "::", ..]) => {
                    let mut leaves = Vec::new();
                    tokens = &tokens[usize::from(is_use)..];
                    use_tree(&mut tokens, Vec::new(), &mut leaves);
                    for (path, name) in leaves {
                        let (module, binds) = (module.to_vec(), is_use.then_some(name));
                        self.imports.push(Import { file, module, path, binds });
                    }
                }
                _ => tokens = &tokens[1..],
            }
        }
    }

    /// The module that `path` leads to from `from`, or `None` for another crate.
    ///
    /// A re-export in a module around `from`, such as lib.rs, is followed to the item's home.
    /// Any other module is imported by naming it, wherever it has the item from.
    fn resolve(&self, from: &[&'a str], path: &[&'a str], to_home: bool) -> Option<Names<'a>> {
        let mut module = from.to_vec();
        for (at, &name) in path.iter().enumerate() {
            let child = [&module[..], &[name]].concat();
            match name {
                "crate" => module.truncate(if from.starts_with(&["bin"]) { 2 } else { 0 }),
                "super" => drop(module.pop()),
                "self" => {}
                _ if self.files.contains_key(&child) => module = child,
                _ if at == 0 => return None,
                _ => {
                    let binds = |i: &&Import| i.module == module && i.binds == Some(name);
                    let re_export = self.imports.iter().find(binds);
                    return match re_export.filter(|_| to_home || from.starts_with(&module)) {
                        Some(import) => self.resolve(&module, &import.path, true),
                        None => Some(module),
                    };
                }
            }
        }
        Some(module)
    }
}

/// The paths in the first column of the table under `## Layers`, lowest first.
fn layers(page: &str) -> Vec<&str> {
    let section = page.lines().skip_while(|&line| line != "## Layers").skip(1);
    let rows = section.take_while(|line| !line.starts_with("## "));
    let cells = rows.filter_map(|row| row.strip_prefix('|')?.split('|').next());
    cells.flat_map(|cell| cell.split('`').skip(1).step_by(2)).collect()
}

/// What is wrong with these files, each a path and a text.
fn faults(page: &str, files: &[(&str, &str)]) -> BTreeSet<String> {
    let mut sources = Sources::default();
    for &(file, text) in files {
        sources.files.insert(module_of(file), file);
        sources.read(file, &module_of(file), &tokens(text));
    }
    let is_test = |module: &Names| sources.test_modules.iter().any(|test| module.starts_with(test));
    let layers = layers(page);
    // The most specific entry counts. The crate's root lies above every layer.
    let layer = |module: &Names| {
        let holds =
            |&at: &usize| layers[at] != "src/lib.rs" && module.starts_with(&module_of(layers[at]));
        let entry = (0..layers.len()).filter(holds).max_by_key(|&at| module_of(layers[at]).len());
        entry.or(module.is_empty().then_some(layers.len()))
    };

    let mut faults = BTreeSet::new();
    for entry in &layers {
        if !sources.files.keys().any(|module| module.starts_with(&module_of(entry))) {
            faults.insert(format!("the table names {entry}, which does not exist"));
        }
    }
    for (module, file) in &sources.files {
        if layer(module).is_none() && !is_test(module) {
            faults.insert(format!("{file} is in no layer"));
        }
    }
    // For two modules side by side, an import from within the first to within the second.
    let mut edges = BTreeMap::new();
    for Import { file, module, path, .. } in sources.imports.iter().filter(|i| !is_test(&i.module))
    {
        let Some(target) = sources.resolve(module, path, false) else { continue };
        let import = format!("{file} imports {}", path.join("::"));
        if let Some((from, to)) = layer(module).zip(layer(&target)).filter(|(from, to)| to > from) {
            let above = layers.get(to).unwrap_or(&"src/lib.rs");
            faults.insert(format!("{import}, but {above} comes after {}", layers[from]));
        } else if let Some(fork) = module.iter().zip(&target).position(|(a, b)| a != b) {
            let siblings = (module[..=fork].join("::"), target[..=fork].join("::"));
            edges.entry(siblings).or_insert(import);
        }
    }
    for ((first, second), there) in edges.iter().filter(|((first, second), _)| first < second) {
        if let Some(back) = edges.get(&(second.clone(), first.clone())) {
            faults.insert(format!("{first} and {second} import each other: {there}, and {back}"));
        }
    }
    faults
}

#[test]
fn imports_follow_the_architecture_page() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let (mut pending, mut files) = (vec!["src".to_owned(), "targets".to_owned()], Vec::new());
    while let Some(path) = pending.pop() {
        if let Ok(entries) = fs::read_dir(root.join(&path)) {
            let names = entries.map(|entry| entry.unwrap().file_name());
            pending.extend(names.map(|name| format!("{path}/{}", name.display())));
        } else if path.ends_with(".rs") {
            files.push((fs::read_to_string(root.join(&path)).unwrap(), path));
        }
    }
    files.sort_by(|a, b| a.1.cmp(&b.1));
    let files: Vec<_> = files.iter().map(|(text, path)| (path.as_str(), text.as_str())).collect();
    let page = fs::read_to_string(root.join("docs/architecture.md")).unwrap();
    let faults = Vec::from_iter(faults(&page, &files));
    assert!(faults.is_empty(), "\n{}\n", faults.join("\n"));
}

/// The faults of a small crate, in which `changes` replace or add files.
fn faults_with(changes: &[(&str, &str)]) -> Vec<String> {
    let page = "## Layers\n\n| Place | Job |\n|---|---|\n| `src/low`, `src/mid.rs` | not `src/x` |\n\
                | `targets/` | back ends |\n\n## Tests\n\n| `cargo test` | all |";
    let mut files = BTreeMap::from([
        ("src/lib.rs", "pub use low::Low; pub use mid::{Mid as Renamed, Passed}; struct Root;"),
        ("src/low/mod.rs", "pub use a::Low; use b::B;"),
        ("src/low/a.rs", "use std::fmt;"),
        ("src/low/b/mod.rs", ""),
        ("src/low/b/deep.rs", ""),
        ("src/mid.rs", "pub use crate::low::Passed; use crate::Low;"),
        ("targets/mod.rs", "use crate::{Low, mid::{self, Mid}};"),
    ]);
    files.extend(changes.iter().copied());
    Vec::from_iter(faults(page, &Vec::from_iter(files)))
}

#[test]
fn an_import_of_a_later_layer_is_found_however_it_is_written() {
    for (text, path, layer) in [
        ("use crate::mid::Mid;", "crate::mid::Mid", "src/mid.rs"),
        ("use crate::mid::Passed;", "crate::mid::Passed", "src/mid.rs"),
        ("use crate::targets::*;", "crate::targets::*", "targets/"),
        ("use crate::{Passed, Renamed as R};", "crate::Renamed", "src/mid.rs"),
        ("use crate::{low::{self}, targets::{c::{X,},},};", "crate::targets::c::X", "targets/"),
        ("fn f<'a>(c: &'a u8) { '\"'; crate::mid::f::<u8>() }", "crate::mid::f", "src/mid.rs"),
        ("fn f() { \"\\\\\"; super::super::mid::f() }", "super::super::mid::f", "src/mid.rs"),
        ("mod m { use super::super::super::mid; }", "super::super::super::mid", "src/mid.rs"),
        ("#[cfg(test)] mod t { fn f() {} } use crate::mid;", "crate::mid", "src/mid.rs"),
        ("struct S { #[cfg(test)] a: u8, b: crate::Renamed }", "crate::Renamed", "src/mid.rs"),
        ("use crate::Root;", "crate::Root", "src/lib.rs"),
    ] {
        let fault = format!("src/low/a.rs imports {path}, but {layer} comes after src/low");
        assert_eq!(faults_with(&[("src/low/a.rs", text)]), [fault]);
    }
}

#[test]
fn tests_comments_strings_and_re_exports_of_earlier_layers_pass() {
    let text = r###"
        //! [`crate::mid::Mid`] /* crate::mid */
        /* crate::mid */
        use crate::Passed;
        pub(in crate::low) const TEXT: [&str; 2] = ["\" crate::mid", r#"" crate::mid"#];
        #[cfg(test)] use crate::mid::{Mid, f};
        #[cfg(all(test, unix))] fn f<A, B>(_: [u8; 1]) { crate::mid::f() }
        #[cfg(test)] mod inline { use crate::mid; }
        #[cfg(test)] mod tests;
    "###;
    let changes = [("src/low/a.rs", text), ("src/low/a/tests.rs", "use crate::mid;")];
    assert_eq!(faults_with(&changes), [""; 0]);
}

#[test]
fn siblings_that_import_each_other_are_found() {
    let (there, back) =
        (("src/low/a.rs", "use super::B;"), ("src/low/b/deep.rs", "use crate::Low;"));
    assert_eq!([faults_with(&[there]), faults_with(&[back])].concat(), [""; 0]);
    let fault = "low::a and low::b import each other: \
                 src/low/a.rs imports super::B, and src/low/b/deep.rs imports crate::Low";
    assert_eq!(faults_with(&[there, back]), [fault]);
}

#[test]
fn the_table_and_the_files_must_agree() {
    assert_eq!(faults_with(&[("src/new.rs", "")]), ["src/new.rs is in no layer"]);
    let stale = faults("## Layers\n| `src/gone` | |", &[("src/lib.rs", "")]);
    assert_eq!(Vec::from_iter(stale), ["the table names src/gone, which does not exist"]);
}
