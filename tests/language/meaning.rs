//! What each construct means, as verdicts.

use crate::common::check;
use crate::{claim, names};

/// Checks many claims in one run, at both granularities. `equations` defines `locals`.
#[track_caller]
fn assert_claims(
    declarations: &str,
    (inputs, locals, equations): (&str, &str, &str),
    valid: &[&str],
    invalid: &[&str],
) {
    let claims: Vec<_> =
        valid.iter().map(|claim| (claim, "valid")).chain(invalid.iter().map(|claim| (claim, "invalid"))).collect();
    let (mut declared, mut body) = (locals.to_owned(), equations.to_owned());
    for (number, (claim, _)) in claims.iter().enumerate() {
        declared += &format!(" p{number} : bool;");
        body += &format!("\np{number} = {claim}; --%PROPERTY p{number};");
    }
    let model = format!("{declarations}\nnode main({inputs}) returns ();\nvar {declared}\nlet {body}\ntel");
    for granularity in ["equation", "branch"] {
        let run = check(&model, &["--core", "none", "--granularity", granularity]);
        for (number, (claim, verdict)) in claims.iter().enumerate() {
            assert_eq!(run.property(&format!("p{number}"))["verdict"], *verdict, "{claim}, by {granularity}");
        }
    }
}

#[test]
fn operators_bind_in_the_documented_order() {
    let valid = [
        "2 + 3 * 4 = 14 and 9 - 4 - 3 = 2 and 24 div 4 div 2 = 3",
        "-7 mod 3 = 2 and -7 div 2 = -4",
        "(a or b and c) = (a or (b and c))",
        "(a xor b or c) = ((a xor b) or c)",
        "(a => b => c) = (a => (b => c))",
        "(not a = b) = ((not a) = b)",
        "(a => b -> c) = ((a => b) -> c)",
        "(1 + if a then 1 else 2 + 3) = (if a then 2 else 6)",
        "(if a then 1 else 2 -> 3) = (if a then 1 else (2 -> 3))",
        "x < 1 = (x <= 0)",
    ];
    assert_claims("", ("a, b, c : bool; x : int", "", ""), &valid, &["(a => b => c) = ((a => b) => c)"]);
}

#[test]
fn numbers_are_exact_and_unbounded() {
    let valid = [
        "0.1 + 0.2 = 0.3 and 1.0 / 3.0 * 3.0 = 1.0 and 010 = 10",
        "x + 340282366920938463463374607431768211456 > x + 340282366920938463463374607431768211455",
        "floor(-1.5) = -2 and floor(real(x)) = x",
        "r / -2.0 = -0.5 * r",
        "x mod 5 >= 0",
        "BIG div 7 * 7 + BIG mod 7 = BIG and x * HALF = x + x",
    ];
    let constants = "const BIG = -99999999999999999999999 * HALF; const HALF = if true then 2 else 3;";
    assert_claims(constants, ("x : int; r : real", "", ""), &valid, &["real(floor(r)) = r"]);
}

#[test]
fn compounds_work_leaf_by_leaf() {
    let types = "type mode = enum { Off, On }; type cell = struct { v : int[2]; m : mode }; type alias = cell;
        const ZERO = alias { v = [0, 0]; m = Off };";
    let valid = [
        "c.m = Off or c.m = On",
        "c{m := On}.v = c.v and c{m := On}.m = On",
        "(c = ZERO) = (c.v[0] = 0 and c.v[1] = 0 and c.m <> On)",
        "grid[1 := [7, 8]][1][0] = 7 and grid[1 := [7, 8]][2] = grid[2]",
        "(i < 0 or i > 2) => grid[i] = grid[2] and grid[i := [0, 0]] = grid",
        "i = 1 => grid[i] = grid[1] and grid[i := c.v][1] = c.v",
        "(if i > 0 then (1, true) else (2, false)) <> (1, false)",
        "[1, 2][0] = 1 and [5][i] = 5",
    ];
    let invalid = ["c = ZERO", "grid[i] = grid[0]", "grid[i := [0, 0]] = grid"];
    assert_claims(types, ("c : cell; grid : int[2][3]; i : int", "", ""), &valid, &invalid);
}

#[test]
fn functions_are_one_unknown_mapping() {
    let functions = "function f(x : int) returns (y : int); function g() returns (a : int[2]; b : bool);";
    let valid = ["x = y => f(x) = f(y)", "true -> (x = pre x => f(x) = pre f(x))", "true -> g() = pre g()"];
    assert_claims(functions, ("x, y : int", "", ""), &valid, &["f(x) = f(y) => x = y", "f(3) = 3"]);
}

#[test]
fn before_step_0_only_types_and_aliases_hold() {
    let model = (
        "x : int; s : subrange [0, 3] of int; e : mode; c : bool",
        "next, same, five, picked : int;",
        "next = x + 1; same = x; five = 5; picked = if true then x else 0;",
    );
    let valid = [
        "pre (x + 1) = pre x + 1 and pre 5 = 5",
        "pre (if c then x else 0) = (if pre c then pre x else 0)",
        "pre same = pre x and pre five = 5",
        "pre s <= 3 and pre (pre s) <= 3 and pre (pre (-s)) >= -3",
        "rank(Off) = rank(On) => rank(pre (pre e)) = rank(On) and rank(pre (Off -> On)) = rank(On)",
    ];
    let invalid = [
        "pre next = pre x + 1",
        "pre picked = pre x",
        "pre (pre x) = pre (pre x)",
        "pre (0 -> 1) <= 1",
        "pre (pre true)",
        "pre (1 + pre 2) = 3",
        "pre (c and pre c) => pre c",
    ];
    let declarations = "type mode = enum { Off, On };
        function rank(m : mode) returns (n : int);";
    assert_claims(declarations, model, &valid, &invalid);
}

#[test]
fn condact_runs_a_node_on_its_ticks() {
    let nodes = "node count() returns (n : int); let n = 1 -> pre n + 1; tel
        node through() returns (n : int); let n = count(); tel
        node last(x : subrange [0, 3] of int) returns (y : int); let y = pre x; tel
        node inner(c : bool; d : int) returns (n : int); let n = condact(c, count(), d); tel
        node repeats(x : int) returns (y : bool); let y = pre (pre x + 1) = pre (pre x) + 1; tel
        node id(x : int) returns (y : int); let y = x; tel";
    let model = (
        "a, b : bool; s : subrange [0, 3] of int",
        "ticks, both, step, first : int;",
        "ticks = (if a then 1 else 0) + (0 -> pre ticks);
         both = (if a and b then 1 else 0) + (0 -> pre both);
         step = 0 -> pre step + 1;
         first = if a and ticks = 1 then step else (-1 -> pre first);",
    );
    let valid = [
        "true -> not a => condact(a, count(), 0) = pre condact(a, count(), 0)",
        "condact(a, last(s), 0) <= 3",
        "condact(true, count(), 9) = count()",
        "condact(a, repeats(step), true)",
        "condact(false, count(), step) = 0",
        "a => condact(a, id(condact(b, count(), 0)), 0) = condact(b, count(), 0)",
    ];
    assert_claims(nodes, model, &valid, &["condact(a, count(), 0) = count()"]);

    let agreements = [
        "condact(a, count(), 0) = ticks and condact(a, through(), 0) = ticks",
        "condact(a, inner(b, 0), 0) = both",
        // The inner default is sampled at the first tick of the outer clock.
        "condact(a, inner(false, step), -1) = first",
    ];
    for agreement in agreements {
        let (inputs, locals, equations) = model;
        let text = claim(nodes, inputs, agreement).replace("let\n  ok", &format!("var {locals} let {equations} ok"));
        let run = check(&text, &["--engines", "bmc", "--max-depth", "6"]);
        assert_eq!(run.property("ok")["true_for"], 6, "{agreement}");
    }
}

#[test]
fn slicing_keeps_only_assertions_tied_to_a_property() {
    let verdict = |statements: &str, granularity| {
        let model = format!(
            "node main(x, y : int) returns (ok : bool); var k, unread, z : int;
             let k = 5; unread = 5; z = x + y; ok = x > k; {statements} --%PROPERTY ok; tel"
        );
        check(&model, &["--granularity", granularity]).property("ok")["verdict"].clone()
    };
    for granularity in ["equation", "branch"] {
        assert_eq!(verdict("assert y > k and y < k;", granularity), "invalid");
        assert_eq!(verdict("assert y > y; assert z > 0;", granularity), "valid");
        assert_eq!(verdict("assert k > 7 and true;", granularity), "valid");
        assert_eq!(verdict("assert unread > 7 and true;", granularity), "invalid");
    }
}

#[test]
fn algebraic_loops_are_constraints() {
    let model = ("i : int", "x, y : int;", "x = 2 * x - i; y = y + 0;");
    assert_claims("", model, &["x = i"], &["y = 0"]);
}

#[test]
fn instances_are_numbered_breadth_first_and_shared() {
    let model = "const ONE = 1;
        node leaf(x : int) returns (y : int); var p : bool; let y = x; p = true; --%PROPERTY p; tel
        node mid(x : int) returns (y : int); let y = leaf(x) + leaf((ONE)); tel
        node main(c : bool; x : int) returns (a, b : int);
        let a = leaf(leaf(x)) + mid(x) + leaf(1); b = condact(c, mid(x), 0) + condact(c, leaf(x), 0) + leaf(x); tel";
    let run = check(model, &["--core", "none"]);
    let expected = [
        "leaf~0.p",
        "leaf~1.p",
        "leaf~condact~0.p~clocked_property",
        "leaf~2.p",
        "mid~0.leaf~0.p",
        "mid~condact~0.leaf~clocked~0.p~clocked_property",
        "mid~condact~0.leaf~clocked~1.p~clocked_property",
    ];
    assert_eq!(names(&run, "properties"), expected);
}

#[test]
fn the_main_node_is_the_option_then_the_mark_then_the_last() {
    let node = |name: &str, mark: &str| {
        format!("node {name}({name}_ok : bool) returns (); let {mark} --%PROPERTY {name}_ok; tel\n")
    };
    let checked = |model: String, flags: &[&str]| names(&check(&model, flags), "properties");
    assert_eq!(checked(node("main", "") + &node("last", ""), &[]), ["last_ok"]);
    assert_eq!(checked(node("first", "--%MAIN") + &node("last", ""), &[]), ["first_ok"]);
    assert_eq!(checked(node("first", "--%MAIN;") + &node("last", ""), &["--main", "last"]), ["last_ok"]);
}

#[test]
fn a_flat_program_may_use_any_generated_name() {
    let inputs = "a[0], r.f, n~0.x, ~flatten0, distinct, ite, !, _ : int";
    let valid = ["a[0] + r.f + n~0.x + distinct + ite + ! + _ = _ + ! + ite + distinct + n~0.x + r . f + a [0]"];
    assert_claims("", (inputs, "", ""), &valid, &["true -> pre (0 -> pre r.f) = pre ~flatten0"]);
}

#[test]
fn comments_and_empty_forms_parse() {
    let model = "(* ( * *) node need(c : bool) returns (); let --%PROPERTY c; --%IVC; tel;
        type truth = bool;
        node main(x : int) returns (ok : truth; y, z : int); --
        let -- %PROPERTY nothing;
          (y, z) = (x --1
                   , x); () = need(y = z); ok = true; --%PROPERTY ok; --%REALIZABLE x;
        tel -- no newline";
    assert_eq!(names(check(model, &[]).expect_code(0), "properties"), ["ok", "need~0.c"]);
}

#[test]
fn the_first_value_of_a_pre_keeps_only_a_range_that_is_declared() {
    let model = (
        "u : subrange [0, 3] of int; v : subrange [5, 9] of int; c : bool",
        "wide, picked : subrange [0, 9] of int;",
        "wide = pre (0 -> 1); picked = if pre (0 -> 1) > 5 then 9 else 0;",
    );
    let valid = ["pre (2 -> u) <= 3", "wide <= 9"];
    let invalid =
        ["pre (9 -> u) <= 9", "pre (9 -> 2) <= 9", "pre (if c then pre u else v) <= 9", "wide <= 1", "picked = 0"];
    assert_claims("", model, &valid, &invalid);
}

#[test]
fn pre_distributes_in_an_argument_under_condact() {
    let nodes = "node same(a : int) returns (b : int); let b = a; tel
        node inner(x : int) returns (fine : bool); let fine = same(pre (x + 1)) = pre x + 1; tel";
    assert_claims(nodes, ("x : int; c : bool", "", ""), &["condact(c, inner(x), true)"], &[]);
}
