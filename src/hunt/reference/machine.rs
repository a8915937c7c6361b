//! The interpreter. It evaluates one step on demand, and asks a [`Chooser`] for whatever the program leaves open.

use std::collections::BTreeMap;

use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::Value;
use super::dependencies::Cone;
use super::model::{Model, Site, SiteKey, Source};
use crate::hunt::program::{Binary, Op, Type};

/// Why a step has no result.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Halt {
    /// The choices contradict an equation.
    Impossible,
    /// The reference cannot tell what happens.
    Undecided,
}

#[derive(Clone, Copy, Debug)]
pub enum Choice {
    /// An input, a variable whose equation is dropped, or one in an algebraic loop.
    Now(usize),
    /// A slot's value at step -1.
    Before(usize),
    /// The first value of a `pre` that has a variable of its own.
    Initial,
    Result,
}

/// A mapping that the program leaves open.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Unknown {
    /// A function, and a leaf of its result.
    Function(usize, usize),
    ByZero(Binary),
}

pub trait Chooser {
    fn choose(&mut self, choice: Choice, ty: &Type) -> Result<Value, Halt>;

    /// Hears that the program allows more at this step than the interpreter offers.
    fn note_omission(&mut self) {}
}

/// Chooses at random.
pub struct Dice(pub Rng);

impl Dice {
    pub fn roll(&mut self, ty: &Type) -> Value {
        let (low, high) = ty.bounds().unwrap_or((-4, 7));
        Value::fraction(self.0.i128(low..=high), if *ty == Type::Real { self.0.i128(1..=3) } else { 1 })
    }
}

impl Chooser for Dice {
    fn choose(&mut self, _: Choice, ty: &Type) -> Result<Value, Halt> {
        Ok(self.roll(ty))
    }
}

/// What one step leaves to the next.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Memory {
    /// By instance, for the main one and those made by `condact`: whether it has ticked.
    started: Vec<bool>,
    /// By the cone's delays, then by what it holds.
    cells: Vec<Option<Value>>,
    pub results: BTreeMap<(Unknown, Vec<Value>), Value>,
}

impl Memory {
    pub fn new(model: &Model<'_>) -> Self {
        Self { started: vec![false; model.instances.len()], ..Self::default() }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Time {
    Now,
    /// Step -1.
    Before,
    /// So many ticks before the first of a clocked instance.
    BeforeTicks(usize),
}

/// What an arbitrary first value belongs to.
#[derive(PartialEq, Eq, Hash)]
enum Owner {
    /// One occurrence of `pre`.
    Delay(SiteKey),
    /// A clocked instance, a slot that it reads or else its `->`, and a number of ticks.
    Clocked(usize, Option<usize>, usize),
}

#[derive(Clone, Copy)]
enum Progress {
    Untouched,
    Underway,
    Known(Value),
}

pub struct Machine<'a, 'p> {
    model: &'a Model<'p>,
    cone: &'a Cone<'p>,
    state: &'a Memory,
    chooser: &'a mut dyn Chooser,
    /// By slot: now, and at step -1.
    values: [Vec<Progress>; 2],
    initial: FxHashMap<Owner, Value>,
    results: BTreeMap<(Unknown, Vec<Value>), Value>,
}

impl<'a, 'p> Machine<'a, 'p> {
    pub fn new(model: &'a Model<'p>, cone: &'a Cone<'p>, state: &'a Memory, chooser: &'a mut dyn Chooser) -> Self {
        let untouched = |is_needed: bool| vec![Progress::Untouched; if is_needed { model.slots.len() } else { 0 }];
        let values = [untouched(true), untouched(!state.started[0])];
        Self { model, cone, state, chooser, values, initial: FxHashMap::default(), results: state.results.clone() }
    }

    /// Whether the assertions hold. Equations in algebraic loops are checked on the way.
    pub fn assumptions_hold(&mut self) -> Result<bool, Halt> {
        for &slot in &self.model.constrained {
            self.observe(slot)?;
        }
        for assertion in self.model.assertions.iter().filter(|assertion| self.cone.enables(assertion.element)) {
            if !self.eval(assertion.site, Time::Now)?.is_true() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// A property says nothing between the ticks of its instance.
    pub fn holds(&mut self, property: usize) -> Result<bool, Halt> {
        Ok(self.observe(property)?.is_none_or(Value::is_true))
    }

    /// A slot's value, if its instance ticks.
    pub fn observe(&mut self, slot: usize) -> Result<Option<Value>, Halt> {
        self.ticks(self.model.slots[slot].instance)?.then(|| self.slot(slot, Time::Now)).transpose()
    }

    /// A slot's value, if something has needed it so far.
    pub fn known(&self, slot: usize) -> Option<Value> {
        if let Progress::Known(value) = self.values[0][slot] { Some(value) } else { None }
    }

    /// The state for the next step.
    pub fn finish(&mut self) -> Result<Memory, Halt> {
        let mut memory = self.state.cells.clone();
        memory.resize(self.cone.delays.len() + self.cone.held.len(), None);
        for (delay, cell) in self.cone.delays.iter().zip(&mut memory) {
            if self.ticks(delay.instance)? {
                *cell = Some(self.eval(delay.inner(0), Time::Now)?);
            }
        }
        for (&slot, cell) in self.cone.held.iter().zip(&mut memory[self.cone.delays.len()..]) {
            *cell = self.observe(slot)?.or(*cell);
        }
        let mut started = self.state.started.clone();
        for &instance in self.cone.clocked.iter().chain(&[0]) {
            started[instance] |= self.ticks(instance)?;
        }
        Ok(Memory { started, cells: memory, results: self.results.clone() })
    }

    fn ticks(&mut self, instance: usize) -> Result<bool, Halt> {
        let instance = &self.model.instances[instance];
        if !instance.is_clocked {
            return Ok(true);
        }
        Ok(self.ticks(instance.caller)? && instance.clock.map_or(Ok(true), |clock| self.test(clock, Time::Now))?)
    }

    fn is_first_tick(&self, number: usize) -> bool {
        let instance = &self.model.instances[number];
        if number == 0 || instance.clock.is_some() {
            !self.state.started[number]
        } else {
            self.is_first_tick(instance.caller)
        }
    }

    fn slot(&mut self, slot: usize, time: Time) -> Result<Value, Halt> {
        let row = usize::from(time != Time::Now);
        let computed = match self.values[row][slot] {
            Progress::Known(value) => return Ok(value),
            // An algebraic loop: guess here, and compare when its equation has been evaluated.
            Progress::Underway => None,
            Progress::Untouched => {
                self.values[row][slot] = Progress::Underway;
                self.compute(slot, time)?
            }
        };
        let choice = if time == Time::Now { Choice::Now(slot) } else { Choice::Before(slot) };
        let value = computed.map_or_else(|| self.chooser.choose(choice, &self.model.slots[slot].ty), Ok)?;
        match std::mem::replace(&mut self.values[row][slot], Progress::Known(value)) {
            Progress::Known(guess) if guess != value => Err(Halt::Impossible),
            _ => Ok(value),
        }
    }

    /// The value that a slot's definition gives it, unless it is free.
    fn compute(&mut self, slot: usize, time: Time) -> Result<Option<Value>, Halt> {
        if !self.cone.enables(self.model.slots[slot].element) {
            return Ok(None);
        }
        let is_alias = |site: Site<'p>| self.model.slot_at(site).is_some() || site.expr.as_literal().is_some();
        match self.model.slots[slot].source {
            Source::Equation(site) if time == Time::Now || is_alias(site.focus()) => self.eval(site, time).map(Some),
            Source::Held { callee, output, default } if time == Time::Now => {
                if self.ticks(callee)? {
                    self.slot(output, time).map(Some)
                } else if self.is_first_tick(default.instance) {
                    self.eval(default, time).map(Some)
                } else {
                    let position = self.cone.held.iter().position(|&held| held == slot).expect("a slot of the cone");
                    Ok(self.state.cells[self.cone.delays.len() + position])
                }
            }
            _ => Ok(None),
        }
    }

    fn test(&mut self, site: Site<'p>, time: Time) -> Result<bool, Halt> {
        Ok(self.eval(site, time)?.is_true())
    }

    fn eval(&mut self, site: Site<'p>, time: Time) -> Result<Value, Halt> {
        let site = site.focus();
        match (self.model.slot_at(site), time) {
            (Some(slot), Time::BeforeTicks(ticks)) => {
                let owner = Owner::Clocked(site.instance, Some(slot), ticks);
                return self.initial(owner, &self.model.slots[slot].ty);
            }
            (Some(slot), _) => return self.slot(slot, time),
            (None, _) => {}
        }
        let args = &site.expr.args;
        match site.expr.op {
            Op::Literal(value) => Ok(value),
            Op::Pre => self.previous(site, time),
            Op::Arrow => {
                let is_first = match time {
                    Time::BeforeTicks(ticks) => {
                        self.initial(Owner::Clocked(site.instance, None, ticks), &Type::Bool)?.is_true()
                    }
                    _ => self.is_first_tick(site.instance),
                };
                self.eval(site.inner(usize::from(!is_first)), time)
            }
            Op::Not => Ok(Value::truth(!self.test(site.inner(0), time)?)),
            Op::Negate => Ok(self.eval(site.inner(0), time)?.negated()),
            Op::ToReal => self.eval(site.inner(0), time),
            Op::Floor => Ok(Value::int(self.eval(site.inner(0), time)?.floor())),
            Op::Binary(op) => self.binary(op, site, time),
            Op::If => {
                let branch = if self.test(site.arg(0, 0), time)? { 1 } else { 2 };
                self.eval(site.inner(branch), time)
            }
            Op::Index => {
                let (index, last) = (self.eval(site.arg(1, 0), time)?.floor(), args[0].ty.parts().len() - 1);
                self.eval(site.element(usize::try_from(index).map_or(last, |index| index.min(last))), time)
            }
            Op::SetIndex => {
                let (part, rest) = site.expr.ty.locate(site.leaf);
                let is_updated = self.eval(site.arg(1, 0), time)?.floor() == part as i128;
                self.eval(if is_updated { site.arg(2, rest) } else { site.inner(0) }, time)
            }
            Op::Function(function) => {
                let arguments =
                    site.operands().into_iter().map(|leaf| self.eval(leaf, time)).collect::<Result<_, _>>()?;
                self.result(Unknown::Function(function, site.leaf), arguments, site.expr.ty.leaf(site.leaf))
            }
            op => unreachable!("{op:?} is a slot, or has been passed through"),
        }
    }

    fn binary(&mut self, op: Binary, site: Site<'p>, time: Time) -> Result<Value, Halt> {
        if matches!(op, Binary::Equal | Binary::Unequal) {
            for leaf in 0..site.expr.args[0].ty.width() {
                if self.eval(site.arg(0, leaf), time)? != self.eval(site.arg(1, leaf), time)? {
                    return Ok(Value::truth(op == Binary::Unequal));
                }
            }
            return Ok(Value::truth(op == Binary::Equal));
        }
        let left = self.eval(site.inner(0), time)?;
        // Skipping the right side spares the search its choices.
        if matches!((op, left.is_true()), (Binary::And | Binary::Implies, false) | (Binary::Or, true)) {
            return Ok(Value::truth(op != Binary::And));
        }
        let right = self.eval(site.inner(1), time)?;
        if matches!(op, Binary::Divide | Binary::Div | Binary::Mod) && right == Value::int(0) {
            return self.result(Unknown::ByZero(op), vec![left], &site.expr.ty);
        }
        left.apply(op, right).ok_or(Halt::Undecided)
    }

    fn result(&mut self, unknown: Unknown, arguments: Vec<Value>, ty: &Type) -> Result<Value, Halt> {
        let key = (unknown, arguments);
        if let Some(&value) = self.results.get(&key) {
            return Ok(value);
        }
        let value = self.chooser.choose(Choice::Result, ty)?;
        self.results.insert(key, value);
        Ok(value)
    }

    fn previous(&mut self, delay: Site<'p>, time: Time) -> Result<Value, Halt> {
        let operand = delay.inner(0);
        if let Time::BeforeTicks(ticks) = time {
            self.eval(operand, Time::BeforeTicks(ticks + 1))
        } else if !self.is_first_tick(delay.instance) {
            Ok(self.state.cells[self.cone.delay_numbers[&delay.key()]].expect("the value at the last tick"))
        } else if self.model.instances[delay.instance].is_clocked {
            self.eval(operand, Time::BeforeTicks(1))
        } else if operand.is_temporal() {
            let declared = operand.declared_type();
            let destination = self.model.destinations.get(&delay.key()).filter(|_| declared == Type::Int);
            self.initial(Owner::Delay(delay.key()), destination.unwrap_or(&declared))
        } else {
            self.eval(operand, Time::Before)
        }
    }

    fn initial(&mut self, owner: Owner, ty: &Type) -> Result<Value, Halt> {
        if let Some(&value) = self.initial.get(&owner) {
            return Ok(value);
        }
        let value = self.chooser.choose(Choice::Initial, ty)?;
        self.initial.insert(owner, value);
        Ok(value)
    }
}
