//! Declarations, types and the statements of a node.

use std::sync::Arc;

use dashu_int::IBig;

use super::{Parsed, Parser, Token};
use crate::lustre::ast::{
    Assertion, BaseType, Constant, Declaration, Equation, Name, Node, Signature, TypeDecl, TypeDefinition, TypeExpr,
};
use crate::lustre::{Code, Diagnostic, Span, limits};

impl Parser<'_> {
    pub(super) fn program(&mut self) {
        while !self.at(Token::End) {
            let start = self.next;
            if let Err(error) = self.declaration() {
                self.report(error);
                self.skip_declaration(start);
            }
        }
    }

    fn skip_declaration(&mut self, start: usize) {
        if self.next == start {
            self.advance();
        }
        // Kind 2 has `const` among a node's parameters and locals, where it starts no declaration.
        let mut in_node = self.token(start) == Token::Node;
        while !self.at_declaration() || (in_node && self.at(Token::Const)) {
            in_node &= !self.at(Token::Tel);
            self.advance();
        }
    }

    fn declaration(&mut self) -> Parsed<()> {
        self.statement = self.next;
        self.paths_are_names = false;
        match self.peek() {
            Token::Type => self.type_declaration(),
            Token::Const => self.constant(),
            Token::Node => self.node(),
            Token::Function => self.function(),
            _ => Err(self.unexpected("`node`, `function`, `type` or `const`")),
        }
    }

    fn type_declaration(&mut self) -> Parsed<()> {
        let start = self.advance();
        let name = self.name()?;
        self.expect(Token::Equal, "`=`")?;
        let definition = if self.eat(Token::Struct) {
            self.expect(Token::OpenBrace, "`{`")?;
            let fields = self.separated(Token::Semicolon, |parser| {
                let name = parser.name()?;
                parser.expect(Token::Colon, "`:`")?;
                Ok(Declaration { name, ty: Arc::new(parser.type_expr()?) })
            })?;
            self.expect(Token::CloseBrace, "`;` or `}`")?;
            self.reject_repeated_fields(fields.iter().map(|field| field.name));
            TypeDefinition::Record(fields)
        } else if self.eat(Token::Enum) {
            self.expect(Token::OpenBrace, "`{`")?;
            let values = self.separated(Token::Comma, Self::name)?;
            self.expect(Token::CloseBrace, "`,` or `}`")?;
            TypeDefinition::Enum(values)
        } else {
            TypeDefinition::Alias(self.type_expr()?)
        };
        self.expect(Token::Semicolon, "`;`")?;
        self.ast.types.push(TypeDecl { name, definition, span: self.since(start) });
        Ok(())
    }

    fn type_expr(&mut self) -> Parsed<TypeExpr> {
        let start = self.here();
        let base = match self.peek() {
            Token::Name => BaseType::Named(self.name()?),
            _ if self.eat(Token::Bool) => BaseType::Bool,
            _ if self.eat(Token::Int) => BaseType::Int,
            _ if self.eat(Token::Real) => BaseType::Real,
            _ if self.eat(Token::Subrange) => self.subrange()?,
            _ => return Err(self.unexpected("a type")),
        };
        let mut sizes = Vec::new();
        while self.eat(Token::OpenBracket) {
            let span = self.expect(Token::Integer, "the size of the array, in digits")?;
            let size = self.text[span.range()].parse().map_err(|_| limits::too_many_leaves(span))?;
            if size == 0 {
                let message = "an array needs at least one element";
                return Err(Diagnostic::error(Code::EmptyArray, message).at(span));
            }
            if sizes.len() == limits::NESTING {
                return Err(limits::nested_too_deeply(span));
            }
            sizes.push(size);
            self.expect(Token::CloseBracket, "`]`")?;
        }
        Ok(TypeExpr { base, sizes, span: self.since(start) })
    }

    fn subrange(&mut self) -> Parsed<BaseType> {
        self.expect(Token::OpenBracket, "`[`")?;
        let low = self.bound()?;
        self.expect(Token::Comma, "`,`")?;
        let high = self.bound()?;
        self.expect(Token::CloseBracket, "`]`")?;
        self.expect(Token::Of, "`of int`")?;
        self.expect(Token::Int, "`int`")?;
        Ok(BaseType::Subrange(low, high))
    }

    fn bound(&mut self) -> Parsed<IBig> {
        let negative = self.eat(Token::Minus);
        let span = self.expect(Token::Integer, "a bound, in digits")?;
        let value = super::expression::digits(&self.text[span.range()], span)?;
        Ok(if negative { -value } else { value })
    }

    fn constant(&mut self) -> Parsed<()> {
        let start = self.advance();
        let name = self.name()?;
        let ty = if self.eat(Token::Colon) { Some(self.type_expr()?) } else { None };
        self.expect(Token::Equal, "`=` and the constant's value")?;
        let value = self.tree()?;
        self.expect(Token::Semicolon, "`;`")?;
        self.ast.constants.push(Constant { name, ty, value, span: self.since(start) });
        Ok(())
    }

    fn function(&mut self) -> Parsed<()> {
        let signature = self.signature()?;
        if matches!(self.peek(), Token::Let | Token::Var) {
            let message = "a function with a body is Kind 2 syntax, which Pith does not read";
            return Err(Diagnostic::error(Code::Kind2Syntax, message)
                .at(self.here())
                .help("declare it as a `node`; here a `function` is uninterpreted and has no body"));
        }
        self.ast.functions.push(signature);
        Ok(())
    }

    fn signature(&mut self) -> Parsed<Signature> {
        let is_function = self.at(Token::Function);
        let start = self.advance();
        let name = if is_function { self.path()? } else { self.name()? };
        let mut variables = Vec::new();
        self.parameters(&mut variables)?;
        let inputs = 0..variables.len();
        self.expect(Token::Returns, "`returns`")?;
        self.parameters(&mut variables)?;
        let outputs = inputs.end..variables.len();
        self.expect(Token::Semicolon, "`;`")?;
        Ok(Signature { name, variables, inputs, outputs, span: self.since(start) })
    }

    fn parameters(&mut self, variables: &mut Vec<Declaration>) -> Parsed<()> {
        self.expect(Token::OpenParen, "`(`")?;
        if !self.at(Token::CloseParen) {
            self.separated(Token::Semicolon, |parser| parser.group(variables))?;
        }
        self.expect(Token::CloseParen, "`;` or `)`").map(drop)
    }

    fn group(&mut self, variables: &mut Vec<Declaration>) -> Parsed<()> {
        let names = self.separated(Token::Comma, Self::path)?;
        self.expect(Token::Colon, "`:` and a type")?;
        let ty = Arc::new(self.type_expr()?);
        variables.extend(names.into_iter().map(|name| Declaration { name, ty: ty.clone() }));
        Ok(())
    }

    fn node(&mut self) -> Parsed<()> {
        let mut signature = self.signature()?;
        self.statement = self.next;
        if self.eat(Token::Var) {
            loop {
                self.statement = self.next;
                self.group(&mut signature.variables)?;
                self.expect(Token::Semicolon, "`;`")?;
                if !self.at(Token::Name) {
                    break;
                }
            }
        }
        self.expect(Token::Let, "`let`")?;
        let is_path = |variable: &Declaration| self.ast[variable.name].contains(['.', '[']);
        self.paths_are_names = signature.variables.iter().any(is_path);
        let first = self.ast.exprs.len() as u32;
        let mut node = Node {
            signature,
            equations: Vec::new(),
            assertions: Vec::new(),
            properties: Vec::new(),
            ivc: None,
            main: None,
            exprs: first..first,
        };
        if self.body(&mut node) {
            self.expect(Token::Tel, "`tel`")?;
            self.eat(Token::Semicolon);
            node.exprs.end = self.ast.exprs.len() as u32;
            node.signature.span = self.since(node.signature.span);
            self.ast.nodes.push(node);
        }
        Ok(())
    }

    /// Reads up to `tel`. False if an error swallowed the rest of the node.
    fn body(&mut self, node: &mut Node) -> bool {
        let mut lists = Vec::new();
        while !self.at(Token::Tel) && !self.at_declaration() {
            self.statement = self.next;
            if let Err(error) = self.statement(node, &mut lists) {
                self.report(error);
                self.skip_statement();
                if self.at_declaration() {
                    return false;
                }
            }
        }
        true
    }

    fn skip_statement(&mut self) {
        let braces = |token| i32::from(token == Token::OpenBrace) - i32::from(token == Token::CloseBrace);
        let mut open: i32 = (self.statement..self.next).map(|at| braces(self.token(at))).sum();
        while !self.at(Token::Tel) && !self.at_declaration() {
            let token = self.peek();
            self.advance();
            open += braces(token);
            let continues =
                self.at(Token::Name) && matches!(self.token(self.next + 1), Token::Semicolon | Token::CloseParen);
            if token == Token::Semicolon && open <= 0 && !continues {
                break;
            }
        }
    }

    /// `lists` holds the `--%IVC` and `--%REALIZABLE` annotations seen in this node.
    fn statement(&mut self, node: &mut Node, lists: &mut Vec<(Token, Span)>) -> Parsed<()> {
        let start = self.here();
        match self.peek() {
            Token::Main => {
                self.advance();
                self.eat(Token::Semicolon);
                node.main = Some(start);
            }
            Token::Property => {
                self.advance();
                node.properties.push(self.path()?);
                self.expect(Token::Semicolon, "`;`")?;
            }
            token @ (Token::Ivc | Token::Realizable) => {
                self.advance();
                if let Some(&(_, first)) = lists.iter().find(|(seen, _)| *seen == token) {
                    let message = format!("a node may have only one `{}`", &self.text[start.range()]);
                    return Err(Diagnostic::error(Code::DuplicateAnnotation, message)
                        .at(start)
                        .related(first, "the first is here")
                        .help("join the two lists"));
                }
                lists.push((token, start));
                let names = self.names_until(Token::Semicolon, "`,` or `;`")?;
                if token == Token::Ivc {
                    node.ivc = Some(names);
                }
            }
            Token::Assert => {
                self.advance();
                let condition = self.tree()?;
                self.expect(Token::Semicolon, "`;`")?;
                node.assertions.push(Assertion { condition, span: self.since(start) });
            }
            Token::Name | Token::OpenParen => {
                let targets = if self.eat(Token::OpenParen) {
                    self.names_until(Token::CloseParen, "`,` or `)`")?
                } else {
                    self.separated(Token::Comma, Self::path)?
                };
                self.expect(Token::Equal, "`=`")?;
                let value = self.tree()?;
                self.expect(Token::Semicolon, "`;`")?;
                node.equations.push(Equation { targets, value, span: self.since(start) });
            }
            _ => return Err(self.unexpected("an equation, an assertion or `tel`")),
        }
        Ok(())
    }

    fn names_until(&mut self, close: Token, what: &str) -> Parsed<Vec<Name>> {
        let names = if self.at(close) { Vec::new() } else { self.separated(Token::Comma, Self::path)? };
        self.expect(close, what)?;
        Ok(names)
    }
}
