//! `pre`, `->` and `condact`.
//!
//! Outside `condact`, a `pre` over a temporal operand gets a variable `~flattenN` for that operand.
//! Under `condact`, `->` tests the variable `~init`, and `pre` reads a variable `~stateN` that holds
//! its value between ticks.

use rustc_hash::FxHashSet;

use super::{Flattener, Leaves, Limited};
use crate::lower::flat::{Clock, NodeId, Scalar};
use crate::lower::instances::{Call, Condact, InstanceId, MAIN};
use crate::lower::origins::{Role, ScalarType};
use crate::lower::ranges::{Range, mirrored, union};
use crate::lustre::Span;
use crate::lustre::ast::{BinaryOp, UnaryOp};
use crate::lustre::limits::deep;
use crate::system::{Sort, Value};

impl Flattener<'_> {
    pub(super) fn generated(
        &mut self,
        instance: InstanceId,
        name: &str,
        ty: ScalarType,
        span: Span,
    ) -> Limited<NodeId> {
        self.variable([&self.instances.list[instance].prefix, name].concat(), Role::Generated, ty, span)
    }

    /// `pre operand` on the base clock, for an operand that is not temporal.
    pub(super) fn plain_pre(&mut self, operand: NodeId, span: Span) -> Limited<NodeId> {
        self.node(Scalar::Unary(UnaryOp::Pre, operand), self.flat[operand].sort, span)
    }

    pub(super) fn arrow(&mut self, first: NodeId, later: NodeId, span: Span) -> Limited<NodeId> {
        match self.flat.clocks[self.context.instance] {
            Some(clock) => self.choose(clock.init, first, later, span),
            None => self.node(Scalar::Binary(BinaryOp::Arrow, first, later), self.flat[first].sort, span),
        }
    }

    pub(super) fn pre(&mut self, operand: NodeId, span: Span) -> Limited<NodeId> {
        if let Some(clock) = self.flat.clocks[self.context.instance] {
            return self.delay(clock, operand, span);
        }
        if !self.flat[operand].is_temporal {
            self.note_earlier_conditions(operand, span)?;
            return self.plain_pre(operand, span);
        }
        let ty = self.stored_type(operand)?;
        self.stored_pre(operand, ty, span)
    }

    /// `pre` over a variable of its own, whose first value is tied to nothing.
    pub(super) fn stored_pre(&mut self, operand: NodeId, ty: ScalarType, span: Span) -> Limited<NodeId> {
        let name = self.fresh_flatten_name();
        let stored = self.generated(MAIN, &name, ty, span)?;
        self.define(stored, operand, None, span);
        self.flat.stored.insert(self.variable_of(stored));
        self.plain_pre(stored, span)
    }

    /// At step 0, a `pre` over `operand` evaluates each `if` in it one step before the run.
    fn note_earlier_conditions(&mut self, operand: NodeId, span: Span) -> Limited<()> {
        if !self.options.branches {
            return Ok(());
        }
        let (mut pending, mut seen) = (vec![operand], FxHashSet::default());
        while let Some(node) = pending.pop() {
            self.size_limit.steps(1, span)?;
            if !seen.insert(node) {
                continue;
            }
            if let Scalar::If(condition, ..) = self.flat[node].kind {
                let earlier = self.plain_pre(condition, span)?;
                self.flat.earlier_conditions.insert(condition, earlier);
            }
            self.flat[node].kind.each_operand(|operand| pending.push(operand));
        }
        Ok(())
    }

    /// A flat program may itself declare such names.
    fn fresh_flatten_name(&mut self) -> String {
        loop {
            let name = format!("~flatten{}", self.flattened);
            self.flattened += 1;
            if self.program.ast.symbols.find(&name).is_none() {
                return name;
            }
        }
    }

    /// The type of a variable that stores `value`. It keeps the enum or the subrange of a variable that
    /// `value` is chosen from, if that holds all the other choices too.
    fn stored_type(&mut self, value: NodeId) -> Limited<ScalarType> {
        let unbounded = self.flat.widest_type(value);
        let (mut hull, mut declared): (Option<Range>, _) = (None, Vec::new());
        let (mut pending, mut seen) = (vec![(value, false)], FxHashSet::default());
        while let Some((node, negated)) = pending.pop().filter(|_| unbounded == ScalarType::Int) {
            self.size_limit.steps(1, self.flat[value].span)?;
            if !seen.insert((node, negated)) {
                continue;
            }
            let range = match self.flat[node].kind {
                Scalar::EnumValue(_, ty) => return Ok(ScalarType::of_leaf(&self.program.types[ty])),
                Scalar::Literal(Value::Number(ref number)) => (number.clone(), number.clone()),
                Scalar::Var(_) => match self.type_of(node) {
                    ScalarType::Subrange(low, high) => (low.clone(), high.clone()),
                    other => return Ok(other.clone()),
                },
                Scalar::Unary(op @ (UnaryOp::Pre | UnaryOp::Negate), inner) => {
                    pending.push((inner, negated != (op == UnaryOp::Negate)));
                    continue;
                }
                Scalar::Part(_, inner) => {
                    pending.push((inner, negated));
                    continue;
                }
                Scalar::Binary(BinaryOp::Arrow, a, b) | Scalar::If(_, a, b) => {
                    pending.extend([(a, negated), (b, negated)]);
                    continue;
                }
                _ => return Ok(unbounded),
            };
            let range = if negated { mirrored(&range) } else { range };
            hull = Some(union((hull.as_ref().unwrap_or(&range), &range)));
            if let Scalar::Var(_) = self.flat[node].kind {
                declared.push(range);
            }
        }
        Ok(hull.filter(|hull| declared.contains(hull)).map_or(unbounded, |(low, high)| ScalarType::Subrange(low, high)))
    }

    /// The value of `node` at the previous tick.
    fn delay(&mut self, clock: Clock, node: NodeId, span: Span) -> Limited<NodeId> {
        // Each use of a variable may have a node of its own, but all share one state.
        let node = match self.flat[node].kind {
            Scalar::Var(variable) => self.declarations[variable.index()],
            _ => node,
        };
        let key = (self.context.instance, node);
        if let Some(&delayed) = self.delayed.get(&key) {
            return Ok(delayed);
        }
        let sort = self.flat[node].sort;
        let kind = self.flat[node].kind.clone();
        let is_variable = |node: NodeId| matches!(self.flat[node].kind, Scalar::Var(_));
        match kind {
            Scalar::Var(_) => return self.state(clock, node, node, span),
            Scalar::Unary(UnaryOp::Pre, inner) if is_variable(inner) => return self.state(clock, node, inner, span),
            _ => {}
        }
        let mut delay = |operand| deep(|| self.delay(clock, operand, span));
        let kind = match kind {
            // What is left of these is constant.
            Scalar::Literal(_) | Scalar::EnumValue(..) | Scalar::Var(_) | Scalar::Unary(UnaryOp::Pre, _) => {
                return Ok(node);
            }
            Scalar::Unary(op, a) => Scalar::Unary(op, delay(a)?),
            Scalar::Binary(op, a, b) => Scalar::Binary(op, delay(a)?, delay(b)?),
            Scalar::If(a, b, c) => Scalar::If(delay(a)?, delay(b)?, delay(c)?),
            Scalar::Call(function, arguments) => {
                Scalar::Call(function, arguments.iter().copied().map(delay).collect::<Limited<_>>()?)
            }
            Scalar::Word(word, operation, operands) => {
                Scalar::Word(word, operation, operands.iter().copied().map(delay).collect::<Limited<_>>()?)
            }
            Scalar::Part(element, a) => Scalar::Part(element, delay(a)?),
        };
        if let (&Scalar::If(now, ..), &Scalar::If(earlier, ..)) = (&self.flat[node].kind, &kind)
            && self.options.branches
        {
            self.flat.earlier_conditions.insert(now, earlier);
        }
        self.size_limit.items(2, span)?;
        let delayed = self.node(kind, sort, span)?;
        self.delayed.insert(key, delayed);
        Ok(delayed)
    }

    /// `pre state`, where `state = if tick then value else pre state` has the type of `variable`.
    fn state(&mut self, clock: Clock, value: NodeId, variable: NodeId, span: Span) -> Limited<NodeId> {
        let instance = self.context.instance;
        let name = format!("~state{}", self.frames[instance].states);
        self.frames[instance].states += 1;
        let state = self.generated(instance, &name, self.type_of(variable).clone(), span)?;
        let held = self.plain_pre(state, span)?;
        let next = self.choose(clock.tick, value, held, span)?;
        self.define(state, next, None, span);
        self.delayed.insert((instance, value), held);
        Ok(held)
    }

    /// Declares the clock and held outputs of a `condact`. A plain call runs on its caller's clock.
    pub(super) fn declare_clock(&mut self, instance: InstanceId) -> Limited<()> {
        let clock = match self.instances.list[instance].call {
            None => None,
            Some(Call { condact: None, caller, span, .. }) => match self.flat.clocks[caller] {
                Some(outer) => Some(Clock {
                    tick: self.renamed(instance, "~clock", outer.tick, span)?,
                    init: self.renamed(instance, "~init", outer.init, span)?,
                }),
                None => None,
            },
            Some(Call { span, .. }) => {
                self.frames[instance].results = self.output_companions(instance, "~clocked")?;
                let tick = self.generated(instance, "~clock", ScalarType::Bool, span)?;
                Some(Clock { tick, init: self.generated(instance, "~init", ScalarType::Bool, span)? })
            }
        };
        self.flat.clocks.push(clock);
        Ok(())
    }

    /// The instance's own name for a Boolean of its caller, which traces show.
    fn renamed(&mut self, instance: InstanceId, name: &str, original: NodeId, span: Span) -> Limited<NodeId> {
        let alias = self.generated(instance, name, ScalarType::Bool, span)?;
        self.define(alias, original, None, span);
        Ok(alias)
    }

    /// Declares a variable like each output.
    pub(super) fn output_companions(&mut self, instance: InstanceId, suffix: &str) -> Limited<Leaves> {
        let (ast, inlined) = (&self.program.ast, &self.instances.list[instance]);
        let (signature, start) = (&self.program.node(inlined.node).signature, self.pool.len());
        let (prefix, scope) = (inlined.prefix.clone(), &self.program.node_scopes[inlined.node]);
        for position in signature.outputs.clone() {
            let (name, ty) = (signature.variables[position].name, scope.types[position]);
            self.variables([&prefix, &ast[name], suffix].concat(), Role::Generated, ty, name.span)?;
        }
        Ok(start..self.pool.len())
    }

    pub(super) fn connect_condact(&mut self, instance: InstanceId, call: &Call, condact: Condact) -> Limited<()> {
        let Clock { tick, init } = self.flat.clocks[instance].expect("a condact has a clock");
        let span = call.span;

        // tick = clock and the caller's tick
        self.enter(call.caller, call.statement);
        let mut condition = self.scalar(condact.clock)?;
        if let Some(outer) = self.flat.clocks[call.caller] {
            condition = self.node(Scalar::Binary(BinaryOp::And, condition, outer.tick), Sort::Bool, span)?;
        }
        self.define(tick, condition, None, span);

        // init = true -> if pre tick then false else pre init
        let yes = self.node(Scalar::Literal(Value::Bool(true)), Sort::Bool, span)?;
        let no = self.node(Scalar::Literal(Value::Bool(false)), Sort::Bool, span)?;
        let (ticked, was_init) = (self.plain_pre(tick, span)?, self.plain_pre(init, span)?);
        let later = self.choose(ticked, no, was_init, span)?;
        let value = self.node(Scalar::Binary(BinaryOp::Arrow, yes, later), Sort::Bool, span)?;
        self.define(init, value, None, span);

        // held = if tick then output else (default -> pre held), where `->` is on the caller's clock
        let outputs = self.program.ast.nodes[self.instances.list[instance].node].signature.outputs.clone();
        let mut results = self.frames[instance].results.clone();
        let mut next_default = self.output_companions(instance, "~default")?.start;
        for (position, &given) in outputs.zip(condact.defaults) {
            let output = self.frames[instance].variables[position].clone();
            let default = next_default..next_default + output.len();
            next_default = default.end;
            self.pass(call, default.clone(), given, None)?;
            for ((output, default), held) in output.zip(default).zip(&mut results) {
                let before = self.plain_pre(self.pool[held], span)?;
                let idle = self.arrow(self.pool[default], before, span)?;
                let value = self.choose(tick, self.pool[output], idle, span)?;
                self.define(self.pool[held], value, None, span);
            }
        }
        Ok(())
    }

    /// Under a `condact`, a property is `tick => property`.
    pub(super) fn on_ticks_only(&mut self, instance: InstanceId, property: NodeId, span: Span) -> Limited<NodeId> {
        let Some(clock) = self.flat.clocks[instance] else { return Ok(property) };
        let name = format!("{}~clocked_property", self.flat.names[self.variable_of(property).index()]);
        let clocked = self.variable(name, Role::Generated, ScalarType::Bool, span)?;
        let value = self.node(Scalar::Binary(BinaryOp::Implies, clock.tick, property), Sort::Bool, span)?;
        self.define(clocked, value, None, span);
        Ok(clocked)
    }
}
