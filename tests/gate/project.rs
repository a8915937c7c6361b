//! `pith.toml` and `pith init`.

use serde_json::Value;

use crate::common::{Run, strings};
use crate::{GOVERNOR, VALVE, changes, check_in, edited, folder_with, items};

fn paths(run: &Run) -> Vec<String> {
    strings(&items(&run.json()["files"]).iter().map(|file| file["path"].clone()).collect::<Value>())
}

#[test]
fn init_lists_the_models_and_not_their_libraries() {
    let library = "node id(x: int) returns (y: int); let y = x; tel";
    let folder =
        folder_with(&[("a.lus", VALVE), ("sub/b.lus", GOVERNOR), ("lib.lus", library), ("types.lus", "type t = int;")]);
    check_in(&folder, "").expect_code(2).expect_stderr("pith init");
    folder.run(&["init"]).expect_code(0).expect_stderr("`lib.lus`, `types.lus`");
    assert_eq!(paths(check_in(&folder, "").expect_code(0)), ["a.lus", "sub/b.lus"]);
    check_in(&folder, "--locked").expect_code(0);

    let written = folder.read("pith.toml");
    folder.run(&["init"]).expect_code(2);
    assert_eq!(folder.read("pith.toml"), written);
    folder.write("pith.toml", edited(&written, "  \"a.lus\",\n", ""));
    assert_eq!(changes(check_in(&folder, "--locked").expect_code(1))[0], "safe gone");
    folder_with(&[]).run(&["init"]).expect_code(2);
}

#[test]
fn every_key_that_init_leaves_as_a_comment_works() {
    let folder = folder_with(&[("a.lus", VALVE), ("requirements.xlsx", "ID\nR-1\nR-2\n")]);
    folder.run(&["init"]).expect_code(0);
    let text = folder.read("pith.toml");
    let lines = text
        .lines()
        .map(|line| line.strip_prefix("# ").filter(|it| it.contains(" = ") || it.starts_with("[[")).unwrap_or(line));
    folder.write("pith.toml", edited(&lines.collect::<Vec<_>>().join("\n"), "node.variable", "main.spare"));
    assert_eq!(check_in(&folder, "--deny warnings").expect_code(0).file()["options"]["core"], "minimal");
    assert!(folder.read("junit.xml").contains("(coverage)"));
}

const PROJECT: &str = "format = 1
models = ['models/*.lus']
exclude = ['models/old*']
min-coverage = 50
deny = ['unguarded-pre']
lock = 'pith.lock'
output = ['report.csv']

[[model]]
path = 'other'
modular = true
min-coverage = 0
";

fn project() -> crate::common::Folder {
    let saved = format!("\u{feff}{}", PROJECT.replace('\n', "\r\n"));
    folder_with(&[
        ("pith.toml", &saved),
        ("models/a.lus", VALVE),
        ("models/old.lus", "node"),
        ("other/b.lus", GOVERNOR),
    ])
}

#[test]
fn a_run_from_a_subfolder_is_the_same_run() {
    let folder = project();
    let run = Run::of(folder.pith().current_dir(folder.join("other")).args(["check", "--format", "json"]));
    assert_eq!(paths(run.expect_code(0)), ["../models/a.lus", "../other/b.lus"]);
    assert_eq!(run.json()["files"][1]["properties"][0]["node"], "clamp");
    assert_eq!(folder.list(""), ["models", "other", "pith.lock", "pith.toml", "report.csv"]);
    check_in(&folder, "--locked").expect_code(0);
}

#[test]
fn flags_override_it_and_add_to_what_it_denies() {
    let folder = project();
    check_in(&folder, "--min-coverage 100 --output own.csv").expect_code(1);
    assert!(folder.join("own.csv").exists() && !folder.join("report.csv").exists());
    folder.write("scratch.lus", edited(VALVE, "p + 1", "pre p"));
    let lock = folder.read("pith.lock");
    check_in(&folder, "scratch.lus --deny nonlinear").expect_code(1);
    check_in(&folder, "scratch.lus --no-project").expect_code(0);
    assert!(folder.read("pith.lock") == lock && !folder.join("report.csv").exists());
}

#[test]
fn pith_jkind_passes_over_it() {
    folder_with(&[("pith.toml", "not toml"), ("a.lus", VALVE)]).run(&["jkind", "a.lus"]).expect_code(0);
}

#[test]
fn a_mistake_is_an_error_with_its_place() {
    let cases = [
        ("\n min_coverage = 9", "pith.toml:2:2: unknown key `min_coverage`; did you mean `min-coverage`?"),
        ("[[model]]\npath = 'a.lus'\nlock = 'x'", "pith.toml:3:1: unknown key `lock` in [[model]]; it belongs above"),
        ("solver-command = 'sh'", "can only be given as a flag"),
        ("[gates]\ndeny = []", "pith.toml:1:2: unknown key `gates`"),
        ("core = 'tiny'", "pith.toml:1:8: invalid value 'tiny'"),
        ("deny = ['warnings', 'vacuous']", "pith.toml:1:21: invalid value 'vacuous'"),
        ("min-coverage = 101", "pith.toml:1:16:"),
        ("modular = 'yes'", "`modular` is true or false"),
        ("models = ['a.lus'", "pith.toml:1:"),
        ("models = ['x/*.lus']", "pith.toml:1:11: no model matches"),
        ("models = []", "the project has no model"),
        ("models = ['b.lus']", "there is no file `b.lus`"),
        ("format = 2\nnew = 1", "it has format 2"),
        ("[[waiver]]\nelement = 'spare'", "pith.toml:1:1: this waiver has no `reason`"),
        ("[[waiver]]\nelement = 'spare'\nreason = ' '", "this waiver has no `reason`"),
    ];
    for (text, message) in cases {
        folder_with(&[("pith.toml", text), ("a.lus", VALVE)]).run(&["check"]).expect_code(2).expect_stderr(message);
    }
}
