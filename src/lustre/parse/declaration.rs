//! The declarations at the top of a file.

use std::sync::Arc;

use super::{Parsed, Parser, Token, literal};
use crate::lustre::ast::{
    Constant, Declaration, ExprKind, Node, NodeKind, Opacity, Signature, Tree, TypeDecl, TypeDefinition,
};
use crate::lustre::{Code, Diagnostic, Span, hints};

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
        let mut in_node = self.token(start) == Token::Node
            || (self.is_union() && !matches!(self.token(start), Token::Type | Token::Const));
        while !self.at_declaration() || (in_node && self.at(Token::Const)) {
            in_node &= !self.at(Token::Tel);
            self.advance();
        }
    }

    /// Whether the next word starts a declaration that JKind does not have.
    pub(super) fn at_kind2_declaration(&self) -> bool {
        match self.token(self.next + 1) {
            Token::Text => self.at_word("include"),
            Token::Node | Token::Function => self.at_word("opaque") || self.at_word("transparent"),
            Token::Name => self.at_word("contract") || self.at_word("param"),
            _ => false,
        }
    }

    fn declaration(&mut self) -> Parsed<()> {
        self.statement = self.next;
        (self.paths_are_names, self.has_computed_size) = (false, false);
        match self.peek() {
            Token::Type => self.type_declaration(),
            Token::Const => self.constants(false),
            Token::Node | Token::Function => self.node(),
            Token::Name if self.at_kind2_declaration() => match self.token_text(self.next) {
                "include" => {
                    self.construct("`include`");
                    let start = self.advance();
                    let name = literal::text(self.token_text(self.next));
                    let place = start.to(self.advance());
                    self.includes.push_back((name, place));
                    Ok(())
                }
                "param" => self.constants(false),
                _ => self.node(),
            },
            _ => Err(self.unexpected("`node`, `function`, `type` or `const`")),
        }
    }

    fn type_declaration(&mut self) -> Parsed<()> {
        let start = self.advance();
        let mut names = vec![self.name()?];
        while self.is_union() && self.at(Token::Comma) {
            self.construct("a declaration of several types");
            self.advance();
            names.push(self.name()?);
        }
        let parameters = self.angled(Self::name)?;
        let (first_expr, first_predicate) = (self.ast.exprs.len() as u32, self.ast.predicates.len());
        let definition = if self.is_union() && self.at(Token::Semicolon) {
            self.construct("an abstract type");
            TypeDefinition::Abstract
        } else {
            self.expect(Token::Equal, "`=`")?;
            self.type_definition()?
        };
        let predicates =
            if parameters.is_empty() { Vec::new() } else { self.ast.predicates.split_off(first_predicate) };
        self.expect(Token::Semicolon, "`;`")?;
        for name in names {
            let (parameters, definition, span) = (parameters.clone(), definition.clone(), self.since(start));
            let (predicates, exprs) = (predicates.clone(), first_expr..self.ast.exprs.len() as u32);
            self.ast.types.push(TypeDecl { name, parameters, definition, predicates, exprs, span });
        }
        Ok(())
    }

    fn type_definition(&mut self) -> Parsed<TypeDefinition> {
        let lacks_keyword = self.is_union() && self.at(Token::OpenBrace);
        if lacks_keyword {
            self.spelling("a record type without `struct`");
        }
        if lacks_keyword || self.eat(Token::Struct) {
            self.expect(Token::OpenBrace, "`{`")?;
            let groups = self.items_until(Token::CloseBrace, "`;` or `}`", |parser| {
                let mut names = vec![parser.name()?];
                while parser.is_union() && parser.at(Token::Comma) {
                    parser.spelling("a group of fields");
                    parser.advance();
                    names.push(parser.name()?);
                }
                parser.typed(names)
            })?;
            let fields = groups.concat();
            self.reject_repeated_fields(fields.iter().map(|field| field.name));
            Ok(TypeDefinition::Record(fields))
        } else if self.eat(Token::Enum) {
            self.expect(Token::OpenBrace, "`{`")?;
            let values = self.separated(Token::Comma, Self::name)?;
            self.expect(Token::CloseBrace, "`,` or `}`")?;
            Ok(TypeDefinition::Enum(values))
        } else {
            Ok(TypeDefinition::Alias(Arc::new(self.type_expr()?)))
        }
    }

    /// `const` or `param`, and all the declarations that it heads.
    fn constants(&mut self, is_local: bool) -> Parsed<()> {
        let mut start = self.advance();
        loop {
            self.constant(start, is_local)?;
            let goes_on = matches!(self.token(self.next + 1), Token::Colon | Token::Equal | Token::Comma);
            if !(self.is_union() && self.at(Token::Name) && goes_on) {
                return Ok(());
            }
            self.construct("a `const` that heads several constants");
            start = self.here();
        }
    }

    pub(super) fn constant(&mut self, start: Span, is_local: bool) -> Parsed<()> {
        let names = if self.is_union() { self.separated(Token::Comma, Self::name)? } else { vec![self.name()?] };
        let ty = if self.at(Token::Colon) || names.len() > 1 {
            Some(self.typed(names.clone())?[0].ty.clone())
        } else {
            None
        };
        let is_free = self.is_union() && ty.is_some() && (self.at(Token::Semicolon) || names.len() > 1);
        for name in names {
            let value = if is_free {
                self.marks.note_construct("a constant without a value", name.span);
                let root = self.add(ExprKind::Free, name.span)?;
                Tree { first: root, root }
            } else {
                self.expect(Token::Equal, "`=` and the constant's value")?;
                self.tree()?
            };
            let span = start.to(self.here());
            self.ast.constants.push(Constant { name, ty: ty.clone(), value, is_local, span });
        }
        self.expect(Token::Semicolon, "`;`")?;
        Ok(())
    }

    /// A node, a function or a contract.
    fn node(&mut self) -> Parsed<()> {
        let start = self.here();
        let (first_expr, first_constant) = (self.ast.exprs.len() as u32, self.ast.constants.len());
        let first_predicate = self.ast.predicates.len();
        let (mut node, is_imported) = self.header(start)?;
        self.statement = self.next;
        if node.kind == NodeKind::Contract {
            self.contract_body(&mut node)?;
        } else {
            self.inline_contract(&mut node)?;
            let has_body =
                matches!(self.peek(), Token::Let | Token::Var) || (self.is_union() && self.const_precedes_let());
            if node.kind == NodeKind::Function && !is_imported && !has_body {
                self.marks.note_jkind(start);
                if !self.ast.is_kind2() {
                    self.ast.functions.push(node.signature);
                    return Ok(());
                }
            } else if !is_imported && !self.body(&mut node)? {
                return Ok(());
            }
        }
        node.signature.span = self.since(start);
        node.exprs = first_expr..self.ast.exprs.len() as u32;
        node.constants = first_constant..self.ast.constants.len();
        node.predicates = self.ast.predicates.split_off(first_predicate);
        let is_sized = self.has_computed_size && node.signature.variables.iter().any(|variable| variable.is_const);
        node.is_generic = is_sized || !node.signature.type_parameters.is_empty();
        self.ast.nodes.push(node);
        Ok(())
    }

    /// Whether constants come next that belong to a body, and not to the file.
    fn const_precedes_let(&self) -> bool {
        let ends =
            |token: &Token| matches!(token, Token::Let | Token::Node | Token::Function | Token::Type | Token::End);
        let mut rest =
            (self.next..).take_while(|&index| !self.is_word(index, "contract")).map(|index| self.token(index));
        self.at(Token::Const) && rest.find(ends) == Some(Token::Let)
    }

    /// Up to the end of the signature. Also says whether the node is imported.
    fn header(&mut self, start: Span) -> Parsed<(Node, bool)> {
        let opacity = match self.token_text(self.next) {
            "opaque" => Opacity::Opaque,
            "transparent" => Opacity::Transparent,
            _ => Opacity::Default,
        };
        if opacity != Opacity::Default {
            self.construct("an opaque or transparent node");
            self.advance();
        }
        let kind = match self.peek() {
            Token::Node => NodeKind::Node,
            Token::Function => NodeKind::Function,
            _ => {
                self.construct("a contract");
                NodeKind::Contract
            }
        };
        self.advance();
        let is_imported = self.at_word("imported") && self.token(self.next + 1) == Token::Name;
        if is_imported {
            self.construct("an imported node or function");
            self.advance();
        }
        let name = if kind == NodeKind::Function { self.declared_name()? } else { self.name()? };
        if self.is_union() && self.at(Token::Equal) {
            return Err(hints::unsupported("a node that is defined as an instance of another", self.here()));
        }
        let type_parameters = self.angled(|parser| {
            parser.eat(Token::Type);
            parser.name()
        })?;
        let mut variables = self.parameters(true)?;
        let inputs = 0..variables.len();
        self.expect(Token::Returns, "`returns`")?;
        variables.extend(self.parameters(false)?);
        let outputs = inputs.end..variables.len();
        if self.is_union() && !self.at(Token::Semicolon) {
            let last = self.tokens[self.next - 1].1;
            self.marks.note_spelling("a header without `;`", last);
        } else {
            self.expect(Token::Semicolon, "`;`")?;
        }
        let signature = Signature { name, type_parameters, variables, inputs, outputs, span: self.since(start) };
        Ok((Node::new(kind, opacity, signature), is_imported))
    }

    fn parameters(&mut self, are_inputs: bool) -> Parsed<Vec<Declaration>> {
        self.expect(Token::OpenParen, "`(`")?;
        if self.eat(Token::CloseParen) {
            return Ok(Vec::new());
        }
        let groups = self.items_until(Token::CloseParen, "`;` or `)`", |parser| {
            let is_const = are_inputs && parser.is_union() && parser.at(Token::Const);
            // Kind 2 places an input at its `const`, or where that would start: right after the token before.
            let end = parser.tokens[parser.next - 1].1.end;
            let mut place = are_inputs.then_some(Span { start: end, end });
            if is_const {
                parser.construct("a `const` parameter");
                place = Some(parser.advance());
            }
            let placed = |it: Declaration| Declaration { is_const, place: place.unwrap_or(it.place), ..it };
            Ok(parser.group()?.into_iter().map(placed).collect::<Vec<_>>())
        })?;
        Ok(groups.concat())
    }

    /// The locals and the statements. False if an error swallowed the rest of the node.
    fn body(&mut self, node: &mut Node) -> Parsed<bool> {
        let start = self.here();
        if node.kind == NodeKind::Function {
            if !self.is_union() {
                let message = "a function with a body is Kind 2 syntax, which JKind's dialect lacks";
                let help = "declare it as a `node`; here a `function` is uninterpreted and has no body";
                return Err(Diagnostic::error(Code::Kind2Syntax, message).at(start).help(help));
            }
            self.construct("a function with a body");
        }
        self.locals(&mut node.signature.variables)?;
        self.expect(Token::Let, "`let`")?;
        let is_path = |variable: &Declaration| self.ast[variable.name].contains(['.', '[']);
        self.paths_are_names = node.signature.variables.iter().any(is_path);
        if !self.statements(node) {
            return Ok(false);
        }
        self.end_of_node()?;
        node.body = Some(self.since(start));
        Ok(true)
    }

    pub(super) fn end_of_node(&mut self) -> Parsed<()> {
        self.expect(Token::Tel, "`tel`")?;
        if self.is_union() && self.at(Token::Dot) {
            self.spelling("a `.` after `tel`");
            self.advance();
        } else {
            self.eat(Token::Semicolon);
        }
        Ok(())
    }

    fn locals(&mut self, variables: &mut Vec<Declaration>) -> Parsed<()> {
        let mut is_first = true;
        loop {
            if self.is_union() && (self.at(Token::Const) || self.at_word("param")) {
                self.construct("a constant inside a node");
                self.constants(true)?;
                continue;
            }
            if !self.at(Token::Var) || !(is_first || self.is_union()) {
                return Ok(());
            }
            if !std::mem::take(&mut is_first) {
                self.spelling("a second `var`");
            }
            let place = self.advance();
            loop {
                self.statement = self.next;
                variables.extend(self.group()?.into_iter().map(|variable| Declaration { place, ..variable }));
                self.expect(Token::Semicolon, "`;`")?;
                if !self.at(Token::Name) || self.at_kind2_declaration() {
                    break;
                }
            }
        }
    }
}
