//! Operations on machine integers. Comparisons need nothing of their own, since a word is the number it stands for.

use crate::lower::flat::{NodeId, Scalar};
use crate::lower::flatten::{Flattener, Leaves, Limited};
use crate::lower::words::WordOperation;
use crate::lustre::ast::{BinaryOp, BitOp, ExprId, ExprKind, UnaryOp};
use crate::lustre::{Binding, Span, Word};
use crate::system::Sort;
use crate::system::word::WordOp;

impl Flattener<'_> {
    fn word_of(&self, id: ExprId) -> Option<Word> {
        self.program.types.word(self.facts(id).ty)
    }

    /// `None` if the expression is no such operation.
    pub(super) fn word_operation(&self, id: ExprId) -> Option<(Word, WordOperation)> {
        use WordOperation::*;
        let operation = match (&self.program.ast[id].kind, self.facts(id).binding) {
            (&ExprKind::Unary(UnaryOp::Floor, operand), _) => return Some((self.word_of(operand)?, ToInt)),
            (ExprKind::Call(_, operands), Binding::Floor) => return Some((self.word_of(operands[0])?, ToInt)),
            (ExprKind::Unary(UnaryOp::Negate, _), _) => Negate,
            (ExprKind::Complement(_), _) => Complement,
            (&ExprKind::Cast(_, operand), _) => Cast(self.word_of(operand)),
            (&ExprKind::Extract { value, low, .. }, _) => Extract { source: self.word_of(value)?, low },
            (&ExprKind::Bits(op, _, right), _) => match op {
                BitOp::And => Binary(WordOp::And),
                BitOp::Or => Binary(WordOp::Or),
                BitOp::ShiftLeft => Binary(WordOp::ShiftLeft),
                BitOp::ShiftRight => Binary(WordOp::ShiftRight),
                BitOp::Concatenate => Concatenate(self.word_of(right)?.bits),
            },
            (ExprKind::Binary(op, ..), _) => Binary(match op {
                BinaryOp::Add => WordOp::Add,
                BinaryOp::Subtract => WordOp::Subtract,
                BinaryOp::Multiply => WordOp::Multiply,
                BinaryOp::Divide | BinaryOp::IntDivide => WordOp::Divide,
                BinaryOp::Modulo => WordOp::Remainder,
                _ => return None,
            }),
            _ => return None,
        };
        Some((self.word_of(id)?, operation))
    }

    pub(super) fn word_expr(&mut self, id: ExprId, (word, operation): (Word, WordOperation)) -> Limited<Leaves> {
        let (expr, mut operands) = (&self.program.ast[id], Vec::new());
        expr.kind.each_operand(|operand| operands.push(operand));
        let operands = operands.into_iter().map(|operand| self.scalar(operand)).collect::<Limited<_>>()?;
        // The term of a bit operator has a part for each bit.
        if let ExprKind::Bits(..) = expr.kind {
            self.size_limit.items(word.bits as usize, expr.span)?;
        }
        let result = self.single(Scalar::Word(word, operation, operands), Sort::Int, expr.span)?;
        self.note_word_operation(id, &result);
        Ok(result)
    }

    pub(super) fn word_literal(&mut self, word: Word, integer: NodeId, span: Span) -> Limited<NodeId> {
        self.node(Scalar::Word(word, WordOperation::Cast(None), [integer].into()), Sort::Int, span)
    }
}
