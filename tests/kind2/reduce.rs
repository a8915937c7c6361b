//! `pith reduce` prints one node in Kind 2's dialect, in which the property has the answer that it had.

use crate::answers;
use crate::common::{Folder, check, root};

/// The reduced model, after checking its one answer.
#[track_caller]
pub fn reduced(model: &str, flags: &[&str], answer: &str) -> String {
    let folder = Folder::new();
    folder.write("model.lus", model);
    let run = folder.run(&[&["reduce", "model.lus"], flags].concat());
    let again = check(&run.stdout, &["--core", "none"]);
    assert_eq!(
        (answers(&again), again.file()["dialect"].take()),
        (vec![answer.to_owned()], "kind2".into()),
        "{run:#?}"
    );
    run.stdout
}

#[test]
fn what_is_left_of_the_contracts_is_asserted() {
    let model = std::fs::read_to_string(root().join("examples/greenhouse.lus")).unwrap();
    let text =
        reduced(&model, &["--modular", "--compositional", "--property", "no_frost"], "greenhouse::no_frost valid");
    let origins: Vec<&str> = text.lines().filter_map(|line| Some(line.split_once("; -- ")?.1)).collect();
    assert_eq!(origins, ["frost_free_target", "sensor[L32C13].not_high", "controller[L33C10].heats_when_cold"]);
    assert!(!text.contains("30") && !text.contains("pre heat"), "{text}");
}

#[test]
fn a_refined_proof_keeps_the_bodies_that_it_needed() {
    let model = "node inc(x : int) returns (y : int); con guarantee \"g\" y > x; noc let y = x + 1; tel
node main(x : int) returns (y : int); con guarantee \"g\" y = x + 1; noc let y = inc(x); tel";
    let text = reduced(model, &["--modular", "--compositional", "--property", "main::g"], "main::g valid");
    assert!(text.contains("inc_L2C80_y = x + 1;"), "{text}");
}

#[test]
fn names_signs_and_constants_are_written_as_kind_2_reads_them() {
    let model = "const K : int; node main(in, a_0 : int; a : int^1; r : real) returns (y : int);\n\
        let y = (-in) div 2 + (-7) div 2 + K + a[0] + a_0 + int r;\ncheck y + 4 - K - a[0] - a_0 - floor(r) = (0 - in) div 2; tel";
    let text = reduced(model, &[], "main::InvProp(L3C1) valid");
    assert!(
        text.contains("y = (-in_) div 2 + (-4) + K + a_0_1 + a_0 + int r;") && text.contains("const K : int"),
        "{text}"
    );
}

#[test]
fn an_unknown_first_value_that_is_read_twice_stays_one_value() {
    let model = "node main(c : bool) returns (a, b : int);
        let a, b = if pre c then (1, 1) else (2, 2); check \"same\" a = b; tel";
    assert_eq!(reduced(model, &[], "main::same valid").matches("pre c").count(), 1);
}

#[test]
fn enums_keep_their_types_through_clocks_choices_and_dropped_branches() {
    let model = "type light = enum { Red, Amber, Green }; function imported next(l : light) returns (n : light);
node late(l : light) returns (o : light); let o = pre l; tel
node main(c : bool; l : light) returns (held, other, shown : light);
let
  held = condact(c, late(next(l)), Red); other = choose { v : light | v <> held };
  shown = if c then other else Amber;
  check \"ok\" (c => shown <> held) and (true -> (c or held = pre held));
tel";
    for granularity in ["equation", "branch"] {
        let text = reduced(model, &["--granularity", granularity], "main::ok valid");
        assert!(text.contains("function imported next_n(l : light) returns (n : light);"), "{text}");
    }
}

#[test]
fn an_unreachable_condition_stays_one() {
    let model = "node main(x, z : int) returns (y, w : int); con assume x > 0; noc
        let y = x + 1; w = z; check reachable \"low\" y < 2 within 3; tel";
    assert!(!reduced(model, &[], "main::low unreachable").contains("w = z"));
}
