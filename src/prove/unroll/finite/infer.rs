//! Finds out that a slice is finite although its types do not say so, as with a mode or a counter declared `int`.
//!
//! Each latch starts with its first values and the constants that can be copied to it. While a step can give it
//! another value, that is added, with all whole numbers up to the next constant of the model.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::Domains;
use super::circuit::Circuit;
use super::domains::has_small_type;
use crate::prove::stand_ins::StandIns;
use crate::prove::unroll::{Layout, Start};
use crate::smt::{Budget, Lit, Solvers, Stop};
use crate::system::{Number, Slice, Sort, TermId, VarId};
use crate::tuning::Technique;
use crate::tuning::engines::finite::{MOST_ROUNDS, MOST_VALUES, MOST_WORK};

type Guess = BTreeMap<VarId, BTreeSet<Number>>;

impl Domains {
    /// `None` unless `slice` is shown finite. The result holds only together with its [`Self::invariants`].
    pub fn infer(solvers: &Solvers, slice: &Slice, budget: &Budget) -> Result<Option<Self>, Stop> {
        if !solvers.uses(Technique::Sat) || !solvers.uses(Technique::InferredDomains) {
            return Ok(Self::declared(solvers, slice, &Default::default()));
        }
        let inferred = Self::widen_until_closed(solvers, slice, &budget.with_work(MOST_WORK));
        budget.unless_too_hard(inferred).map(Option::flatten)
    }

    fn widen_until_closed(solvers: &Solvers, slice: &Slice, budget: &Budget) -> Result<Option<Self>, Stop> {
        let mut domains = Self { of_inputs: Arc::new(StandIns::new(slice)), ..Self::default() };
        let Some(mut guess) = domains.first_guess(solvers, slice, budget) else { return Ok(None) };
        let constants = slice.subterms.iter().filter_map(|&term| slice.system.terms.as_number(term));
        let thresholds: BTreeSet<Number> = constants.flat_map(|it| [it.floor(), &it.floor() + &Number::ONE]).collect();
        for _ in 0..MOST_ROUNDS {
            domains.of_latches = guess.iter().map(|(&latch, all)| (latch, all.iter().cloned().collect())).collect();
            let Some(circuit) = domains.one_step(solvers, slice, Layout::new(Start::Anywhere), budget) else { break };
            let further = further_values(circuit, &guess)?;
            if further.is_empty() {
                return Ok(Some(Self { are_proved: true, ..domains }));
            }
            for (latch, value) in further {
                let is_integer = slice.system.variable(latch).sort == Sort::Int;
                let Some(values) = guess.get_mut(&latch) else { continue };
                let added = if is_integer { widened(values, value, &thresholds) } else { Some(vec![value]) };
                values.extend(added.iter().flatten().cloned());
                if added.is_none() || values.len() > MOST_VALUES {
                    return Ok(None);
                }
            }
        }
        Ok(None)
    }

    /// `None` if an input has too many values, or step 0 reads a number from before it.
    fn first_guess(&self, solvers: &Solvers, slice: &Slice, budget: &Budget) -> Option<Guess> {
        let system = slice.system;
        let is_finite = |input: VarId| has_small_type(system, input) || self.of_inputs.of(input).is_some();
        slice.free_variables().all(is_finite).then_some(())?;
        let mut circuit = Circuit::new(solvers, "domains", slice, Layout::new(Start::AtInit), self, budget);
        circuit.add_step()?;
        slice.roots.iter().try_for_each(|&root| circuit.signal(root, 0).map(drop))?;
        let guess = |&latch: &VarId| {
            let mut values = slice.copied_constants(system.current(latch));
            values.extend(circuit.ladder(system.current(latch), 0)?.values().cloned());
            let range = system.variable(latch).range.as_ref();
            values.retain(|value| range.is_none_or(|(low, high)| (low..=high).contains(&value)));
            (1..=MOST_VALUES).contains(&values.len()).then_some((latch, values))
        };
        slice.latches.iter().filter(|&&latch| !has_small_type(system, latch)).map(guess).collect()
    }
}

/// The values outside the `guess` that a step from within it can give.
fn further_values(mut circuit: Circuit, guess: &Guess) -> Result<Vec<(VarId, Number)>, Stop> {
    let system = circuit.slice.system;
    let mut suspects: Vec<(VarId, Number, Lit)> = Vec::new();
    for (&latch, known) in guess {
        let Some(next) = circuit.ladder(system.current(latch), 0) else { continue };
        let outside = next.values().filter(|value| !known.contains(value));
        suspects.extend(outside.map(|value| (latch, value.clone(), next.is(&mut circuit.sat, value))));
    }
    let later = circuit.literal(TermId::INIT, 0).map(|at_init| !at_init);
    later.into_iter().chain([circuit.constraints[0]]).for_each(|literal| circuit.sat.add_clause([literal]));
    let (sat, mut further) = (&mut circuit.sat, Vec::new());
    while !suspects.is_empty() {
        sat.add_clause(suspects.iter().map(|&(.., is_taken)| is_taken));
        if !sat.is_satisfiable(&[])? {
            break;
        }
        let taken = suspects.extract_if(.., |&mut (.., is_taken)| sat.value(is_taken));
        further.extend(taken.map(|(latch, value, _)| (latch, value)));
    }
    Ok(further)
}

/// `value`, and if it lies beyond all `known` ones the whole numbers from there to the next threshold. `None` if a
/// value that is next to the known ones has no threshold nearby, as with a counter that has no end.
fn widened(known: &BTreeSet<Number>, value: Number, thresholds: &BTreeSet<Number>) -> Option<Vec<Number>> {
    let is_next_to = |end: Option<&Number>, direction: &Number| end.is_some_and(|end| end + direction == value);
    let (threshold, direction) = if is_next_to(known.last(), &Number::ONE) {
        (thresholds.range(&value..).next()?, Number::ONE)
    } else if is_next_to(known.first(), &Number::MINUS_ONE) {
        (thresholds.range(..=&value).next_back()?, Number::MINUS_ONE)
    } else {
        return Some(vec![value]);
    };
    let distance = (threshold - &value).abs().to_i64().filter(|&distance| distance < MOST_VALUES as i64)?;
    Some((0..=distance).map(|steps| &value + &(&direction * &Number::from(steps))).collect())
}
