//! The operations that go wrong in a run, in the user's terms.

use super::describe::Describer;
use crate::analysis::runtime_errors::{self, Occurrence};
use crate::lower::{Fault, PropertyKind};
use crate::report::model::{Operand, RuntimeError, RuntimeErrorKind};
use crate::system::{Trace, VarId};

impl Describer<'_> {
    /// Whether the property is that an operation never goes wrong.
    pub(crate) fn is_of_runtime_error(self, property: usize) -> bool {
        self.lowered.origins.properties[property].kind == PropertyKind::RuntimeError
    }

    /// `variables`, and all that the operands read of the operation that the property is about.
    pub(super) fn with_operands(self, property: usize, variables: &[VarId]) -> Vec<VarId> {
        let (system, mut all) = (&self.lowered.system, variables.to_vec());
        if self.is_of_runtime_error(property) {
            let operands = self.lowered.hazards.of_property(property).flat_map(|hazard| &hazard.operands);
            all.extend(system.static_slice(operands.flat_map(|&(term, _)| system.terms.variables(term))).variables);
            all.sort_unstable();
            all.dedup();
        }
        all
    }

    /// Those that the failure of the property depends on.
    pub(super) fn runtime_errors(self, property: usize, trace: &Trace) -> Vec<RuntimeError> {
        runtime_errors::find(self.lowered, property, trace).into_iter().map(|it| self.runtime_error(it)).collect()
    }

    fn runtime_error(self, Occurrence { hazard, step, operands, excess }: Occurrence) -> RuntimeError {
        let (kind, wrapped) = match hazard.fault {
            Fault::Overflow(word, _) => (RuntimeErrorKind::Overflow, Some(word.wrap(&excess).to_string())),
            Fault::Division => (RuntimeErrorKind::Division, None),
            Fault::Index(_) => (RuntimeErrorKind::Index, None),
        };
        let operands = hazard.operands.iter().zip(operands);
        RuntimeError {
            kind,
            instance: Some(hazard.instance.clone()).filter(|instance| !instance.is_empty()),
            text: self.excerpt(hazard.span),
            span: Some(self.span(hazard.span)),
            step,
            operands: operands
                .map(|(&(_, at), value)| Operand { text: self.excerpt(at), value: value.to_string() })
                .collect(),
            range: hazard.fault.range().map(|(low, high)| [low.to_string(), high.to_string()]),
            wrapped,
        }
    }
}
