//! Which statements and parts of statements are elements, and what they are called.

use rustc_hash::FxHashSet;

use super::{Flattener, Leaves, Limited};
use crate::lower::flat::{Flat, NodeId, Scalar};
use crate::lower::instances::{InstanceId, Statement};
use crate::lower::options::{Elements, Granularity};
use crate::lower::origins::{ElementOrigin, ScalarType};
use crate::lustre::ast::{BinaryOp, ExprId, ExprKind, Name, Symbol};
use crate::lustre::limits::deep;
use crate::lustre::types::{Type, TypeId};
use crate::lustre::{Program, Source, Span};
use crate::system::{Element, ElementId, ElementKind, Sort};

/// The statements that are elements.
pub(super) struct Choice {
    all_equations: bool,
    pub assertions: bool,
    /// The assumptions of the top node and the guarantees of hidden ones: all, or only those marked `weakly`.
    all_items: bool,
    weak_items: bool,
    /// Variables by node.
    listed: FxHashSet<(usize, Symbol)>,
}

impl Choice {
    pub fn new(program: &Program, elements: Elements) -> Self {
        let nodes = &program.ast.nodes;
        let elements = match elements {
            Elements::Default if nodes.iter().any(|node| node.ivc.is_some()) => Elements::Annotated,
            Elements::Default => Elements::All,
            chosen => chosen,
        };
        let lists = nodes.iter().enumerate().filter(|_| elements == Elements::Annotated);
        Self {
            all_equations: matches!(elements, Elements::Equations | Elements::All),
            assertions: matches!(elements, Elements::Assertions | Elements::All),
            all_items: matches!(elements, Elements::Contracts | Elements::All),
            weak_items: elements == Elements::Annotated,
            listed: lists.flat_map(|(at, node)| node.ivc.iter().flatten().map(move |name| (at, name.symbol))).collect(),
        }
    }

    pub fn has_item(&self, is_weak: bool) -> bool {
        self.all_items || (self.weak_items && is_weak)
    }

    pub fn has_all_equations(&self) -> bool {
        self.all_equations
    }

    pub fn has_equation(&self, node: usize, target: Name) -> bool {
        self.all_equations || self.listed.contains(&(node, target.symbol))
    }
}

/// `then@4:12`, after the instance's prefix.
pub(in crate::lower) fn name_by_place(source: &Source, prefix: &str, word: &str, span: Span) -> String {
    let position = source.position(span.start);
    format!("{prefix}{word}@{}:{}", position.line, position.column)
}

impl Flattener<'_> {
    pub(super) fn has_parts(&self, instance: InstanceId, statement: Statement) -> bool {
        let node = self.instances.list[instance].node;
        self.options.granularity == Granularity::Branch
            && match statement {
                Statement::Assertion => self.choice.assertions,
                Statement::Equation(position) => {
                    let targets = &self.program.ast.nodes[node].equations[position].targets;
                    targets.iter().any(|&target| self.choice.has_equation(node, target))
                }
            }
    }

    pub(super) fn element(
        &mut self,
        name: String,
        kind: ElementKind,
        name_span: Span,
        span: Span,
    ) -> Limited<ElementId> {
        let instance = &self.instances.list[self.context.instance];
        let node = self.program.node_name(instance.node).to_owned();
        // Unrolling meets the same element again.
        let next = ElementId(self.flat.elements.len() as u32);
        if self.program.ast.is_kind2() {
            let known = *self.kind2.elements.entry((name.clone(), name_span)).or_insert(next);
            if known != next {
                return Ok(known);
            }
        }
        let instance = instance.prefix.trim_end_matches('.').to_owned();
        self.size_limit.bytes(name.len() + node.len() + instance.len(), span)?;
        self.flat.elements.push(Element { name, kind });
        self.flat.origins.elements.push(ElementOrigin {
            node,
            instance,
            span,
            name_span,
            item: None,
            is_design: false,
        });
        Ok(next)
    }

    pub(super) fn placed_element(&mut self, word: &str, kind: ElementKind, span: Span) -> Limited<ElementId> {
        let name = name_by_place(self.source, &self.instances.list[self.context.instance].prefix, word, span);
        self.element(name, kind, span, span)
    }

    pub(super) fn equation_element(&mut self, target: NodeId, name_span: Span, span: Span) -> Limited<ElementId> {
        let name = self.flat.names[self.variable_of(target).index()].clone();
        self.element(name, ElementKind::Equation, name_span, span)
    }

    pub(super) fn assertion_element(&mut self, span: Span) -> Limited<Option<ElementId>> {
        self.choice.assertions.then(|| self.placed_element("assert", ElementKind::Assertion, span)).transpose()
    }

    /// The leaves of an expression, marked as one element.
    pub(super) fn part(&mut self, word: &str, kind: ElementKind, expr: ExprId) -> Limited<Leaves> {
        let span = self.program.ast[expr].span;
        let element = self.placed_element(word, kind, span)?;
        let leaves = self.expr(expr)?;
        self.build(leaves, |pass, leaf| {
            let inner = pass.pool[leaf];
            pass.node(Scalar::Part(element, inner), pass.flat[inner].sort, span)
        })
    }

    /// Notes that a value has a declared type, which the branches that it is chosen from keep when they are dropped.
    pub(super) fn note_type(&mut self, value: Leaves, ty: TypeId, span: Span) -> Limited<Leaves> {
        self.note_ranges(value, ty, span, |_| true)
    }

    /// As [`Self::note_type`], for an inferred type. Its subranges were declared nowhere.
    pub(super) fn note_enums(&mut self, value: Leaves, ty: TypeId, span: Span) -> Limited<Leaves> {
        self.note_ranges(value, ty, span, |leaf| matches!(leaf, Type::Enum(_)))
    }

    fn note_ranges(&mut self, value: Leaves, ty: TypeId, span: Span, counts: fn(&Type) -> bool) -> Limited<Leaves> {
        if self.context.has_parts {
            self.size_limit.steps(value.len(), span)?;
            let types = &self.program.types;
            for (leaf, &node) in types.leaves(ty).into_iter().zip(&self.pool[value.clone()]) {
                let range = ScalarType::of_leaf(&types[leaf]).range().filter(|_| counts(&types[leaf]));
                self.flat.typed.extend(range.map(|range| (node, range)));
            }
        }
        Ok(value)
    }

    /// The right side of an equation, or an assertion's condition.
    pub(super) fn statement(&mut self, root: ExprId) -> Limited<Leaves> {
        match self.program.ast[root].kind {
            ExprKind::Binary(BinaryOp::And, ..) if self.context.has_parts => self.conjuncts(root),
            _ => self.expr(root),
        }
    }

    fn conjuncts(&mut self, id: ExprId) -> Limited<Leaves> {
        let expr = &self.program.ast[id];
        let ExprKind::Binary(BinaryOp::And, left, right) = expr.kind else {
            return self.part("conjunct", ElementKind::Conjunct, id);
        };
        let left = deep(|| self.conjuncts(left))?.start;
        let right = deep(|| self.conjuncts(right))?.start;
        self.single(Scalar::Binary(BinaryOp::And, self.pool[left], self.pool[right]), Sort::Bool, expr.span)
    }
}

/// Puts the elements in source order. Those at one place stay in the order of their instances and leaves.
pub(super) fn sort(flat: &mut Flat) {
    let elements = std::mem::take(&mut flat.elements).into_iter().zip(std::mem::take(&mut flat.origins.elements));
    let mut elements: Vec<_> = elements.enumerate().collect();
    elements.sort_by_cached_key(|(_, (_, origin))| origin.name_span.start);
    let mut renumbered = vec![ElementId(0); elements.len()];
    for (new, (old, (element, origin))) in (0..).zip(elements) {
        renumbered[old] = ElementId(new);
        flat.elements.push(element);
        flat.origins.elements.push(origin);
    }
    let conjuncts = flat.equations.iter_mut().flatten().chain(&mut flat.assertions);
    let parts = flat.nodes.iter_mut().filter_map(|node| match &mut node.kind {
        Scalar::Part(element, _) => Some(element),
        _ => None,
    });
    for element in conjuncts.filter_map(|conjunct| conjunct.element.as_mut()).chain(parts) {
        *element = renumbered[element.index()];
    }
}
