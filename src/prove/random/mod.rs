//! Random runs, 64 at a time, that propose counterexamples. Some elements may be off in some of them.
//!
//! A batch keeps no history. Where one has found something, it is run again with the same dice.

mod draw;

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use self::draw::{Dice, Tables, Target};
use super::invariants::condition_of;
use crate::smt::{Budget, Stop};
use crate::system::{Batch, ElementId, ElementSet, Mask, Number, RUNS, Register, Slice, Sort, TermId, Trace, Value};
use crate::system::{VarId, runs_in};
use crate::tuning::engines::random::MOST_GUARDED_GOALS;
use crate::tuning::work;

/// What one batch is like.
#[derive(Clone, Default)]
pub(crate) struct Plan {
    /// How often inputs are drawn. A run that breaks an assertion with them waits for the next.
    pub draws: usize,
    /// For how many steps they may be held, beyond the first.
    pub hold: usize,
    /// By element, the runs in which it is off.
    pub off: FxHashMap<ElementId, Mask>,
}

/// A run with the values of the inputs and of the elements that were off in it. The goals may fail on it.
pub(crate) struct Proposal {
    pub run: usize,
    pub goals: Vec<usize>,
    pub trace: Trace,
}

/// A variable whose equation may be off.
struct Loose {
    element: ElementId,
    follows: usize,
    offset: Target,
    value: Register,
}

pub(crate) struct RandomRuns<'a> {
    batch: Batch<'a>,
    dice: Dice,
    goals: Vec<Register>,
    /// Once this is false no goal can fail, so such a step is drawn again.
    guard: Register,
    events: Vec<Target>,
    numbers: Vec<Target>,
    before: Vec<Target>,
    loose: Vec<Loose>,
    /// The runs of the last batch that took most of their steps.
    lively: Mask,
}

impl<'a> RandomRuns<'a> {
    /// The goals are the roots of `slice`. Plans may turn off the `loose` elements.
    pub fn new(slice: &'a Slice<'a>, loose: &ElementSet) -> Self {
        let (system, mut batch, mut tables) = (slice.system, Batch::new(slice, loose), Tables::new(slice));
        let conditions = slice.roots.iter().map(|&goal| condition_of(slice, goal));
        let guard = if slice.roots.len() <= MOST_GUARDED_GOALS { system.terms.or(conditions) } else { TermId::TRUE };
        let inputs = slice.free_variables().map(|input| tables.target(input, batch.watch(system.current(input))));
        let (events, numbers) = inputs.partition(|input| matches!(input.register, Register::Bits(_)));
        let loose = batch.handles.clone().into_iter().map(|handle| Loose {
            element: handle.element,
            follows: handle.follows,
            offset: tables.target(handle.variable, handle.offset),
            value: batch.watch(system.current(handle.variable)),
        });
        Self {
            loose: loose.collect(),
            before: batch.latches.iter().map(|latch| tables.target(latch.variable, latch.before)).collect(),
            goals: slice.roots.iter().map(|&goal| batch.watch(goal)).collect(),
            guard: batch.watch(guard),
            batch,
            dice: Dice::new(),
            events,
            numbers,
            lively: 0,
        }
    }

    /// Whether some run of the last batch got past the assertions most of the time.
    pub fn is_lively(&self) -> bool {
        self.lively != 0
    }

    /// Runs one batch on the goals with the positions `open`. `pick` hears of the runs in which one fails, and says
    /// which of them it wants.
    pub fn falsify(
        &mut self,
        plan: &Plan,
        open: &[usize],
        budget: &Budget,
        mut pick: impl FnMut(usize, Mask) -> Mask,
    ) -> Result<Vec<Proposal>, Stop> {
        self.dice.restyle(!self.lively);
        let (dice, mut ticks) = (self.dice.clone(), 0);
        // By run: the goals that fail in it, and the tick at which the last does.
        let mut picked: BTreeMap<usize, (Vec<usize>, usize)> = BTreeMap::new();
        let mut steps = [0; RUNS];
        self.play(plan, budget, |runs, advancing| {
            ticks += 1;
            runs_in(advancing).for_each(|run| steps[run] += 1);
            for &goal in open {
                let failing = advancing & !runs.batch.mask(runs.goals[goal]);
                for run in runs_in(if failing == 0 { 0 } else { pick(goal, failing) }) {
                    let (goals, last) = picked.entry(run).or_default();
                    goals.push(goal);
                    *last = ticks;
                }
            }
            true
        })?;
        self.lively = (0..RUNS).filter(|&run| 2 * steps[run] > ticks).fold(0, |mask, run| mask | 1 << run);
        if picked.is_empty() {
            return Ok(Vec::new());
        }
        let later = std::mem::replace(&mut self.dice, dice);
        let proposals = self.record(plan, picked, budget);
        self.dice = later;
        proposals
    }

    /// Runs the batch again, and writes down the `picked` runs.
    fn record(
        &mut self,
        plan: &Plan,
        picked: BTreeMap<usize, (Vec<usize>, usize)>,
        budget: &Budget,
    ) -> Result<Vec<Proposal>, Stop> {
        let blank = self.batch.slice.blank_trace(0);
        let proposal = |(run, (goals, last))| (Proposal { run, goals, trace: blank.clone() }, last);
        let (mut proposals, mut ticks): (Vec<(Proposal, usize)>, _) = (picked.into_iter().map(proposal).collect(), 0);
        self.play(plan, budget, |runs, advancing| {
            ticks += 1;
            for (Proposal { run, trace, .. }, _) in proposals.iter_mut().filter(|(_, last)| ticks <= *last) {
                if advancing >> *run & 1 == 1 {
                    runs.append_step(plan, *run, trace, &blank.before);
                }
            }
            proposals.iter().any(|(_, last)| ticks < *last)
        })?;
        Ok(proposals.into_iter().map(|(proposal, _)| proposal).collect())
    }

    fn append_step(&self, plan: &Plan, run: usize, trace: &mut Trace, blank: &[Value]) {
        let slice = self.batch.slice;
        let write = |state: &mut [Value], variable: VarId, register: Register| {
            let value = exact(self.batch.get(register, run), slice.system.variable(variable).sort);
            state[slice.position(variable).unwrap_or_default()] = value;
        };
        if trace.steps.is_empty() {
            self.before.iter().for_each(|latch| write(&mut trace.before, latch.variable, latch.register));
            slice.settle_aliases(&mut trace.before);
        }
        let mut state = blank.to_vec();
        self.events.iter().chain(&self.numbers).for_each(|input| write(&mut state, input.variable, input.register));
        for loose in self.loose.iter().filter(|it| plan.off.get(&it.element).is_some_and(|off| off >> run & 1 == 1)) {
            write(&mut state, loose.offset.variable, loose.value);
        }
        trace.steps.push(state);
    }

    /// Runs the batch for as long as `observe` says so. It sees each step, with the runs that take it.
    fn play(&mut self, plan: &Plan, budget: &Budget, mut observe: impl FnMut(&Self, Mask) -> bool) -> Result<(), Stop> {
        self.batch.restart();
        self.before.iter().for_each(|latch| self.dice.draw(&mut self.batch, latch, Mask::MAX));
        let off = |element: ElementId| plan.off.get(&element).copied().unwrap_or(0);
        let loose: Vec<_> = self.loose.iter().map(|it| off(it.element)).enumerate().filter(|it| it.1 != 0).collect();
        let excused: Vec<_> = self.batch.constraints.iter().map(|&(holds, it)| (holds, it.map_or(0, off))).collect();
        let cost = work::of_batch_step(self.batch.size() + self.events.len() + 4 * self.numbers.len() + loose.len());
        let mut advancing = 0;
        for _ in 0..plan.draws {
            self.dice.draw_inputs(&mut self.batch, &self.events, &self.numbers, !advancing);
            loose.iter().for_each(|&(index, runs)| self.deviate(index, runs, !advancing));
            let is_held = plan.hold > 0 && self.dice.up_to(2) == 1;
            for _ in 0..=if is_held { self.dice.up_to(plan.hold) } else { 0 } {
                budget.charge(cost);
                budget.checkpoint()?;
                self.batch.execute();
                let legal = excused.iter().map(|&(holds, excused)| self.batch.bits[holds] | excused);
                advancing = legal.fold(self.batch.mask(self.guard), |advancing, legal| advancing & legal);
                if !observe(self, advancing) {
                    return Ok(());
                }
                self.batch.commit(advancing);
            }
        }
        Ok(())
    }

    /// In these runs a loose variable follows its equation, misses it by one, or takes any value.
    fn deviate(&mut self, index: usize, runs: Mask, must: Mask) {
        let (Loose { follows, offset, .. }, batch) = (&self.loose[index], &mut self.batch);
        let changing = runs & self.dice.changing(must);
        let (is_any, mut misses) = (changing & self.dice.bits(1), self.dice.bits(1));
        let declared = batch.slice.system.variable(offset.variable);
        // One more or less may leave a range.
        if declared.range.is_some() {
            misses = 0;
        }
        let is_below = if declared.sort == Sort::Bool { 0 } else { self.dice.bits(1) };
        batch.bits[*follows] = (batch.bits[*follows] | changing) & !is_any;
        self.dice.draw(batch, offset, is_any);
        for run in runs_in(changing & !is_any) {
            let size = (misses >> run & 1) as f64;
            batch.set(offset.register, run, if is_below >> run & 1 == 1 { -size } else { size });
        }
    }
}

/// The nearest value with a few decimal places.
fn exact(number: f64, sort: Sort) -> Value {
    const PLACES: i64 = 1_000_000;
    match sort {
        Sort::Bool => Value::Bool(number != 0.0),
        _ if number.fract() == 0.0 => Value::Number(Number::from(number as i64)),
        Sort::Int => Value::Number(Number::from(number.round() as i64)),
        Sort::Real => Value::Number(&Number::from((number * PLACES as f64).round() as i64) / &Number::from(PLACES)),
    }
}
