//! The operations on machine integers that a flat program has, and their terms.

use crate::lustre::Word;
use crate::system::word::{WordOp, power_of_two};
use crate::system::{Number, TermId, Terms};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum WordOperation {
    Binary(WordOp),
    Negate,
    Complement,
    /// From an `int`, or from this word.
    Cast(Option<Word>),
    /// `int e`. The word that goes with it is the operand's.
    ToInt,
    /// The second operand gives this many low bits.
    Concatenate(u32),
    /// The bits of a `source` from `low` upwards.
    Extract {
        source: Word,
        low: u32,
    },
}

impl WordOperation {
    /// The result, which is of type `word`.
    pub fn term(self, terms: &Terms, word: Word, operands: &[TermId]) -> TermId {
        let first = operands[0];
        match self {
            Self::Binary(op) => terms.word_operation(word, op, [first, operands[1]]),
            Self::Negate => terms.word_operation(word, WordOp::Subtract, [terms.int(Number::ZERO), first]),
            Self::Complement => terms.complement(word, first),
            Self::Cast(source) => terms.wrap(word, first, source.map(Word::range)),
            Self::ToInt => first,
            Self::Concatenate(low_bits) => {
                let joined = terms.add([terms.mul(terms.int(power_of_two(low_bits)), first), operands[1]]);
                terms.wrap(word, joined, Some(word.range()))
            }
            Self::Extract { source, low } => {
                let upper = if low == 0 { first } else { terms.int_div(first, terms.int(power_of_two(low))) };
                terms.wrap(word, upper, Some(Word::unsigned(source.bits - low).range()))
            }
        }
    }
}
