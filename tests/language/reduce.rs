//! `pith reduce` prints a model in which the property holds and whose elements are the core.

use crate::common::{Folder, check};
use crate::names;

/// The reduced model, after checking its verdict and its elements.
#[track_caller]
fn reduced(model: &str, property: &str, flags: &[&str], elements: &[&str]) -> String {
    let folder = Folder::new();
    folder.write("model.lus", model);
    let run = folder.run(&[&["reduce", "model.lus", "--property", property], flags].concat());
    let text = run.expect_code(0).stdout.clone();
    let again = check(&text, &[]);
    assert_eq!(names(again.expect_code(0), "properties"), [property], "{text}");
    let without_place = |name: &String| name.split('@').next().unwrap().to_owned();
    let mut left: Vec<_> = names(&again, "elements").iter().map(without_place).collect();
    left.sort();
    assert_eq!(left, elements, "{text}");
    text
}

#[test]
fn the_source_keeps_its_shape_and_dropped_variables_become_inputs() {
    let model = "const LIMIT = 9; const UNUSED = 1; type level = enum { Low, High };
node clamp(x : int) returns (y : int);
var spare : int;
let spare = 0; y = if x > LIMIT then LIMIT else x; tel
node main(x, idle : int; l : level) returns (ok, other : bool);
var raw : int;
let
  raw = x + UNUSED;
  ok = clamp(raw) <= 9 (* safe *) or l = High;
  other = idle > 0;
  --%PROPERTY ok; --%PROPERTY other;
tel";
    let expected = "\
-- Reduced to an inductive validity core of the property ok.

const LIMIT = 9;
type level = enum { Low, High };

node clamp(x : int) returns (y : int);
let
  y = if x > LIMIT then LIMIT else x;
tel;

node main(
  l : level;
  -- The equations of these are not in the core:
  raw : int
) returns (
  ok : bool
);
let
  ok = clamp(raw) <= 9 (* safe *) or l = High;
  --%PROPERTY ok;
tel;
";
    assert_eq!(reduced(model, "ok", &[], &["clamp~0.y", "ok"]), expected);
}

#[test]
fn instances_that_need_different_equations_are_flattened() {
    let model = "node around(x : int) returns (low, high : int); let low = x - 1; high = x + 1; tel
        node main(x : int) returns (ok : bool); var a, b, c, d : int;
        let a, b = around(x); c, d = around(x + 0); ok = (a < x or b = 0) and (d > x or c = 0); --%PROPERTY ok; tel";
    let text = reduced(model, "ok", &[], &["a", "around~0.low", "around~1.high", "d", "ok"]);
    assert!(text.contains("around~1.high = around~1.x + 1;"), "{text}");
}

#[test]
fn leaves_are_kept_alone_and_enums_keep_their_range() {
    let model = "type mode = enum { Off, On }; type state = struct { m : mode; v : real[2] };
        function f(r : real[2]) returns (y : real);
        node main(i : int) returns (ok : bool); var s : state;
        let s = state { m = On; v = [0.25, 1.0 / 3.0] };
        ok = (s.m = On or s.m = Off) and s.v[1] > 0.3 and f(s.v) = f(s.v); --%PROPERTY ok; tel";
    let text = reduced(model, "ok", &[], &["ok", "s.v[1]"]);
    assert!(text.contains("s.m : subrange [0, 1] of int") && text.contains("function f.y("), "{text}");
}

#[test]
fn a_property_under_condact_keeps_its_name() {
    let model = "node count(x : int) returns (n : int); var p : bool; seen : int;
        let seen = x; n = 1 -> pre n + 1; p = n > 0 or seen = 3; --%PROPERTY p; tel
        node main(c : bool) returns (n : int); let n = condact(c, count(1), 0); tel";
    reduced(model, "count~condact~0.p~clocked_property", &[], &["count~condact~0.n", "count~condact~0.p"]);
}

#[test]
fn an_assertion_stays_tied_when_the_equation_that_tied_it_goes() {
    let model = "node main(x, y : int) returns (ok : bool); var z : int;
        let z = x + y; ok = z > 0; assert y > y; --%PROPERTY ok; tel";
    let text = reduced(model, "ok", &[], &["assert"]);
    assert!(text.contains("assert (y > y) and (ok = ok);"), "{text}");
}

#[test]
fn an_assertion_is_tied_even_to_a_property_that_is_a_literal() {
    let model = "node main(y : int) returns (never, other : bool);
        let never = false; other = y > 0; assert y > y; --%PROPERTY never; --%PROPERTY other; --%IVC; tel";
    reduced(model, "never", &[], &[]);
}

#[test]
fn a_loop_without_solution_stays_tied() {
    let model = "node main() returns (ok : bool); var x : int; let x = x + 1; ok = x > 0; --%PROPERTY ok; tel";
    reduced(model, "ok", &[], &["x"]);
}

#[test]
fn what_is_no_element_stays_and_is_not_listed() {
    let model = "node main(x : int) returns (ok : bool); var a, b : int;
let assert x > 0; assert x < 9; a = x; b = a; ok = b > 0; --%PROPERTY ok; --%IVC a; tel";
    assert!(reduced(model, "ok", &[], &["a"]).contains("assert x < 9;"));
    assert!(!reduced(model, "ok", &["--elements", "assertions"], &["assert_2_5"]).contains("x < 9"));
}

#[test]
fn a_divisor_may_become_a_constant_that_is_not_positive() {
    for (value, claim, written) in [
        ("x mod [-2, g][0]", "a[0] >= 0", "x mod 2"),
        ("x div [1 - 3, g][0]", "x = 5 => a[0] = -2", "-(x div 2)"),
        ("x div [0, g][0]", "a[0] = x div [0, g][0]", "x div int_zero"),
        ("floor(1.0 / [0.0, real(g)][0])", "true -> a[0] = pre a[0]", "1.0 / real_zero"),
    ] {
        let model = format!(
            "node main(x, g : int) returns (ok : bool); var a : int[2];
             let a = [{value}, g + 1]; ok = {claim}; --%PROPERTY ok; tel"
        );
        let text = reduced(&model, "ok", &[], &["a[0]", "ok"]);
        assert!(text.contains(written), "{text}");
    }
}
