//! What the copies of an unrolled expression share. A call, a choice or a `pre` that reads no index is one instance or
//! one unknown for all cells of an array, and likewise for all values of a quantifier.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::lower::flatten::{Flattener, Leaves, Limited};
use crate::lower::hazards::GuardId;
use crate::lustre::ast::{ExprId, ExprKind, UnaryOp};

/// By expression, applied type, and the values of the bound variables that it reads.
pub(super) type Shared = FxHashMap<(ExprId, Option<u32>, Vec<Leaves>), FirstCopy>;

#[derive(Clone)]
pub(super) struct FirstCopy {
    value: Leaves,
    guard: Option<GuardId>,
    /// The positions of its operations that can go wrong.
    hazards: Range<usize>,
}

impl Flattener<'_> {
    /// Does something that flattens one expression many times.
    pub(super) fn unrolling<T>(&mut self, work: impl FnOnce(&mut Self) -> Limited<T>) -> Limited<T> {
        let is_outermost = self.kind2.shared.is_none();
        self.kind2.shared.get_or_insert_default();
        let result = work(self);
        if is_outermost {
            self.kind2.shared = None;
        }
        result
    }

    /// The value that an earlier copy has, or else a new one.
    pub(super) fn shared(&mut self, id: ExprId, new: impl FnOnce(&mut Self) -> Limited<Leaves>) -> Limited<Leaves> {
        let (ast, span) = (&self.program.ast, self.program.ast[id].span);
        // What a lazy operator guards is owed under a condition of each copy's own.
        let is_guarded =
            self.context.place.reached.is_some() && !matches!(ast[id].kind, ExprKind::Unary(UnaryOp::Pre, _));
        if self.kind2.shared.is_none() || is_guarded {
            return new(self);
        }
        let mut read = Vec::new();
        for part in (0..id.0).rev().map(|at| &ast[ExprId(at)]).take_while(|part| span.contains(part.span)) {
            self.size_limit.steps(1, span)?;
            if let ExprKind::Bound(binder) = part.kind
                && !span.contains(ast[binder].name.span)
            {
                read.extend(self.kind2.bound.get(&binder).cloned());
            }
        }
        let key = (id, self.context.applied_type, read);
        if let Some(first) = self.kind2.shared.as_ref().and_then(|shared| shared.get(&key)).cloned() {
            // The others are computed whatever encloses them.
            if let ExprKind::Merge(..) = ast[id].kind {
                self.note_again(first.hazards, first.guard)?;
            }
            return Ok(first.value);
        }
        let (guard, start) = (self.context.place.guard, self.flat.hazards.len());
        let value = new(self)?;
        let first = FirstCopy { value: value.clone(), guard, hazards: start..self.flat.hazards.len() };
        self.kind2.shared.get_or_insert_default().insert(key, first);
        Ok(value)
    }
}
