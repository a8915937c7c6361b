//! Subranges and refinement types, which to Kind 2 are conditions to assume or to prove.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::claims::number_repeats;
use crate::lower::flat::NodeId;
use crate::lower::flatten::{Context, Flattener, Leaves, Limited};
use crate::lower::instances::InstanceId;
use crate::lustre::Span;
use crate::lustre::ast::BinaryOp;
use crate::lustre::limits::deep;
use crate::lustre::types::{Field, Rule, Type, TypeId};

/// The conditions for a value to lie in its type. There is one for each subrange and each outermost refinement that the type is
/// written with, however many cells of arrays that covers.
#[derive(Default)]
pub(super) struct Conditions {
    pub ranges: Vec<NodeId>,
    pub predicates: Vec<NodeId>,
}

/// An obligation that a type brings.
pub(super) struct NamedRule {
    pub name: String,
    pub condition: NodeId,
    pub span: Span,
}

impl Flattener<'_> {
    pub(super) fn rules_of_variables(
        &mut self,
        instance: InstanceId,
        positions: Range<usize>,
    ) -> Limited<Vec<NamedRule>> {
        let (program, scope, mut all) = (self.program, self.instances.list[instance].node, Vec::new());
        for position in positions {
            let (variable, ty) =
                (&program.node(scope).signature.variables[position], program.node_scopes[scope].declared[position]);
            let (value, span) =
                (self.frames[instance].variables[position].clone(), variable.name.span.to(variable.ty.span));
            all.push((self.conditions(ty, value, span)?, variable.place, span));
        }
        Ok(self.named_rules(all))
    }

    /// `SubRange[L3C7]` and `SubType[L3C7]` after the first place of each value, numbered where they repeat.
    pub(super) fn named_rules(&self, values: impl IntoIterator<Item = (Conditions, Span, Span)>) -> Vec<NamedRule> {
        let mut rules = Vec::new();
        for (Conditions { ranges, predicates }, place, span) in values {
            for (word, conditions) in [("SubRange", ranges), ("SubType", predicates)] {
                let name = || format!("{word}[{}]", self.position_label(place));
                rules.extend(conditions.into_iter().map(|condition| NamedRule { name: name(), condition, span }));
            }
        }
        number_repeats(rules.iter_mut().map(|rule| &mut rule.name).collect(), FxHashSet::default());
        rules
    }

    /// That the value lies in its type, unless every value does.
    pub(super) fn lies_in(&mut self, ty: TypeId, value: Leaves, span: Span) -> Limited<Option<NodeId>> {
        let Conditions { ranges, predicates } = self.conditions(ty, value, span)?;
        self.join(BinaryOp::And, ranges.into_iter().chain(predicates), span)
    }

    pub(super) fn conditions(&mut self, ty: TypeId, value: Leaves, span: Span) -> Limited<Conditions> {
        let mut conditions = Conditions::default();
        // A type is the same wherever it is used, so it holds no element and no branch of that place.
        let mut context = self.context;
        (context.has_parts, context.place.taken) = (false, None);
        self.at(context, |pass| pass.add_conditions(ty, value, span, &mut conditions))?;
        Ok(conditions)
    }

    fn add_conditions(&mut self, ty: TypeId, value: Leaves, span: Span, found: &mut Conditions) -> Limited<()> {
        let types = &self.program.types;
        self.size_limit.steps(1, span)?;
        let part = |offset: usize, ty: TypeId| value.start + offset..value.start + offset + types.leaf_count(ty);
        let mut add = |offset: usize, ty: TypeId, found: &mut Conditions| {
            deep(|| self.add_conditions(ty, part(offset, ty), span, found))
        };
        match &types[ty] {
            _ if !types.has_rules(ty) => Ok(()),
            &Type::Refined(base, rule) => {
                let first = found.predicates.len();
                deep(|| self.add_conditions(base, value.clone(), span, found))?;
                self.add_rule(rule, value, span, found)?;
                // A refinement is one with those within it.
                let nested = found.predicates.split_off(first);
                found.predicates.extend(self.join(BinaryOp::And, nested, span)?);
                Ok(())
            }
            Type::Record { fields, .. } => {
                Field::as_declared(fields).try_for_each(|field| add(field.offset, field.ty, found))
            }
            &Type::Array(element, size) => {
                let mut cells: Vec<Conditions> = (0..size).map(|_| Conditions::default()).collect();
                for (position, cell) in cells.iter_mut().enumerate() {
                    add(position * types.leaf_count(element), element, cell)?;
                }
                for at in 0..cells[0].ranges.len() {
                    found.ranges.push(self.all(cells.iter().map(|cell| cell.ranges[at]), span)?);
                }
                for at in 0..cells[0].predicates.len() {
                    found.predicates.push(self.all(cells.iter().map(|cell| cell.predicates[at]), span)?);
                }
                Ok(())
            }
            _ => {
                let mut offset = 0;
                for item in types.parts(ty) {
                    add(offset, item, found)?;
                    offset += types.leaf_count(item);
                }
                Ok(())
            }
        }
    }

    fn add_rule(&mut self, rule: Rule, value: Leaves, span: Span, found: &mut Conditions) -> Limited<()> {
        match rule {
            Rule::Range(low, high) => {
                let mut tests = Vec::new();
                for (op, bound) in [(BinaryOp::GreaterEqual, low), (BinaryOp::LessEqual, high)] {
                    let Some(bound) = bound else { continue };
                    let bound = self.scalar(bound)?;
                    tests.push(self.test(op, self.pool[value.start], bound, span)?);
                }
                found.ranges.push(self.all(tests, span)?);
            }
            Rule::Predicate { binder, predicate, applied_type } => {
                let context = Context { applied_type, ..self.context };
                let holds = self.at(context, |pass| pass.with_bound(binder, value, |pass| pass.scalar(predicate)))?;
                found.predicates.push(holds);
            }
        }
        Ok(())
    }
}
