//! Random programs in Kind 2's dialect. Their plain expressions are made as in JKind's.

mod body;
mod contracts;
mod properties;
mod terms;

use fastrand::Rng;

use super::generate::Shape;
use super::generator::{Features, Generator};
use super::{Body, Node, NodeKind, Program, Type};

pub fn generate(mut rng: Rng, shape: Shape) -> Program {
    let mut percent = |share| rng.u32(..100) < share;
    let features = Features {
        portable: shape.portable,
        integers: percent(if shape.small { 5 } else { 40 }),
        reals: percent(if shape.small { 0 } else { 10 }),
        unbounded: percent(if shape.small { 0 } else { 15 }),
        compounds: percent(if shape.small { 15 } else { 35 }),
        condact: percent(50),
        unguarded: percent(25),
        choices: percent(25),
        lazy: percent(35),
        quantifiers: percent(30),
        restarts: percent(50),
        blocks: percent(40),
        contracts: shape.small || shape.modular || percent(65),
        benign: shape.modular && percent(70),
        hides_bodies: shape.compositional && percent(if shape.modular { 40 } else { 80 }),
        ..Features::default()
    };
    let program = Program {
        is_kind2: true,
        is_main_marked: shape.small || percent(50),
        is_respelled: percent(50),
        ..Program::default()
    };
    let mut generator = Generator { rng, features, program, palette: vec![Type::Bool; 2] };
    generator.declarations();
    generator.kind2_declarations(shape);
    for _ in 0..generator.rng.usize(usize::from(features.contracts)..=if shape.small { 2 } else { 3 }) {
        generator.callee(shape);
    }
    if generator.chance(15) {
        generator.program.included = generator.program.nodes.len();
    }
    let mut top = Node { name: "top".to_owned(), ..Node::default() };
    let (inputs, size) = (generator.rng.usize(1..=3), generator.rng.usize(2..=if shape.small { 3 } else { 4 }));
    generator.inputs(&mut top, inputs);
    generator.body(&mut top, size);
    generator.finish(top, true);
    if generator.chance(20) {
        generator.rng.shuffle(&mut generator.program.order);
    }
    generator.program
}

impl Generator {
    fn kind2_declarations(&mut self, shape: Shape) {
        // Without its range a variable is any integer, and search could not show that a core suffices.
        if shape.small && self.chance(75) {
            self.palette.retain(|ty| !ty.has_range());
        }
        if self.features.compounds && self.chance(40) {
            let items = [(); 2].map(|()| self.type_where(|ty| ty.width() <= 2));
            self.palette.push(Type::Product(items.into()));
        }
        if !shape.small && self.chance(8) {
            self.program.free_constants.push(Type::Abstract);
            self.palette.push(Type::Abstract);
        }
        if self.chance(25) {
            let ty = self.small_type();
            self.program.free_constants.push(ty);
        }
    }

    /// A type whose values search can list, unless the program is meant to be unbounded.
    fn small_type(&mut self) -> Type {
        let takes_any = self.features.unbounded;
        self.type_where(|ty| takes_any || (ty.width() <= 2 && ty.leaves().all(|leaf| leaf.bounds().is_some())))
    }

    fn callee(&mut self, shape: Shape) {
        let kind =
            if self.chance(if self.features.lazy { 55 } else { 25 }) { NodeKind::Function } else { NodeKind::Node };
        let mut node = Node { name: format!("n{}", self.program.nodes.len()), kind, ..Node::default() };
        let palette = self.palette.clone();
        if !shape.modular && self.chance(12) {
            node.inputs = vec![node.add_variable("i", Type::Parameter)];
            self.palette.extend(vec![Type::Parameter; palette.len()]);
        }
        let inputs = self.pick(&[0, 1, 1, 1, 2, 2]);
        self.inputs(&mut node, inputs);
        if self.chance(if self.features.contracts && !self.features.benign { 30 } else { 8 }) {
            node.body = Body::Imported;
            for _ in 0..self.pick(&[1, 1, 2]) {
                let output = node.add_variable("v", self.small_type());
                node.outputs.push(output);
            }
        } else {
            let size = self.rng.usize(1..=2);
            self.body(&mut node, size);
        }
        self.finish(node, false);
        self.palette = palette;
    }

    fn inputs(&mut self, node: &mut Node, count: usize) {
        for _ in 0..count {
            let ty = if node.is_generic() { self.any_type() } else { self.small_type() };
            let is_constant = ty != Type::Parameter && self.chance(10);
            let input = node.add_variable("i", ty);
            node.variables[input].is_constant = is_constant;
            node.inputs.push(input);
        }
    }

    /// Gives a node what is to be proved of it, and adds it to the program.
    fn finish(&mut self, mut node: Node, is_top: bool) {
        self.refinements(&mut node);
        if self.features.contracts && self.chance(if is_top { 60 } else { 85 }) {
            self.contract(&mut node);
        }
        if node.body != Body::Imported {
            self.checks(&mut node, is_top);
        }
        self.add_node(node);
    }

    fn add_node(&mut self, mut node: Node) -> usize {
        self.rng.shuffle(&mut node.statements);
        self.program.order.push(self.program.nodes.len());
        self.program.nodes.push(node);
        self.program.nodes.len() - 1
    }
}

/// A bit for each of the variables.
fn bits(variables: &[usize]) -> u64 {
    variables.iter().map(|variable| 1 << variable).sum()
}
