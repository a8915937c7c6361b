//! Flattening in Kind 2's dialect. Each call gets an instance when it is met, and bodies wait in a queue, so the
//! properties of a node come before those of the nodes it calls.
//!
//! Variables are named like JKind's, `n~L3C7.x`, so that invariants over them are Lustre. Properties and the items of
//! contracts have Kind 2's names, `n[L3C7].g`.

mod arrays;
mod calls;
mod claims;
mod constants;
mod contracts;
mod expressions;
mod quantifiers;
mod rules;
mod statements;
mod unrolling;
mod words;

use std::collections::VecDeque;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::{Context, Flattener, Leaves, Limited};
use crate::lower::Subject;
use crate::lower::flat::{Conjunct, NodeId, Scalar};
use crate::lower::hazards::GuardId;
use crate::lower::instances::InstanceId;
use crate::lower::origins::{Role, ScalarType};
use crate::lustre::Span;
use crate::lustre::ast::{BinaryOp, BinderId, UnaryOp};
use crate::system::{ElementId, Number, Sort, Value};

pub(super) use claims::number_repeats;

#[derive(Default)]
pub(super) struct Tables {
    /// By instance.
    roles: Vec<InstanceRole>,
    /// The instances whose contracts and bodies are still to come.
    queue: VecDeque<InstanceId>,
    /// The values of the bound variables.
    bound: FxHashMap<BinderId, Leaves>,
    /// While something is being unrolled.
    shared: Option<unrolling::Shared>,
    /// How often each prefix or generated name has been given out.
    name_counts: FxHashMap<String, usize>,
    pub elements: FxHashMap<(String, Span), ElementId>,
    claims: claims::Claims,
    /// By scope: the mappings that stand for a function without a body.
    mappings: FxHashMap<usize, Range<u32>>,
    /// The same for each `choose`.
    choices: FxHashMap<(usize, Span), Range<u32>>,
    folding: constants::Folding,
    arrays: arrays::OutOfRange,
}

/// What an instance is to the analysis.
struct InstanceRole {
    standing: Standing,
    /// What the names of its properties start with: `mid[L3C7].leaf[L9C2].`
    label: String,
    /// The imports that lead to it from its node's own contract, as names start with them.
    import_label: String,
    /// How many calls lead to it.
    depth: usize,
    /// True when the lazy operators around its call reach it.
    reached: Option<NodeId>,
    /// By mode: whether its requires hold.
    modes: Vec<NodeId>,
    imports: Vec<InstanceId>,
    constants: FxHashMap<usize, Leaves>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Standing {
    /// The node under analysis, whose assumptions hold.
    Top(Subject),
    /// A called node with its body.
    Concrete,
    /// A called node that its contract stands for.
    Abstract,
    /// An imported contract, whose items are its importer's.
    Import,
}

/// Where in a statement the pass is.
#[derive(Clone, Copy, Default)]
pub(super) struct Place {
    /// Whether a `->` keeps the value from being used at the first step.
    is_guarded: bool,
    /// True when the lazy operators around reach this place.
    pub reached: Option<NodeId>,
    /// The innermost `if`, `->` or the like that must select this place for it to be computed.
    pub guard: Option<GuardId>,
    /// True when each enclosing `if` and `->` selects this place. Kept only where branches are listed.
    taken: Option<NodeId>,
}

impl Flattener<'_> {
    pub(super) fn kind2_program(&mut self) -> Limited<()> {
        self.top_instance()?;
        self.global_constants()?;
        while let Some(instance) = self.kind2.queue.pop_front() {
            self.context = Context { instance, ..Context::default() };
            self.contract(instance)?;
            if self.has_body(instance) {
                self.body(instance)?;
            }
        }
        self.finish_claims()
    }

    fn has_body(&self, instance: InstanceId) -> bool {
        matches!(self.kind2.roles[instance].standing, Standing::Top(Subject::Body) | Standing::Concrete)
    }

    /// Does something in another place, of this instance or another.
    fn at<T>(&mut self, context: Context, work: impl FnOnce(&mut Self) -> Limited<T>) -> Limited<T> {
        let outer = std::mem::replace(&mut self.context, context);
        let result = work(self);
        self.context = outer;
        result
    }

    /// The start of a statement of `instance`, which has no parts and lists no branches.
    fn start_of(instance: InstanceId) -> Context {
        Context { instance, ..Context::default() }
    }

    fn with_bound<T>(
        &mut self,
        binder: BinderId,
        value: Leaves,
        work: impl FnOnce(&mut Self) -> Limited<T>,
    ) -> Limited<T> {
        let outer = self.kind2.bound.insert(binder, value);
        let result = work(self);
        match outer {
            Some(outer) => self.kind2.bound.insert(binder, outer),
            None => self.kind2.bound.remove(&binder),
        };
        result
    }

    /// `L3C7`.
    pub(super) fn position_label(&self, span: Span) -> String {
        let position = self.source.position(span.start);
        format!("L{}C{}", position.line, position.column)
    }

    /// `name` the first time, and then with `~1`, `~2` and so on.
    fn unique(&mut self, name: String) -> String {
        let count = self.kind2.name_counts.entry(name.clone()).or_default();
        *count += 1;
        if *count == 1 { name } else { format!("{name}~{}", *count - 1) }
    }

    /// A variable of the current instance that no trace shows.
    pub(super) fn hidden(&mut self, name: &str, ty: ScalarType, span: Span) -> Limited<NodeId> {
        let name = self.unique(format!("{}~{name}", self.instances.list[self.context.instance].prefix));
        let node = self.variable(name, Role::Generated, ty, span)?;
        let variable = self.variable_of(node);
        self.flat.origins.variables[variable.index()].shown = false;
        Ok(node)
    }

    pub(super) fn truth(&mut self, value: bool, span: Span) -> Limited<NodeId> {
        self.node(Scalar::Literal(Value::Bool(value)), Sort::Bool, span)
    }

    pub(super) fn integer(&mut self, value: Number, span: Span) -> Limited<NodeId> {
        self.node(Scalar::Literal(Value::Number(value)), Sort::Int, span)
    }

    pub(super) fn not(&mut self, operand: NodeId, span: Span) -> Limited<NodeId> {
        self.node(Scalar::Unary(UnaryOp::Not, operand), Sort::Bool, span)
    }

    /// A comparison or a connective.
    pub(super) fn test(&mut self, op: BinaryOp, left: NodeId, right: NodeId, span: Span) -> Limited<NodeId> {
        self.node(Scalar::Binary(op, left, right), Sort::Bool, span)
    }

    /// The operands joined by `and` or `or`, unless there is none.
    fn join(
        &mut self,
        op: BinaryOp,
        operands: impl IntoIterator<Item = NodeId>,
        span: Span,
    ) -> Limited<Option<NodeId>> {
        let mut operands = operands.into_iter();
        let first = operands.next();
        first.map(|first| operands.try_fold(first, |all, next| self.test(op, all, next, span))).transpose()
    }

    pub(super) fn all(&mut self, operands: impl IntoIterator<Item = NodeId>, span: Span) -> Limited<NodeId> {
        self.join(BinaryOp::And, operands, span)?.map_or_else(|| self.truth(true, span), Ok)
    }

    pub(super) fn implies(&mut self, guard: Option<NodeId>, claim: NodeId, span: Span) -> Limited<NodeId> {
        guard.map_or(Ok(claim), |guard| self.test(BinaryOp::Implies, guard, claim, span))
    }

    /// When the current place counts, unless always: its instance ticks, and no lazy operator passes it by.
    pub(super) fn active(&mut self, span: Span) -> Limited<Option<NodeId>> {
        let instance = self.context.instance;
        let tick = self.flat.clocks[instance].map(|clock| clock.tick);
        let conditions =
            [tick, self.kind2.roles.get(instance).and_then(|role| role.reached), self.context.place.reached];
        self.join(BinaryOp::And, conditions.into_iter().flatten(), span)
    }

    /// Assumes a condition wherever the current place counts.
    fn assume(&mut self, condition: NodeId, element: Option<ElementId>, span: Span) -> Limited<()> {
        let active = self.active(span)?;
        let value = self.implies(active, condition, span)?;
        self.assume_always(value, element, span);
        Ok(())
    }

    fn assume_always(&mut self, value: NodeId, element: Option<ElementId>, span: Span) {
        self.flat.assertions.push(Conjunct { value, element });
        self.flat.origins.assertions.push(span);
    }

    /// Makes a variable keep the value that it had before the run, which may be any.
    fn freeze(&mut self, variable: NodeId, span: Span) -> Limited<()> {
        let before = self.plain_pre(variable, span)?;
        self.define(variable, before, None, span);
        Ok(())
    }
}
