//! The body of an instance: equations in their blocks and frames, assertions and properties.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::Place;
use crate::lower::Granularity;
use crate::lower::flat::{NodeId, Scalar};
use crate::lower::flatten::{Context, Flattener, Leaves, Limited};
use crate::lower::instances::InstanceId;
use crate::lower::origins::{PropertyKind, ScalarType};
use crate::lustre::Span;
use crate::lustre::ast::{Arm, BinderId, Equation, ExprId, Node};
use crate::lustre::limits::deep;
use crate::lustre::types::{Type, TypeId};
use crate::system::ElementKind;

/// What the statements of one arm, or of the body, make of a variable.
struct Definition {
    value: Leaves,
    /// The variable where it is first defined, and the outermost statement around that.
    name: Span,
    statement: Span,
}

/// By position of the variable.
type Definitions = BTreeMap<usize, Definition>;

/// The blocks and frames of the body being flattened.
#[derive(Default)]
struct Blocks {
    /// By block.
    conditions: Vec<NodeId>,
    places: FxHashMap<Arm, Place>,
    definitions: FxHashMap<Option<Arm>, Definitions>,
    /// By position of a variable: its value where no statement gives it one.
    fallbacks: FxHashMap<usize, Leaves>,
}

impl Flattener<'_> {
    pub(super) fn body(&mut self, instance: InstanceId) -> Limited<()> {
        let scope = self.instances.list[instance].node;
        let node = self.program.node(scope);
        self.local_constants(true)?;
        for rule in self.rules_of_variables(instance, node.locals())? {
            self.claim(&rule.name, PropertyKind::Implied, rule.condition, rule.span)?;
        }
        node.checks.iter().try_for_each(|check| self.check(check))?;

        let context = self.statement_context(self.choice.has_all_equations(), node.signature.span)?;
        self.at(context, |pass| pass.definitions(instance, node))?;
        let context = self.statement_context(self.choice.assertions, node.signature.span)?;
        for assertion in &node.assertions {
            let condition = self.at(context, |pass| pass.statement(assertion.condition.root))?;
            let element = self.assertion_element(assertion.span)?;
            self.assume(self.pool[condition.start], element, assertion.span)?;
        }
        Ok(())
    }

    fn statement_context(&mut self, is_element: bool, span: Span) -> Limited<Context> {
        let active = self.active(span)?;
        let taken = self.options.branches.then(|| self.all(active, span)).transpose()?;
        let has_parts = is_element && self.options.granularity == Granularity::Branch;
        Ok(Context { has_parts, place: Place { taken, ..Place::default() }, ..self.context })
    }

    fn definitions(&mut self, instance: InstanceId, node: &Node) -> Limited<()> {
        let (mut blocks, body) = (Blocks::default(), self.context);
        let context = |blocks: &Blocks, arm: Option<Arm>| Context {
            place: arm.map_or(body.place, |arm| blocks.places[&arm]),
            ..body
        };
        for (position, block) in node.blocks.iter().enumerate() {
            self.context = context(&blocks, block.parent);
            let condition = self.scalar(block.condition.root)?;
            blocks.conditions.push(condition);
            for (holds, span) in [true, false].into_iter().zip(block.arms) {
                let place = self.branch_place(condition, holds, block.is_lazy, span)?;
                blocks.places.insert(Arm { block: position, holds }, place);
            }
        }
        for equation in &node.equations {
            self.context = context(&blocks, equation.arm);
            for ((position, value), target) in
                self.equation_values(instance, equation)?.into_iter().zip(&equation.targets)
            {
                let definition = Definition { value, name: target.span, statement: equation.span };
                blocks.definitions.entry(equation.arm).or_default().insert(position, definition);
            }
        }
        self.context = body;
        let framed = self.frames_of(instance, node, &mut blocks)?;
        for position in (0..node.blocks.len()).rev() {
            self.close_block(instance, node, position, &mut blocks)?;
        }

        let mut definitions = blocks.definitions.remove(&None).unwrap_or_default();
        for (position, fallback) in framed {
            let statement = fallback.statement;
            definitions.entry(position).or_insert(fallback).statement = statement;
        }
        for (position, Definition { value, name, statement }) in definitions {
            let element = self.choice.has_all_equations().then_some(name);
            self.define_variable(instance, position, value, element, statement)?;
        }
        Ok(())
    }

    /// `element` is the place of the name, if the equation is an element.
    pub(super) fn define_variable(
        &mut self,
        instance: InstanceId,
        position: usize,
        value: Leaves,
        element: Option<Span>,
        span: Span,
    ) -> Limited<()> {
        for (target, value) in self.frames[instance].variables[position].clone().zip(value) {
            let target = self.pool[target];
            let element = element.map(|name| self.equation_element(target, name, span)).transpose()?;
            self.define(target, self.pool[value], element, span);
        }
        Ok(())
    }

    /// The position of each target, with its value.
    pub(super) fn equation_values(
        &mut self,
        instance: InstanceId,
        equation: &Equation,
    ) -> Limited<Vec<(usize, Leaves)>> {
        let scope = &self.program.node_scopes[self.instances.list[instance].node];
        let positions = equation.targets.iter().map(|&name| scope.position(name));
        let ty = positions.clone().next().map_or(TypeId::ERROR, |first| scope.types[first]);
        let mut start = self.by_index(&equation.indices, ty, equation.value.root)?.start;
        let values = positions.map(|position| {
            let value = start..start + self.frames[instance].variables[position].len();
            start = value.end;
            (position, value)
        });
        Ok(values.collect())
    }

    /// The cells of an array of type `ty`, each the value of `root` at its indices.
    fn by_index(&mut self, indices: &[BinderId], ty: TypeId, root: ExprId) -> Limited<Leaves> {
        let (Some((&index, rest)), &Type::Array(element, size)) = (indices.split_first(), &self.program.types[ty])
        else {
            return self.statement(root);
        };
        let span = self.program.ast[root].span;
        let cell = |pass: &mut Self, position: i64| {
            let value = pass.build([position], |pass, position| pass.integer(position.into(), span))?;
            pass.with_bound(index, value, |pass| deep(|| pass.by_index(rest, element, root)))
        };
        let cells: Vec<_> = self.unrolling(|pass| (0..size as i64).map(|position| cell(pass, position)).collect())?;
        self.concatenate(cells, span)
    }

    /// Where a frame's statements leave a variable undefined, it is `initial -> pre variable`.
    fn frames_of(&mut self, instance: InstanceId, node: &Node, blocks: &mut Blocks) -> Limited<Definitions> {
        let scope = &self.program.node_scopes[self.instances.list[instance].node];
        let mut framed = Definitions::new();
        for frame in &node.frames {
            let mut initial = FxHashMap::default();
            for equation in &frame.initial {
                let guard = self.guard_of_step(true);
                initial.extend(self.under(guard, |pass| pass.equation_values(instance, equation))?);
            }
            for &name in &frame.variables {
                let (position, span) = (scope.position(name), name.span);
                let (first, variable) = (initial.get(&position), self.frames[instance].variables[position].clone());
                let value = self.build(variable.enumerate(), |pass, (offset, leaf)| match first {
                    Some(first) => {
                        let before = pass.pre(pass.pool[leaf], span)?;
                        pass.arrow(pass.pool[first.start + offset], before, span)
                    }
                    None => pass.unguarded_pre(pass.pool[leaf], span),
                })?;
                blocks.fallbacks.insert(position, value.clone());
                framed.insert(position, Definition { value, name: span, statement: frame.span });
            }
        }
        Ok(framed)
    }

    /// Makes one `if` for each variable that either arm defines, in the arm around the block.
    fn close_block(&mut self, instance: InstanceId, node: &Node, position: usize, blocks: &mut Blocks) -> Limited<()> {
        let (block, condition) = (&node.blocks[position], blocks.conditions[position]);
        let arms = [true, false]
            .map(|holds| blocks.definitions.remove(&Some(Arm { block: position, holds })).unwrap_or_default());
        let names: BTreeMap<usize, Span> =
            arms.iter().rev().flatten().map(|(&variable, it)| (variable, it.name)).collect();
        for (variable, name) in names {
            let mut sides = Vec::new();
            for ((arm, word), span) in arms.iter().zip(["then", "else"]).zip(block.arms) {
                sides.push(match arm.get(&variable) {
                    Some(definition) if self.context.has_parts => {
                        self.arm_part(word, definition.value.clone(), span)?
                    }
                    Some(definition) => definition.value.clone(),
                    None => self.fallback(instance, variable, blocks, name)?,
                });
            }
            let value = self.pick(condition, sides[0].clone(), sides[1].clone(), block.span)?;
            blocks
                .definitions
                .entry(block.parent)
                .or_default()
                .insert(variable, Definition { value, name, statement: block.span });
        }
        Ok(())
    }

    fn arm_part(&mut self, word: &str, value: Leaves, span: Span) -> Limited<Leaves> {
        let element = self.placed_element(word, ElementKind::Branch, span)?;
        self.build(value, |pass, leaf| {
            pass.node(Scalar::Part(element, pass.pool[leaf]), pass.flat[pass.pool[leaf]].sort, span)
        })
    }

    /// Outside a frame, a variable is free where no statement defines it.
    fn fallback(&mut self, instance: InstanceId, position: usize, blocks: &mut Blocks, span: Span) -> Limited<Leaves> {
        if let Some(value) = blocks.fallbacks.get(&position) {
            return Ok(value.clone());
        }
        let value = self.build(self.frames[instance].variables[position].clone(), |pass, leaf| {
            let ty: ScalarType = pass.type_of(pass.pool[leaf]).clone();
            pass.hidden("undefined", ty, span)
        })?;
        blocks.fallbacks.insert(position, value.clone());
        Ok(value)
    }
}
