//! Types, and variables with their types.

use std::sync::Arc;

use dashu_int::IBig;

use super::{Parsed, Parser, Token, literal};
use crate::lustre::ast::{BaseType, Declaration, ExprKind, Name, Tree, TypeExpr};
use crate::lustre::{Code, Diagnostic, hints, limits};

impl Parser<'_> {
    pub(super) fn type_expr(&mut self) -> Parsed<TypeExpr> {
        let outer = self.type_depth;
        let ty = self.deeper_type().and_then(|()| self.type_with_sizes());
        self.type_depth = outer;
        ty
    }

    fn deeper_type(&mut self) -> Parsed<()> {
        self.type_depth += 1;
        if self.type_depth > limits::TYPE_NESTING { Err(limits::type_nested_too_deeply(self.here())) } else { Ok(()) }
    }

    fn type_with_sizes(&mut self) -> Parsed<TypeExpr> {
        let start = self.here();
        let base = limits::deep(|| self.base_type())?;
        let mut ty = TypeExpr { base, sizes: self.sizes()?, span: self.since(start) };
        while self.at(Token::Caret) {
            self.construct("an array with `^`");
            self.deeper_type()?;
            self.advance();
            let size = self.size()?;
            ty = TypeExpr { base: BaseType::Array(Box::new(ty), size), sizes: Vec::new(), span: self.since(start) };
        }
        Ok(ty)
    }

    fn base_type(&mut self) -> Parsed<BaseType> {
        if let Some(word) = self.word_type()? {
            return Ok(BaseType::Word(word));
        }
        let after = self.token(self.next + 1);
        Ok(match self.peek() {
            Token::Name if self.at_word("subtype") && after == Token::OpenBrace => {
                self.construct("a refinement type");
                self.advance();
                self.refinement()?.base
            }
            Token::Name => {
                let is_foreign = ["set", "map"].iter().any(|word| self.at_word(word)) && after == Token::Less;
                if (is_foreign || (self.at_word("history") && after == Token::OpenParen))
                    && let Some(refusal) = hints::unsupported_word(self.token_text(self.next), self.here())
                {
                    return Err(refusal);
                }
                BaseType::Named(self.name()?, self.angled(Self::type_expr)?)
            }
            Token::OpenBracket if self.is_union() => {
                self.construct("a tuple type");
                self.advance();
                let items = self.separated(Token::Comma, Self::type_expr)?;
                self.expect(Token::CloseBracket, "`,` or `]`")?;
                BaseType::Product(items)
            }
            _ if self.eat(Token::Bool) => BaseType::Bool,
            _ if self.eat(Token::Int) => BaseType::Int,
            _ if self.eat(Token::Real) => BaseType::Real,
            _ if self.eat(Token::Subrange) => self.subrange()?,
            _ => return Err(self.unexpected("a type")),
        })
    }

    /// Any number of `[3]`.
    fn sizes(&mut self) -> Parsed<Vec<usize>> {
        let mut sizes = Vec::new();
        while self.at(Token::OpenBracket) {
            self.only_in_jkind();
            self.advance();
            let span = self.expect(Token::Integer, "the size of the array, in digits")?;
            let size = self.text[span.range()].parse().map_err(|_| limits::too_many_leaves(span))?;
            if size == 0 {
                return Err(Diagnostic::error(Code::EmptyArray, "an array needs at least one element").at(span));
            }
            if sizes.len() == limits::NESTING {
                return Err(limits::nested_too_deeply(span));
            }
            sizes.push(size);
            self.expect(Token::CloseBracket, "`]`")?;
        }
        Ok(sizes)
    }

    /// The sum or product after the `^` of a type.
    fn size(&mut self) -> Parsed<Tree> {
        let outer = std::mem::replace(&mut self.in_size, true);
        let size = self.sum();
        self.in_size = outer;
        let size = size?;
        self.has_computed_size |= !matches!(self.ast[size.root].kind, ExprKind::Int(_));
        Ok(size)
    }

    fn subrange(&mut self) -> Parsed<BaseType> {
        self.expect(Token::OpenBracket, "`[`")?;
        let base = if self.is_union() {
            let (low, high) = self.bounds(Self::open_bound)?;
            match (self.numeral(low), self.numeral(high)) {
                (Some(low), Some(high)) if !self.ast.is_kind2() => BaseType::Subrange(low, high),
                _ => BaseType::Bounded(low, high),
            }
        } else {
            let (low, high) = self.bounds(Self::bound)?;
            BaseType::Subrange(low, high)
        };
        self.expect(Token::CloseBracket, "`]`")?;
        self.expect(Token::Of, "`of int`")?;
        self.expect(Token::Int, "`int`")?;
        Ok(base)
    }

    fn bounds<T>(&mut self, bound: fn(&mut Self) -> Parsed<T>) -> Parsed<(T, T)> {
        let low = bound(self)?;
        self.expect(Token::Comma, "`,`")?;
        Ok((low, bound(self)?))
    }

    fn bound(&mut self) -> Parsed<IBig> {
        let negative = self.eat(Token::Minus);
        let span = self.expect(Token::Integer, "a bound, in digits")?;
        let value = literal::integer(&self.text[span.range()], span)?;
        Ok(if negative { -value } else { value })
    }

    fn open_bound(&mut self) -> Parsed<Option<Tree>> {
        let start = self.here();
        let bound = if self.eat(Token::Star) { None } else { Some(self.tree()?) };
        if self.numeral(bound).is_none() {
            self.marks.note_construct("a bound that is open or computed", start);
        }
        Ok(bound)
    }

    /// The value of a bound that is digits, with or without a sign.
    fn numeral(&self, bound: Option<Tree>) -> Option<IBig> {
        let Tree { first, root } = bound?;
        let ExprKind::Int(value) = &self.ast[first].kind else { return None };
        match self.ast[root].kind {
            _ if first == root => Some(value.clone()),
            ExprKind::Unary(crate::lustre::ast::UnaryOp::Negate, operand) if operand == first => Some(-value),
            _ => None,
        }
    }

    /// `{ v : T | P }`.
    pub(super) fn refinement(&mut self) -> Parsed<TypeExpr> {
        let start = self.expect(Token::OpenBrace, "`{`")?;
        let name = self.name()?;
        self.expect(Token::Colon, "`:` and a type")?;
        let base = self.type_expr()?;
        let ty = self.refined(name, base)?;
        self.expect(Token::CloseBrace, "`}`")?;
        Ok(TypeExpr { span: self.since(start), ..ty })
    }

    /// The `| P` that refines the type of `name`.
    fn refined(&mut self, name: Name, base: TypeExpr) -> Parsed<TypeExpr> {
        self.construct("a refinement type");
        self.expect(Token::Bar, "`|` and a condition")?;
        let start = base.span;
        let binder = self.binder(name, Some(Arc::new(base)));
        self.type_depth += 1;
        let predicate = self.binding(&[binder], Self::tree);
        self.type_depth -= 1;
        let predicate = predicate?;
        self.ast.predicates.push(predicate);
        Ok(TypeExpr { base: BaseType::Refined(binder, predicate), sizes: Vec::new(), span: self.since(start) })
    }

    /// `<a, b>`, or the older `<<a; b>>`, if either comes next.
    pub(super) fn angled<T>(&mut self, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        if !self.is_union() || !self.at(Token::Less) {
            return Ok(Vec::new());
        }
        self.construct("a type parameter");
        self.advance();
        let is_double = self.eat(Token::Less);
        let mut items = vec![item(self)?];
        while self.eat(Token::Comma) || self.eat(Token::Semicolon) {
            items.push(item(self)?);
        }
        for _ in 0..=usize::from(is_double) {
            if self.at(Token::GreaterEqual) {
                // In `type T<A>= ...` the `=` belongs to what follows.
                let (token, span) = &mut self.tokens[self.next];
                (*token, span.start) = (Token::Equal, span.start + 1);
            } else {
                self.expect(Token::Greater, "`,` or `>`")?;
            }
        }
        Ok(items)
    }

    /// `: T` or `: T | P` after the names of a group.
    pub(super) fn typed(&mut self, names: Vec<Name>) -> Parsed<Vec<Declaration>> {
        self.expect(Token::Colon, "`:` and a type")?;
        let mut ty = self.type_expr()?;
        if self.at(Token::Bar) {
            let [name] = names[..] else {
                let error = Diagnostic::error(Code::Syntax, "a condition after `|` can refine only one variable");
                return Err(error.at(self.here()).help("declare the variables one by one"));
            };
            ty = self.refined(name, ty)?;
        }
        if self.at_word("when") {
            return Err(hints::unsupported("variables that are declared on a clock", self.here()));
        }
        let ty = Arc::new(ty);
        Ok(names
            .into_iter()
            .map(|name| Declaration { name, ty: ty.clone(), is_const: false, place: name.span })
            .collect())
    }

    /// `a, b : T`.
    pub(super) fn group(&mut self) -> Parsed<Vec<Declaration>> {
        let names = self.separated(Token::Comma, Self::declared_name)?;
        self.typed(names)
    }

    /// In JKind's dialect, it may go on as in `n~0.a[1]`.
    pub(super) fn declared_name(&mut self) -> Parsed<Name> {
        if self.path_end() > self.next + 1 {
            self.only_in_jkind();
        }
        self.path()
    }
}
