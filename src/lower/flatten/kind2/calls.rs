//! Instances: of the top node, of calls with their clocks, and of imported contracts.

use rustc_hash::FxHashMap;

use super::{InstanceRole, Place, Standing};
use crate::lower::Subject;
use crate::lower::flat::{Clock, NodeId, Scalar};
use crate::lower::flatten::{Context, Flattener, Frame, Leaves, Limited};
use crate::lower::hazards::GuardId;
use crate::lower::instances::{Instance, InstanceId, MAIN};
use crate::lower::origins::{Role, ScalarType};
use crate::lustre::ast::{BinaryOp, ExprId, ExprKind, Name, NodeKind, Opacity};
use crate::lustre::{Binding, Span};
use crate::system::FunctionId;

impl InstanceRole {
    fn new(standing: Standing, label: String, depth: usize, reached: Option<NodeId>) -> Self {
        let (modes, imports, constants) = (Vec::new(), Vec::new(), FxHashMap::default());
        Self { standing, label, import_label: String::new(), depth, reached, modes, imports, constants }
    }
}

/// What stands around a call to give it a clock.
#[derive(Default)]
struct Activation<'p> {
    clock: Option<ExprId>,
    restart: Option<ExprId>,
    defaults: &'p [ExprId],
}

impl Flattener<'_> {
    pub(super) fn top_instance(&mut self) -> Limited<()> {
        let (top, subject) = (self.analysis.top, self.analysis.subject);
        let signature = &self.program.node(top).signature;
        let role = InstanceRole::new(Standing::Top(subject), String::new(), 0, None);
        self.add_instance(top, String::new(), role, None, signature.name.span)?;
        self.flat.clocks.push(None);
        for position in signature.inputs.clone().filter(|&position| signature.variables[position].is_const) {
            for leaf in self.frames[MAIN].variables[position].clone() {
                self.freeze(self.pool[leaf], signature.variables[position].name.span)?;
            }
        }
        self.kind2.queue.push_back(MAIN);
        Ok(())
    }

    /// Declares the variables of an instance, and passes it the arguments. A constant is passed as it is, so that an
    /// index stays constant and a product linear.
    fn add_instance(
        &mut self,
        scope: usize,
        prefix: String,
        role: InstanceRole,
        arguments: Option<Leaves>,
        span: Span,
    ) -> Limited<InstanceId> {
        const BOOKKEEPING: usize = 8;
        let (program, id) = (self.program, self.instances.list.len());
        let (node, types) = (program.node(scope), &program.node_scopes[scope].types);
        let signature = &node.signature;
        self.size_limit.items(BOOKKEEPING + node.exprs.len() / 4, span)?;
        self.size_limit.bytes(prefix.len() + role.label.len() + role.import_label.len(), span)?;
        let passed = if role.standing == Standing::Import { signature.outputs.end } else { signature.inputs.end };
        self.kind2.roles.push(role);
        let declared = if self.has_body(id) { signature.variables.len() } else { node.contract.ghosts.end };

        let (mut variables, mut next) = (Vec::with_capacity(declared), arguments.map(|leaves| leaves.start));
        for (position, variable) in signature.variables[..declared].iter().enumerate() {
            let argument = next
                .filter(|_| position < passed)
                .map(|start| start..start + program.types.leaf_count(types[position]));
            next = argument.as_ref().map(|argument| argument.end);
            if let Some(argument) = argument.clone().filter(|_| variable.is_const) {
                variables.push(argument);
                continue;
            }
            let role = match id {
                MAIN if signature.inputs.contains(&position) => Role::Input,
                MAIN if signature.outputs.contains(&position) => Role::Output,
                MAIN => Role::Local,
                _ => Role::Inlined,
            };
            // A ghost may have the name of a local.
            let is_local = |other: usize| signature.variables[other].name.symbol == variable.name.symbol;
            let suffix =
                if node.contract.ghosts.contains(&position) && node.locals().any(is_local) { "~ghost" } else { "" };
            let name = [&prefix, &program.ast[variable.name], suffix].concat();
            let leaves = self.variables(name, role, types[position], variable.name.span)?;
            for (target, value) in leaves.clone().zip(argument.unwrap_or_default()) {
                self.define_parameter(self.pool[target], self.pool[value], span);
            }
            variables.push(leaves);
        }
        let outputs = &variables[signature.outputs.clone()];
        let results = outputs.first().zip(outputs.last()).map_or(0..0, |(first, last)| first.start..last.end);
        self.frames.push(Frame { variables, results, states: 0, argument_guard: None });
        self.instances.list.push(Instance { node: scope, prefix, is_clocked: false, call: None });
        Ok(id)
    }

    /// The prefix of the variables of an instance that the current one makes at `place`.
    fn instance_prefix(&mut self, name: Name, place: Span) -> String {
        let (name, position) = (&self.program.ast[name], self.position_label(place));
        self.unique(format!("{}{name}~{position}", self.instances.list[self.context.instance].prefix)) + "."
    }

    /// That instance's piece of the names of its properties and items.
    fn instance_label(&self, scope: usize, place: Span) -> String {
        format!("{}[{}].", self.callee_name(scope), self.position_label(place))
    }

    /// What Kind 2 calls a node or an imported contract in the names of its properties and items.
    pub(super) fn callee_name(&self, scope: usize) -> String {
        let (program, name) = (self.program, self.program.node_name(scope));
        let types: Vec<_> =
            program.node_scopes[scope].type_arguments.iter().map(|&ty| program.types.kind2_name(ty)).collect();
        match program.node(scope).kind {
            _ if types.is_empty() => name.to_owned(),
            NodeKind::Contract => format!("{name}.poly_0"),
            _ => format!("{name}<{}>", types.join(";")),
        }
    }

    /// A called node sees its operands at the first step, whatever surrounds the call.
    fn operand_context(&self) -> Context {
        Context { place: Place { is_guarded: false, ..self.context.place }, ..self.context }
    }

    fn operand_leaves(&mut self, operands: &[ExprId], guard: Option<GuardId>, span: Span) -> Limited<Leaves> {
        let pieces = self.always_taken(self.operand_context(), span, |pass| {
            pass.under(guard, |pass| operands.iter().map(|&operand| pass.expr(operand)).collect::<Limited<Vec<_>>>())
        })?;
        self.concatenate(pieces, span)
    }

    fn operand(&mut self, operand: Option<ExprId>, span: Span) -> Limited<Option<NodeId>> {
        operand
            .map(|operand| self.operand_leaves(&[operand], None, span).map(|leaves| self.pool[leaves.start]))
            .transpose()
    }

    /// A call, with the `condact`, `activate` or `restart` around it, or with the `tick` of the branch that it is.
    pub(super) fn call(&mut self, whole: ExprId, tick: Option<NodeId>) -> Limited<Leaves> {
        let (ast, span) = (&self.program.ast, self.program.ast[whole].span);
        let (mut activation, mut id) = (Activation::default(), whole);
        if let &ExprKind::Condact { clock, call, ref defaults } = &ast[id].kind {
            (activation.clock, activation.defaults, id) = (Some(clock), defaults, call);
        }
        if let ExprKind::Restart { condition, call } = ast[id].kind {
            (activation.restart, id) = (Some(condition), call);
        }
        let (ExprKind::Call(name, arguments), Binding::Node(scope)) = (&ast[id].kind, self.facts(id).binding) else {
            unreachable!("a checked call")
        };
        let (clock, restart) = (self.operand(activation.clock, span)?, self.operand(activation.restart, span)?);
        let guard = self.context.place.guard.filter(|_| id == whole && !self.has_memory(scope as usize));
        let (arguments, defaults) =
            (self.operand_leaves(arguments, guard, span)?, self.operand_leaves(activation.defaults, None, span)?);

        let (scope, caller) = (scope as usize, self.context.instance);
        let place = if id == whole { name.span } else { span };
        let prefix = self.instance_prefix(*name, place);
        let label = self.instance_label(scope, place);
        let reached = [self.kind2.roles[caller].reached, self.context.place.reached];
        let reached = self.join(BinaryOp::And, reached.into_iter().flatten(), span)?;
        let (standing, outer) = (self.standing_of(scope), &self.kind2.roles[caller]);
        let role = InstanceRole::new(standing, [&*outer.label, &label].concat(), outer.depth + 1, reached);
        let instance = self.add_instance(scope, prefix, role, Some(arguments.clone()), span)?;
        let clock = self.clock(instance, clock.or(tick), restart, span)?;
        self.flat.clocks.push(clock);
        self.kind2.queue.push_back(instance);
        if standing == Standing::Abstract {
            self.leave_open(instance, arguments, span)?;
        }
        match clock.filter(|_| !activation.defaults.is_empty()) {
            Some(clock) => self.held_outputs(instance, clock, defaults, span),
            None => Ok(self.frames[instance].results.clone()),
        }
    }

    fn standing_of(&mut self, scope: usize) -> Standing {
        let (node, facts) = (self.program.node(scope), &self.program.node_scopes[scope]);
        let has_contract =
            facts.has_guarantees || !node.contract.assumptions.is_empty() || !node.contract.imports.is_empty();
        let is_hidden = match node.opacity {
            _ if node.body.is_none() => return Standing::Abstract,
            Opacity::Opaque => has_contract,
            Opacity::Transparent => false,
            Opacity::Default => {
                self.analysis.compositional && facts.has_guarantees && !self.analysis.revealed.contains(&facts.node)
            }
        };
        if is_hidden && !self.flat.origins.hidden.contains(&facts.node) {
            self.flat.origins.hidden.push(facts.node);
        }
        if is_hidden { Standing::Abstract } else { Standing::Concrete }
    }

    /// The outputs of a node without its body are free. Those of a function are an unknown mapping of its inputs.
    fn leave_open(&mut self, instance: InstanceId, arguments: Leaves, span: Span) -> Limited<()> {
        let (scope, outputs) = (self.instances.list[instance].node, self.frames[instance].results.clone());
        let node = self.program.node(scope);
        let inputs: Vec<NodeId> = self.pool[arguments].to_vec();
        if node.body.is_none() {
            self.size_limit.steps(inputs.len().saturating_mul(outputs.len()), span)?;
            for output in outputs.clone() {
                self.flat.causality.imported.insert(self.variable_of(self.pool[output]), inputs.clone());
            }
        }
        if node.kind != NodeKind::Function {
            return Ok(());
        }
        if !self.kind2.mappings.contains_key(&scope) {
            let name = self.unique(format!("function {}", self.program.node_name(scope)));
            let mappings = self.declare_function(
                &name["function ".len()..],
                &node.signature,
                &self.program.node_scopes[scope].types,
            )?;
            self.kind2.mappings.insert(scope, mappings);
        }
        self.map(outputs, self.kind2.mappings[&scope].clone(), &inputs, span)
    }

    /// Makes each of the variables the result of its mapping.
    pub(super) fn map(
        &mut self,
        variables: Leaves,
        mappings: std::ops::Range<u32>,
        inputs: &[NodeId],
        span: Span,
    ) -> Limited<()> {
        for (target, mapping) in variables.zip(mappings) {
            self.size_limit.steps(inputs.len(), span)?;
            let target = self.pool[target];
            let value = self.node(Scalar::Call(FunctionId(mapping), inputs.into()), self.flat[target].sort, span)?;
            // A mapping has no range, and an equation must never end a run.
            if self.type_of(target).range().is_some() {
                let is_result = self.test(BinaryOp::Equal, target, value, span)?;
                self.assume_always(is_result, None, span);
            } else {
                self.define(target, value, None, span);
                self.flat.causality.mapped.insert(self.variable_of(target));
            }
        }
        Ok(())
    }

    /// When the instance runs, unless always, and when it is at its first step.
    fn clock(
        &mut self,
        instance: InstanceId,
        condition: Option<NodeId>,
        restart: Option<NodeId>,
        span: Span,
    ) -> Limited<Option<Clock>> {
        let outer = self.flat.clocks[self.context.instance];
        if condition.is_none() && restart.is_none() {
            return Ok(outer);
        }
        let tick = self.generated(instance, "~clock", ScalarType::Bool, span)?;
        let init = self.generated(instance, "~init", ScalarType::Bool, span)?;
        self.flat.causality.clocks.extend([tick, init].map(|node| self.variable_of(node)));

        // tick = condition and the caller's tick
        let ticks = self.all(condition.into_iter().chain(outer.map(|outer| outer.tick)), span)?;
        self.define(tick, ticks, None, span);

        // init = true -> (pre init and not pre tick) or the caller starts or (restart and tick)
        let (was_init, ticked) = (self.plain_pre(init, span)?, self.plain_pre(tick, span)?);
        let waited = self.not(ticked, span)?;
        let mut later = self.test(BinaryOp::And, was_init, waited, span)?;
        for (cause, at) in outer.map(|outer| (outer.init, outer.tick)).into_iter().chain(restart.map(|it| (it, tick))) {
            let starts = self.test(BinaryOp::And, cause, at, span)?;
            later = self.test(BinaryOp::Or, later, starts, span)?;
        }
        let first = self.truth(true, span)?;
        let value = self.test(BinaryOp::Arrow, first, later, span)?;
        self.define(init, value, None, span);
        Ok(Some(Clock { tick, init }))
    }

    /// `held = if tick then output else (default -> pre held)`, where `->` is on the caller's clock.
    fn held_outputs(&mut self, instance: InstanceId, clock: Clock, defaults: Leaves, span: Span) -> Limited<Leaves> {
        let results = self.output_companions(instance, "~clocked")?;
        for ((output, default), held) in self.frames[instance].results.clone().zip(defaults).zip(results.clone()) {
            let before = self.plain_pre(self.pool[held], span)?;
            let idle = self.arrow(self.pool[default], before, span)?;
            let value = self.choose(clock.tick, self.pool[output], idle, span)?;
            self.define(self.pool[held], value, None, span);
        }
        Ok(results)
    }

    /// The instance of a contract that the current one imports. Its own contract is left to the importer.
    pub(super) fn import(&mut self, call: ExprId) -> Limited<InstanceId> {
        let (expr, importer) = (&self.program.ast[call], self.context.instance);
        let (ExprKind::Import(name, arguments, _), Binding::Node(scope)) = (&expr.kind, self.facts(call).binding)
        else {
            unreachable!("a checked import")
        };
        let arguments = self.operand_leaves(arguments, None, expr.span)?;
        let prefix = self.instance_prefix(*name, expr.span);
        let label = self.instance_label(scope as usize, expr.span);
        let outer = &self.kind2.roles[importer];
        let role = InstanceRole {
            import_label: [&*outer.import_label, &label].concat(),
            ..InstanceRole::new(Standing::Import, outer.label.clone(), outer.depth, outer.reached)
        };
        let instance = self.add_instance(scope as usize, prefix, role, Some(arguments), expr.span)?;
        self.flat.clocks.push(self.flat.clocks[importer]);
        Ok(instance)
    }

    /// Whether the analysis takes the top node's contract for granted, and leaves its body out.
    pub(super) fn is_on_modes(&self) -> bool {
        self.analysis.subject == Subject::Modes
    }
}
