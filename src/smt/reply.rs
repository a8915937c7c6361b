//! Reads a solver's replies as the S-expressions of SMT-LIB 2.6, wherever their lines break.

use std::fmt;

use crate::system::{Number, Value};

/// No honest reply nests this deep.
const DEEPEST: usize = 2000;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Reply {
    /// A symbol without its bars, a numeral, or a string with its quotes.
    Atom(String),
    List(Vec<Reply>),
}

/// Takes bytes as they arrive and hands out whole replies.
#[derive(Debug, Default)]
pub(crate) struct ReplyReader {
    bytes: Vec<u8>,
    next: usize,
    open_lists: Vec<Vec<Reply>>,
}

impl ReplyReader {
    pub fn feed(&mut self, bytes: &[u8]) {
        self.bytes.drain(..self.next);
        self.next = 0;
        self.bytes.extend_from_slice(bytes);
    }

    /// The next reply, or `None` until more bytes have come.
    pub fn next_reply(&mut self) -> Result<Option<Reply>, &'static str> {
        loop {
            let rest = &self.bytes[self.next..];
            let Some(length) = token_length(rest) else { return Ok(None) };
            self.next += length;
            let atom = |bytes: &[u8]| Reply::Atom(String::from_utf8_lossy(bytes).into_owned());
            let finished = match rest[0] {
                b'(' if self.open_lists.len() == DEEPEST => return Err("parentheses nested too deeply"),
                b'(' => {
                    self.open_lists.push(Vec::new());
                    continue;
                }
                b')' => Reply::List(self.open_lists.pop().ok_or("an unmatched parenthesis")?),
                b'|' => atom(&rest[1..length - 1]),
                byte if byte == b';' || byte.is_ascii_whitespace() => continue,
                _ => atom(&rest[..length]),
            };
            match self.open_lists.last_mut() {
                Some(list) => list.push(finished),
                None => return Ok(Some(finished)),
            }
        }
    }
}

/// The length of the first token, if it is known to be complete. A doubled quote reads as two strings.
fn token_length(bytes: &[u8]) -> Option<usize> {
    let through = |end: u8| bytes[1..].iter().position(|&byte| byte == end).map(|position| position + 2);
    match *bytes.first()? {
        b';' => through(b'\n'),
        quote @ (b'|' | b'"') => through(quote),
        byte if byte == b'(' || byte == b')' || byte.is_ascii_whitespace() => Some(1),
        _ => bytes.iter().position(|byte| byte.is_ascii_whitespace() || b"();|\"".contains(byte)),
    }
}

impl Reply {
    pub fn as_atom(&self) -> Option<&str> {
        match self {
            Self::Atom(atom) => Some(atom),
            Self::List(_) => None,
        }
    }

    pub fn as_list(&self) -> Option<&[Self]> {
        match self {
            Self::List(items) => Some(items),
            Self::Atom(_) => None,
        }
    }

    /// The atom that opens a list.
    pub fn head(&self) -> Option<&str> {
        self.as_list()?.first()?.as_atom()
    }

    pub fn is_algebraic_number(&self) -> bool {
        matches!(self.head(), Some("root-obj" | "root-of-with-interval" | "_"))
    }

    pub fn to_value(&self) -> Option<Value> {
        match self.as_atom() {
            Some("true") => Some(Value::Bool(true)),
            Some("false") => Some(Value::Bool(false)),
            _ => self.to_number().map(Value::Number),
        }
    }

    fn to_number(&self) -> Option<Number> {
        let digits = |text: &str, radix: u32| {
            let shifted = |number: Number, digit: char| {
                Some(&(&number * &i64::from(radix).into()) + &i64::from(digit.to_digit(radix)?).into())
            };
            text.chars().try_fold(Number::ZERO, shifted).filter(|_| !text.is_empty())
        };
        let Some(items) = self.as_list() else {
            return match self.as_atom()?.split_at_checked(2) {
                Some(("#b", bits)) => digits(bits, 2),
                Some(("#x", nibbles)) => digits(nibbles, 16),
                _ => self.as_atom()?.parse().ok(),
            };
        };
        match (self.head()?, &items[1..]) {
            ("-", [operand]) => Some(-&operand.to_number()?),
            ("_", [literal, _]) => digits(literal.as_atom()?.strip_prefix("bv")?, 10),
            ("to_real", [operand]) => operand.to_number(),
            ("/", [dividend, divisor]) => {
                Some(&dividend.to_number()? / &divisor.to_number().filter(|divisor| !divisor.is_zero())?)
            }
            _ => None,
        }
    }
}

impl fmt::Display for Reply {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Atom(atom) => out.write_str(atom),
            Self::List(items) => write!(out, "({})", items.iter().map(Self::to_string).collect::<Vec<_>>().join(" ")),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read_bytewise(text: &str) -> Vec<Reply> {
        let mut reader = ReplyReader::default();
        let mut replies = Vec::new();
        for byte in text.bytes() {
            reader.feed(&[byte]);
            replies.extend(std::iter::from_fn(|| reader.next_reply().unwrap()));
        }
        replies
    }

    #[test]
    fn replies_may_break_anywhere() {
        let replies = read_bytewise("unsat\r\n(a1\n |a (2|; note )\n a3)(error \"no ) here\")");
        let texts: Vec<String> = replies.iter().map(Reply::to_string).collect();
        assert_eq!(texts, ["unsat", "(a1 a (2 a3)", "(error \"no ) here\")"]);
    }

    #[test]
    fn values_are_exact_in_each_solvers_spelling() {
        let replies = read_bytewise("(/ (- 1) 3) (- (/ 1.0 3.0)) -1/3 (/ 1 0) (root-obj x 1)\n");
        let third = Some(Value::Number("-1/3".parse().unwrap()));
        let values: Vec<_> = replies.iter().map(Reply::to_value).collect();
        assert_eq!(values, [third.clone(), third.clone(), third, None, None]);
    }

    #[test]
    fn rubbish_is_an_error() {
        for text in [")".to_owned(), "(".repeat(100_000)] {
            let mut reader = ReplyReader::default();
            reader.feed(text.as_bytes());
            assert!(reader.next_reply().is_err());
        }
    }
}
