//! From the flat program to terms. `pre` is pushed down to the variables on the way, and only then does a
//! branch or conjunct become a variable, so that making it an element changes no verdict.

use rustc_hash::FxHashMap;

use super::flat::{Conjunct, Flat, NodeId, Scalar};
use super::origins::{Origins, PropertyOrigin, Role, ScalarType, VariableOrigin};
use super::ranges::{self, Range};
use super::size_limit::SizeLimit;
use crate::lustre::Diagnostic;
use crate::lustre::ast::{BinaryOp, UnaryOp};
use crate::lustre::limits::deep;
use crate::system::{
    Assertion, ElementId, Equation, Function, Number, Property, Read, SystemBuilder, TermId, Terms, VarId, Variable,
};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Step {
    Current,
    Previous,
}

pub(super) struct Translator<'f> {
    flat: &'f Flat,
    builder: SystemBuilder,
    origins: Origins,
    /// By node and step.
    translated: Vec<[Option<TermId>; 2]>,
    /// The variables that stand for each branch or conjunct.
    part_variables: FxHashMap<NodeId, Vec<VarId>>,
    part_ranges: FxHashMap<NodeId, Range>,
    /// By element: how many variables stand for its leaves.
    part_counts: FxHashMap<ElementId, usize>,
    /// By node: the last statement whose reads included it.
    visited: Vec<u32>,
    statement: u32,
    size_limit: SizeLimit,
}

impl<'f> Translator<'f> {
    pub fn new(flat: &'f Flat) -> Self {
        let variables = flat.names.iter().zip(&flat.origins.variables);
        let functions = flat.origins.functions.iter().map(|function| Function {
            name: function.name.clone(),
            inputs: function.inputs.iter().map(|(_, ty)| ty.sort()).collect(),
            output: function.output.1.sort(),
        });
        let property =
            |(&variable, origin): (&VarId, &PropertyOrigin)| Property { name: origin.name.clone(), variable };
        let builder = SystemBuilder {
            variables: variables.map(|(name, origin)| variable(name.clone(), &origin.ty)).collect(),
            functions: functions.collect(),
            elements: flat.elements.clone(),
            properties: flat.properties.iter().zip(&flat.origins.properties).map(property).collect(),
            ..SystemBuilder::default()
        };
        Self {
            flat,
            builder,
            origins: flat.origins.clone(),
            translated: vec![[None; 2]; flat.nodes.len()],
            part_variables: FxHashMap::default(),
            part_ranges: ranges::of_parts(flat),
            part_counts: FxHashMap::default(),
            visited: vec![0; flat.nodes.len()],
            statement: 0,
            size_limit: SizeLimit::new(),
        }
    }

    pub fn finish(self) -> (SystemBuilder, Origins) {
        (self.builder, self.origins)
    }

    pub fn part_variables(&self) -> &FxHashMap<NodeId, Vec<VarId>> {
        &self.part_variables
    }

    pub fn terms(&self) -> &Terms {
        &self.builder.terms
    }

    /// The node's value at the current step.
    pub fn current(&mut self, node: NodeId) -> TermId {
        self.term(node, Step::Current)
    }

    /// The node's value at the current step and at the one before, if something has asked for it.
    pub fn known(&self, node: NodeId) -> [Option<TermId>; 2] {
        self.translated[node.index()]
    }

    pub fn statements(&mut self) -> Result<(), Diagnostic> {
        let flat = self.flat;
        for variable in flat.variable_ids() {
            let Some(Conjunct { value: node, element }) = flat.equation(variable) else { continue };
            let value = self.term(node, Step::Current);
            let (mut reads, parts) = self.reads(node)?;
            reads.extend(parts);
            self.builder.equations.push(Equation {
                variable,
                value,
                element,
                alias: flat[node].kind.is_alias() && !flat.stored.contains(&variable),
                reads,
            });
        }
        for &Conjunct { value: node, element } in &flat.assertions {
            let condition = self.current(node);
            let (mut reads, parts) = self.reads(node)?;
            // Slicing keeps an assertion that reads only literals, and its parts must not change that.
            let is_literal = |read: &Read| matches!(*read, Read::Variable(variable) if flat.names_literal(variable));
            if !parts.is_empty() && !reads.iter().all(is_literal) {
                reads.extend(parts);
            }
            self.builder.assertions.push(Assertion { condition, element, reads });
        }
        Ok(())
    }

    /// What the text of a translated statement reads, and the variables that stand for its parts.
    fn reads(&mut self, root: NodeId) -> Result<(Vec<Read>, Vec<Read>), Diagnostic> {
        self.statement += 1;
        let (mut reads, mut parts) = (Vec::new(), Vec::new());
        let mut pending = vec![root];
        while let Some(node) = pending.pop() {
            self.size_limit.steps(1, self.flat[root].span)?;
            if std::mem::replace(&mut self.visited[node.index()], self.statement) == self.statement {
                continue;
            }
            match self.flat[node].kind {
                Scalar::Var(variable) => reads.push(Read::Variable(variable)),
                Scalar::Call(function, _) => reads.push(Read::Function(function)),
                Scalar::Part(..) => parts.extend(self.part_variables[&node].iter().copied().map(Read::Variable)),
                _ => {}
            }
            self.flat[node].kind.each_operand(|operand| pending.push(operand));
        }
        Ok((reads, parts))
    }

    fn term(&mut self, node: NodeId, step: Step) -> TermId {
        if let Some(term) = self.translated[node.index()][step as usize] {
            return term;
        }
        let term = deep(|| self.new_term(node, step));
        self.translated[node.index()][step as usize] = Some(term);
        term
    }

    fn new_term(&mut self, node: NodeId, step: Step) -> TermId {
        let sort = self.flat[node].sort;
        match self.flat[node].kind {
            Scalar::Literal(ref value) => self.terms().constant(value.clone(), sort),
            Scalar::EnumValue(position, _) => self.terms().int(Number::from(i64::from(position))),
            Scalar::Var(variable) if step == Step::Current => self.terms().var(variable, sort),
            Scalar::Var(variable) => self.terms().pre(variable, sort),
            Scalar::Unary(UnaryOp::Pre, operand) => self.term(operand, Step::Previous),
            Scalar::Unary(op, operand) => {
                let operand = self.term(operand, step);
                unary(self.terms(), op, operand)
            }
            Scalar::Binary(op @ (BinaryOp::And | BinaryOp::Or | BinaryOp::Add), ..) => self.chain(op, node, step),
            Scalar::Binary(op, left, right) => {
                let (left, right) = (self.term(left, step), self.term(right, step));
                binary(self.terms(), op, left, right)
            }
            Scalar::If(condition, then, otherwise) => {
                let condition = self.term(condition, step);
                let (then, otherwise) = (self.term(then, step), self.term(otherwise, step));
                self.terms().ite(condition, then, otherwise)
            }
            Scalar::Call(function, ref arguments) => {
                let arguments: Vec<_> = arguments.iter().map(|&argument| self.term(argument, step)).collect();
                self.terms().call(function, &arguments, sort)
            }
            Scalar::Word(word, operation, ref operands) => {
                let operands: Vec<_> = operands.iter().map(|&operand| self.term(operand, step)).collect();
                operation.term(self.terms(), word, &operands)
            }
            Scalar::Part(element, inner) => {
                let value = self.term(inner, step);
                self.part(node, element, value)
            }
        }
    }

    /// `a and b and c` as one application, which keeps long chains shallow.
    fn chain(&mut self, op: BinaryOp, mut node: NodeId, step: Step) -> TermId {
        let mut operands = Vec::new();
        while let Scalar::Binary(next, left, right) = self.flat[node].kind
            && next == op
            && self.translated[node.index()][step as usize].is_none()
        {
            operands.push(right);
            node = left;
        }
        operands.push(node);
        let operands: Vec<_> = operands.into_iter().rev().map(|operand| self.term(operand, step)).collect();
        match op {
            BinaryOp::And => self.terms().and(operands),
            BinaryOp::Or => self.terms().or(operands),
            _ => self.terms().add(operands),
        }
    }

    /// A variable for one leaf of a branch or conjunct. Freed, it still keeps to the range of its destination.
    fn part(&mut self, node: NodeId, element: ElementId, value: TermId) -> TermId {
        let (sort, span) = (self.flat[node].sort, self.flat.origins.element(element).span);
        let ty = self
            .part_ranges
            .get(&node)
            .filter(|_| self.flat[node].word.is_none())
            .map_or(self.flat.widest_type(node), |(low, high)| ScalarType::Subrange(low.clone(), high.clone()));
        let count = self.part_counts.entry(element).or_default();
        // A legal name, so that invariants over it can be printed and read back.
        let name = format!("{}~{count}", self.flat.elements[element.index()].name.replace(['@', ':'], "~"));
        *count += 1;
        let variable = self.builder.add_variable(variable(name, &ty));
        self.origins.variables.push(VariableOrigin {
            role: Role::Generated,
            ty,
            shown: false,
            span,
            definition: Some(span),
            is_parameter: false,
        });
        self.builder.equations.push(Equation {
            variable,
            value,
            element: Some(element),
            alias: false,
            reads: Vec::new(),
        });
        self.part_variables.entry(node).or_default().push(variable);
        self.terms().var(variable, sort)
    }
}

fn variable(name: String, ty: &ScalarType) -> Variable {
    Variable { name, sort: ty.sort(), range: ty.range() }
}

/// Any operator but `pre`, on an operand of the right sort.
pub(super) fn unary(terms: &Terms, op: UnaryOp, operand: TermId) -> TermId {
    match op {
        UnaryOp::Not => terms.not(operand),
        UnaryOp::Negate => terms.neg(operand),
        UnaryOp::ToReal => terms.to_real(operand),
        UnaryOp::Floor => terms.floor(operand),
        UnaryOp::Pre => unreachable!("`pre` is pushed down to the variables"),
    }
}

/// An operator on operands of the right sorts.
pub(super) fn binary(terms: &Terms, op: BinaryOp, left: TermId, right: TermId) -> TermId {
    match op {
        BinaryOp::Multiply => terms.mul(left, right),
        BinaryOp::Divide => terms.div(left, right),
        BinaryOp::IntDivide => terms.int_div(left, right),
        BinaryOp::Modulo => terms.modulo(left, right),
        BinaryOp::Add => terms.add([left, right]),
        BinaryOp::Subtract => terms.sub(left, right),
        BinaryOp::Less => terms.lt(left, right),
        BinaryOp::LessEqual => terms.le(left, right),
        BinaryOp::Greater => terms.lt(right, left),
        BinaryOp::GreaterEqual => terms.le(right, left),
        BinaryOp::Equal => terms.eq(left, right),
        BinaryOp::NotEqual | BinaryOp::Xor => terms.not(terms.eq(left, right)),
        BinaryOp::And => terms.and([left, right]),
        BinaryOp::Or => terms.or([left, right]),
        BinaryOp::Implies => terms.implies(left, right),
        BinaryOp::Arrow => terms.ite(TermId::INIT, left, right),
    }
}
