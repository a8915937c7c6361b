//! What lowering hands to other layers and no command shows directly.

use super::*;
use crate::lustre::{Reading, read};
use crate::system::TermId;

fn checked(text: &str) -> (Source, Program) {
    let mut source = Source::from_bytes(text.as_bytes()).unwrap();
    let program = read(&mut source, &Reading::own_text(crate::lustre::DialectChoice::OnlyJKind)).program.unwrap();
    (source, program)
}

fn lowered(text: &str) -> (Source, Lowered) {
    let (source, program) = checked(text);
    let options = Options { branches: true, ..Options::default() };
    let lowered = lower(&source, &program, &Analysis::of_main(&program), &options).unwrap();
    (source, lowered)
}

const VARIABLES: &str = "function f(x : int) returns (y : int);
    node main(a, b : bool; x, y : int; r : real; v : int[2]) returns (); let tel";

#[test]
fn printed_terms_read_back_as_they_were_written() {
    let (_, Lowered { system, .. }) = lowered(VARIABLES);
    let texts = [
        "x - 2 * y - 3 >= -4",
        "x - (y - v[1]) <> -(-x)",
        "(a => b) => not (a and b or a)",
        "(a = b) = (x < y)",
        "true -> pre x + 1 = x",
        "(if a then x else y) mod 3 = x div 2",
        "0.125 * r > 1.0 / 3.0",
        "real(floor(r)) <= -0.05",
        "f.y(x + 1) = 0",
    ];
    for text in texts {
        let terms = read_invariants(&system, text);
        assert_eq!(terms.iter().map(|&term| print_term(&system, term)).collect::<Vec<_>>(), [text]);
    }
}

#[test]
fn operations_on_machine_integers_are_shown_as_casts_and_stored_as_arithmetic() {
    let text = "node main(x, y : uint8; s : sint<3>) returns (z : uint8); let z = x + y; tel";
    let mut source = Source::from_bytes(text.as_bytes()).unwrap();
    let program = read(&mut source, &Reading::own_text(crate::lustre::DialectChoice::Auto)).program.unwrap();
    let Lowered { system, origins, .. } =
        lower(&source, &program, &Analysis::of_main(&program), &Options::default()).unwrap();
    let reader = InvariantReader::with_enums(&system, &origins).unwrap();
    let texts = ["(uint8 x + y) <= x + y", "(sint@<3> 3 * pre s) < s", "(uint8 (uint8 x + 1) && y) = (uint8 x rsh y)"];
    for text in texts {
        let term = reader.read(text).unwrap()[0];
        assert_eq!(print_with_enums(&system, Some(&origins), term), text);
        assert_eq!(read_invariants(&system, &print_term(&system, term)).len(), 1, "{text}");
    }
    for ill_typed in ["x && y = 0", "(uint8 true) = 0", "(uint8 true && x) = 0"] {
        assert_eq!(reader.read(ill_typed), Some(Vec::new()));
    }
}

#[test]
fn unknown_and_ill_typed_invariants_are_dropped() {
    let (_, Lowered { system, .. }) = lowered(VARIABLES);
    let advice = "node main() returns (); var v[0] : int; e : undeclared; let --%MAIN;
        assert gone > 0; assert x; assert x > r; assert a + b = a; assert pre (pre a); assert pre (true -> a);
        assert f.y(a) = 0; assert [a] = [b]; assert v[0] >= 0; assert if x then a else b; tel;";
    let reader = InvariantReader::new(&system);
    assert_eq!(reader.read(advice), reader.read("v[0] >= 0"));
    assert_eq!(reader.read(advice).unwrap().len(), 1);
    assert_eq!(reader.read("x > > 0"), None);
}

#[test]
fn a_branch_is_taken_under_its_clock_and_all_that_encloses_it() {
    let (source, Lowered { system, branches, .. }) = lowered(
        "node n(p : bool) returns (y : int); let y = if p then 1 else 2; tel
         node main(a, b : bool) returns (y : int);
         let y = 0 -> if a then condact(b, n(a), if b then 3 else 4) else (if b then 5 else [6][if true then 0 else 0]); tel",
    );
    let taken = |text| {
        let branch = branches.iter().find(|branch| source.slice(branch.span) == text).unwrap();
        print_term(&system, branch.taken)
    };
    assert_eq!(branches.len(), 8);
    assert_eq!(taken("2"), "n~condact~0.~clock and not n~condact~0.p");
    assert_eq!(taken("3"), "b");
    assert_eq!(taken("5"), "(false -> true) and not a and b");
}

#[test]
fn a_property_is_taken_apart_through_its_requirements_but_not_its_design() {
    let (source, Lowered { system, formulas, .. }) = lowered(
        "node main(a, b : bool) returns (ok : bool); var rule, design : bool;
         let design = a or b; rule = not a => design; ok = rule and b; --%PROPERTY ok; tel",
    );
    let formula = &formulas[0];
    let parts: Vec<_> =
        formula.parts.iter().map(|part| (source.slice(part.span), part.is_positive, part.is_condition)).collect();
    let expected = [
        ("rule and b", true, false),
        ("not a => design", true, false),
        ("b", true, false),
        ("not a", false, true),
        ("design", true, false),
        ("a", true, false),
    ];
    assert_eq!(parts, expected);
    assert_eq!(print_term(&system, formula.replaced(&system.terms, 4, TermId::FALSE)), "a and b");
}

#[test]
fn a_reduced_model_keeps_an_assertion_on_literals_beside_a_loose_loop() {
    let text = "node main(ok : bool) returns (other : bool); var x : int;
let assert false; x = x + 0; other = x > 0; --%PROPERTY ok; --%PROPERTY other; tel";
    let (source, program) = checked(text);
    let reduced =
        reduce(&source, &program, &Analysis::of_main(&program), &Options::default(), "ok", &["assert@2:5", "x"])
            .unwrap();
    assert_eq!(lowered(&reduced).1.system.kept_assertions, [true, true], "{reduced}");
}
