//! The search for the viable states.
//!
//! A round asks for a viable state and legal inputs that no strategy answers. If some outputs do, they become a new
//! strategy. If none do, the point is widened to a losing cube, which is no longer viable and which the next round's
//! answers must avoid. A round without such a cube proves the contract realizable, and a losing first state refutes it.

use rustc_hash::FxHashSet;

use super::accelerate::History;
use super::answers::Answers;
use super::project::{Projector, Rest};
use super::reads::Reads;
use super::substitution::Substitution;
use super::{Attack, Evidence, Game, Lemma, Player, latches};
use crate::smt::{Answer, Budget, Solvers, Stop, TermSolver};
use crate::system::cube::Cube;
use crate::system::{TermId, Terms, Valuation};
use crate::tuning::Technique;

/// The first step, or any later one. Neither has `Init` in its terms.
pub(super) struct Stage<'a> {
    pub game: &'a Game,
    pub answers: Answers<'a>,
    pub successor: Substitution<'a>,
    pub legality: TermId,
}

pub(super) const FIRST: usize = 0;
pub(super) const LATER: usize = 1;

pub(super) struct Search<'a> {
    pub solvers: &'a Solvers,
    pub terms: &'a Terms,
    pub stages: [Stage<'a>; 2],
    /// The inputs and the outputs.
    pub choices: Reads<'a>,
    /// The dialogues about the gaps between strategies, about outputs, and about where steps lead.
    environment: TermSolver<'a>,
    pub component: TermSolver<'a>,
    pub reachability: TermSolver<'a>,
    lemmas: Vec<Lemma>,
    /// That a later state is outside the cubes so far.
    pub viable: TermId,
    /// How many rounds have ended.
    pub round: usize,
    pub history: History<'a>,
    /// The bounds that some step is known to cross.
    pub tried_bounds: FxHashSet<TermId>,
}

/// `None` after the most rounds allowed.
pub(super) fn solve(
    player: Player,
    game: &Game,
    budget: &Budget,
    on_round: &dyn Fn(usize),
) -> Result<Option<Evidence>, Stop> {
    let (solvers, terms) = (player.solvers, &*game.terms);
    let mut read = game.clone();
    read.next = game.latches_behind([game.all(&game.assumptions), game.all(&game.guarantees)]);
    let [first, mut later] = [TermId::TRUE, TermId::FALSE]
        .map(|is_first| read.rewritten(&mut Substitution::new(terms, [(TermId::INIT, is_first)])));
    let (mut evident, mut demanded) = (Vec::new(), Vec::new());
    if solvers.uses(Technique::GameLatches) {
        evident = latches::simplify(&first, &mut later, budget)?;
        demanded = latches::aftermath(&first, &later);
        evident.extend(demanded.iter().map(|&condition| terms.not(condition)));
    }
    let stage = |game| Stage {
        game,
        answers: Answers::new(solvers, game),
        successor: game.successor(),
        legality: game.legality(),
    };
    let mut search = Search {
        solvers,
        terms,
        stages: [&first, &later].map(stage),
        choices: Reads::new(terms, game.inputs.iter().chain(&game.outputs).copied()),
        environment: game.solver(solvers, "game-inputs", budget),
        component: game.solver(solvers, "game-outputs", budget),
        reachability: game.solver(solvers, "game-invariants", budget),
        lemmas: evident.into_iter().map(|region| Lemma { region: later_in(terms, region), attack: None }).collect(),
        viable: terms.and(demanded),
        round: 0,
        history: History::default(),
        tried_bounds: FxHashSet::default(),
    };
    while player.max_rounds.is_none_or(|most| search.round < most) {
        if let Some(evidence) = search.play_round()? {
            return Ok(Some(evidence));
        }
        search.round += 1;
        log::debug!("game: {} lemmas after {} rounds", search.lemmas.len(), search.round);
        on_round(search.round);
    }
    Ok(None)
}

fn later_in(terms: &Terms, region: TermId) -> TermId {
    terms.and([terms.not(TermId::INIT), region])
}

impl<'a> Search<'a> {
    fn play_round(&mut self) -> Result<Option<Evidence>, Stop> {
        let terms = self.terms;
        if let Some((mut point, condition)) = self.unanswered(FIRST)? {
            let (cube, attack) = self.losing_cube(FIRST, &mut point, condition)?;
            self.lemmas.push(Lemma { region: terms.and([TermId::INIT, cube.to_term(terms)]), attack: Some(attack) });
            return Ok(Some(Evidence::Unrealizable(std::mem::take(&mut self.lemmas))));
        }
        let mut losing = Vec::new();
        while let Some((mut point, condition)) = self.unanswered(LATER)? {
            let (cube, attack) = self.losing_cube(LATER, &mut point, condition)?;
            if let Some(unreachable) = self.unreachable_around(&cube, &mut point)? {
                self.exclude(&[unreachable], None);
                continue;
            }
            let series = self.accelerate(&cube, &attack, &point, condition)?;
            for (cubes, attack) in [(vec![cube], attack)].into_iter().chain(series) {
                self.exclude(&cubes, Some(attack));
                losing.extend(cubes);
            }
        }
        if losing.is_empty() {
            let [first, later] = self.stages.each_ref().map(|stage| stage.answers.strategy());
            let outputs = first.into_iter().map(|(leaf, value)| (leaf, terms.ite(TermId::INIT, value, later[&leaf])));
            let excluded = self.lemmas.iter().map(|lemma| lemma.region).collect();
            return Ok(Some(Evidence::Realizable { excluded, outputs: outputs.collect() }));
        }
        for Stage { answers, successor, .. } in &mut self.stages {
            answers.require(losing.iter().map(|cube| successor.of(cube.negation(terms))));
        }
        Ok(None)
    }

    fn exclude(&mut self, cubes: &[Cube], attack: Option<Attack>) {
        let terms = self.terms;
        self.viable = terms.and([self.viable].into_iter().chain(cubes.iter().map(|cube| cube.negation(terms))));
        self.lemmas.push(Lemma { region: later_in(terms, terms.or(cubes.iter().map(|it| it.to_term(terms)))), attack });
    }

    /// What is known of the state in a stage.
    pub(super) fn known(&self, stage: usize) -> TermId {
        if stage == FIRST { TermId::TRUE } else { self.viable }
    }

    /// Adds strategies until they cover the stage, or there is a point for which no outputs meet some condition.
    fn unanswered(&mut self, at: usize) -> Result<Option<(Valuation<'a>, TermId)>, Stop> {
        let (terms, known, has_division) = (self.terms, self.known(at), self.solvers.kind().has_division());
        let Stage { game, answers, legality, .. } = &mut self.stages[at];
        while let Some(mut point) = self.environment.model(&[known, *legality, answers.gap()])? {
            let open = answers.uncovered(&mut point);
            let conditions: Vec<TermId> = open.iter().map(|&group| answers.groups[group].condition).collect();
            let given = game.leaves(conditions.clone()).into_iter().filter(|leaf| !game.outputs.contains(leaf));
            let pinned: Vec<TermId> =
                [point.pinned_functions()].into_iter().chain(given.map(|it| point.pinned(it))).collect();
            match self.component.solve(&[&conditions[..], &pinned].concat())? {
                Answer::Model(mut answer) => {
                    for (group, condition) in open.into_iter().zip(conditions) {
                        let projector =
                            Projector::new(terms, &mut answers.outputs, &mut answer, Rest::Whole, has_division);
                        let (_, outputs) = projector.project(condition);
                        if !answer.holds(answers.add_cover(group, &outputs)) {
                            return Err(Stop::Internal("a strategy misses the point that it was made for".to_owned()));
                        }
                    }
                }
                Answer::Core(core) => {
                    return Ok(Some((point, terms.and(conditions.into_iter().filter(|it| core.contains(it))))));
                }
            }
        }
        answers.groups.iter_mut().for_each(|group| group.is_covered = true);
        Ok(None)
    }
}
