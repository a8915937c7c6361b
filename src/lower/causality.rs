//! Kind 2's rules on what may depend on what within one step. They look inside called nodes, so they need the flat
//! program.

use rustc_hash::{FxHashMap, FxHashSet};

use super::flat::{Flat, NodeId, Scalar};
use crate::lustre::ast::UnaryOp;
use crate::lustre::{Code, Diagnostic, Span, graph};
use crate::system::VarId;

#[derive(Default)]
pub(super) struct Causality {
    /// Each output of an imported node, with the node's inputs. It is taken to read them all.
    pub imported: FxHashMap<VarId, Vec<NodeId>>,
    /// The outputs of functions without a body. Their equations may be in a loop.
    pub mapped: FxHashSet<VarId>,
    /// The variables that tell when an instance runs.
    pub clocks: FxHashSet<VarId>,
    pub assumptions: Vec<Assumptions>,
}

/// The assumptions of one instance, which may read its outputs only under `pre`.
pub(super) struct Assumptions {
    pub conditions: Vec<(NodeId, Span)>,
    pub inputs: FxHashSet<VarId>,
    pub outputs: FxHashSet<VarId>,
}

/// The warnings, or the first error.
pub(super) fn check(flat: &Flat) -> Result<Vec<Diagnostic>, Diagnostic> {
    if let Some((path, place)) = find_loop(flat, false) {
        let error = Diagnostic::error(Code::AlgebraicLoop, format!("algebraic loop: {path}")).at(place);
        return Err(error.note("no variable may depend on itself within one step").help("break the loop with `pre`"));
    }
    flat.causality.assumptions.iter().try_for_each(|assumptions| check_assumptions(flat, assumptions))?;
    let warning = |(path, place)| {
        Diagnostic::warning(Code::AlgebraicLoop, format!("a loop through a node without a body: {path}"))
            .at(place)
            .note("it is algebraic unless that node delays its input")
    };
    Ok(find_loop(flat, true).map(warning).into_iter().collect())
}

/// What a node reads at the same step.
fn reads(flat: &Flat, node: NodeId, through_imported: bool) -> Vec<NodeId> {
    let mut read = Vec::new();
    match flat[node].kind {
        Scalar::Unary(UnaryOp::Pre, _) => {}
        Scalar::Var(variable) => {
            let equation = flat.equation(variable).filter(|_| !flat.causality.mapped.contains(&variable));
            read.extend(equation.map(|equation| equation.value));
            read.extend(flat.causality.imported.get(&variable).filter(|_| through_imported).into_iter().flatten());
        }
        ref kind => kind.each_operand(|operand| read.push(operand)),
    }
    read
}

fn find_loop(flat: &Flat, through_imported: bool) -> Option<(String, Span)> {
    if through_imported && flat.causality.imported.is_empty() {
        return None;
    }
    let successors = |node: usize| reads(flat, NodeId(node as u32), through_imported).into_iter().map(NodeId::index);
    let (_, cycles) = graph::depth_first(flat.nodes.len(), successors, 1);
    let variable =
        |&node: &usize| if let Scalar::Var(variable) = flat.nodes[node].kind { Some(variable) } else { None };
    let mut variables: Vec<VarId> = cycles.first()?.iter().filter_map(variable).collect();
    let first = (0..variables.len()).min_by_key(|&at| variables[at])?;
    variables.rotate_left(first);
    let origin = flat.origins.variable(variables[0]);
    let path = graph::describe_cycle(variables.iter().map(|variable| flat.names[variable.index()].as_str()));
    Some((path, origin.definition.unwrap_or(origin.span)))
}

fn check_assumptions(flat: &Flat, assumptions: &Assumptions) -> Result<(), Diagnostic> {
    let mut seen = FxHashSet::default();
    for &(condition, place) in &assumptions.conditions {
        let mut pending = vec![condition];
        while let Some(node) = pending.pop() {
            match flat[node].kind {
                _ if !seen.insert(node) => {}
                Scalar::Var(variable) if assumptions.outputs.contains(&variable) => {
                    let message = "an assumption reads the present value of an output";
                    return Err(Diagnostic::error(Code::AssumptionOnOutput, message)
                        .at(place)
                        .related(flat.origins.variable(variable).span, "it depends on this output")
                        .help("read the output under `pre`, or make this a guarantee"));
                }
                Scalar::Var(variable) if assumptions.inputs.contains(&variable) => {}
                // A clock is the caller's, and may well read what the node gave.
                Scalar::Var(variable) if flat.causality.clocks.contains(&variable) => {}
                _ => pending.extend(reads(flat, node, true)),
            }
        }
    }
    Ok(())
}
