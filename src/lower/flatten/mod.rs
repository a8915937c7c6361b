//! Inlines the instances and splits records, arrays and tuples into their leaves.

mod elements;
mod expressions;
mod hazards;
mod kind2;
mod realizable;
mod runtime_errors;
mod time;

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::flat::{Conjunct, Flat, Node, NodeId, Scalar};
use super::hazards::GuardId;
use super::instances::{Call, InstanceId, Instances, MAIN, Statement, instantiate};
use super::options::{Analysis, Options, Subject};
use super::origins::{FunctionOrigin, PropertyKind, PropertyOrigin, Role, ScalarType, VariableOrigin};
use super::ranges;
use super::size_limit::SizeLimit;
use crate::lustre::ast::{BinaryOp, ExprId, Signature, UnaryOp};
use crate::lustre::types::TypeId;
use crate::lustre::{Diagnostic, Facts, Program, Source, Span};
use crate::system::{ElementId, FunctionId, Sort, VarId};

use elements::Choice;
pub(super) use elements::name_by_place;

type Limited<T> = Result<T, Diagnostic>;

/// The leaves of a value, as a range of [`Flattener::pool`]. Taking a field or element copies nothing.
type Leaves = Range<usize>;

pub(super) fn flatten<'p>(
    source: &'p Source,
    program: &'p Program,
    analysis: &'p Analysis,
    options: &'p Options,
) -> Limited<(Flat, Instances<'p>)> {
    let is_kind2 = program.ast.is_kind2();
    let mut pass = Flattener {
        source,
        program,
        instances: if is_kind2 { Instances::default() } else { instantiate(program)? },
        analysis,
        options,
        choice: Choice::new(program, options.elements),
        flat: Flat::default(),
        pool: Vec::new(),
        declarations: Vec::new(),
        frames: Vec::new(),
        functions: Vec::new(),
        constants: vec![None; program.ast.constants.len()],
        delayed: FxHashMap::default(),
        flattened: 0,
        memories: FxHashMap::default(),
        call_places: FxHashMap::default(),
        context: Context::default(),
        kind2: kind2::Tables::default(),
        size_limit: SizeLimit::new(),
    };
    if is_kind2 { pass.kind2_program() } else { pass.jkind_program() }?;
    if analysis.runtime_errors {
        pass.claim_no_runtime_errors()?;
    }
    pass.note_delayed_hazards();
    elements::sort(&mut pass.flat);
    ranges::narrow_stored(&mut pass.flat);
    Ok((pass.flat, pass.instances))
}

struct Flattener<'a> {
    source: &'a Source,
    program: &'a Program,
    instances: Instances<'a>,
    analysis: &'a Analysis,
    options: &'a Options,
    choice: Choice,
    flat: Flat,
    pool: Vec<NodeId>,
    /// By variable: the first node that reads it.
    declarations: Vec<NodeId>,
    /// By instance.
    frames: Vec<Frame>,
    /// By declared function: one function for each output leaf.
    functions: Vec<Range<u32>>,
    constants: Vec<Option<Leaves>>,
    /// What `pre` makes of each node in each clocked instance.
    delayed: FxHashMap<(InstanceId, NodeId), NodeId>,
    /// The number of the next `~flatten` variable.
    flattened: usize,
    /// By node scope, as far as it was asked for: whether it has memory.
    memories: FxHashMap<usize, bool>,
    /// By the guard of some arguments: the guard of each call that takes them.
    call_places: FxHashMap<GuardId, Vec<Option<GuardId>>>,
    context: Context,
    kind2: kind2::Tables,
    size_limit: SizeLimit,
}

struct Frame {
    variables: Vec<Leaves>,
    /// What a call gives: the outputs, or under `condact` their held values.
    results: Leaves,
    /// The number of the next `~state` variable.
    states: usize,
    argument_guard: Option<GuardId>,
}

/// The statement being flattened.
#[derive(Clone, Copy, Default)]
struct Context {
    instance: InstanceId,
    /// Whether its branches and conjuncts are elements.
    has_parts: bool,
    /// Where in the statement the pass is.
    place: kind2::Place,
    /// In the predicate of a type with parameters: which application of the type it belongs to.
    applied_type: Option<u32>,
}

impl Flattener<'_> {
    fn jkind_program(&mut self) -> Limited<()> {
        self.declare_functions()?;
        for instance in 0..self.instances.list.len() {
            self.declare_instance(instance)?;
        }
        for instance in 0..self.instances.list.len() {
            if let Some(call) = self.instances.list[instance].call {
                self.connect(instance, &call)?;
            }
            self.equations(instance)?;
            self.properties(instance)?;
        }
        self.assertions()?;
        if self.analysis.subject == Subject::Realizability {
            self.note_outputs();
        }
        Ok(())
    }

    /// The facts on an expression of the instance being flattened, or of a global declaration.
    fn facts(&self, id: ExprId) -> Facts {
        self.program.facts_in(self.instances.list[self.context.instance].node, self.context.applied_type, id)
    }

    fn node(&mut self, kind: Scalar, sort: Sort, span: Span) -> Limited<NodeId> {
        self.size_limit.items(1, span)?;
        let mut is_temporal = matches!(kind, Scalar::Unary(UnaryOp::Pre, _) | Scalar::Binary(BinaryOp::Arrow, ..));
        kind.each_operand(|operand| is_temporal |= self.flat[operand].is_temporal);
        let word = self.flat.word_of(&kind);
        self.flat.nodes.push(Node { kind, sort, word, is_temporal, span });
        Ok(NodeId(self.flat.nodes.len() as u32 - 1))
    }

    /// Declares a variable, and gives the node that reads it.
    fn variable(&mut self, name: String, role: Role, ty: ScalarType, span: Span) -> Limited<NodeId> {
        self.size_limit.items(2, span)?;
        self.size_limit.bytes(name.len(), span)?;
        let (id, sort) = (VarId(self.flat.names.len() as u32), ty.sort());
        self.flat.names.push(name);
        self.flat.equations.push(None);
        self.flat.origins.variables.push(VariableOrigin {
            role,
            ty,
            shown: true,
            span,
            definition: None,
            is_parameter: false,
        });
        let node = self.node(Scalar::Var(id), sort, span)?;
        self.declarations.push(node);
        Ok(node)
    }

    /// Declares a variable for each leaf of a type.
    fn variables(&mut self, mut name: String, role: Role, ty: TypeId, span: Span) -> Limited<Leaves> {
        let (types, start) = (&self.program.types, self.pool.len());
        types.each_leaf(ty, &mut name, &mut |name, leaf| {
            let node = self.variable(name.to_owned(), role, ScalarType::of_leaf(&types[leaf]), span)?;
            self.pool.push(node);
            Ok(())
        })?;
        Ok(start..self.pool.len())
    }

    fn variable_of(&self, node: NodeId) -> VarId {
        let Scalar::Var(variable) = self.flat[node].kind else { unreachable!("only variables are assigned") };
        variable
    }

    fn type_of(&self, variable: NodeId) -> &ScalarType {
        &self.flat.origins.variable(self.variable_of(variable)).ty
    }

    fn define(&mut self, target: NodeId, value: NodeId, element: Option<ElementId>, span: Span) {
        let variable = self.variable_of(target).index();
        self.flat.equations[variable] = Some(Conjunct { value, element });
        self.flat.origins.variables[variable].definition = Some(span);
    }

    fn define_parameter(&mut self, target: NodeId, argument: NodeId, span: Span) {
        self.define(target, argument, None, span);
        let variable = self.variable_of(target).index();
        self.flat.origins.variables[variable].is_parameter = true;
    }

    fn declare_functions(&mut self) -> Limited<()> {
        let Program { ast, function_scopes, .. } = self.program;
        for (function, scope) in ast.functions.iter().zip(function_scopes) {
            let declared = self.declare_function(&ast[function.name], function, &scope.types)?;
            self.functions.push(declared);
        }
        Ok(())
    }

    /// Declares one unknown mapping for each output leaf.
    fn declare_function(&mut self, name: &str, function: &Signature, declared: &[TypeId]) -> Limited<Range<u32>> {
        let (Program { ast, types, .. }, place) = (self.program, function.name.span);
        self.size_limit.bytes(types.path_bytes(declared), place)?;
        let mut leaves = |positions: Range<usize>| -> Limited<Vec<_>> {
            let mut leaves = Vec::new();
            for position in positions {
                let mut name = ast[function.variables[position].name].to_owned();
                types.each_leaf(declared[position], &mut name, &mut |name, leaf| {
                    leaves.push((name.to_owned(), ScalarType::of_leaf(&types[leaf])));
                    self.size_limit.items(2 + name.len() / 32, place)
                })?;
            }
            Ok(leaves)
        };
        let (inputs, outputs) = (leaves(function.inputs.clone())?, leaves(function.outputs.clone())?);
        self.declare_mappings(name, &inputs, outputs, place)
    }

    fn declare_mappings(
        &mut self,
        name: &str,
        inputs: &[(String, ScalarType)],
        outputs: Vec<(String, ScalarType)>,
        place: Span,
    ) -> Limited<Range<u32>> {
        let signature_size: usize = inputs.iter().map(|(name, _)| 2 + name.len() / 32).sum();
        let first = self.flat.origins.functions.len() as u32;
        for output in outputs {
            let name = format!("{name}.{}", output.0);
            self.size_limit.items(signature_size + name.len() / 32, place)?;
            self.flat.origins.functions.push(FunctionOrigin { name, inputs: inputs.to_vec(), output });
        }
        Ok(first..self.flat.origins.functions.len() as u32)
    }

    fn function_leaves(&self, function: u32) -> impl Iterator<Item = FunctionId> + use<> {
        self.functions[function as usize].clone().map(FunctionId)
    }

    fn declare_instance(&mut self, id: InstanceId) -> Limited<()> {
        let (ast, instance) = (&self.program.ast, &self.instances.list[id]);
        let (signature, scope) = (&ast.nodes[instance.node].signature, &self.program.node_scopes[instance.node]);
        let prefix = instance.prefix.clone();
        let mut variables = Vec::with_capacity(signature.variables.len());
        for (position, declared) in signature.variables.iter().enumerate() {
            let role = match id {
                MAIN if signature.inputs.contains(&position) => Role::Input,
                MAIN if signature.outputs.contains(&position) => Role::Output,
                MAIN => Role::Local,
                _ => Role::Inlined,
            };
            let name = [&prefix, &ast[declared.name]].concat();
            variables.push(self.variables(name, role, scope.types[position], declared.name.span)?);
        }
        let results = match &variables[signature.outputs.clone()] {
            [] => 0..0,
            outputs => outputs[0].start..outputs[outputs.len() - 1].end,
        };
        self.frames.push(Frame { variables, results, states: 0, argument_guard: None });
        self.declare_clock(id)
    }

    /// Passes the arguments, and for a `condact` the clock and defaults.
    fn connect(&mut self, instance: InstanceId, call: &Call) -> Limited<()> {
        let guard = self.guard_of_arguments(instance, call.span)?;
        for (position, &argument) in call.arguments.iter().enumerate() {
            self.pass(call, self.frames[instance].variables[position].clone(), argument, guard)?;
        }
        match call.condact {
            Some(condact) => self.connect_condact(instance, call, condact),
            None => Ok(()),
        }
    }

    fn pass(&mut self, call: &Call, targets: Leaves, argument: ExprId, guard: Option<GuardId>) -> Limited<()> {
        self.enter(call.caller, call.statement);
        let values = self.under(guard, |pass| pass.expr(argument))?;
        for (target, value) in targets.zip(values) {
            self.define_parameter(self.pool[target], self.pool[value], self.program.ast[argument].span);
        }
        Ok(())
    }

    /// Starts on a statement, or on an argument within it.
    fn enter(&mut self, instance: InstanceId, statement: Statement) {
        self.context = Context { instance, has_parts: self.has_parts(instance, statement), ..Context::default() };
    }

    fn equations(&mut self, instance: InstanceId) -> Limited<()> {
        let node = self.instances.list[instance].node;
        let scope = &self.program.node_scopes[node];
        for (position, equation) in self.program.ast.nodes[node].equations.iter().enumerate() {
            let variables = &self.frames[instance].variables;
            let targets: Vec<_> =
                equation.targets.iter().map(|&name| variables[scope.position(name)].clone()).collect();
            self.enter(instance, Statement::Equation(position));
            let mut values = self.statement(equation.value.root)?;
            for (&name, leaves) in equation.targets.iter().zip(targets) {
                let is_element = self.choice.has_equation(node, name);
                for (target, value) in leaves.zip(&mut values) {
                    let target = self.pool[target];
                    let element = is_element.then(|| self.equation_element(target, name.span, equation.span));
                    self.define(target, self.pool[value], element.transpose()?, equation.span);
                }
            }
        }
        Ok(())
    }

    fn assertions(&mut self) -> Limited<()> {
        for assertion in &self.program.ast.nodes[self.program.main()].assertions {
            self.enter(MAIN, Statement::Assertion);
            let condition = self.statement(assertion.condition.root)?;
            let element = self.assertion_element(assertion.span)?;
            self.flat.assertions.push(Conjunct { value: self.pool[condition.start], element });
            self.flat.origins.assertions.push(assertion.span);
        }
        Ok(())
    }

    fn properties(&mut self, instance: InstanceId) -> Limited<()> {
        let node = self.instances.list[instance].node;
        for &name in &self.program.ast.nodes[node].properties {
            let position = self.program.node_scopes[node].position(name);
            let property = self.pool[self.frames[instance].variables[position].start];
            let property = self.on_ticks_only(instance, property, name.span)?;
            let (variable, span) = (self.variable_of(property), name.span);
            if self.analysis.subject == Subject::Realizability {
                self.guarantee(instance, property, span)?;
                continue;
            }
            let name = self.flat.names[variable.index()].clone();
            self.flat.properties.push(variable);
            self.flat.origins.properties.push(PropertyOrigin {
                name,
                kind: PropertyKind::Stated,
                is_indirect: false,
                span,
            });
        }
        Ok(())
    }
}
