//! The syntax of machine integers: their types, casts and bit operators.

use super::forms::starts_operand;
use super::{Parsed, Parser, Token};
use crate::lustre::ast::{BitOp, ExprId, ExprKind};
use crate::lustre::{Code, Diagnostic, Span, Word, limits};

const CONSTRUCT: &str = "a machine integer";

impl<'a> Parser<'a> {
    /// The names such as `uint8` and `lsh` that the file declares for itself. JKind reserves none of them.
    pub(super) fn redeclared_words(&self) -> Vec<&'a str> {
        let (mut words, mut is_before_colon) = (Vec::new(), false);
        for index in (1..self.tokens.len()).rev() {
            let token = self.token(index);
            if token == Token::Name {
                let text = self.token_text(index);
                let has_keyword =
                    matches!(self.token(index - 1), Token::Type | Token::Const | Token::Node | Token::Function);
                if (is_before_colon || has_keyword) && is_reserved(text) && !words.contains(&text) {
                    words.push(text);
                }
            }
            is_before_colon = token == Token::Colon || (is_before_colon && matches!(token, Token::Name | Token::Comma));
        }
        words
    }

    fn at_reserved(&self) -> Option<&'a str> {
        let text = (self.is_union() && self.at(Token::Name)).then(|| self.token_text(self.next))?;
        (is_reserved(text) && !self.redeclared.contains(&text)).then_some(text)
    }

    /// Takes `sint<N>` or `uint<N>`. A name such as `uint8` is left to the checks, which know the included types too.
    pub(super) fn word_type(&mut self) -> Parsed<Option<Word>> {
        match self.at_reserved() {
            Some("sint" | "uint") if self.token(self.next + 1) == Token::Less => return self.sized(1).map(Some),
            Some(name) if Word::named(name).is_some() => self.construct(CONSTRUCT),
            _ => {}
        }
        Ok(None)
    }

    /// From `sint` or `uint`, which is `distance` tokens before the `<`.
    fn sized(&mut self, distance: usize) -> Parsed<Word> {
        self.construct(CONSTRUCT);
        let (start, is_signed) = (self.here(), self.at_word("sint"));
        self.next += distance;
        let [(bits, span)] = self.angled(|parser| parser.digits("a width, in digits"))?[..] else {
            return Err(Diagnostic::error(Code::Syntax, "a machine integer has one width").at(self.since(start)));
        };
        match bits {
            0 => Err(Diagnostic::error(Code::EmptyWord, "a machine integer needs at least one bit").at(span)),
            1..=limits::WORD_BITS => Ok(Word { bits, is_signed }),
            _ => Err(limits::word_too_wide(span)),
        }
    }

    /// A number that saturates.
    fn digits(&mut self, what: &str) -> Parsed<(u32, Span)> {
        let span = self.expect(Token::Integer, what)?;
        let number = super::literal::integer(&self.text[span.range()], span)?;
        Ok((u32::try_from(number).unwrap_or(u32::MAX), span))
    }

    pub(super) fn at_word_prefix(&self) -> bool {
        let token = |offset: usize| self.token(self.next + offset);
        match self.at_reserved() {
            Some("sint" | "uint") => [token(1), token(2)] == [Token::At, Token::Less],
            Some(name) => Word::named(name).is_some() && starts_operand(token(1)),
            None => self.at(Token::Bang),
        }
    }

    /// `!e`, or a cast, which takes all that follows.
    pub(super) fn word_prefix(&mut self) -> Parsed<ExprId> {
        let start = self.here();
        if self.at(Token::Bang) {
            self.construct("a bit operator");
            self.advance();
            let operand = self.expr_from(super::expression::PREFIX)?;
            return self.add(ExprKind::Complement(operand), start);
        }
        self.construct(CONSTRUCT);
        let word = match Word::named(self.token_text(self.next)) {
            Some(word) => {
                self.advance();
                word
            }
            None => self.sized(2)?,
        };
        let operand = self.expr_from(0)?;
        self.add(ExprKind::Cast(word, operand), start)
    }

    fn bit_op(&self) -> Option<BitOp> {
        Some(match (self.peek(), self.at_reserved()) {
            (Token::DoubleAmpersand, _) => BitOp::And,
            (Token::DoubleBar, _) => BitOp::Or,
            (Token::DoublePlus, _) => BitOp::Concatenate,
            (_, Some("lsh")) => BitOp::ShiftLeft,
            (_, Some("rsh")) => BitOp::ShiftRight,
            _ => return None,
        })
    }

    /// The bit operators after `left` that have at least this precedence. They bind tighter than all others.
    pub(super) fn bit_chain(&mut self, mut left: ExprId, precedence: u8, start: Span) -> Parsed<ExprId> {
        while let Some(op) = self.bit_op().filter(|op| op.precedence() >= precedence) {
            self.construct("a bit operator");
            self.advance();
            let right = self.expr_from(op.precedence() + 1)?;
            left = self.add(ExprKind::Bits(op, left, right), start)?;
            if op.is_shift() && self.bit_op().is_some_and(BitOp::is_shift) {
                let error = Diagnostic::error(Code::Syntax, "shifts do not chain").at(self.here());
                return Err(error.help("put the first in parentheses"));
            }
        }
        Ok(left)
    }

    /// Takes the `high:low]` of an extraction from `value`, if that comes next.
    pub(super) fn extraction(&mut self, value: ExprId) -> Parsed<Option<ExprKind>> {
        if !(self.is_union() && self.token(self.next + 1) == Token::Colon) {
            return Ok(None);
        }
        self.construct("an extraction of bits");
        let (high, start) = self.digits("the highest bit, in digits")?;
        self.advance();
        let (low, end) = self.digits("the lowest bit, in digits")?;
        self.expect(Token::CloseBracket, "`]`")?;
        if low > high {
            let error = Diagnostic::error(Code::EmptyWord, "this range of bits is empty").at(start.to(end));
            return Err(error.help("write the highest bit first, as in `x[7:4]`"));
        }
        Ok(Some(ExprKind::Extract { value, high, low }))
    }
}

fn is_reserved(name: &str) -> bool {
    matches!(name, "sint" | "uint" | "lsh" | "rsh") || Word::named(name).is_some()
}
