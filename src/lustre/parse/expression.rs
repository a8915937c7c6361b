//! Expressions, by precedence climbing.

use super::{Parsed, Parser, Token, literal};
use crate::lustre::ast::{BinaryOp, Expr, ExprId, ExprKind, Name, Tree, TypeExpr, UnaryOp};
use crate::lustre::{Code, Diagnostic, Span, limits};

/// Above the precedence of every binary operator.
pub(super) const PREFIX: u8 = u8::MAX;

impl Parser<'_> {
    pub(super) fn tree(&mut self) -> Parsed<Tree> {
        let first = ExprId(self.ast.exprs.len() as u32);
        Ok(Tree { first, root: self.expr()? })
    }

    /// An expression without comparisons.
    pub(super) fn sum(&mut self) -> Parsed<Tree> {
        let first = ExprId(self.ast.exprs.len() as u32);
        Ok(Tree { first, root: self.expr_from(BinaryOp::Add.precedence())? })
    }

    pub(super) fn expr(&mut self) -> Parsed<ExprId> {
        let (start, outer) = (self.here(), std::mem::take(&mut self.in_size));
        let expr = self.expr_from(0);
        self.in_size = outer;
        if self.at_word("when") { self.sampled(expr?, start) } else { expr }
    }

    /// An expression whose binary operators have at least this precedence.
    pub(super) fn expr_from(&mut self, precedence: u8) -> Parsed<ExprId> {
        self.nested(|parser| parser.chain(precedence))
    }

    fn chain(&mut self, precedence: u8) -> Parsed<ExprId> {
        let start = self.here();
        let first = self.operand()?;
        let mut left = self.bit_chain(first, precedence, start)?;
        while let Some(op) = binary_op(self.peek()).filter(|op| op.precedence() >= precedence) {
            let is_lazy = self.operator();
            let right = self.expr_from(op.precedence() + u8::from(!op.groups_right()))?;
            left = self.add(ExprKind::Binary(op, left, right), start)?;
            if is_lazy {
                left = self.add(ExprKind::Lazy(left), start)?;
            }
        }
        Ok(left)
    }

    /// Takes a binary operator, and says whether it is lazy.
    fn operator(&mut self) -> bool {
        let pair = (self.peek(), self.token(self.next + 1));
        let has_two_words = self.is_union() && matches!(pair, (Token::And, Token::Then) | (Token::Or, Token::Else));
        let is_lazy = has_two_words || self.at(Token::LazyImplies);
        if is_lazy {
            self.construct("a lazy operator");
        }
        self.next += if has_two_words { 2 } else { 1 };
        is_lazy
    }

    fn operand(&mut self) -> Parsed<ExprId> {
        let start = self.here();
        let (op, precedence) = match self.peek() {
            Token::Pre => (UnaryOp::Pre, PREFIX),
            Token::Not => (UnaryOp::Not, PREFIX),
            // To Kind 2, `-x div 2` is `-(x div 2)`.
            Token::Minus if self.ast.is_kind2() => (UnaryOp::Negate, BinaryOp::Multiply.precedence()),
            Token::Minus => (UnaryOp::Negate, PREFIX),
            token @ (Token::Int | Token::Real) if self.at_cast() => {
                self.construct("this cast");
                (if token == Token::Int { UnaryOp::Floor } else { UnaryOp::ToReal }, PREFIX)
            }
            Token::If => return self.conditional(),
            _ if self.at_word_prefix() => return self.word_prefix(),
            _ if self.at_prefix_form() => return self.prefix_form(),
            _ => return self.repeated(),
        };
        self.advance();
        let operand = self.expr_from(precedence)?;
        self.add(ExprKind::Unary(op, operand), start)
    }

    /// Whether `int e` comes next, or `real e` without the parentheses that JKind needs.
    fn at_cast(&self) -> bool {
        let after = self.token(self.next + 1);
        self.is_union() && super::forms::starts_operand(after) && (self.at(Token::Int) || after != Token::OpenParen)
    }

    /// A primary expression, then any number of `^n`.
    fn repeated(&mut self) -> Parsed<ExprId> {
        let start = self.here();
        let mut value = self.primary()?;
        while self.at(Token::Caret) && !self.in_size {
            self.construct("an array with `^`");
            self.advance();
            let count = self.primary()?;
            self.has_computed_size |= !matches!(self.ast[count].kind, ExprKind::Int(_));
            value = self.add(ExprKind::Repeat(value, count), start)?;
        }
        Ok(value)
    }

    fn primary(&mut self) -> Parsed<ExprId> {
        let start = self.here();
        let base = match self.peek() {
            _ if self.at_primary_form() => self.primary_form()?,
            Token::OpenParen => self.parenthesised()?,
            Token::Name => self.named()?,
            _ => self.atom()?,
        };
        self.accesses(base, start)
    }

    /// From `if` or `when`.
    pub(super) fn conditional(&mut self) -> Parsed<ExprId> {
        let start = self.advance();
        let condition = self.expr()?;
        self.expect(Token::Then, "`then`")?;
        let then = self.expr()?;
        self.expect(Token::Else, "`else`")?;
        let otherwise = self.expr_from(0)?;
        self.add(ExprKind::If(condition, then, otherwise), start)
    }

    fn parenthesised(&mut self) -> Parsed<ExprId> {
        let start = self.advance();
        let first = self.expr()?;
        if self.eat(Token::CloseParen) {
            return Ok(first);
        }
        if self.at_word("with") || (self.is_union() && self.at(Token::Colon)) {
            return self.update_or_ascription(first, start);
        }
        self.expect(Token::Comma, "`)`")?;
        let rest = self.list(Token::CloseParen, "`,` or `)`")?;
        self.add(ExprKind::Tuple([first].into_iter().chain(rest).collect()), start)
    }

    pub(super) fn list(&mut self, close: Token, what: &str) -> Parsed<Box<[ExprId]>> {
        let items = self.separated(Token::Comma, Self::expr)?;
        self.expect(close, what)?;
        Ok(items.into())
    }

    /// `(a, b)` or `()` after the name of a node.
    pub(super) fn arguments(&mut self) -> Parsed<Box<[ExprId]>> {
        self.expect(Token::OpenParen, "`(`")?;
        if self.eat(Token::CloseParen) { Ok(Box::default()) } else { self.list(Token::CloseParen, "`,` or `)`") }
    }

    pub(super) fn atom(&mut self) -> Parsed<ExprId> {
        let start = self.here();
        let text = self.token_text(self.next);
        let kind = match self.peek() {
            Token::Condact => self.condact()?,
            Token::Integer => ExprKind::Int(literal::integer(text, self.advance())?),
            Token::Decimal => ExprKind::Real(Box::new(literal::real(text, self.advance())?)),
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
    fn named(&mut self) -> Parsed<ExprId> {
        let start = self.here();
        if self.token(self.path_end()) == Token::OpenParen {
            if self.at_word("floor") {
                self.only_in_jkind();
            }
            let call = ExprKind::Call(self.path()?, self.arguments()?);
            return self.add(call, start);
        }
        let name = if self.paths_are_names { self.path()? } else { self.name()? };
        let types = self.type_arguments()?;
        let kind = if self.at(Token::OpenBrace) && self.token(self.next + 2) != Token::Becomes {
            self.record(name)?
        } else if types.is_empty() {
            self.reference(name)
        } else {
            ExprKind::Call(name, self.arguments()?)
        };
        self.add_applied(kind, types, start)
    }

    /// A name alone.
    pub(super) fn variable(&mut self) -> Parsed<ExprId> {
        let name = self.name()?;
        self.add(self.reference(name), name.span)
    }

    fn reference(&self, name: Name) -> ExprKind {
        let bound = self.binders.iter().rfind(|&&binder| self.ast[binder].name.symbol == name.symbol);
        bound.map_or(ExprKind::Name(name.symbol), |&binder| ExprKind::Bound(binder))
    }

    /// `@<T>` or `<<T>>`, if either comes next.
    pub(super) fn type_arguments(&mut self) -> Parsed<Vec<TypeExpr>> {
        let is_double = self.at(Token::Less) && self.token(self.next + 1) == Token::Less;
        if self.at(Token::At) && self.token(self.next + 1) == Token::Less {
            self.advance();
        } else if !is_double {
            return Ok(Vec::new());
        }
        self.angled(Self::type_expr)
    }

    fn record(&mut self, name: Name) -> Parsed<ExprKind> {
        self.advance();
        let mut fields = self.items_until(Token::CloseBrace, "`;` or `}`", |parser| {
            let field = parser.name()?;
            parser.expect(Token::Equal, "`=`")?;
            Ok((field, parser.expr()?))
        })?;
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
        if !matches!(self.ast[call].kind, ExprKind::Call(..) | ExprKind::Restart { .. }) {
            let message = "the second argument of `condact` must be a node call";
            return Err(Diagnostic::error(Code::CondactWithoutNode, message).at(self.ast[call].span));
        }
        Ok(ExprKind::Condact { clock, call, defaults: rest[1..].into() })
    }

    /// Any number of `.f`, `{f := e}`, `[i]`, `[i := e]` and `.%0` after `base`.
    fn accesses(&mut self, mut base: ExprId, start: Span) -> Parsed<ExprId> {
        loop {
            let kind = if self.eat(Token::Dot) {
                ExprKind::Field(base, self.name()?)
            } else if self.at(Token::OpenBrace) {
                self.only_in_jkind();
                self.advance();
                let field = self.name()?;
                self.expect(Token::Becomes, "`:=`")?;
                let value = self.expr()?;
                self.expect(Token::CloseBrace, "`}`")?;
                ExprKind::FieldUpdate(base, field, value)
            } else if self.eat(Token::OpenBracket) {
                self.subscript(base, start)?
            } else if self.at(Token::Component) {
                ExprKind::Index(base, self.component()?)
            } else {
                return Ok(base);
            };
            base = self.add(kind, start)?;
        }
    }

    /// What follows `[`: an index, a range of bits, or updates with `;` between them.
    fn subscript(&mut self, mut base: ExprId, start: Span) -> Parsed<ExprKind> {
        if let Some(extraction) = self.extraction(base)? {
            return Ok(extraction);
        }
        let mut index = self.expr()?;
        if !self.at(Token::Becomes) {
            self.expect(Token::CloseBracket, "`]`")?;
            return Ok(ExprKind::Index(base, index));
        }
        loop {
            self.expect(Token::Becomes, "`:=`")?;
            if let (ExprKind::Name(symbol), true) = (&self.ast[index].kind, self.ast.is_kind2()) {
                self.parse.ast.exprs[index.index()].kind = ExprKind::Key(*symbol);
            }
            let update = ExprKind::IndexUpdate(base, index, self.expr()?);
            if !(self.is_union() && self.at(Token::Semicolon)) {
                self.expect(Token::CloseBracket, "`]`")?;
                return Ok(update);
            }
            self.construct("an update in several places");
            base = self.add(update, start)?;
            self.advance();
            index = self.expr()?;
        }
    }

    /// As [`Self::add`], for an expression that may have been given types.
    pub(super) fn add_applied(&mut self, kind: ExprKind, types: Vec<TypeExpr>, start: Span) -> Parsed<ExprId> {
        let id = self.add(kind, start)?;
        if !types.is_empty() {
            self.ast.type_arguments.insert(id, types);
        }
        Ok(id)
    }

    /// Stores an expression that runs from `start` to the last token taken.
    pub(super) fn add(&mut self, kind: ExprKind, start: Span) -> Parsed<ExprId> {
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
        Token::Implies | Token::LazyImplies => BinaryOp::Implies,
        Token::Arrow => BinaryOp::Arrow,
        _ => return None,
    })
}
