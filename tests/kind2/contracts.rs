//! Contracts where they meet imports, clocks, generic nodes and cores.

use crate::common::{check, strings};
use crate::{answers, assert_claims, check_and_verify};

const PUMP: &str = "node imported pump(volts : int) returns (flow : int);
    con assume \"powered\" volts > 0; guarantee \"flowing\" flow > 0; guarantee \"rising\" true -> flow > pre flow; noc";

#[test]
fn under_a_clock_a_contract_counts_ticks_and_a_restart_forgives() {
    let header = "(c, r : bool; v : int) returns (clocked, restarted : int);";
    let body = "clocked = condact(c and v > 0, pump(v), 1); restarted = (restart pump every r)(v);";
    let valid = ["clocked > 0", "true -> (not c => clocked = pre clocked)", "r and v > 0 => restarted > 0"];
    let invalid = ["v > 0 => restarted > 0", "true -> (v > 0 and pre (v > 0 and r) => restarted > pre restarted)"];
    assert_claims(PUMP, (header, body), &valid, &invalid);
}

#[test]
fn imports_nest_with_their_own_ghosts_modes_and_names() {
    let model = "contract sign<T>(x, zero : T; below : bool) returns (y : T);
let
  var same : bool = y = x;
  mode negative (require below; ensure not same or x = zero;);
  mode other (require not below; ensure same;);
tel
contract magnitude(x : int) returns (y : int);
let
  import sign(x, 0, x < 0) returns (y);
  assume x > -9;
  guarantee ::sign::negative => y = -x;
tel
node main(x : int) returns (y : int);
con
  var same : int = 1;
  import magnitude(x) returns (y);
  guarantee \"small\" ::magnitude::sign::negative => y < 9 * same;
noc
var same : bool;
let same = x >= 0; y = if same then x else -x; tel";
    let expected = [
        "main::magnitude.sign.poly_0._one_mode_active valid",
        "main::small valid",
        "main::magnitude[L16C3].guarantee[L11C3] valid",
        "main::magnitude[L16C3].sign.poly_0[L9C3].negative.ensure[L4C33] valid",
        "main::magnitude[L16C3].sign.poly_0[L9C3].other.ensure[L5C34] valid",
        "main::magnitude[L16C3].sign.poly_0[L9C3].negative[L4C3] reachable",
        "main::magnitude[L16C3].sign.poly_0[L9C3].other[L5C3] reachable",
    ];
    let run = check_and_verify(model, &["--elements", "contracts"]);
    assert_eq!(answers(&run), expected);
    assert_eq!(run.cores("small"), [["assume[L10C3]"]]);
}

#[test]
fn a_call_that_nothing_reads_or_that_a_contract_makes_still_owes_its_assumptions() {
    let model = format!(
        "{PUMP}\nnode main(v : int) returns (unread : int);
con guarantee \"any\" pump(1) > 0; noc
let unread = pump(v); tel"
    );
    let expected = ["main::any valid", "main::pump[L4C21].powered valid", "main::pump[L5C14].powered invalid"];
    assert_eq!(answers(&check_and_verify(&model, &[])), expected);
}

#[test]
fn a_call_under_a_quantifier_owes_its_assumption_once_for_all_values() {
    let model = |guard: &str| {
        format!(
            "function imported root(x : int) returns (y : int); con assume \"sign\" x >= 0; guarantee y >= 0; noc
node main() returns (); let check \"all\" forall (i : subrange [-1, 2] of int) i >= 0 {guard} root(i) >= 0; tel"
        )
    };
    assert_eq!(answers(&check(&model("==>"), &[])), ["main::all valid", "main::root[L2C89].sign valid"]);
    assert_eq!(answers(&check(&model(" =>"), &[])), ["main::all valid", "main::root[L2C89].sign invalid"]);
}

#[test]
fn each_instance_has_its_own_elements_and_each_set_its_own_kinds() {
    let model = format!(
        "{PUMP}\nnode main(v : int) returns (a, b : int);
con assume \"on\" v > 0; weakly assume \"a\" v < 9; guarantee \"sum\" a + b > 1; noc
let a = pump(v); b = pump(2); assert v <> 3; tel"
    );
    let core = |set: &str| check(&model, &["--elements", set, "--property", "sum"]).cores("sum").remove(0);
    assert_eq!(core("contracts"), ["pump[L5C9].flowing", "pump[L5C22].flowing", "on"]);
    assert_eq!(core("all"), ["pump[L5C9].flowing", "pump[L5C22].flowing", "on", "a", "b"]);
    assert_eq!(core("equations"), ["a", "b"]);
    let file = check(&model, &["--elements", "annotated"]).file();
    assert_eq!((&file["elements"][0]["name"], &file["elements"][0]["kind"]), (&"a".into(), &"assumption".into()));
    assert_eq!(strings(&file["coverage"]["uncovered"]), ["a"]);
}

#[test]
fn an_unreachable_condition_fails_the_run_and_has_a_core() {
    let model = "node main(x : int) returns (y : int); con assume \"up\" x > 0; noc
        let y = x + 1; check reachable \"low\" y < 2; check reachable \"high\" y > 9 from 2; tel";
    let run = check_and_verify(model, &[]);
    let (low, high) = (run.expect_code(1).property("low"), run.property("high"));
    assert_eq!((&low["verdict"], &low["reachability"]), (&"invalid".into(), &"unreachable".into()));
    assert_eq!(run.cores("low"), [["up", "y"]]);
    assert_eq!((&high["verdict"], &high["example"]["length"]), (&"valid".into(), &3.into()));
    assert!(low["counterexample"].is_null() && high["counterexample"].is_null() && high["cores"].is_null());
}

#[test]
fn a_node_without_a_body_is_never_held_to_its_own_guarantees() {
    let run = check(PUMP, &[]);
    assert_eq!((answers(run.expect_code(0)), run.diagnostic_codes()), (vec![], vec!["no-properties".to_owned()]));
    check(PUMP, &["--property", "flowing"]).expect_code(2);
}

#[test]
fn the_type_of_a_ghost_is_a_guarantee_of_a_body_and_else_an_obligation_of_the_call() {
    let contract = "con var g : subrange [0, 1] of int = y; noc";
    let main = "node main(x : int) returns (); let check \"low\" n(x) < 2; tel";
    let with_body = format!("node n(x : int) returns (y : int); {contract} let y = x; tel\n{main}");
    assert_eq!(answers(&check(&with_body, &[])), ["main::low invalid", "main::n[L2C48].SubRange[L1C44] invalid"]);
    assert_eq!(answers(&check(&with_body, &["--compositional"])), ["main::low valid"]);
    let imported = format!("node imported n(x : int) returns (y : int); {contract}\n{main}");
    assert_eq!(answers(&check(&imported, &[])), ["main::low invalid", "main::n[L2C48].SubRange[L1C53] invalid"]);
}

#[test]
fn the_coverage_of_modes_is_named_after_the_first_mode_in_the_text() {
    let model = "contract low(x : int) returns (); let mode m (require x <= 0;); tel
        node imported main(x : int) returns (); con mode own (require x > 0;); import low(x) returns (); noc";
    assert_eq!(answers(&check(model, &[]))[0], "main::low._one_mode_active valid");
}
