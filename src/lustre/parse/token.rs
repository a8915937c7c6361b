//! The tokens, and how JKind spells them.

use logos::{Lexer, Logos};

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
// Word processors and web pages add no-break, typographic and zero-width spaces.
#[logos(skip r"[ \t\n\r\x0B\x0C\u{85}\u{A0}\u{2000}-\u{200D}\u{2028}\u{2029}\u{202F}\u{205F}\u{2060}\u{3000}\u{FEFF}]+")]
pub(super) enum Token {
    #[regex("[A-Za-z_~!][A-Za-z0-9_~!]*")]
    Name,
    #[regex("[0-9]+")]
    Integer,
    #[regex(r"[0-9]+\.[0-9]+")]
    Decimal,

    #[token("--", line_comment)]
    Comment,
    #[token("(*", |lexer| block_comment(lexer, "*)"))]
    BlockComment,
    /// `/* ... */`, lexed only to be named in an error.
    #[token("/*", |lexer| block_comment(lexer, "*/"))]
    ForeignComment,

    #[token("--%PROPERTY")]
    Property,
    #[token("--%IVC")]
    Ivc,
    #[token("--%MAIN")]
    Main,
    #[token("--%REALIZABLE")]
    Realizable,
    #[token("--%", annotation_name)]
    UnknownAnnotation,

    #[token("and")]
    And,
    #[token("assert")]
    Assert,
    #[token("bool")]
    Bool,
    #[token("condact")]
    Condact,
    #[token("const")]
    Const,
    #[token("div")]
    Div,
    #[token("else")]
    Else,
    #[token("enum")]
    Enum,
    #[token("false")]
    False,
    #[token("floor")]
    Floor,
    #[token("function")]
    Function,
    #[token("if")]
    If,
    #[token("int")]
    Int,
    #[token("let")]
    Let,
    #[token("mod")]
    Mod,
    #[token("node")]
    Node,
    #[token("not")]
    Not,
    #[token("of")]
    Of,
    #[token("or")]
    Or,
    #[token("pre")]
    Pre,
    #[token("real")]
    Real,
    #[token("returns")]
    Returns,
    #[token("struct")]
    Struct,
    #[token("subrange")]
    Subrange,
    #[token("tel")]
    Tel,
    #[token("then")]
    Then,
    #[token("true")]
    True,
    #[token("type")]
    Type,
    #[token("var")]
    Var,
    #[token("xor")]
    Xor,

    #[token("(")]
    OpenParen,
    #[token(")")]
    CloseParen,
    #[token("[")]
    OpenBracket,
    #[token("]")]
    CloseBracket,
    #[token("{")]
    OpenBrace,
    #[token("}")]
    CloseBrace,
    #[token(",")]
    Comma,
    #[token(";")]
    Semicolon,
    #[token(":")]
    Colon,
    #[token(":=")]
    Becomes,
    #[token(".")]
    Dot,
    #[token("*")]
    Star,
    #[token("/")]
    Slash,
    #[token("+")]
    Plus,
    #[token("-")]
    Minus,
    #[token("<")]
    Less,
    #[token("<=")]
    LessEqual,
    #[token(">")]
    Greater,
    #[token(">=")]
    GreaterEqual,
    #[token("=")]
    Equal,
    #[token("<>")]
    NotEqual,
    #[token("=>")]
    Implies,
    #[token("->")]
    Arrow,

    // These have only Kind 2's spelling.
    /// A string in double quotes.
    Text,
    Caret,
    Bar,
    At,
    Tick,
    DoubleColon,
    LazyImplies,
    DoubleAmpersand,
    DoubleBar,
    DoublePlus,
    Bang,
    /// `.%0`.
    Component,
    OpenContract,
    /// The end of a contract or annotation that looks like a comment.
    CloseBlock,
    /// A sign of a construct that Pith does not read.
    Unsupported,

    /// A character that is no part of the language, or a comment that never ends.
    Stray,
    End,
}

fn line_comment(lexer: &mut Lexer<Token>) {
    let rest = lexer.remainder();
    lexer.bump(rest.find('\n').unwrap_or(rest.len()));
}

fn block_comment(lexer: &mut Lexer<Token>, close: &str) -> bool {
    let rest = lexer.remainder();
    let end = rest.find(close);
    lexer.bump(end.map_or(rest.len(), |at| at + close.len()));
    end.is_some()
}

fn annotation_name(lexer: &mut Lexer<Token>) {
    lexer.bump(lexer.remainder().bytes().take_while(u8::is_ascii_alphabetic).count());
}
