//! What Kind 2's constructs mean, most of all where several meet. `conformance` has each by itself.

use crate::common::check;
use crate::{answers, assert_claims, check_and_verify};

#[test]
fn operators_numbers_and_casts() {
    let valid = [
        "2 * -x mod 4 = 2 * (-(x mod 4))",
        "-7 mod 3 = -1 and (-7) div 2 = -4 and (-7) / 2 = -4 and 7 div (-2) = -3",
        "4000000000 * 4000000000 > 0",
        "0x1F = 31 and 0x1.8p1 = 3.0 and 1e-2 = 0.01 and 2.5E+1 = 25.",
        "int r <= int (r + 0.5) and real x = real(x) and int x = x and floor(r) = int(r)",
        "(x > 0 and then x > 1) = (x > 1) and (x > 0 or else x = 0) = (x >= 0) and (x > 1 ==> x > 0)",
        "(when -x < 0 then real -x else 0.0) <= 0.0 and (when [true, false][0] then int -r else 0) = int (-r)",
        "(x, (r, true)) = ((x, r), true)",
    ];
    assert_claims("", ("(x : int; r : real) returns ();", ""), &valid, &["-x div 2 = (-x) div 2"]);
}

#[test]
fn words_of_kind_2_can_be_names() {
    let header = "(mode, set, in, end, cond, floor, choose : int) returns (check, frame, map : int);";
    let body = "check = mode + set; frame, map = (in - end, cond + floor + choose);";
    assert_claims("", (header, body), &["check = mode + set and frame + end = in", "map - cond = floor + choose"], &[]);
}

#[test]
fn arrays_by_index_with_sizes_from_constants() {
    let declarations = "const N = 2 + 1; type row = int^N;
        function sum(const n : int; a : int^n) returns (total : int); var partial : int^n;
        let partial[i] = if i = 0 then a[0] else partial[i - 1] + a[i]; total = partial[n - 1]; tel
        function scaled(const k : int; x : int) returns (y : int); const twice = 2 * k; let y = twice * x; tel";
    let valid = [
        "sum(N, a) = a[0] + a[1] + a[2] and sum(2, [x, 1]) = x + 1 and sum(4, x^4) = 4 * x",
        "scaled(3, x) = 6 * x",
        "a[1 := x][1] = x and a[x := 0; 0 := 7][0] = 7 and (a with [2] = 5)[2] = 5",
        "(x < 0 or x > 2) => a[x := 0] = a",
        "x = y => a[x] = a[y] and grid[x][y] = grid[y][x]",
        "x = 7 => a[x] = a[7]",
    ];
    let invalid = ["a[3] = a[2]", "a[3] = a[4]", "(0^3)[x] = 0", "true -> (a = pre a => a[5] = pre a[5])"];
    assert_claims(declarations, ("(a : row; grid : bool^2^2; x, y : int) returns ();", ""), &valid, &invalid);
}

#[test]
fn quantifiers_are_unrolled_within_their_bounds() {
    let declarations = "type light = enum { Red, Green }; type index = subrange [0, 2] of int; const N = 3;
        function positive(x : int) returns (is : bool); let is = x > 0; tel";
    let body = "assert forall (i, j : int) 0 <= i and i < j and j < N => a[i] < a[j]; assert a[0] > 0;";
    let valid = [
        "a[2] >= 3",
        "forall (i : index) positive(a[i])",
        "forall (i : int | i >= 1 and i <= 2) exists (j : int) 0 <= j and j < i and a[j] < a[i]",
        "exists (c : light; b : bool) c = l and b = (l = Red)",
        "forall (i : subtype { k : index | k <> 1 }) i = 0 or i = 2",
        "forall (i : int) 1 <= i and i <= 0 => false",
        "forall (i : int) i < 0 or not (i < 3) or a[i] > 0",
        "forall (i : int) if i >= 1 and 2 >= i then a[i] > 1 else true",
        "exists (p : [light, index^2]) p[0] = l and p[1] = [2, 0]",
    ];
    let invalid = [
        "forall (i : index) a[i] > 1",
        "exists (i : index) a[i] = 5",
        "forall (i : int) i < 0 or i > 2 or a[i] > 1",
        "forall (i : int) i <= 1 or i >= 4 or a[i] > 0",
        "forall (p : index^2) p[0] + p[1] < 4",
    ];
    assert_claims(declarations, ("(a : int^3; l : light) returns ();", body), &valid, &invalid);
}

#[test]
fn what_reads_no_index_is_the_same_in_every_copy() {
    let declarations = "node imported n(k : int) returns (y : bool);";
    let header = "(x : bool; row : bool^2) returns (called, late, chosen, own, each : bool^2; grid : bool^2^2);";
    let body = "called[i] = n(0); late[i] = pre x; chosen[i] = any@<bool>; own[i] = n(i); each[i] = pre row[i];
        grid[i][j] = any { b : bool | i >= 0 };";
    let valid = [
        "called[0] = called[1] and late[0] = late[1] and chosen[0] = chosen[1] and grid[1][0] = grid[1][1]",
        "exists (k : subrange [0, 1] of int) (k = 1) = n(0)",
        "exists (k : bool) k = pre x",
    ];
    let invalid = ["own[0] = own[1]", "(each[0] = each[1]) -> true", "grid[0][0] = grid[1][0]"];
    assert_claims(declarations, (header, body), &valid, &invalid);
}

#[test]
fn polymorphic_nodes_and_types_in_both_spellings() {
    let declarations = "type pair<A, B> = struct { first : A; second : B }; type twin<T> = pair<T, T>; type thing;
        function swap<A, B>(p : pair<A, B>) returns (q : pair<B, A>); let q = pair { first = p.second; second = p.first }; tel
        node hold<<T>>(x : T) returns (y : T); let y = x -> pre y; tel
        node twice<T>(x : T) returns (both : T^2); let both = [hold(x), hold<<T>>(x)]; tel";
    let valid = [
        "swap(swap(p)) = p and swap(p).first = p.second",
        "true -> twice(t) = pre twice@<thing>(t)",
        "twice(p)[0] = twice(p)[1]",
        "swap(w) = w => w.first = w.second",
        "'(1, p)[1] = p and {t, 2}.%1 = 2 and '(1, true)[0 := 5] = '(5, true)",
        "(p with .first = 3).first = 3 and p[first := 1; second := true] = pair@<int, bool> { first = 1; second = true }",
    ];
    let header = "(p : pair<int, bool>; w : twin<real>; t : thing) returns ();";
    assert_claims(declarations, (header, ""), &valid, &["hold(t) = t", "swap(w) = w"]);
}

#[test]
fn clocks_within_clocks() {
    let declarations = "node count() returns (n : int); let n = 0 -> pre n + 1; tel
        node inner(c : bool) returns (n : int); let n = (activate count every c initial default -1)(); tel
        node late(x : int) returns (y, z : int); let y = pre x; z = pre x; tel";
    let header = "(c, r : bool; x : int) returns (both, nested, y, z : int); var last : int;";
    let body = "both = (activate count every c initial default 9 restart every r)();
        nested = (restart inner every r)(c); y, z = condact(c, late(x), 0, 0); last = if c then x else (0 -> pre last);";
    let valid = [
        "c and r => both = 0",
        "true -> (not c => both = pre both)",
        "r => nested = (if c then 0 else -1)",
        "true -> (c and pre c => y = z and y = pre x)",
        "merge(c; (activate count every c)(); -1 when not c) >= -1",
        "condact(c, (restart count every r)(), 9) >= 0",
    ];
    let invalid = ["y = z", "true -> (c and pre r and not r => both <= 1)"];
    assert_claims(declarations, (header, body), &valid, &invalid);
}

#[test]
fn a_branch_of_a_merge_that_is_a_call_runs_only_when_it_is_taken() {
    let declarations = "node count() returns (n : int); let n = 0 -> pre n + 1; tel";
    let valid = ["merge(c; count(); 0) = merge(c; (activate count every c)(); 0 when not c)"];
    let invalid = ["merge(c; count(); 0) = merge(c; count() when c; 0)"];
    assert_claims(declarations, ("(c : bool) returns ();", ""), &valid, &invalid);
}

#[test]
fn refinements_take_type_parameters_and_bounds_read_variables() {
    let declarations = "type pair<T> = struct { l : T; r : T }; type twins<T> = subtype { p : pair<T> | p.l = p.r };
        function scaled(x : int; const k : int) returns (y : int); let y = k * x; tel";
    let header = "(a : twins<bool>; b : twins<int^2>; n : int; i : subrange [0, n] of int) returns ();";
    let valid = ["a.l = a.r", "b.l[1] = b.r[1]", "i <= n", "scaled(if true then (i, 2) else (n, 3)) = i + i"];
    assert_claims(declarations, (header, ""), &valid, &["b.l[0] = b.r[1]", "i < n"]);
}

#[test]
fn each_subrange_of_a_record_is_an_obligation_and_so_is_the_refinement_of_a_constant() {
    let model = "type small = subrange [0, 3] of int; type even = subtype { e : int | e mod 2 = 0 };
const TWO : subtype { t : even | t > 0 } = 1; type row = struct { z : small; a : small^2 };
node main(x : small) returns (r : row); let r = row { z = x + 1; a = x^2 }; tel";
    let expected = ["main::SubType[L2C1] invalid", "main::SubRange[L3C31]_1 invalid", "main::SubRange[L3C31]_2 valid"];
    assert_eq!(answers(&check_and_verify(model, &[])), expected);
}

#[test]
fn blocks_and_frames() {
    let declarations = "node two(x : int) returns (a, b : int); let a = x; b = -x; tel";
    let header = "(c, d : bool; x : int) returns (a, b, gap, kept, loose, sign : int; row : int^2);";
    let body = "if c then a, b = two(x); gap = 1; else if d then a = 1; else a = 2; fi b = 0; fi
        frame (kept, loose, row) kept = 5; row[i] = i; let if c then kept = x; loose = x; row[i] = x + i; fi tel
        cond | x > 0 : sign = 1; | x < 0 : sign = -1; otherwise : sign = 0; end";
    let valid = [
        "a + b = (if c then 0 else if d then 1 else 2)",
        "c => gap = 1",
        "kept = (if c then x else (5 -> pre kept))",
        "true -> (not c => loose = pre loose)",
        "row[1] = row[0] + 1",
        "(sign = 0) = (x = 0)",
    ];
    assert_claims(declarations, (header, body), &valid, &["gap = 1", "(c or loose = 0) -> true"]);
}

#[test]
fn a_choice_is_a_mapping_of_the_modes_that_it_reads() {
    let declarations = "function imported copy(x : bool) returns (y : bool);
        con mode on (require x;); guarantee y = choose { b : bool | b = ::on }; noc";
    assert_claims(declarations, ("() returns ();", ""), &["copy(true) and not copy(false)"], &["copy(false)"]);
}

#[test]
fn choices_and_free_constants() {
    let declarations = "type light = enum { Red, Green }; const LOW : int; const HIGH : subtype { h : int | h > LOW };
        function imported colour(x : int) returns (l : light);
        function above(x : int) returns (y : int); let y = choose { v : int | v > x }; tel
        node own() returns (k : int); const secret : subrange [1, 2] of int; let k = secret; tel";
    let valid = [
        "LOW < HIGH and (true -> HIGH = pre HIGH)",
        "(colour(x) = Red or colour(x) = Green) and (x = y => colour(x) = colour(y))",
        "above(x) > x and (x = y => above(x) = above(y))",
        "any@<subrange [0, 1] of int> <= 1 and any { l : light | l <> Red } = Green",
        "k >= 1 and (true -> k = pre k)",
    ];
    let invalid =
        ["any@<bool> = any@<bool>", "own() = own()", "choose { v : int | v > x } = choose { v : int | v > x }"];
    assert_claims(declarations, ("(x, y : int) returns (k : int);", "k = own();"), &valid, &invalid);
}

#[test]
fn every_subrange_and_refinement_is_an_obligation_with_its_place() {
    let model = "type small = subrange [0, 3] of int; type cell = { at : small; odd : int | odd mod 2 = 1 };
node main(x : small) returns (c : cell^2);
var a, b : small;
let
  a = x; b = x + 1; c = cell { at = (x + 1 : small); odd = 2 * x + 1 }^2;
tel";
    let expected = [
        "main::SubRange[L2C31] invalid",
        "main::SubType[L2C31] valid",
        "main::SubRange[L3C1]_1 valid",
        "main::SubRange[L3C1]_2 invalid",
        "main::main.type_ascription_L5C37[L5C37].SubRange[L5C37] invalid",
    ];
    assert_eq!(answers(&check_and_verify(model, &[])), expected);
}

#[test]
fn unnamed_properties_have_the_names_that_kind_2_gives() {
    let model = "node main(x : int; ok : bool) returns ();\nlet\ncheck ok;\ncheck x = x;\ncheck reachable x > 0;
check x > 0 provided x > 1;\ntel";
    let expected = [
        "main::ok invalid",
        "main::InvProp[L4C1] valid",
        "main::ReachProp[L5C1] reachable",
        "main::ProvProp[L6C1] valid",
        "main::Guard of ProvProp[L6C1] reachable",
    ];
    assert_eq!(answers(&check_and_verify(model, &[])), expected);
}

#[test]
fn a_loop_through_a_node_without_a_body_gets_a_warning() {
    let model = "node imported plant(u : int) returns (y : int); function imported f(u : int) returns (y : int);
        node main() returns (y, z, spare : int); let y = plant(y); z = f(z); check \"fixed\" f(z) = z; tel";
    let run = check(model, &["--no-vacuity"]);
    assert_eq!(run.expect_code(0).diagnostic_codes(), ["undefined-variable", "algebraic-loop"]);
}
