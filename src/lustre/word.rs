//! The type of a machine integer.

use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Word {
    /// One at least.
    pub bits: u32,
    pub is_signed: bool,
}

impl Word {
    pub fn unsigned(bits: u32) -> Self {
        Self { bits, is_signed: false }
    }

    /// The type that a name such as `uint8` stands for.
    pub fn named(name: &str) -> Option<Self> {
        let width = name.strip_prefix('u').unwrap_or(name).strip_prefix("int")?;
        let bits = matches!(width, "8" | "16" | "32" | "64").then(|| width.parse().ok())??;
        Some(Self { bits, is_signed: !name.starts_with('u') })
    }

    /// The operator that converts to it.
    pub fn cast(self) -> String {
        self.to_string().replace('<', "@<")
    }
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
