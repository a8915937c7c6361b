//! Draws random values for 64 runs at once. Uniform inputs break a model's assumptions at once and leave its counters
//! near zero, so each run has a style.

use std::rc::Rc;

use fastrand::Rng;
use rustc_hash::FxHashMap;

use crate::system::{Batch, Mask, Number, RUNS, Register, Slice, Sort, VarId, runs_in};

type Range = (Number, Number);

/// What one byte of randomness picks from.
type Table = Rc<[f64; 256]>;

/// How often a run's Boolean inputs are true.
#[derive(Clone, Copy)]
enum Events {
    AtMostOne,
    Few,
    Half,
    Most,
}

const EVENTS: [Events; 6] =
    [Events::AtMostOne, Events::Few, Events::Half, Events::Most, Events::AtMostOne, Events::Half];

/// A variable that gets random values.
pub(super) struct Target {
    pub variable: VarId,
    pub register: Register,
    /// For a number.
    table: Option<Table>,
}

/// Makes [`Target`]s, whose numbers are small or close to the constants of the model.
pub(super) struct Tables<'a> {
    slice: &'a Slice<'a>,
    constants: Vec<f64>,
    made: FxHashMap<(Sort, Option<&'a Range>), Table>,
}

impl<'a> Tables<'a> {
    pub fn new(slice: &'a Slice<'a>) -> Self {
        let mut constants: Vec<_> = slice.subterms.iter().filter_map(|&it| slice.system.terms.as_number(it)).collect();
        // The order of terms depends on what the engines have built.
        constants.sort_unstable();
        Self { slice, constants: constants.into_iter().map(Number::to_f64).collect(), made: FxHashMap::default() }
    }

    pub fn target(&mut self, variable: VarId, register: Register) -> Target {
        let declared = self.slice.system.variable(variable);
        let (sort, range) = (declared.sort, declared.range.as_ref());
        let make = || {
            let mut random = Rng::with_seed(0);
            Rc::new(std::array::from_fn(|_| any_number(&mut random, &self.constants, sort, range)))
        };
        let table = (sort != Sort::Bool).then(|| self.made.entry((sort, range)).or_insert_with(make).clone());
        Target { variable, register, table }
    }
}

fn any_number(random: &mut Rng, constants: &[f64], sort: Sort, range: Option<&Range>) -> f64 {
    let number = match random.u8(..16) {
        0..5 if !constants.is_empty() => constants[random.usize(..constants.len())] + f64::from(random.i8(-1..=1)),
        0..12 => f64::from(random.u8(0..=4)),
        12 => f64::from(random.i8(-4..0)),
        13 | 14 => f64::from(random.i8(-20..=100)),
        _ => f64::from(random.i8(-1..=2)) * 1e6,
    };
    match (range.map(|(low, high)| (low.to_f64(), high.to_f64())), sort) {
        (Some((low, high)), _) => low + (number.floor() - low).rem_euclid(high - low + 1.0),
        (None, Sort::Int) => number.floor(),
        (None, _) => number,
    }
}

#[derive(Clone)]
pub(super) struct Dice {
    random: Rng,
    /// By kind of [`Events`], the runs that have it.
    events: [Mask; 4],
    /// The runs that seldom change a value, and those that never do.
    steady: Mask,
    frozen: Mask,
}

impl Dice {
    pub fn new() -> Self {
        let mut dice = Self { random: Rng::with_seed(0), events: [0; 4], steady: 0, frozen: 0 };
        dice.restyle(Mask::MAX);
        dice
    }

    /// Gives these runs new styles of events, and all runs new ones of change.
    pub fn restyle(&mut self, runs: Mask) {
        self.events.iter_mut().for_each(|mask| *mask &= !runs);
        for run in runs_in(runs) {
            self.events[EVENTS[self.random.usize(..EVENTS.len())] as usize] |= 1 << run;
        }
        (self.steady, self.frozen) = (self.bits(1), self.bits(3));
    }

    /// Each is set with a chance of one in two to the power of `rarity`.
    pub fn bits(&mut self, rarity: usize) -> Mask {
        (0..rarity).fold(Mask::MAX, |mask, _| mask & self.random.u64(..))
    }

    pub fn up_to(&mut self, most: usize) -> usize {
        self.random.usize(1..=most)
    }

    /// The runs that change some value now, beside those that `must`.
    pub fn changing(&mut self, must: Mask) -> Mask {
        must | (!self.frozen & (!self.steady | self.bits(2)))
    }

    /// Gives `target` any value in these runs.
    pub fn draw(&mut self, batch: &mut Batch, target: &Target, runs: Mask) {
        let value = self.bits(1);
        self.assign(batch, target, runs, value);
    }

    fn assign(&mut self, batch: &mut Batch, target: &Target, runs: Mask, truths: Mask) {
        match (target.register, &target.table) {
            (Register::Numbers(index), Some(table)) => {
                let mut picks = [0; RUNS];
                self.random.fill(&mut picks);
                runs_in(runs).for_each(|run| batch.numbers[index][run] = table[usize::from(picks[run])]);
            }
            (Register::Bits(index) | Register::Numbers(index), _) => {
                batch.bits[index] = batch.bits[index] & !runs | truths & runs;
            }
        }
    }

    /// Draws the inputs of a step, the Booleans among which are `events`. The runs that `must` draw all anew.
    pub fn draw_inputs(&mut self, batch: &mut Batch, events: &[Target], numbers: &[Target], must: Mask) {
        let [single, few, half, most] = self.events;
        let single_changes = single & self.changing(must);
        for event in events {
            let truths = few & self.bits(3) | half & self.bits(1) | most & !self.bits(3);
            let runs = single_changes | !single & self.changing(must);
            self.assign(batch, event, runs, truths);
        }
        for run in runs_in(single_changes) {
            // One time in nine there is none, however many there could be.
            if let Some(event) = events.get(self.random.usize(..=events.len() + events.len() / 8)) {
                batch.set(event.register, run, 1.0);
            }
        }
        for number in numbers {
            let runs = self.changing(must);
            self.draw(batch, number, runs);
        }
    }
}
