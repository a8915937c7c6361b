//! Operations on machine integers as text. Few readers know how bit operators group, so they get parentheses.

use super::Writer;
use crate::lower::flat::NodeId;
use crate::lower::print::{ATOM, PREFIX, operand_precedences};
use crate::lower::words::WordOperation;
use crate::lustre::Word;
use crate::lustre::ast::{BinaryOp, BitOp};
use crate::system::word::WordOp;

/// How an operation with two operands is written.
enum Infix {
    Arithmetic(BinaryOp),
    Bits(BitOp),
}

fn infix(operation: WordOperation) -> Option<Infix> {
    Some(match operation {
        WordOperation::Binary(WordOp::Add) => Infix::Arithmetic(BinaryOp::Add),
        WordOperation::Binary(WordOp::Subtract) => Infix::Arithmetic(BinaryOp::Subtract),
        WordOperation::Binary(WordOp::Multiply) => Infix::Arithmetic(BinaryOp::Multiply),
        WordOperation::Binary(WordOp::Divide) => Infix::Arithmetic(BinaryOp::IntDivide),
        WordOperation::Binary(WordOp::Remainder) => Infix::Arithmetic(BinaryOp::Modulo),
        WordOperation::Binary(WordOp::And) => Infix::Bits(BitOp::And),
        WordOperation::Binary(WordOp::Or) => Infix::Bits(BitOp::Or),
        WordOperation::Binary(WordOp::ShiftLeft) => Infix::Bits(BitOp::ShiftLeft),
        WordOperation::Binary(WordOp::ShiftRight) => Infix::Bits(BitOp::ShiftRight),
        WordOperation::Concatenate(_) => Infix::Bits(BitOp::Concatenate),
        _ => return None,
    })
}

pub(super) fn precedence(operation: WordOperation) -> u8 {
    match (infix(operation), operation) {
        (Some(Infix::Arithmetic(op)), _) => op.precedence(),
        (Some(Infix::Bits(_)), _) => BinaryOp::Equal.precedence(),
        (_, WordOperation::Negate) => BinaryOp::Subtract.precedence(),
        (_, WordOperation::Complement | WordOperation::ToInt) => PREFIX,
        _ => ATOM,
    }
}

impl Writer<'_> {
    pub(super) fn word_operation(&self, word: Word, operation: WordOperation, operands: &[NodeId], out: &mut String) {
        if let Some(infix) = infix(operation) {
            let (text, (for_left, for_right)) = match infix {
                Infix::Arithmetic(op) => (op.text(), operand_precedences(op)),
                Infix::Bits(op) => (op.text(), (PREFIX, PREFIX)),
            };
            self.operand(operands[0], for_left, out);
            out.extend([" ", text, " "]);
            return self.operand(operands[1], for_right, out);
        }
        let (before, after) = match operation {
            WordOperation::Negate => ("-".to_owned(), String::new()),
            WordOperation::Complement => ("!".to_owned(), String::new()),
            WordOperation::ToInt => ("int ".to_owned(), String::new()),
            WordOperation::Extract { low, .. } => (String::new(), format!("[{}:{low}]", low + word.bits - 1)),
            _ => (format!("({} ", word.cast()), ")".to_owned()),
        };
        *out += &before;
        self.operand(operands[0], ATOM, out);
        *out += &after;
    }
}
