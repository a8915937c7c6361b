//! Certificates: what `pith check --certificate` writes, and what `pith verify` makes of it.

#[path = "../common/mod.rs"]
pub mod common;

mod contracts;
mod folders;
mod released;
mod scripts;
mod slicing;
mod tampering;
mod verifying;

use std::path::PathBuf;

use common::{Folder, Run};
use serde_json::Value;

/// `ok` needs an invariant and not `spare`, and `small` fails on the third step.
const COUNTERS: &str = "node main(go: bool) returns (ok, small: bool);
var n, sum, spare: int;
let
  n = 0 -> pre n + (if go then 1 else 0);
  sum = 0 -> pre sum + pre n;
  spare = n + 1;
  ok = sum >= 0;
  small = n < 2;
  --%PROPERTY ok;
  --%PROPERTY small;
tel
";

/// A folder with `model.lus`, and its certificates in `out`.
struct Certified(Folder);

impl Certified {
    #[track_caller]
    fn new(source: &str, flags: &[&str]) -> Self {
        let certified = Self(Folder::new());
        certified.0.write("model.lus", source);
        let run = certified.check(flags);
        assert!(matches!(run.code, Some(0 | 1)), "{run:#?}");
        certified
    }

    fn counters() -> Self {
        Self::new(COUNTERS, &["--core", "minimal"])
    }

    fn check(&self, flags: &[&str]) -> Run {
        self.0.run(&[&["check", "model.lus", "--certificate", "out"], flags].concat())
    }

    fn verify(&self, flags: &[&str]) -> Run {
        self.0.run(&[&["verify", "out", "model.lus"], flags].concat())
    }

    fn manifest(&self, property: &str) -> Value {
        serde_json::from_str(&self.0.read(&format!("out/model/{property}/certificate.json"))).unwrap()
    }

    fn edit_manifest(&self, property: &str, edit: impl FnOnce(&mut Value)) {
        let mut manifest = self.manifest(property);
        edit(&mut manifest);
        self.0.write(&format!("out/model/{property}/certificate.json"), manifest.to_string());
    }

    fn files(&self) -> Vec<PathBuf> {
        let entries = walkdir::WalkDir::new(self.0.join("out")).sort_by_file_name().into_iter();
        entries.map(|entry| entry.unwrap().into_path()).filter(|path| path.is_file()).collect()
    }
}
