//! At which steps an operation must not go wrong.

use crate::{added, assert_in_both, assert_marked};

#[test]
fn an_if_guards_its_branches_and_a_connective_guards_nothing() {
    let model = "node main(x, d: int; c: bool) returns (y, z: int; ok: bool);
         let
           y = if d <> 0 then (if c then x ?div d else 0) else x $div d;
           z = if x $div d > 0 then 1 else if d = 0 then 0 else x ?mod d;
           ok = (d <> 0 and x $div d > 0) or (d <> 0 => x $div d > 0);
         tel";
    assert_in_both(model);
    for dialect in crate::DIALECTS {
        assert_marked(&["--dialect", dialect, "--granularity", "branch"], model);
    }
}

#[test]
fn an_arrow_guards_its_sides() {
    assert_in_both(
        "node main(x: int) returns (y, z: int);
         var n, m: int;
         let
           n = 0 -> pre n + 1;
           m = 1 -> 0;
           y = x ?div m -> x ?div n;
           z = x $div n -> x $div m;
         tel",
    );
}

#[test]
fn the_operand_of_a_pre_is_computed_at_every_step() {
    let runs = assert_in_both(
        "node main(x, d: int) returns (y, z: int);
         var n: int;
         let
           n = 0 -> pre n + 1;
           y = if d <> 0 then 0 -> pre (x $div d) else 0 -> pre (x $div n);
           z = 0 -> pre (if d <> 0 then x ?div d else 0 -> x ?div n);
         tel",
    );
    for run in runs {
        assert_eq!(added(&run)[0]["counterexample"]["length"], 1);
    }
}

#[test]
fn an_unguarded_pre_may_be_anything_at_the_first_step() {
    assert_in_both(
        "node main(x, i: int) returns (y, z: int);
         var d: int;
         let
           d = if i > 0 then i else 1;
           y = x $div pre d + (0 -> x ?div pre d);
           z = pre (x ?div d);
         tel",
    );
    assert_marked(&[], "node main() returns (y: uint8); let y = pre (uint8 0) $+ (uint8 1); tel");
}

#[test]
fn a_call_runs_in_a_branch_that_is_not_taken() {
    assert_in_both(
        "node f(a, b: int) returns (y: int); let y = a $div b; tel
         node main(x, d: int) returns (y: int); let y = if d <> 0 then f(x ?div d, d) else 0; tel",
    );
}

#[test]
fn only_a_node_with_memory_takes_its_arguments_in_a_branch_that_is_not_taken() {
    assert_in_both(
        "node same(a: int) returns (y: int); let y = a; tel
         node last(a: int) returns (y: int); let y = 0 -> pre a; tel
         node both(a: int) returns (y: int); let y = same(last(a)); tel
         node main(x, d: int) returns (p, q, r, s, t: int);
         let
           p = if d <> 0 then same(same(x ?div d)) else same(1 $div d);
           q = if d <> 0 then both(2 $div d) else 0;
           r = if d <> 0 then last(same(3 $div d)) else 0;
           s = if d <> 0 then same(last(4 $div d) + 5 ?div d) else 0;
           t = if d <> 0 then 0 -> pre same(6 $div d) else 0;
           assert if d > 1 then same(7 ?div d) <> 5 else true;
         tel",
    );
}

#[test]
fn equal_calls_that_are_one_instance_take_their_arguments_where_any_is_selected() {
    assert_marked(
        &["--dialect", "jkind"],
        "node same(a: int) returns (y: int); let y = a; tel
         node main(x, d: int) returns (p, q, r: int);
         let
           p = if d > 0 then same(1 ?div d) + same(2 $div d) + same(3 $div d) + same(same(4 $div d)) else 0;
           q = if d < 0 then same(1 div d) else same(2 div d) + same(same(4 div d));
           r = same(3 div d);
         tel",
    );
}

#[test]
fn a_node_with_a_clock_is_checked_at_its_ticks() {
    assert_in_both(
        "node inner(b: int) returns (y: int); let y = 1 ?div b + 1 $div (b - 1); tel
         node f(b: int) returns (y: int);
         var n: int;
         let n = 0 -> pre n + 1; y = inner(b) + (0 -> 1 ?div n + pre (1 ?div b)); tel
         node main(d: int) returns (y: int); let y = condact(d > 0, f(d), 0); tel",
    );
}

#[test]
fn activate_merge_and_restart_decide_what_runs() {
    assert_marked(
        &[],
        "node f(b: int) returns (y: int); let y = 1 ?div b; tel
         node g(b: int) returns (y: int); var n: int; let n = 0 -> pre n + 1; y = 1 $div n -> 1 ?div n; tel
         node main(d: int; r: bool) returns (y, z: int);
         var c: bool;
         let
           c = d <> 0;
           y = merge(c; (activate f every c)(d); (1 ?div (d + 1)) when not c);
           z = (restart g every r)(d);
         tel",
    );
}

#[test]
fn a_merge_that_cells_share_is_guarded_by_each() {
    assert_marked(
        &[],
        "node main(d: int; c: bool) returns (y, z: int^2);
         let
           y[i] = if d > 0 or i = 1 then merge(c; (1 $div d) when c; 0 when not c) else 0;
           z[i] = if d > i then merge(c; (1 ?div d) when c; 0 when not c) else 0;
         tel",
    );
}

#[test]
fn lazy_forms_guard_calls_and_their_arguments_too() {
    assert_marked(
        &[],
        "function f(a, b: int) returns (y: int); let y = a ?div b; tel
         node main(x, d: int) returns (y: int; p, q, r: bool);
         let
           y = when d <> 0 then f(x ?div d, d) else 0;
           p = d <> 0 and then x ?div d > 0;
           q = d = 0 or else x ?div d > 0;
           r = d = 0 ==> x $div d > 0;
         tel",
    );
}

#[test]
fn blocks_and_frames_guard_their_equations() {
    assert_marked(
        &[],
        "node main(x, d: int) returns (y, z: int);
         var m: int;
         let
           m = 1 -> 0;
           if d > 0 then y = x ?div d; elsif d < 0 then y = x ?div d; else y = x $div d; fi
           frame (z) z = x ?div m; let if d > 0 then z = 1; fi tel
         tel",
    );
}
