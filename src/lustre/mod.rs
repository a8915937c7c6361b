//! From the bytes of a file to a checked Lustre program. Knows nothing of solvers or engines.

pub(crate) mod ast;
mod check;
mod code;
mod decode;
mod diagnostic;
pub(crate) mod graph;
pub(crate) mod hints;
pub(crate) mod limits;
mod parse;
mod program;
mod source;
pub(crate) mod types;

pub(crate) use check::check;
pub(crate) use code::Code;
pub(crate) use decode::decode;
pub(crate) use diagnostic::{Diagnostic, Severity};
pub(crate) use parse::{is_space, parse, parse_flat_expression};
pub(crate) use program::{Binding, Program};
pub(crate) use source::{Source, Span};

/// After this many errors in a file, more would only be noise.
const MAX_ERRORS: usize = 50;
