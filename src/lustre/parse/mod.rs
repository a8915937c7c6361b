//! Text to syntax tree, by recursive descent. After an error the parser skips to the next
//! statement or declaration, so that one run reports several.

mod contract;
mod declaration;
mod expression;
mod forms;
mod lex;
mod literal;
mod marks;
mod statement;
mod token;
mod types;
mod unexpected;
mod words;

use std::collections::VecDeque;
use std::sync::Arc;

use super::ast::{Ast, Binder, BinderId, Name, Tree, TypeExpr};
use super::{Code, Diagnostic, Dialect, MAX_ERRORS, Span, limits};
use lex::Skipped;
pub(crate) use marks::Mark;
use marks::Marks;
use token::Token;

type Parsed<T> = Result<T, Diagnostic>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Grammar {
    /// Exactly what JKind reads.
    JKind,
    /// What either tool reads, grouped as this one does it.
    Union(Dialect),
}

/// What has been read of a model's files.
pub(super) struct Parse {
    grammar: Grammar,
    pub ast: Ast,
    /// For each expression, how many levels of operators it has.
    heights: Vec<u32>,
    pub marks: Marks,
    pub skipped: Skipped,
    /// The files that are named but not yet read, and where.
    pub includes: VecDeque<(String, Span)>,
    pub errors: Vec<Diagnostic>,
    pub warnings: Vec<Diagnostic>,
}

impl Parse {
    fn new(grammar: Grammar) -> Self {
        let dialect = if let Grammar::Union(dialect) = grammar { dialect } else { Dialect::JKind };
        Self {
            grammar,
            ast: Ast { dialect, ..Ast::default() },
            heights: Vec::new(),
            marks: Marks::default(),
            skipped: Skipped::default(),
            includes: VecDeque::new(),
            errors: Vec::new(),
            warnings: Vec::new(),
        }
    }

    pub fn of(text: &str, grammar: Grammar) -> Self {
        Self::new(grammar).and_file(text, Span::new(0..text.len()))
    }

    /// Adds the declarations of one file of `text`.
    pub fn and_file(self, text: &str, file: Span) -> Self {
        let mut parser = Parser::new(self, text, file);
        parser.program();
        parser.parse
    }

    /// The tree and the warnings, or the errors.
    pub fn finish(mut self) -> Result<(Ast, Vec<Diagnostic>), Vec<Diagnostic>> {
        if !self.errors.is_empty() {
            self.errors.truncate(MAX_ERRORS);
            return Err(self.errors);
        }
        let contracts = Diagnostic::warning(Code::IgnoredContract, "this Kind 2 contract is not checked")
            .label("read as a comment")
            .note("its assumptions are not assumed, and its guarantees are not proved")
            .help("to check it, run `pith check --dialect kind2`");
        let misspelt = Diagnostic::warning(Code::IgnoredAnnotation, "an unknown annotation is read as a comment")
            .help("the annotations are `--%PROPERTY` and `--%MAIN`");
        self.warnings.extend(contracts.at_each(self.skipped.contracts));
        self.warnings.extend(misspelt.at_each(self.skipped.misspelt));
        let near_miss = Diagnostic::warning(Code::IgnoredAnnotation, "this comment looks like an annotation")
            .label("but it has no effect")
            .help("an annotation has nothing between its signs and its word: `--%PROPERTY`, `--%MAIN`, `(*@contract`");
        self.warnings.extend(near_miss.at_each(self.skipped.near_misses));
        Ok((self.ast, self.warnings))
    }
}

/// The tree and the warnings of a flat program in JKind's grammar, or the errors. Its names may be Kind 2's.
pub(crate) fn parse(text: &str) -> Result<(Ast, Vec<Diagnostic>), Vec<Diagnostic>> {
    let mut parser = Parser::new(Parse::new(Grammar::JKind), text, Span::new(0..text.len()));
    parser.free_floor();
    parser.program();
    parser.parse.finish()
}

/// Parses one expression in which `a[0]` and `r.f` are plain names. It is grouped as in JKind, with or without the
/// operators of machine integers.
pub(crate) fn parse_flat_expression(text: &str, with_words: bool) -> Option<(Ast, Tree)> {
    let grammar = if with_words { Grammar::Union(Dialect::JKind) } else { Grammar::JKind };
    let mut parser = Parser::new(Parse::new(grammar), text, Span::new(0..text.len()));
    parser.paths_are_names = true;
    parser.free_floor();
    let tree = parser.tree().ok()?;
    (parser.at(Token::End) && parser.errors.is_empty()).then_some((parser.parse.ast, tree))
}

/// The text of each token at a place.
pub(super) fn words(text: &str, place: Span, dialect: Dialect) -> Vec<&str> {
    let tokens = lex::lex(text, place, Grammar::Union(dialect), &mut Marks::default(), &mut Skipped::default());
    tokens.iter().filter(|(token, _)| *token != Token::End).map(|(_, span)| &text[span.range()]).collect()
}

/// Whether the character only separates words.
pub(crate) fn is_space(character: char) -> bool {
    use logos::Logos;
    Token::lexer(character.encode_utf8(&mut [0; 4])).next().is_none()
}

/// Reads one file into a [`Parse`], whose fields it shows as its own.
struct Parser<'a> {
    parse: Parse,
    text: &'a str,
    tokens: Vec<(Token, Span)>,
    next: usize,
    /// The first token of the statement or declaration being read.
    statement: usize,
    /// How many expressions and blocks are open around the next token.
    depth: usize,
    /// How many types are.
    type_depth: usize,
    /// Set in a node that declares names like `a[0]` or `r.f`.
    paths_are_names: bool,
    /// Set in the size of an array type, where `^` goes on with the type.
    in_size: bool,
    /// Whether the declaration being read has an array size that is no numeral.
    has_computed_size: bool,
    /// The bound variables that are in scope, innermost last.
    binders: Vec<BinderId>,
    /// The words of machine integers that are names of the file's own.
    redeclared: Vec<&'a str>,
}

impl std::ops::Deref for Parser<'_> {
    type Target = Parse;

    fn deref(&self) -> &Parse {
        &self.parse
    }
}

impl std::ops::DerefMut for Parser<'_> {
    fn deref_mut(&mut self) -> &mut Parse {
        &mut self.parse
    }
}

impl<'a> Parser<'a> {
    fn new(mut parse: Parse, text: &'a str, file: Span) -> Self {
        let tokens = lex::lex(text, file, parse.grammar, &mut parse.marks, &mut parse.skipped);
        let gaps = tokens.windows(2).map(|pair| Span { start: pair[0].1.end, end: pair[1].1.start });
        parse.ast.comments.extend(gaps.filter(|gap| text[gap.range()].bytes().any(|it| it == b':' || it == b'[')));
        let mut parser = Self {
            parse,
            text,
            tokens,
            next: 0,
            statement: 0,
            depth: 0,
            type_depth: 0,
            paths_are_names: false,
            in_size: false,
            has_computed_size: false,
            binders: Vec::new(),
            redeclared: Vec::new(),
        };
        if parser.is_union() {
            parser.free_floor();
            parser.redeclared = parser.redeclared_words();
        }
        parser
    }

    /// Kind 2 does not reserve `floor`, so it is a name wherever it is not called.
    fn free_floor(&mut self) {
        for index in 0..self.tokens.len() {
            if self.token(index) == Token::Floor && (self.ast.is_kind2() || self.token(index + 1) != Token::OpenParen) {
                self.tokens[index].0 = Token::Name;
            }
        }
    }

    fn is_union(&self) -> bool {
        self.grammar != Grammar::JKind
    }

    /// Whether a token is this word of Kind 2. None is reserved, so the caller looks at what surrounds it.
    fn is_word(&self, index: usize, word: &str) -> bool {
        self.is_union() && self.token(index) == Token::Name && self.token_text(index) == word
    }

    fn at_word(&self, word: &str) -> bool {
        self.is_word(self.next, word)
    }

    fn eat_word(&mut self, word: &str) -> bool {
        if !self.at_word(word) {
            return false;
        }
        self.next += 1;
        true
    }

    fn expect_word(&mut self, word: &str) -> Parsed<()> {
        if self.eat_word(word) { Ok(()) } else { Err(self.unexpected(&format!("`{word}`"))) }
    }

    /// Notes that the next token starts something that only Kind 2 has.
    fn construct(&mut self, what: &'static str) {
        let here = self.here();
        self.marks.note_construct(what, here);
    }

    fn spelling(&mut self, what: &'static str) {
        let here = self.here();
        self.marks.note_spelling(what, here);
    }

    fn only_in_jkind(&mut self) {
        let here = self.here();
        self.marks.note_jkind(here);
    }

    /// Reads something that can hold more of its kind.
    fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth > limits::NESTING {
            return Err(limits::nested_too_deeply(self.here()));
        }
        self.depth += 1;
        let parsed = limits::deep(|| read(self));
        self.depth -= 1;
        parsed
    }

    fn binder(&mut self, name: Name, ty: Option<Arc<TypeExpr>>) -> BinderId {
        self.ast.binders.push(Binder { name, ty });
        BinderId(self.ast.binders.len() as u32 - 1)
    }

    /// Reads something in which these variables are bound.
    fn binding<T>(&mut self, binders: &[BinderId], read: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let outer = self.binders.len();
        self.binders.extend(binders);
        let parsed = read(self);
        self.binders.truncate(outer);
        parsed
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
        Ok(Name { symbol: self.parse.ast.symbols.intern(&self.text[span.range()]), span })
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

    /// Items with `;` between them, up to and with `close`. Kind 2 allows a `;` after the last.
    fn items_until<T>(
        &mut self,
        close: Token,
        what: &str,
        mut item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.at(Token::Semicolon) {
            if self.is_union() && self.token(self.next + 1) == close {
                self.spelling("a `;` at the end of a list");
                self.advance();
                break;
            }
            self.advance();
            items.push(item(self)?);
        }
        self.expect(close, what)?;
        Ok(items)
    }

    fn at_declaration(&self) -> bool {
        match self.peek() {
            Token::Type | Token::Const | Token::Function | Token::Node => self.token(self.next + 1) == Token::Name,
            Token::Name => self.at_kind2_declaration(),
            token => token == Token::End,
        }
    }

    /// Records an error. After too many, or one about a limit, the rest of the file is skipped.
    fn report(&mut self, error: Diagnostic) {
        let hopeless = error.code.is_limit() || self.errors.len() >= MAX_ERRORS;
        if let (Code::Unsupported, Some(span)) = (error.code, error.span) {
            self.marks.note_construct("this construct", span);
        }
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
