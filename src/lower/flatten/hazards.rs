//! Notes each operation that can go wrong at run time, with the conditions under which it is computed.
//!
//! The operand of a `pre` and the arguments of a node with memory are computed whatever `if` or `->` encloses them,
//! since a later step may use their values.

use std::ops::Range;

use super::{Flattener, Leaves, Limited};
use crate::lower::flat::{NodeId, Scalar};
use crate::lower::hazards::{Arithmetic, Fault, FlatHazard, Guard, GuardId};
use crate::lower::instances::{Instance, InstanceId};
use crate::lower::words::WordOperation;
use crate::lustre::ast::{ExprId, ExprKind, NodeKind, UnaryOp};
use crate::lustre::limits::deep;
use crate::lustre::types::Type;
use crate::lustre::{Binding, Span, Word};
use crate::system::Value;
use crate::system::word::WordOp;

impl Flattener<'_> {
    fn add_guard(&mut self, guard: Guard<Option<NodeId>>) -> Option<GuardId> {
        self.flat.guards.push(guard);
        Some(self.flat.guards.len() as GuardId - 1)
    }

    /// The guard of the place within the current one where `condition` is `holds`.
    pub(super) fn guard_where(&mut self, condition: NodeId, holds: bool) -> Option<GuardId> {
        self.add_guard(Guard { condition: Some(condition), holds, outer: self.context.place.guard })
    }

    /// The same for a side of `->`.
    pub(super) fn guard_of_step(&mut self, is_first: bool) -> Option<GuardId> {
        let condition = self.flat.clocks[self.context.instance].map(|clock| clock.init);
        self.add_guard(Guard { condition, holds: is_first, outer: self.context.place.guard })
    }

    /// Whether a call of the node of `scope` can keep something of its arguments for a later step.
    pub(super) fn has_memory(&mut self, scope: usize) -> bool {
        if let Some(&known) = self.memories.get(&scope) {
            return known;
        }
        let (program, node) = (self.program, self.program.node(scope));
        let remembers = |id: ExprId| match (&program.ast[id].kind, program.facts_in(scope, None, id).binding) {
            (ExprKind::Unary(UnaryOp::Pre, _) | ExprKind::Condact { .. }, _) => true,
            (_, Binding::Node(callee)) => deep(|| self.has_memory(callee as usize)),
            _ => false,
        };
        let is_hidden = node.body.is_none() && node.kind == NodeKind::Node;
        let has_memory = is_hidden || !node.frames.is_empty() || node.exprs.clone().map(ExprId).any(remembers);
        self.memories.insert(scope, has_memory);
        has_memory
    }

    /// In JKind's dialect, a guard that is met where some call of `instance` is selected, if that guards its arguments.
    /// They are flattened once for all equal calls, so the guard gets its places from [`Self::place_arguments`].
    pub(super) fn guard_of_arguments(&mut self, instance: InstanceId, span: Span) -> Limited<Option<GuardId>> {
        let Instance { node, call, .. } = self.instances.list[instance];
        if !self.analysis.runtime_errors || call.is_some_and(|it| it.condact.is_some()) || self.has_memory(node) {
            return Ok(None);
        }
        if self.frames[instance].argument_guard.is_none() {
            let condition = Some(self.truth(true, span)?);
            self.frames[instance].argument_guard = self.add_guard(Guard { condition, holds: true, outer: None });
        }
        Ok(self.frames[instance].argument_guard)
    }

    /// A call of `instance` stands at the current place.
    pub(super) fn place_arguments(&mut self, instance: InstanceId, span: Span) -> Limited<()> {
        if let Some(guard) = self.guard_of_arguments(instance, span)? {
            self.call_places.entry(guard).or_default().push(self.context.place.guard);
        }
        Ok(())
    }

    pub(super) fn under<T>(&mut self, guard: Option<GuardId>, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.context.place.guard, guard);
        let result = work(self);
        self.context.place.guard = outer;
        result
    }

    /// `operands` has the node and the expression of each that a failure shows.
    fn note(&mut self, fault: Fault, id: ExprId, operands: &[(NodeId, ExprId)], results: &Leaves) {
        let (ast, mut written) = (&self.program.ast, Vec::new());
        ast[id].kind.each_operand(|operand| written.push(ast[operand].span));
        let operator = match written[..] {
            [left, right, ..] if left.end <= right.start => Span { start: left.end, end: right.start },
            _ => Span { start: ast[id].span.start, end: ast[id].span.start },
        };
        // A lazy operator also guards the arguments of a call.
        let place = self.context.place;
        let guard = place.reached.map_or(place.guard, |reached| self.guard_where(reached, true));
        self.flat.hazards.push(FlatHazard {
            fault,
            instance: self.context.instance,
            span: ast[id].span,
            operator,
            operands: operands.iter().map(|&(node, expr)| (node, ast[expr].span)).collect(),
            results: self.pool[results.clone()].to_vec(),
            guard,
            delay: 0,
            property: None,
        });
    }

    pub(super) fn note_division(&mut self, id: ExprId, operands: [(NodeId, ExprId); 2], result: &Leaves) {
        if !matches!(&self.flat[operands[1].0].kind, Scalar::Literal(Value::Number(divisor)) if !divisor.is_zero()) {
            self.note(Fault::Division, id, &operands, result);
        }
    }

    /// `id` reads or updates `array`.
    pub(super) fn note_index(&mut self, id: ExprId, array: ExprId, index: (NodeId, ExprId), results: &Leaves) {
        if let Type::Array(_, size) = self.program.types[self.facts(array).ty] {
            self.note(Fault::Index(size), id, &[index], results);
        }
    }

    /// `result` is the node of the expression `id`.
    pub(super) fn note_word_operation(&mut self, id: ExprId, result: &Leaves) {
        let Scalar::Word(word, operation, nodes) = &self.flat[self.pool[result.start]].kind else { return };
        let (word, operation, mut operands) = (*word, *operation, Vec::new());
        self.program.ast[id].kind.each_operand(|operand| operands.push((nodes[operands.len()], operand)));
        if let (WordOperation::Binary(WordOp::Divide | WordOp::Remainder), &[left, right]) = (operation, &operands[..])
        {
            self.note_division(id, [left, right], result);
        }
        let arithmetic = match operation {
            WordOperation::Binary(WordOp::Add) => Arithmetic::Add,
            WordOperation::Binary(WordOp::Subtract) => Arithmetic::Subtract,
            WordOperation::Binary(WordOp::Multiply) => Arithmetic::Multiply,
            WordOperation::Binary(WordOp::Divide) if word.is_signed => Arithmetic::Divide,
            WordOperation::Negate => Arithmetic::Negate,
            // The cast of a constant is how a literal is written.
            WordOperation::Cast(_)
                if narrows(self.word_behind(operands[0].0), word) && self.value_of(operands[0].0).is_none() =>
            {
                Arithmetic::Cast
            }
            _ => return,
        };
        self.note(Fault::Overflow(word, arithmetic), id, &operands, result);
    }

    /// The type of a machine integer, even if it is taken as an `int`, as it must be to change its sign.
    fn word_behind(&self, node: NodeId) -> Option<Word> {
        match self.flat[node].kind {
            Scalar::Word(word, WordOperation::ToInt, _) => Some(word),
            _ => self.flat[node].word,
        }
    }

    /// Notes again, for the current place, the operations of a value that was made under the guard `first`.
    pub(super) fn note_again(&mut self, hazards: Range<usize>, first: Option<GuardId>) -> Limited<()> {
        for at in hazards {
            let mut hazard = self.flat.hazards[at].clone();
            let (mut inner, mut guard) = (Vec::new(), hazard.guard);
            while let Some(id) = guard.filter(|_| guard != first) {
                inner.push(self.flat.guards[id as usize]);
                guard = self.flat.guards[id as usize].outer;
            }
            if guard == first && first != self.context.place.guard {
                self.size_limit.steps(1 + inner.len() + hazard.results.len(), hazard.span)?;
                let here = self.context.place.guard;
                hazard.guard = inner.into_iter().rfold(here, |outer, it| self.add_guard(Guard { outer, ..it }));
                self.flat.hazards.push(hazard);
            }
        }
        Ok(())
    }

    /// Notes the copies that `pre` has made in instances with a clock.
    pub(super) fn note_delayed_hazards(&mut self) {
        let mut next = if self.delayed.is_empty() { self.flat.hazards.len() } else { 0 };
        while let Some(hazard) = self.flat.hazards.get(next) {
            next += 1;
            let delayed = |node: NodeId| self.delayed.get(&(hazard.instance, node)).copied();
            let operand = |&(node, span): &(NodeId, Span)| match self.flat[node].kind {
                Scalar::Var(variable) => Some((delayed(self.declarations[variable.index()])?, span)),
                Scalar::Literal(_) => Some((node, span)),
                _ => Some((delayed(node)?, span)),
            };
            let results: Vec<_> = hazard.results.iter().filter_map(|&result| delayed(result)).collect();
            if let Some(operands) = hazard.operands.iter().map(operand).collect::<Option<_>>()
                && !results.is_empty()
            {
                let delay = hazard.delay + 1;
                self.flat.hazards.push(FlatHazard { operands, results, guard: None, delay, property: None, ..*hazard });
            }
        }
    }
}

/// Whether some value of `source`, which is `int` if it is no word, does not fit `target`.
fn narrows(source: Option<Word>, target: Word) -> bool {
    source.is_none_or(|source| match (source.is_signed, target.is_signed) {
        (true, false) => true,
        (false, true) => source.bits >= target.bits,
        _ => source.bits > target.bits,
    })
}
