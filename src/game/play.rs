//! Plays a solved game, for a run to show.

use fastrand::Rng;

use super::project::{Projector, Rest};
use super::reads::Reads;
use super::{Game, Lemma, Move};
use crate::smt::{Answer, Budget, Solvers, Stop, TermSolver};
use crate::system::{Functions, Sort, TermId, Valuation, Value};
use crate::tuning::games::{LONGEST_PLAY, MOST_KNOWN_ANSWERS};

#[derive(Default)]
pub(crate) struct Play {
    /// For each step, the values of the inputs and the outputs. The first has those of the state too.
    pub steps: Vec<Vec<(TermId, Value)>>,
    pub functions: Functions,
}

/// A run that keeps the contract. It has `length` steps, unless the environment is left no legal input before.
pub(crate) fn example_run(
    solvers: &Solvers,
    game: &Game,
    outputs: &Move,
    length: usize,
    budget: &Budget,
) -> Result<Play, Stop> {
    let (mut table, mut random) = (Table::new(solvers, game, budget), Rng::with_seed(1));
    let mut state = vec![TermId::INIT];
    for _ in 0..length {
        // Inputs that vary show more of the contract.
        let wish = |&input: &TermId| {
            let (terms, sort) = (&game.terms, game.terms.sort(input));
            let value =
                if sort == Sort::Bool { Value::Bool(random.bool()) } else { Value::Number(random.i64(0..4).into()) };
            terms.eq(input, terms.constant(value, sort))
        };
        let wishes: Vec<TermId> = game.inputs.iter().map(wish).collect();
        let Some(mut point) = table.best(&[&state[..], &[game.legality()]].concat(), wishes)? else { break };
        let mut point = played(&mut point, outputs);
        state = pinned(&mut table.record(&mut point), game.next.keys());
    }
    Ok(table.play)
}

/// A run that keeps the contract up to a last step with no answer, or `None` if that takes too many steps. The
/// component holds out as long as the order of the lemmas tells it how.
pub(crate) fn losing_run(
    solvers: &Solvers,
    game: &Game,
    lemmas: &[Lemma],
    budget: &Budget,
) -> Result<Option<Play>, Stop> {
    let lost = || Stop::Internal("an attack does not win".to_owned());
    let (terms, mut table, mut successor) = (&game.terms, Table::new(solvers, game, budget), game.successor());
    let avoids: Vec<TermId> = lemmas.iter().map(|lemma| terms.not(successor.of(lemma.region))).collect();
    let kept = terms.and([game.legality(), game.all(&game.guarantees)]);
    let start = [TermId::INIT, lemmas.last().ok_or_else(lost)?.region];
    let mut state = table.solver.model(&start)?.ok_or_else(lost)?;
    let mut outputs = Reads::new(terms, game.outputs.iter().copied());
    // While a timer runs, the same terms mostly answer again.
    let mut answers: Vec<Move> = Vec::new();
    while table.play.steps.len() < LONGEST_PLAY {
        budget.checkpoint()?;
        let at = lemmas.iter().position(|lemma| state.holds(lemma.region)).ok_or_else(lost)?;
        let Lemma { attack: Some(attack), .. } = &lemmas[at] else { return Err(lost()) };
        let mut point = played(&mut state, &attack.inputs);
        let stays = terms.and([kept, terms.not(avoids[at])]);
        let known = answers.iter().rev().take(MOST_KNOWN_ANSWERS).filter(|_| attack.rank.is_some());
        if let Some(again) =
            known.map(|answer| played(&mut point, answer)).find_map(|mut it| it.holds(stays).then_some(it))
        {
            point = again;
        } else {
            let mut given = pinned(&mut point, game.next.keys().chain(&game.inputs));
            let same: Vec<TermId> = game.outputs.iter().map(|&output| point.pinned(output)).collect();
            given.push(game.legality());
            if !table.solver.is_satisfiable(&[&given[..], &[kept]].concat())? {
                let wishes = same.into_iter().chain(game.guarantees.iter().map(|item| item.condition)).rev();
                let mut attempt = table.best(&given, wishes.collect())?.ok_or_else(lost)?;
                table.record(&mut attempt);
                return Ok(Some(table.play));
            }
            given.push(kept);
            let wishes = avoids[..at].iter().copied().chain(same).collect();
            point = table.best(&given, wishes)?.ok_or_else(lost)?;
            if attack.rank.is_some() {
                let has_division = solvers.kind().has_division();
                answers
                    .push(Projector::new(terms, &mut outputs, &mut point, Rest::Whole, has_division).project(kept).1);
            }
        }
        state = table.record(&mut point);
    }
    Ok(None)
}

/// `point` with the streams of `chosen` at the values of its terms.
fn played<'t>(point: &mut Valuation<'t>, chosen: &Move) -> Valuation<'t> {
    let values: Vec<_> = chosen.iter().map(|(&leaf, &term)| (leaf, point.value(term))).collect();
    point.with(values)
}

/// That the step, these `leaves` and the divisions by zero are as at `point`.
fn pinned<'l>(point: &mut Valuation, leaves: impl Iterator<Item = &'l TermId>) -> Vec<TermId> {
    let functions = point.pinned_functions();
    leaves.chain([&TermId::INIT]).map(|&leaf| point.pinned(leaf)).chain([functions]).collect()
}

struct Table<'a> {
    game: &'a Game,
    solver: TermSolver<'a>,
    play: Play,
}

impl<'a> Table<'a> {
    fn new(solvers: &'a Solvers, game: &'a Game, budget: &Budget) -> Self {
        Self { game, solver: game.solver(solvers, "game-run", budget), play: Play::default() }
    }

    /// A point at which `given` hold, and many `wishes`. Of some that clash, the last is given up.
    fn best(&mut self, given: &[TermId], mut wishes: Vec<TermId>) -> Result<Option<Valuation<'a>>, Stop> {
        loop {
            let core = match self.solver.solve(&[given, &wishes].concat())? {
                Answer::Model(point) => return Ok(Some(point)),
                Answer::Core(core) => core,
            };
            let Some(last) = wishes.iter().rposition(|wish| core.contains(wish)) else { return Ok(None) };
            wishes.remove(last);
        }
    }

    /// Adds a step, and returns the state after it.
    fn record(&mut self, point: &mut Valuation<'a>) -> Valuation<'a> {
        let game = self.game;
        let leaves = game.next.keys().filter(|_| self.play.steps.is_empty()).chain(&game.inputs).chain(&game.outputs);
        let step = leaves.map(|&leaf| (leaf, point.value(leaf))).collect();
        self.play.steps.push(step);
        self.play.functions.clone_from(&point.functions);
        let latches: Vec<_> = game.next.iter().map(|(&latch, &next)| (latch, point.value(next))).collect();
        point.with(latches.into_iter().chain([(TermId::INIT, Value::Bool(false))]))
    }
}
