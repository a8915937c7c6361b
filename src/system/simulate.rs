//! The exact evaluator: a slice compiled to a straight list of instructions, run one step at a time.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::{ElementId, ElementSet, Functions, Op, Slice, Sort, Term, TermId, Trace, Value, VarId, evaluate};

/// Each instruction fills the register with its own index. Positions index a state of the slice.
enum Instruction {
    Constant,
    Init,
    Current(usize),
    Previous(usize),
    Apply { op: Op, operands: Range<usize>, sort: Sort },
    Define { position: usize, value: usize, element: Option<ElementId> },
}

pub(crate) struct Simulator<'a> {
    slice: &'a Slice<'a>,
    instructions: Vec<Instruction>,
    operands: Vec<usize>,
    registers: Vec<Value>,
    register_of: FxHashMap<TermId, usize>,
    constraints: Vec<(usize, Option<ElementId>)>,
    /// Positions of the variables that have a range.
    ranged: Vec<usize>,
    /// The position of each defined variable whose equation is an element.
    switched: Vec<(usize, ElementId)>,
    /// By position: a defined variable that keeps the value it is given.
    pinned: Vec<bool>,
    /// Elements that some step since the last replay began did not satisfy.
    broken: ElementSet,
}

/// A run on which a goal is false at the last step, and which satisfies all but some elements.
#[derive(Clone, Debug)]
pub(crate) struct Violation {
    pub trace: Trace,
    pub broken: ElementSet,
}

impl<'a> Simulator<'a> {
    pub fn new(slice: &'a Slice<'a>) -> Self {
        let system = slice.system;
        let has_range = |&position: &usize| system.variable(slice.variables[position]).range.is_some();
        let mut simulator = Self {
            slice,
            instructions: Vec::new(),
            operands: Vec::new(),
            registers: Vec::new(),
            register_of: FxHashMap::default(),
            constraints: Vec::new(),
            ranged: (0..slice.variables.len()).filter(has_range).collect(),
            switched: Vec::new(),
            pinned: vec![false; slice.variables.len()],
            broken: ElementSet::new(),
        };
        for equation in &slice.definitions {
            let value = simulator.watch(equation.value);
            let position = simulator.position(equation.variable);
            simulator.switched.extend(equation.element.map(|element| (position, element)));
            let define = Instruction::Define { position, value, element: equation.element };
            simulator.emit(system.current(equation.variable), define);
        }
        for constraint in &slice.constraints {
            let register = simulator.watch(constraint.condition);
            simulator.constraints.push((register, constraint.element));
        }
        simulator
    }

    fn position(&self, variable: VarId) -> usize {
        self.slice.position(variable).expect("the slice covers every watched term")
    }

    fn emit(&mut self, term: TermId, instruction: Instruction) {
        let constant = self.slice.system.terms.as_constant(term).cloned();
        self.register_of.insert(term, self.instructions.len());
        self.instructions.push(instruction);
        self.registers.push(constant.unwrap_or(Value::Bool(false)));
    }

    /// Has later steps evaluate `root`, which the slice must cover, and returns its register.
    pub fn watch(&mut self, root: TermId) -> usize {
        let terms = &self.slice.system.terms;
        let mut pending = vec![root];
        while let Some(&term) = pending.last() {
            if self.register_of.contains_key(&term) {
                pending.pop();
                continue;
            }
            let waiting = pending.len();
            pending.extend(terms.operands(term).iter().filter(|operand| !self.register_of.contains_key(operand)));
            if pending.len() > waiting {
                continue;
            }
            let instruction = match terms.get(term) {
                Term::Constant(_) => Instruction::Constant,
                Term::Init => Instruction::Init,
                Term::Var(variable) => Instruction::Current(self.position(*variable)),
                Term::Pre(variable) => Instruction::Previous(self.position(*variable)),
                Term::Apply(op, operands) => {
                    let start = self.operands.len();
                    self.operands.extend(operands.iter().map(|operand| self.register_of[operand]));
                    Instruction::Apply { op: *op, operands: start..self.operands.len(), sort: terms.sort(term) }
                }
            };
            self.emit(term, instruction);
        }
        self.register_of[&root]
    }

    /// The terms that a step evaluates, each after those it needs.
    pub fn terms_in_order(&self) -> Vec<TermId> {
        let mut terms: Vec<(usize, TermId)> =
            self.register_of.iter().map(|(term, register)| (*register, *term)).collect();
        terms.sort_unstable();
        terms.into_iter().map(|(_, term)| term).collect()
    }

    /// The number of operations in one step.
    pub fn size(&self) -> usize {
        self.instructions.len()
    }

    pub fn register(&self, register: usize) -> &Value {
        &self.registers[register]
    }

    /// The value at the last step of a watched term, or of any part of a definition or constraint.
    pub fn value(&self, term: TermId) -> &Value {
        &self.registers[self.register_of[&term]]
    }

    /// Like [`Slice::settle_aliases`], but a pinned alias keeps its value.
    fn settle_aliases(&mut self, before: &mut [Value]) {
        for equation in self.slice.definitions.iter().filter(|equation| equation.alias) {
            let value = self.slice.system.terms.evaluate(equation.value, &|source| self.slice.value_in(before, source));
            let position = self.position(equation.variable);
            if !self.pinned[position] {
                before[position] = value;
            } else if before[position] != value {
                self.broken.extend(equation.element);
            }
        }
    }

    /// Computes the defined variables of `current` from its free ones. Calls that `functions` lacks are
    /// added to it, with the value zero. Returns whether all constraints and ranges hold.
    pub fn step(&mut self, previous: &[Value], current: &mut [Value], first: bool, functions: &mut Functions) -> bool {
        self.execute(previous, current, first, functions);
        self.constraints.iter().all(|&(register, _)| self.registers[register].is_true()) && self.in_range(current)
    }

    fn execute(&mut self, previous: &[Value], current: &mut [Value], first: bool, functions: &mut Functions) {
        for (index, instruction) in self.instructions.iter().enumerate() {
            let registers = &self.registers;
            self.registers[index] = match instruction {
                Instruction::Constant => continue,
                Instruction::Init => Value::Bool(first),
                Instruction::Current(position) => current[*position].clone(),
                Instruction::Previous(position) => previous[*position].clone(),
                Instruction::Apply { op, operands, sort } => {
                    let operands = &self.operands[operands.clone()];
                    evaluate::apply(*op, operands.len(), |position| &registers[operands[position]]).unwrap_or_else(
                        || {
                            let arguments = operands.iter().map(|&operand| registers[operand].clone()).collect();
                            functions.entry((*op, arguments)).or_insert_with(|| Value::zero(*sort)).clone()
                        },
                    )
                }
                Instruction::Define { position, value, element } => {
                    if !self.pinned[*position] {
                        current[*position] = registers[*value].clone();
                    } else if current[*position] != registers[*value] {
                        self.broken.extend(*element);
                    }
                    current[*position].clone()
                }
            };
        }
    }

    fn in_range(&self, state: &[Value]) -> bool {
        self.ranged.iter().all(|&position| {
            let range = self.slice.system.variable(self.slice.variables[position]).range.as_ref();
            range.is_none_or(|(low, high)| (low..=high).contains(&state[position].number()))
        })
    }

    /// `given` over this slice's variables, with default values for those it lacks.
    fn adopt(&self, given: &Trace) -> Trace {
        if given.variables == self.slice.variables {
            return given.clone();
        }
        let mut trace = self.slice.blank_trace(given.steps.len());
        trace.functions = given.functions.clone();
        for (position, &variable) in self.slice.variables.iter().enumerate() {
            let Some(source) = given.position(variable) else { continue };
            trace.before[position] = given.before[source].clone();
            for (state, given) in trace.steps.iter_mut().zip(&given.steps) {
                state[position] = given[source].clone();
            }
        }
        trace
    }

    /// Runs the slice on the free variables of `given` until `goal` is false.
    ///
    /// An element for which `loose` holds may be broken: its variables keep their values from `given`.
    /// Returns `None` if the goal stays true, or if anything else is broken on the way.
    pub fn replay(&mut self, given: &Trace, goal: TermId, loose: impl Fn(ElementId) -> bool) -> Option<Violation> {
        let (violation, lengths) = self.replay_for_all(given, &[goal], loose);
        lengths[0].map(|_| violation)
    }

    /// Like [`Self::replay`], until all `goals` have been false. Also gives for each the length of the part of the
    /// run that ends with its first failure.
    pub fn replay_for_all(
        &mut self,
        given: &Trace,
        goals: &[TermId],
        loose: impl Fn(ElementId) -> bool,
    ) -> (Violation, Vec<Option<usize>>) {
        let mut open: Vec<(usize, usize)> = goals.iter().map(|&goal| self.watch(goal)).zip(0..).collect();
        let (mut trace, mut lengths) = (self.adopt(given), vec![None; goals.len()]);
        for &(position, element) in &self.switched {
            self.pinned[position] = loose(element) && given.position(self.slice.variables[position]).is_some();
        }
        self.broken.clear();
        self.settle_aliases(&mut trace.before);
        let (can_start, mut longest) = (self.in_range(&trace.before), 0);
        for step in (0..trace.steps.len()).take_while(|_| can_start) {
            if open.is_empty() || self.replay_step(&mut trace, step, &loose).is_none() {
                break;
            }
            for (_, goal) in open.extract_if(.., |(register, _)| !self.registers[*register].is_true()) {
                (lengths[goal], longest) = (Some(step + 1), step + 1);
            }
        }
        self.pinned.fill(false);
        trace.steps.truncate(longest);
        (Violation { trace, broken: std::mem::take(&mut self.broken) }, lengths)
    }

    /// `None` if the step breaks something that is not `loose`.
    fn replay_step(&mut self, trace: &mut Trace, step: usize, loose: impl Fn(ElementId) -> bool) -> Option<()> {
        let (earlier, later) = trace.steps.split_at_mut(step);
        self.execute(earlier.last().unwrap_or(&trace.before), &mut later[0], step == 0, &mut trace.functions);
        self.in_range(&later[0]).then_some(())?;
        for &(register, element) in &self.constraints {
            if !self.registers[register].is_true() {
                self.broken.insert(element.filter(|&element| loose(element))?);
            }
        }
        Some(())
    }

    /// `given` with every defined variable of the slice computed, whatever the constraints say.
    /// `starts` tells whether its first step is step 0. `each_step` can read the watched terms.
    pub fn complete(&mut self, given: &Trace, starts: bool, mut each_step: impl FnMut(&Self)) -> Trace {
        let mut trace = self.adopt(given);
        self.settle_aliases(&mut trace.before);
        for step in 0..trace.steps.len() {
            let (earlier, later) = trace.steps.split_at_mut(step);
            self.execute(
                earlier.last().unwrap_or(&trace.before),
                &mut later[0],
                starts && step == 0,
                &mut trace.functions,
            );
            each_step(self);
        }
        trace
    }
}
