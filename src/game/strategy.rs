//! Makes much of one answer. The outputs are chosen in turn, and where the term for one breaks a conjunct that it
//! completes, other terms are tried. So a few strategies cover what would take one for each combination of cases.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Move;
use super::reads::Reads;
use super::substitution::rebuild;
use crate::lustre::limits::deep;
use crate::system::linear::Linear;
use crate::system::{Number, Op, Sort, Term, TermId, Terms};
use crate::tuning::games::MOST_REPAIRS;

/// The outputs of a group, in the order in which they are chosen.
pub(super) struct Plan(Vec<Choice>);

struct Choice {
    position: usize,
    /// The conjuncts that read this output and no later one.
    completed: TermId,
    /// Terms over the earlier outputs that those set it equal to.
    candidates: Vec<TermId>,
    /// Whether the first of them is the only one that can do.
    is_defined: bool,
}

impl Plan {
    pub fn new(terms: &Terms, outputs: &mut Reads, conjuncts: &[TermId]) -> Self {
        let mut open: Vec<(TermId, Vec<usize>)> = conjuncts.iter().map(|&it| (it, outputs.positions(it))).collect();
        open.retain(|(_, unchosen)| !unchosen.is_empty());
        let mut choices = Vec::new();
        // An output that has an equation of its own waits for what that reads.
        let mut defined: FxHashMap<usize, TermId> = FxHashMap::default();
        for (conjunct, positions) in &open {
            let is_alone = |&&position: &&usize| {
                !defined.contains_key(&position)
                    && matches!(terms.get(*conjunct), Term::Apply(Op::Eq, sides) if sides.contains(&outputs.leaves[position]))
            };
            if let Some(&position) = positions.iter().rev().find(is_alone) {
                defined.insert(position, *conjunct);
            }
        }
        while !open.is_empty() {
            let waiting: FxHashSet<TermId> = open.iter().filter(|it| it.1.len() > 1).map(|it| it.0).collect();
            let waits = |position: usize| defined.get(&position).is_some_and(|it| waiting.contains(it));
            let each = open.iter().flat_map(|(_, unchosen)| unchosen.iter().map(|&it| (waits(it), unchosen.len(), it)));
            let Some((.., position)) = each.min() else { break };
            open.iter_mut().for_each(|(_, unchosen)| unchosen.retain(|&it| it != position));
            let completed: Vec<TermId> = open.extract_if(.., |it| it.1.is_empty()).map(|it| it.0).collect();
            choices.push(Choice::new(terms, outputs, position, &completed));
        }
        Self(choices)
    }

    /// A strategy that keeps the conjuncts wherever `answer` does.
    pub fn improve(&self, terms: &Terms, outputs: &mut Reads, answer: &Move) -> Move {
        let mut chosen = Chosen { terms, outputs, settled: FxHashMap::default(), tentative: FxHashMap::default() };
        let mut strategy = Move::new();
        for choice in &self.0 {
            let leaf = chosen.outputs.leaves[choice.position];
            let others = choice.candidates.iter().map(|&it| chosen.image(it, choice.position));
            let mut options: Vec<TermId> = [answer[&leaf]].into_iter().chain(others).collect();
            if choice.is_defined {
                options = vec![options[1]];
            } else if terms.sort(leaf) == Sort::Bool && choice.completed != TermId::TRUE {
                options = vec![options[0], terms.not(options[0])];
            }
            let last = options.pop().expect("there is the answer's term");
            let value = options.into_iter().rev().fold(last, |otherwise, option| {
                chosen.tentative = FxHashMap::from_iter([(leaf, option)]);
                terms.ite(chosen.image(choice.completed, choice.position), option, otherwise)
            });
            chosen.settled.insert(leaf, value);
            strategy.insert(leaf, value);
        }
        strategy
    }
}

impl Choice {
    fn new(terms: &Terms, outputs: &mut Reads, position: usize, completed: &[TermId]) -> Self {
        let definition = completed.iter().find_map(|&conjunct| solved(terms, outputs, position, conjunct));
        let (mut candidates, mut pending, mut seen) =
            (Vec::from_iter(definition), completed.to_vec(), FxHashSet::default());
        while let Some(term) = pending.pop().filter(|_| definition.is_none() && candidates.len() < MOST_REPAIRS) {
            if outputs.has(term, position) && seen.insert(term) {
                let candidate = solved(terms, outputs, position, term);
                candidates.extend(candidate.filter(|it| !candidates.contains(it)));
                pending.extend(terms.operands(term));
            }
        }
        Self { position, completed: terms.and(completed.iter().copied()), candidates, is_defined: definition.is_some() }
    }
}

/// The term that `equality` gives the output at `position`, if it is an equality that does.
fn solved(terms: &Terms, outputs: &mut Reads, position: usize, equality: TermId) -> Option<TermId> {
    let (leaf, Term::Apply(Op::Eq, sides)) = (outputs.leaves[position], terms.get(equality)) else { return None };
    let value = match sides[..] {
        [own, other] | [other, own] if own == leaf => other,
        _ if terms.sort(sides[0]) != terms.sort(leaf) || terms.sort(leaf) == Sort::Bool => return None,
        _ => {
            let sum = Linear::of(terms, sides[0]).minus(&Linear::of(terms, sides[1]));
            let pivot = sum.coefficient(leaf).filter(|it| terms.sort(leaf) == Sort::Real || it.abs() == Number::ONE)?;
            Linear::atom(leaf).plus(&(&Number::MINUS_ONE / pivot), &sum).to_term_of_sort(terms, terms.sort(leaf))
        }
    };
    (!outputs.has(value, position)).then_some(value)
}

/// The outputs that have their terms, and one that is tried.
struct Chosen<'c, 't> {
    terms: &'c Terms,
    outputs: &'c mut Reads<'t>,
    settled: FxHashMap<TermId, TermId>,
    tentative: FxHashMap<TermId, TermId>,
}

impl Chosen<'_, '_> {
    /// `term` reads no output but those that are settled and the one at `tried`.
    fn image(&mut self, term: TermId, tried: usize) -> TermId {
        let Some(read) = self.outputs.of(term) else { return term };
        let (terms, is_tentative) = (self.terms, read.contains(tried));
        let known = (if is_tentative { &self.tentative } else { &self.settled }).get(&term);
        let (None, Term::Apply(op, operands)) = (known, terms.get(term)) else { return known.copied().unwrap_or(term) };
        let image = deep(|| rebuild(terms, term, *op, operands, |operand| self.image(operand, tried)));
        (if is_tentative { &mut self.tentative } else { &mut self.settled }).insert(term, image);
        image
    }
}
