//! Random well-typed programs. Each seed first picks a few features, so that rare mixes of them are dense.

use fastrand::Rng;

use super::generator::{Features, Generator};
use super::terms::{Allowed, Guard, Scope};
use super::{Expr, Function, Node, Op, Program, Role, Statement, Type, kind2, properties};

/// What a caller can ask of a program.
#[derive(Clone, Copy, Debug, Default)]
pub struct Shape {
    /// Few variables, mostly of finite types, so that every subset of the elements can be tried.
    pub small: bool,
    /// Nothing on which the dialect's own checker is known to be at fault.
    pub portable: bool,
    pub is_kind2: bool,
    /// Whether each node will be analysed by itself.
    pub modular: bool,
    /// Whether contracts will stand for the bodies of called nodes.
    pub compositional: bool,
}

pub fn generate(seed: u64, shape: Shape) -> Program {
    let mut rng = Rng::with_seed(seed.wrapping_mul(0x9e37_79b9_7f4a_7c15));
    if shape.is_kind2 {
        return kind2::generate(rng, shape);
    }
    let mut percent = |share| rng.u32(..100) < share;
    let features = Features {
        portable: shape.portable,
        integers: percent(if shape.small { 25 } else { 65 }),
        reals: percent(if shape.small { 8 } else { 20 }),
        unbounded: percent(if shape.small { 10 } else { 20 }),
        huge_numbers: percent(4),
        nonlinear: percent(3),
        compounds: percent(if shape.small { 25 } else { 45 }),
        condact: percent(50),
        unguarded: percent(40),
        ..Features::default()
    };
    let mut generator = Generator { rng, features, program: Program::default(), palette: vec![Type::Bool; 2] };
    generator.declarations();
    for _ in 0..generator.rng.usize(..if shape.small { 3 } else { 4 }) {
        let size = generator.rng.usize(1..=if shape.small { 2 } else { 3 });
        generator.node(size, false);
    }
    generator.program.has_loops = generator.chance(6);
    let size = generator.rng.usize(2..=if shape.small { 4 } else { 6 });
    generator.node(size, true);
    properties::add(&mut generator);
    if generator.chance(4) {
        generator.discharged_assumption();
    }
    if generator.chance(4) {
        generator.unread_loop();
    }
    if !shape.portable && generator.chance(30) {
        generator.annotate();
    }
    generator.program
}

impl Generator {
    pub(super) fn declarations(&mut self) {
        for _ in 0..self.rng.usize(1..=2) {
            let low = self.pick(&[0, 0, 0, 1, -1, -2]);
            self.palette.push(Type::Range(low, low + self.rng.i128(1..=3)));
        }
        if self.chance(35) {
            let ty = Type::Enum(0, self.rng.i128(2..=4));
            self.declare(ty);
        }
        self.palette.extend(vec![Type::Int; 2 * usize::from(self.features.integers)]);
        self.palette.extend(vec![Type::Real; 2 * usize::from(self.features.reals)]);
        for number in 0..if self.features.compounds { self.rng.usize(1..=3) } else { 0 } {
            let [first, second] = [(); 2].map(|()| self.type_where(|ty| ty.width() <= 2));
            let length = if first.is_scalar() { self.rng.usize(2..=3) } else { 2 };
            match self.rng.u32(..5) {
                0 | 1 => self.declare(Type::Record(number, [first, second].into())),
                2 => self.declare(Type::Array(first.into(), length)),
                _ => self.palette.push(Type::Array(first.into(), length)),
            }
        }
        // JKind misreads a file of one node and no declaration.
        if self.features.portable || self.chance(20) {
            self.program.types.push(self.palette[2].clone());
        }
        for number in 0..self.rng.usize(..3) {
            let ty = self.any_type();
            let definition = self.constant_expr(&ty);
            let ty = if ty == Type::Int { ty } else { definition.ty.clone() };
            self.program.constants.push(Expr::typed(Op::Constant(number), vec![definition], ty));
        }
        if self.chance(12) && !self.program.is_kind2 {
            let inputs = (0..self.rng.usize(..3)).map(|_| self.type_where(|ty| ty.width() <= 2)).collect();
            let is_unconstrained =
                |ty: &Type| (0..ty.width()).all(|at| matches!(ty.leaf(at), Type::Bool | Type::Int | Type::Real));
            let outputs = (0..self.pick(&[1, 1, 2])).map(|_| self.type_where(is_unconstrained)).collect();
            self.program.functions.push(Function { inputs, outputs });
        }
    }

    fn declare(&mut self, ty: Type) {
        self.program.types.push(ty.clone());
        self.palette.push(ty);
    }

    /// Adds a node with about `size` equations.
    fn node(&mut self, size: usize, is_main: bool) {
        let number = self.program.nodes.len();
        let mut node = Node { name: if is_main { "top".to_owned() } else { format!("n{number}") }, ..Node::default() };
        let takes_any = !is_main || self.features.unbounded;
        for _ in 0..self.rng.usize(usize::from(is_main)..=2 + usize::from(is_main)) {
            let is_small = |ty: &Type| ty.width() <= 2 && (0..ty.width()).all(|at| ty.leaf(at).bounds().is_some());
            let ty = self.type_where(|ty| takes_any || is_small(ty));
            let input = node.add_variable("i", ty);
            node.inputs.push(input);
        }
        let groups: Vec<Vec<usize>> =
            (0..size).map(|_| self.left_side().into_iter().map(|ty| node.add_variable("v", ty)).collect()).collect();
        let mut defined: Vec<usize> = groups.concat();
        let outputs = self.pick(&[1, 1, 1, 1, 1, 2, 2, 0]).min(defined.len());
        node.outputs = defined.split_off(defined.len() - outputs);
        node.locals = defined;

        for group in groups {
            let may_loop = is_main && self.program.has_loops && self.chance(40);
            let scope = Scope::new(&node, if may_loop { node.variables.len() } else { group[0] });
            let expr = self.definition(scope, &group);
            node.statements.push(Statement { role: Role::Defines(group), expr });
        }
        self.side_statements(&mut node, is_main);
        self.rng.shuffle(&mut node.statements);
        self.program.nodes.push(node);
        self.program.order.push(number);
    }

    /// The types of the variables of one equation, which are often the outputs of some node.
    pub(super) fn left_side(&mut self) -> Vec<Type> {
        let callees = self.program.nodes.iter().filter(|node| !node.is_generic()).map(|node| node.types(&node.outputs));
        let functions = self.program.functions.iter().map(|function| function.outputs.clone());
        let results: Vec<Vec<Type>> = callees.chain(functions).filter(|types| !types.is_empty()).collect();
        if !results.is_empty() && self.chance(35) {
            return self.pick(&results);
        }
        (0..if self.chance(8) { 2 } else { 1 }).map(|_| self.any_type()).collect()
    }

    /// Assertions, calls without outputs, and the properties of a called node.
    fn side_statements(&mut self, node: &mut Node, is_main: bool) {
        let assertions = if is_main { self.pick(&[0, 0, 0, 1, 1, 2, 3]) } else { usize::from(self.chance(5)) };
        for number in 0..assertions {
            let readable = if self.chance(50) { node.inputs.len() } else { node.variables.len() };
            let scope = Scope::new(node, readable);
            let expr = if self.chance(70) { self.clause(scope) } else { self.expr(scope, &Type::Bool, 2) };
            node.statements.push(Statement { role: Role::Asserts(number), expr });
        }
        for callee in 0..self.program.nodes.len() {
            if self.program.nodes[callee].outputs.is_empty() {
                let expr = self.call(Scope::new(node, node.variables.len()), callee, 1);
                node.statements.push(Statement { role: Role::Defines(Vec::new()), expr });
            }
        }
        if !is_main && (node.outputs.is_empty() || self.chance(15)) {
            let expr = self.clause(Scope::new(node, node.variables.len()));
            let property = node.add_local("p", Type::Bool, expr);
            node.properties.push(property);
        }
    }

    pub(super) fn definition(&mut self, scope: Scope<'_>, variables: &[usize]) -> Expr {
        let ty = Type::of_outputs(&scope.node.types(variables));
        let depth = self.rng.usize(1..=3);
        if let Some(call) = self.chance(55).then(|| self.any_call(scope, &ty, depth.min(2))).flatten() {
            return call;
        }
        if scope.allowed < Allowed::Anything {
            return self.expr(scope, &ty, depth);
        }
        let later = Scope { guard: Guard::Guarded, ..scope };
        let next = match self.rng.u32(..10) {
            0..4 if ty.is_scalar() && !matches!(ty, Type::Abstract | Type::Parameter) => {
                self.next_state(later, variables[0])
            }
            0..7 => self.expr(later, &ty, depth),
            _ => return self.expr(scope, &ty, depth),
        };
        let first = if self.chance(75) { self.literal(&ty) } else { self.expr(scope, &ty, 1) };
        let next = self.bounded(next, &ty);
        Expr::new(Op::Arrow, [first, next])
    }

    /// Lists some variables of some nodes in `--%IVC`.
    fn annotate(&mut self) {
        for node in &mut self.program.nodes {
            let defined = node.outputs.iter().chain(&node.locals).copied();
            node.annotated = (self.rng.u32(..5) > 0).then(|| defined.filter(|_| self.rng.u32(..4) > 0).collect());
        }
    }
}
