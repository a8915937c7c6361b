//! The command line, as a user meets it.

#[path = "../common/mod.rs"]
pub mod common;

mod advice;
mod check;
mod files;
mod layers;
mod manual;
#[cfg(unix)]
mod process;
mod realizable;
mod shards;
#[cfg(unix)]
mod solvers;

/// `easy` is proved at once. `hard` first fails after a billion steps, so no engine ever settles it.
const EASY_AND_HARD: &str = "
    node main(go: bool) returns (easy, hard: bool);
    var n, square: int;
    let
      n = 0 -> pre n + (if go then 1 else 0);
      square = 0 -> pre square + (if go then 2 * n - 1 else 0);
      easy = go or not go;
      hard = square <> 1000000000000000000;
      --%PROPERTY easy;
      --%PROPERTY hard;
    tel";

/// Asserts that the time limit ended a check of [`EASY_AND_HARD`]. On a busy machine it may pass before the file is read.
#[track_caller]
fn assert_out_of_time(run: &common::Run) {
    if run.expect_code(3).diagnostic_codes() != ["not-read"] {
        assert_eq!(run.property("hard")["reason"], "timeout");
    }
}

/// The text of a file in `examples/`.
fn example(name: &str) -> String {
    std::fs::read_to_string(common::root().join("examples").join(name)).unwrap()
}
