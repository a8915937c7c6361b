//! A reduced model as a flat program: one node, with the names of instances and leaves as its variables.

use std::collections::BTreeSet;

use super::Remainder;
use super::draft::{AssertionDraft, Draft, NodeDraft, wrap};
use crate::lower::flat::{NodeId, Scalar};
use crate::lower::print::{ATOM, LOOSEST, PREFIX, literal, operand_precedences};
use crate::lower::translate::{binary, unary};
use crate::lower::{Role, ScalarType};
use crate::lustre::ast::{BinaryOp, UnaryOp};
use crate::lustre::limits::{FILE_BYTES, deep};
use crate::system::{FunctionId, Number, TermId, VarId};

pub(super) fn draft(remainder: &Remainder) -> Draft {
    let mut printer = Printer {
        remainder,
        text: String::new(),
        written: 0,
        functions: BTreeSet::new(),
        constants: constants(remainder),
        zeros: BTreeSet::new(),
    };
    let mut draft = Draft::default();
    let property = Some(remainder.name(remainder.property).to_owned());
    let mut main = NodeDraft { name: remainder.program.main_name().to_owned(), property, ..NodeDraft::default() };
    for variable in remainder.needed_variables().filter(|&variable| passed_on(remainder, variable).is_none()) {
        let (name, declared) = (remainder.name(variable), remainder.system.variable(variable));
        let ty = declared
            .range
            .clone()
            .map_or(ScalarType::unbounded(declared.sort), |(low, high)| ScalarType::Subrange(low, high));
        let role = remainder.flat.origins.variables.get(variable.index()).map(|origin| origin.role);
        let section = match (remainder.equation(variable), role) {
            (None, Some(Role::Input)) => &mut main.inputs,
            (None, _) => &mut main.freed,
            (Some(_), Some(Role::Output)) => &mut main.outputs,
            (Some(_), _) => &mut main.locals,
        };
        section.push(format!("{name} : {ty}"));
        let Some(equation) = remainder.equation(variable) else { continue };
        let value = printer.whole(equation.value);
        if variable == remainder.property && remainder.flat.names_literal(variable) {
            draft.anchor = Some((main.equations.len(), format!("{name} = {value} or false;")));
        }
        main.equations.push(wrap(&format!("{name} = {value};")));
        match equation.element {
            Some(_) => main.listed.push(name.to_owned()),
            None => draft.needs_list = true,
        }
    }
    for &position in &remainder.assertions {
        let assertion = remainder.flat.assertions[position];
        draft.needs_list |= assertion.element.is_none();
        draft.assertions.push(AssertionDraft::new(remainder, position, wrap(&printer.whole(assertion.value))));
    }
    for (name, ty, value) in printer.zeros {
        main.locals.push(format!("{name} : {ty}"));
        main.equations.push(format!("{name} = {value};"));
        draft.needs_list = true;
    }
    draft.declarations = printer.functions.iter().map(|&function| declaration(remainder, function)).collect();
    draft.nodes.push(main);
    draft
}

/// The variable that is passed for this one, if it is a parameter or other wiring that only renames.
fn passed_on(remainder: &Remainder, variable: VarId) -> Option<VarId> {
    let equation = remainder.equation(variable).filter(|equation| equation.element.is_none())?;
    let Scalar::Var(source) = remainder.flat[equation.value].kind else { return None };
    let is_wiring = match remainder.flat.origins.variable(variable).role {
        Role::Generated => true,
        Role::Inlined => remainder.is_parameter(variable),
        _ => false,
    };
    (is_wiring && variable != remainder.property && !remainder.system.is_in_loop(variable)).then_some(source)
}

fn declaration(remainder: &Remainder, function: FunctionId) -> String {
    let function = remainder.flat.origins.function(function);
    let parameter = |(name, ty): &(String, ScalarType)| format!("{name} : {}", ScalarType::unbounded(ty.sort()));
    let inputs: Vec<_> = function.inputs.iter().map(parameter).collect();
    wrap(&format!("function {}({}) returns ({});", function.name, inputs.join("; "), parameter(&function.output)))
}

/// By node: its value, if its text will be made of literals alone.
pub(super) fn constants(remainder: &Remainder) -> Vec<Option<TermId>> {
    let terms = &remainder.system.terms;
    let mut constants: Vec<Option<TermId>> = Vec::with_capacity(remainder.flat.nodes.len());
    for node in &remainder.flat.nodes {
        let of = |operand: NodeId| constants[operand.index()];
        let value = || match node.kind {
            Scalar::Literal(ref value) => Some(terms.constant(value.clone(), node.sort)),
            Scalar::EnumValue(position, _) => Some(terms.int(i64::from(position).into())),
            Scalar::Var(_) | Scalar::Call(..) | Scalar::Binary(BinaryOp::Arrow, ..) => None,
            Scalar::Part(element, inner) => of(inner).filter(|_| remainder.core.contains(&element)),
            Scalar::Unary(UnaryOp::Pre, operand) => of(operand),
            Scalar::Unary(op, operand) => Some(unary(terms, op, of(operand)?)),
            Scalar::Binary(op, left, right) => Some(binary(terms, op, of(left)?, of(right)?)),
            Scalar::If(condition, then, otherwise) => Some(terms.ite(of(condition)?, of(then)?, of(otherwise)?)),
            Scalar::Word(word, operation, ref operands) => {
                Some(operation.term(terms, word, &operands.iter().map(|&it| of(it)).collect::<Option<Vec<_>>>()?))
            }
        };
        constants.push(value().filter(|&term| terms.as_constant(term).is_some()));
    }
    constants
}

struct Printer<'a> {
    remainder: &'a Remainder<'a>,
    text: String,
    /// The length of the expressions before this one.
    written: usize,
    functions: BTreeSet<FunctionId>,
    constants: Vec<Option<TermId>>,
    /// The name, type and value of each variable that stands for a divisor of zero.
    zeros: BTreeSet<(String, &'static str, &'static str)>,
}

impl Printer<'_> {
    fn whole(&mut self, node: NodeId) -> String {
        self.node(node, LOOSEST);
        self.written += self.text.len();
        std::mem::take(&mut self.text)
    }

    /// Writes the node, in parentheses if it binds less tightly than `needed`.
    fn node(&mut self, node: NodeId, needed: u8) {
        // Shared operands can make the text exponentially long. Reading it back then names the limit.
        if self.written + self.text.len() > FILE_BYTES {
            return;
        }
        let flat = self.remainder.flat;
        let own = match flat[node].kind {
            Scalar::Part(element, inner) if self.remainder.core.contains(&element) => {
                return deep(|| self.node(inner, needed));
            }
            Scalar::Literal(ref value) => literal(value, flat[node].sort).1,
            Scalar::Unary(UnaryOp::Pre | UnaryOp::Not | UnaryOp::Negate, _) => PREFIX,
            Scalar::Binary(op, ..) => op.precedence(),
            Scalar::If(..) => LOOSEST,
            _ => ATOM,
        };
        self.text += if own < needed { "(" } else { "" };
        deep(|| self.bare(node));
        self.text += if own < needed { ")" } else { "" };
    }

    fn bare(&mut self, node: NodeId) {
        let (remainder, flat) = (self.remainder, self.remainder.flat);
        match flat[node].kind {
            Scalar::Literal(ref value) => self.text += &literal(value, flat[node].sort).0,
            Scalar::EnumValue(position, _) => self.text += &position.to_string(),
            Scalar::Part(..) => self.text += remainder.name(remainder.stand_in(node)),
            Scalar::Var(mut variable) => {
                while let Some(source) = passed_on(remainder, variable) {
                    variable = source;
                }
                self.text += remainder.name(variable);
            }
            Scalar::Unary(op @ (UnaryOp::ToReal | UnaryOp::Floor), operand) => self.call(op.text(), &[operand]),
            Scalar::Unary(UnaryOp::Negate, operand) => {
                // Two minus signs in a row would start a comment.
                self.text += "-";
                self.node(operand, ATOM);
            }
            Scalar::Unary(op, operand) => {
                self.text.extend([op.text(), " "]);
                self.node(operand, PREFIX);
            }
            Scalar::Binary(op, left, right) if self.is_refused_divisor(op, right) => self.division(op, left, right),
            Scalar::Binary(op, left, right) => {
                let (for_left, for_right) = operand_precedences(op);
                self.node(left, for_left);
                self.text.extend([" ", op.text(), " "]);
                self.node(right, for_right);
            }
            Scalar::If(condition, then, otherwise) => {
                for (word, operand, needed) in
                    [("if ", condition, 1), (" then ", then, 1), (" else ", otherwise, LOOSEST)]
                {
                    self.text += word;
                    self.node(operand, needed);
                }
            }
            Scalar::Word(..) => unreachable!("JKind's dialect has no machine integers"),
            Scalar::Call(function, ref arguments) => {
                self.functions.insert(function);
                self.call(&flat.origins.function(function).name, arguments);
            }
        }
    }

    fn constant(&self, node: NodeId) -> Option<&Number> {
        self.remainder.system.terms.as_number(self.constants[node.index()]?)
    }

    /// A divisor that is part of a record or array in the source can be constant here, and then must be positive.
    fn is_refused_divisor(&self, op: BinaryOp, divisor: NodeId) -> bool {
        let is_refused = |value: &Number| value.is_zero() || (value.is_negative() && op != BinaryOp::Divide);
        op.is_division() && self.constant(divisor).is_some_and(is_refused)
    }

    /// Writes `x mod 2` for `x mod -2`, `-(x div 2)` for `x div -2`, and a variable for zero.
    fn division(&mut self, op: BinaryOp, dividend: NodeId, divisor: NodeId) {
        let value = self.constant(divisor).expect("a constant divisor").abs();
        let is_negated = op == BinaryOp::IntDivide && !value.is_zero();
        let divisor = if value.is_zero() { self.zero(op) } else { value.to_string() };
        self.text += if is_negated { "-(" } else { "" };
        self.node(dividend, operand_precedences(op).0);
        self.text.extend([" ", op.text(), " ", &divisor, if is_negated { ")" } else { "" }]);
    }

    fn zero(&mut self, op: BinaryOp) -> String {
        let (ty, value) = if op == BinaryOp::Divide { ("real", "0.0") } else { ("int", "0") };
        let mut name = format!("{ty}_zero");
        while self.remainder.program.ast.symbols.find(&name).is_some() {
            name.push('_');
        }
        self.zeros.insert((name.clone(), ty, value));
        name
    }

    fn call(&mut self, name: &str, arguments: &[NodeId]) {
        self.text.extend([name, "("]);
        for (position, &argument) in arguments.iter().enumerate() {
            self.text += if position > 0 { ", " } else { "" };
            self.node(argument, LOOSEST);
        }
        self.text += ")";
    }
}
