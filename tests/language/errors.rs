//! Every error, with its code, its place and the words that say what to do. `$` marks the place.

use crate::common::{Folder, assert_error, check};
use crate::{claim, diagnostic};

const DECLARATIONS: &str = "type point = struct { across : int; down : int }; type level = enum { Low, High };
node pair(x : int) returns (a, b : int); let a = x; b = x; tel
function f(x : int) returns (y : int);";

#[track_caller]
fn assert_in_expression(cases: &[(&str, &str, &str)]) {
    for (expression, code, words) in cases {
        let inputs = "speed : int; r : real; b : bool; p : point; row : int[3]";
        assert_error(&[], &claim(DECLARATIONS, inputs, expression), code, words);
    }
}

#[track_caller]
fn assert_in_body(cases: &[(&str, &str, &str)]) {
    for (statements, code, words) in cases {
        let model = format!("node main(x : int; row : int[2]) returns (ok : bool);\nlet ok = true; {statements}\ntel");
        assert_error(&[], &model, code, words);
    }
}

#[track_caller]
fn assert_in_declarations(cases: &[(&str, &str, &str)]) {
    for (declarations, code, words) in cases {
        assert_error(&[], &claim(declarations, "", "true"), code, words);
    }
}

#[test]
fn malformed_expressions() {
    assert_in_expression(&[
        ("speed > $", "syntax", "expected an expression, found `;`"),
        ("(b$", "syntax", "expected `)`"),
        ("if b then b$", "syntax", "needs an `else`"),
        ("speed =$= 1", "syntax", "equality is written `=`"),
        ("b $? b", "unexpected-character", "U+003F"),
        ("condact(b, $speed, 0) = 0", "condact-without-node", "node call"),
        ("p = point { down = 1; across = 2; $down = 3 }", "duplicate-field", "`down`"),
    ]);
}

#[test]
fn characters_and_words_pasted_from_a_document() {
    assert_in_expression(&[
        ("speed > $−1", "unexpected-character", "minus sign"),
        ("speed $– 1 > 0", "unexpected-character", "en dash"),
        ("true $→ b", "unexpected-character", "`->`"),
        ("b $⇒ b", "unexpected-character", "`=>`"),
        ("speed $≤ 1", "unexpected-character", "`<=`"),
        ("$“b”", "unexpected-character", "quotation mark"),
        ("(* größe *) gr$öße > 0", "unexpected-character", "outside ASCII"),
        ("b $AND b", "keyword-case", "`and`"),
        ("$If b then b else b", "keyword-case", "`if`"),
        ("$IF (b) then b else b", "keyword-case", "`if`"),
        ("$Pre(b)", "keyword-case", "`pre`"),
        ("$True", "keyword-case", "`true`"),
    ]);
    assert_in_declarations(&[
        ("$Const N = 1;", "keyword-case", "`const`"),
        ("const N : $Int = 1;", "keyword-case", "`int`"),
        ("node n() returns (); $LET tel", "keyword-case", "`let`"),
        ("node n() returns (); let $TEL", "keyword-case", "`tel`"),
    ]);
}

#[test]
fn ill_typed_expressions() {
    assert_in_expression(&[
        ("$spede > 0", "unknown-variable", "did you mean `speed`?"),
        ("p.$acros > 0", "unknown-field", "did you mean `across`?"),
        ("$piar(1) = (1, 1)", "unknown-node", "did you mean `pair`?"),
        ("$speed", "type-mismatch", "expected `bool`, found `int`"),
        ("$r + 1 > r", "type-mismatch", "`real(x)`"),
        ("$speed / 2 > 0", "type-mismatch", "`div`"),
        ("$Low < High", "type-mismatch", "no order"),
        ("$0 < speed < 9", "type-mismatch", "do not chain"),
        ("not $speed = 0", "type-mismatch", "binds tighter"),
        ("if b then b else $0", "type-mismatch", "branches"),
        ("b -> $0", "type-mismatch", "`->`"),
        ("row = [1, $b, 3]", "type-mismatch", "elements"),
        ("$row = [1, 2]", "type-mismatch", "`int[3]` and `int[2]`"),
        ("$speed[0] = 0", "type-mismatch", "expected an array"),
        ("row[$r] = 0", "type-mismatch", "expected `int`"),
        ("p = p{down := $r}", "type-mismatch", "found `real`"),
        ("p = $point { down = 1 }", "missing-field", "`across`"),
        ("$f(1, 2) = 0", "wrong-arity", "takes 1 argument"),
        ("f($pair(1)) = 0", "type-mismatch", "`(int, int)`"),
        ("$condact(b, pair(1), 0) = (0, 0)", "wrong-arity", "2 defaults"),
        ("condact(b, $f(1), 0) = 0", "condact-without-node", "function"),
        ("row[$1 + 2] = 0", "index-out-of-range", "from 0 to 2"),
        ("row[$-1 := 0] = row", "index-out-of-range", "-1"),
        ("true or r / ($1.5 - 1.5) > r", "division-by-zero", "zero"),
        ("speed mod $-2 = 0", "negative-divisor", "positive"),
    ]);
}

#[test]
fn bad_statements() {
    assert_in_body(&[
        ("$x = 1;", "input-assigned", "`assert`"),
        ("$ok = false;", "assigned-twice", "`ok`"),
        ("$okk = false;", "unknown-variable", "did you mean `ok`?"),
        ("$row[0] = 1;", "part-of-variable", "whole"),
        ("assert $x;", "type-mismatch", "`bool`"),
        ("--%PROPERTY $x;", "property-not-bool", "`int`"),
        ("--%PROPERTY $okay;", "unknown-variable", "`okay`"),
        ("$--%PROPERTY x > 0;", "kind2-syntax", "--dialect kind2"),
        ("--%PROPERTY ok; --%PROPERTY $ok;", "duplicate-property", "twice"),
        ("$--%property ok;", "unknown-annotation", "did you mean `--%PROPERTY`?"),
        ("--%IVC ok, $ok;", "duplicate-ivc", "twice"),
        ("--%IVC $x;", "ivc-input", "input"),
        ("--%IVC ok; $--%IVC;", "duplicate-annotation", "only one"),
        ("--%REALIZABLE x; $--%REALIZABLE;", "duplicate-annotation", "only one"),
        ("assert true\n$assert true;", "syntax", "add `;`"),
        ("$(* open", "unclosed-comment", "`*)`"),
    ]);
}

#[test]
fn bad_declarations() {
    assert_in_declarations(&[
        ("type t = int; type $t = int;", "duplicate-type", "`t`"),
        ("type speed = int; type t = $sped[2];", "unknown-type", "did you mean `speed`?"),
        ("type a = b; type b = struct { f : $a };", "cyclic-type", "a -> b -> a"),
        ("type t = struct { f : int; $f : int };", "duplicate-field", "`f`"),
        ("type t = int[$0];", "empty-array", "at least one"),
        ("type t = $subrange [1, -1] of int;", "empty-subrange", "empty"),
        ("type t = enum { A }; const $A = 1;", "duplicate-constant", "`A`"),
        ("const A = B; const B = $A + 1;", "cyclic-constant", "A -> B -> A"),
        ("const A = $0 -> 1;", "not-constant", "`A`"),
        ("const A = 1 div $B; const B = 0;", "division-by-zero", "zero"),
        ("const A : int = 2; const B : subrange [0, 3] of int = $A;", "type-mismatch", "found `int`"),
        ("const x = 1; node n($x : int) returns (); let tel", "shadowed-constant", "a constant"),
        ("node n() returns (); let tel function $n() returns ();", "duplicate-node", "`n`"),
        ("node n(x, $x : int) returns (); let tel", "duplicate-variable", "`x`"),
        ("node n() returns ($y : int); let tel", "never-assigned", "`y`"),
        ("node n() returns (a, b, c : int); let $a, b, c = (1, (2, 3)); tel", "wrong-arity", "2 values to 3"),
        ("node n() returns (); let () = $n(); tel", "recursive-node", "n -> n"),
        ("node n($a~b : int) returns (); let tel", "invalid-name", "one node"),
        ("node n(mode : int) returns (a, b : int); let a = mode\n$b = 1; tel", "syntax", "add `;`"),
        ("node n($mod : int) returns (); let tel", "syntax", "keyword"),
        ("node m() returns (); let --%MAIN tel node n() returns (); let $--%MAIN tel", "duplicate-main", "two nodes"),
        ("type e = enum { A }; function g() returns (y : $e[2]);", "constrained-function-output", "enum"),
    ]);
}

#[test]
fn one_run_reports_several_errors_without_follow_ups() {
    let syntax = "node n() returns (a, b : int); let a = 1 +; b = (2; tel\nconst C = ;";
    assert_eq!(check(syntax, &[]).diagnostic_codes(), ["syntax"; 3]);
    let meaning = "node n(t : missing) returns (a, b, c : int); let a = t.f + nope; b = true; tel";
    let codes = ["unknown-type", "never-assigned", "unknown-variable", "type-mismatch"];
    assert_eq!(check(meaning, &[]).diagnostic_codes(), codes);
}

#[test]
fn a_file_with_nothing_to_check_says_what_it_lacks() {
    assert_eq!(check("-- empty", &[]).expect_code(2).diagnostic_codes(), ["no-node"]);
    assert_error(&[], "node $main() returns (); let tel", "no-properties", "--%PROPERTY");
    let run = check(&claim("", "", "true"), &["--main", "mian"]);
    assert!(diagnostic(&run, "unknown-main").to_string().contains("did you mean `main`?"));
}

#[test]
fn a_model_cut_off_anywhere_is_refused_with_a_place() {
    let model = claim(
        DECLARATIONS,
        "p : point; s : subrange [-1, 1] of int[2]",
        "condact(true, pair(s[0 := 1][1]), 0, 0) = (p{down := 1}.down, f(2))",
    );
    let folder = Folder::new();
    let start = model.find("node main").unwrap() + 1;
    let cuts = start..model.trim_end().len();
    for cut in cuts.clone() {
        folder.write(&format!("{cut}.lus"), &model[..cut]);
    }
    let results = folder.run(&["check", ".", "--format", "json"]).expect_code(2).json();
    let files = results["files"].as_array().unwrap();
    assert_eq!(files.len(), cuts.len());
    assert!(files.iter().all(|file| file["diagnostics"][0]["line"].is_u64()), "{results}");
}
