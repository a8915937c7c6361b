//! The properties of an analysis, and the names that tell them and the elements apart.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::lower::Subject;
use crate::lower::flat::{NodeId, Scalar};
use crate::lower::flatten::{Flattener, Limited};
use crate::lower::instances::{InstanceId, MAIN};
use crate::lower::origins::{PropertyKind, PropertyOrigin, ScalarType};
use crate::lustre::Span;
use crate::lustre::ast::{BinaryOp, Check, Question};
use crate::system::{ElementKind, Number, Sort};

#[derive(Default)]
pub(super) struct Claims {
    /// Each with what it says of each copy that unrolling made: when that counts, and what must then hold.
    list: Vec<(PropertyOrigin, Vec<(NodeId, NodeId)>)>,
    positions: FxHashMap<(String, Span), usize>,
}

impl Flattener<'_> {
    /// Adds a property of the current instance, if this analysis is the one to check it.
    pub(super) fn claim(&mut self, name: &str, kind: PropertyKind, condition: NodeId, span: Span) -> Limited<()> {
        let role = &self.kind2.roles[self.context.instance];
        // A callee's own analysis has the rest, and the analysis of the body has what a contract owes.
        let is_checked_elsewhere = self.is_checked_elsewhere(self.context.instance) && kind != PropertyKind::Assumption;
        let is_checked_with_body = self.is_on_modes() && self.program.node(self.analysis.top).body.is_some();
        if is_checked_elsewhere || is_checked_with_body || self.analysis.subject == Subject::Realizability {
            self.flat.unchecked.push((condition, kind));
            return Ok(());
        }
        self.claim_here([&role.label, name].concat(), kind, condition, span)
    }

    /// Whether the instance is of a node that has an analysis of its own.
    pub(in crate::lower::flatten) fn is_checked_elsewhere(&self, instance: InstanceId) -> bool {
        self.analysis.modular && self.kind2.roles.get(instance).is_some_and(|role| role.depth > 0)
    }

    pub(super) fn claim_here(
        &mut self,
        name: String,
        kind: PropertyKind,
        condition: NodeId,
        span: Span,
    ) -> Limited<()> {
        self.size_limit.bytes(2 * name.len(), span)?;
        let active = self.active(span)?;
        let active = self.all(active, span)?;
        let condition = if kind == PropertyKind::Reachability { self.not(condition, span)? } else { condition };
        let is_indirect = self.kind2.roles[self.context.instance].depth > 1;
        let Claims { list, positions } = &mut self.kind2.claims;
        let position = *positions.entry((name.clone(), span)).or_insert(list.len());
        if position == list.len() {
            list.push((PropertyOrigin { name, kind, is_indirect, span }, Vec::new()));
        }
        list[position].1.push((active, condition));
        Ok(())
    }

    pub(super) fn check(&mut self, Check { clause, question }: &Check) -> Limited<()> {
        let (ast, span) = (&self.program.ast, clause.span);
        let position = self.position_label(span);
        let name = clause.name.clone().unwrap_or_else(|| match (question, ast.lone_name(clause.condition.root)) {
            (Question::Invariant, Some(variable)) => ast[variable].to_owned(),
            (Question::Invariant, None) => format!("InvProp[{position}]"),
            (Question::Provided(_), _) => format!("ProvProp[{position}]"),
            (Question::Reachable { .. }, _) => format!("ReachProp[{position}]"),
        });
        let condition = self.scalar(clause.condition.root)?;
        match *question {
            Question::Invariant => self.claim(&name, PropertyKind::Stated, condition, span),
            Question::Provided(guard) => {
                let guard = self.scalar(guard.root)?;
                let guarded = self.test(BinaryOp::Implies, guard, condition, span)?;
                self.claim(&name, PropertyKind::Stated, guarded, span)?;
                self.claim(&format!("Guard of {name}"), PropertyKind::Reachability, guard, span)
            }
            Question::Reachable { from, within } => {
                let bounds = self.step_bounds(from, within, span)?;
                let wanted = self.all([condition].into_iter().chain(bounds), span)?;
                self.claim(&name, PropertyKind::Reachability, wanted, span)
            }
        }
    }

    /// The conditions for the instance's step to lie within the bounds. The counter stops past the last of them.
    fn step_bounds(&mut self, from: u32, within: Option<u32>, span: Span) -> Limited<Vec<NodeId>> {
        if from == 0 && within.is_none() {
            return Ok(Vec::new());
        }
        let last = Number::from(i64::from(from.max(within.unwrap_or(0))) + 1);
        let step = self.hidden("step", ScalarType::Subrange(Number::ZERO, last.clone()), span)?;
        let (zero, one, last) =
            (self.integer(Number::ZERO, span)?, self.integer(Number::ONE, span)?, self.integer(last, span)?);
        let before = self.pre(step, span)?;
        let is_running = self.test(BinaryOp::Less, before, last, span)?;
        let advanced = self.node(Scalar::Binary(BinaryOp::Add, before, one), Sort::Int, span)?;
        let next = self.choose(is_running, advanced, last, span)?;
        let value = self.arrow(zero, next, span)?;
        self.define(step, value, None, span);
        let bounds = [(BinaryOp::GreaterEqual, Some(from)), (BinaryOp::LessEqual, within)];
        let mut tests = Vec::new();
        for (op, bound) in bounds.into_iter().filter_map(|(op, bound)| Some((op, bound?))) {
            let bound = self.integer(i64::from(bound).into(), span)?;
            tests.push(self.test(op, step, bound, span)?);
        }
        Ok(tests)
    }

    /// Gives each property a variable, `active => condition`.
    pub(super) fn finish_claims(&mut self) -> Limited<()> {
        self.context = Self::start_of(MAIN);
        for (origin, copies) in std::mem::take(&mut self.kind2.claims.list) {
            let span = origin.span;
            let (active, condition) = match copies[..] {
                [only] => only,
                _ => {
                    let each =
                        copies.into_iter().map(|(active, condition)| self.implies(Some(active), condition, span));
                    let each: Vec<NodeId> = each.collect::<Limited<_>>()?;
                    (self.truth(true, span)?, self.all(each, span)?)
                }
            };
            // Named after its place, so that advice on it outlives a change in the list of properties.
            let variable = self.hidden(&format!("property~{}", self.position_label(span)), ScalarType::Bool, span)?;
            let value = self.implies(Some(active), condition, span)?;
            self.define(variable, value, None, span);
            self.flat.properties.push(self.variable_of(variable));
            self.flat.origins.properties.push(origin);
        }
        number_repeats(
            self.flat.origins.properties.iter_mut().map(|origin| &mut origin.name).collect(),
            FxHashSet::default(),
        );
        let is_item = |kind| matches!(kind, ElementKind::Assumption | ElementKind::Guarantee);
        let (items, others): (Vec<_>, Vec<_>) =
            self.flat.elements.iter_mut().partition(|element| is_item(element.kind));
        let taken = others.into_iter().map(|element| element.name.clone()).collect();
        number_repeats(items.into_iter().map(|element| &mut element.name).collect(), taken);
        Ok(())
    }
}

/// Adds `_1`, `_2` and so on to the names that occur more than once or are `taken`.
pub(in crate::lower::flatten) fn number_repeats(names: Vec<&mut String>, mut taken: FxHashSet<String>) {
    let mut repeats: FxHashMap<String, usize> = FxHashMap::default();
    for name in &names {
        if !taken.insert((*name).clone()) {
            repeats.insert((*name).clone(), 0);
        }
    }
    for name in names {
        let Some(count) = repeats.get_mut(name) else { continue };
        *name = loop {
            *count += 1;
            let numbered = format!("{name}_{count}");
            if taken.insert(numbered.clone()) {
                break numbered;
            }
        };
    }
}
