//! Machine integers: their meaning, their errors, and each command on a model that has them.

use serde_json::json;

use crate::common::{Folder, assert_error, check, strings};
use crate::reduce::reduced;
use crate::{answers, assert_claims};

#[test]
fn operators_group_and_wrap_as_in_kind_2() {
    let valid = [
        "-u + u = (uint8 0)",
        "!u && v = (!u) && v",
        "u || v && u lsh v = u || (v && (u lsh v))",
        "(u ++ v)[15:8] = u and (u ++ v)[7:0] = v",
        "(uint@<4> u) = u[3:0]",
        "int (uint8 int s + 256) = int s mod 256",
        "int (sint@<9> s) = int s",
        "s / (int8 2) = s div (int8 2)",
        "w <= (uint64 0xFFFFFFFFFFFFFFFF)",
    ];
    let invalid = ["u + (uint8 1) > u", "s < (int8 0) => -s > (int8 0)", "w + (uint64 1) <> (uint64 0)"];
    assert_claims("", ("(u, v : uint8; s : int8; w : uint64) returns ();", ""), &valid, &invalid);
}

/// The size of an array shows the value that the checks compute, and a property the one that is proved with.
#[test]
fn constants_wrap_around_as_streams_do() {
    let cases = [
        ("(uint8 200) + (uint8 100)", 44),
        ("(int8 100) * (int8 3)", 44),
        ("(uint8 1) - (uint8 255)", 2),
        ("-(uint8 253)", 3),
        ("(int8 -9) div (int8 -4)", 2),
        ("-((int8 -9) mod (int8 4))", 1),
        ("(int8 -9) div (int8 0)", 1),
        ("(uint@<3> 1) div (uint@<3> 0)", 7),
        ("(uint8 5) mod (uint8 0)", 5),
        ("!(int8 -4)", 3),
        ("(int8 -3) && (int8 7) || (int8 8)", 13),
        ("(uint8 129) lsh (uint8 1)", 2),
        ("-((int8 -100) rsh (uint8 200))", 1),
        ("((uint@<2> 2) ++ (uint@<3> 5))[4:1]", 10),
    ];
    let mut model = String::new();
    for (at, (text, value)) in cases.iter().enumerate() {
        model += &format!(
            "const K{at} = {text}; node n{at}(a : bool^(int K{at})) returns (b : bool^{value});
             let b = a; check \"p{at}\" int K{at} = {value}; tel\n"
        );
    }
    assert_eq!(answers(check(&model, &["--core", "none"]).expect_code(0)).len(), cases.len());
}

#[test]
fn every_unknown_value_lies_in_its_type() {
    let declarations = "type pair = struct { a : uint8; b : sint<3>^2 }; const FREE : uint<4>;
        function imported f(x : uint8) returns (y : int8); node imported g() returns (y : uint16);
        node late(x : uint8) returns (y : int); let y = int pre x; tel
        node same<T>(x : T) returns (y : T); let y = x; tel";
    let node = (
        "(u : uint8; p : pair; row : uint8^2; i : int; c : bool) returns (); var gap : int8;",
        "if c then gap = f(u); fi",
    );
    let valid = [
        "int p.a >= 0 and int p.b[1] >= -4",
        "int FREE < 16",
        "int f(u) < 128 and int g() >= 0",
        "int pre u < 256 and int pre (u -> pre u) >= 0",
        "condact(c, late(u), 0) < 256",
        "int row[i] < 256",
        "int gap >= -128",
        "int any@<uint8> < 256 and int choose { v : uint8 | v >= u } < 256",
        "same(u) = u and same@<sint<3>>(p.b[0]) = p.b[0]",
        "forall (v : uint<3>) int v < 8",
        "exists (v : int32) v >= (int32 0) and int v < 4 and int v = int u[1:0]",
    ];
    assert_claims(declarations, node, &valid, &["int pre u < 255", "int row[i] < 255", "forall (v : uint8) v >= u"]);
}

#[test]
fn a_range_is_in_no_core() {
    let model = "node main(c : bool; u : uint8) returns (y : uint8; n : int);
let y = u; n = int (if c then y else (uint8 1)); check \"ok\" n < 256; tel";
    for granularity in ["equation", "branch"] {
        assert_eq!(check(model, &["--core", "minimal", "--granularity", granularity]).cores("ok"), [["n"]]);
    }
}

#[test]
fn a_trace_has_plain_numbers_and_the_declared_types() {
    let model = "node main(s : sint<3>; w : uint64) returns (ok : bool);
let ok = not (s = (sint@<3> 5) and w = (uint64 -1)); --%PROPERTY ok;\ntel";
    let run = check(model, &[]);
    let streams = &run.property("ok")["counterexample"]["streams"];
    assert_eq!((&streams["s"], &streams["w"]), (&json!(["-3"]), &json!(["18446744073709551615"])));
    assert_eq!(run.file()["dialect"], "kind2");
    run.expect_stdout("\"sint<3>\"").expect_stdout("\"uint64\"");
}

#[test]
fn a_model_may_declare_the_names_itself() {
    let model = "type uint8 = subrange [0, 255] of int; node int16(lsh : int) returns (y : int); let y = lsh - 1; tel
node main(x : uint8) returns (ok : bool); let ok = int16(x) < 255 and x + 1 > x; --%PROPERTY ok;\ntel";
    assert_eq!(check(model, &[]).expect_code(0).file()["dialect"], "jkind");
    check(model, &["--dialect", "kind2"]).expect_code(0);
}

#[test]
fn mistakes_are_refused_with_their_places() {
    let cases = [
        ("$u + 1 = u", "type-mismatch", "(uint8 1)"),
        ("$u < wide", "type-mismatch", "(uint16 x)"),
        ("$u = s", "type-mismatch", "signed and unsigned"),
        ("(uint8 $s) = u", "type-mismatch", "(uint8 int x)"),
        ("(uint8 $1.5) = u", "type-mismatch", "`real`"),
        ("uint8 $(1) = 1", "type-mismatch", "takes all that follows"),
        ("real $u > 0.0", "type-mismatch", "real int x"),
        ("$c && c", "type-mismatch", "for Booleans"),
        ("$!c", "type-mismatch", "for Booleans"),
        ("$1 || 2 = 3", "type-mismatch", "machine integers"),
        ("($u and u) = u", "type-mismatch", "write `&&`"),
        ("$s lsh s = s", "type-mismatch", "the count is unsigned"),
        ("$s ++ u = wide", "type-mismatch", "unsigned"),
        ("$s[1:0] = u", "type-mismatch", "unsigned"),
        ("$u[8:1] = u", "index-out-of-range", "from 7 down to 0"),
        ("u[$0:7] = u", "empty-word", "highest bit first"),
        ("u[$c:0] = u", "syntax", "in digits"),
        ("u lsh u $lsh u = u", "syntax", "do not chain"),
        ("(uint@<$0> 1) = u", "empty-word", "at least one bit"),
        ("(sint@<$99999999999999999999> 1) = s", "limit-width", "512"),
        ("$(uint@<512> 1) ++ u = u", "limit-width", "512"),
        ("forall (v : uint<$u>) true", "syntax", "a width"),
        ("forall ($v : uint32) v >= v", "unsupported", "65536"),
    ];
    for (claim, code, words) in cases {
        let model =
            format!("node main(u : uint8; s : int8; wide : uint16; c : bool) returns ();\nlet check {claim}; tel");
        assert_error(&[], &model, code, words);
    }
    let model = "node main(u : $uint8) returns (ok : bool); let ok = true; --%PROPERTY ok;\ntel";
    assert_error(&["--dialect", "jkind"], model, "kind2-syntax", "machine integer");
}

const LAMP: &str = "node main(step : uint8; trim : sint<3>) returns (level : uint8; low : uint<4>);
let
  level = step + ((uint8 0) -> pre level);
  low = level[3:0];
  check \"cut\" int low = int level mod 16;
tel";

#[test]
fn a_simulation_wraps_and_refuses_a_value_outside_the_type() {
    let folder = Folder::new();
    folder.write("model.lus", LAMP);
    let simulate = |sheet: &str| {
        folder.write("inputs.csv", sheet);
        folder.run(&["simulate", "model.lus", "--inputs", "inputs.csv", "--format", "json"])
    };
    let file = simulate("step,trim\n200,-4\n100,3\n").expect_code(0).file();
    assert_eq!(file["simulation"]["trace"]["streams"]["level"], json!(["200", "44"]));
    simulate("step,trim\n256,0\n").expect_code(2).expect_stderr("between 0 and 255").expect_stderr("row 2");
    simulate("step,trim\n0,4\n").expect_code(2).expect_stderr("between -4 and 3");
}

#[test]
fn a_reduced_model_keeps_the_types_and_operators() {
    let model = "function imported f(x : uint8) returns (y : sint<3>);
node hold(x : uint8) returns (y : uint8); let y = pre (x + (uint8 1)); tel
node main(c : bool; u, v : uint8; s : int8) returns (a : uint8; b : uint<4>; n : int; idle : uint8);
let
  a = if c then (u + v) && !(uint8 240) else (u rsh (uint8 4)) && (!v || -u);
  b = (a ++ condact(c, hold(v), (uint8 0)))[11:8];
  n = int (int16 s div (int8 -3)) + int f(if c then u else v);
  idle = u * v;
  check \"ok\" (uint8 b) = a and n < 50;
tel";
    for granularity in ["equation", "branch"] {
        let text = reduced(model, &["--granularity", granularity], "main::ok valid");
        assert!(text.contains("(u + v) && (uint8 15)") && !text.contains("idle"), "{text}");
    }
}

#[test]
fn invariants_come_back_as_advice() {
    let model = "node main(c : bool) returns (a, b : uint<9>);
let
  a = (uint@<9> 0) -> if c then pre a + (uint@<9> 1) else pre a;
  b = (uint@<9> 7) -> if c then pre b + (uint@<9> 1) else pre b;
  check \"apart\" b = a + (uint@<9> 7);
  check \"masked\" (a && b) = (a && (a + (uint@<9> 7)));
  check \"ok\" a = (uint@<9> 300) => b = (uint@<9> 307);
tel";
    let folder = Folder::new();
    folder.write("model.lus", model);
    let run = |flags: &[&str]| {
        folder.run(&[&["check", "model.lus", "--format", "json", "--advice", "advice.gz"], flags].concat())
    };
    let invariants = strings(&run(&[]).expect_code(0).property("ok")["invariants"]);
    assert!(invariants.iter().all(|it| it.len() < 200), "{invariants:?}");
    let again = run(&["--engines", "k-induction", "--max-depth", "3", "--property", "ok", "--core", "none"]);
    assert!(!again.expect_code(0).stderr.contains("advice"), "{again:#?}");
}

#[test]
fn a_contract_is_realizable_only_within_the_type() {
    let realizable = |assumption: &str| {
        let folder = Folder::new();
        let contract = format!("con assume {assumption}; guarantee y > x; noc");
        folder.write("model.lus", format!("node imported above(x : uint8) returns (y : uint8); {contract}"));
        folder.run(&["realizable", "model.lus"])
    };
    realizable("true").expect_code(1).expect_stdout("255");
    realizable("x + (uint8 1) > x").expect_code(0);
}

#[test]
fn the_lock_file_notices_another_operator_or_width() {
    let folder = Folder::new();
    let run = |model: &str, flags: &[&str]| {
        folder.write("model.lus", model);
        folder.run(&[&["check", "model.lus", "--lock", "model.lock"], flags].concat())
    };
    run(LAMP, &[]).expect_code(0);
    run(&LAMP.replace("[3:0]", "[ 3 : 0 ]").replace("<4>", "< 4 >"), &["--locked"]).expect_code(0);
    for (old, new) in [("step + ", "step || "), ("uint8", "uint16")] {
        run(&LAMP.replace(old, new), &["--locked"]).expect_code(1);
    }
}
