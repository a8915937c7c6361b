//! The ranges of the variables that lowering adds: those that store the operand of a `pre`, and those that stand
//! for a branch.
//!
//! Such a variable can be free, before step 0 or once its branch is dropped. It must then still fit the place that its
//! value goes to, or the range of that place would end the run. It gets no narrower range, which nobody declared.

use rustc_hash::FxHashMap;

use super::flat::{Flat, NodeId, Scalar};
use super::origins::ScalarType;
use crate::lustre::ast::{BinaryOp, UnaryOp};
use crate::system::{Number, Value};

/// Inclusive bounds.
pub(super) type Range = (Number, Number);

/// Gives each stored operand that has no range of its own the range of the variable that it goes to.
pub(super) fn narrow_stored(flat: &mut Flat) {
    if flat.stored.is_empty() {
        return;
    }
    for (node, (low, high)) in demands(flat, of_variables(flat).collect()) {
        if let Scalar::Var(variable) = flat[node].kind
            && let ty @ ScalarType::Int = &mut flat.origins.variables[variable.index()].ty
        {
            *ty = ScalarType::Subrange(low, high);
        }
    }
}

/// The range of each branch that has one: that of the variable, parameter, field or enum that it must fit.
pub(super) fn of_parts(flat: &Flat) -> FxHashMap<NodeId, Range> {
    let mut ranges = FxHashMap::default();
    if !flat.nodes.iter().any(|node| matches!(node.kind, Scalar::Part(..))) {
        return ranges;
    }
    let demanded = demands(flat, of_variables(flat).chain(flat.typed.iter().cloned()).collect());
    // By node: what its values are known to lie in. A range that a branch can leave would change verdicts.
    let mut hulls: Vec<Option<Range>> = Vec::with_capacity(flat.nodes.len());
    for (node, id) in flat.nodes.iter().zip((0..).map(NodeId)) {
        let hull_of = |operand: NodeId| hulls[operand.index()].as_ref();
        let hull = match node.kind {
            Scalar::Literal(Value::Number(ref number)) => Some((number.clone(), number.clone())),
            Scalar::EnumValue(position, _) => Some((i64::from(position).into(), i64::from(position).into())),
            Scalar::Var(variable) => flat.origins.variable(variable).ty.range(),
            Scalar::Unary(UnaryOp::Pre, operand) => hull_of(operand).cloned(),
            Scalar::Unary(UnaryOp::Negate, operand) => hull_of(operand).map(mirrored),
            Scalar::Binary(BinaryOp::Arrow, a, b) | Scalar::If(_, a, b) => hull_of(a).zip(hull_of(b)).map(union),
            Scalar::Part(_, inner) => {
                let fits = |range: &&Range| hull_of(inner).is_some_and(|hull| union((hull, range)) == **range);
                let range = demanded.get(&id).filter(fits).cloned();
                ranges.extend(range.clone().map(|range| (id, range)));
                range
            }
            _ => None,
        };
        hulls.push(hull);
    }
    ranges
}

/// The right side of each variable that has a range, with that range.
fn of_variables(flat: &Flat) -> impl Iterator<Item = (NodeId, Range)> {
    flat.variable_ids().filter_map(|it| Some((flat.equation(it)?.value, flat.origins.variable(it).ty.range()?)))
}

/// Hands each range down to the branches and stored operands that the value is chosen from.
fn demands(flat: &Flat, mut pending: Vec<(NodeId, Range)>) -> FxHashMap<NodeId, Range> {
    let mut demanded: FxHashMap<NodeId, Range> = FxHashMap::default();
    while let Some((node, mut range)) = pending.pop() {
        if let Some(known) = demanded.get(&node) {
            range = (range.0.max(known.0.clone()), range.1.min(known.1.clone()));
            if range == *known {
                continue;
            }
        }
        match flat[node].kind {
            Scalar::Var(variable) if flat.stored.contains(&variable) => {
                pending.extend(flat.equation(variable).map(|equation| (equation.value, range.clone())));
            }
            Scalar::Unary(UnaryOp::Pre, inner) | Scalar::Part(_, inner) => pending.push((inner, range.clone())),
            Scalar::Unary(UnaryOp::Negate, inner) => pending.push((inner, mirrored(&range))),
            Scalar::Binary(BinaryOp::Arrow, a, b) | Scalar::If(_, a, b) => {
                pending.extend([(a, range.clone()), (b, range.clone())]);
            }
            _ => continue,
        }
        demanded.insert(node, range);
    }
    demanded
}

pub(super) fn mirrored((low, high): &Range) -> Range {
    (-high, -low)
}

pub(super) fn union((a, b): (&Range, &Range)) -> Range {
    ((&a.0).min(&b.0).clone(), (&a.1).max(&b.1).clone())
}
