//! The lexer. Under the union of the grammars, Kind 2's spellings are tried before JKind's.

use logos::{Lexer, Logos};

use super::{Grammar, Marks, Token};
use crate::lustre::{Dialect, Span, hints};

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[ \t\n\r\x0B\x0C\u{85}\u{A0}\u{2000}-\u{200D}\u{2028}\u{2029}\u{202F}\u{205F}\u{2060}\u{3000}\u{FEFF}]+")]
enum Kind2Token {
    /// A name or keyword. Unlike JKind's, it ends at `!`.
    #[regex("[A-Za-z_~][A-Za-z0-9_~]*")]
    Word,
    #[regex("0x[0-9A-Fa-f]+")]
    Hexadecimal,
    #[regex(r"([0-9]+\.[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?|[0-9]+[eE][+-]?[0-9]+")]
    Real,
    #[regex(r"0x[0-9A-Fa-f]*(\.[0-9A-Fa-f]*(p[+-]?[0-9]+)?|p[+-]?[0-9]+)")]
    HexadecimalReal,
    #[regex("--[%!][A-Za-z]*")]
    Annotation,
    #[regex(r"[(/]\*[%!](PROPERTY|MAIN)")]
    BlockAnnotation,
    #[regex(r"[(/]\*@contract")]
    Contract,
    #[token("//")]
    #[token("#open")]
    SkippedLine,
    #[token("!=")]
    NotEqual,
    #[token("\"", text)]
    #[token("^", |_| Token::Caret)]
    #[token("|", |_| Token::Bar)]
    #[token("@", |_| Token::At)]
    #[token("'", |_| Token::Tick)]
    #[token("::", |_| Token::DoubleColon)]
    #[token("==>", |_| Token::LazyImplies)]
    #[regex(r"\.%[0-9]+", |_| Token::Component)]
    #[regex(r"\*[)/]", |_| Token::CloseBlock)]
    #[token("&&", |_| Token::DoubleAmpersand)]
    #[token("||", |_| Token::DoubleBar)]
    #[token("++", |_| Token::DoublePlus)]
    #[token("!", |_| Token::Bang)]
    #[regex(r"\.\.|#", |_| Token::Unsupported)]
    Plain(Token),
}

/// Takes the rest of a string, which must end.
fn text(lexer: &mut Lexer<Kind2Token>) -> Option<Token> {
    let mut is_escaped = false;
    let closes = |byte: u8| {
        let was_escaped = std::mem::replace(&mut is_escaped, false);
        is_escaped = byte == b'\\' && !was_escaped;
        byte == b'"' && !was_escaped
    };
    let length = lexer.remainder().bytes().position(closes)?;
    lexer.bump(length + 1);
    Some(Token::Text)
}

/// Comments that mean something to Kind 2, or were meant to.
#[derive(Default)]
pub(in crate::lustre) struct Skipped {
    pub contracts: Vec<Span>,
    pub properties: Vec<Span>,
    /// Such as `--%property`.
    pub misspelt: Vec<Span>,
    /// Such as `-- %PROPERTY`.
    pub near_misses: Vec<Span>,
}

/// The tokens of one file of `text`. They end with [`Token::End`].
pub(super) fn lex(
    text: &str,
    file: Span,
    grammar: Grammar,
    marks: &mut Marks,
    skipped: &mut Skipped,
) -> Vec<(Token, Span)> {
    let mut lexer = Token::lexer(&text[..file.end as usize]);
    lexer.bump(file.start as usize);
    let mut scanner = Scanner { lexer, tokens: Vec::with_capacity(file.range().len() / 8 + 1), marks, skipped };
    loop {
        let is_taken = match grammar {
            Grammar::Union(dialect) => scanner.take_kind2(dialect),
            Grammar::JKind => false,
        };
        if !is_taken && !scanner.take_jkind(grammar) {
            break;
        }
    }
    let mut tokens = scanner.tokens;
    let end = tokens.last().map_or(file.start, |(_, span)| span.end);
    tokens.push((Token::End, Span { start: end, end }));
    tokens
}

struct Scanner<'a> {
    lexer: Lexer<'a, Token>,
    tokens: Vec<(Token, Span)>,
    marks: &'a mut Marks,
    skipped: &'a mut Skipped,
}

impl Scanner<'_> {
    /// False at the end of the file.
    fn take_jkind(&mut self, grammar: Grammar) -> bool {
        let Some(token) = self.lexer.next() else { return false };
        let (text, span) = (self.lexer.slice(), Span::new(self.lexer.span()));
        let opening = |length: u32| Span { start: span.start, end: span.start + length };
        match token.unwrap_or(Token::Stray) {
            Token::ForeignComment if grammar == Grammar::JKind => self.tokens.push((Token::ForeignComment, span)),
            token @ (Token::Comment | Token::BlockComment | Token::ForeignComment) => {
                if token == Token::ForeignComment {
                    self.marks.note_spelling("a comment in `/* */`", opening(2));
                } else if text.starts_with("--@") {
                    self.marks.note_spelling("a comment after `--@`", opening(3));
                }
                if token != Token::Comment && text[2..].starts_with("@contract") {
                    self.skipped.contracts.push(opening(11));
                } else if text[2..].starts_with("!PROPERTY") || text[2..].starts_with("%PROPERTY") {
                    self.skipped.properties.push(opening(11));
                } else if let Some(length) = hints::near_annotation(text) {
                    self.skipped.near_misses.push(opening(length as u32));
                }
            }
            token => self.tokens.push((token, span)),
        }
        true
    }

    /// False, with nothing taken, if the next token is spelt as in JKind.
    fn take_kind2(&mut self, dialect: Dialect) -> bool {
        let mut lexer = self.lexer.clone().morph::<Kind2Token>();
        let Some(Ok(found)) = lexer.next() else { return false };
        let (text, span) = (lexer.slice(), Span::new(lexer.span()));
        let annotation = |word: &str| if word.ends_with("MAIN") { Token::Main } else { Token::Property };
        let is_jkind = dialect == Dialect::JKind;
        let (token, spelling) = match found {
            Kind2Token::Word | Kind2Token::Contract if is_jkind => return false,
            Kind2Token::Plain(_) if is_jkind && text == "!" => return false,
            Kind2Token::Word => {
                if text.contains('~') {
                    self.marks.note_jkind(span);
                }
                (Token::lexer(text).next().and_then(Result::ok), None)
            }
            Kind2Token::Hexadecimal => (Some(Token::Integer), Some("a hexadecimal number")),
            Kind2Token::HexadecimalReal => (Some(Token::Decimal), Some("a hexadecimal number")),
            // The `0..1` of a slice holds no real.
            Kind2Token::Real if text.ends_with('.') && lexer.remainder().starts_with('.') => return false,
            Kind2Token::Real => {
                let is_plain = !text.starts_with('.') && !text.ends_with('.') && !text.contains(['e', 'E']);
                (Some(Token::Decimal), (!is_plain).then_some("the spelling of a number"))
            }
            Kind2Token::Annotation if matches!(text, "--!PROPERTY" | "--!MAIN") => {
                (Some(annotation(text)), Some("an annotation with `--!`"))
            }
            Kind2Token::Annotation if is_jkind || matches!(text, "--%PROPERTY" | "--%MAIN") => return false,
            Kind2Token::Annotation => {
                if matches!(text, "--%IVC" | "--%REALIZABLE") {
                    self.marks.note_jkind(span);
                } else if hints::closest(&text[3..], ["PROPERTY", "MAIN"]).is_some() {
                    self.skipped.misspelt.push(span);
                } else if let Some(length) = hints::near_annotation(&lexer.source()[span.start as usize..]) {
                    self.skipped.near_misses.push(Span { end: span.start + length as u32, ..span });
                }
                (None, None)
            }
            Kind2Token::BlockAnnotation => (Some(annotation(text)), Some("an annotation in a block")),
            Kind2Token::Contract => {
                self.marks.note_construct("a contract", span);
                (Some(Token::OpenContract), None)
            }
            Kind2Token::SkippedLine => (None, Some(if text == "//" { "a comment after `//`" } else { "`#open`" })),
            Kind2Token::NotEqual => (Some(Token::NotEqual), Some("`!=`")),
            Kind2Token::Plain(token) => (Some(token), None),
        };
        if let Some(what) = spelling {
            self.marks.note_spelling(what, span);
        }
        match token {
            Some(token) => self.tokens.push((token, span)),
            None => lexer.bump(lexer.remainder().find('\n').unwrap_or(lexer.remainder().len())),
        }
        self.lexer = lexer.morph();
        true
    }
}
