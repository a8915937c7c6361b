//! Each layer imports only from those before it, and only the command line prints or exits.

use std::fs;
use std::path::PathBuf;

use walkdir::WalkDir;

use crate::common::root;

const LAYERS: [&str; 15] = [
    "tuning",
    "lustre",
    "system",
    "lower",
    "smt",
    "prove",
    "ivc",
    "solve",
    "game",
    "analysis",
    "certificate",
    "report",
    "check",
    "baseline",
    "cli",
];

/// Each file of a layer with its code, less comments and unit tests.
fn sources(layer: &str) -> Vec<(PathBuf, String)> {
    let files = WalkDir::new(root().join("src").join(layer)).into_iter().map(|entry| entry.unwrap().into_path());
    let is_code = |path: &PathBuf| path.extension().is_some_and(|it| it == "rs") && !path.ends_with("tests.rs");
    let with_code = |path: PathBuf| {
        let text = fs::read_to_string(&path).unwrap().replace('\r', "");
        let product = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
        let lines = product.lines().filter(|line| !line.trim_start().starts_with("//"));
        (path, lines.collect::<Vec<_>>().join("\n"))
    };
    files.filter(is_code).map(with_code).collect()
}

/// The first name of each path that starts at the crate's root, those in `crate::{a::b, c}` included.
fn imports(code: &str) -> Vec<String> {
    let first_name = |path: &str| {
        let name = path.trim_start().chars().take_while(|c| c.is_alphanumeric() || *c == '_');
        name.collect::<String>()
    };
    let mut names = Vec::new();
    for path in code.split("crate::").skip(1) {
        names.push(first_name(path));
        let mut depth = 0;
        for (at, character) in path.char_indices() {
            depth += i32::from(character == '{') - i32::from(character == '}');
            if depth <= 0 {
                break;
            } else if depth == 1 && matches!(character, '{' | ',') {
                names.push(first_name(&path[at + 1..]));
            }
        }
    }
    names.retain(|name| !name.is_empty());
    names
}

/// Whether a path in a file's `code` goes up by so many modules. An inline module is one more to climb out of.
fn climbs(code: &str, levels: usize) -> bool {
    let mut is_inline = false;
    code.lines().any(|line| {
        let opens = line.ends_with('{') && line.split(' ').take(2).any(|word| word == "mod");
        is_inline = opens || (is_inline && line != "}");
        line.contains(&"super::".repeat(levels + usize::from(is_inline)))
    })
}

#[test]
fn an_inline_module_may_reach_its_own_file() {
    let inline = "pub(crate) mod work {\n    use super::Work;\n}\n";
    assert!(!climbs(inline, 1));
    assert!(climbs(&inline.replace("Work", "super::smt"), 1));
    assert!(climbs(&format!("{inline}use super::smt;"), 1));
}

#[test]
fn imports_are_read_from_groups_too() {
    let code = "use crate::{a::{x, y}, b}; use crate::c::{z, w}; crate::d::f(u, v)";
    assert_eq!(imports(code), ["a", "b", "c", "d"]);
}

#[test]
fn the_architecture_page_gives_this_order() {
    let page = fs::read_to_string(root().join("docs/architecture.md")).unwrap();
    let rows = page.lines().filter_map(|line| line.strip_prefix("| `")?.split('`').next());
    assert_eq!(rows.collect::<Vec<_>>(), LAYERS);
}

#[test]
fn every_folder_is_a_layer() {
    let entries = fs::read_dir(root().join("src")).unwrap().map(|entry| entry.unwrap().file_name());
    // The hunt for wrong answers and the fuzzer's entry are tests, which stand above all layers.
    let others = ["lib.rs", "main.rs", "hunt", "fuzz.rs"];
    for name in entries.map(|name| name.into_string().unwrap()) {
        assert!(LAYERS.contains(&name.as_str()) || others.contains(&name.as_str()), "src/{name}");
    }
}

#[test]
fn layers_import_only_from_those_before_them() {
    for (rank, layer) in LAYERS.iter().enumerate() {
        let sources = sources(layer);
        assert!(!sources.is_empty(), "{layer} has no code");
        for (path, code) in sources {
            // A re-export at the root is refused too, since it would hide where an item is from.
            for name in imports(&code) {
                assert!(LAYERS[..=rank].contains(&name.as_str()), "{} uses crate::{name}", path.display());
            }
            // Nor may a path climb to the root with `super`.
            let parts = path.strip_prefix(root().join("src")).unwrap().iter().count();
            let depth = parts - usize::from(path.ends_with("mod.rs"));
            assert!(!climbs(&code, depth), "{} leaves its layer by super::", path.display());
        }
    }
}

#[test]
fn only_the_command_line_prints_or_exits() {
    for (path, code) in LAYERS[..LAYERS.len() - 1].iter().flat_map(|layer| sources(layer)) {
        for call in ["println!", "print!", "dbg!", "io::stdout", "io::stderr", "process::exit"] {
            assert!(!code.contains(call), "{} uses {call}", path.display());
        }
    }
}
