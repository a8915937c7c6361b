//! Breadth-first search of a program's states.
//!
//! Where a type is infinite it tries a few values, and it stops at a budget. What it then says is still true,
//! only weaker: a failure that it found is real, and it vouches only for the lengths that it covered in full.

use rustc_hash::FxHashSet;

use super::dependencies::Cone;
use super::{Choice, Chooser, Halt, Machine, Memory, Model, Value};
use crate::hunt::program::Type;

/// The steps that one search may evaluate, and how many of them once it can no longer be exhaustive.
const BUDGET: usize = 6000;
const SAMPLING_BUDGET: usize = 600;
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

enum Outcome {
    Fails,
    Continues(Memory),
}

/// Searches the runs of `model` without the `dropped` elements. With a script, it searches only the runs that follow
/// it, and only a failure at its last step counts.
pub fn search(model: &Model<'_>, goal: usize, dropped: &[usize], script: Option<&Script>) -> Truth {
    let cone = model.cone([goal], dropped);
    let mut odometer = Odometer { digits: Vec::new(), position: 0, is_exhaustive: true, given: &[] };
    let (mut layer, mut seen) = (vec![Memory::new(model)], FxHashSet::default());
    let (mut safe_for, mut spent) = (0, 0);
    for step in 0..script.map_or(LONGEST, <[_]>::len) {
        let is_judged = script.is_none_or(|script| step + 1 == script.len());
        if let Some(script) = script {
            odometer.given = &script[step];
            seen.clear();
        }
        for state in std::mem::take(&mut layer) {
            loop {
                match advance(model, &cone, &state, is_judged.then_some(goal), &mut odometer) {
                    Ok(Outcome::Fails) => return Truth { safe_for, fails_at: Some(step + 1) },
                    Ok(Outcome::Continues(next)) => layer.extend(seen.insert(next.clone()).then_some(next)),
                    Err(halt) => odometer.is_exhaustive &= halt == Halt::Impossible,
                }
                spent += if odometer.is_exhaustive { 1 } else { BUDGET / SAMPLING_BUDGET };
                if spent > BUDGET {
                    return Truth { safe_for, fails_at: None };
                }
                if !odometer.advance() {
                    break;
                }
            }
        }
        if odometer.is_exhaustive {
            safe_for = if layer.is_empty() { usize::MAX } else { step + 1 };
        }
    }
    Truth { safe_for, fails_at: None }
}

fn advance<'p>(
    model: &Model<'p>,
    cone: &Cone<'p>,
    state: &Memory,
    goal: Option<usize>,
    odometer: &mut Odometer<'_>,
) -> Result<Outcome, Halt> {
    let given = odometer.given;
    let mut machine = Machine::new(model, cone, state, odometer);
    if !machine.assumptions_hold()? {
        return Err(Halt::Impossible);
    }
    let outcome = match goal {
        Some(goal) if !machine.holds(goal)? => Outcome::Fails,
        _ => Outcome::Continues(machine.finish()?),
    };
    let differs = |(slot, value): (usize, &Option<Value>)| value.zip(machine.known(slot)).is_some_and(|(a, b)| a != b);
    if given.iter().enumerate().any(differs) { Err(Halt::Impossible) } else { Ok(outcome) }
}
