//! What `--%REALIZABLE` makes of a node in JKind's dialect.

use super::{Context, Flattener, Limited};
use crate::lower::flat::{Conjunct, NodeId};
use crate::lower::instances::{InstanceId, MAIN};
use crate::lower::origins::Role;
use crate::lustre::Span;
use crate::system::ElementKind;

impl Flattener<'_> {
    /// Turns a property, which an annotation names at `name_span`, into a guarantee whose text is its equation.
    pub(super) fn guarantee(&mut self, instance: InstanceId, property: NodeId, name_span: Span) -> Limited<()> {
        self.context = Context { instance, ..Context::default() };
        let variable = self.variable_of(property);
        let span = self.flat.origins.variable(variable).definition.unwrap_or(name_span);
        let name = self.flat.names[variable.index()].clone();
        let element = Some(self.element(name, ElementKind::Guarantee, name_span, span)?);
        self.flat.assertions.push(Conjunct { value: property, element });
        self.flat.origins.assertions.push(span);
        Ok(())
    }

    /// The inputs that the annotation leaves out are the component's.
    pub(super) fn note_outputs(&mut self) {
        let (node, scope) = (self.program.node(self.analysis.top), &self.program.node_scopes[self.analysis.top]);
        let listed: Vec<usize> = node.realizable.iter().flatten().map(|&name| scope.position(name)).collect();
        for position in node.signature.inputs.clone().filter(|position| !listed.contains(position)) {
            for leaf in self.frames[MAIN].variables[position].clone() {
                let variable = self.variable_of(self.pool[leaf]);
                self.flat.origins.variables[variable.index()].role = Role::Output;
            }
        }
    }
}
