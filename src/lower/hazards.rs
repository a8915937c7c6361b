//! The operations that can go wrong at run time, with the terms by which a trace shows that one did.
//!
//! Listing them adds no term to the system, unless its properties are about them.

use super::flat::{Flat, NodeId, Scalar};
use super::instances::{InstanceId, Instances};
use super::translate::Translator;
use crate::lustre::{Span, Word};
use crate::system::{Number, TermId, VarId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fault {
    Overflow(Word, Arithmetic),
    /// By zero.
    Division,
    /// Outside an array of this size.
    Index(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    Negate,
    Cast,
}

impl Fault {
    /// What the names of its properties have before the `@`.
    pub fn word(self) -> &'static str {
        match self {
            Self::Overflow(..) => "overflow",
            Self::Division => "division",
            Self::Index(_) => "index",
        }
    }

    /// The values that the result or the index may have.
    pub fn range(self) -> Option<(Number, Number)> {
        match self {
            Self::Overflow(word, _) => Some(word.range()),
            Self::Division => None,
            Self::Index(size) => Some((Number::ZERO, Number::from(size as i64 - 1))),
        }
    }

    /// The value that is not allowed, if the operation goes wrong on these operands: its exact result, its divisor or
    /// its index.
    pub fn excess(self, operands: &[Number]) -> Option<Number> {
        let value = match (self, operands) {
            (Self::Division, [_, divisor]) => return divisor.is_zero().then_some(Number::ZERO),
            (Self::Overflow(_, Arithmetic::Add), [left, right]) => left + right,
            (Self::Overflow(_, Arithmetic::Subtract), [left, right]) => left - right,
            (Self::Overflow(_, Arithmetic::Multiply), [left, right]) => left * right,
            (Self::Overflow(_, Arithmetic::Divide), [left, right]) if *right == Number::MINUS_ONE => -left,
            (Self::Overflow(_, Arithmetic::Negate), [operand]) => -operand,
            (Self::Overflow(_, Arithmetic::Cast) | Self::Index(_), [operand]) => operand.clone(),
            _ => return None,
        };
        self.range().is_some_and(|(low, high)| value < low || high < value).then_some(value)
    }
}

/// A position in a list of guards.
pub(crate) type GuardId = u32;

/// A condition that must be `holds` for a place to be computed, as must all that are further out.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Guard<Condition> {
    pub condition: Condition,
    pub holds: bool,
    pub outer: Option<GuardId>,
}

/// A guard and those around it.
pub(super) fn chain<C>(guards: &[Guard<C>], innermost: Option<GuardId>) -> impl Iterator<Item = &Guard<C>> {
    std::iter::successors(innermost.map(|id| &guards[id as usize]), |guard| Some(&guards[guard.outer? as usize]))
}

/// One copy of an operation, as flattening meets it.
#[derive(Clone)]
pub(super) struct FlatHazard {
    pub fault: Fault,
    pub instance: InstanceId,
    pub span: Span,
    /// The operator is the first token in here that closes no parenthesis.
    pub operator: Span,
    pub operands: Vec<(NodeId, Span)>,
    pub results: Vec<NodeId>,
    pub guard: Option<GuardId>,
    /// In an instance with a clock, `pre` computes a copy anew from the values of so many ticks ago.
    pub delay: usize,
    pub property: Option<usize>,
}

/// One copy of an operation.
#[derive(Clone, Debug)]
pub(crate) struct Hazard {
    pub fault: Fault,
    /// Such as `mid~0.leaf~1`; empty in the main node.
    pub instance: String,
    pub span: Span,
    /// For an array, the index alone.
    pub operands: Vec<(TermId, Span)>,
    /// The leaves of its value that the system has.
    pub results: Vec<TermId>,
    /// Its terms read the values of so many steps ago, or ticks if there is a `clock`.
    pub delay: usize,
    pub clock: Option<VarId>,
    /// The property that it never goes wrong.
    pub property: Option<usize>,
    guard: Option<GuardId>,
    is_previous: bool,
}

#[derive(Debug, Default)]
pub(crate) struct Hazards {
    pub list: Vec<Hazard>,
    /// Each condition at this step and at the one before, where the system has it.
    guards: Vec<Guard<[Option<TermId>; 2]>>,
}

impl Hazards {
    pub(super) fn of(flat: &Flat, instances: &Instances, translator: &mut Translator) -> Self {
        if flat.hazards.is_empty() {
            return Self::default();
        }
        // A failure shows each operand, although a dividend plays no part in it.
        for hazard in flat.hazards.iter().filter(|hazard| hazard.property.is_some()) {
            hazard.operands.iter().for_each(|&(operand, _)| _ = translator.current(operand));
        }
        let guards = flat.guards.iter().map(|&Guard { condition, holds, outer }| {
            let condition = condition.map_or([Some(TermId::INIT), None], |node| translator.known(node));
            Guard { condition, holds, outer }
        });
        let mut list = Vec::new();
        for (hazard, is_previous) in flat.hazards.iter().flat_map(|hazard| [(hazard, false), (hazard, true)]) {
            let term = |node: NodeId| translator.known(node)[usize::from(is_previous)];
            let results: Vec<_> = hazard.results.iter().filter_map(|&result| term(result)).collect();
            let property = hazard.property.filter(|_| !is_previous);
            if results.is_empty() && property.is_none() {
                continue;
            }
            let operands = hazard.operands.iter().map(|&(operand, span)| Some((term(operand)?, span)));
            let Some(operands) = operands.collect() else { continue };
            let tick = flat.clocks[hazard.instance].map(|clock| &flat[clock.tick].kind);
            list.push(Hazard {
                fault: hazard.fault,
                instance: instances.list[hazard.instance].prefix.trim_end_matches('.').to_owned(),
                span: hazard.span,
                operands,
                results,
                delay: hazard.delay + usize::from(is_previous),
                clock: if let Some(&Scalar::Var(tick)) = tick { Some(tick) } else { None },
                property,
                guard: hazard.guard,
                is_previous,
            });
        }
        Self { list, guards: guards.collect() }
    }

    /// The conditions around the operation, each with the value at which it is computed.
    pub fn conditions(&self, hazard: &Hazard) -> impl Iterator<Item = (TermId, bool)> {
        let step = usize::from(hazard.is_previous);
        chain(&self.guards, hazard.guard).filter_map(move |guard| Some((guard.condition[step]?, guard.holds)))
    }

    /// The copies of the operation that a property is about.
    pub fn of_property(&self, property: usize) -> impl Iterator<Item = &Hazard> {
        self.list.iter().filter(move |hazard| hazard.property == Some(property))
    }
}
