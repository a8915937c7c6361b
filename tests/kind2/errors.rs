//! What is refused in Kind 2's dialect, where, and in which words. `$` marks the place.

use crate::common::{Folder, assert_error, check, root};

const KIND2: [&str; 2] = ["--dialect", "kind2"];

#[track_caller]
fn assert_errors(around: impl Fn(&str) -> String, cases: &[(&str, &str, &str)]) {
    for (text, code, words) in cases {
        assert_error(&KIND2, &around(text), code, words);
    }
}

fn in_body(statements: &str) -> String {
    format!(
        "type light = enum {{ Red, Amber, Green }}; node count() returns (n : int); let n = 0 -> pre n + 1; tel
node main(x : int; c, d : bool; l : light; row : int^2) returns (y : int);\nlet {statements} check true; tel"
    )
}

fn in_contract(items: &str) -> String {
    format!(
        "contract above(x : int) returns (y : int); let assume x > 0; mode far (require x > 9;); tel
node main(x : int) returns (y : int);\n(*@contract {items} *) let y = x; check true; tel"
    )
}

fn before_main(declarations: &str) -> String {
    format!("{declarations}\nnode main() returns (); let check true; tel")
}

#[test]
fn what_pith_does_not_read_is_refused_by_name() {
    let cases = [
        ("y = if x $in {1, 2} then 1 else 0;", "unsupported", "sets and maps"),
        ("y = $map[1 := 2][x];", "unsupported", "sets and maps"),
        ("y = $fby(x, 1, 0);", "unsupported", "`fby`"),
        ("y = $current x;", "unsupported", "`current`"),
        ("y = (row $| row)[0];", "unsupported", "concatenations"),
        ("y = row[0 $.. 1][0];", "unsupported", "slices"),
        ("y = row[0$..1][0];", "unsupported", "slices"),
        ("y = $x when c;", "unsupported", "`merge`"),
        ("y = 0; assert $#(c, d);", "unsupported", "`#`"),
        ("y = 0; assert forall ($i : int) i > 0 => x > i;", "unsupported", "without constant bounds"),
        ("y = 0; assert forall ($r : real) r > 0.0;", "unsupported", "quantifiers over"),
        ("y = 0; assert forall (h : $history(x)) h > 0;", "unsupported", "`history`"),
        ("$automaton a initial state S : let y = 0; tel returns y;", "unsupported", "automata"),
    ];
    assert_errors(in_body, &cases);
    let cases = [
        ("type s = $set<int>;", "unsupported", "sets and maps"),
        ("const N : int; type row = int^$N;", "unsupported", "free size"),
        ("node n(const k : int; a : int^$k) returns (); let tel", "unsupported", "free size"),
        ("node n(c : bool; x : int $when c) returns (); let tel", "unsupported", "on a clock"),
    ];
    assert_errors(before_main, &cases);
}

#[test]
fn bad_clocks_and_blocks() {
    let cases = [
        ("y = merge(c; $1 when d; 2 when not c);", "misplaced-clock", "not on the clock"),
        ("y = merge(c; 1 when c; $(activate count every c)());", "misplaced-clock", "not on the clock"),
        ("y = $(activate count every c)();", "misplaced-clock", "needs defaults"),
        ("y = when c then $count() else 0;", "misplaced-clock", "no node"),
        ("y = $merge l (Red -> 1) (Green -> 2);", "incomplete-merge", "`light`"),
        ("y = 0; if c then $y = 1; else y = 2; fi", "assigned-twice", "`y`"),
        ("y = 0; frame ($y) let tel", "assigned-twice", "`y`"),
        ("frame () $y = 0; let y = 1; tel", "unknown-variable", "does not list"),
        ("if $x then y = 1; else y = 2; fi", "type-mismatch", "`bool`"),
        ("if c then $assert c; fi", "syntax", "an equation"),
        ("if c then y = 1; $check true;", "syntax", "an equation"),
        ("$y[i] = i;", "type-mismatch", "levels of arrays"),
        ("y = '(1, 2)[$x];", "index-out-of-range", "constant from 0 to 1"),
        ("$y = y + 1;", "algebraic-loop", "y -> y"),
        ("y = 0; assert $::far;", "unknown-mode", "only a contract"),
    ];
    assert_errors(in_body, &cases);
}

#[test]
fn bad_contracts() {
    let cases = [
        ("guarantee $x;", "type-mismatch", "`bool`"),
        ("$assume y > 0;", "assumption-on-output", "under `pre`"),
        ("$gurantee true;", "syntax", "`guarantee`"),
        ("mode m (); mode $m ();", "duplicate-mode", "`m`"),
        ("mode m (ensure true; $require true;);", "syntax", "`ensure` or `)`"),
        ("guarantee ::$far;", "unknown-mode", "`far`"),
        ("import above(x) returns (y); guarantee ::above::$fat;", "unknown-mode", "did you mean `far`?"),
        ("import $abov(x) returns (y);", "unknown-node", "did you mean `above`?"),
        ("import $above(x) returns ();", "wrong-arity", "1 output"),
        ("$import above() returns (y);", "wrong-arity", "1 argument"),
        ("var $x : int = 0;", "duplicate-variable", "`x`"),
        ("$var a : int = b; var b : int = a; guarantee a > 0;", "algebraic-loop", "a -> b -> a"),
    ];
    assert_errors(in_contract, &cases);
}

#[test]
fn bad_declarations() {
    let cases = [
        ("const C : subrange [0, 3] of int = $4;", "type-mismatch", "not of its type"),
        ("const C = $pre 1;", "not-constant", "constant"),
        ("const N = 1; type t = int^$N - 1;", "empty-array", "at least one"),
        ("type t = int^N; const N : $t = [1];", "cyclic-type", "t -> N -> t"),
        ("type t = subtype { v : bool | forall (w : $t) w };", "cyclic-type", "t -> t"),
        ("type t<T> = subtype { v : T | ([v] : $t<T^1>) = [v] };", "cyclic-type", "t -> t"),
        ("type p<T> = T^2; type q = $p;", "wrong-arity", "1 type"),
        (
            "function f<T>() returns (y : T); node n() returns (y : int); let y = $f(); tel",
            "type-mismatch",
            "`f@<int>`",
        ),
        ("node n<T>(x : T) returns (y : T); let y = $x + x; tel", "type-mismatch", "`+`"),
        ("node n<T>(x : T) returns (); let () = $n([x]); tel", "recursive-node", "n -> n"),
        (
            "contract c() returns (); let assume $pre true; tel function imported f() returns (); con import c() returns (); noc",
            "memory-in-function",
            "`f`",
        ),
        ("contract c() returns (); let $import c() returns (); tel", "recursive-node", "c -> c"),
        ("node n(y : subrange [0, $x] of int; x : int) returns (); let tel", "not-constant", "declared before"),
        ("type t<T> = subtype { x : T | $x > 0 };", "type-mismatch", "`>`"),
        ("node n() returns (); var $z : int; let tel", "never-assigned", "`z`"),
        ("node n() returns (); let check $\"open; tel", "syntax", "never ends"),
    ];
    assert_errors(before_main, &cases);
}

#[test]
fn the_limits_hold_across_unrolling_and_instantiation() {
    let doubling: String =
        (0..40).map(|n| format!("node n{n}() returns (y : int); let y = n{0}() + n{0}(); tel\n", n + 1)).collect();
    for (model, code) in [
        (in_body("y = 0; assert forall (i : subrange [0, 99999999999] of int) i <> x;"), "limit-model-size"),
        (in_body("y = 0; assert forall (b : bool^99) b[0];"), "limit-model-size"),
        (in_body("y = (0^2000^2000)[0][0];"), "limit-array-size"),
        (format!("{doubling} node imported n40() returns (y : int);"), "limit-model-size"),
        (before_main(&format!("type t = int{};", "^1".repeat(300))), "limit-nesting"),
        (before_main("const C = 1e99999;"), "limit-numeral"),
    ] {
        assert_eq!(check(&model, &KIND2).expect_code(2).diagnostic_codes(), [code]);
    }
}

#[test]
fn a_model_cut_off_anywhere_is_read_or_refused_and_never_crashes() {
    let folder = Folder::new();
    let mut count = 0;
    for name in
        ["contract_import_binds_by_position", "frame_holds_value", "enum_range_and_merge", "polymorphic_node_v3"]
    {
        let model = std::fs::read_to_string(root().join(format!("tests/kind2/conformance/{name}.lus"))).unwrap();
        for cut in 0..model.len() {
            folder.write(&format!("{name}-{cut}.lus"), &model[..cut]);
            count += 1;
        }
    }
    let results = folder.run(&["check", ".", "--format", "json", "--core", "none"]).expect_code(2).json();
    assert_eq!(results["files"].as_array().unwrap().len(), count);
}
