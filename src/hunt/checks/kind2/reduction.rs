//! The model as `pith reduce` prints it, read back.

use crate::hunt::checks::{Fault, Outcome, case, ensure};
use crate::hunt::plan::Plan;
use crate::hunt::tally::Tally;
use crate::report::PropertyKind;
use crate::{CoreMode, FileReport, LoadOptions, Model, Options, Verdict};

const MOST_PROPERTIES: usize = 3;

/// Cut down to a core, a model must still prove its property, and must not prove it without an element that is needed.
pub fn compare(model: &Model, result: &FileReport, plan: &Plan, tally: &mut Tally) -> Outcome {
    let options = Options { core: CoreMode::None, cut_sets: false, ..plan.options.clone() };
    let has_core = result.properties.iter().filter(|it| it.kind != Some(PropertyKind::Modes));
    let mut cores: Vec<_> = has_core.filter_map(|property| Some((property, property.cores.first()?))).collect();
    cores.sort_by_key(|(_, core)| std::cmp::Reverse(core.elements.len()));
    for (property, core) in cores.into_iter().take(MOST_PROPERTIES) {
        let fewer = core.elements.get(1..).filter(|_| core.minimal).map(|rest| (rest, false));
        for (elements, suffices) in [(&core.elements[..], true)].into_iter().chain(fewer) {
            let text = model.analysis_of(property).and_then(|model| model.reduce(&property.name, elements));
            let text = text.map_err(|error| Fault { kind: "reduce failed", detail: error.message })?;
            let unread = |fault: Fault| Fault {
                kind: "a reduced model is not read",
                detail: format!("{} in\n{text}", fault.detail),
            };
            let reduced = case::check(&case::load(&text, &LoadOptions::default()).map_err(unread)?, &options)?;
            ensure!(reduced.properties.len() == 1, "other properties are left", "in\n{text}");
            let after = &reduced.properties[0];
            if after.verdict != Verdict::Unknown {
                ensure!(
                    after.is_proved() == suffices,
                    "the verdict changed",
                    "{} with {elements:?} in\n{text}",
                    property.name
                );
                tally.count("variants: verdicts compared");
            }
        }
    }
    Ok(())
}
