//! Replaces the model's properties with one for each operation that can go wrong: where it is computed, it does not.
//!
//! The conditions around an operation belong to its statement. So they go through a variable whose equation is the same
//! element, and that statement is in a core if the proof needs them.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::kind2::number_repeats;
use super::{Context, Flattener, Limited, name_by_place};
use crate::lower::flat::{NodeId, Scalar};
use crate::lower::hazards::{Arithmetic, Fault, FlatHazard, Guard, GuardId, chain};
use crate::lower::origins::{PropertyKind, PropertyOrigin, ScalarType};
use crate::lower::words::WordOperation;
use crate::lustre::Span;
use crate::lustre::ast::{BinaryOp, UnaryOp};
use crate::lustre::limits::deep;
use crate::system::{ElementId, Number, Sort, Value};

struct Guards {
    /// By guard: that it and all around it are met.
    met: Vec<Option<NodeId>>,
    variables: FxHashMap<(GuardId, ElementId), NodeId>,
    /// By node: the first statement that is an element and computes it.
    owners: Vec<Option<ElementId>>,
}

impl Flattener<'_> {
    pub(super) fn claim_no_runtime_errors(&mut self) -> Limited<()> {
        self.flat.properties.clear();
        self.flat.origins.properties.clear();
        // The copies of each operation, in source order.
        let mut operations: BTreeMap<_, Vec<usize>> = BTreeMap::new();
        for (at, hazard) in self.flat.hazards.clone().iter().enumerate() {
            if !self.is_checked_elsewhere(hazard.instance) && !self.is_harmless(hazard) {
                let operator = operator_start(self.source.text(), hazard.operator);
                operations.entry((operator, hazard.instance, hazard.fault.word())).or_default().push(at);
            }
        }
        let met = vec![None; self.flat.guards.len()];
        let mut guards = Guards { met, variables: FxHashMap::default(), owners: self.owners() };
        for ((start, instance, word), copies) in operations {
            self.context = Context { instance, ..Context::default() };
            let (span, operator) = (self.flat.hazards[copies[0]].span, Span { start, end: start });
            let mut claims = Vec::new();
            for at in copies {
                self.flat.hazards[at].property = Some(self.flat.properties.len());
                let hazard = self.flat.hazards[at].clone();
                let (due, safe) = (self.due(&hazard, operator, &mut guards)?, self.safe(&hazard)?);
                claims.push(self.implies(due, safe, span)?);
            }
            let (runs, claim) = (self.active(span)?, self.all(claims, span)?);
            let (value, variable) = (self.implies(runs, claim, span)?, self.condition_at(word, operator, span)?);
            self.define(variable, value, None, span);
            let name = name_by_place(self.source, &self.instances.list[instance].prefix, word, operator);
            self.size_limit.bytes(2 * name.len(), span)?;
            self.flat.properties.push(self.variable_of(variable));
            let kind = PropertyKind::RuntimeError;
            self.flat.origins.properties.push(PropertyOrigin { name, kind, is_indirect: false, span });
        }
        // An included file can have an operation at the same line and column.
        number_repeats(self.flat.origins.properties.iter_mut().map(|it| &mut it.name).collect(), FxHashSet::default());
        Ok(())
    }

    /// A Boolean that no trace shows. A flat program may itself declare such names.
    fn condition_at(&mut self, word: &str, operator: Span, span: Span) -> Limited<NodeId> {
        let mut name = format!("{word}~{}", self.position_label(operator));
        while self.program.ast.symbols.find(&format!("~{name}")).is_some() {
            name.push('_');
        }
        self.hidden(&name, ScalarType::Bool, span)
    }

    /// Whether constants alone show that this copy cannot go wrong, as they do for most that unrolling makes.
    fn is_harmless(&mut self, hazard: &FlatHazard) -> bool {
        let values: Vec<_> = hazard.operands.iter().map(|&(operand, _)| self.number_of(operand)).collect();
        let may_fail = match (hazard.fault, &values[..]) {
            (Fault::Division, [_, Some(divisor)]) => divisor.is_zero(),
            (Fault::Overflow(_, Arithmetic::Divide), [None, Some(divisor)]) => *divisor == Number::MINUS_ONE,
            _ => match values.into_iter().collect::<Option<Vec<_>>>() {
                Some(values) => hazard.fault.excess(&values).is_some(),
                None => return false,
            },
        };
        let guards: Vec<_> = chain(&self.flat.guards, hazard.guard).take_while(|_| may_fail).copied().collect();
        let is_never_met = |guard: Guard<Option<NodeId>>| {
            guard.condition.and_then(|it| self.value_of(it)) == Some(Value::Bool(!guard.holds))
        };
        !may_fail || guards.into_iter().any(is_never_met)
    }

    fn owners(&self) -> Vec<Option<ElementId>> {
        let (flat, mut owners) = (&self.flat, vec![None; self.flat.nodes.len()]);
        let statements = flat.equations.iter().flatten().chain(&flat.assertions);
        for (root, element) in statements.filter_map(|statement| Some((statement.value, statement.element?))) {
            let mut pending = vec![root];
            while let Some(node) = pending.pop() {
                if owners[node.index()].is_some() {
                    continue;
                }
                owners[node.index()] = Some(element);
                match flat[node].kind {
                    Scalar::Var(stored) if flat.stored.contains(&stored) => {
                        pending.extend(flat.equation(stored).map(|equation| equation.value));
                    }
                    ref kind => kind.each_operand(|operand| pending.push(operand)),
                }
            }
        }
        owners
    }

    /// The statement in which the operation is written, if that is an element. An argument or the operand of a `pre`
    /// may be computed apart from it.
    fn owner(&self, hazard: &FlatHazard, owners: &[Option<ElementId>]) -> Option<ElementId> {
        let instance = self.instances.list[hazard.instance].prefix.trim_end_matches('.');
        let holds_it = |&element: &ElementId| {
            let origin = self.flat.origins.element(element);
            origin.span.contains(hazard.span) && origin.instance == instance
        };
        let statements = self.flat.equations.iter().flatten().chain(&self.flat.assertions);
        let computing = hazard.results.iter().filter_map(|result| owners[result.index()]);
        computing.chain(statements.filter_map(|statement| statement.element)).find(holds_it)
    }

    /// When the conditions around the operation select it, unless always.
    fn due(&mut self, hazard: &FlatHazard, operator: Span, guards: &mut Guards) -> Limited<Option<NodeId>> {
        let Some(guard) = hazard.guard else { return Ok(None) };
        let met = self.met(guard, hazard.span, guards)?;
        let Some(element) = self.owner(hazard, &guards.owners) else { return Ok(Some(met)) };
        if let Some(&variable) = guards.variables.get(&(guard, element)) {
            return Ok(Some(variable));
        }
        let variable = self.condition_at("guard", operator, hazard.span)?;
        self.define(variable, met, Some(element), self.flat.origins.element(element).span);
        guards.variables.insert((guard, element), variable);
        Ok(Some(variable))
    }

    fn met(&mut self, guard: GuardId, span: Span, guards: &mut Guards) -> Limited<NodeId> {
        if let Some(met) = guards.met[guard as usize] {
            return Ok(met);
        }
        let Guard { condition, holds, outer } = self.flat.guards[guard as usize];
        let places = self.call_places.get(&guard).and_then(|places| places.iter().copied().collect::<Option<Vec<_>>>());
        let own = match condition {
            _ if let Some(places) = places => {
                let mut selected = self.truth(false, span)?;
                for place in places {
                    let met = deep(|| self.met(place, span, guards))?;
                    selected = self.test(BinaryOp::Or, selected, met, span)?;
                }
                selected
            }
            Some(condition) if holds => condition,
            Some(condition) => self.not(condition, span)?,
            None => {
                let (first, later) = (self.truth(holds, span)?, self.truth(!holds, span)?);
                self.test(BinaryOp::Arrow, first, later, span)?
            }
        };
        let outer = outer.map(|outer| deep(|| self.met(outer, span, guards))).transpose()?;
        let met = self.all(outer.into_iter().chain([own]), span)?;
        guards.met[guard as usize] = Some(met);
        Ok(met)
    }

    /// That the operation does not go wrong, over unbounded numbers.
    fn safe(&mut self, hazard: &FlatHazard) -> Limited<NodeId> {
        let span = hazard.span;
        let operands = hazard.operands.iter().map(|&(operand, _)| match self.flat[operand].word {
            Some(word) => self.node(Scalar::Word(word, WordOperation::ToInt, [operand].into()), Sort::Int, span),
            None => Ok(operand),
        });
        let operands: Vec<NodeId> = operands.collect::<Limited<_>>()?;
        let (first, last) = (operands[0], operands[operands.len() - 1]);
        let Some((low, high)) = hazard.fault.range() else {
            let zero = self.node(Scalar::Literal(Value::Number(Number::ZERO)), self.flat[last].sort, span)?;
            return self.test(BinaryOp::NotEqual, last, zero, span);
        };
        let (low, high) = (self.integer(low, span)?, self.integer(high, span)?);
        let mut exact = |kind| self.node(kind, Sort::Int, span);
        let value = match hazard.fault {
            Fault::Overflow(_, Arithmetic::Add) => exact(Scalar::Binary(BinaryOp::Add, first, last))?,
            Fault::Overflow(_, Arithmetic::Subtract) => exact(Scalar::Binary(BinaryOp::Subtract, first, last))?,
            Fault::Overflow(_, Arithmetic::Multiply) => exact(Scalar::Binary(BinaryOp::Multiply, first, last))?,
            Fault::Overflow(_, Arithmetic::Negate) => exact(Scalar::Unary(UnaryOp::Negate, first))?,
            Fault::Overflow(_, Arithmetic::Divide) => {
                let minus_one = self.integer(Number::MINUS_ONE, span)?;
                let dividend_fits = self.test(BinaryOp::NotEqual, first, low, span)?;
                let divisor_fits = self.test(BinaryOp::NotEqual, last, minus_one, span)?;
                return self.test(BinaryOp::Or, dividend_fits, divisor_fits, span);
            }
            _ => first,
        };
        let above = self.test(BinaryOp::LessEqual, low, value, span)?;
        let below = self.test(BinaryOp::LessEqual, value, high, span)?;
        self.test(BinaryOp::And, above, below, span)
    }
}

/// Where the operator starts in the text between two operands, past parentheses and comments.
fn operator_start(text: &str, between: Span) -> u32 {
    const COMMENTS: [(&str, &str); 4] = [("--", "\n"), ("//", "\n"), ("(*", "*)"), ("/*", "*/")];
    let mut rest = &text[between.range()];
    loop {
        rest = rest.trim_start_matches(|character| character == ')' || crate::lustre::is_space(character));
        match COMMENTS.iter().find_map(|(open, close)| rest.strip_prefix(open)?.split_once(close)) {
            Some((_, after)) => rest = after,
            None => return between.end - rest.len() as u32,
        }
    }
}
