//! Warnings that need the whole inlined model.

use rustc_hash::FxHashMap;

use super::origins::Origins;
use crate::lustre::{Code, Diagnostic, graph};
use crate::system::{System, Term, TermId, VarId};

pub(super) fn dropped_assertions(system: &System, origins: &Origins) -> Option<Diagnostic> {
    if system.properties.is_empty() {
        return None;
    }
    let dropped = origins.assertions.iter().zip(&system.kept_assertions).filter(|(_, kept)| !**kept);
    Diagnostic::warning(Code::UnrelatedAssertion, "an assertion that shares no variable with any property is ignored")
        .note("even if it cannot hold, no property becomes valid by it, and a counterexample may violate it")
        .at_each(dropped.map(|(&span, _)| span).collect())
}

pub(super) fn algebraic_loops(system: &System, origins: &Origins) -> Option<Diagnostic> {
    const MAX_LOOPS: usize = 100;
    let looping: Vec<VarId> = system.variable_ids().filter(|&variable| system.is_in_loop(variable)).collect();
    let values = looping.iter().filter_map(|&variable| Some(system.equation(variable)?.value));
    // The vertices are terms, variables first, so that a shared subterm is walked once.
    let mut vertices: Vec<TermId> = looping.iter().map(|&variable| system.current(variable)).collect();
    let is_application = |term: &TermId| matches!(system.terms.get(*term), Term::Apply(..));
    vertices.extend(system.terms.subterms(values).into_iter().filter(is_application));
    let positions: FxHashMap<TermId, usize> = vertices.iter().copied().zip(0..).collect();
    let successors = |vertex: usize| {
        let equation = looping.get(vertex).and_then(|&variable| system.equation(variable));
        let read =
            equation.map_or(system.terms.operands(vertices[vertex]), |equation| std::slice::from_ref(&equation.value));
        read.iter().filter_map(|term| positions.get(term).copied())
    };
    let (_, cycles) = graph::depth_first(vertices.len(), successors, MAX_LOOPS);

    let shown = |&vertex: &usize| looping.get(vertex).copied().filter(|&variable| origins.variable(variable).shown);
    let place = |variable| origins.variable(variable).definition;
    let mut loops: Vec<Vec<VarId>> = cycles.iter().map(|cycle| cycle.iter().filter_map(shown).collect()).collect();
    loops.sort_by_key(|cycle| place(cycle[0]));
    let path = graph::describe_cycle(loops.first()?.iter().map(|&variable| system.variable(variable).name.as_str()));
    Diagnostic::warning(Code::AlgebraicLoop, format!("algebraic loop: {path}"))
        .note("the equations are solved as simultaneous constraints; where they have no solution, every property holds")
        .help("break the loop with `pre`")
        .at_each(loops.iter().filter_map(|cycle| place(cycle[0])).collect())
}
