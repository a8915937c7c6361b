//! Text to syntax tree, by recursive descent. After an error the parser skips to the next
//! statement or declaration, so that one run reports several.

mod declaration;
mod expression;
mod token;
mod unexpected;

use super::ast::{Ast, Name, Tree};
use super::{Code, Diagnostic, MAX_ERRORS, Span};
use token::Token;

type Parsed<T> = Result<T, Diagnostic>;

/// The tree and the warnings, or the errors.
pub(crate) fn parse(text: &str) -> Result<(Ast, Vec<Diagnostic>), Vec<Diagnostic>> {
    let lexed = token::lex(text);
    let mut parser = Parser::new(text, lexed.tokens);
    parser.program();
    if !parser.errors.is_empty() {
        parser.errors.truncate(MAX_ERRORS);
        return Err(parser.errors);
    }
    let contracts = Diagnostic::warning(Code::IgnoredContract, "this Kind 2 contract is not checked")
        .label("read as a comment")
        .note("its assumptions are not assumed, and its guarantees are not proved")
        .help("write each assumption as `assert`, and each guarantee as a variable with `--%PROPERTY`")
        .at_each(lexed.contracts);
    Ok((parser.ast, contracts.into_iter().collect()))
}

/// Parses one expression in which `a[0]` and `r.f` are plain names.
pub(crate) fn parse_flat_expression(text: &str) -> Option<(Ast, Tree)> {
    let mut parser = Parser::new(text, token::lex(text).tokens);
    parser.paths_are_names = true;
    let tree = parser.tree().ok()?;
    (parser.at(Token::End) && parser.errors.is_empty()).then_some((parser.ast, tree))
}

/// Whether the character only separates words.
pub(crate) fn is_space(character: char) -> bool {
    token::lex(character.encode_utf8(&mut [0; 4])).tokens[0].0 == Token::End
}

struct Parser<'a> {
    text: &'a str,
    tokens: Vec<(Token, Span)>,
    next: usize,
    /// The first token of the statement or declaration being read.
    statement: usize,
    ast: Ast,
    /// For each expression, how many levels of operators it has.
    heights: Vec<u32>,
    /// How many expressions are open around the next token.
    depth: usize,
    /// Set in a node that declares names like `a[0]` or `r.f`.
    paths_are_names: bool,
    errors: Vec<Diagnostic>,
}

impl<'a> Parser<'a> {
    fn new(text: &'a str, tokens: Vec<(Token, Span)>) -> Self {
        Self {
            text,
            tokens,
            next: 0,
            statement: 0,
            ast: Ast::default(),
            heights: Vec::new(),
            depth: 0,
            paths_are_names: false,
            errors: Vec::new(),
        }
    }

    fn token(&self, index: usize) -> Token {
        self.tokens.get(index).map_or(Token::End, |&(token, _)| token)
    }

    fn token_text(&self, index: usize) -> &'a str {
        self.tokens.get(index).map_or("", |(_, span)| &self.text[span.range()])
    }

    fn peek(&self) -> Token {
        self.tokens[self.next].0
    }

    fn at(&self, token: Token) -> bool {
        self.peek() == token
    }

    /// The span of the next token.
    fn here(&self) -> Span {
        self.tokens[self.next].1
    }

    /// From `start` to the end of the last token taken.
    fn since(&self, start: Span) -> Span {
        start.to(self.tokens[self.next - 1].1)
    }

    fn advance(&mut self) -> Span {
        let span = self.here();
        self.next += usize::from(!self.at(Token::End));
        span
    }

    fn eat(&mut self, token: Token) -> bool {
        // Not `next += usize::from(found); found`: with optimisation, rustc 1.95 drops that addition
        // (rust-lang/rust#158206).
        if !self.at(token) {
            return false;
        }
        self.next += 1;
        true
    }

    fn expect(&mut self, token: Token, what: &str) -> Parsed<Span> {
        if self.at(token) { Ok(self.advance()) } else { Err(self.unexpected(what)) }
    }

    fn name(&mut self) -> Parsed<Name> {
        let span = self.expect(Token::Name, "a name")?;
        Ok(Name { symbol: self.ast.symbols.intern(&self.text[span.range()]), span })
    }

    /// Where the run of `.field` and `[digits]` after the next token ends.
    fn path_end(&self) -> usize {
        let mut end = self.next + 1;
        loop {
            match (self.token(end), self.token(end + 1), self.token(end + 2)) {
                (Token::Dot, Token::Name, _) => end += 2,
                (Token::OpenBracket, Token::Integer, Token::CloseBracket) => end += 3,
                _ => return end,
            }
        }
    }

    /// A name that may go on as in `n~0.a[1]`.
    fn path(&mut self) -> Parsed<Name> {
        let end = self.path_end();
        if !self.at(Token::Name) || end == self.next + 1 {
            return self.name();
        }
        let start = self.here();
        let text: String = (self.next..end).map(|index| self.token_text(index)).collect();
        self.next = end;
        Ok(Name { symbol: self.ast.symbols.intern(&text), span: self.since(start) })
    }

    /// One or more items with `separator` between them.
    fn separated<T>(&mut self, separator: Token, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(separator) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn at_declaration(&self) -> bool {
        match self.peek() {
            Token::Type | Token::Const | Token::Function | Token::Node => self.token(self.next + 1) == Token::Name,
            token => token == Token::End,
        }
    }

    /// Records an error. After too many, or one about a limit, the rest of the file is skipped.
    fn report(&mut self, error: Diagnostic) {
        let hopeless = error.code.is_limit() || self.errors.len() >= MAX_ERRORS;
        if self.errors.last().is_none_or(|last| last.span != error.span) {
            self.errors.push(error);
        }
        if hopeless {
            self.next = self.tokens.len() - 1;
        }
    }

    /// Reports names that repeat an earlier one.
    fn reject_repeated_fields(&mut self, names: impl Iterator<Item = Name>) {
        let mut seen = rustc_hash::FxHashMap::default();
        for name in names {
            if let Some(first) = seen.insert(name.symbol, name.span) {
                let message = format!("the field `{}` is given twice", &self.ast[name]);
                let error = Diagnostic::error(Code::DuplicateField, message).at(name.span);
                self.errors.push(error.related(first, "first given here"));
            }
        }
    }
}
