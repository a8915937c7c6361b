//! Contracts: those inside a node's declaration, and those that stand alone.

use super::{Parsed, Parser, Token, literal};
use crate::lustre::ast::{Clause, Equation, ExprKind, Import, Mode, Node};

impl Parser<'_> {
    /// The contract after a header, if there is one.
    pub(super) fn inline_contract(&mut self, node: &mut Node) -> Parsed<()> {
        if self.eat(Token::OpenContract) {
            while !self.eat(Token::CloseBlock) {
                self.contract_item(node)?;
            }
        } else if self.at_word("con") {
            self.construct("a contract");
            self.advance();
            while !self.eat_word("noc") {
                self.contract_item(node)?;
            }
        }
        Ok(())
    }

    pub(super) fn contract_body(&mut self, node: &mut Node) -> Parsed<()> {
        self.expect(Token::Let, "`let`")?;
        while !self.at(Token::Tel) {
            self.contract_item(node)?;
        }
        self.end_of_node()
    }

    fn contract_item(&mut self, node: &mut Node) -> Parsed<()> {
        self.statement = self.next;
        let start = self.here();
        let keyword = self.token_text(self.next + usize::from(self.at_word("weakly")));
        match keyword {
            "assume" => node.contract.assumptions.push(self.clause()?),
            "guarantee" => node.contract.guarantees.push(self.clause()?),
            _ if self.eat(Token::Const) => self.constant(start, true)?,
            _ if self.eat(Token::Var) => {
                let ghosts = self.separated(Token::Comma, Self::group)?.concat();
                self.expect(Token::Equal, "`=` and the ghost's value")?;
                let (targets, value) = (ghosts.iter().map(|ghost| ghost.name).collect(), self.tree()?);
                self.expect(Token::Semicolon, "`;`")?;
                let span = self.since(start);
                node.contract.equations.push(Equation { targets, indices: Vec::new(), value, arm: None, span });
                node.signature.variables.extend(ghosts);
                node.contract.ghosts.end = node.signature.variables.len();
            }
            _ if self.at_word("mode") => node.contract.modes.push(self.mode()?),
            _ if self.at_word("import") => node.contract.imports.push(self.import()?),
            // It only steers Kind 2's search for missing assumptions.
            _ if self.eat_word("assumption_vars") => _ = self.names_until(Token::Semicolon, "`,` or `;`")?,
            _ => {
                let expected = "`assume`, `guarantee`, `mode`, `import`, `var`, `const` or the end of the contract";
                return Err(self.unexpected(expected));
            }
        }
        Ok(())
    }

    /// A keyword, an optional name and a condition.
    fn clause(&mut self) -> Parsed<Clause> {
        self.statement = self.next;
        let start = self.here();
        let is_weak = self.eat_word("weakly");
        self.advance();
        let (name, condition) = (self.label(), self.tree()?);
        self.expect(Token::Semicolon, "`;`")?;
        Ok(Clause { name, condition, is_weak, span: self.since(start) })
    }

    /// The name in quotes, if one comes next.
    pub(super) fn label(&mut self) -> Option<String> {
        let quoted = self.token_text(self.next);
        self.eat(Token::Text).then(|| literal::text(quoted)).filter(|name| !name.is_empty())
    }

    fn mode(&mut self) -> Parsed<Mode> {
        let start = self.advance();
        let name = self.name()?;
        self.expect(Token::OpenParen, "`(`")?;
        let (mut requires, mut ensures) = (Vec::new(), Vec::new());
        while self.at_word("require") {
            requires.push(self.clause()?);
        }
        while self.at_word("ensure") {
            ensures.push(self.clause()?);
        }
        let expected = if ensures.is_empty() { "`require`, `ensure` or `)`" } else { "`ensure` or `)`" };
        self.expect(Token::CloseParen, expected)?;
        self.expect(Token::Semicolon, "`;`")?;
        Ok(Mode { name, requires, ensures, span: self.since(start) })
    }

    fn import(&mut self) -> Parsed<Import> {
        let start = self.advance();
        let name = self.name()?;
        let types = self.type_arguments()?;
        let mut arguments = self.arguments()?.into_vec();
        self.expect(Token::Returns, "`returns`")?;
        self.expect(Token::OpenParen, "`(`")?;
        let outputs =
            if self.at(Token::CloseParen) { Vec::new() } else { self.separated(Token::Comma, Self::variable)? };
        self.expect(Token::CloseParen, "`,` or `)`")?;
        arguments.extend(&outputs);
        let call = self.add_applied(ExprKind::Import(name, arguments.into(), outputs.len() as u32), types, start)?;
        self.expect(Token::Semicolon, "`;`")?;
        Ok(Import { name, call })
    }
}
