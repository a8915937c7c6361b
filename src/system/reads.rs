//! Static slicing by what the source text reads. This decides which assertions count, and so verdicts.
//!
//! An assertion ties together all that it transitively reads. It stays if any of that is kept, or if it
//! reads nothing. A variable that only names a literal ties nothing else. An assertion that reads no others stays
//! if it would were they like any variable, since JKind slices both before and after it substitutes them.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{ElementSet, FunctionId, System, Term, VarId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Read {
    Variable(VarId),
    Function(FunctionId),
}

/// Who reads what, for everything that some assertion transitively reads.
#[derive(Clone, Debug, Default)]
pub(super) struct Ties {
    readers: FxHashMap<Read, Vec<Reader>>,
    /// Assertions that count for every property.
    unconditional: Vec<usize>,
}

#[derive(Clone, Copy, Debug)]
enum Reader {
    Equation(VarId),
    Assertion(usize),
}

/// What a set of variables statically depends on.
#[derive(Debug, Default)]
pub(crate) struct StaticSlice {
    /// Ascending.
    pub variables: Vec<VarId>,
    /// Indices into [`System::assertions`].
    pub assertions: Vec<usize>,
    pub elements: ElementSet,
}

impl Ties {
    pub fn new(system: &System, in_order: &[VarId]) -> Self {
        let mut literals = FxHashSet::default();
        for equation in in_order.iter().filter_map(|&variable| system.equation(variable)) {
            let names_literal = match system.terms.get(equation.value) {
                Term::Var(source) => literals.contains(&Read::Variable(*source)),
                _ => true,
            };
            if equation.alias && names_literal {
                literals.insert(Read::Variable(equation.variable));
            }
        }
        let mut ties = Self::ignoring(system, &literals);
        if ties.unconditional.iter().any(|&index| !system.assertions[index].reads.is_empty()) {
            let properties = system.properties.iter().map(|property| property.variable);
            let tied = system.slice_by(&Self::ignoring(system, &FxHashSet::default()), properties).assertions;
            ties.unconditional.retain(|index| tied.binary_search(index).is_ok());
        }
        ties
    }

    /// Without slicing, every assertion counts for every property.
    pub fn all(system: &System) -> Self {
        Self { unconditional: (0..system.assertions.len()).collect(), ..Self::default() }
    }

    fn ignoring(system: &System, literals: &FxHashSet<Read>) -> Self {
        let mut ties = Self::default();
        let mut pending: Vec<(Reader, &[Read])> = Vec::new();
        for (index, assertion) in system.assertions.iter().enumerate() {
            if assertion.reads.iter().all(|read| literals.contains(read)) {
                ties.unconditional.push(index);
            }
            pending.push((Reader::Assertion(index), &assertion.reads));
        }
        while let Some((reader, reads)) = pending.pop() {
            for read in reads.iter().filter(|read| !literals.contains(read)) {
                let readers = ties.readers.entry(*read).or_default();
                if let (true, Read::Variable(variable)) = (readers.is_empty(), *read) {
                    pending.push((Reader::Equation(variable), system.reads_of(*read)));
                }
                readers.push(reader);
            }
        }
        ties
    }
}

impl System {
    fn reads_of(&self, read: Read) -> &[Read] {
        match read {
            Read::Variable(variable) => self.equation(variable).map_or(&[], |equation| &equation.reads),
            Read::Function(_) => &[],
        }
    }

    /// The backward slice of `roots`, with the assertions tied to it.
    pub fn static_slice(&self, roots: impl IntoIterator<Item = VarId>) -> StaticSlice {
        self.slice_by(&self.ties, roots)
    }

    fn slice_by(&self, ties: &Ties, roots: impl IntoIterator<Item = VarId>) -> StaticSlice {
        let mut assertions: FxHashSet<usize> = ties.unconditional.iter().copied().collect();
        let mut to_keep: Vec<Read> = roots.into_iter().map(Read::Variable).collect();
        to_keep.extend(assertions.iter().flat_map(|&index| &self.assertions[index].reads));
        let (mut kept, mut reaching_kept) = (FxHashSet::default(), FxHashSet::default());
        while let Some(read) = to_keep.pop() {
            if !kept.insert(read) {
                continue;
            }
            to_keep.extend(self.reads_of(read));
            let mut upward = vec![read];
            while let Some(read) = upward.pop() {
                let readers = ties.readers.get(&read).filter(|_| reaching_kept.insert(read));
                for reader in readers.into_iter().flatten() {
                    match *reader {
                        Reader::Equation(variable) => upward.push(Read::Variable(variable)),
                        Reader::Assertion(index) if assertions.insert(index) => {
                            to_keep.extend(&self.assertions[index].reads)
                        }
                        Reader::Assertion(_) => {}
                    }
                }
            }
        }
        let mut slice = StaticSlice { assertions: assertions.into_iter().collect(), ..StaticSlice::default() };
        for read in kept {
            if let Read::Variable(variable) = read {
                slice.variables.push(variable);
                slice.elements.extend(self.equation(variable).and_then(|equation| equation.element));
            }
        }
        slice.elements.extend(slice.assertions.iter().filter_map(|&index| self.assertions[index].element));
        slice.variables.sort_unstable();
        slice.assertions.sort_unstable();
        slice
    }
}
