//! Gives each node call its instance, numbered and shared as JKind does it, since the names show in results.
//!
//! Calls are numbered breadth first, for each caller and callee. Calls of one node whose arguments are
//! written alike, once variables are renamed and constants inlined, are one instance.

use std::collections::VecDeque;

use dashu_int::IBig;
use dashu_ratio::RBig;
use rustc_hash::FxHashMap;

use super::size_limit::SizeLimit;
use crate::lustre::ast::{BinaryOp, ExprId, ExprKind, Symbol, UnaryOp};
use crate::lustre::limits::deep;
use crate::lustre::{Binding, Diagnostic, Program, Span};

/// A position in [`Instances::list`].
pub(super) type InstanceId = usize;

pub(super) const MAIN: InstanceId = 0;

#[derive(Default)]
pub(super) struct Instances<'p> {
    /// Callers come before those they call.
    pub list: Vec<Instance<'p>>,
    /// For each call or `condact` in each instance, the instance that it stands for.
    pub callees: FxHashMap<(InstanceId, ExprId), InstanceId>,
}

pub(super) struct Instance<'p> {
    /// Among [`Program::node_scopes`], which in JKind's dialect is the position of the node.
    pub node: usize,
    /// What the names of its variables start with: `mid~0.leaf~1.`
    pub prefix: String,
    /// Whether it runs under a `condact`, its own or a caller's.
    pub is_clocked: bool,
    /// The first call that stands for it. The main node has none, nor has any instance in Kind 2's dialect.
    pub call: Option<Call<'p>>,
}

#[derive(Clone, Copy)]
pub(super) struct Call<'p> {
    pub caller: InstanceId,
    pub statement: Statement,
    pub arguments: &'p [ExprId],
    pub condact: Option<Condact<'p>>,
    pub span: Span,
}

#[derive(Clone, Copy)]
pub(super) struct Condact<'p> {
    pub clock: ExprId,
    pub defaults: &'p [ExprId],
}

impl Call<'_> {
    /// All that the caller evaluates for it.
    pub fn operands(&self) -> impl Iterator<Item = ExprId> {
        let defaults = self.condact.map_or(&[][..], |condact| condact.defaults);
        let clock = self.condact.map(|condact| condact.clock);
        clock.into_iter().chain(self.arguments.iter().chain(defaults).copied())
    }
}

#[derive(Clone, Copy)]
pub(super) enum Statement {
    /// By position in its node.
    Equation(usize),
    Assertion,
}

pub(super) fn instantiate(program: &Program) -> Result<Instances<'_>, Diagnostic> {
    let mut pass = Pass {
        program,
        instances: Instances::default(),
        queue: VecDeque::new(),
        counts: FxHashMap::default(),
        shared: FxHashMap::default(),
        shapes: FxHashMap::default(),
        shape_of: FxHashMap::default(),
        size_limit: SizeLimit::new(),
    };
    let main = &program.ast.nodes[program.main()];
    pass.add(Instance { node: program.main(), prefix: String::new(), is_clocked: false, call: None })?;
    for assertion in &main.assertions {
        pass.scan(Scan { instance: MAIN, statement: Statement::Assertion, skip_pre: false }, assertion.condition.root)?;
    }
    pass.queue_equations(MAIN, false);
    while let Some((scan, expr)) = pass.queue.pop_front() {
        pass.scan(scan, expr)?;
    }
    Ok(pass.instances)
}

#[derive(Clone, Copy)]
struct Scan {
    instance: InstanceId,
    statement: Statement,
    /// A clocked node numbers the calls under `pre` after all its others.
    skip_pre: bool,
}

/// Identifies an expression as written, up to renaming.
type ShapeId = usize;

/// An expression without its operands.
#[derive(PartialEq, Eq, Hash)]
enum Head<'p> {
    Bool(bool),
    Int(&'p IBig),
    Real(&'p RBig),
    /// A variable or a node call, which belong to their instance.
    Local(InstanceId, Binding),
    Global(Binding),
    Unary(UnaryOp),
    Binary(BinaryOp),
    Named(std::mem::Discriminant<ExprKind>, Symbol),
    Other(std::mem::Discriminant<ExprKind>),
}

#[derive(PartialEq, Eq, Hash)]
struct CallKey {
    node: usize,
    /// The caller, if it passes its clock on.
    clock: Option<InstanceId>,
    is_condact: bool,
    operands: Vec<ShapeId>,
}

struct Pass<'p> {
    program: &'p Program,
    instances: Instances<'p>,
    queue: VecDeque<(Scan, ExprId)>,
    /// How many instances have a name that starts alike.
    counts: FxHashMap<(InstanceId, String), usize>,
    shared: FxHashMap<CallKey, InstanceId>,
    shapes: FxHashMap<(Head<'p>, Vec<ShapeId>), ShapeId>,
    shape_of: FxHashMap<(InstanceId, ExprId), ShapeId>,
    size_limit: SizeLimit,
}

impl<'p> Pass<'p> {
    /// Pays in advance for what inlining will make of the instance, so that a bomb is refused early.
    fn add(&mut self, instance: Instance<'p>) -> Result<InstanceId, Diagnostic> {
        const BOOKKEEPING: usize = 8;
        let (node, scope) = (&self.program.ast.nodes[instance.node], &self.program.node_scopes[instance.node]);
        let place = instance.call.map_or(node.signature.name.span, |call| call.span);
        let leaves = scope.types.iter().map(|&ty| self.program.types.leaf_count(ty)).fold(0, usize::saturating_add);
        self.size_limit.items(leaves, place)?;
        self.size_limit.items(BOOKKEEPING + node.exprs.len() + node.equations.len(), place)?;
        self.size_limit.bytes(instance.prefix.len().saturating_mul(leaves + 1), place)?;
        self.size_limit.bytes(self.program.types.path_bytes(&scope.types), place)?;
        self.instances.list.push(instance);
        Ok(self.instances.list.len() - 1)
    }

    fn queue_equations(&mut self, instance: InstanceId, skip_pre: bool) {
        let node = &self.program.ast.nodes[self.instances.list[instance].node];
        for (position, equation) in node.equations.iter().enumerate() {
            let is_call = |id| matches!(self.program.facts(id).binding, Binding::Node(_));
            if equation.value.parts().any(is_call) {
                let scan = Scan { instance, statement: Statement::Equation(position), skip_pre };
                self.queue.push_back((scan, equation.value.root));
            }
        }
    }

    /// Finds the outermost calls, from left to right.
    fn scan(&mut self, scan: Scan, root: ExprId) -> Result<(), Diagnostic> {
        let ast = &self.program.ast;
        let mut pending = vec![root];
        while let Some(id) = pending.pop() {
            let (call, condact) = match &ast[id].kind {
                ExprKind::Unary(UnaryOp::Pre, _) if scan.skip_pre => continue,
                &ExprKind::Condact { clock, call, ref defaults } => {
                    let is_plain = self.always_ticks(scan.instance, clock);
                    (call, (!is_plain).then_some(Condact { clock, defaults }))
                }
                _ => (id, None),
            };
            if let (ExprKind::Call(_, arguments), Binding::Node(node)) =
                (&ast[call].kind, self.program.facts(call).binding)
            {
                let call =
                    Call { caller: scan.instance, statement: scan.statement, arguments, condact, span: ast[id].span };
                let callee = self.instance_for(node as usize, call)?;
                self.instances.callees.insert((scan.instance, id), callee);
            } else {
                let first = pending.len();
                ast[id].kind.each_operand(|operand| pending.push(operand));
                pending[first..].reverse();
            }
        }
        Ok(())
    }

    /// Whether a `condact` on this clock is a plain call. Under another `condact` it never is.
    fn always_ticks(&self, caller: InstanceId, mut id: ExprId) -> bool {
        while let Binding::Constant(constant) = self.program.facts(id).binding {
            id = self.program.ast.constants[constant as usize].value.root;
        }
        !self.instances.list[caller].is_clocked && matches!(self.program.ast[id].kind, ExprKind::Bool(true))
    }

    fn instance_for(&mut self, node: usize, call: Call<'p>) -> Result<InstanceId, Diagnostic> {
        let in_clocked = self.instances.list[call.caller].is_clocked;
        let key = CallKey {
            node,
            clock: in_clocked.then_some(call.caller),
            is_condact: call.condact.is_some(),
            operands: call.operands().map(|operand| self.shape(call.caller, operand)).collect(),
        };
        if let Some(&instance) = self.shared.get(&key) {
            return Ok(instance);
        }
        let variant = match (key.is_condact, in_clocked) {
            (true, _) => "~condact",
            (false, true) => "~clocked",
            (false, false) => "",
        };
        let ast = &self.program.ast;
        let stem = [&ast[ast.nodes[node].signature.name], variant].concat();
        let count = self.counts.entry((call.caller, stem.clone())).or_default();
        let prefix = format!("{}{stem}~{count}.", self.instances.list[call.caller].prefix);
        *count += 1;

        let is_clocked = in_clocked || key.is_condact;
        let instance = self.add(Instance { node, prefix, is_clocked, call: Some(call) })?;
        self.shared.insert(key, instance);
        let in_caller = Scan { instance: call.caller, statement: call.statement, skip_pre: false };
        self.queue.extend(call.operands().map(|operand| (in_caller, operand)));
        if is_clocked {
            self.queue_equations(instance, true);
        }
        self.queue_equations(instance, false);
        Ok(instance)
    }

    fn shape(&mut self, instance: InstanceId, id: ExprId) -> ShapeId {
        if let Some(&shape) = self.shape_of.get(&(instance, id)) {
            return shape;
        }
        let shape = deep(|| self.new_shape(instance, id));
        self.shape_of.insert((instance, id), shape);
        shape
    }

    fn new_shape(&mut self, instance: InstanceId, id: ExprId) -> ShapeId {
        let ast = &self.program.ast;
        let kind = &ast[id].kind;
        let head = match (kind, self.program.facts(id).binding) {
            (_, Binding::Constant(constant)) => return self.shape(MAIN, ast.constants[constant as usize].value.root),
            (&ExprKind::Condact { clock, call, .. }, _) if self.always_ticks(instance, clock) => {
                return self.shape(instance, call);
            }
            (_, binding @ (Binding::Variable(_) | Binding::Node(_))) => Head::Local(instance, binding),
            (_, binding @ (Binding::EnumValue(_) | Binding::Function(_))) => Head::Global(binding),
            (&ExprKind::Bool(value), _) => Head::Bool(value),
            (ExprKind::Int(value), _) => Head::Int(value),
            (ExprKind::Real(value), _) => Head::Real(value),
            (&ExprKind::Unary(op, _), _) => Head::Unary(op),
            (&ExprKind::Binary(op, ..), _) => Head::Binary(op),
            (ExprKind::Field(_, name) | ExprKind::FieldUpdate(_, name, _) | ExprKind::Record(name, _), _) => {
                Head::Named(std::mem::discriminant(kind), name.symbol)
            }
            _ => Head::Other(std::mem::discriminant(kind)),
        };
        let mut operands = Vec::new();
        kind.each_operand(|operand| operands.push(self.shape(instance, operand)));
        let fresh = self.shapes.len();
        *self.shapes.entry((head, operands)).or_insert(fresh)
    }
}
