//! One step of an analysis: its clocks, its streams and its claims. All is evaluated on demand.

use std::collections::BTreeMap;

use super::claims::{Claim, Formula, Use};
use super::model::{Guard, Instance, Model, Source};
use crate::hunt::program::{Expr, Node, NodeKind, Op, Role, Statement, Type};
use crate::hunt::reference::{Choice, Chooser, Halt, Value};

/// The leaves of a value.
pub type Leaves = Vec<Value>;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Cell {
    /// An instance, and a `pre`, an `any` or a call with defaults in it.
    At(usize, *const Expr),
    /// The same for the unknown of a `pre` in an instance that may be restarted.
    First(usize, *const Expr),
    /// The last value of a variable of a frame, or the one value of a constant.
    Stream(usize),
    /// The result of a mapping for some arguments.
    Result(Mapping, Leaves),
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Mapping {
    /// A function without a body, its type argument, and an output.
    Function(*const Node, Type, usize),
    Choose(*const Expr),
    OutOfBounds(Type),
}

/// What one step leaves to the next.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Memory {
    /// By instance: how many steps it has had, up to its horizon, and whether an assumption failed at one of them.
    pasts: Vec<(usize, bool)>,
    pub(super) cells: BTreeMap<Cell, Leaves>,
}

pub struct Machine<'a, 'p> {
    pub(super) model: &'a Model<'p>,
    dropped: &'a [usize],
    pub(super) state: &'a Memory,
    pub(super) chooser: &'a mut dyn Chooser,
    /// By stream.
    values: Vec<Option<Leaves>>,
    /// What was chosen at this step: for this step alone, and for good.
    pub(super) passing: BTreeMap<Cell, Leaves>,
    lasting: BTreeMap<Cell, Leaves>,
}

impl<'a, 'p> Machine<'a, 'p> {
    pub fn new(model: &'a Model<'p>, dropped: &'a [usize], state: &'a Memory, chooser: &'a mut dyn Chooser) -> Self {
        let values = vec![None; model.streams.len()];
        Self { model, dropped, state, chooser, values, passing: BTreeMap::new(), lasting: BTreeMap::new() }
    }

    /// Fails with [`Halt::Impossible`] if the choices break something that is taken for granted.
    pub fn check_assumptions(&mut self) -> Result<(), Halt> {
        let (model, require) = (self.model, |holds: bool| if holds { Ok(()) } else { Err(Halt::Impossible) });
        for claim in &model.claims {
            require(!self.is_granted(claim)? || self.is_true(claim)?)?;
        }
        for &(instance, choice, ref guards) in &model.choices {
            if self.ticks(instance)? && self.is_reached(instance, guards)? {
                let value = self.eval(instance, choice, &[])?;
                require(self.test(instance, &choice.args[1], &value)?)?;
            }
        }
        // An unguarded `pre` is any integer, but a variable of an enum is one of its values.
        for (number, stream) in model.streams.iter().enumerate() {
            let is_computed = matches!(stream.source, Source::Argument(_) | Source::Defined(..));
            if is_computed && stream.ty.leaves().any(|leaf| matches!(leaf, Type::Enum(..))) {
                let mut leaves = self.observe(number)?.into_iter().flatten().zip(stream.ty.leaves());
                require(leaves.all(|(value, ty)| !matches!(ty, Type::Enum(..)) || fits(value, ty)))?;
            }
        }
        Ok(())
    }

    /// A claim says nothing between the ticks of its instance.
    pub fn holds(&mut self, claim: usize) -> Result<bool, Halt> {
        let claim = &self.model.claims[claim];
        Ok(!self.ticks(claim.instance)? || self.is_true(claim)?)
    }

    /// A stream's value, if its instance ticks.
    pub fn observe(&mut self, stream: usize) -> Result<Option<Leaves>, Halt> {
        self.ticks(self.model.streams[stream].instance)?.then(|| self.stream(stream)).transpose()
    }

    /// The state for the next step.
    pub fn finish(&mut self) -> Result<Memory, Halt> {
        let (model, mut next) = (self.model, self.state.clone());
        next.pasts.resize(model.instances.len(), (0, false));
        for (number, instance) in model.instances.iter().enumerate() {
            if self.ticks(number)? {
                let remembers = instance.is_abstract && number > 0 && instance.node.kind == NodeKind::Node;
                next.pasts[number] =
                    (instance.horizon.min(self.age(number)? + 1), remembers && !self.is_trusted(number)?);
            } else if self.ticks(instance.caller)? && self.age(instance.caller)? == 0 {
                next.pasts[number] = (0, false);
            }
        }
        for &(instance, delay) in &model.delays {
            if self.ticks(instance)? {
                let source = if delay.op == Op::Pre { &delay.args[0] } else { delay };
                next.cells.insert(Cell::At(instance, delay), self.eval(instance, source, &[])?);
            }
        }
        for (number, stream) in model.streams.iter().enumerate() {
            if matches!(stream.source, Source::Defined(Statement { role: Role::Frame(_), .. }, _)) {
                next.cells.extend(self.observe(number)?.map(|value| (Cell::Stream(number), value)));
            }
        }
        next.cells.extend(self.lasting.clone());
        Ok(next)
    }

    /// A function ticks only where its call is reached.
    pub(super) fn ticks(&mut self, instance: usize) -> Result<bool, Halt> {
        let Instance { call: Some(call), caller, guards, .. } = &self.model.instances[instance] else {
            return Ok(true);
        };
        Ok(self.ticks(*caller)?
            && self.is_reached(*caller, guards)?
            && call.clock.map_or(Ok(true), |clock| self.test(*caller, clock, &[]))?)
    }

    /// The steps that an instance which ticks now has had since it started, or since it or a caller was restarted.
    pub(super) fn age(&mut self, number: usize) -> Result<usize, Halt> {
        let (instance, age) = (&self.model.instances[number], self.state.pasts.get(number).map_or(0, |past| past.0));
        let Some(call) = instance.call.as_ref().filter(|_| age > 0) else { return Ok(age) };
        let is_restarted = self.age(instance.caller)? == 0
            || call.restart.map_or(Ok(false), |restart| self.test(instance.caller, restart, &[]))?;
        Ok(if is_restarted { 0 } else { age })
    }

    /// Whether the lazy operators above something in an instance that ticks let it be reached.
    fn is_reached(&mut self, instance: usize, guards: &[Guard<'p>]) -> Result<bool, Halt> {
        guards
            .iter()
            .try_fold(true, |all, &(condition, needed)| Ok(all && self.test(instance, condition, &[])? == needed))
    }

    /// Whether the assumptions of an instance have held at each of its steps, this one included.
    fn is_trusted(&mut self, host: usize) -> Result<bool, Halt> {
        if host == 0 {
            return Ok(true);
        }
        let model = self.model;
        for claim in model.claims.iter().filter(|it| it.is_assumption() && model.instances[it.instance].host == host) {
            if !self.is_true(claim)? {
                return Ok(false);
            }
        }
        Ok(self.age(host)? == 0 || !self.state.pasts[host].1)
    }

    fn is_granted(&mut self, claim: &Claim<'p>) -> Result<bool, Halt> {
        let is_enabled = claim.usage != Use::Proved && claim.element.is_none_or(|it| !self.dropped.contains(&it));
        let host = self.model.instances[claim.instance].host;
        Ok(is_enabled && self.ticks(claim.instance)? && (claim.usage == Use::Assumed || self.is_trusted(host)?))
    }

    fn is_true(&mut self, claim: &Claim<'p>) -> Result<bool, Halt> {
        let instance = claim.instance;
        Ok(match claim.formula {
            Formula::Holds(expr) => self.test(instance, expr, &[])?,
            Formula::Provided(guard, expr) => !self.test(instance, guard, &[])? || self.test(instance, expr, &[])?,
            Formula::Ensures(mode, expr) => !self.stream(mode)?[0].is_true() || self.test(instance, expr, &[])?,
            Formula::Fits(stream, ref leaves) => {
                let (values, ty) = (self.stream(stream)?, &self.model.streams[stream].ty);
                leaves.iter().all(|&leaf| fits(values[leaf], ty.leaf(leaf)))
            }
            Formula::AnyMode(ref modes) => {
                modes.iter().try_fold(false, |is_active, &mode| Ok(is_active || self.stream(mode)?[0].is_true()))?
            }
            Formula::NeverInMode(mode) => !self.stream(mode)?[0].is_true(),
            Formula::Never { target, from, within } => {
                let is_in_time = (from.unwrap_or(0)..=within.unwrap_or(usize::MAX)).contains(&self.age(instance)?);
                !is_in_time || !self.test(instance, target, &[])?
            }
        })
    }

    pub(super) fn stream(&mut self, number: usize) -> Result<Leaves, Halt> {
        if let Some(value) = &self.values[number] {
            return Ok(value.clone());
        }
        let stream = &self.model.streams[number];
        let instance = &self.model.instances[stream.instance];
        let value = match stream.source {
            Source::Free if instance.is_abstract && instance.node.kind == NodeKind::Function => self.result(number)?,
            Source::Free => self.free(number)?,
            Source::Fixed => self.remembered(Cell::Stream(number), |machine| machine.free(number))?,
            Source::Argument(expr) => self.eval(instance.caller, expr, &[])?,
            Source::Alias(other) => self.stream(other)?,
            Source::Defined(statement, position) => self.defined(number, statement, position)?,
        };
        self.values[number] = Some(value.clone());
        Ok(value)
    }

    /// Any value of a stream. It keeps to a range only where that is taken for granted.
    fn free(&mut self, number: usize) -> Result<Leaves, Halt> {
        let (model, stream) = (self.model, &self.model.streams[number]);
        let mut ranged: Vec<usize> =
            (0..stream.ty.width()).filter(|_| number < model.program.free_constants.len()).collect();
        for claim in &model.claims {
            if let Formula::Fits(of, leaves) = &claim.formula
                && *of == number
                && self.is_granted(claim)?
            {
                ranged.extend(leaves);
            }
        }
        (0..stream.ty.width()).map(|leaf| self.free_leaf(number, leaf, ranged.contains(&leaf))).collect()
    }

    fn free_leaf(&mut self, number: usize, leaf: usize, is_ranged: bool) -> Result<Value, Halt> {
        let stream = &self.model.streams[number];
        let ty = stream.ty.leaf(leaf);
        self.chooser.choose(Choice::Now(stream.first_leaf + leaf), &if is_ranged { ty.clone() } else { ty.widened() })
    }

    /// A free stream of a function. Of a callee, equal arguments give equal results.
    fn result(&mut self, number: usize) -> Result<Leaves, Halt> {
        let (model, own) = (self.model, self.model.streams[number].instance);
        let instance = &model.instances[own];
        let Some(output) = instance.node.outputs.iter().position(|&it| model.stream(own, it) == number) else {
            return self.free(number);
        };
        let mut arguments = Vec::new();
        for &input in &instance.node.inputs {
            arguments.extend(self.stream(model.stream(own, input))?);
        }
        let function = Mapping::Function(instance.node, instance.type_argument.clone(), output);
        self.remembered(Cell::Result(function, arguments), |machine| machine.free(number))
    }

    /// A value that is chosen once in a run.
    pub(super) fn remembered(
        &mut self,
        cell: Cell,
        choose: impl FnOnce(&mut Self) -> Result<Leaves, Halt>,
    ) -> Result<Leaves, Halt> {
        if let Some(value) = self.state.cells.get(&cell).or(self.lasting.get(&cell)) {
            return Ok(value.clone());
        }
        let value = choose(self)?;
        self.lasting.insert(cell, value.clone());
        Ok(value)
    }

    fn defined(&mut self, number: usize, statement: &'p Statement, position: usize) -> Result<Leaves, Halt> {
        let (model, stream, expr) = (self.model, &self.model.streams[number], &statement.expr);
        let instance = stream.instance;
        let value = match statement.role {
            Role::DefinesCells(_, depth) => return self.cells(number, expr, depth),
            Role::Mode(_) => {
                let is_active = expr.args.iter().try_fold(true, |all, it| Ok(all && self.test(instance, it, &[])?))?;
                vec![Value::truth(is_active)]
            }
            Role::Block(_) => self.side(instance, expr, position)?.expect("no gap outside a frame"),
            Role::Frame(_) => match self.side(instance, &expr.args[1], position)? {
                Some(value) => value,
                None if self.age(instance)? > 0 => self.state.cells[&Cell::Stream(number)].clone(),
                None => match self.side(instance, &expr.args[0], position)? {
                    Some(initial) => initial,
                    None => self.first_value(instance, &expr.args[0].args[position])?,
                },
            },
            _ => {
                let earlier = statement.defined()[..position]
                    .iter()
                    .map(|&it| model.streams[model.stream(instance, it)].ty.width());
                self.eval(instance, expr, &[])?[earlier.sum::<usize>()..][..stream.ty.width()].to_vec()
            }
        };
        value.into_iter().enumerate().map(|(leaf, value)| self.unless_dropped(number, leaf, value)).collect()
    }

    fn unless_dropped(&mut self, number: usize, leaf: usize, value: Value) -> Result<Value, Halt> {
        let is_dropped = self.model.streams[number].elements.get(leaf).is_some_and(|it| self.dropped.contains(it));
        if is_dropped { self.free_leaf(number, leaf, false) } else { Ok(value) }
    }

    /// What a block gives one of its variables, if anything.
    fn side(&mut self, instance: usize, block: &'p Expr, position: usize) -> Result<Option<Leaves>, Halt> {
        if matches!(block.op, Op::Block { .. }) {
            let side = if self.test(instance, &block.args[0], &[])? { 1 } else { 2 };
            return self.side(instance, &block.args[side], position);
        }
        let value = &block.args[position];
        (value.op != Op::Gap).then(|| self.eval(instance, value, &[])).transpose()
    }

    /// Fills an array in order, so that a cell can read those before it.
    fn cells(&mut self, number: usize, expr: &'p Expr, depth: usize) -> Result<Leaves, Halt> {
        let stream = &self.model.streams[number];
        let (mut array, mut leaf) = (vec![Value::int(0); stream.ty.width()], 0);
        while leaf < array.len() {
            let (row, rest) = stream.ty.locate(leaf);
            let column = (depth == 2).then(|| stream.ty.parts()[0].locate(rest).0);
            let indices: Leaves = [row].into_iter().chain(column).map(|index| Value::int(index as i128)).collect();
            self.values[number] = Some(array.clone());
            for value in self.eval(stream.instance, expr, &indices)? {
                array[leaf] = self.unless_dropped(number, leaf, value)?;
                leaf += 1;
            }
        }
        Ok(array)
    }
}

fn fits(value: Value, ty: &Type) -> bool {
    ty.bounds().is_none_or(|(low, high)| (low..=high).contains(&value.floor()))
}
