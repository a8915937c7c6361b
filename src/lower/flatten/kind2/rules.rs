//! Subranges and refinement types, which to Kind 2 are conditions to assume or to prove.

use std::ops::Range;

use crate::lower::flat::NodeId;
use crate::lower::flatten::{Flattener, Leaves, Limited};
use crate::lower::instances::InstanceId;
use crate::lustre::Span;
use crate::lustre::ast::BinaryOp;
use crate::lustre::limits::deep;
use crate::lustre::types::{Rule, Type, TypeId};

/// The conditions for a value to lie in its type: those of subranges, and those of refinements.
#[derive(Default)]
pub(super) struct Conditions {
    pub ranges: Vec<NodeId>,
    pub predicates: Vec<NodeId>,
}

impl Flattener<'_> {
    /// The name, condition and place of each obligation that the types of these variables bring.
    pub(super) fn rules_of_variables(
        &mut self,
        instance: InstanceId,
        positions: Range<usize>,
    ) -> Limited<Vec<(String, NodeId, Span)>> {
        let scope = self.instances.list[instance].node;
        let mut rules = Vec::new();
        for position in positions {
            let (variable, ty) = (
                &self.program.node(scope).signature.variables[position],
                self.program.node_scopes[scope].declared[position],
            );
            let (value, span) = (self.frames[instance].variables[position].clone(), variable.name.span);
            rules.extend(
                self.named_rules(ty, value, variable.place, span)?.into_iter().map(|(name, rule)| (name, rule, span)),
            );
        }
        Ok(rules)
    }

    /// `SubRange[L3C7]` and `SubType[L3C7]`, as far as the type has them.
    pub(super) fn named_rules(
        &mut self,
        ty: TypeId,
        value: Leaves,
        place: Span,
        span: Span,
    ) -> Limited<Vec<(String, NodeId)>> {
        let Conditions { ranges, predicates } = self.conditions(ty, value, span)?;
        let mut rules = Vec::new();
        for (word, conditions) in [("SubRange", ranges), ("SubType", predicates)] {
            let rule = self.join(BinaryOp::And, conditions, span)?;
            rules.extend(rule.map(|rule| (format!("{word}[{}]", self.position_label(place)), rule)));
        }
        Ok(rules)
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

    fn add_conditions(&mut self, ty: TypeId, value: Leaves, span: Span, conditions: &mut Conditions) -> Limited<()> {
        let types = &self.program.types;
        if !types.has_rules(ty) {
            return Ok(());
        }
        let Type::Refined(base, rule) = types[ty] else {
            let mut start = value.start;
            for part in types.parts(ty) {
                let leaves = start..start + types.leaf_count(part);
                start = leaves.end;
                self.size_limit.steps(1, span)?;
                deep(|| self.add_conditions(part, leaves, span, conditions))?;
            }
            return Ok(());
        };
        deep(|| self.add_conditions(base, value.clone(), span, conditions))?;
        match rule {
            Rule::Range(low, high) => {
                for (op, bound) in [(BinaryOp::GreaterEqual, low), (BinaryOp::LessEqual, high)] {
                    let Some(bound) = bound else { continue };
                    let bound = self.scalar(bound)?;
                    conditions.ranges.push(self.test(op, self.pool[value.start], bound, span)?);
                }
            }
            Rule::Predicate(binder, predicate) => {
                conditions.predicates.push(self.with_bound(binder, value, |pass| pass.scalar(predicate))?);
            }
        }
        Ok(())
    }
}
