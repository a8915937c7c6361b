//! Expressions as Kind 2 groups them. Constants are written as their values, which Kind 2 would compute differently.

use super::{Writer, words};
use crate::lower::ScalarType;
use crate::lower::flat::{NodeId, Scalar};
use crate::lower::print::{ATOM, LOOSEST, PREFIX, literal, operand_precedences};
use crate::lustre::ast::{BinaryOp, UnaryOp};
use crate::lustre::limits::deep;
use crate::system::TermId;

impl Writer<'_> {
    pub(super) fn expression(&self, node: NodeId) -> String {
        let mut text = String::new();
        self.operand(node, LOOSEST, &mut text);
        text
    }

    /// What a shared node stands for.
    pub(super) fn definition(&self, node: NodeId) -> String {
        let mut text = String::new();
        self.operation(node, &mut text);
        text
    }

    /// Writes the node, in parentheses if it binds less tightly than `needed`.
    pub(super) fn operand(&self, node: NodeId, needed: u8, out: &mut String) {
        // A minus sign takes a whole product to its right.
        let negative = BinaryOp::Subtract.precedence();
        let node = self.resolve(node);
        let named = |name: &String| (Some(name.clone()), ATOM);
        let (text, own) = match (self.constant(node), self.shared.get(&node.index()), &self.remainder.flat[node].kind) {
            (Some(value), ..) => {
                let (text, own) = self.literal(node, value);
                let own = if text.starts_with('-') { negative } else { own };
                (Some(text), own)
            }
            (_, Some(name), _) => named(name),
            (.., Scalar::Var(variable)) => named(&self.variables[variable]),
            (.., Scalar::Part(..)) => named(&self.variables[&self.remainder.stand_in(node)]),
            (.., Scalar::Unary(UnaryOp::Negate, _)) => (None, negative),
            (.., Scalar::Unary(..)) => (None, PREFIX),
            (.., Scalar::Binary(op, ..)) => (None, op.precedence()),
            (.., &Scalar::Word(_, operation, _)) => (None, words::precedence(operation)),
            (.., Scalar::If(..)) => (None, LOOSEST),
            _ => (None, ATOM),
        };
        *out += if own < needed { "(" } else { "" };
        match text {
            Some(text) => *out += &text,
            None => deep(|| self.operation(node, out)),
        }
        *out += if own < needed { ")" } else { "" };
    }

    fn literal(&self, node: NodeId, term: TermId) -> (String, u8) {
        let value = self.remainder.system.terms.as_constant(term).expect("a constant");
        match self.type_of(node) {
            ScalarType::Enum(ty) => {
                let position = value.number().to_i64().expect("a value of an enum");
                (self.types[&ty.name].1[position as usize].clone(), ATOM)
            }
            ScalarType::Word(word) => (format!("({} {})", word.cast(), value.number()), ATOM),
            ty => literal(value, ty.sort()),
        }
    }

    fn operation(&self, node: NodeId, out: &mut String) {
        let mut write = |before: &str, operand: NodeId, needed: u8| {
            *out += before;
            self.operand(operand, needed, out);
        };
        match self.remainder.flat[node].kind {
            Scalar::Unary(UnaryOp::Negate, operand) => write("-", operand, ATOM),
            Scalar::Unary(UnaryOp::Floor, operand) => write("int ", operand, ATOM),
            Scalar::Unary(UnaryOp::ToReal, operand) => write("real ", operand, ATOM),
            Scalar::Unary(op, operand) => write(&format!("{} ", op.text()), operand, PREFIX),
            Scalar::Binary(op, left, right) => {
                let (for_left, for_right) = operand_precedences(op);
                write("", left, for_left);
                write(&format!(" {} ", op.text()), right, for_right);
            }
            Scalar::If(condition, then, otherwise) => {
                write("if ", condition, 1);
                write(" then ", then, 1);
                write(" else ", otherwise, LOOSEST);
            }
            Scalar::Call(function, ref arguments) => {
                let arguments: Vec<_> = arguments.iter().map(|&argument| self.expression(argument)).collect();
                *out += &format!("{}({})", self.functions[&function], arguments.join(", "));
            }
            Scalar::Word(word, operation, ref operands) => self.word_operation(word, operation, operands, out),
            _ => unreachable!("the rest is written as a name or a literal"),
        }
    }
}
