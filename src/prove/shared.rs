//! The invariants that the engines have proved, in blocks. Each block knows the earlier ones that it rests on, so a
//! proof takes along only what its engine assumed.

use std::collections::BTreeSet;
use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Proof;
use crate::system::{Slice, TermId, Terms, VarId};

#[derive(Default)]
pub(super) struct SharedInvariants {
    /// In the order in which they came, each with its variables.
    invariants: Vec<(TermId, Box<[VarId]>)>,
    block_of: FxHashMap<TermId, usize>,
    blocks: Vec<Block>,
}

/// Invariants that are `k`-inductive together, given those of some earlier blocks.
struct Block {
    k: usize,
    invariants: Range<usize>,
    rests_on: Vec<usize>,
}

/// What one engine has taken from the shared invariants.
#[derive(Default)]
pub(super) struct Imports {
    seen: usize,
    blocks: BTreeSet<usize>,
}

impl Imports {
    /// Has the next import bring all again, for a new dialogue.
    pub fn rewind(&mut self) {
        self.seen = 0;
    }
}

impl SharedInvariants {
    /// The invariants that are new to `imports` and that `slice` covers.
    pub fn import(&self, slice: &Slice, imports: &mut Imports) -> Vec<TermId> {
        let new = &self.invariants[std::mem::replace(&mut imports.seen, self.invariants.len())..];
        let covered = new.iter().filter(|(_, variables)| variables.iter().all(|&it| slice.position(it).is_some()));
        let covered: Vec<TermId> = covered.map(|(invariant, _)| *invariant).collect();
        imports.blocks.extend(covered.iter().map(|invariant| self.block_of[invariant]));
        covered
    }

    /// Adds `invariants`, which are `k`-inductive given `imports`. These then stand for the new block too.
    pub fn add(
        &mut self,
        terms: &Terms,
        k: usize,
        invariants: impl IntoIterator<Item = TermId>,
        imports: &mut Imports,
    ) {
        let (number, start) = (self.blocks.len(), self.invariants.len());
        let mut rests_on = std::mem::replace(&mut imports.blocks, BTreeSet::from([number]));
        for invariant in invariants.into_iter().filter(|&invariant| invariant != TermId::TRUE) {
            match self.block_of.get(&invariant) {
                Some(&block) => _ = rests_on.insert(block),
                None => {
                    self.block_of.insert(invariant, number);
                    self.invariants.push((invariant, terms.variables(invariant).collect()));
                }
            }
        }
        self.blocks.push(Block { k, invariants: start..self.invariants.len(), rests_on: Vec::from_iter(rests_on) });
    }

    /// The blocks of `imports` and all that they rest on. They prove their own invariants.
    pub fn proof(&self, imports: &Imports) -> Proof {
        let (mut pending, mut reached) = (Vec::from_iter(&imports.blocks), FxHashSet::default());
        while let Some(&number) = pending.pop() {
            if reached.insert(number) {
                pending.extend(&self.blocks[number].rests_on);
            }
        }
        let mut proof = Proof::default();
        for block in BTreeSet::from_iter(reached).into_iter().map(|number| &self.blocks[number]) {
            proof.k = proof.k.max(block.k);
            proof.invariants.extend(self.invariants[block.invariants.clone()].iter().map(|(invariant, _)| *invariant));
        }
        proof
    }
}
