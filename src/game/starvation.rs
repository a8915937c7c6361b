//! Finds out whether a realizable contract is kept only because its runs come to an end. Each question is a game.

use std::collections::BTreeSet;

use super::arena::Item;
use super::substitution::Substitution;
use super::{Game, Move, Player};
use crate::smt::{Budget, Stop};
use crate::system::{ElementSet, Term, TermId};

pub(crate) enum Starvation {
    None,
    /// No endless run meets these assumptions, together with those that read an output.
    Contradiction(ElementSet),
    /// To keep its guarantees, the component must leave the environment without a legal input.
    Starved,
}

pub(crate) fn find_starvation(player: Player, game: &Game, budget: &Budget) -> Result<Starvation, Stop> {
    let decide = |game: &Game| player.decide(game, budget, &|_| {})?.ok_or(Stop::Timeout);
    if game.all(&game.assumptions) == TermId::TRUE {
        return Ok(Starvation::None);
    }
    let assumptions_alone = Game { guarantees: Vec::new(), ..game.clone() };
    let can_feed = decide(&assumptions_alone.feeding())?.evidence.is_realizable();
    if !can_feed {
        let solution = decide(&assumptions_alone.together())?;
        if !solution.evidence.is_realizable() {
            return Ok(Starvation::Contradiction(solution.needs));
        }
    }
    if !game.reads_outputs_at_all() {
        return Ok(Starvation::None);
    }
    // An environment that can end the run by itself is not starved when it does.
    let lives = decide(&if can_feed { game.feeding() } else { game.together() })?.evidence.is_realizable();
    Ok(if lives { Starvation::None } else { Starvation::Starved })
}

impl Game {
    /// Whether the assumptions read an output of this step or an earlier one.
    fn reads_outputs_at_all(&self) -> bool {
        let assumed = self.all(&self.assumptions);
        let roots = self.latches_behind([assumed]).into_values().chain([assumed]);
        self.leaves(roots).iter().any(|leaf| self.outputs.contains(leaf))
    }

    /// The game in which the component must also leave a legal input. The environment may challenge it in place of a
    /// move, which ends the run, and it must then name one.
    fn feeding(&self) -> Self {
        let (terms, mut game) = (&self.terms, self.clone());
        let assumed = self.all(&self.assumptions);
        let read = self.leaves([assumed]).into_iter().filter(|&leaf| matches!(terms.get(leaf), Term::Var(_)));
        let twins: Move = read.map(|leaf| (leaf, game.twin(leaf))).collect();
        game.outputs.extend(twins.values());
        let challenges = game.twin(TermId::TRUE);
        let has_challenged = game.latch_of(challenges);
        game.inputs.insert(challenges);
        let always = |condition| Item { element: None, condition };
        let unless_challenged =
            |items: &[Item]| items.iter().map(|it| always(terms.or([challenges, it.condition]))).collect();
        (game.assumptions, game.guarantees) =
            (unless_challenged(&self.assumptions), unless_challenged(&self.guarantees));
        game.assumptions.push(always(terms.or([TermId::INIT, terms.not(has_challenged)])));
        game.guarantees.push(always(terms.implies(challenges, Substitution::new(terms, twins).of(assumed))));
        game
    }

    /// The game in which the component chooses everything, the first state too, and must keep the assumptions as well.
    fn together(&self) -> Self {
        let (terms, mut game) = (&self.terms, self.clone());
        let starts: Move = self.next.keys().map(|&latch| (latch, game.twin(latch))).collect();
        game.outputs.extend(starts.values().chain(&self.inputs));
        game.inputs = BTreeSet::new();
        game.guarantees.append(&mut game.assumptions);
        let chosen = starts.into_iter().map(|(latch, start)| (latch, terms.ite(TermId::INIT, start, latch)));
        game.rewritten(&mut Substitution::new(terms, chosen))
    }

    /// A new latch for a stream.
    fn latch_of(&mut self, stream: TermId) -> TermId {
        let &Term::Var(variable) = self.terms.get(stream) else { unreachable!("a stream is a variable") };
        let latch = self.terms.pre(variable, self.terms.sort(stream));
        self.next.insert(latch, stream);
        latch
    }
}
