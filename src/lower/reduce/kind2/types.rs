//! Finds the integers that are values of an enum or machine integers. What lowering adds may be declared as `int`,
//! which the text cannot mix with those.

use rustc_hash::FxHashMap;

use crate::lower::ScalarType;
use crate::lower::flat::{NodeId, Scalar};
use crate::lower::reduce::Remainder;
use crate::lustre::ast::{BinaryOp, UnaryOp};
use crate::system::{FunctionId, Sort, VarId};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Typed {
    Node(NodeId),
    Variable(VarId),
    /// An input by its position, or the output after them.
    Parameter(FunctionId, usize),
}

pub(super) struct Types(FxHashMap<Typed, ScalarType>);

impl Types {
    /// Spreads the declared types to all that must have the same type.
    pub fn of(remainder: &Remainder) -> Self {
        let flat = remainder.flat;
        let (mut alike, mut pending) = (FxHashMap::<Typed, Vec<Typed>>::default(), Vec::new());
        let mut link = |node: NodeId, other: Typed| {
            if flat[node].sort == Sort::Int {
                alike.entry(Typed::Node(node)).or_default().push(other);
                alike.entry(other).or_default().push(Typed::Node(node));
            }
        };
        for (node, id) in flat.nodes.iter().zip((0..).map(NodeId)) {
            pending.extend(node.word.map(|word| (Typed::Node(id), ScalarType::Word(word))));
            match node.kind {
                Scalar::EnumValue(_, ty) => {
                    pending.push((Typed::Node(id), ScalarType::of_leaf(&remainder.program.types[ty])))
                }
                Scalar::Var(variable) => link(id, Typed::Variable(variable)),
                Scalar::Unary(UnaryOp::Pre, inner) => link(id, Typed::Node(inner)),
                Scalar::Binary(BinaryOp::Equal | BinaryOp::NotEqual, a, b) => link(a, Typed::Node(b)),
                Scalar::Binary(BinaryOp::Arrow, a, b) | Scalar::If(_, a, b) => {
                    [a, b].into_iter().for_each(|side| link(side, Typed::Node(id)));
                }
                Scalar::Call(function, ref arguments) => {
                    let values = arguments.iter().copied().chain([id]).enumerate();
                    values.for_each(|(at, value)| link(value, Typed::Parameter(function, at)));
                }
                Scalar::Part(_, inner) => {
                    link(id, Typed::Node(inner));
                    let stand_ins = remainder.part_variables.get(&id).into_iter().flatten();
                    stand_ins.for_each(|&variable| link(id, Typed::Variable(variable)));
                }
                _ => {}
            }
        }
        for variable in flat.variable_ids() {
            if let Some(equation) = flat.equation(variable) {
                link(equation.value, Typed::Variable(variable));
            }
            if let ty @ ScalarType::Enum(_) = &flat.origins.variable(variable).ty {
                pending.push((Typed::Variable(variable), ty.clone()));
            }
        }
        let mut types = FxHashMap::default();
        while let Some((typed, ty)) = pending.pop() {
            pending.extend(alike.remove(&typed).into_iter().flatten().map(|other| (other, ty.clone())));
            types.insert(typed, ty);
        }
        Self(types)
    }

    pub fn of_node(&self, node: NodeId) -> Option<ScalarType> {
        self.0.get(&Typed::Node(node)).cloned()
    }

    pub fn of_variable(&self, variable: VarId) -> Option<ScalarType> {
        self.0.get(&Typed::Variable(variable)).cloned()
    }

    pub fn of_parameter(&self, function: FunctionId, position: usize) -> Option<ScalarType> {
        self.0.get(&Typed::Parameter(function, position)).cloned()
    }
}
