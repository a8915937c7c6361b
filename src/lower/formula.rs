//! The Boolean structure of each property, with spans, for the checks on vacuity.
//!
//! A variable that the property asserts outright, as in `ok = first and second`, is a requirement in its own
//! right, so its definition counts as part of the property. Any other variable is taken for design, and so is each
//! output that a guarantee speaks of.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::flat::{Flat, NodeId, Scalar};
use super::origins::{PropertyKind, PropertyOrigin, Role};
use super::translate::Translator;
use crate::lustre::Span;
use crate::lustre::ast::{BinaryOp, UnaryOp};
use crate::system::{TermId, Terms, VarId};

/// Past this many parts, the rest of a property stays in large pieces.
const MAX_PARTS: usize = 256;

#[derive(Clone, Debug)]
pub(crate) struct Formula {
    /// The whole first, and each part before those within it. Empty if the property is an input.
    pub parts: Vec<Part>,
    /// When the property must hold: always, or at the ticks of its `condact`.
    pub clock: TermId,
    /// What must hold then.
    pub claim: TermId,
}

/// One occurrence of a Boolean expression in a property.
#[derive(Clone, Debug)]
pub(crate) struct Part {
    pub span: Span,
    pub term: TermId,
    /// The position of the part directly around it.
    pub parent: Option<usize>,
    /// Whether making it true can only help the property. Otherwise making it false can only help.
    pub is_positive: bool,
    /// Whether it is the left side of `=>`.
    pub is_condition: bool,
    /// True when the clock ticks, and each enclosing `if`, `->` and `=>` leaves the outcome to this part.
    pub context: TermId,
    shape: Shape,
}

/// How a part is made of others, which are given by position.
#[derive(Clone, Copy, Debug)]
enum Shape {
    Atom,
    Not(usize),
    Connective(BinaryOp, usize, usize),
    Choice(TermId, usize, usize),
}

impl Formula {
    /// The property with one occurrence of a part replaced.
    pub fn replaced(&self, terms: &Terms, mut position: usize, mut new: TermId) -> TermId {
        while let Some(parent) = self.parts[position].parent {
            let term = |part: usize| if part == position { new } else { self.parts[part].term };
            new = match self.parts[parent].shape {
                Shape::Atom => unreachable!("an atom has no parts"),
                Shape::Not(inner) => terms.not(term(inner)),
                Shape::Connective(op, left, right) => super::translate::binary(terms, op, term(left), term(right)),
                Shape::Choice(condition, then, otherwise) => terms.ite(condition, term(then), term(otherwise)),
            };
            position = parent;
        }
        terms.implies(self.clock, new)
    }
}

pub(super) fn of_properties(flat: &Flat, translator: &mut Translator) -> Vec<Formula> {
    let formula = |(&property, origin): (&VarId, &PropertyOrigin)| {
        let (parts, pending, followed) = (Vec::new(), VecDeque::new(), FxHashSet::default());
        let mut reader = Reader { flat, translator, kind: origin.kind, parts, pending, followed };
        let (clock, claim) = reader.read(property);
        Formula { parts: reader.parts, clock, claim }
    };
    flat.properties.iter().zip(&flat.origins.properties).map(formula).collect()
}

struct Reader<'a, 'f> {
    flat: &'a Flat,
    translator: &'a mut Translator<'f>,
    kind: PropertyKind,
    parts: Vec<Part>,
    /// Parts still to be taken apart, with their node and whether the property asserts them outright.
    pending: VecDeque<(usize, NodeId, bool)>,
    followed: FxHashSet<VarId>,
}

/// Where a part stands in the property.
#[derive(Clone, Copy)]
struct Place {
    parent: Option<usize>,
    is_positive: bool,
    is_asserted: bool,
    context: TermId,
}

impl Reader<'_, '_> {
    /// Fills `parts`, and gives the property's clock and claim.
    fn read(&mut self, property: VarId) -> (TermId, TermId) {
        let Some(equation) = self.flat.equation(property) else { return (TermId::TRUE, TermId::TRUE) };
        self.followed.insert(property);
        let (clock, root) = match self.flat[equation.value].kind {
            Scalar::Binary(BinaryOp::Implies, tick, root)
                if self.flat.origins.variable(property).role == Role::Generated =>
            {
                (self.translator.current(tick), root)
            }
            _ => (TermId::TRUE, equation.value),
        };
        self.add(root, Place { parent: None, is_positive: true, is_asserted: true, context: clock });
        while let Some((position, node, is_asserted)) =
            self.pending.pop_front().filter(|_| self.parts.len() < MAX_PARTS)
        {
            self.parts[position].shape = self.take_apart(position, node, is_asserted);
        }
        (clock, self.translator.current(root))
    }

    fn add(&mut self, mut node: NodeId, place: Place) -> usize {
        loop {
            node = match self.flat[node].kind {
                Scalar::Part(_, inner) => inner,
                Scalar::Var(variable) if place.is_asserted && self.followed.len() < MAX_PARTS => {
                    let origin = self.flat.origins.variable(variable);
                    let equation = self
                        .flat
                        .equation(variable)
                        .filter(|_| origin.role != Role::Generated && self.kind.may_state(origin.role));
                    let Some(equation) = equation.filter(|_| self.followed.insert(variable)) else { break };
                    equation.value
                }
                _ => break,
            };
        }
        let Place { parent, is_positive, is_asserted, context } = place;
        let (span, term) = (self.flat[node].span, self.translator.current(node));
        self.parts.push(Part { span, term, parent, is_positive, is_condition: false, context, shape: Shape::Atom });
        self.pending.push_back((self.parts.len() - 1, node, is_asserted));
        self.parts.len() - 1
    }

    fn take_apart(&mut self, position: usize, node: NodeId, is_asserted: bool) -> Shape {
        let Part { span, is_positive, context, .. } = self.parts[position];
        let same = Place { parent: Some(position), is_positive, is_asserted, context };
        let inner = Place { is_asserted: false, ..same };
        let negated = Place { is_positive: !is_positive, ..inner };
        let (condition, then, otherwise, place) = match self.flat[node].kind {
            // The comparison of two compounds is one thing to its author.
            Scalar::Binary(BinaryOp::And | BinaryOp::Or, _, right) if self.flat[right].span == span => {
                return Shape::Atom;
            }
            Scalar::Unary(UnaryOp::Not, operand) => return Shape::Not(self.add(operand, negated)),
            Scalar::Binary(op @ (BinaryOp::And | BinaryOp::Or), left, right) => {
                let place = if op == BinaryOp::And { same } else { inner };
                return Shape::Connective(op, self.add(left, place), self.add(right, place));
            }
            Scalar::Binary(BinaryOp::Implies, left, right) => {
                let left = self.add(left, negated);
                self.parts[left].is_condition = true;
                let context = self.translator.terms().and([context, self.parts[left].term]);
                return Shape::Connective(BinaryOp::Implies, left, self.add(right, Place { context, ..inner }));
            }
            Scalar::Binary(BinaryOp::Arrow, first, later) => (TermId::INIT, first, later, same),
            // Reading an array at a variable index is an `if` that nobody wrote.
            Scalar::If(_, then, _) if !(span.start..span.end).contains(&self.flat[then].span.start) => {
                return Shape::Atom;
            }
            Scalar::If(condition, then, otherwise) => (self.translator.current(condition), then, otherwise, inner),
            _ => return Shape::Atom,
        };
        let terms = self.translator.terms();
        let [first, second] =
            [condition, terms.not(condition)].map(|selects| Place { context: terms.and([context, selects]), ..place });
        Shape::Choice(condition, self.add(then, first), self.add(otherwise, second))
    }
}
