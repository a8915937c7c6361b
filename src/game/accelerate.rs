//! Takes a whole series of losing cubes at once, as a timer gives them one for each of its values.
//!
//! The guess is the union of the series, and the rank of a state is the round in which it would be found. The guess is
//! losing if the same attack leaves only answers that lower the rank. Where some answer escapes, it is narrowed. A
//! timer that moves every few steps gives several series, which lead into each other and are taken together.

use rustc_hash::FxHashMap;

use super::fixpoint::{LATER, Search};
use super::project::{Projector, Rest};
use super::substitution::Substitution;
use super::{Attack, Move};
use crate::smt::Stop;
use crate::system::cube::{Cube, Literal};
use crate::system::lines::Lines;
use crate::system::{Number, TermId, Terms, Valuation};
use crate::tuning::Technique;
use crate::tuning::games::MOST_NARROWINGS;

/// The losing cubes so far, as far as they may be parts of series.
#[derive(Default)]
pub(super) struct History<'a> {
    lines: Lines,
    rounds: FxHashMap<TermId, usize>,
    /// The series of the last rounds that wait for the others of their period.
    waiting: Vec<Series<'a>>,
}

#[derive(Clone)]
struct Series<'a> {
    /// Its cubes after the latest.
    guess: Cube,
    attack: Attack,
    /// In the latest cube.
    point: Valuation<'a>,
    /// What the outputs must meet, which includes that they avoid the latest cube.
    condition: TermId,
    round: usize,
    period: usize,
}

impl<'a> Search<'a> {
    /// `attack` leaves no outputs that meet `condition` in `cube`, which holds `point`. Returns cubes that are losing
    /// once that one is.
    pub(super) fn accelerate(
        &mut self,
        cube: &Cube,
        attack: &Attack,
        point: &Valuation<'a>,
        condition: TermId,
    ) -> Result<Option<(Vec<Cube>, Attack)>, Stop> {
        let (terms, round) = (self.terms, self.round);
        self.history.rounds.insert(cube.to_term(terms), round);
        let line = self.history.lines.through(terms, cube, self.solvers.kind().has_division());
        let Some(line) = line.filter(|_| self.solvers.uses(Technique::GameAcceleration)) else { return Ok(None) };
        let period = (round - self.history.rounds[&line.earlier.to_term(terms)]).max(1);
        let condition = terms.and([condition, self.stages[LATER].successor.of(cube.negation(terms))]);
        self.history.waiting.retain(|series| series.round + series.period > round);
        for (moving, stride) in &line.loosening {
            let bounds = line.tightening.iter().map(|(bound, _)| bound.clone()).chain([moving.negated(terms)]);
            let guess =
                Cube::new(line.union.literals().iter().cloned().chain(bounds.map(|it| Literal::bound(terms, it))));
            // Scaled by the stride, the rank of integers stays whole.
            let [period_as_number, round_as_number] = [period, round].map(|it| Number::from(it as i64));
            let rank = moving.sum.scaled(&period_as_number).shifted(&(&round_as_number * stride));
            let rank = if rank.has_only_integer_atoms(terms) { rank } else { rank.scaled(&(&Number::ONE / stride)) };
            let attack = Attack { rank: Some(rank.to_term(terms)), ..attack.clone() };
            let own = Series { guess, attack, point: point.clone(), condition, round, period };
            let sort = |series: &Series| series.attack.rank.map(|rank| terms.sort(rank));
            let others = self.history.waiting.iter().filter(|it| it.period == period && sort(it) == sort(&own));
            let cycle: Vec<Series> = others.cloned().chain([own.clone()]).collect();
            let mut found = self.narrow(vec![own.clone()])?;
            if found.is_none() && period > 1 && cycle.len() >= period {
                found = self.narrow(cycle)?;
            }
            if found.is_some() {
                return Ok(found);
            }
            self.history.waiting.push(own);
        }
        Ok(None)
    }

    /// Parts of the guesses from which all answers stay among them and lower the rank.
    fn narrow(&mut self, mut cycle: Vec<Series<'a>>) -> Result<Option<(Vec<Cube>, Attack)>, Stop> {
        let (terms, has_division) = (self.terms, self.solvers.kind().has_division());
        let condition = terms.and(cycle.iter().map(|series| series.condition));
        for _ in 0..MOST_NARROWINGS {
            let (region, attack) = joint_attack(terms, &cycle);
            let rank = attack.rank.expect("a series has a rank");
            let descends = descends(terms, &mut self.stages[LATER].successor, region, rank);
            let escape = self.escape(LATER, &attack, terms.and([condition, terms.not(descends)]));
            let Some(mut escaping) = self.component.model(&[self.viable, region, escape])? else {
                let is_new = self.component.is_satisfiable(&[self.viable, region])?;
                return Ok(is_new.then(|| (cycle.into_iter().map(|series| series.guess).collect(), attack)));
            };
            let mut applies = |series: &Series| {
                escaping.holds(series.guess.to_term(terms))
                    && series.attack.rank.is_some_and(|own| escaping.value(own) == escaping.value(rank))
            };
            let Some(Series { guess, point, .. }) = cycle.iter_mut().find(|series| applies(series)) else { break };
            let (escapes, _) =
                Projector::new(terms, &mut self.choices, &mut escaping, Rest::Literals, has_division).project(escape);
            let apart: Vec<&Literal> = escapes.literals().iter().filter(|it| !point.holds(it.term)).collect();
            // The further a bound is from the latest cube, the less its negation takes away.
            let distance = |literal: &&Literal| match &literal.bound {
                Some(bound) => (false, bound.sum.value(|atom| point.value(atom).number().clone())),
                None => (true, Number::ZERO),
            };
            let Some(farthest) = apart.into_iter().max_by_key(distance) else { break };
            *guess = Cube::new(guess.literals().iter().cloned().chain([farthest.negated(terms)]));
        }
        Ok(None)
    }
}

/// The union of the guesses, and the attack of the series that would find a state first.
fn joint_attack(terms: &Terms, cycle: &[Series]) -> (TermId, Attack) {
    let each = cycle.iter().map(|series| (series.guess.to_term(terms), series.attack.clone()));
    let joint = each.reduce(|(others, otherwise), (own, attack)| {
        let ranks = attack.rank.zip(otherwise.rank);
        let is_sooner = ranks.map(|(rank, other)| terms.le(rank, other));
        let applies = terms.and([own, terms.or(is_sooner.into_iter().chain([terms.not(others)]))]);
        let either = |(own, other)| terms.ite(applies, own, other);
        let joint =
            |own: &Move, other: &Move| own.iter().map(|(leaf, &it)| (*leaf, either((it, other[leaf])))).collect();
        let (inputs, outputs) = (joint(&attack.inputs, &otherwise.inputs), joint(&attack.outputs, &otherwise.outputs));
        (terms.or([others, own]), Attack { inputs, outputs, rank: ranks.map(either) })
    });
    joint.expect("a cycle has a series")
}

/// That the step ends in `region` with a `rank` that is smaller by one at least.
pub(super) fn descends(terms: &Terms, successor: &mut Substitution, region: TermId, rank: TermId) -> TermId {
    let one_more = terms.add([successor.of(rank), terms.number(Number::ONE, terms.sort(rank))]);
    terms.and([successor.of(region), terms.le(one_more, rank)])
}
