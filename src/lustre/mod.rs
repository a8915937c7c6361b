//! From the bytes of a file to a checked Lustre program. Knows nothing of solvers or engines.

pub(crate) mod ast;
mod check;
mod code;
mod decode;
mod diagnostic;
mod dialect;
pub(crate) mod graph;
pub(crate) mod hints;
mod include;
pub(crate) mod limits;
mod parse;
mod program;
pub(crate) mod requirements;
mod source;
mod statements;
pub(crate) mod types;
mod word;

pub(crate) use code::Code;
pub(crate) use decode::decode;
pub(crate) use diagnostic::{Diagnostic, Severity};
pub(crate) use dialect::{Dialect, DialectChoice, Reading, read};
pub(crate) use parse::{Mark, is_space, parse, parse_flat_expression};
pub(crate) use program::{Binding, Facts, Program, Scope};
pub(crate) use source::{Position, Source, Span, sha256};
pub(crate) use statements::{Statement, Statements};
pub(crate) use word::Word;

/// After this many errors in a file, more would only be noise.
const MAX_ERRORS: usize = 50;
