//! Breadth-first search of a program's states.
//!
//! Where a type is infinite it tries a few values, and it stops at a budget. What it then says is still true,
//! only weaker: a failure that it found is real, and it vouches only for the lengths that it covered in full.

use std::hash::Hash;

use rustc_hash::FxHashSet;

use super::{Choice, Chooser, Halt, Machine, Memory, Model, Value};
use crate::hunt::program::Type;

/// The steps that one search may evaluate, and as how many a step counts once it can no longer be exhaustive.
const BUDGET: usize = 6000;
const SAMPLING_COST: usize = 10;
const LONGEST: usize = 40;
const SAMPLES: [i128; 6] = [0, 1, -1, 3, 10, -7];

/// What is known of a property.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Truth {
    /// No run of this many steps or fewer fails.
    pub safe_for: usize,
    /// Some run of this many steps fails.
    pub fails_at: Option<usize>,
}

impl Truth {
    pub fn holds(self) -> bool {
        self.safe_for == usize::MAX
    }

    pub fn fails(self) -> bool {
        self.fails_at.is_some()
    }

    /// Whether the verdict is known, and for a failure its shortest length.
    pub fn is_exact(self) -> bool {
        self.holds() || self.fails_at == Some(self.safe_for + 1)
    }
}

/// For each step, the values that some slots must have.
pub type Script = [Vec<Option<Value>>];

/// Counts through every sequence of choices, like an odometer.
struct Odometer<'s> {
    /// Each choice made, and how many there were.
    digits: Vec<(usize, usize)>,
    position: usize,
    is_exhaustive: bool,
    given: &'s [Option<Value>],
}

impl Chooser for Odometer<'_> {
    fn choose(&mut self, choice: Choice, ty: &Type) -> Result<Value, Halt> {
        if let Choice::Now(slot) = choice
            && let Some(&Some(value)) = self.given.get(slot)
        {
            let is_in_range = ty.bounds().is_none_or(|(low, high)| (low..=high).contains(&value.floor()));
            return if is_in_range { Ok(value) } else { Err(Halt::Impossible) };
        }
        let bounds = ty.bounds().filter(|(low, high)| high - low < 64);
        self.is_exhaustive &= bounds.is_some();
        if self.position == self.digits.len() {
            self.digits.push((0, bounds.map_or(SAMPLES.len(), |(low, high)| (high - low + 1) as usize)));
        }
        let digit = self.digits[self.position].0;
        self.position += 1;
        Ok(match ty.bounds() {
            Some((low, _)) => Value::int(low + digit as i128),
            None => Value::fraction(SAMPLES[digit], if *ty == Type::Real && digit > 2 { 2 } else { 1 }),
        })
    }

    fn note_omission(&mut self) {
        self.is_exhaustive = false;
    }
}

impl Odometer<'_> {
    fn advance(&mut self) -> bool {
        self.position = 0;
        while let Some((digit, count)) = self.digits.pop() {
            if digit + 1 < count {
                self.digits.push((digit + 1, count));
                return true;
            }
        }
        false
    }
}

/// What one step of a run comes to.
pub struct Step<S> {
    /// The goals that are false at it.
    pub failing: Vec<usize>,
    pub next: Option<S>,
}

/// Searches the runs of `model` without the `dropped` elements. With a script, it searches only the runs that follow
/// it, and only a failure at its last step counts.
pub fn search(model: &Model<'_>, goal: usize, dropped: &[usize], script: Option<&Script>) -> Truth {
    let cone = model.cone([goal], dropped);
    let truths = explore(Memory::new(model), 1, script, BUDGET, |state, open, given, chooser| {
        let mut machine = Machine::new(model, &cone, state, chooser);
        if !machine.assumptions_hold()? {
            return Err(Halt::Impossible);
        }
        let step = match open {
            [_] if !machine.holds(goal)? => Step { failing: vec![0], next: None },
            _ => Step { failing: Vec::new(), next: Some(machine.finish()?) },
        };
        let differs =
            |(slot, value): (usize, &Option<Value>)| value.zip(machine.known(slot)).is_some_and(|(a, b)| a != b);
        if given.iter().enumerate().any(differs) { Err(Halt::Impossible) } else { Ok(step) }
    });
    truths[0]
}

/// Searches for a failure of each of several goals, for at most `budget` steps. `advance` gets a state, the goals to
/// judge, and the script's row.
pub fn explore<S: Clone + Eq + Hash>(
    start: S,
    goals: usize,
    script: Option<&Script>,
    budget: usize,
    mut advance: impl FnMut(&S, &[usize], &[Option<Value>], &mut dyn Chooser) -> Result<Step<S>, Halt>,
) -> Vec<Truth> {
    let mut odometer = Odometer { digits: Vec::new(), position: 0, is_exhaustive: true, given: &[] };
    let (mut layer, mut seen, mut spent) = (vec![start], FxHashSet::default(), 0);
    let (mut truths, mut open) = (vec![Truth { safe_for: 0, fails_at: None }; goals], Vec::from_iter(0..goals));
    for step in 0..script.map_or(LONGEST, <[_]>::len) {
        let is_judged = script.is_none_or(|script| step + 1 == script.len());
        if let Some(script) = script {
            odometer.given = &script[step];
            seen.clear();
        }
        for state in std::mem::take(&mut layer) {
            // The odometer needs the same choices to come up in the same order, so the goals stay until it is through.
            let judged = if is_judged { open.clone() } else { Vec::new() };
            loop {
                match advance(&state, &judged, odometer.given, &mut odometer) {
                    Ok(Step { failing, next }) => {
                        failing.iter().for_each(|&goal| truths[goal].fails_at = Some(step + 1));
                        open.retain(|goal| !failing.contains(goal));
                        layer.extend(next.filter(|next| seen.insert(next.clone())));
                    }
                    Err(halt) => odometer.is_exhaustive &= halt == Halt::Impossible,
                }
                spent += if odometer.is_exhaustive { 1 } else { SAMPLING_COST };
                if open.is_empty() || spent > budget {
                    return truths;
                }
                if !odometer.advance() {
                    break;
                }
            }
        }
        for &goal in open.iter().filter(|_| odometer.is_exhaustive) {
            truths[goal].safe_for = if layer.is_empty() { usize::MAX } else { step + 1 };
        }
    }
    truths
}
