//! Expressions, by precedence climbing.

use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

use super::{Parsed, Parser, Token};
use crate::lustre::ast::{BinaryOp, Expr, ExprId, ExprKind, Tree, UnaryOp};
use crate::lustre::{Code, Diagnostic, Span, limits};

/// Above the precedence of every binary operator.
const PREFIX: u8 = u8::MAX;

impl Parser<'_> {
    pub(super) fn tree(&mut self) -> Parsed<Tree> {
        let first = ExprId(self.ast.exprs.len() as u32);
        Ok(Tree { first, root: self.expr()? })
    }

    fn expr(&mut self) -> Parsed<ExprId> {
        self.expr_from(0)
    }

    /// An expression whose binary operators have at least this precedence.
    fn expr_from(&mut self, precedence: u8) -> Parsed<ExprId> {
        if self.depth > limits::NESTING {
            return Err(limits::nested_too_deeply(self.here()));
        }
        self.depth += 1;
        let expr = limits::deep(|| self.chain(precedence));
        self.depth -= 1;
        expr
    }

    fn chain(&mut self, precedence: u8) -> Parsed<ExprId> {
        let start = self.here();
        let mut left = self.operand()?;
        while let Some(op) = binary_op(self.peek()).filter(|op| op.precedence() >= precedence) {
            self.advance();
            let right = self.expr_from(op.precedence() + u8::from(!op.groups_right()))?;
            left = self.add(ExprKind::Binary(op, left, right), start)?;
        }
        Ok(left)
    }

    fn operand(&mut self) -> Parsed<ExprId> {
        let start = self.here();
        let op = match self.peek() {
            Token::Pre => UnaryOp::Pre,
            Token::Not => UnaryOp::Not,
            Token::Minus => UnaryOp::Negate,
            Token::If => return self.conditional(),
            Token::OpenParen => {
                let inner = self.parenthesised()?;
                return self.accesses(inner, start);
            }
            _ => {
                let atom = self.atom()?;
                return self.accesses(atom, start);
            }
        };
        self.advance();
        let operand = self.expr_from(PREFIX)?;
        self.add(ExprKind::Unary(op, operand), start)
    }

    fn conditional(&mut self) -> Parsed<ExprId> {
        let start = self.advance();
        let condition = self.expr()?;
        self.expect(Token::Then, "`then`")?;
        let then = self.expr()?;
        self.expect(Token::Else, "`else`")?;
        let otherwise = self.expr()?;
        self.add(ExprKind::If(condition, then, otherwise), start)
    }

    fn parenthesised(&mut self) -> Parsed<ExprId> {
        let start = self.advance();
        let first = self.expr()?;
        if self.eat(Token::CloseParen) {
            return Ok(first);
        }
        self.expect(Token::Comma, "`)`")?;
        let rest = self.list(Token::CloseParen, "`,` or `)`")?;
        self.add(ExprKind::Tuple([first].into_iter().chain(rest).collect()), start)
    }

    fn list(&mut self, close: Token, what: &str) -> Parsed<Box<[ExprId]>> {
        let items = self.separated(Token::Comma, Self::expr)?;
        self.expect(close, what)?;
        Ok(items.into())
    }

    fn atom(&mut self) -> Parsed<ExprId> {
        let start = self.here();
        let text = self.token_text(self.next);
        let kind = match self.peek() {
            Token::Name => self.named()?,
            Token::Condact => self.condact()?,
            Token::Integer => ExprKind::Int(digits(text, self.advance())?),
            Token::Decimal => ExprKind::Real(Box::new(decimal(text, self.advance())?)),
            token @ (Token::Real | Token::Floor) => {
                self.advance();
                self.expect(Token::OpenParen, "`(`")?;
                let operand = self.expr()?;
                self.expect(Token::CloseParen, "`)`")?;
                let op = if token == Token::Real { UnaryOp::ToReal } else { UnaryOp::Floor };
                ExprKind::Unary(op, operand)
            }
            _ if self.eat(Token::True) => ExprKind::Bool(true),
            _ if self.eat(Token::False) => ExprKind::Bool(false),
            _ if self.eat(Token::OpenBracket) => ExprKind::Array(self.list(Token::CloseBracket, "`,` or `]`")?),
            _ => return Err(self.unexpected("an expression")),
        };
        self.add(kind, start)
    }

    /// A variable, a call or a record literal.
    fn named(&mut self) -> Parsed<ExprKind> {
        if self.token(self.path_end()) == Token::OpenParen {
            let callee = self.path()?;
            self.advance();
            if self.eat(Token::CloseParen) {
                return Ok(ExprKind::Call(callee, Box::default()));
            }
            return Ok(ExprKind::Call(callee, self.list(Token::CloseParen, "`,` or `)`")?));
        }
        let name = if self.paths_are_names { self.path()? } else { self.name()? };
        if !self.at(Token::OpenBrace) || self.token(self.next + 2) == Token::Becomes {
            return Ok(ExprKind::Name(name.symbol));
        }
        self.advance();
        let mut fields = self.separated(Token::Semicolon, |parser| {
            let field = parser.name()?;
            parser.expect(Token::Equal, "`=`")?;
            Ok((field, parser.expr()?))
        })?;
        self.expect(Token::CloseBrace, "`;` or `}`")?;
        self.reject_repeated_fields(fields.iter().map(|&(field, _)| field));
        fields.sort_by(|a, b| self.ast[a.0].cmp(&self.ast[b.0]));
        Ok(ExprKind::Record(name, fields.into()))
    }

    fn condact(&mut self) -> Parsed<ExprKind> {
        self.advance();
        self.expect(Token::OpenParen, "`(`")?;
        let clock = self.expr()?;
        self.expect(Token::Comma, "`,` and a node call")?;
        let rest = self.list(Token::CloseParen, "`,` or `)`")?;
        let call = rest[0];
        if !matches!(self.ast[call].kind, ExprKind::Call(..)) {
            let message = "the second argument of `condact` must be a node call";
            return Err(Diagnostic::error(Code::CondactWithoutNode, message).at(self.ast[call].span));
        }
        Ok(ExprKind::Condact { clock, call, defaults: rest[1..].into() })
    }

    /// Any number of `.f`, `{f := e}`, `[i]` and `[i := e]` after `base`.
    fn accesses(&mut self, mut base: ExprId, start: Span) -> Parsed<ExprId> {
        loop {
            let kind = if self.eat(Token::Dot) {
                ExprKind::Field(base, self.name()?)
            } else if self.eat(Token::OpenBrace) {
                let field = self.name()?;
                self.expect(Token::Becomes, "`:=`")?;
                let value = self.expr()?;
                self.expect(Token::CloseBrace, "`}`")?;
                ExprKind::FieldUpdate(base, field, value)
            } else if self.eat(Token::OpenBracket) {
                let index = self.expr()?;
                let kind = if self.eat(Token::Becomes) {
                    ExprKind::IndexUpdate(base, index, self.expr()?)
                } else {
                    ExprKind::Index(base, index)
                };
                self.expect(Token::CloseBracket, "`]`")?;
                kind
            } else {
                return Ok(base);
            };
            base = self.add(kind, start)?;
        }
    }

    /// Stores an expression that runs from `start` to the last token taken.
    fn add(&mut self, kind: ExprKind, start: Span) -> Parsed<ExprId> {
        let mut height = 0;
        kind.each_operand(|operand| height = height.max(self.heights[operand.index()] + 1));
        let last = self.tokens[self.next - 1].1;
        if height as usize > limits::NESTING {
            return Err(limits::nested_too_deeply(last));
        }
        if self.heights.len() == limits::MODEL_SIZE {
            return Err(limits::model_too_large(last));
        }
        self.heights.push(height);
        self.ast.exprs.push(Expr { kind, span: start.to(last) });
        Ok(ExprId(self.ast.exprs.len() as u32 - 1))
    }
}

pub(super) fn digits(text: &str, span: Span) -> Parsed<IBig> {
    if text.len() > limits::DIGITS {
        return Err(limits::numeral_too_long(span));
    }
    Ok(text.parse().expect("the lexer passes only digits"))
}

fn decimal(text: &str, span: Span) -> Parsed<RBig> {
    let (whole, fraction) = text.split_once('.').expect("the lexer found a point");
    let numerator = digits(&[whole, fraction].concat(), span)?;
    Ok(RBig::from_parts(numerator, UBig::from(10u8).pow(fraction.len())))
}

fn binary_op(token: Token) -> Option<BinaryOp> {
    Some(match token {
        Token::Star => BinaryOp::Multiply,
        Token::Slash => BinaryOp::Divide,
        Token::Div => BinaryOp::IntDivide,
        Token::Mod => BinaryOp::Modulo,
        Token::Plus => BinaryOp::Add,
        Token::Minus => BinaryOp::Subtract,
        Token::Less => BinaryOp::Less,
        Token::LessEqual => BinaryOp::LessEqual,
        Token::Greater => BinaryOp::Greater,
        Token::GreaterEqual => BinaryOp::GreaterEqual,
        Token::Equal => BinaryOp::Equal,
        Token::NotEqual => BinaryOp::NotEqual,
        Token::And => BinaryOp::And,
        Token::Or => BinaryOp::Or,
        Token::Xor => BinaryOp::Xor,
        Token::Implies => BinaryOp::Implies,
        Token::Arrow => BinaryOp::Arrow,
        _ => return None,
    })
}
