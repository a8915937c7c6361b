//! The lowered system against the reference interpreter, stream by stream on random runs.

use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::case::Case;
use super::oracle::Oracle;
use super::{Outcome, ensure};
use crate::hunt::program::{Binary, Type};
use crate::hunt::reference::{Choice, Chooser, Dice, Halt, Machine, Memory, Source, Unknown, Value};
use crate::hunt::tally::Tally;
use crate::system::{self, ElementId, ElementSet, FunctionId, Functions, Op, Simulator, Slice, Sort, System, Variable};

const RUNS: usize = 3;
const STEPS: usize = 8;

/// All that a run leaves open.
struct Choices {
    dice: Dice,
    /// By slot.
    before: Vec<Value>,
    now: Vec<Value>,
    /// Lowering adds variables that the reference knows nothing of. All of one type start at the same value.
    first_number: i128,
    first_truth: bool,
}

impl Choices {
    fn draw(&mut self, case: &Case) -> Vec<Value> {
        case.reference.slots.iter().map(|slot| self.dice.roll(&slot.ty)).collect()
    }

    fn first(&self, is_bool: bool, bounds: Option<(i128, i128)>) -> Value {
        match bounds {
            _ if is_bool => Value::truth(self.first_truth),
            Some((low, high)) => Value::int(self.first_number.clamp(low, high)),
            None => Value::int(self.first_number),
        }
    }

    fn first_of_variable(&self, variable: &Variable) -> Value {
        let bound = |number: &system::Number| i128::from(number.to_i64().expect("a small bound"));
        self.first(variable.sort == Sort::Bool, variable.range.as_ref().map(|(low, high)| (bound(low), bound(high))))
    }

    fn first_of_type(&self, ty: &Type) -> Value {
        self.first(*ty == Type::Bool, ty.bounds())
    }
}

impl Chooser for Choices {
    fn choose(&mut self, choice: Choice, ty: &Type) -> Result<Value, Halt> {
        match choice {
            Choice::Now(slot) => Ok(self.now[slot]),
            Choice::Before(slot) => Ok(self.before[slot]),
            Choice::Initial => Ok(self.first_of_type(ty)),
            Choice::Result => Ok(self.dice.roll(ty)),
        }
    }
}

pub fn compare(case: &Case, seed: u64, tally: &mut Tally) -> Outcome {
    let system = case.model.system();
    // No run of an algebraic loop can be computed. Search and the engines cover those.
    if system.variable_ids().any(|variable| system.is_in_loop(variable)) {
        ensure!(case.reference.program.has_loops, "an algebraic loop where there is none", "");
        return Ok(());
    }
    tally.count("lowering: programs");
    let mut rng = Rng::with_seed(seed);
    for run in 0..RUNS {
        let dropped: Vec<usize> = (0..case.element_names.len()).filter(|_| run > 0 && rng.u32(..8) == 0).collect();
        tally.add("lowering: steps compared", compare_run(case, &dropped, rng.fork())?);
    }
    Ok(())
}

/// Returns the number of steps that the reference could evaluate.
fn compare_run(case: &Case, dropped: &[usize], mut rng: Rng) -> Outcome<usize> {
    let (system, reference) = (case.model.system(), &case.reference);
    let is_enabled = |&element: &ElementId| !dropped.contains(&case.element(&system.element(element).name));
    let enabled: ElementSet = (0..system.elements.len() as u32).map(ElementId).filter(is_enabled).collect();
    let slice = Slice::new(system, system.variable_ids().map(|variable| system.current(variable)), Some(&enabled));
    let mut simulator = Simulator::new(&slice);
    let slots: FxHashMap<&str, usize> =
        reference.slots.iter().zip(0..).filter_map(|(slot, number)| Some((slot.name.as_deref()?, number))).collect();
    let positions: FxHashMap<&str, usize> = system.variables.iter().map(|it| it.name.as_str()).zip(0..).collect();
    let missing: Vec<_> = slots.keys().filter(|name| !positions.contains_key(*name)).collect();
    ensure!(missing.is_empty(), "streams are missing", "{missing:?}");

    let (first_number, first_truth) = (rng.i128(-3..=6), rng.bool());
    let mut choices = Choices { dice: Dice(rng), before: Vec::new(), now: Vec::new(), first_number, first_truth };
    choices.before = choices.draw(case);
    for (number, slot) in reference.slots.iter().enumerate().filter(|(_, it)| matches!(it.source, Source::Held { .. }))
    {
        choices.before[number] = choices.first_of_type(&slot.ty);
    }
    let state_from = |choices: &Choices, by_slot: &[Value]| -> Vec<system::Value> {
        let value = |it: &Variable| slots.get(&*it.name).map_or(choices.first_of_variable(it), |&slot| by_slot[slot]);
        system.variables.iter().map(|variable| convert(value(variable), variable.sort)).collect()
    };
    let mut previous = state_from(&choices, &choices.before);
    slice.settle_aliases(&mut previous);

    let cone = reference.cone(0..reference.slots.len(), dropped);
    let (mut state, mut step) = (Memory::new(reference), 0);
    for attempt in 0..STEPS {
        choices.now = choices.draw(case);
        let mut current = state_from(&choices, &choices.now);
        let Ok(expected) = observe(case, Machine::new(reference, &cone, &state, &mut choices)) else {
            return Ok(attempt);
        };
        let mut functions = functions(case, system, &expected.next);
        let is_allowed = simulator.step(&previous, &mut current, step == 0, &mut functions);
        for (name, value) in expected.streams {
            let (ours, sort) = (&current[positions[name]], system.variables[positions[name]].sort);
            ensure!(*ours == convert(value, sort), "a stream differs", "{name} is {ours} at step {step}, not {value}");
        }
        ensure!(is_allowed == expected.is_allowed, "the assumptions differ", "Pith says {is_allowed} at step {step}");
        if is_allowed {
            (state, previous, step) = (expected.next, current, step + 1);
        }
    }
    Ok(STEPS)
}

struct Observation<'c> {
    /// The properties, and the variables of the instances that tick.
    streams: Vec<(&'c str, Value)>,
    is_allowed: bool,
    next: Memory,
}

fn observe<'c>(case: &'c Case, mut machine: Machine) -> Result<Observation<'c>, Halt> {
    let mut streams = Vec::new();
    for (number, slot) in case.reference.slots.iter().enumerate() {
        streams.extend(slot.name.as_deref().zip(machine.observe(number)?));
    }
    for property in &case.reference.properties {
        streams.push((&property.name, Value::truth(machine.holds(property.slot)?)));
    }
    Ok(Observation { streams, is_allowed: machine.assumptions_hold()?, next: machine.finish()? })
}

/// The results that the reference chose for functions and divisions by zero.
fn functions(case: &Case, system: &System, state: &Memory) -> Functions {
    let mut table = Functions::new();
    for ((unknown, arguments), &result) in &state.results {
        let (op, inputs, output) = match *unknown {
            Unknown::ByZero(Binary::Divide) => (Op::Div, vec![Sort::Real; 2], Sort::Real),
            Unknown::ByZero(Binary::Div) => (Op::IntDiv, vec![Sort::Int; 2], Sort::Int),
            Unknown::ByZero(_) => (Op::Mod, vec![Sort::Int; 2], Sort::Int),
            Unknown::Function(number, leaf) => {
                let outputs = Type::Tuple(case.reference.program.functions[number].outputs.as_slice().into());
                let (output, rest) = outputs.locate(leaf);
                let name = format!("g{number}.y{output}{}", outputs.parts()[output].suffix(rest));
                let id = system.functions.iter().position(|it| it.name == name).expect("a function for each leaf");
                (Op::Call(FunctionId(id as u32)), system.functions[id].inputs.clone(), system.functions[id].output)
            }
        };
        // The zero is the divisor, and a function has no input left for it.
        let arguments = arguments.iter().copied().chain([Value::int(0)]).zip(inputs);
        table.insert((op, arguments.map(|(value, sort)| convert(value, sort)).collect()), convert(result, output));
    }
    table
}

fn convert(value: Value, sort: Sort) -> system::Value {
    match sort {
        Sort::Bool => system::Value::Bool(value.is_true()),
        Sort::Int | Sort::Real => system::Value::Number(value.to_string().parse().expect("a fraction")),
    }
}
