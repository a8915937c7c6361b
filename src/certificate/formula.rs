//! Terms as SMT-LIB that a person can read: the model's own names, each with its step.
//!
//! `|x@2|` is `x` at step 2. The names that Pith adds hold a space, which no name in a model does.

use std::borrow::Cow;
use std::fmt::{Display, Write as _};

use rustc_hash::{FxHashMap, FxHashSet};

use crate::smt::Words;
use crate::smt::print::{sort_name, value_text};
use crate::system::{FunctionId, Op, System, Term, TermId, Value};

/// A subterm that is used twice gets a name, unless it has so few symbols that it reads better in place.
const MOST_REPEATED: usize = 8;
/// A subterm this deep gets a name, since solvers read terms by recursion.
const DEEPEST: usize = 64;

pub(super) const IS_FIRST: &str = "is first";

/// The symbol for `name` at `step`.
pub(super) fn symbol(name: impl Display, step: isize) -> String {
    format!("|{name}@{step}|")
}

pub(super) fn function_symbol(system: &System, function: FunctionId) -> String {
    format!("|function {}|", system.functions[function.index()].name)
}

pub(super) struct Formulas<'s> {
    system: &'s System,
    /// The subterms that have a name, each after those it holds.
    parts: Vec<TermId>,
    numbers: FxHashMap<TermId, usize>,
    /// What the names of parts start with, and what those of parts and current values end in.
    owner: String,
    mark: &'static str,
    /// If bounded integers are bit-vectors.
    words: Option<Words<'s>>,
}

impl<'s> Formulas<'s> {
    pub fn new(system: &'s System, roots: &[TermId]) -> Self {
        Self::with_words(system, roots, None)
    }

    /// Parts are numbered as `roots` first use them, so the text does not depend on the ids of terms.
    pub fn with_words(system: &'s System, roots: &[TermId], words: Option<Words<'s>>) -> Self {
        let operands_of = |term: TermId| -> Cow<[TermId]> {
            words.as_ref().map_or(system.terms.operands(term).into(), |words| words.operands(term).into())
        };
        let (mut in_order, mut seen, mut shared) = (Vec::new(), FxHashSet::default(), FxHashSet::default());
        let mut pending: Vec<(TermId, bool)> = roots.iter().rev().map(|&root| (root, false)).collect();
        while let Some((term, are_operands_done)) = pending.pop() {
            if are_operands_done {
                in_order.push(term);
            } else if seen.insert(term) {
                pending.push((term, true));
                pending.extend(operands_of(term).iter().rev().map(|&operand| (operand, false)));
            } else {
                shared.insert(term);
            }
        }

        let mut parts = Vec::new();
        let mut extents: FxHashMap<TermId, (usize, usize)> = FxHashMap::default();
        for term in in_order {
            let operands = operands_of(term);
            let operands = operands.iter().map(|operand| extents[operand]);
            let (size, depth) = operands.fold((1, 1), |all, each| (all.0 + each.0, all.1.max(each.1 + 1)));
            let is_named = depth >= DEEPEST || (size > MOST_REPEATED && shared.contains(&term));
            extents.insert(term, if is_named { (1, 1) } else { (size, depth) });
            parts.extend(is_named.then_some(term));
        }
        Self { system, numbers: parts.iter().copied().zip(1..).collect(), parts, owner: String::new(), mark: "", words }
    }

    /// Its parts get other names than the model's.
    pub fn with_parts_of(self, owner: &str) -> Self {
        Self { owner: format!("{owner} "), ..self }
    }

    /// For a second copy of a step, from the same state.
    pub fn with_mark(self, mark: &'static str) -> Self {
        Self { mark, ..self }
    }

    fn part_symbol(&self, number: usize, step: isize) -> String {
        symbol(format_args!("{}part {number}{}", self.owner, self.mark), step)
    }

    /// Appends the definitions that [`Self::at`] relies on at `step`.
    pub fn define_parts(&self, out: &mut String, step: isize) {
        for (&part, number) in self.parts.iter().zip(1..) {
            let sort = self.sort_name(part);
            let _ = write!(out, "(define-fun {} () {sort} ", self.part_symbol(number, step));
            match &self.words {
                Some(words) => out.push_str(&self.on_bits(words, [part, part], Some(part), step)),
                None => self.spell_out(out, part, step),
            }
            out.push_str(")\n");
        }
    }

    pub fn sort_name(&self, term: TermId) -> String {
        self.words.as_ref().map_or(sort_name(self.system.terms.sort(term)).to_owned(), |words| words.sort_name(term))
    }

    /// A value that `term` may have.
    pub fn literal(&self, value: Value, term: TermId) -> Option<String> {
        let Some(words) = &self.words else { return Some(value_text(&value, self.system.terms.sort(term))) };
        let fits = words.hull(term).is_none_or(|(low, high)| (&low..=&high).contains(&value.number()));
        fits.then(|| words.literal(value, term))
    }

    /// One of the roots, or any shallow term, at `step`.
    pub fn at(&self, term: TermId, step: isize) -> String {
        self.as_value_of(term, term, step)
    }

    /// The same in the sort of `like`, which can hold it.
    pub fn as_value_of(&self, like: TermId, term: TermId, step: isize) -> String {
        if let Some(words) = &self.words {
            return self.on_bits(words, [like, term], None, step);
        }
        let mut out = String::new();
        self.write(&mut out, term, step);
        out
    }

    /// `term` in the sort of `like`. The part that is being `defined` is spelled out.
    fn on_bits(&self, words: &Words, [like, term]: [TermId; 2], defined: Option<TermId>, step: isize) -> String {
        let name = |part: TermId| match (self.numbers.get(&part), self.system.terms.get(part)) {
            (Some(&number), _) if Some(part) != defined => Some(self.part_symbol(number, step)),
            (_, Term::Apply(Op::Call(function), arguments)) if !arguments.is_empty() => {
                let arguments = Vec::from_iter(arguments.iter().map(|&it| self.as_value_of(part, it, step)));
                Some(format!("({} {})", function_symbol(self.system, *function), arguments.join(" ")))
            }
            (_, Term::Var(_) | Term::Pre(_) | Term::Init | Term::Apply(Op::Call(_), _)) => {
                let mut name = String::new();
                self.spell_out(&mut name, part, step);
                Some(name)
            }
            _ => None,
        };
        words.text(term, like, &name)
    }

    fn write(&self, out: &mut String, term: TermId, step: isize) {
        match self.numbers.get(&term) {
            Some(&number) => out.push_str(&self.part_symbol(number, step)),
            None => self.spell_out(out, term, step),
        }
    }

    fn spell_out(&self, out: &mut String, term: TermId, step: isize) {
        let system = self.system;
        match system.terms.get(term) {
            Term::Constant(value) => out.push_str(&value_text(value, system.terms.sort(term))),
            Term::Var(variable) => {
                out.push_str(&symbol(format_args!("{}{}", system.variable(*variable).name, self.mark), step))
            }
            Term::Pre(variable) => out.push_str(&symbol(&system.variable(*variable).name, step - 1)),
            Term::Init => out.push_str(&symbol(IS_FIRST, step)),
            Term::Apply(op, operands) if operands.is_empty() => self.write_operator(out, *op),
            Term::Apply(op, operands) => {
                out.push('(');
                self.write_operator(out, *op);
                for &operand in operands {
                    out.push(' ');
                    self.write(out, operand, step);
                }
                out.push(')');
            }
        }
    }

    fn write_operator(&self, out: &mut String, op: Op) {
        out.push_str(match op {
            Op::Call(function) => return out.push_str(&function_symbol(self.system, function)),
            Op::Ite => "ite",
            Op::Not => "not",
            Op::And => "and",
            Op::Or => "or",
            Op::Eq => "=",
            Op::Lt => "<",
            Op::Le => "<=",
            Op::Add => "+",
            Op::Mul => "*",
            Op::Div => "/",
            Op::IntDiv => "div",
            Op::Mod => "mod",
            Op::Floor => "to_int",
            Op::ToReal => "to_real",
        });
    }
}
