//! What stands between `let` and `tel`.

use super::{Parsed, Parser, Token};
use crate::lustre::ast::{Arm, Assertion, Block, Check, Clause, Equation, Frame, Name, Node, Question};
use crate::lustre::{Code, Diagnostic, Span, hints};

impl Parser<'_> {
    /// Reads up to `tel`. False if an error swallowed the rest of the node.
    pub(super) fn statements(&mut self, node: &mut Node) -> bool {
        let mut lists = Vec::new();
        while !self.at(Token::Tel) && !self.at_declaration() {
            self.statement = self.next;
            let is_block = self.at_block() || self.at_keyword("frame") || self.at_keyword("automaton");
            if let Err(error) = self.statement(node, &mut lists) {
                self.report(error);
                self.skip_statement();
                // What is left of a block would only cause more errors.
                while is_block && !self.at_declaration() {
                    self.advance();
                }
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
                self.eat(Token::CloseBlock);
                break;
            }
        }
    }

    /// Whether this word of Kind 2 comes next, and not as the variable of an equation.
    fn at_keyword(&self, word: &str) -> bool {
        let is_indexed =
            self.token(self.next + 1) == Token::OpenBracket && self.token(self.next + 3) == Token::CloseBracket;
        self.at_word(word) && !is_indexed && !matches!(self.token(self.next + 1), Token::Equal | Token::Comma)
    }

    fn at_block(&self) -> bool {
        (self.is_union() && self.at(Token::If)) || self.at_keyword("when") || self.at_keyword("cond")
    }

    /// `lists` holds the `--%IVC` and `--%REALIZABLE` annotations seen in this node.
    fn statement(&mut self, node: &mut Node, lists: &mut Vec<(Token, Span)>) -> Parsed<()> {
        let start = self.here();
        match self.peek() {
            Token::Main => self.main_mark(node)?,
            Token::Property if !self.is_union() => {
                self.advance();
                node.properties.push(self.path()?);
                self.expect(Token::Semicolon, "`;`")?;
            }
            Token::Property => self.check(node)?,
            Token::Name if self.at_keyword("check") => self.check(node)?,
            Token::Name if self.at_keyword("frame") => self.frame(node)?,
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
                *(if token == Token::Ivc { &mut node.ivc } else { &mut node.realizable }) = Some(names);
            }
            Token::Assert => {
                self.advance();
                let condition = self.tree()?;
                self.expect(Token::Semicolon, "`;`")?;
                node.assertions.push(Assertion { condition, span: self.since(start) });
            }
            _ => self.definition(node, None, "an equation, an assertion or `tel`")?,
        }
        Ok(())
    }

    /// An equation, or a block of them.
    fn definition(&mut self, node: &mut Node, arm: Option<Arm>, expected: &str) -> Parsed<()> {
        if self.at_block() {
            self.construct("a block of equations");
            let word = self.token_text(self.next);
            if word == "cond" {
                self.advance();
                if !self.at(Token::Bar) {
                    return Err(self.unexpected("`|` and a case"));
                }
            }
            let first = node.blocks.len();
            self.block(node, arm, word)?;
            self.expect_word(if word == "if" { "fi" } else { "end" })?;
            node.blocks[first].span = self.since(node.blocks[first].span);
            return Ok(());
        }
        if !matches!(self.peek(), Token::Name | Token::OpenParen)
            || self.at_keyword("check")
            || self.at_keyword("frame")
        {
            return Err(self.unexpected(expected));
        }
        node.equations.push(Equation { arm, ..self.equation()? });
        Ok(())
    }

    fn equation(&mut self) -> Parsed<Equation> {
        let start = self.here();
        let targets = if self.eat(Token::OpenParen) {
            self.names_until(Token::CloseParen, "`,` or `)`")?
        } else {
            self.separated(Token::Comma, Self::path)?
        };
        let mut indices = Vec::new();
        while self.is_union() && self.at(Token::OpenBracket) {
            self.construct("an array that is defined by index");
            self.advance();
            let index = self.name()?;
            indices.push(self.binder(index, None));
            self.expect(Token::CloseBracket, "`]`")?;
        }
        if !indices.is_empty() && (targets.len() != 1 || self.at(Token::Comma)) {
            return Err(hints::unsupported("an equation by index for several variables", self.since(start)));
        }
        self.expect(Token::Equal, "`=`")?;
        let value = self.binding(&indices, Self::tree)?;
        self.expect(Token::Semicolon, "`;`")?;
        Ok(Equation { targets, indices, value, arm: None, span: self.since(start) })
    }

    /// From the `if`, `elsif`, `when` or `|` before a condition, up to the word that closes the block.
    fn block(&mut self, node: &mut Node, parent: Option<Arm>, word: &str) -> Parsed<()> {
        let start = self.advance();
        let condition = self.tree()?;
        if word == "cond" { self.expect(Token::Colon, "`:`") } else { self.expect(Token::Then, "`then`") }?;
        let (block, arms) = (node.blocks.len(), [self.ast[condition.root].span; 2]);
        node.blocks.push(Block { condition, is_lazy: word != "if", parent, arms, span: start });
        node.blocks[block].arms[0] = self.arm(node, Arm { block, holds: true })?;

        let (other, here) = (Arm { block, holds: false }, self.here());
        if (word == "if" && self.at_keyword("elsif")) || (word == "cond" && self.at(Token::Bar)) {
            self.nested(|parser| parser.block(node, Some(other), word))?;
            node.blocks[block].arms[1] = self.since(here);
        } else if word == "cond" && self.eat_word("otherwise") {
            self.expect(Token::Colon, "`:`")?;
            node.blocks[block].arms[1] = self.arm(node, other)?;
        } else if word != "cond" && self.eat(Token::Else) {
            node.blocks[block].arms[1] = self.arm(node, other)?;
        }
        node.blocks[block].span = self.since(start);
        Ok(())
    }

    fn arm(&mut self, node: &mut Node, arm: Arm) -> Parsed<Span> {
        let start = self.here();
        loop {
            self.statement = self.next;
            self.nested(|parser| parser.definition(node, Some(arm), "an equation or a block of equations"))?;
            let is_closed = ["fi", "elsif", "end", "otherwise"].iter().any(|word| self.at_keyword(word));
            if is_closed || matches!(self.peek(), Token::Else | Token::Bar | Token::Tel) {
                return Ok(self.since(start));
            }
        }
    }

    fn frame(&mut self, node: &mut Node) -> Parsed<()> {
        self.construct("a frame block");
        let start = self.advance();
        self.expect(Token::OpenParen, "`(`")?;
        let variables = self.names_until(Token::CloseParen, "`,` or `)`")?;
        let mut initial = Vec::new();
        while !self.eat(Token::Let) {
            initial.push(self.equation()?);
        }
        while !self.eat(Token::Tel) {
            self.statement = self.next;
            self.definition(node, None, "an equation, a block of equations or `tel`")?;
        }
        node.frames.push(Frame { variables, initial, span: self.since(start) });
        Ok(())
    }

    /// Takes the keyword of an annotation, and says whether it opens a block.
    fn open_annotation(&mut self) -> bool {
        let is_block = self.token_text(self.next).contains('*');
        self.advance();
        is_block
    }

    fn close_annotation(&mut self, is_block: bool) -> Parsed<()> {
        if is_block {
            self.expect(Token::CloseBlock, "the end of the annotation")?;
        }
        Ok(())
    }

    fn main_mark(&mut self, node: &mut Node) -> Parsed<()> {
        let start = self.here();
        let is_block = self.open_annotation();
        let has_value = self.is_union() && self.eat(Token::Colon);
        if !(has_value && self.eat(Token::False)) {
            if has_value {
                self.expect(Token::True, "`true` or `false`")?;
            }
            node.main = Some(start);
        }
        if !self.eat(Token::Semicolon) && !is_block {
            self.marks.note_jkind(start);
        }
        self.close_annotation(is_block)
    }

    /// A property under the union of the grammars.
    fn check(&mut self, node: &mut Node) -> Parsed<()> {
        let (start, is_annotation) = (self.here(), self.at(Token::Property));
        let is_block = self.open_annotation();
        let after = self.token(self.next + 1);
        let has_keyword =
            after == Token::Text || (super::forms::starts_operand(after) && !self.is_word(self.next + 1, "provided"));
        let is_reachable = has_keyword && self.eat_word("reachable");
        if has_keyword && !is_reachable {
            self.eat_word("invariant");
        }
        let name = self.label();
        self.eat(Token::Colon);
        let condition = self.tree()?;
        let question = if is_reachable {
            self.reachability()?
        } else if self.eat_word("provided") {
            Question::Provided(self.tree()?)
        } else {
            Question::Invariant
        };
        self.expect(Token::Semicolon, "`;`")?;
        let clause = Clause { name, condition, is_weak: false, span: self.since(start) };
        let is_plain = is_annotation && clause.name.is_none() && matches!(question, Question::Invariant);
        match self.ast.lone_name(condition.root).filter(|_| is_plain) {
            Some(variable) => {
                if variable.span != self.ast[condition.root].span {
                    self.marks.note_spelling("a property that is written `v = true`", variable.span);
                }
                if self.ast.is_kind2() {
                    node.checks.push(Check { clause, question });
                } else {
                    node.properties.push(variable);
                }
            }
            None => {
                // An expression after `--%PROPERTY` is a common slip in JKind's dialect, so it is no evidence of Kind 2's.
                if !(is_plain && self.ast.is_kind2()) {
                    self.marks.note_construct("a property that has a name or is an expression", start);
                }
                node.checks.push(Check { clause, question });
            }
        }
        self.close_annotation(is_block)
    }

    fn reachability(&mut self) -> Parsed<Question> {
        if let Some(step) = self.step_after("at")? {
            return Ok(Question::Reachable { from: step, within: Some(step) });
        }
        Ok(Question::Reachable { from: self.step_after("from")?.unwrap_or(0), within: self.step_after("within")? })
    }

    fn step_after(&mut self, word: &str) -> Parsed<Option<u32>> {
        if !self.eat_word(word) {
            return Ok(None);
        }
        let step = self.token_text(self.next).parse().map_err(|_| self.unexpected("the number of a step"))?;
        self.advance();
        Ok(Some(step))
    }

    pub(super) fn names_until(&mut self, close: Token, what: &str) -> Parsed<Vec<Name>> {
        let names = if self.at(close) { Vec::new() } else { self.separated(Token::Comma, Self::path)? };
        self.expect(close, what)?;
        Ok(names)
    }
}
