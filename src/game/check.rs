//! Checks evidence against the game as it was given, in a new dialogue, and finds out what it rests on.

use std::collections::BTreeSet;

use super::accelerate::descends;
use super::substitution::Substitution;
use super::{Attack, Evidence, Game, Lemma, Move};
use crate::smt::{Budget, Solvers, Stop, TermSolver};
use crate::system::{ElementSet, Number, Term, TermId};

/// Evidence that has passed its check.
#[derive(Clone, Debug)]
pub(crate) struct Solution {
    /// Without the lemmas that the last one does not need.
    pub evidence: Evidence,
    /// The assumptions that a realizable game needs for it, or the guarantees that an unrealizable one does.
    pub needs: ElementSet,
}

fn failed(what: &str) -> Stop {
    Stop::Internal(format!("{what} failed its check"))
}

pub(super) fn confirm(solvers: &Solvers, game: &Game, evidence: &Evidence, budget: &Budget) -> Result<Solution, Stop> {
    let mut checker = Checker { game, solver: game.solver(solvers, "check", budget), successor: game.successor() };
    match evidence {
        Evidence::Realizable { excluded, outputs } => {
            Ok(Solution { needs: checker.strategy(excluded, outputs)?, evidence: evidence.clone() })
        }
        Evidence::Unrealizable(lemmas) => checker.lemmas(lemmas),
    }
}

struct Checker<'a> {
    game: &'a Game,
    solver: TermSolver<'a>,
    successor: Substitution<'a>,
}

impl Checker<'_> {
    /// Whether `terms` read nothing but the state and these `streams`.
    fn read_only(&self, terms: impl IntoIterator<Item = TermId>, streams: &BTreeSet<TermId>) -> bool {
        let is_allowed = |leaf: &TermId| match self.game.terms.get(*leaf) {
            Term::Var(_) => streams.contains(leaf),
            _ => *leaf == TermId::INIT || self.game.next.contains_key(leaf),
        };
        self.game.leaves(terms).iter().all(is_allowed)
    }

    fn strategy(&mut self, excluded: &[TermId], outputs: &Move) -> Result<ElementSet, Stop> {
        let (game, terms) = (self.game, &self.game.terms);
        let viable = terms.not(terms.or(excluded.iter().copied()));
        // The assumptions that are elements read no output, so the strategy cannot break them.
        let optional = game.assumptions.iter().filter(|item| item.element.is_some()).map(|item| item.condition);
        let fixed = game.without(&Game::elements(&game.assumptions));
        let kept = terms.and([fixed.legality(), game.all(&game.guarantees), self.successor.of(viable)]);
        let breaks = terms.not(Substitution::new(terms, outputs.clone()).of(kept));
        let is_whole = outputs.keys().eq(&game.outputs)
            && self.read_only([viable], &BTreeSet::new())
            && self.read_only(outputs.values().copied(), &game.inputs)
            && Substitution::new(terms, [(TermId::INIT, TermId::TRUE)]).of(viable) == TermId::TRUE;
        let core = self.solver.core(&[viable, fixed.legality(), breaks], &Vec::from_iter(optional))?;
        let core = core.filter(|_| is_whole).ok_or_else(|| failed("a strategy"))?;
        Ok(game.assumptions.iter().filter(|item| core.contains(&item.condition)).filter_map(|it| it.element).collect())
    }

    fn lemmas(&mut self, lemmas: &[Lemma]) -> Result<Solution, Stop> {
        let (game, terms) = (self.game, &self.game.terms);
        let outside: Vec<TermId> = lemmas.iter().map(|lemma| terms.not(lemma.region)).collect();
        let stays_outside: Vec<TermId> = outside.iter().map(|&it| terms.and([it, self.successor.of(it)])).collect();
        let last = lemmas.len().checked_sub(1).ok_or_else(|| failed("an attack"))?;
        if !self.solver.is_satisfiable(&[TermId::INIT, lemmas[last].region])? {
            return Err(failed("an attack"));
        }
        let (mut pending, mut used, mut needs) = (BTreeSet::from([last]), Vec::new(), ElementSet::new());
        while let Some(at) = pending.pop_last() {
            let Lemma { region, attack } = &lemmas[at];
            let mut given = vec![game.legality()];
            let mut is_sound = self.read_only([*region], &BTreeSet::new());
            let mut optional = match attack {
                None => {
                    is_sound &= Substitution::new(terms, [(TermId::INIT, TermId::TRUE)]).of(*region) == TermId::FALSE;
                    given.extend([outside[at], self.successor.of(*region)]);
                    outside[..at].to_vec()
                }
                Some(attack) => {
                    let core = self.legality_of(*region, attack, &outside[..at])?;
                    pending.extend((0..at).filter(|&earlier| core.contains(&outside[earlier])));
                    given.push(*region);
                    given.extend(attack.inputs.iter().map(|(&input, &value)| terms.eq(input, value)));
                    given
                        .extend(attack.rank.map(|rank| terms.not(descends(terms, &mut self.successor, *region, rank))));
                    stays_outside[..at].to_vec()
                }
            };
            optional.extend(game.guarantees.iter().map(|item| item.condition));
            let core = self.solver.core(&given, &optional)?.filter(|_| is_sound).ok_or_else(|| failed("a lemma"))?;
            let core = BTreeSet::from_iter(core);
            pending.extend((0..at).filter(|&earlier| core.contains(&optional[earlier])));
            needs.extend(game.guarantees.iter().filter(|it| core.contains(&it.condition)).filter_map(|it| it.element));
            used.push(lemmas[at].clone());
        }
        used.reverse();
        Ok(Solution { evidence: Evidence::Unrealizable(used), needs })
    }

    /// Those of the `known` facts that show an attack to be legal all over `region`, with a rank that is not negative.
    fn legality_of(&mut self, region: TermId, attack: &Attack, known: &[TermId]) -> Result<Vec<TermId>, Stop> {
        let (game, terms) = (self.game, &self.game.terms);
        let choices: Move = attack.inputs.clone().into_iter().chain(attack.outputs.clone()).collect();
        let is_whole = attack.inputs.keys().eq(&game.inputs)
            && attack.outputs.keys().eq(&game.outputs)
            && self.read_only(choices.values().copied().chain(attack.rank), &BTreeSet::new());
        let has_floor = attack.rank.map(|rank| terms.le(terms.number(Number::ZERO, terms.sort(rank)), rank));
        let is_legal = terms.and([Substitution::new(terms, choices).of(game.legality())].into_iter().chain(has_floor));
        let core = self.solver.core(&[region, terms.not(is_legal)], known)?;
        core.filter(|_| is_whole).ok_or_else(|| failed("an attack"))
    }
}
