//! Finds the proofs that take a contract for granted although its node has a body that was not shown to meet it.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::model::{Diagnostic, ElementKind, FileReport, Guarantee, Property, PropertyKind, Severity, Verdict, codes};
use super::wording::quoted;

const HOW_TO_CHECK: &str =
    "--modular checks each guarantee against its body, unless --property or --shard leaves it out";

/// The position of the property that checks each guarantee in its node's own analysis, by node and name.
pub(super) struct GuaranteeIndex<'a>(FxHashMap<(&'a str, &'a str), usize>);

impl<'a> GuaranteeIndex<'a> {
    pub(super) fn new(file: &'a FileReport) -> Self {
        let own = file.properties.iter().zip(0..).filter(|(it, _)| it.kind == Some(PropertyKind::Guarantee));
        Self(own.map(|(it, position)| ((it.node.as_str(), it.name.as_str()), position)).collect())
    }

    pub(super) fn get(&self, node: &str, name: &str) -> Option<usize> {
        self.0.get(&(node, name)).copied()
    }
}

/// The guarantees that were proved in their nodes' own analyses, each with those that its proof rests on.
#[derive(Default)]
pub(crate) struct ProvedGuarantees(FxHashMap<Guarantee, Vec<Guarantee>>);

impl ProvedGuarantees {
    /// Takes in any result.
    pub(crate) fn note(&mut self, property: &Property) {
        if property.kind == Some(PropertyKind::Guarantee) && property.is_valid_invariant() {
            self.0.insert(property.as_guarantee(), property.rests_on.clone());
        }
    }

    /// The other guarantees that the proof of `property` rests on, directly or through these. They are sorted.
    pub(crate) fn missing_for(&self, property: &Property) -> Vec<Guarantee> {
        let (mut open, mut seen) = (Vec::from_iter(&property.rests_on), BTreeSet::new());
        while let Some(guarantee) = open.pop() {
            if seen.insert(guarantee) {
                open.extend(self.0.get(guarantee).into_iter().flatten());
            }
        }
        seen.into_iter().filter(|guarantee| !self.0.contains_key(guarantee)).cloned().collect()
    }
}

impl FileReport {
    /// Fills in `unproved` from `rests_on`, and warns of each node that it names. Earlier such warnings go, since a
    /// proof from another shard may have come in.
    pub(crate) fn weigh_contracts(&mut self) {
        note_unproved(&mut self.properties);
        self.diagnostics.retain(|diagnostic| diagnostic.code != codes::UNPROVED_CONTRACT);
        self.diagnostics.extend(warnings(self));
    }
}

/// Fills in `unproved` from `rests_on`, counting only the proofs among `properties`.
pub(crate) fn note_unproved(properties: &mut [Property]) {
    let mut proved = ProvedGuarantees::default();
    properties.iter().for_each(|property| proved.note(property));
    for property in properties {
        property.unproved = proved.missing_for(property);
    }
}

/// The unproved guarantees of one node, and the positions of the properties that rest on them.
#[derive(Default)]
pub(crate) struct Debt<'p> {
    pub guarantees: BTreeSet<&'p str>,
    pub users: Vec<usize>,
}

/// By node.
pub(crate) fn debts(properties: &[Property]) -> BTreeMap<&str, Debt<'_>> {
    let mut by_node: BTreeMap<&str, Debt> = BTreeMap::new();
    for (position, property) in properties.iter().enumerate() {
        for of_node in property.unproved.chunk_by(|a, b| a.node == b.node) {
            let debt = by_node.entry(&of_node[0].node).or_default();
            debt.guarantees.extend(of_node.iter().map(|guarantee| guarantee.name.as_str()));
            debt.users.push(position);
        }
    }
    by_node
}

fn warnings(file: &FileReport) -> Vec<Diagnostic> {
    let (index, labels) = (GuaranteeIndex::new(file), file.labels());
    let warning = |(node, Debt { guarantees, users }): (&str, Debt)| {
        let verdict = |name: &str| index.get(node, name).map(|position| file.properties[position].verdict);
        let states = [(Some(Verdict::Invalid), "invalid"), (Some(Verdict::Unknown), "unknown"), (None, "not checked")];
        let notes = states.into_iter().filter_map(|(wanted, state)| {
            let names: Vec<_> = guarantees.iter().filter(|name| verdict(name) == wanted).collect();
            (!names.is_empty()).then(|| format!("{state} for its body: {}", quoted(&names)))
        });
        let item = file.elements.iter().find(|element| {
            let is_named = element.item.as_deref().is_some_and(|item| guarantees.contains(item));
            element.kind == ElementKind::Guarantee && element.node == node && is_named
        });
        let names = quoted(&users.iter().map(|&user| &labels[user]).collect::<Vec<_>>());
        let proofs =
            if users.len() == 1 { format!("proof of {names} rests") } else { format!("proofs of {names} rest") };
        let message = format!("the {proofs} on the contract of `{node}`, which this run did not prove");
        Diagnostic {
            span: item.and_then(|item| item.span).or(file.properties[users[0]].span),
            notes: notes.collect(),
            help: (guarantees.iter().any(|name| verdict(name).is_none())).then(|| HOW_TO_CHECK.to_owned()),
            property: (users.len() == 1).then(|| labels[users[0]].clone()),
            ..Diagnostic::new(Severity::Warning, codes::UNPROVED_CONTRACT, message)
        }
    };
    debts(&file.properties).into_iter().map(warning).collect()
}
