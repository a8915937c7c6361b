//! Stops a pass before a model that explodes on inlining can exhaust time or memory.

use crate::lustre::{Diagnostic, Span, limits};

pub(super) struct SizeLimit {
    left: usize,
}

/// One variable or operator, in the limit's own unit: a byte of a name.
const ITEM: usize = 32;
/// Passing an existing leaf along, or visiting it.
const STEP: usize = 2;

impl SizeLimit {
    pub fn new() -> Self {
        Self { left: limits::MODEL_SIZE * ITEM }
    }

    /// Pays for variables or operators.
    pub fn items(&mut self, count: usize, place: Span) -> Result<(), Diagnostic> {
        self.bytes(count.saturating_mul(ITEM), place)
    }

    pub fn steps(&mut self, count: usize, place: Span) -> Result<(), Diagnostic> {
        self.bytes(count.saturating_mul(STEP), place)
    }

    /// Pays for names, which grow with the depth of calls and types.
    pub fn bytes(&mut self, count: usize, place: Span) -> Result<(), Diagnostic> {
        self.left = self.left.checked_sub(count).ok_or_else(|| limits::model_too_large(place))?;
        Ok(())
    }
}
