//! Projects some leaves out of a condition, around a point at which it holds, and names terms for them.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Move;
use super::reads::Reads;
use crate::lustre::limits::deep;
use crate::system::cube::{Cube, Literal};
use crate::system::linear::Linear;
use crate::system::project::{Projection, Relation};
use crate::system::{Number, Op, Sort, Term, TermId, Terms, Valuation};

/// What becomes of a part that reads none of the leaves that go.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Rest {
    /// It stays whole, which makes the terms for those leaves more general.
    Whole,
    /// It gives way to the literals that decide it, so that cubes are made of nothing else.
    Literals,
}

pub(super) struct Projector<'p, 't> {
    terms: &'t Terms,
    going: &'p mut Reads<'t>,
    point: &'p mut Valuation<'t>,
    rest: Rest,
    justified: FxHashSet<TermId>,
    sums: FxHashMap<TermId, Linear>,
    booleans: Vec<Literal>,
    projection: Projection<'t>,
}

impl<'p, 't> Projector<'p, 't> {
    pub fn new(
        terms: &'t Terms,
        going: &'p mut Reads<'t>,
        point: &'p mut Valuation<'t>,
        rest: Rest,
        has_division: bool,
    ) -> Self {
        let (justified, sums, booleans) = Default::default();
        Self { terms, going, point, rest, justified, sums, booleans, projection: Projection::new(terms, has_division) }
    }

    /// A cube that holds at the point, and terms for the leaves that go, with which `condition` holds all over it.
    pub fn project(mut self, condition: TermId) -> (Cube, Move) {
        self.justify(condition);
        let (bounds, witnesses) = self.projection.finish_with_witnesses();
        let witness =
            |&leaf: &TermId| (leaf, witnesses.get(&leaf).copied().unwrap_or_else(|| self.point.constant(leaf)));
        let bounds = bounds.into_iter().map(|bound| Literal::bound(self.terms, bound));
        (Cube::new(self.booleans.into_iter().chain(bounds)), self.going.leaves.iter().map(witness).collect())
    }

    fn stays_whole(&mut self, term: TermId) -> bool {
        self.rest == Rest::Whole && !self.going.any(term)
    }

    /// Collects literals under which the Boolean `term` keeps the value that it has.
    fn justify(&mut self, term: TermId) {
        if self.justified.insert(term) {
            deep(|| self.justify_anew(term));
        }
    }

    fn justify_anew(&mut self, term: TermId) {
        let (terms, is_true) = (self.terms, self.point.holds(term));
        match terms.get(term) {
            Term::Constant(_) => {}
            Term::Apply(op, operands) if !self.stays_whole(term) => self.justify_operands(*op, operands, is_true),
            _ if self.going.any(term) => {}
            _ => self.booleans.push(Literal::boolean(if is_true { term } else { terms.not(term) })),
        }
    }

    fn justify_operands(&mut self, op: Op, operands: &[TermId], is_true: bool) {
        match op {
            Op::And | Op::Or if is_true == (op == Op::Or) => {
                let deciding: Vec<TermId> =
                    operands.iter().copied().filter(|&operand| self.point.holds(operand) == is_true).collect();
                // A choice costs the cube nothing.
                let cost = |operand: &TermId| (!self.justified.contains(operand), !self.going.any(*operand));
                if let Some(operand) = deciding.into_iter().min_by_key(cost) {
                    self.justify(operand);
                }
            }
            Op::Ite => {
                let taken = self.take_branch(operands);
                self.justify(taken);
            }
            Op::Eq | Op::Le | Op::Lt if self.terms.sort(operands[0]) != Sort::Bool => {
                let difference = self.sum(operands[0]).minus(&self.sum(operands[1]));
                self.projection.require_comparison(op, difference, is_true);
            }
            _ => operands.iter().for_each(|&operand| self.justify(operand)),
        }
    }

    fn take_branch(&mut self, operands: &[TermId]) -> TermId {
        self.justify(operands[0]);
        operands[if self.point.holds(operands[0]) { 1 } else { 2 }]
    }

    /// The value of a factor or divisor, which the literals collected then fix.
    fn pinned(&mut self, term: TermId) -> Number {
        let sum = self.sum(term);
        let value = self.projection.value(&sum);
        self.projection.require(sum.shifted(&-&value), Relation::Equal);
        value
    }

    /// The numeric `term` as a sum, valid under the literals collected.
    fn sum(&mut self, term: TermId) -> Linear {
        let Linear { summands, constant } = Linear::of(self.terms, term);
        summands.iter().fold(Linear::constant(constant), |total, (atom, factor)| total.plus(factor, &self.atom(*atom)))
    }

    fn atom(&mut self, atom: TermId) -> Linear {
        if let Some(sum) = self.sums.get(&atom) {
            return sum.clone();
        }
        let sum = deep(|| self.atom_anew(atom));
        self.sums.insert(atom, sum.clone());
        sum
    }

    fn atom_anew(&mut self, atom: TermId) -> Linear {
        let (value, goes) = (self.point.value(atom).number().clone(), self.going.any(atom));
        match self.terms.get(atom) {
            _ if self.stays_whole(atom) || (!goes && self.terms.is_nonlinear(atom)) => {
                self.projection.kept(atom, value)
            }
            Term::Apply(Op::Ite, operands) => {
                let taken = self.take_branch(operands);
                self.sum(taken)
            }
            Term::Apply(Op::Mul, factors) => {
                // A factor that is chosen costs the cube nothing.
                let is_second = !self.sum(factors[0]).summands.is_empty() && self.going.any(factors[1]);
                let factor = self.pinned(factors[usize::from(is_second)]);
                self.sum(factors[usize::from(!is_second)]).scaled(&factor)
            }
            Term::Apply(op, operands) => {
                let dividend = self.sum(operands[0]);
                match operands.get(1).map_or(Number::ONE, |&divisor| self.pinned(divisor)) {
                    divisor if divisor.is_zero() => {
                        let sort = self.terms.sort(atom);
                        let operands = [self.pinned(operands[0]), divisor].map(|it| self.terms.number(it, sort));
                        self.projection.kept(self.terms.apply(*op, &operands, sort), value)
                    }
                    divisor if *op == Op::Div => dividend.scaled(&(&Number::ONE / &divisor)),
                    divisor => self.projection.divide(*op, &dividend, &divisor),
                }
            }
            _ if goes => self.projection.local(atom, value),
            _ => self.projection.kept(atom, value),
        }
    }
}
