//! Small models on one point each, against the answers of Kind 2 v3.0.0 in `conformance/expected.tsv`.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;

use serde_json::Value;

use crate::answer;
use crate::common::{root, run, strings};

/// The items that the cores of these properties hold, without their instances.
fn items<'a>(properties: impl Iterator<Item = &'a Value>) -> BTreeSet<String> {
    let cores = properties.filter(|it| it["cores"].is_array()).flat_map(|it| strings(&it["cores"][0]["elements"]));
    cores.map(|name| name.rsplit('.').next().unwrap().to_owned()).collect()
}

#[test]
fn every_answer_length_and_core_is_that_of_kind_2() {
    let table = fs::read_to_string(root().join("tests/kind2/conformance/expected.tsv")).unwrap();
    let mut files: BTreeMap<(&str, &str), Vec<[&str; 5]>> = BTreeMap::new();
    for line in table.lines().skip(1) {
        let cells: Vec<&str> = line.split('\t').collect();
        files.entry((cells[0], cells[1])).or_default().push(cells[2..].try_into().unwrap());
    }
    assert!(files.len() > 90);
    for ((file, flags), rows) in files {
        let path = format!("tests/kind2/conformance/{file}");
        let fixed = ["check", &path, "--format", "json", "--core", "minimal"];
        let run = run(&fixed.into_iter().chain(flags.split(' ')).collect::<Vec<_>>());
        let result = run.file();
        for [node, name, expected, length, core] in rows {
            assert_eq!(run.code == Some(2), expected == "error", "{file}\n{}", run.stderr);
            let all = result["properties"].as_array().unwrap().iter();
            let found: Vec<_> = all.filter(|it| it["node"] == node && (it["name"] == name || name == "*")).collect();
            if expected == "error" {
                continue;
            }
            assert_eq!(found.first().map(|it| answer(it)), Some(expected), "{file}: {name}");
            if length != "-" {
                let trace = &found[0][if expected == "reachable" { "example" } else { "counterexample" }];
                assert_eq!(trace["length"].to_string(), length, "{file}: {name}");
            }
            if core != "-" {
                assert_eq!(items(found.into_iter()), core.split(' ').map(String::from).collect(), "{file}: {name}");
            }
        }
    }
}
