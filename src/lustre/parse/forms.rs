//! The expressions that only Kind 2 has: quantifiers, choices, clocks, tuples and references to modes.

use std::sync::Arc;

use super::{Parsed, Parser, Token, literal};
use crate::lustre::ast::{BinaryOp, BinderId, ExprId, ExprKind, Name, TypeExpr};
use crate::lustre::{Span, hints};

/// Whether an expression can start with the token. This tells a word that Kind 2 reserves from a name.
pub(super) fn starts_operand(token: Token) -> bool {
    use Token::*;
    matches!(
        token,
        Name | Integer
            | Decimal
            | True
            | False
            | OpenParen
            | Not
            | Bang
            | Pre
            | If
            | Int
            | Real
            | Condact
            | Tick
            | DoubleColon
            | Minus
            | OpenBracket
            | OpenBrace
    )
}

/// One step of the path in `(r with .f[0] = e)`.
#[derive(Clone, Copy)]
enum Selector {
    Field(Name),
    Index(ExprId),
}

impl Parser<'_> {
    /// Whether a form comes next that takes all it can to its right.
    pub(super) fn at_prefix_form(&self) -> bool {
        let after = self.token(self.next + 1);
        let declares = after == Token::OpenParen && {
            let mut rest = (self.next + 2..).map(|index| self.token(index));
            rest.find(|token| !matches!(token, Token::Name | Token::Comma)) == Some(Token::Colon)
        };
        ((self.at_word("forall") || self.at_word("exists")) && declares)
            || (self.at_word("when") && starts_operand(after))
    }

    pub(super) fn prefix_form(&mut self) -> Parsed<ExprId> {
        let start = self.here();
        if self.at_word("when") {
            self.construct("a lazy `when`");
            let choice = self.conditional()?;
            return self.add(ExprKind::Lazy(choice), start);
        }
        self.construct("a quantifier");
        let is_universal = self.at_word("forall");
        self.next += 2;
        let outer = self.binders.len();
        let quantified = self.quantified(is_universal, start);
        self.binders.truncate(outer);
        quantified
    }

    /// Each variable gets a quantifier of its own, and the types of later ones may read it.
    fn quantified(&mut self, is_universal: bool, start: Span) -> Parsed<ExprId> {
        let groups = self.items_until(Token::CloseParen, "`;` or `)`", |parser| {
            let group = parser.group()?;
            let binders: Vec<BinderId> = group.into_iter().map(|it| parser.binder(it.name, Some(it.ty))).collect();
            parser.binders.extend(&binders);
            Ok(binders)
        })?;
        let body = self.expr_from(BinaryOp::Implies.precedence())?;
        let mut binders = groups.concat().into_iter().rev();
        binders.try_fold(body, |body, binder| self.add(ExprKind::Quantified { is_universal, binder, body }, start))
    }

    pub(super) fn at_primary_form(&self) -> bool {
        let token = |offset: usize| self.token(self.next + offset);
        match self.peek() {
            _ if !self.is_union() => false,
            Token::Tick | Token::DoubleColon => true,
            Token::OpenBrace => true,
            Token::OpenParen => {
                let is_clocked = self.is_word(self.next + 1, "activate") || self.is_word(self.next + 1, "restart");
                is_clocked && (token(2) == Token::Name || self.is_word(self.next + 3, "restart"))
            }
            _ if self.at_word("merge") => {
                matches!(
                    [1, 2, 3].map(token),
                    [Token::OpenParen, _, Token::Semicolon] | [Token::Name, Token::OpenParen, _]
                )
            }
            _ if self.at_word("any") || self.at_word("choose") => {
                matches!(token(1), Token::At | Token::Int | Token::Real | Token::Bool | Token::Subrange | Token::Name)
                    || (token(1) == Token::OpenBrace && token(3) == Token::Colon)
            }
            _ => self.at_word("map") && token(1) == Token::OpenBracket && token(2) == Token::CloseBracket,
        }
    }

    pub(super) fn primary_form(&mut self) -> Parsed<ExprId> {
        let start = self.here();
        let kind = match self.peek() {
            Token::OpenParen => return self.clocked_call(),
            Token::DoubleColon => {
                self.construct("a reference to a mode");
                self.advance();
                ExprKind::Mode(self.separated(Token::DoubleColon, Self::name)?.into())
            }
            Token::Tick => {
                self.advance();
                self.expect(Token::OpenParen, "`(`")?;
                self.marks.note_construct("a tuple", start);
                ExprKind::Product(self.list(Token::CloseParen, "`,` or `)`")?)
            }
            Token::OpenBrace if self.token(self.next + 1) != Token::CloseBrace => {
                self.construct("a tuple");
                self.advance();
                ExprKind::Product(self.list(Token::CloseBrace, "`,` or `}`")?)
            }
            _ if self.at_word("merge") => self.merge()?,
            _ if self.at_word("any") || self.at_word("choose") => self.choice()?,
            _ => return Err(hints::unsupported("sets and maps", start)),
        };
        self.add(kind, start)
    }

    fn choice(&mut self) -> Parsed<ExprKind> {
        self.construct("`any` or `choose`");
        let (is_function, first) = (self.at_word("choose"), ExprId(self.ast.exprs.len() as u32));
        self.advance();
        let ty: TypeExpr = if self.at(Token::OpenBrace) {
            self.refinement()?
        } else if self.eat(Token::At) {
            self.expect(Token::Less, "`<`")?;
            let ty = self.type_expr()?;
            self.expect(Token::Greater, "`>`")?;
            ty
        } else {
            self.type_expr()?
        };
        if self.at_word("assuming") {
            return Err(hints::unsupported("`assuming`", self.here()));
        }
        Ok(ExprKind::Any { ty: Arc::new(ty), is_function, first })
    }

    fn merge(&mut self) -> Parsed<ExprKind> {
        self.construct("`merge`");
        self.advance();
        let (is_boolean, mut cases) = (self.eat(Token::OpenParen), Vec::new());
        let clock = self.variable()?;
        if is_boolean {
            for holds in [true, false] {
                let place = self.expect(Token::Semicolon, "`;`")?;
                cases.push((self.add(ExprKind::Bool(holds), place)?, self.expr()?));
            }
            self.expect(Token::CloseParen, "`)`")?;
        }
        while !is_boolean && self.eat(Token::OpenParen) {
            let case = if self.at(Token::Name) { self.variable()? } else { self.atom()? };
            self.expect(Token::Arrow, "`->`")?;
            cases.push((case, self.expr()?));
            self.expect(Token::CloseParen, "`)`")?;
        }
        Ok(ExprKind::Merge(clock, cases.into()))
    }

    /// The `when c`, `when not c` or `when A(c)` after `value`.
    pub(super) fn sampled(&mut self, value: ExprId, start: Span) -> Parsed<ExprId> {
        self.construct("a clock");
        let word = self.advance();
        let case = if self.at(Token::Name) && self.token(self.next + 1) == Token::OpenParen {
            self.variable()?
        } else {
            let holds = !self.eat(Token::Not);
            self.add(ExprKind::Bool(holds), word)?
        };
        let is_enclosed = self.eat(Token::OpenParen);
        let clock = self.variable()?;
        if is_enclosed {
            self.expect(Token::CloseParen, "`)`")?;
        }
        self.add(ExprKind::Sampled { value, case, clock }, start)
    }

    /// `(activate n every c initial default d restart every r)(args)`, with any of its parts.
    fn clocked_call(&mut self) -> Parsed<ExprId> {
        self.construct("`activate` or `restart`");
        let start = self.advance();
        let is_activated = self.eat_word("activate");
        let is_enclosed = is_activated && self.eat(Token::OpenParen);
        let starts_with_restart = is_enclosed || !is_activated;
        if starts_with_restart {
            self.expect_word("restart")?;
        }
        let (name, types) = (self.name()?, self.type_arguments()?);
        let mut restart = if starts_with_restart { Some(self.every()?) } else { None };
        if is_enclosed {
            self.expect(Token::CloseParen, "`)`")?;
        }
        let clock = if is_activated { Some(self.every()?) } else { None };
        let mut defaults = Vec::new();
        if is_activated && self.eat_word("initial") {
            self.expect_word("default")?;
            defaults = self.separated(Token::Comma, Self::expr)?;
        }
        if restart.is_none() && self.eat_word("restart") {
            restart = Some(self.every()?);
        }
        self.expect(Token::CloseParen, "`)`")?;
        let call = ExprKind::Call(name, self.arguments()?);
        let mut call = self.add_applied(call, types, name.span)?;
        if let Some(condition) = restart {
            call = self.add(ExprKind::Restart { condition, call }, start)?;
        }
        clock.map_or(Ok(call), |clock| self.add(ExprKind::Condact { clock, call, defaults: defaults.into() }, start))
    }

    fn every(&mut self) -> Parsed<ExprId> {
        self.expect_word("every")?;
        self.expr()
    }

    /// The number in `.%0`.
    pub(super) fn component(&mut self) -> Parsed<ExprId> {
        self.construct("a tuple");
        let digits = &self.token_text(self.next)[2..];
        let span = self.advance();
        self.add(ExprKind::Int(literal::integer(digits, span)?), span)
    }

    /// The rest of `(whole : T)` or of `(whole with .f[0] = e)`.
    pub(super) fn update_or_ascription(&mut self, whole: ExprId, start: Span) -> Parsed<ExprId> {
        if self.at(Token::Colon) {
            self.construct("a type ascription");
            self.advance();
            let ty = Arc::new(self.type_expr()?);
            self.expect(Token::CloseParen, "`)`")?;
            return self.add(ExprKind::Ascribed(whole, ty), start);
        }
        self.construct("an update with `with`");
        self.advance();
        let mut path = vec![(whole, self.selector()?)];
        while !self.eat(Token::Equal) {
            let (outer, selector) = path[path.len() - 1];
            // The longer path reads these twice, which must not make two calls or two unknowns of one.
            let is_plain =
                |id: ExprId| matches!(self.ast[id].kind, ExprKind::Name(_) | ExprKind::Bound(_) | ExprKind::Int(_));
            let part = match selector {
                Selector::Field(name) if is_plain(whole) => ExprKind::Field(outer, name),
                Selector::Index(index) if is_plain(whole) && is_plain(index) => ExprKind::Index(outer, index),
                _ => {
                    return Err(hints::unsupported(
                        "a nested update over anything but names and numerals",
                        self.since(start),
                    ));
                }
            };
            path.push((self.add(part, start)?, self.selector()?));
        }
        let value = self.expr()?;
        self.expect(Token::CloseParen, "`)`")?;
        path.into_iter().try_rfold(value, |value, (outer, selector)| match selector {
            Selector::Field(name) => self.add(ExprKind::FieldUpdate(outer, name, value), start),
            Selector::Index(index) => self.add(ExprKind::IndexUpdate(outer, index, value), start),
        })
    }

    fn selector(&mut self) -> Parsed<Selector> {
        if self.eat(Token::Dot) {
            return Ok(Selector::Field(self.name()?));
        }
        if self.at(Token::Component) {
            return Ok(Selector::Index(self.component()?));
        }
        self.expect(Token::OpenBracket, "`.` and a field, or `[` and an index")?;
        let index = self.expr()?;
        self.expect(Token::CloseBracket, "`]`")?;
        Ok(Selector::Index(index))
    }
}
