//! The component's answers to the steps of one stage: for each group of conjuncts, strategies that cover it.

use super::conjuncts::{groups, split};
use super::reads::Reads;
use super::strategy::Plan;
use super::substitution::Substitution;
use super::{Game, Move};
use crate::smt::Solvers;
use crate::system::{Number, TermId, Valuation, Value};
use crate::tuning::Technique;

pub(super) struct Answers<'a> {
    solvers: &'a Solvers,
    game: &'a Game,
    pub outputs: Reads<'a>,
    /// What each step must keep: the contract, and that it ends in no losing region.
    conjuncts: Vec<TermId>,
    pub groups: Vec<Group<'a>>,
}

pub(super) struct Group<'a> {
    positions: Vec<usize>,
    conjuncts: Vec<TermId>,
    pub condition: TermId,
    plan: Option<Plan>,
    covers: Vec<Cover<'a>>,
    /// Whether the covers are known to leave out no viable state and legal input.
    pub is_covered: bool,
}

struct Cover<'a> {
    strategy: Move,
    substitution: Substitution<'a>,
    /// The states and inputs for which the strategy keeps the group's condition.
    region: TermId,
}

impl<'a> Answers<'a> {
    pub fn new(solvers: &'a Solvers, game: &'a Game) -> Self {
        let outputs = Reads::new(&game.terms, game.outputs.iter().copied());
        let mut answers = Self { solvers, game, outputs, conjuncts: Vec::new(), groups: Vec::new() };
        let binding = game.assumptions.iter().filter(|item| answers.outputs.any(item.condition)).collect::<Vec<_>>();
        let conditions = binding.into_iter().chain(&game.guarantees).map(|item| item.condition);
        answers.require(conditions.chain([game.in_range(&game.outputs)]));
        answers
    }

    /// Adds to what each step must keep. A group keeps its strategies unless it joins another.
    pub fn require(&mut self, conditions: impl IntoIterator<Item = TermId>) {
        let terms = &self.game.terms;
        for condition in conditions {
            self.conjuncts.extend(split(terms, &mut self.outputs, condition));
        }
        let mut earlier = std::mem::take(&mut self.groups);
        for (positions, conjuncts) in
            groups(&mut self.outputs, &self.conjuncts, self.solvers.uses(Technique::GameGroups))
        {
            let condition = terms.and(conjuncts.iter().copied());
            let same = earlier.iter().position(|group| group.positions == positions).map(|at| earlier.swap_remove(at));
            let group = match same {
                Some(group) if group.condition == condition => group,
                same => {
                    let mut covers = same.map(|group| group.covers).unwrap_or_default();
                    covers.iter_mut().for_each(|cover| cover.region = cover.substitution.of(condition));
                    covers.retain(|cover| cover.region != TermId::FALSE);
                    Group { positions, conjuncts, condition, plan: None, covers, is_covered: false }
                }
            };
            self.groups.push(group);
        }
        let plain = self.plain_outputs();
        for group in 0..self.groups.len() {
            if self.groups[group].covers.is_empty() {
                self.add_cover(group, &plain);
            }
        }
    }

    /// For each output, the value in its range that is nearest to zero.
    fn plain_outputs(&self) -> Move {
        let terms = &self.game.terms;
        let plain = |leaf: TermId| match self.game.ranges.get(&leaf) {
            Some((low, high)) => terms.int(Number::ZERO.max(low.clone()).min(high.clone())),
            None => terms.constant(Value::zero(terms.sort(leaf)), terms.sort(leaf)),
        };
        self.game.outputs.iter().map(|&leaf| (leaf, plain(leaf))).collect()
    }

    /// Covers what `answer` does of a group, and more. Returns that region.
    pub fn add_cover(&mut self, group: usize, answer: &Move) -> TermId {
        let (terms, outputs, group) = (&self.game.terms, &mut self.outputs, &mut self.groups[group]);
        let strategy = if self.solvers.uses(Technique::GameRepairs) {
            group
                .plan
                .get_or_insert_with(|| Plan::new(terms, outputs, &group.conjuncts))
                .improve(terms, outputs, answer)
        } else {
            group.positions.iter().map(|&at| (outputs.leaves[at], answer[&outputs.leaves[at]])).collect()
        };
        let mut substitution = Substitution::new(terms, strategy.clone());
        let region = substitution.of(group.condition);
        group.covers.push(Cover { region, strategy, substitution });
        region
    }

    /// That some group has no strategy for the state and the inputs.
    pub fn gap(&self) -> TermId {
        let terms = &self.game.terms;
        let gap = |group: &Group| terms.and(group.covers.iter().map(|cover| terms.not(cover.region)));
        terms.or(self.groups.iter().filter(|group| !group.is_covered).map(gap))
    }

    /// The groups that have no strategy for the state and the inputs of `point`.
    pub fn uncovered(&self, point: &mut Valuation) -> Vec<usize> {
        let mut is_open =
            |group: &Group| !group.is_covered && !group.covers.iter().rev().any(|it| point.holds(it.region));
        (0..self.groups.len()).filter(|&group| is_open(&self.groups[group])).collect()
    }

    /// Each group takes the first of its strategies that will do.
    pub fn strategy(&self) -> Move {
        let (terms, mut strategy) = (&self.game.terms, self.plain_outputs());
        for group in &self.groups {
            for (cover, is_last) in group.covers.iter().rev().zip(std::iter::once(true).chain(std::iter::repeat(false)))
            {
                for (leaf, &value) in &cover.strategy {
                    let value = if is_last { value } else { terms.ite(cover.region, value, strategy[leaf]) };
                    strategy.insert(*leaf, value);
                }
            }
        }
        strategy
    }
}
