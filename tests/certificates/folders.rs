//! Where certificates go, and what they may replace.

use crate::common::Folder;
use crate::{COUNTERS, Certified};

#[test]
fn each_model_of_a_run_has_its_own_folder() {
    let folder = Folder::new();
    folder.write("a/pump.lus", COUNTERS);
    folder.write("b/pump.lus", COUNTERS.replace("n < 2", "n < 3"));
    folder.write("valve.lus", COUNTERS.replace("n < 2", "n < 4"));
    folder.run(&["check", "a", "b", "--certificate", "new/out"]).expect_code(1);
    assert_eq!(folder.list("new/out"), ["pump", "pump-2"]);
    folder.run(&["verify", "new/out", "a/pump.lus"]).expect_code(0).expect_stdout("a run of 3 steps");
    folder.run(&["verify", "new/out", "b/pump.lus"]).expect_code(0).expect_stdout("a run of 4 steps");
    folder.run(&["verify", "new/out", "valve.lus"]).expect_code(1).expect_stdout("`valve.lus` is not the text");
}

#[test]
fn models_with_similar_names_keep_their_certificates() {
    let long = "flight_control_system_implementation_monolithic_analysis_contract_guarantees";
    let (left, right) = (format!("{long}_left.lus"), format!("{long}_right.lus"));
    for names in [[left.as_str(), right.as_str()], ["a b.lus", "a_b.lus"], ["pump.lus", "pump.txt"]] {
        let folder = Folder::new();
        // The second round finds each model edited.
        for bounds in [[2, 3], [4, 5]] {
            for (name, bound) in names.into_iter().zip(bounds) {
                folder.write(name, COUNTERS.replace("n < 2", &format!("n < {bound}")));
                folder.run(&["check", name, "--certificate", "out"]).expect_code(1);
            }
        }
        assert_eq!(folder.list("out").len(), 2);
        for (name, steps) in names.into_iter().zip([5, 6]) {
            folder.run(&["verify", "out", name]).expect_code(0).expect_stdout(&format!("a run of {steps} steps"));
        }
    }
}

/// Two runs that start at once both find the folder free, and then share it.
#[test]
fn models_that_share_a_folder_keep_their_certificates() {
    let certified = Certified::counters();
    let folder = &certified.0;
    folder.write("model.txt", COUNTERS.replace("n < 2", "n < 3"));
    folder.run(&["check", "model.txt", "--certificate", "out", "--property", "ok"]).expect_code(0);
    std::fs::rename(folder.join("out/model-2/ok"), folder.join("out/model/ok-2")).unwrap();

    folder.run(&["check", "model.txt", "--certificate", "out"]).expect_code(1);
    assert_eq!(folder.list("out/model"), ["ok", "ok-2", "small", "small-2"]);
    certified.verify(&[]).expect_code(0).expect_stdout("a run of 3 steps");
    folder.run(&["verify", "out", "model.txt"]).expect_code(0).expect_stdout("a run of 4 steps");
}

const TWO_NODES: &str = "
    node pump(x: int) returns (safe: bool); let safe = x + 1 > x; --%PROPERTY safe; tel
    node plant(x: int) returns (safe, alive: bool);
    let safe = x > 0; alive = x >= x; --%PROPERTY safe; --%PROPERTY alive; tel";

#[test]
fn properties_of_one_name_under_two_main_nodes_each_keep_a_certificate() {
    let certified = Certified::new(TWO_NODES, &[]);
    for _ in 0..2 {
        certified.check(&["--main", "pump"]).expect_code(0);
        certified.check(&[]).expect_code(1);
        assert_eq!(certified.0.list("out/model"), ["alive", "safe", "safe-2"]);
    }
    let run = certified.verify(&[]);
    run.expect_code(0).expect_stdout("confirmed safe: invalid").expect_stdout("node pump\nconfirmed safe: valid");
    assert_eq!(run.stderr, "");
}

#[test]
fn a_certificate_under_another_main_node_does_not_hide_a_missing_one() {
    let certified = Certified::new(TWO_NODES, &["--main", "pump"]);
    certified.verify(&[]).expect_code(0).expect_stderr("no certificate for safe, alive of node plant");
    certified.check(&["--property", "alive"]).expect_code(0);
    certified.verify(&[]).expect_code(0).expect_stderr("no certificate for safe of node plant");
}

#[test]
fn shards_fill_one_folder() {
    let certified = Certified::new(COUNTERS, &["--shard", "1/2"]);
    assert_eq!(certified.0.list("out/model").len(), 1);
    certified.check(&["--shard", "2/2"]);
    certified.verify(&[]).expect_code(0).expect_stdout("confirmed ok").expect_stdout("confirmed small");
}

#[test]
fn a_new_run_leaves_nothing_stale() {
    let certified = Certified::counters();
    certified.check(&["--core", "none"]).expect_code(1);
    assert_eq!(certified.0.list("out/model/ok"), ["base.smt2", "certificate.json", "step.smt2"]);
    certified.0.write("model.lus", COUNTERS.replace("--%PROPERTY small;", ""));
    certified.check(&[]).expect_code(0);
    assert_eq!(certified.0.list("out/model"), ["ok"]);
    certified.verify(&[]).expect_code(0);
}

#[test]
fn files_of_the_user_are_never_replaced() {
    let certified = Certified::counters();
    certified.0.write("out/model/ok/review.txt", "read on Monday");
    certified.check(&[]).expect_code(4).expect_stderr("review.txt` is in the way").expect_stdout("valid");
    assert_eq!(certified.0.read("out/model/ok/review.txt"), "read on Monday");
    assert_eq!(certified.0.list("out/model"), ["ok", "small"]);
}

#[test]
fn a_folder_that_cannot_be_written_is_refused_before_the_check() {
    let folder = Folder::new();
    folder.write("model.lus", COUNTERS);
    let run = folder.run(&["check", "model.lus", "--certificate", "model.lus/out"]);
    assert_eq!(run.expect_code(2).expect_stderr("cannot write certificates in `model.lus/out`").stdout, "");
}

#[test]
fn an_unknown_property_has_no_certificate() {
    let folder = Folder::new();
    folder.write("model.lus", COUNTERS);
    folder.run(&["check", "model.lus", "--engines", "bmc", "--max-depth", "4", "--certificate", "out"]).expect_code(1);
    assert_eq!(folder.list("out/model"), ["small"]);
}
