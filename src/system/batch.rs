//! Simulates 64 runs of a slice at once: a Boolean is a machine word, and a number a row of floats.
//!
//! It is some thirty times as fast as the [`super::Simulator`], and not exact. So it only ever proposes runs.

use std::array::from_fn;

use rustc_hash::FxHashMap;

use super::{ElementId, ElementSet, Op, Slice, Sort, Term, TermId, VarId};
use crate::lustre::limits::deep;

pub(crate) const RUNS: usize = Mask::BITS as usize;

/// One bit for each run.
pub(crate) type Mask = u64;
pub(crate) type Column = [f64; RUNS];

/// The runs whose bits are set.
pub(crate) fn runs_in(mask: Mask) -> impl Iterator<Item = usize> {
    let rest = std::iter::successors(Some(mask), |mask| Some(mask & mask.wrapping_sub(1)));
    rest.take_while(|&mask| mask != 0).map(|mask| mask.trailing_zeros() as usize)
}

/// An index into the bits or into the numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Register {
    Bits(usize),
    Numbers(usize),
}

impl Register {
    fn index(self) -> usize {
        let (Self::Bits(index) | Self::Numbers(index)) = self;
        index
    }
}

/// Any `op` with more than two operands is split, except for `Ite`.
struct Instruction {
    op: Op,
    result: Register,
    operands: [Register; 3],
}

/// The handles on a variable whose equation may be off.
#[derive(Clone, Copy)]
pub(crate) struct Handle {
    pub variable: VarId,
    pub element: ElementId,
    /// The runs in which the equation's value counts. `offset` is added to it, or for a Boolean flips it.
    pub follows: usize,
    pub offset: Register,
}

/// A variable that the slice reads by `pre`.
#[derive(Clone, Copy)]
pub(crate) struct Latch {
    pub variable: VarId,
    now: Register,
    pub before: Register,
}

pub(crate) struct Batch<'a> {
    pub slice: &'a Slice<'a>,
    pub bits: Vec<Mask>,
    pub numbers: Vec<Column>,
    pub handles: Vec<Handle>,
    pub latches: Vec<Latch>,
    /// The bits of each constraint.
    pub constraints: Vec<(usize, Option<ElementId>)>,
    /// The bits of the runs that are at step 0.
    at_init: usize,
    instructions: Vec<Instruction>,
    register_of: FxHashMap<TermId, Register>,
}

impl<'a> Batch<'a> {
    /// The equations of the `loose` elements get [`Handle`]s.
    pub fn new(slice: &'a Slice<'a>, loose: &ElementSet) -> Self {
        let mut batch = Self {
            slice,
            bits: vec![0],
            numbers: Vec::new(),
            handles: Vec::new(),
            latches: Vec::new(),
            constraints: Vec::new(),
            at_init: 0,
            instructions: Vec::new(),
            register_of: FxHashMap::default(),
        };
        let system = slice.system;
        for equation in &slice.definitions {
            let mut value = batch.watch(equation.value);
            if let Some(element) = equation.element.filter(|element| loose.contains(element)) {
                value = batch.add_handle(equation.variable, element, value);
            }
            batch.register_of.insert(system.current(equation.variable), value);
        }
        for constraint in &slice.constraints {
            let holds = batch.watch(constraint.condition).index();
            batch.constraints.push((holds, constraint.element));
        }
        slice.roots.iter().for_each(|&root| _ = batch.watch(root));
        for index in 0..batch.latches.len() {
            // A latch may be defined as the earlier value of another, whose register is about to be overwritten.
            let latch = batch.latches[index].variable;
            let value = batch.watch(system.current(latch));
            batch.latches[index].now = batch.emit(Op::ToReal, system.variable(latch).sort, [value; 3]);
        }
        batch
    }

    fn add_handle(&mut self, variable: VarId, element: ElementId, value: Register) -> Register {
        let sort = self.slice.system.variable(variable).sort;
        let [follows, zero, offset] = [Sort::Bool, sort, sort].map(|sort| self.allocate(sort));
        self.handles.push(Handle { variable, element, follows: follows.index(), offset });
        let counted = self.emit(Op::Ite, sort, [follows, value, zero]);
        self.emit(Op::Add, sort, [counted, offset, offset])
    }

    fn allocate(&mut self, sort: Sort) -> Register {
        if sort == Sort::Bool {
            self.bits.push(0);
            return Register::Bits(self.bits.len() - 1);
        }
        self.numbers.push([0.0; RUNS]);
        Register::Numbers(self.numbers.len() - 1)
    }

    fn emit(&mut self, op: Op, sort: Sort, operands: [Register; 3]) -> Register {
        let result = self.allocate(sort);
        self.instructions.push(Instruction { op, result, operands });
        result
    }

    /// Has later steps evaluate `term`, which may read by `pre` only what the slice does. The register of an input is there to be set.
    pub fn watch(&mut self, term: TermId) -> Register {
        if let Some(&register) = self.register_of.get(&term) {
            return register;
        }
        let (system, sort) = (self.slice.system, self.slice.system.terms.sort(term));
        let register = match system.terms.get(term) {
            Term::Init => Register::Bits(self.at_init),
            &Term::Pre(variable) => deep(|| self.add_latch(variable)),
            Term::Var(_) | Term::Apply(Op::Call(_), _) => self.allocate(sort),
            Term::Constant(value) => {
                let register = self.allocate(sort);
                (0..RUNS).for_each(|run| self.set(register, run, value.number().to_f64()));
                register
            }
            Term::Apply(op, operands) => {
                let operands: Vec<Register> = operands.iter().map(|&operand| deep(|| self.watch(operand))).collect();
                match operands[..] {
                    [only] if *op == Op::ToReal => only,
                    [only] => self.emit(*op, sort, [only; 3]),
                    [condition, then, otherwise] if *op == Op::Ite => {
                        self.emit(*op, sort, [condition, then, otherwise])
                    }
                    _ => (operands[1..].iter()).fold(operands[0], |sum, &next| self.emit(*op, sort, [sum, next, next])),
                }
            }
        };
        self.register_of.insert(term, register);
        register
    }

    /// An alias has the value of its source before step 0, and later its own, since its equation may be off.
    fn add_latch(&mut self, variable: VarId) -> Register {
        let (system, sort) = (self.slice.system, self.slice.system.variable(variable).sort);
        let before = self.allocate(sort);
        self.latches.push(Latch { variable, now: before, before });
        let Some(alias) = self.slice.definition(variable).filter(|equation| equation.alias) else { return before };
        let source = self.watch(system.before(alias));
        self.emit(Op::Ite, sort, [Register::Bits(self.at_init), source, before])
    }

    /// The number of operations in one step.
    pub fn size(&self) -> usize {
        self.instructions.len()
    }

    /// A Boolean is 0 or 1.
    pub fn get(&self, register: Register, run: usize) -> f64 {
        match register {
            Register::Bits(index) => (self.bits[index] >> run & 1) as f64,
            Register::Numbers(index) => self.numbers[index][run],
        }
    }

    pub fn set(&mut self, register: Register, run: usize, value: f64) {
        match register {
            Register::Bits(index) => {
                self.bits[index] = self.bits[index] & !(1 << run) | Mask::from(value != 0.0) << run
            }
            Register::Numbers(index) => self.numbers[index][run] = value,
        }
    }

    /// The runs in which a Boolean register is true.
    pub fn mask(&self, register: Register) -> Mask {
        self.bits[register.index()]
    }

    /// Puts all runs before step 0, with every equation in force.
    pub fn restart(&mut self) {
        self.bits[self.at_init] = Mask::MAX;
        for handle in &self.handles {
            self.bits[handle.follows] = Mask::MAX;
            match handle.offset {
                Register::Bits(index) => self.bits[index] = 0,
                Register::Numbers(index) => self.numbers[index] = [0.0; RUNS],
            }
        }
    }

    /// Computes the step from its inputs. Until [`Self::commit`], it can be tried again with others.
    pub fn execute(&mut self) {
        let (bits, numbers) = (&mut self.bits, &mut self.numbers);
        for Instruction { op, result, operands } in &self.instructions {
            let [first, second, third] = operands.map(Register::index);
            match (*result, operands[1]) {
                (Register::Bits(result), Register::Bits(_)) => {
                    bits[result] = on_bits(*op, bits[first], bits[second], bits[third]);
                }
                (Register::Bits(result), _) => bits[result] = compare(*op, &numbers[first], &numbers[second]),
                (Register::Numbers(result), _) => {
                    // Operands are allocated before their results.
                    let (operands, results) = numbers.split_at_mut(result);
                    match op {
                        Op::Ite => select(&mut results[0], bits[first], &operands[second], &operands[third]),
                        _ => calculate(*op, &mut results[0], &operands[first], &operands[second]),
                    }
                }
            }
        }
    }

    /// Moves these runs on to their next step.
    pub fn commit(&mut self, runs: Mask) {
        self.bits[self.at_init] &= !runs;
        for &Latch { now, before, .. } in &self.latches {
            match (now, before) {
                (Register::Bits(now), Register::Bits(before)) => {
                    self.bits[before] = on_bits(Op::Ite, runs, self.bits[now], self.bits[before]);
                }
                _ => {
                    let (now, earlier) = (self.numbers[now.index()], self.numbers[before.index()]);
                    select(&mut self.numbers[before.index()], runs, &now, &earlier);
                }
            }
        }
    }
}

/// `Add` is the exclusive or, and any other operator of arithmetic copies.
fn on_bits(op: Op, first: Mask, second: Mask, third: Mask) -> Mask {
    match op {
        Op::Not => !first,
        Op::And => first & second,
        Op::Or => first | second,
        Op::Ite => first & second | !first & third,
        Op::Eq => !(first ^ second),
        Op::Add => first ^ second,
        _ => first,
    }
}

fn compare(op: Op, left: &Column, right: &Column) -> Mask {
    let truths: [u8; RUNS] = match op {
        Op::Eq => from_fn(|run| u8::from(left[run] == right[run])),
        Op::Le => from_fn(|run| u8::from(left[run] <= right[run])),
        _ => from_fn(|run| u8::from(left[run] < right[run])),
    };
    // The product gathers the lowest bits of eight bytes in its highest byte.
    let gather = |bytes: &[u8; 8]| u64::from_le_bytes(*bytes).wrapping_mul(0x0102_0408_1020_4080) >> 56;
    truths.as_chunks().0.iter().zip((0..).step_by(8)).fold(0, |mask, (bytes, shift)| mask | gather(bytes) << shift)
}

fn select(result: &mut Column, condition: Mask, then: &Column, otherwise: &Column) {
    let (common, rare, exceptions) = if condition.count_ones() as usize > RUNS / 2 {
        (then, otherwise, !condition)
    } else {
        (otherwise, then, condition)
    };
    *result = *common;
    runs_in(exceptions).for_each(|run| result[run] = rare[run]);
}

/// A division by zero gives zero, as it does in the exact evaluator unless a table says otherwise.
fn calculate(op: Op, result: &mut Column, left: &Column, right: &Column) {
    let divide = |quotient: fn(f64, f64) -> f64| {
        from_fn(|run| if right[run] == 0.0 { 0.0 } else { quotient(left[run], right[run]) })
    };
    *result = match op {
        Op::Add => from_fn(|run| left[run] + right[run]),
        Op::Mul => from_fn(|run| left[run] * right[run]),
        Op::Div => divide(|dividend, divisor| dividend / divisor),
        Op::IntDiv => {
            divide(|dividend, divisor| (dividend as i64).checked_div_euclid(divisor as i64).unwrap_or(0) as f64)
        }
        Op::Mod => divide(|dividend, divisor| (dividend as i64).checked_rem_euclid(divisor as i64).unwrap_or(0) as f64),
        Op::Floor => left.map(f64::floor),
        _ => *left,
    };
}
