//! Chooses the called node that gets its body back when an analysis leaves a property unproved.

use rustc_hash::FxHashSet;

use super::Model;
use crate::lower::{PropertyKind, Subject};
use crate::lustre::ast::Opacity;
use crate::report::model::Property;

#[derive(Default)]
pub(super) struct Refinement {
    /// The positions of the nodes of which every invariant property was proved.
    proved: FxHashSet<usize>,
}

impl Refinement {
    /// Takes in the results so far of all properties of an analysis.
    pub fn note<'p>(&mut self, model: &Model, results: impl Iterator<Item = &'p Property>) {
        let mut invariants = results.filter(|it| it.reachability.is_none());
        if model.analysis().subject == Subject::Body
            && !model.analysis().runtime_errors
            && invariants.all(Property::is_proved)
        {
            self.proved.insert(model.program().node_scopes[model.analysis().top].node);
        }
    }

    /// The nearest hidden node that is proved and not opaque. As in Kind 2, nothing is refined once the analysed node
    /// breaks the assumption of a node that it calls itself, and the analysis of a contract alone never is.
    pub fn node_to_reveal<'p>(&self, model: &Model, mut results: impl Iterator<Item = &'p Property>) -> Option<usize> {
        let properties = model.describer().lowered.origins.properties.iter();
        let owed = properties.filter(|it| it.kind == PropertyKind::Assumption && !it.is_indirect);
        let owed: FxHashSet<&str> = owed.map(|it| it.name.as_str()).collect();
        let is_broken = |it: &Property| it.counterexample.is_some() && owed.contains(&*it.name);
        if !model.may_refine() || model.analysis().subject == Subject::Modes || results.any(is_broken) {
            return None;
        }
        let may_show = |node: &usize| model.program().ast.nodes[*node].opacity != Opacity::Opaque;
        model
            .describer()
            .lowered
            .origins
            .hidden
            .iter()
            .copied()
            .filter(may_show)
            .find(|node| self.proved.contains(node))
    }
}
