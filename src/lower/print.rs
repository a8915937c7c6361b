//! Terms as Lustre text, with no more parentheses than a reader needs.

use super::origins::{Origins, ScalarType};
use crate::lustre::Word;
use crate::lustre::ast::{BinaryOp, BitOp};
use crate::lustre::limits::deep;
use crate::system::word::{Operation, WordOp};
use crate::system::{Number, Op, Sort, System, Term, TermId, Value};

/// The precedence of `if`, of prefix operators, and of what never needs parentheses.
pub(super) const LOOSEST: u8 = 0;
pub(super) const PREFIX: u8 = 8;
pub(super) const ATOM: u8 = 9;

pub(super) const BIT_OPERATORS: [(BitOp, WordOp); 4] = [
    (BitOp::And, WordOp::And),
    (BitOp::Or, WordOp::Or),
    (BitOp::ShiftLeft, WordOp::ShiftLeft),
    (BitOp::ShiftRight, WordOp::ShiftRight),
];

/// A term that shares subterms can be exponentially longer as text. Past this many bytes it ends in `...`.
const MAX_LENGTH: usize = 1 << 20;

/// The term in the names of the flat program. Enum values show as integers, and operations on machine integers as
/// the arithmetic that they stand for.
pub(crate) fn print_term(system: &System, term: TermId) -> String {
    print_with_enums(system, None, term)
}

/// As [`print_term`]. With `origins`, a comparison of an enum with constants names the values that satisfy it,
/// and what wraps around or works on bits is a cast: `(uint8 x + 1)`, `(uint8 x && y)`.
pub(crate) fn print_with_enums(system: &System, origins: Option<&Origins>, term: TermId) -> String {
    let mut printer = Printer { system, origins, text: String::new() };
    printer.term(term, LOOSEST);
    if printer.text.len() > MAX_LENGTH {
        printer.text += " ...";
    }
    printer.text
}

/// A literal and its precedence. A real that has no finite decimal form is a quotient.
pub(super) fn literal(value: &Value, sort: Sort) -> (String, u8) {
    let number = match value {
        Value::Bool(truth) => return (truth.to_string(), ATOM),
        Value::Number(number) => number,
    };
    let precedence = if number.is_negative() { PREFIX } else { ATOM };
    match (sort, decimal(&number.abs())) {
        (Sort::Real, Some(digits)) => (format!("{}{digits}", if number.is_negative() { "-" } else { "" }), precedence),
        (Sort::Real, None) => {
            (format!("{}.0 / {}.0", number.numerator(), number.denominator()), BinaryOp::Divide.precedence())
        }
        _ => (number.to_string(), precedence),
    }
}

fn decimal(number: &Number) -> Option<String> {
    let ten = Number::from(10);
    let (mut scaled, mut places) = (number * &ten, 1);
    while !scaled.is_integer() {
        if scaled.denominator().gcd(&ten) == Number::ONE {
            return None;
        }
        (scaled, places) = (&scaled * &ten, places + 1);
    }
    let digits = scaled.to_string();
    let digits = "0".repeat((places + 1_usize).saturating_sub(digits.len())) + &digits;
    let (whole, fraction) = digits.split_at(digits.len() - places);
    Some(format!("{whole}.{fraction}"))
}

/// The least precedence that the left and the right operand may have without parentheses.
pub(super) fn operand_precedences(op: BinaryOp) -> (u8, u8) {
    let own = op.precedence();
    match op {
        _ if op.groups_right() => (own + 1, own),
        // `a = b = c` parses, but nobody reads it right.
        _ if own == BinaryOp::Equal.precedence() => (own + 1, own + 1),
        _ => (own, own + 1),
    }
}

struct Printer<'s> {
    system: &'s System,
    origins: Option<&'s Origins>,
    text: String,
}

impl Printer<'_> {
    /// Writes what `body` writes, in parentheses if it binds less tightly than `needed`.
    fn group(&mut self, own: u8, needed: u8, body: impl FnOnce(&mut Self)) {
        self.text += if own < needed { "(" } else { "" };
        deep(|| body(self));
        self.text += if own < needed { ")" } else { "" };
    }

    fn term(&mut self, term: TermId, needed: u8) {
        let system = self.system;
        match system.terms.get(term) {
            _ if self.text.len() > MAX_LENGTH => {}
            Term::Constant(value) => self.literal(value, system.terms.sort(term), needed),
            Term::Var(variable) => self.text += &system.variable(*variable).name,
            Term::Pre(variable) => self.text.extend(["pre ", &system.variable(*variable).name]),
            Term::Init => self.infix(BinaryOp::Arrow, &[TermId::TRUE, TermId::FALSE], needed),
            Term::Apply(..) if self.word_operation(term).is_some() => {}
            Term::Apply(..) if self.enum_test(term, needed).is_some() => {}
            Term::Apply(op, operands) => self.application(*op, operands, needed),
        }
    }

    /// `None` if the term is no operation on machine integers, or a division, whose arithmetic is short.
    fn word_operation(&mut self, term: TermId) -> Option<()> {
        match self.origins.and_then(|_| self.system.terms.operation(term))? {
            Operation::Wrap(word, value, _) => self.cast(word, |printer| printer.term(value, LOOSEST)),
            Operation::Binary(word, op, [left, right]) => {
                let (op, _) = BIT_OPERATORS.into_iter().find(|&(_, known)| known == op)?;
                self.cast(word, |printer| {
                    printer.term(left, ATOM);
                    printer.text.extend([" ", op.text(), " "]);
                    printer.term(right, ATOM);
                });
            }
        }
        Some(())
    }

    fn cast(&mut self, word: Word, operand: impl FnOnce(&mut Self)) {
        self.group(LOOSEST, ATOM, |printer| {
            printer.text.extend([&word.cast(), " "]);
            operand(printer);
        });
    }

    /// Writes `m = A or m = B`, or `m <> C` if that is shorter. `None` if the term is no test of one enum.
    fn enum_test(&mut self, test: TermId, needed: u8) -> Option<()> {
        let (origins, terms) = (self.origins?, &self.system.terms);
        let comparison = if let Term::Apply(Op::Not, inner) = terms.get(test) { inner[0] } else { test };
        let Term::Apply(Op::Eq | Op::Le | Op::Lt, sides) = terms.get(comparison) else { return None };
        let side = [0, 1].into_iter().find(|&side| terms.as_constant(sides[1 - side]).is_some())?;
        let stream = match terms.get(sides[side]) {
            Term::Apply(Op::Mul, factors) if terms.as_constant(factors[0]).is_some() => factors[1],
            _ => sides[side],
        };
        let (&Term::Var(variable) | &Term::Pre(variable)) = terms.get(stream) else { return None };
        let ScalarType::Enum(ty) = &origins.variable(variable).ty else { return None };
        let satisfies = |&(position, _): &(i64, &String)| {
            let value = Value::Number(position.into());
            terms.evaluate(test, &|_| &value).is_true()
        };
        let (inside, outside): (Vec<_>, Vec<_>) = (0..).zip(&ty.values).partition(satisfies);
        let (values, relation, joint) = if inside.len() <= outside.len() {
            (inside, BinaryOp::Equal, BinaryOp::Or)
        } else {
            (outside, BinaryOp::NotEqual, BinaryOp::And)
        };
        self.group(if values.len() > 1 { joint } else { relation }.precedence(), needed, |printer| {
            if values.is_empty() {
                printer.text += if joint == BinaryOp::And { "true" } else { "false" };
            }
            for (position, (_, name)) in values.iter().enumerate() {
                if position > 0 {
                    printer.text.extend([" ", joint.text(), " "]);
                }
                printer.term(stream, ATOM);
                printer.text.extend([" ", relation.text(), " ", name]);
            }
        });
        Some(())
    }

    fn literal(&mut self, value: &Value, sort: Sort, needed: u8) {
        let (text, own) = literal(value, sort);
        self.group(own, needed, |printer| printer.text += &text);
    }

    fn application(&mut self, op: Op, operands: &[TermId], needed: u8) {
        let terms = &self.system.terms;
        match op {
            Op::Not => self.negation(operands[0], needed),
            Op::And => self.infix(BinaryOp::And, operands, needed),
            Op::Or => match (terms.get(operands[0]), operands) {
                (Term::Apply(Op::Not, condition), &[_, then]) => {
                    self.infix(BinaryOp::Implies, &[condition[0], then], needed)
                }
                _ => self.infix(BinaryOp::Or, operands, needed),
            },
            Op::Ite if operands[0] == TermId::INIT => self.infix(BinaryOp::Arrow, &operands[1..], needed),
            Op::Ite => self.group(LOOSEST, needed, |printer| {
                for (word, &operand) in ["if ", " then ", " else "].into_iter().zip(operands) {
                    printer.text += word;
                    printer.term(operand, u8::from(word != " else "));
                }
            }),
            Op::Eq => self.comparison(BinaryOp::Equal, BinaryOp::Equal, operands, needed),
            Op::Le => self.comparison(BinaryOp::LessEqual, BinaryOp::GreaterEqual, operands, needed),
            Op::Lt => self.comparison(BinaryOp::Less, BinaryOp::Greater, operands, needed),
            Op::Add => self.sum(operands, needed),
            Op::Mul if terms.as_number(operands[0]) == Some(&Number::MINUS_ONE) => {
                self.prefix("-", operands[1], needed)
            }
            Op::Mul => self.infix(BinaryOp::Multiply, operands, needed),
            Op::Div => self.infix(BinaryOp::Divide, operands, needed),
            Op::IntDiv => self.infix(BinaryOp::IntDivide, operands, needed),
            Op::Mod => self.infix(BinaryOp::Modulo, operands, needed),
            Op::ToReal => self.call("real", operands),
            Op::Floor => self.call("floor", operands),
            Op::Call(function) => self.call(&self.system.functions[function.index()].name, operands),
        }
    }

    fn negation(&mut self, operand: TermId, needed: u8) {
        match self.system.terms.get(operand) {
            Term::Apply(Op::Eq, sides) => self.comparison(BinaryOp::NotEqual, BinaryOp::NotEqual, sides, needed),
            Term::Apply(Op::Le, sides) => self.comparison(BinaryOp::Greater, BinaryOp::Less, sides, needed),
            Term::Apply(Op::Lt, sides) => self.comparison(BinaryOp::GreaterEqual, BinaryOp::LessEqual, sides, needed),
            Term::Init => self.infix(BinaryOp::Arrow, &[TermId::FALSE, TermId::TRUE], needed),
            _ => self.prefix("not ", operand, needed),
        }
    }

    /// A constant goes on the right, with the `mirrored` operator.
    fn comparison(&mut self, op: BinaryOp, mirrored: BinaryOp, sides: &[TermId], needed: u8) {
        match self.system.terms.as_constant(sides[0]) {
            Some(_) => self.infix(mirrored, &[sides[1], sides[0]], needed),
            None => self.infix(op, sides, needed),
        }
    }

    fn prefix(&mut self, word: &str, operand: TermId, needed: u8) {
        self.group(PREFIX, needed, |printer| {
            printer.text += word;
            // Two minus signs in a row would start a comment.
            printer.term(operand, ATOM);
        });
    }

    fn infix(&mut self, op: BinaryOp, operands: &[TermId], needed: u8) {
        let (left, right) = operand_precedences(op);
        self.group(op.precedence(), needed, |printer| {
            printer.term(operands[0], left);
            for &operand in &operands[1..] {
                printer.text.extend([" ", op.text(), " "]);
                printer.term(operand, right);
            }
        });
    }

    /// Writes `a - 2 * b` for `a + -2 * b`.
    fn sum(&mut self, operands: &[TermId], needed: u8) {
        let terms = &self.system.terms;
        let (left, right) = operand_precedences(BinaryOp::Add);
        let opposite = |term: TermId| match (terms.as_number(term), terms.get(term)) {
            (Some(number), _) => number.is_negative().then(|| terms.neg(term)),
            (_, Term::Apply(Op::Mul, factors)) if terms.as_number(factors[0])?.is_negative() => {
                Some(terms.mul(terms.neg(factors[0]), factors[1]))
            }
            _ => None,
        };
        self.group(BinaryOp::Add.precedence(), needed, |printer| {
            printer.term(operands[0], left);
            for &operand in &operands[1..] {
                let opposite = opposite(operand);
                printer.text += if opposite.is_some() { " - " } else { " + " };
                printer.term(opposite.unwrap_or(operand), right);
            }
        });
    }

    fn call(&mut self, name: &str, arguments: &[TermId]) {
        self.text.extend([name, "("]);
        for (position, &argument) in arguments.iter().enumerate() {
            self.text += if position > 0 { ", " } else { "" };
            deep(|| self.term(argument, LOOSEST));
        }
        self.text += ")";
    }
}
