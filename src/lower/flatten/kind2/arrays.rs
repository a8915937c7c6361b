//! Reading and updating arrays and tuples. A read out of range gives an unknown value, the same for the same array and
//! index within a step.

use rustc_hash::FxHashMap;

use crate::lower::flat::NodeId;
use crate::lower::flatten::{Context, Flattener, Leaves, Limited};
use crate::lower::origins::ScalarType;
use crate::lustre::Span;
use crate::lustre::ast::{BinaryOp, ExprId};
use crate::lustre::types::TypeId;

/// An array as a variable or constant, and the indices that lead from it to a part.
type Path = (Leaves, Vec<NodeId>);

/// The indices of a read, and its unknown value.
type Read = (Vec<NodeId>, Leaves);

#[derive(Default)]
pub(super) struct OutOfRange {
    /// What each array that was itself read from another came from.
    paths: FxHashMap<Leaves, Path>,
    /// By outermost array and depth.
    reads: FxHashMap<(Leaves, usize), Vec<Read>>,
}

impl Flattener<'_> {
    /// The leaves of the part at a constant index, if there is such a part.
    fn part_at(&mut self, whole: &Leaves, ty: TypeId, index: NodeId) -> Option<Leaves> {
        let position = usize::try_from(self.number_of(index)?.to_i64()?).ok()?;
        let (offset, part) = self.program.types.part(ty, position)?;
        Some(whole.start + offset..whole.start + offset + self.program.types.leaf_count(part))
    }

    /// An index that is constant must stay so, and holds no element.
    fn index_node(&mut self, index: ExprId) -> Limited<NodeId> {
        let has_parts = self.context.has_parts && !self.facts(index).is_static;
        self.at(Context { has_parts, ..self.context }, |pass| pass.scalar(index))
    }

    pub(super) fn read(&mut self, array: ExprId, written: ExprId, id: ExprId) -> Limited<Leaves> {
        let (types, ty, span) = (&self.program.types, self.facts(array).ty, self.program.ast[id].span);
        let (whole, index) = (self.expr(array)?, self.index_node(written)?);
        if let Some(part) = self.part_at(&whole, ty, index) {
            return Ok(part);
        }
        let (_, element) = types.part(ty, 0).expect("an array has an element");
        let (root, mut indices) = self.kind2.arrays.paths.get(&whole).cloned().unwrap_or((whole.clone(), Vec::new()));
        indices.push(index);
        let mut value = self.unknown_cell((root.clone(), indices.clone()), element, span)?;
        if self.number_of(index).is_none() {
            let width = value.len();
            let tests = self.position_tests(index, whole.len() / width, span)?;
            value = self.build(value.enumerate(), |pass, (leaf, unknown)| {
                tests.iter().enumerate().try_rfold(pass.pool[unknown], |otherwise, (position, &test)| {
                    pass.choose(test, pass.pool[whole.start + position * width + leaf], otherwise, span)
                })
            })?;
        }
        self.kind2.arrays.paths.insert(value.clone(), (root, indices));
        self.note_index(id, array, (index, written), &value);
        Ok(value)
    }

    /// New variables, which equal those of each earlier read whenever the indices do.
    fn unknown_cell(&mut self, (root, indices): Path, ty: TypeId, span: Span) -> Limited<Leaves> {
        let types = &self.program.types;
        let value =
            self.build(types.leaves(ty), |pass, leaf| pass.hidden("outside", ScalarType::of_leaf(&types[leaf]), span))?;
        let key = (root, indices.len());
        let mut reads = self.kind2.arrays.reads.remove(&key).unwrap_or_default();
        for (earlier, other) in &reads {
            let same_indices = self.all_equal(indices.iter().copied().zip(earlier.iter().copied()).collect(), span)?;
            if self.value_of(same_indices).is_none_or(|value| value.is_true()) {
                let cells = value.clone().zip(other.clone()).map(|(a, b)| (self.pool[a], self.pool[b])).collect();
                let same_cells = self.all_equal(cells, span)?;
                let agreement = self.implies(Some(same_indices), same_cells, span)?;
                self.assume_always(agreement, None, span);
            }
        }
        reads.push((indices, value.clone()));
        self.kind2.arrays.reads.insert(key, reads);
        Ok(value)
    }

    fn all_equal(&mut self, pairs: Vec<(NodeId, NodeId)>, span: Span) -> Limited<NodeId> {
        let tests =
            pairs.into_iter().map(|(a, b)| self.test(BinaryOp::Equal, a, b, span)).collect::<Limited<Vec<_>>>()?;
        self.all(tests, span)
    }

    /// `whole[key := value]`. An index out of range changes nothing.
    pub(super) fn update(&mut self, whole: ExprId, key: ExprId, value: ExprId, id: ExprId) -> Limited<Leaves> {
        let leaves = self.expr(whole)?;
        if let Some(field) = self.program.ast.key(key).filter(|_| self.is_record(whole)) {
            return self.replace(self.field(&leaves, whole, field), leaves, value);
        }
        let index = self.index_node(key)?;
        if let Some(part) = self.part_at(&leaves, self.facts(whole).ty, index) {
            return self.replace(part, leaves, value);
        }
        let new = self.expr(value)?;
        let updated = self.replace_where(leaves, index, new, self.program.ast[id].span)?;
        self.note_index(id, whole, (index, key), &updated);
        Ok(updated)
    }
}
