//! Which operations get a property, and what it is called.

use crate::common::{Folder, Run, check};
use crate::{DIALECTS, FLAG, added, assert_in_both, assert_marked, names};

#[test]
fn a_divisor_that_is_not_constant_gets_a_property() {
    assert_in_both(
        "const K = 2;
         node main(x, d: int; p, q: real) returns (y: int; r: real);
         let
           y = x $div d + x $mod d + x div K + x mod (K + 1) + x ?div (d mod 2 + 1);
           r = p $/ q + p / 2.0;
         tel",
    );
}

#[test]
fn an_index_that_is_not_constant_gets_a_property() {
    for (dialect, array) in DIALECTS.into_iter().zip(["int[3]", "int^3"]) {
        let model = "node main(i: int; a: ARRAY) returns (y: int; b: ARRAY);
             let
               y = a$[i] + a[2] + a?[i mod 3] + a$[i mod 4] + a$[i mod 3 - 1];
               b = a$[i := 0][1 := 0]?[i mod 2 := 1];
             tel";
        assert_marked(&["--dialect", dialect], &model.replace("ARRAY", array));
    }
}

#[test]
fn a_divisor_that_unrolling_or_a_record_makes_zero_fails() {
    assert_marked(&[], "node main(x: int) returns (y, z: int^3); let y[i] = x $div i; z[i] = x div (i + 1); tel");
    assert_marked(
        &["--dialect", "jkind"],
        "type pair = struct { a: int };
         node main(x: int) returns (y: int); var p: pair; let p = pair { a = 0 }; y = x $div p.a; tel",
    );
}

#[test]
fn arithmetic_on_machine_integers_gets_a_property_and_bit_operations_get_none() {
    assert_marked(
        &[],
        "node main(a, b: int8; u, v: uint8) returns (c, d, e, f: int8; w, x: uint8);
         let
           c = (a $+ b) && (a $- b) && (a $* b) && ($-a) && (!a) && (a lsh u) && (a rsh u);
           d = (a $$div b) || (a $mod b) || (a div (int8 2)) || (a $div (int8 -1));
           e = (a div (int8 2)) ?+ (b div (int8 2));
           f = ((int8 100) $+ (int8 100)) || ((int8 100) + (int8 27));
           w = (u $div v) || (u $- v) || ($-u) || ((u div (uint8 2)) ?* (uint8 2));
           x = u[3:0] ++ v[3:0];
         tel",
    );
}

#[test]
fn only_a_cast_that_narrows_a_stream_gets_a_property() {
    assert_marked(
        &[],
        "node main(n: int; a: int8; u: uint8; l: int16) returns (b: int8; v: uint8; m: int16; k: uint16; z: int);
         let
           b = ($int8 n) || (?int8 (n mod 100)) || ($int8 l) || ($int8 int u) || (int8 a) || (int8 300);
           v = $uint8 int a;
           m = (int16 a) || (int16 int u);
           k = ($uint16 int a) || (uint16 u);
           z = int a + n;
         tel",
    );
}

#[test]
fn each_operator_of_a_sum_has_a_name_of_its_own() {
    assert_marked(
        &[],
        "node main(a, b: uint8) returns (c: uint8);
         let
           c = ((a div (uint8 2)) (* + *) ?+ (b div (uint8 2))) -- not this +
               /* nor this + */ ?+ (uint8 1) $+ (uint8 1);
         tel",
    );
}

#[test]
fn an_unrolled_place_is_one_property() {
    assert_marked(
        &[],
        "node main(x, k: int; d: int^3) returns (y, z, w: int^3; ok: bool);
         let
           assert d[0] > 0 and d[1] > 0;
           y[i] = x $div d[i];
           z[i] = if i = 2 then 0 else x ?div d[i];
           w[i] = (if i = 0 then 0 else d[i - 1]) + d$[i + 1];
           ok = forall (i: int) 0 <= i and i < 2 => d?[i + k mod 2] > x ?mod d[i];
         tel",
    );
}

#[test]
fn each_instance_has_its_own_properties() {
    let model = "node f(d: int) returns (y: int); let y = 1 div d; tel
node main(d: int) returns (y: int); let y = f(d) + f(2); tel";
    let expected = [["f~0.division@1:44", "f~1.division@1:44"], ["f~L2C45.division@1:44", "f~L2C52.division@1:44"]];
    for (dialect, expected) in DIALECTS.into_iter().zip(expected) {
        let run = check(model, &[FLAG, "--dialect", dialect]);
        assert_eq!(names(&added(run.expect_code(1))), expected);
        assert_eq!(run.property(expected[1])["verdict"], "valid");
    }
}

#[test]
fn an_included_file_may_have_an_operation_at_the_same_place() {
    let folder = Folder::new();
    folder.write("part.inc", "const N: int;\nconst K = 1 div N;");
    folder.write("model.lus", "include \"part.inc\" node main(d: int) returns (y: int);\nlet y =   K div d; tel");
    let run = Run::of(folder.pith().args(["check", "model.lus", FLAG, "--format", "json"]));
    assert_eq!(names(&added(&run)), ["division@2:13_1", "division@2:13_2"]);
}

#[test]
fn a_modular_analysis_checks_each_node_under_its_own_assumptions() {
    let model = "node f(d: int) returns (y: int);
         (*@contract assume d > 0; guarantee y >= 0; *)
         let y = 10 ?div d; tel
         node main(d: int) returns (y: int);
         let y = 1 ?div (f(2) + 1) + 1 ?div f(2); tel";
    assert_marked(&["--modular"], model);
    // The last division needs the body back.
    let run = assert_marked(&["--modular", "--compositional"], model);
    assert_eq!(added(&run)[2]["revealed"][0], "f");
}

#[test]
fn a_model_in_which_nothing_can_go_wrong_passes_with_a_warning() {
    for dialect in DIALECTS {
        let run = check("node main(x: int) returns (y: int); let y = x + 1; tel", &[FLAG, "--dialect", dialect]);
        assert_eq!(run.expect_code(0).diagnostic_codes(), ["no-properties"]);
    }
    let folder = Folder::new();
    for name in ["a.lus", "b.lus"] {
        folder.write(name, "node main(x: int) returns (y: int); let y = x; tel");
    }
    folder.run(&["check", "a.lus", "b.lus", FLAG]).expect_code(0);
}
