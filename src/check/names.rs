//! The names of properties and elements in a file's result. Where several nodes are analysed, theirs can be the same.

use rustc_hash::FxHashMap;

use super::model::Unit;
use crate::lustre::Program;

pub(super) struct Names {
    /// Those of all analyses, in order.
    pub properties: Vec<PropertyName>,
    /// By name: the one node that has such a property, unless several do.
    property_owners: Owners,
    element_owners: Owners,
}

type Owners = FxHashMap<String, Option<String>>;

pub(super) struct PropertyName {
    /// The position of its analysis, and its index in that system.
    pub unit: usize,
    pub index: usize,
    pub name: String,
    /// `node::name`.
    pub qualified: String,
    /// The shorter of the two that tells it from all others.
    pub label: String,
}

impl Names {
    pub fn new(program: &Program, units: &[Unit]) -> Self {
        let mut names =
            Self { properties: Vec::new(), property_owners: Owners::default(), element_owners: Owners::default() };
        for unit in units.iter().filter(|_| units.len() > 1) {
            let (system, node) = (&unit.lowered.system, program.node_name(unit.analysis.top));
            system.properties.iter().for_each(|property| note(&mut names.property_owners, &property.name, node));
            for element in &system.elements {
                // Asking for run-time errors renames nothing in the cores of the model's own properties.
                if !(unit.analysis.runtime_errors && names.element_owners.contains_key(&element.name)) {
                    note(&mut names.element_owners, &element.name, node);
                }
            }
        }
        for (position, unit) in units.iter().enumerate() {
            let node = program.node_name(unit.analysis.top);
            for (index, property) in unit.lowered.system.properties.iter().enumerate() {
                let name = property.name.clone();
                let label = names.label(node, &name);
                names.properties.push(PropertyName {
                    unit: position,
                    index,
                    qualified: format!("{node}::{name}"),
                    name,
                    label,
                });
            }
        }
        names
    }

    /// `name`, or `node::name` if another node has such a property too.
    pub fn label(&self, node: &str, name: &str) -> String {
        if is_shared(&self.property_owners, name, node) { format!("{node}::{name}") } else { name.to_owned() }
    }

    /// `name`, or `node.name` if another node has such an element too.
    pub fn element(&self, node: &str, name: &str) -> String {
        if is_shared(&self.element_owners, name, node) { format!("{node}.{name}") } else { name.to_owned() }
    }
}

fn note(owners: &mut Owners, name: &str, node: &str) {
    let owner = owners.entry(name.to_owned()).or_insert_with(|| Some(node.to_owned()));
    owner.take_if(|owner| owner != node);
}

fn is_shared(owners: &Owners, name: &str, node: &str) -> bool {
    owners.get(name).is_some_and(|owner| owner.as_deref() != Some(node))
}
