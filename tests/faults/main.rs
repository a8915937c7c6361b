//! Nothing that goes wrong around Pith turns into a verdict. The solvers here are real ones behind `mock.py`.

#![cfg(unix)]

#[path = "../common/mod.rs"]
pub mod common;

mod delays;
mod failures;
mod files;
mod lies;
#[cfg(target_os = "linux")]
mod orphans;
mod race;
mod time_limit;

use std::fs;
use std::process::Command;
use std::sync::LazyLock;

use common::{Folder, Run, root, solver_path};

/// `ok` has the one minimal core [`CORE`], and `small` fails on the third step. With a sum that has no bound, `ok`
/// is not decided without a solver.
const MODEL: &str = "
    node main(level: real) returns (ok, small: bool);
    var n, sum, spare: int;
    let
      n = 0 -> pre n + (if level > 0.0 then 1 else 0);
      sum = 0 -> pre sum + pre n;
      spare = if level > 0.0 then n else 0;
      ok = sum >= 0 or spare < -5;
      small = n < 2;
      --%PROPERTY ok;
      --%PROPERTY small;
    tel";
const CORE: [&str; 3] = ["n", "sum", "ok"];

/// The interpreter itself: a shim on `PATH` may be slow to start.
static PYTHON: LazyLock<String> = LazyLock::new(|| {
    let run = Run::of(Command::new("python3").args(["-c", "import sys; print(sys.executable)"]));
    run.expect_code(0).stdout.trim_end().to_owned()
});

/// A folder with [`MODEL`], and in `bin` a Yices that has a fault.
struct Mock(Folder);

impl Mock {
    /// `mock.py` knows the values of `fault` and `when`.
    fn new(fault: &str, when: &str) -> Self {
        let folder = Folder::new();
        folder.write("model.lus", MODEL);
        let (mock, yices) = (root().join("tests/faults/mock.py"), solver_path("yices"));
        let (python, mock, state, yices) = (&*PYTHON, mock.display(), folder.path().display(), yices.display());
        folder.script(
            "bin/yices-smt2",
            &format!("exec '{python}' -IS '{mock}' '{state}' {fault} {when} '{yices}' \"$@\""),
        );
        Self(folder)
    }

    /// Runs Pith with no solver but those in `bin`.
    fn pith(&self) -> Command {
        let mut command = self.0.pith();
        command.env("PATH", self.0.join("bin")).env("PITH_CACHE_DIR", self.0.join("cache")).env("PITH_OFFLINE", "1");
        command.env_remove("PITH_SOLVER_PATIENCE");
        command
    }

    fn check(&self) -> Command {
        let mut command = self.pith();
        command.args(["check", "model.lus", "--format", "json", "--core", "minimal", "--jobs", "2"]);
        command
    }

    /// The lines that the mock has noted under `name`.
    fn noted(&self, name: &str) -> Vec<String> {
        fs::read_to_string(self.0.join(name)).unwrap_or_default().lines().map(|line| line.trim().to_owned()).collect()
    }
}

#[track_caller]
fn assert_right(run: &Run) {
    assert_eq!(run.expect_code(1).cores("ok"), [CORE]);
    assert_eq!(run.property("ok")["cores"][0]["minimal"], true);
    assert_eq!(run.property("small")["counterexample"]["length"], 3);
}
