//! How large a model may be. Past a limit we refuse quickly rather than exhaust the machine.

use super::{Code, Diagnostic, Span};

/// Bytes in a file.
pub(crate) const FILE_BYTES: usize = 32 << 20;
/// Levels of operators and parentheses in one expression, or of arrays in one type.
pub(crate) const NESTING: usize = 100_000;
/// Levels of `^`, tuples, refinements and type arguments in one type.
pub(crate) const TYPE_NESTING: usize = 200;
/// Scalar leaves in one value.
pub(crate) const LEAVES: usize = 1_000_000;
/// Variables and operators, as written and again after inlining calls and splitting compounds.
pub(crate) const MODEL_SIZE: usize = 4_000_000;
/// Choices of types and sizes at which generic nodes are checked, and likewise generic types.
pub(crate) const VERSIONS: usize = 10_000;
/// Digits in a numeral, written or computed from constants.
pub(crate) const DIGITS: usize = 10_000;
/// Bits in a machine integer.
pub(crate) const WORD_BITS: u32 = 512;

/// Runs one level of a recursion whose depth the model decides, on a new stack if need be.
#[inline]
pub(crate) fn deep<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 4 << 20, work)
}

pub(crate) fn file_too_large() -> Diagnostic {
    let message = format!("the file is over the size limit of {} MiB", FILE_BYTES >> 20);
    Diagnostic::error(Code::LimitFileSize, message)
}

pub(crate) fn nested_too_deeply(span: Span) -> Diagnostic {
    Diagnostic::error(Code::LimitNesting, format!("nesting is over the limit of {NESTING} levels"))
        .at(span)
        .help("name some of the inner parts with variables")
}

pub(crate) fn type_nested_too_deeply(span: Span) -> Diagnostic {
    Diagnostic::error(Code::LimitNesting, format!("this type is over the limit of {TYPE_NESTING} levels")).at(span)
}

pub(crate) fn too_many_leaves(span: Span) -> Diagnostic {
    let message = format!("this array, record or tuple is over the limit of {LEAVES} scalars");
    Diagnostic::error(Code::LimitArraySize, message).at(span)
}

pub(crate) fn model_too_large(span: Span) -> Diagnostic {
    let message =
        format!("the size of the model after inlining is over the limit of {MODEL_SIZE} variables and operators");
    Diagnostic::error(Code::LimitModelSize, message)
        .at(span)
        .label("the limit was reached here")
        .note("each call gets its own copy of the node, and each array element its own variable")
}

pub(crate) fn too_many_versions(span: Span) -> Diagnostic {
    let message = format!("the copies of generic nodes or types are over the limit of {VERSIONS}");
    Diagnostic::error(Code::LimitModelSize, message).at(span)
}

pub(crate) fn word_too_wide(span: Span) -> Diagnostic {
    Diagnostic::error(Code::LimitWidth, format!("this machine integer is over the limit of {WORD_BITS} bits")).at(span)
}

pub(crate) fn numeral_too_long(span: Span) -> Diagnostic {
    Diagnostic::error(Code::LimitNumeral, format!("this number is over the limit of {DIGITS} digits")).at(span)
}
