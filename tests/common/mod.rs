//! Helpers for all integration tests. A test binary takes them with
//! `#[path = "../common/mod.rs"] pub mod common;`.

pub mod contracts;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::sync::Once;
use std::time::{Duration, Instant};

use serde_json::Value;

/// The binary that Cargo built for the tests.
pub const PITH: &str = env!("CARGO_BIN_EXE_pith");

/// The root of the repository.
pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// A command that runs Pith from the root of the repository, without colour.
///
/// `PITH_UNDER_TEST` names another build to run, such as an optimised one.
pub fn pith() -> Command {
    static SOLVERS: Once = Once::new();
    let program = std::env::var_os("PITH_UNDER_TEST").unwrap_or(PITH.into());
    // An install would add to some test's output and eat its time limit. One that fails shows in the tests that need it.
    SOLVERS.call_once(|| {
        for solver in ["yices", "z3"] {
            Run::of(Command::new(&program).args(["solvers", "path", solver]));
        }
    });
    let mut command = Command::new(program);
    command.current_dir(root()).env("NO_COLOR", "1").env_remove("CLICOLOR_FORCE");
    command
}

/// Runs Pith from the root of the repository.
pub fn run(args: &[&str]) -> Run {
    Run::of(pith().args(args))
}

/// Runs `pith check --format json` on a model given as text.
pub fn check(source: &str, flags: &[&str]) -> Run {
    let folder = Folder::new();
    folder.write("model.lus", source);
    Run::of(folder.pith().args(["check", "model.lus", "--format", "json"]).args(flags))
}

/// Asserts that a model is refused with one error, whose place `$` marks.
#[track_caller]
pub fn assert_error(flags: &[&str], marked: &str, code: &str, words: &str) {
    let before = &marked[..marked.find('$').expect("a marked place")];
    let (line, column) = (before.split('\n').count(), before.rsplit('\n').next().unwrap().chars().count() + 1);
    let run = check(&marked.replacen('$', "", 1), flags);
    assert_eq!(run.diagnostic_codes(), [code], "{marked}\n{}", run.stderr);
    let found = run.expect_code(2).file()["diagnostics"][0].take();
    assert_eq!((&found["line"], &found["column"]), (&line.into(), &column.into()), "{marked}\n{found}");
    assert!(found.to_string().contains(words), "{words:?} is not in {found}");
}

/// The executable of `yices` or `z3`, installed first if need be.
pub fn solver_path(name: &str) -> PathBuf {
    let run = run(&["solvers", "path", name]);
    PathBuf::from(run.expect_code(0).stdout.trim_end())
}

/// The items of a JSON array of strings.
#[track_caller]
pub fn strings(array: &Value) -> Vec<String> {
    serde_json::from_value(array.clone()).unwrap_or_else(|_| panic!("no array of strings: {array}"))
}

/// Waits for something that another process does. The limit only keeps a broken test from hanging.
#[track_caller]
pub fn wait_until(what: &str, mut happened: impl FnMut() -> bool) {
    let start = Instant::now();
    while !happened() {
        assert!(start.elapsed() < Duration::from_secs(120), "waited in vain until {what}");
        std::thread::sleep(Duration::from_millis(10));
    }
}

/// What a finished process left.
#[derive(Debug)]
pub struct Run {
    /// The exit code, or none after a signal.
    pub code: Option<i32>,
    /// Its results.
    pub stdout: String,
    /// Its diagnostics.
    pub stderr: String,
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        Self {
            code: output.status.code(),
            stdout: String::from_utf8_lossy(&output.stdout).into_owned(),
            stderr: String::from_utf8_lossy(&output.stderr).into_owned(),
        }
    }
}

impl Run {
    /// Runs a command to its end.
    #[track_caller]
    pub fn of(command: &mut Command) -> Self {
        match command.output() {
            Ok(output) => output.into(),
            Err(error) => panic!("cannot run {command:?}: {error}"),
        }
    }

    /// Asserts the exit code.
    #[track_caller]
    pub fn expect_code(&self, code: i32) -> &Self {
        assert_eq!(self.code, Some(code), "stdout:\n{}\nstderr:\n{}", self.stdout, self.stderr);
        self
    }

    /// Asserts that stdout holds `text`.
    #[track_caller]
    pub fn expect_stdout(&self, text: &str) -> &Self {
        assert!(self.stdout.contains(text), "{text:?} is not in stdout:\n{}", self.stdout);
        self
    }

    /// Asserts that stderr holds `text`.
    #[track_caller]
    pub fn expect_stderr(&self, text: &str) -> &Self {
        assert!(self.stderr.contains(text), "{text:?} is not in stderr:\n{}", self.stderr);
        self
    }

    /// The JSON result on stdout.
    #[track_caller]
    pub fn json(&self) -> Value {
        match serde_json::from_str(&self.stdout) {
            Ok(json) => json,
            Err(error) => panic!("stdout is no JSON ({error}): {self:#?}"),
        }
    }

    /// The result of the first file.
    #[track_caller]
    pub fn file(&self) -> Value {
        self.json()["files"][0].take()
    }

    /// The result of a property of the first file.
    #[track_caller]
    pub fn property(&self, name: &str) -> Value {
        let file = self.file();
        let mut properties = file["properties"].as_array().into_iter().flatten();
        match properties.find(|property| property["name"] == name) {
            Some(property) => property.clone(),
            None => panic!("there is no property {name}: {self:#?}"),
        }
    }

    /// The cores of a property of the first file.
    #[track_caller]
    pub fn cores(&self, name: &str) -> Vec<Vec<String>> {
        let property = self.property(name);
        let cores = property["cores"].as_array().into_iter().flatten();
        cores.map(|core| strings(&core["elements"])).collect()
    }

    /// The codes of the first file's diagnostics.
    #[track_caller]
    pub fn diagnostic_codes(&self) -> Vec<String> {
        let file = self.file();
        let diagnostics = file["diagnostics"].as_array().into_iter().flatten();
        strings(&diagnostics.map(|diagnostic| diagnostic["code"].clone()).collect())
    }
}

/// A temporary folder for one test.
pub struct Folder(tempfile::TempDir);

impl Default for Folder {
    fn default() -> Self {
        Self::new()
    }
}

impl Folder {
    /// An empty folder, removed when dropped.
    pub fn new() -> Self {
        Self(tempfile::tempdir().expect("a temporary folder"))
    }

    /// The folder's own path.
    pub fn path(&self) -> &Path {
        self.0.path()
    }

    /// The path of something in the folder.
    pub fn join(&self, name: &str) -> PathBuf {
        self.path().join(name)
    }

    /// Writes a file, and any folders on the way to it.
    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
        let path = self.join(name);
        fs::create_dir_all(path.parent().expect("a parent")).expect("a writable folder");
        fs::write(&path, content).expect("a writable file");
        path
    }

    /// Writes an executable `sh` script.
    #[cfg(unix)]
    pub fn script(&self, name: &str, body: &str) -> PathBuf {
        // A child writes it: a file that this process has open while another test forks cannot be run.
        let text = self.write(&format!("{name}.text"), format!("#!/bin/sh\n{body}\n"));
        let path = self.join(name);
        Run::of(Command::new("install").args(["-m", "755"]).arg(&text).arg(&path)).expect_code(0);
        fs::remove_file(text).expect("a removable file");
        path
    }

    /// The text of a file.
    #[track_caller]
    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.join(name)).unwrap_or_else(|error| panic!("cannot read {name}: {error}"))
    }

    /// The sorted names in a subfolder, or with `""` in the folder itself.
    pub fn list(&self, name: &str) -> Vec<String> {
        let entries = fs::read_dir(self.join(name)).into_iter().flatten().flatten();
        let mut names: Vec<_> = entries.map(|entry| entry.file_name().to_string_lossy().into_owned()).collect();
        names.sort();
        names
    }

    /// A command that runs Pith in this folder.
    pub fn pith(&self) -> Command {
        let mut command = pith();
        command.current_dir(self.path());
        command
    }

    /// Runs Pith in this folder.
    pub fn run(&self, args: &[&str]) -> Run {
        Run::of(self.pith().args(args))
    }
}
