//! Machine integers: each operation against Rust's own, and what the engines make of wrap-around.

use std::fmt::Write;

use crate::common::{self, Folder, Run};

/// An expression over `a` and `b` of one type and the unsigned `n`, with its value in Rust.
type Operation<T> = (&'static str, fn(T, T) -> T);

/// The operations of an 8-bit type. `n` has the bits of `b`.
macro_rules! operations {
    ($ty:ty) => {{
        let all: Vec<Operation<$ty>> = vec![
            ("a + b", <$ty>::wrapping_add),
            ("a - b", <$ty>::wrapping_sub),
            ("a * b", <$ty>::wrapping_mul),
            ("a + b + a - b - b", |a, b| a.wrapping_add(a).wrapping_sub(b)),
            ("a div b", |a, b| {
                if b != 0 {
                    a.wrapping_div(b)
                } else if i16::from(a) < 0 {
                    1
                } else {
                    !0
                }
            }),
            ("a mod b", |a, b| if b != 0 { a.wrapping_rem(b) } else { a }),
            ("a && b", |a, b| a & b),
            ("a || b", |a, b| a | b),
            ("!a", |a, _| !a),
            ("a lsh n", |a, b| a.unbounded_shl((b as u8).into())),
            ("a rsh n", |a, b| a.unbounded_shr((b as u8).into())),
            ("a * (TYPE 37)", |a, _| a.wrapping_mul(37)),
            ("a div (TYPE 7)", |a, _| a / 7),
            ("a mod (TYPE 8)", |a, _| a % 8),
            ("a && (TYPE 179)", |a, _| a & (179_u8 as $ty)),
            ("a || (TYPE 28)", |a, _| a | 28),
            ("a lsh (uint8 3)", |a, _| a << 3),
            ("a rsh (uint8 3)", |a, _| a >> 3),
            ("(TYPE 3 * (int a) + (int n))", |a, b| a.wrapping_mul(3).wrapping_add(b)),
            ("(TYPE ((WIDE a) * (WIDE b)) rsh (uint16 8))", |a, b| ((i32::from(a) * i32::from(b)) >> 8) as $ty),
            ("if a < b then a else b", <$ty>::min),
            ("if a >= b then a else b", <$ty>::max),
        ];
        all
    }};
}

/// The values of `a` and `b`, and that of each expression.
type Row = (i16, i16, Vec<i16>);

/// A type's name, its expressions, and a row by the bits of `a` and `b`.
struct Table {
    ty: &'static str,
    expressions: Vec<String>,
    row: Box<dyn Fn(u8, u8) -> Row>,
}

fn tables() -> [Table; 2] {
    fn table<T: Copy + Into<i16> + 'static>(ty: &'static str, of_bits: fn(u8) -> T, all: Vec<Operation<T>>) -> Table {
        let text = |(text, _): &Operation<T>| text.replace("TYPE", ty).replace("WIDE", &ty.replace('8', "16"));
        let expressions = all.iter().map(text).collect();
        let row = move |a: u8, b: u8| {
            let (a, b) = (of_bits(a), of_bits(b));
            (a.into(), b.into(), all.iter().map(|(_, rust)| rust(a, b).into()).collect())
        };
        Table { ty, expressions, row: Box::new(row) }
    }
    let (mut signed, mut unsigned) = (operations!(i8), operations!(u8));
    signed.push(("-a", |a, _| a.wrapping_neg()));
    unsigned.push(("(a ++ b)[10:3]", |a, b| (u16::from_be_bytes([a, b]) >> 3) as u8));
    [table("int8", u8::cast_signed, signed), table("uint8", |bits| bits, unsigned)]
}

#[test]
fn each_operation_agrees_with_rust_on_all_operands_in_the_evaluator() {
    for Table { ty, expressions, row } in tables() {
        let (mut outputs, mut equations) = (Vec::new(), String::new());
        for (index, expression) in expressions.iter().enumerate() {
            outputs.push(format!("r{index}"));
            writeln!(equations, "r{index} = {expression};").unwrap();
        }
        let (folder, outputs) = (Folder::new(), outputs.join(", "));
        folder
            .write("m.lus", format!("node main(a, b: {ty}; n: uint8) returns ({outputs}: {ty}); let {equations} tel"));
        let pairs = || (0..=u8::MAX).flat_map(|a| (0..=u8::MAX).map(move |b| (a, b)));
        let mut sheet = "a,b,n\n".to_owned();
        for (a_bits, n) in pairs() {
            let (a, b, _) = row(a_bits, n);
            writeln!(sheet, "{a},{b},{n}").unwrap();
        }
        folder.write("all.csv", sheet);
        let run = Run::of(folder.pith().args(["simulate", "m.lus", "--inputs", "all.csv", "--format", "json"]));
        let streams = run.expect_code(0).file()["simulation"]["trace"]["streams"].take();
        let columns =
            Vec::from_iter((0..expressions.len()).map(|index| common::strings(&streams[format!("r{index}")])));
        for (step, (a, b)) in pairs().enumerate() {
            let (a, b, expected) = row(a, b);
            for ((expression, column), expected) in expressions.iter().zip(&columns).zip(expected) {
                assert_eq!(column[step], expected.to_string(), "{expression} of {ty} {a} and {b}");
            }
        }
    }
}

/// For each operation, that it has Rust's value on a sample of operands, and that it has no such value.
fn assert_sample_agrees(solver: &str, disabled: &str, is_wanted: fn(&str) -> bool) {
    let mut random = fastrand::Rng::with_seed(8);
    for Table { ty, expressions, row } in tables() {
        for (index, expression) in expressions.iter().enumerate().filter(|(_, expression)| is_wanted(expression)) {
            let mut pairs = vec![(128, 255), (128, 0), (127, 0), (255, 1), (200, 8)];
            pairs.extend((0..5).map(|_| (random.u8(..), random.u8(..))));
            let case = |&(a_bits, n): &(u8, u8)| {
                let (a, b, results) = row(a_bits, n);
                format!("(a = ({ty} {a}) and b = ({ty} {b}) and n = (uint8 {n}) => r = ({ty} {}))", results[index])
            };
            let cases = Vec::from_iter(pairs.iter().map(case));
            let (all, met) = (cases.join(" and "), cases[index % cases.len()].replace("=>", "and"));
            let model = format!(
                "node main(a, b: {ty}; n: uint8) returns (r: {ty});
                 let r = {expression}; check \"right\" {all}; check \"never\" not {met}; tel"
            );
            let search = ["--engines", "k-induction", "--disable", disabled, "--timeout", "120"];
            let run =
                common::check(&model, &[&["--solver", solver, "--core", "none", "--no-vacuity"], &search[..]].concat());
            let verdicts = ["right", "never"].map(|name| run.property(name)["verdict"].take());
            assert_eq!(verdicts, ["valid", "invalid"], "{expression} of {ty} with {solver}: {}", run.stderr);
        }
    }
}

fn assert_solver_agrees(solver: &str) {
    let is_linear = |text: &str| !["* b", "* (int16", "* (uint16", "div b", "mod b"].iter().any(|it| text.contains(it));
    assert_sample_agrees(solver, "sat", |_| true);
    assert_sample_agrees(solver, "sat,bit-vectors", is_linear);
}

#[test]
fn each_operation_agrees_with_rust_in_yices() {
    assert_solver_agrees("yices");
}

#[test]
fn each_operation_agrees_with_rust_in_z3() {
    assert_solver_agrees("z3");
}

#[test]
#[ignore = "system group: needs cvc5"]
fn system_each_operation_agrees_with_rust_in_cvc5() {
    assert_solver_agrees("cvc5");
}

/// `late` fails only when `age` wraps around, and `bounded` rests on the guard that keeps `level` from it.
fn counters(ty: &str) -> String {
    format!(
        "node main(up: bool) returns (age, level: {ty});
         let
           age = ({ty} 0) -> pre age + ({ty} 1);
           level = ({ty} 0) -> if up and pre level < ({ty} 100) then pre level + ({ty} 1) else pre level;
           check \"late\" age >= ({ty} 0);
           check \"bounded\" level <> ({ty} -1);
         tel"
    )
}

#[test]
fn a_wrap_around_is_found_at_its_step() {
    for (ty, length) in [("int8", 129), ("int16", 32_769)] {
        let run = common::check(&counters(ty), &["--timeout", "300", "--elements", "all"]);
        crate::assert_fails_in(length, &run.expect_code(1).property("late"));
        assert_eq!(run.cores("bounded"), [["level"]]);
    }
}

#[test]
fn a_wrap_around_after_billions_of_steps_is_unknown_with_that_reason() {
    let run = common::check(&counters("int32"), &["--timeout", "300"]);
    let late = run.expect_code(3).property("late");
    assert_eq!((&late["verdict"], &late["reason"]), (&"unknown".into(), &"wrap-around".into()));
    assert_eq!(late["true_for"], 100_000);
    assert_eq!(run.property("bounded")["verdict"], "valid");
}

#[test]
fn a_wide_product_is_bounded_and_is_made_to_wrap() {
    let source = "node main(a, b: int16; x, y: int32) returns (product: int32);
         let
           product = (int32 a) * (int32 b);
           check \"fits\" product <= (int32 1073741824);
           check \"prime\" x > (int32 1) and y > (int32 1) => x * y <> (int32 7);
         tel";
    let run = common::check(source, &["--timeout", "300"]);
    assert_eq!(run.expect_code(1).property("fits")["verdict"], "valid");
    crate::assert_fails_in(1, &run.property("prime"));
}

#[test]
fn certificates_about_bits_have_bit_vectors_and_are_confirmed() {
    let source = "type side = enum { Left, Right, Rest };
         function imported gain(level: uint32) returns (factor: int);
         node main(mask: uint32; way: side) returns (ring, flags: uint32; turns: int);
         let
           ring = (uint32 1) -> (pre ring lsh (uint32 1)) || (pre ring rsh (uint32 31));
           flags = (uint32 1) -> if way = Left then pre flags || (mask && (uint32 240)) else pre flags;
           turns = 0 -> if gain(ring && (uint32 3)) > 0 then pre turns + int (flags && (uint32 1)) else pre turns;
           check \"alive\" ring <> (uint32 0);
           check \"low\" (flags && (uint32 15)) = (uint32 1);
           check \"slow\" turns < 3;
         tel";
    let folder = Folder::new();
    folder.write("m.lus", source);
    folder.run(&["check", "m.lus", "--certificate", "out", "--core", "minimal", "--elements", "all"]).expect_code(1);
    for solver in ["yices", "z3"] {
        let run = folder.run(&["verify", "out", "m.lus", "--solver", solver, "--timeout", "300"]);
        run.expect_code(0)
            .expect_stdout("confirmed alive")
            .expect_stdout("confirmed low")
            .expect_stdout("confirmed slow");
    }
    let step = std::fs::read_to_string(folder.join("out/m/low/step.smt2")).unwrap();
    assert!(step.contains("(declare-fun |flags@0| () (_ BitVec 32))"), "{step}");
}
