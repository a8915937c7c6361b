//! Terms as SMT-LIB with bit-vectors, for models whose machine integers are masked, shifted or multiplied.
//!
//! An integer term with a known hull is a bit-vector that is wide enough for it, so nothing wraps unless the term says
//! so. Sums and products are written for only as many low bits as their user needs. The other numbers stay as they are.

use std::cell::RefCell;
use std::fmt::Write as _;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Logic;
use super::print::{operator_name, sort_name, value_text};
use crate::lustre::Word;
use crate::lustre::limits::deep;
use crate::system::word::{Hull, Operation, WordOp, power_of_two, product_of_hulls, sum_of_hulls};
use crate::system::{Number, Op, Sort, System, Term, TermId, Value};
use crate::tuning::engines::words::{WIDEST, WIDEST_PRODUCT};

/// Gives a name in place of a term's text. It must name variables and `Init`.
pub(crate) type Names<'n> = &'n dyn Fn(TermId) -> Option<String>;

/// What a solver is mostly asked for. On bits it soon finds a product that wraps around, but seldom bounds a wide one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Aim {
    Proof,
    Run,
}

#[derive(Clone)]
pub(crate) struct Words<'s> {
    system: &'s System,
    hulls: RefCell<FxHashMap<TermId, Option<Hull>>>,
}

impl<'s> Words<'s> {
    /// With the logic of `roots`. `None` unless bit-vectors serve `aim` better than arithmetic does.
    pub fn if_needed(system: &'s System, roots: impl IntoIterator<Item = TermId>, aim: Aim) -> Option<(Self, Logic)> {
        let terms = &system.terms;
        let words = terms.has_operations().then(|| Self { system, hulls: RefCell::default() })?;
        let subterms = words.subterms(roots);
        let (mut has_bit_operation, mut has_remainder, mut widest_product) = (false, false, 0);
        for &term in &subterms {
            match terms.operation(term) {
                Some(Operation::Binary(word, WordOp::Divide | WordOp::Remainder, [_, divisor])) => {
                    widest_product =
                        widest_product.max(if terms.as_number(divisor).is_none() { 2 * word.bits } else { 0 });
                }
                Some(Operation::Binary(..)) => has_bit_operation = true,
                Some(Operation::Wrap(_, _, hull)) => {
                    has_remainder |= hull.is_some() && !matches!(terms.get(term), Term::Apply(Op::Ite, _));
                }
                None if terms.is_nonlinear(term) => {
                    widest_product = widest_product.max(words.word(term).map_or(0, |word| word.bits));
                }
                None => {}
            }
        }
        let is_too_wide = aim == Aim::Proof && widest_product > WIDEST_PRODUCT;
        let is_better = has_bit_operation || ((has_remainder || widest_product > 0) && !is_too_wide);
        let logic = words.logic(&subterms);
        (is_better && !logic.nonlinear).then_some((words, logic))
    }

    /// That of `subterms`, as [`Self::subterms`] gives them.
    pub fn logic(&self, subterms: &[TermId]) -> Logic {
        let others: Vec<TermId> = subterms.iter().copied().filter(|&term| self.word(term).is_none()).collect();
        Logic { words: true, ..Logic::of(self.system, &others) }
    }

    /// The terms that the text of `term` is made of.
    pub fn operands(&self, term: TermId) -> Vec<TermId> {
        match self.system.terms.operation(term) {
            Some(Operation::Wrap(_, value, _)) => vec![value],
            Some(Operation::Binary(.., operands)) => operands.to_vec(),
            None => self.system.terms.operands(term).to_vec(),
        }
    }

    /// Ascending.
    pub fn subterms(&self, roots: impl IntoIterator<Item = TermId>) -> Vec<TermId> {
        let (mut pending, mut seen) = (Vec::from_iter(roots), FxHashSet::default());
        while let Some(term) = pending.pop() {
            if seen.insert(term) {
                pending.extend(self.operands(term));
            }
        }
        let mut subterms = Vec::from_iter(seen);
        subterms.sort_unstable();
        subterms
    }

    pub fn hull(&self, term: TermId) -> Option<Hull> {
        if let Some(known) = self.hulls.borrow().get(&term) {
            return known.clone();
        }
        let hull = deep(|| self.hull_anew(term)).filter(|(low, high)| low.bits().max(high.bits()) <= WIDEST);
        self.hulls.borrow_mut().insert(term, hull.clone());
        hull
    }

    fn hull_anew(&self, term: TermId) -> Option<Hull> {
        let terms = &self.system.terms;
        match terms.get(term) {
            _ if terms.sort(term) != Sort::Int => None,
            _ if let Some(Operation::Wrap(word, ..) | Operation::Binary(word, ..)) = terms.operation(term) => {
                Some(word.range())
            }
            Term::Constant(value) => Some((value.number().clone(), value.number().clone())),
            Term::Var(variable) | Term::Pre(variable) => self.system.variable(*variable).range.clone(),
            Term::Apply(Op::Ite, parts) => {
                let (then, otherwise) = (self.hull(parts[1])?, self.hull(parts[2])?);
                Some((then.0.min(otherwise.0), then.1.max(otherwise.1)))
            }
            Term::Apply(Op::Add, parts) => parts
                .iter()
                .try_fold((Number::ZERO, Number::ZERO), |sum, &it| Some(sum_of_hulls(&sum, &self.hull(it)?))),
            Term::Apply(Op::Mul, parts) => Some(product_of_hulls(&self.hull(parts[0])?, &self.hull(parts[1])?)),
            Term::Apply(op @ (Op::IntDiv | Op::Mod), parts) if terms.is_never_zero(parts[1]) => {
                let ((low, high), (least, greatest)) = (self.hull(parts[0])?, self.hull(parts[1])?);
                Some(match op {
                    Op::Mod => (Number::ZERO, &least.abs().max(greatest.abs()) - &Number::ONE),
                    _ if least == greatest && least.is_positive() => (low.div_euclid(&least), high.div_euclid(&least)),
                    _ => (-&low.abs().max(high.abs()), low.abs().max(high.abs())),
                })
            }
            _ => None,
        }
    }

    /// The bit-vector that `term` is, if it is one.
    pub fn word(&self, term: TermId) -> Option<Word> {
        self.hull(term).map(|hull| Word::holding(&hull))
    }

    pub fn sort_name(&self, term: TermId) -> String {
        self.word(term)
            .map_or(sort_name(self.system.terms.sort(term)).to_owned(), |word| format!("(_ BitVec {})", word.bits))
    }

    /// A value in the sort of `like`.
    pub fn literal(&self, value: Value, like: TermId) -> String {
        let terms = &self.system.terms;
        self.text(terms.constant(value, terms.sort(like)), like, &|_| None)
    }

    /// What it means that a solver gives `term` this value.
    pub fn value(&self, term: TermId, value: Value) -> Value {
        self.word(term).map(|word| Value::Number(word.wrap(value.number()))).unwrap_or(value)
    }

    /// `term` in the sort of `like`, whose hull must hold its value.
    pub fn text(&self, term: TermId, like: TermId, names: Names) -> String {
        let writer = Writer { words: self, names };
        self.word(like).map_or_else(|| writer.plain(term), |word| writer.bits(term, word.bits))
    }
}

struct Writer<'w> {
    words: &'w Words<'w>,
    names: Names<'w>,
}

fn apply(operator: &str, operands: impl IntoIterator<Item = String>) -> String {
    operands.into_iter().fold(format!("({operator}"), |text, operand| text + " " + &operand) + ")"
}

fn resized(text: String, from: Word, bits: u32) -> String {
    match bits.checked_sub(from.bits) {
        Some(0) => text,
        Some(more) => format!("((_ {}_extend {more}) {text})", if from.is_signed { "sign" } else { "zero" }),
        None => format!("((_ extract {} 0) {text})", bits - 1),
    }
}

impl Writer<'_> {
    /// The term as a Boolean, an integer or a real.
    fn plain(&self, term: TermId) -> String {
        let (words, terms) = (self.words, &self.words.system.terms);
        deep(|| match ((self.names)(term), words.word(term), terms.get(term)) {
            (_, _, Term::Constant(value)) => value_text(value, terms.sort(term)),
            (Some(name), None, _) => name,
            (name, Some(word), _) if name.is_some() || terms.operation(term).is_some() || terms.is_nonlinear(term) => {
                let weight = |bit: u32| value_text(&Value::Number(word.wrap(&power_of_two(bit))), Sort::Int);
                let each = (0..word.bits)
                    .map(|bit| format!("(ite (= ((_ extract {bit} {bit}) word) (_ bv1 1)) {} 0)", weight(bit)));
                format!("(let ((word {})) {})", self.bits(term, word.bits), apply("+ 0", each))
            }
            (.., Term::Apply(op @ (Op::Eq | Op::Le | Op::Lt), sides))
                if let Some(text) = self.comparison(*op, sides) =>
            {
                text
            }
            (.., Term::Apply(op, operands)) if operands.is_empty() => operator_name(*op).into_owned(),
            (.., Term::Apply(op, operands)) => apply(&operator_name(*op), operands.iter().map(|&it| self.plain(it))),
            _ => unreachable!("the caller names every leaf"),
        })
    }

    fn comparison(&self, op: Op, sides: &[TermId]) -> Option<String> {
        let (left, right) = (self.words.hull(sides[0])?, self.words.hull(sides[1])?);
        let word = Word::holding(&(left.0.min(right.0), left.1.max(right.1)));
        let operator = match (op, word.is_signed) {
            (Op::Eq, _) => "=",
            (Op::Le, true) => "bvsle",
            (Op::Le, false) => "bvule",
            (_, true) => "bvslt",
            (_, false) => "bvult",
        };
        Some(apply(operator, sides.iter().map(|&side| self.bits(side, word.bits))))
    }

    /// The lowest `count` bits of an integer term, in two's complement.
    fn bits(&self, term: TermId, count: u32) -> String {
        let terms = &self.words.system.terms;
        if let Some(number) = terms.as_number(term) {
            return format!("(_ bv{} {count})", Word { bits: count, is_signed: false }.wrap(number));
        }
        let Some(word) = self.words.word(term) else { return self.bits_of_integer(term, count) };
        let low = Word { bits: count.min(word.bits), ..word };
        let each = |operands: &[TermId], bits: u32| Vec::from_iter(operands.iter().map(|&it| self.bits(it, bits)));
        let (text, written) = deep(|| match ((self.names)(term), terms.operation(term), terms.get(term)) {
            (Some(name), ..) => (name, word),
            (_, Some(Operation::Wrap(_, value, _)), _) => (self.bits(value, low.bits), low),
            (_, Some(Operation::Binary(own, op, operands)), _) => {
                (apply(name_of(op, own), each(&operands, own.bits)), word)
            }
            (.., Term::Apply(Op::Ite, parts)) => {
                (apply("ite", [self.plain(parts[0])].into_iter().chain(each(&parts[1..], low.bits))), low)
            }
            (.., Term::Apply(Op::Add, parts)) => (
                each(parts, low.bits).into_iter().reduce(|sum, next| apply("bvadd", [sum, next])).unwrap_or_default(),
                low,
            ),
            (.., Term::Apply(Op::Mul, parts)) => (apply("bvmul", each(parts, low.bits)), low),
            (.., Term::Apply(op, parts)) => self.division(*op, parts[0], parts[1], low),
            _ => unreachable!("the caller names every leaf"),
        });
        resized(text, written, count)
    }

    /// Euclid's `IntDiv` or `Mod`, of which the bits of `low` are wanted.
    fn division(&self, op: Op, dividend: TermId, divisor: TermId, low: Word) -> (String, Word) {
        let number = self.words.system.terms.as_number(divisor);
        let exponent = number.map(|it| it.bits() as u32).into_iter().flat_map(|bits| bits.saturating_sub(2)..=bits);
        if let Some(exponent) = exponent.into_iter().find(|&it| it > 0 && Some(&power_of_two(it)) == number) {
            let end = exponent + low.bits;
            return match op {
                Op::Mod => (self.bits(dividend, low.bits), low),
                _ => (format!("((_ extract {} {exponent}) {})", end - 1, self.bits(dividend, end)), low),
            };
        }
        let widest = [dividend, divisor].into_iter().filter_map(|it| self.words.word(it)).map(|it| it.bits).max();
        let bits = widest.unwrap_or_default() + 2;
        let (zero, mut text) = (format!("(_ bv0 {bits})"), String::new());
        let _ = write!(text, "(let ((n {}) (d {})) ", self.bits(dividend, bits), self.bits(divisor, bits));
        let _ = write!(text, "(let ((r (bvsmod n (ite (bvslt d {zero}) (bvneg d) d)))) ");
        (text + if op == Op::Mod { "r))" } else { "(bvsdiv (bvsub n r) d)))" }, Word { bits, is_signed: true })
    }

    fn bits_of_integer(&self, term: TermId, count: u32) -> String {
        let bit = |at: u32| {
            format!("(ite (<= {} (mod integer {})) (_ bv1 1) (_ bv0 1))", power_of_two(at), power_of_two(at + 1))
        };
        let joined = (0..count).map(bit).reduce(|lower, higher| apply("concat", [higher, lower]));
        format!("(let ((integer {})) {})", self.plain(term), joined.unwrap_or_default())
    }
}

fn name_of(op: WordOp, word: Word) -> &'static str {
    match (op, word.is_signed) {
        (WordOp::Add, _) => "bvadd",
        (WordOp::Subtract, _) => "bvsub",
        (WordOp::Multiply, _) => "bvmul",
        (WordOp::Divide, true) => "bvsdiv",
        (WordOp::Divide, false) => "bvudiv",
        (WordOp::Remainder, true) => "bvsrem",
        (WordOp::Remainder, false) => "bvurem",
        (WordOp::And, _) => "bvand",
        (WordOp::Or, _) => "bvor",
        (WordOp::ShiftLeft, _) => "bvshl",
        (WordOp::ShiftRight, true) => "bvashr",
        (WordOp::ShiftRight, false) => "bvlshr",
    }
}
