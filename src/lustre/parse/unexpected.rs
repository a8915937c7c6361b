//! Says why the next token does not fit, as exactly as its surroundings allow.

use super::{Parser, Token};
use crate::lustre::{Code, Diagnostic, Span, hints};

impl Parser<'_> {
    #[cold]
    pub(super) fn unexpected(&self, expected: &str) -> Diagnostic {
        self.foreign_token(expected)
            .or_else(|| self.foreign_word())
            .or_else(|| self.foreign_construct(expected))
            .unwrap_or_else(|| self.mismatch(expected))
    }

    /// A token that is wrong wherever it stands.
    fn foreign_token(&self, expected: &str) -> Option<Diagnostic> {
        let (text, here) = (self.token_text(self.next), self.here());
        let opening = Span { start: here.start, end: here.start + 2 };
        let error = match self.peek() {
            Token::UnknownAnnotation => {
                let known = ["--%PROPERTY", "--%IVC", "--%MAIN", "--%REALIZABLE"];
                let word = if text == "--%" {
                    self.token_text((self.next + 1).min(self.tokens.len() - 1))
                } else {
                    &text[3..]
                };
                let help = match hints::closest(word, known.map(|name| &name[3..])) {
                    Some(name) => format!("did you mean `--%{name}`?"),
                    None => format!("the annotations are {}; start a comment with `-- %`", known.join(", ")),
                };
                Diagnostic::error(Code::UnknownAnnotation, format!("unknown annotation `{text}`")).at(here).help(help)
            }
            Token::Unsupported | Token::Bar if self.is_union() => hints::unsupported_word(text, here)?,
            Token::Stray if self.is_union() && text.starts_with("/*") => {
                Diagnostic::error(Code::UnclosedComment, "this comment never ends")
                    .at(opening)
                    .help("close it with `*/`")
            }
            Token::Stray if self.is_union() && text == "\"" => {
                Diagnostic::error(Code::Syntax, "this string never ends").at(here)
            }
            Token::Stray if self.is_union() && !text.starts_with("(*") => stray(text, here)?,
            _ if self.is_union() && !self.at(Token::Stray) => return None,
            _ if text.starts_with("/*@contract") => hints::kind2_word("contract", opening)?,
            _ if text.starts_with("/*") => {
                let message = "`/* ... */` comments are Kind 2 syntax, which JKind's dialect lacks";
                Diagnostic::error(Code::Kind2Syntax, message).at(opening).help("write `(* ... *)`")
            }
            Token::Stray if text.starts_with("(*") => {
                Diagnostic::error(Code::UnclosedComment, "this comment never ends")
                    .at(opening)
                    .help("close it with `*)`")
            }
            Token::Stray if text == "\"" && self.token(self.statement) != Token::Assert => {
                return self.foreign_word().or_else(|| self.foreign_construct(expected)).or_else(|| stray(text, here));
            }
            Token::Stray => hints::kind2_word(text, here).or_else(|| stray(text, here))?,
            _ => return None,
        };
        Some(error)
    }

    /// A miscased keyword or a word of Kind 2, which the parser may have taken for a name.
    fn foreign_word(&self) -> Option<Diagnostic> {
        /// `IF (a) THEN` and `merge(c;` go wrong only some tokens after the word.
        const REACH: usize = 8;
        let nearby = [self.next, self.next.saturating_sub(1).max(self.statement), self.statement];
        let earlier = (self.statement..self.next).rev().take(REACH);
        let names = nearby.into_iter().chain(earlier).filter(|&index| self.token(index) == Token::Name);
        names.map(|index| (self.token_text(index), self.tokens[index].1)).find_map(|(word, span)| {
            let foreign = if self.is_union() { hints::unsupported_word } else { hints::kind2_word };
            let error = hints::miscased_keyword(word, span).or_else(|| foreign(word, span))?;
            (!self.looks_declared(word)).then_some(error)
        })
    }

    /// Whether the model seems to use the word as a name of its own, as many do with `mode` or `current`.
    fn looks_declared(&self, word: &str) -> bool {
        use Token::*;
        /// Keeps the errors of a huge file quick.
        const SEARCHED: usize = 1 << 20;
        let mut uses = (1..self.tokens.len().min(SEARCHED)).filter(|&index| self.token_text(index) == word);
        uses.any(|index| {
            matches!(
                (self.token(index - 1), self.token(index + 1)),
                (_, Colon | Comma | Equal) | (Node | Function, OpenParen)
            )
        })
    }

    fn foreign_construct(&self, expected: &str) -> Option<Diagnostic> {
        let kind2 = |what: &str, help: &str| {
            let message = format!("{what} is Kind 2 syntax, which JKind's dialect lacks");
            Some(Diagnostic::error(Code::Kind2Syntax, message).at(self.here()).help(help))
        };
        let in_signature = matches!(self.token(self.statement), Token::Node | Token::Function);
        match self.peek() {
            _ if self.is_union() => None,
            Token::Const if in_signature && self.token(self.next + 1) == Token::Name => {
                kind2("a `const` parameter", "remove `const`")
            }
            Token::Const if self.token(self.next + 1) == Token::Name && expected == "`let`" => {
                kind2("a constant inside a node", "declare it before the node")
            }
            Token::If if self.next == self.statement => {
                kind2("an `if` around equations", "write `x = if c then a else b;` for each variable")
            }
            Token::Stray if self.token(self.statement) == Token::Property => {
                kind2("a property with a name in quotes", "define a Boolean variable `ok`, and write `--%PROPERTY ok;`")
            }
            _ => None,
        }
    }

    fn mismatch(&self, expected: &str) -> Diagnostic {
        let text = self.token_text(self.next);
        let found = match self.peek() {
            Token::End => "the end of the file".to_owned(),
            _ if hints::is_keyword(text) => format!("the keyword `{text}`"),
            _ => format!("`{text:.60}`"),
        };
        let mut error = Diagnostic::error(Code::Syntax, format!("expected {expected}, found {found}")).at(self.here());
        let before = self.tokens[self.next.saturating_sub(1)].1;
        let on_new_line = self.next > 0 && self.text[before.end as usize..self.here().start as usize].contains('\n');
        if expected.contains("`;`") && on_new_line {
            return error.related(before, "add `;` after this");
        }
        if let Some(help) = self.advice(expected) {
            error = error.help(help);
        }
        error
    }

    fn advice(&self, expected: &str) -> Option<&'static str> {
        use Token::*;
        let back = |steps: usize| self.next.checked_sub(steps).map_or(End, |index| self.token(index));
        let text = self.token_text(self.next);
        let is_glued = |&first: &usize| {
            matches!((self.token(first), self.token(first + 1)), (Integer | Decimal, Name))
                && self.tokens[first].1.end == self.tokens[first + 1].1.start
        };
        if let Some(first) = [self.next.saturating_sub(1), self.next].into_iter().find(is_glued) {
            return Some(hints::glued_number(self.token_text(first), self.token_text(first + 1)));
        }
        Some(match (back(1), self.peek()) {
            (_, Property | Ivc | Main | Realizable) => "annotations stand between `let` and `tel`, after a `;`",
            _ if self.token(self.statement) == Property && !self.is_union() => {
                "`--%PROPERTY` takes one variable: define `ok = ...;` and write `--%PROPERTY ok;`"
            }
            (Semicolon, CloseParen | CloseBrace) => "remove the `;` before it",
            (Comma, CloseParen | CloseBrace | CloseBracket | Semicolon) => "remove the `,` before it",
            (Equal, Equal) => "equality is written `=`",
            (_, Becomes) if expected == "`=`" => "an equation is written `x = ...;`",
            (_, Name | Bang) if text == "!" => "write `<>` for \"not equal\", and `not` for negation",
            (Slash, Slash) => "comments start with `--`",
            (_, Slash) if self.token(self.next + 1) == Slash => "comments start with `--`",
            (Dot, _) if back(2) == Integer => "a real number has digits on both sides of the point, as in `1.0`",
            (_, Dot) if self.token(self.next + 1) == Integer => {
                "a real number has digits on both sides of the point, as in `0.5`"
            }
            (_, Struct | Enum) => "declare it with `type`, and use its name here",
            (_, Var) if !self.is_union() => "a node has one `var` section, before `let`",
            _ if expected == "`else`" => "every `if` needs an `else`",
            _ if expected == "a name" && hints::is_keyword(text) => "a keyword cannot be used as a name",
            _ => return None,
        })
    }
}

fn stray(text: &str, span: Span) -> Option<Diagnostic> {
    let character = text.chars().next()?;
    let shown = if character.is_control() { character.escape_default().to_string() } else { character.to_string() };
    let message = format!("unexpected character `{shown}` (U+{:04X})", character as u32);
    Some(match hints::lookalike(character) {
        Some((name, help)) => {
            Diagnostic::error(Code::UnexpectedCharacter, format!("{message}, {name}")).at(span).help(help)
        }
        None => Diagnostic::error(Code::UnexpectedCharacter, message).at(span),
    })
}
