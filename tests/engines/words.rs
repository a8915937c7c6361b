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

/// A type's name, its expressions, and by the bits of `a` and `b`: their values, and that of each expression.
struct Table {
    ty: &'static str,
    expressions: Vec<String>,
    row: Box<dyn Fn(u8, u8) -> (i16, i16, Vec<i16>)>,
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
        let mut pairs = vec![(128, 255), (128, 0), (127, 0), (255, 1), (127, 7), (200, 8)];
        pairs.extend((0..10).map(|_| (random.u8(..), random.u8(..))));
        let mut properties = String::new();
        let chosen = Vec::from_iter(expressions.iter().enumerate().filter(|(_, expression)| is_wanted(expression)));
        for &(index, expression) in &chosen {
            let case = |&(a_bits, n): &(u8, u8)| {
                let (a, b, results) = row(a_bits, n);
                let operands = format!("a = ({ty} {a}) and b = ({ty} {b}) and n = (uint8 {n})");
                format!("({operands} => ({expression}) = ({ty} {}))", results[index])
            };
            let cases = Vec::from_iter(pairs.iter().map(case));
            writeln!(properties, "check \"right{index}\" {};", cases.join(" and ")).unwrap();
            let met = cases[index % cases.len()].replace("=>", "and");
            writeln!(properties, "check \"never{index}\" not {met};").unwrap();
        }
        let model = format!("node main(a, b: {ty}; n: uint8) returns (); let {properties} tel");
        let run =
            common::check(&model, &["--solver", solver, "--disable", disabled, "--core", "none", "--vacuity", "off"]);
        for (index, expression) in chosen {
            let verdicts = ["right", "never"].map(|name| run.property(&format!("{name}{index}"))["verdict"].take());
            assert_eq!(verdicts, ["valid", "invalid"], "{expression} of {ty} with {solver}: {}", run.stderr);
        }
    }
}

fn assert_solver_agrees(solver: &str) {
    let is_linear = |text: &str| !["* b", "* (int16", "* (uint16", "div b", "mod b"].iter().any(|it| text.contains(it));
    assert_sample_agrees(solver, "sat,random-runs,exploration", |_| true);
    assert_sample_agrees(solver, "sat,random-runs,exploration,bit-vectors", is_linear);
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
