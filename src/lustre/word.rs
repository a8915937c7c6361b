//! The type of a machine integer.

use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Word {
    /// One at least.
    pub bits: u32,
    pub is_signed: bool,
}

/// As it would be declared.
impl fmt::Display for Word {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.bits, self.is_signed) {
            (bits @ (8 | 16 | 32 | 64), true) => write!(out, "int{bits}"),
            (bits @ (8 | 16 | 32 | 64), false) => write!(out, "uint{bits}"),
            (bits, true) => write!(out, "sint<{bits}>"),
            (bits, false) => write!(out, "uint<{bits}>"),
        }
    }
}
