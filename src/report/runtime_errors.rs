//! The words for an operation that goes wrong in a trace, which every format shares.

use super::model::{RuntimeError, RuntimeErrorKind};
use super::wording::readable;

impl RuntimeError {
    /// `overflow at step 3`.
    pub(super) fn title(&self) -> String {
        let what = match self.kind {
            RuntimeErrorKind::Overflow => "overflow",
            RuntimeErrorKind::Division => "division by zero",
            RuntimeErrorKind::Index => "index out of range",
        };
        self.step.map_or_else(|| format!("{what} before step 0"), |step| format!("{what} at step {step}"))
    }

    /// `a + b in sum~0, with a = 100 and b = 100, leaves -128 to 127 and wraps around to -56`.
    pub(super) fn account(&self) -> String {
        let named = self.operands.iter().filter(|it| it.text != it.value);
        let mut values: Vec<_> = named.map(|it| format!("{} = {}", it.text, readable(&it.value))).collect();
        values.dedup();
        let instance = self.instance.as_ref().map(|instance| format!(" in {instance}"));
        let outcome = self.range.as_ref().map(|[low, high]| match &self.wrapped {
            Some(wrapped) => format!("leaves {low} to {high} and wraps around to {wrapped}"),
            None => format!("is outside {low} to {high}"),
        });
        let operation = format!("`{}`{}", self.text, instance.unwrap_or_default());
        let values = (!values.is_empty()).then(|| format!("with {}", values.join(" and ")));
        [Some(operation), values, outcome].into_iter().flatten().collect::<Vec<_>>().join(", ")
    }

    pub(super) fn sentence(&self) -> String {
        format!("{}: {}", self.title(), self.account())
    }
}
