//! Widens a state and inputs that have no answer to a cube of states that the environment wins.

use rustc_hash::FxHashSet;

use super::answers::Answers;
use super::fixpoint::{FIRST, Search, Stage};
use super::project::{Projector, Rest};
use super::reads::Reads;
use super::substitution::Substitution;
use super::{Attack, Move};
use crate::smt::{Answer, Stop};
use crate::system::cube::Cube;
use crate::system::{Sort, TermId, Terms, Valuation};
use crate::tuning::games::MOST_NONLINEAR_PROJECTIONS;

impl<'a> Search<'a> {
    /// No outputs meet `condition` at `point`, whose own outputs show that its inputs are legal.
    pub(super) fn losing_cube(
        &mut self,
        at: usize,
        point: &mut Valuation<'a>,
        condition: TermId,
    ) -> Result<(Cube, Attack), Stop> {
        let (terms, has_division) = (self.terms, self.solvers.kind().has_division());
        let unanswered = self.without_answer(at, point, condition)?;
        let Stage { game, legality, .. } = self.stages[at];
        let projector = Projector::new(terms, &mut self.choices, point, Rest::Literals, has_division);
        let (cube, choices) = projector.project(terms.and([unanswered, legality]));
        let (inputs, outputs): (Move, Move) = choices.into_iter().partition(|(leaf, _)| game.inputs.contains(leaf));
        let attack = Attack { inputs, outputs, rank: None };

        let literals: Vec<TermId> = cube.literals().iter().map(|literal| literal.term).collect();
        let given = [self.known(at), self.escape(at, &attack, condition)];
        let needed = self.component.minimal_core(&given, &literals)?;
        let needed = needed.ok_or_else(|| Stop::Internal("a losing cube has an answer".to_owned()))?;
        Ok((cube.filtered(|literal| needed.contains(&literal.term)), attack))
    }

    /// That the attack is not legal, or that the outputs answer it by meeting `condition`.
    pub(super) fn escape(&self, at: usize, attack: &Attack, condition: TermId) -> TermId {
        let choices = attack.inputs.clone().into_iter().chain(attack.outputs.clone());
        let is_legal = Substitution::new(self.terms, choices).of(self.stages[at].legality);
        self.terms.implies(is_legal, Substitution::new(self.terms, attack.inputs.clone()).of(condition))
    }

    /// A region of states and inputs around `point` in which no outputs meet `condition`.
    fn without_answer(&mut self, at: usize, point: &mut Valuation<'a>, condition: TermId) -> Result<TermId, Stop> {
        let (terms, known, has_division) = (self.terms, self.known(at), self.solvers.kind().has_division());
        let Stage { game, answers: Answers { outputs, .. }, .. } = &mut self.stages[at];
        let as_it_is = |term: TermId| if point.holds(term) { term } else { terms.not(term) };
        let mut region: Vec<TermId> = given_conditions(terms, outputs, condition).into_iter().map(as_it_is).collect();
        // Products can have projections without end, and one losing first state is enough.
        let most = if at == FIRST {
            0
        } else if game.logic.nonlinear {
            MOST_NONLINEAR_PROJECTIONS
        } else {
            usize::MAX
        };
        for projections in 0.. {
            if projections == most {
                let given = game.leaves([condition]).into_iter().filter(|leaf| !game.outputs.contains(leaf));
                region.extend([point.pinned_functions()].into_iter().chain(given.map(|leaf| point.pinned(leaf))));
            }
            let mut other = match self.component.solve(&[&[known, condition], &region[..]].concat())? {
                Answer::Core(core) => return Ok(terms.and(region.into_iter().filter(|it| core.contains(it)))),
                Answer::Model(other) => other,
            };
            let (answered, _) =
                Projector::new(terms, outputs, &mut other, Rest::Whole, has_division).project(condition);
            let (size, literals) = (region.len(), answered.literals().iter().map(|literal| literal.term));
            region.extend(literals.filter(|&literal| !point.holds(literal)).map(|literal| terms.not(literal)));
            if region.len() == size {
                break;
            }
        }
        Err(Stop::Solver("the solver denies an answer that it then finds".to_owned()))
    }
}

/// The largest Boolean parts of `condition` that read no output.
fn given_conditions(terms: &Terms, outputs: &mut Reads, condition: TermId) -> Vec<TermId> {
    let (mut pending, mut seen, mut found) = (vec![condition], FxHashSet::default(), Vec::new());
    while let Some(term) = pending.pop() {
        match () {
            () if !seen.insert(term) || terms.as_constant(term).is_some() => {}
            () if outputs.any(term) => pending.extend(terms.operands(term)),
            () => found.extend((terms.sort(term) == Sort::Bool).then_some(term)),
        }
    }
    found
}
