//! Matches the properties of all models with a list of requirements.

use std::path::Path;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::analysis::sheet::requirements::{List, Listed, folded, key};
use crate::analysis::sheet::{self, Fault};
use crate::check::Model;
use crate::report::model::{Diagnostic, PropertyOfFile, Report, Requirement, RequirementList, Severity, Span, codes};

pub(crate) struct RequirementSheet {
    name: String,
    list: List,
}

/// A property that should state a requirement, whether or not the run checks it.
pub(crate) struct Claim {
    label: String,
    /// From its comment.
    id: Option<String>,
    /// What is sought in the list: that ID, or else its name.
    key: String,
    span: Span,
}

impl Claim {
    pub(crate) fn all_of(model: &Model) -> Vec<Self> {
        let mut claims = Vec::new();
        for analysis in model.analyses() {
            let describer = analysis.describer();
            let properties = describer.lowered.system.properties.iter().enumerate();
            claims.extend(properties.filter(|&(index, _)| describer.is_authored(index)).map(|(index, property)| {
                let id = describer.requirement(index).map(|requirement| requirement.id);
                let span = describer.span(describer.lowered.origins.property_span(index));
                Self {
                    label: describer.label(&property.name),
                    key: key(id.as_ref().unwrap_or(&property.name)),
                    id,
                    span,
                }
            }));
        }
        claims
    }
}

impl RequirementSheet {
    /// Fails with a message.
    pub(crate) fn open(path: &Path) -> Result<Self, String> {
        let name = path.display().to_string();
        let explain =
            |fault: Fault| fault.placed(&name) + &fault.help.map(|help| format!("; {help}")).unwrap_or_default();
        Ok(Self { list: sheet::load(path).and_then(|bytes| List::read(&bytes)).map_err(explain)?, name })
    }

    /// `claims` has those of each file that could be read. What is about no model goes to the first.
    pub(crate) fn trace(&self, claims: &[Option<Vec<Claim>>], report: &mut Report) {
        let stated: FxHashSet<String> = claims.iter().flatten().flatten().map(|claim| claim.key.clone()).collect();
        let listed = self.list.requirements(&stated);
        let (mut by_key, mut warnings) = (FxHashMap::<String, &Listed>::default(), Vec::new());
        let mut outcome = RequirementList { path: self.name.clone(), ..RequirementList::default() };
        for requirement @ Listed { id, text, row } in &listed {
            let first = *by_key.entry(key(id)).or_insert(requirement);
            let warning = |code, words: String| {
                Diagnostic::new(Severity::Warning, code, format!("{}, row {row}: `{id}` {words}", self.name))
            };
            if !std::ptr::eq(first, requirement) {
                warnings.push(warning(codes::REPEATED_REQUIREMENT, format!("is in row {} too", first.row)));
            } else if !stated.contains(&key(id)) && claims.iter().all(Option::is_some) {
                outcome.without_property.push(Requirement { id: id.clone(), text: text.clone() });
                warnings.push(Diagnostic {
                    notes: Vec::from_iter((!text.is_empty()).then(|| text.clone())),
                    help: Some(format!("write `-- {id}: ...` above the property that states it")),
                    ..warning(codes::WITHOUT_PROPERTY, "has no property".to_owned())
                });
            }
        }
        outcome.total = by_key.len();
        let missing = outcome.without_property.iter().map(|it| (folded(&it.id), it.id.as_str())).collect();
        for (file, claims) in report.files.iter_mut().zip(claims) {
            file.diagnostics.append(&mut warnings);
            for claim in claims.iter().flatten().filter(|claim| !by_key.contains_key(&claim.key)) {
                file.diagnostics.push(self.stray(claim, &missing));
                outcome
                    .without_requirement
                    .push(PropertyOfFile { file: file.path.clone(), property: claim.label.clone() });
            }
            // The list has the text that a comment leaves out, and the ID of a property that is named after it.
            for property in
                file.properties.iter_mut().filter(|it| it.requirement.as_ref().is_none_or(|it| it.text.is_empty()))
            {
                if let Some(found) = by_key.get(&key(property.requirement.as_ref().map_or(&property.name, |it| &it.id)))
                {
                    property.requirement = Some(Requirement { id: found.id.clone(), text: found.text.clone() });
                }
            }
        }
        report.requirements = Some(outcome);
    }

    /// `missing` has the IDs without a property, by their letters and digits.
    fn stray(&self, claim: &Claim, missing: &FxHashMap<String, &str>) -> Diagnostic {
        let message = match &claim.id {
            Some(id) => format!("`{}` states `{id}`, which is no requirement in {}", claim.label, self.name),
            None => format!("`{}` states no requirement", claim.label),
        };
        let near = missing.get(&folded(&claim.key)).copied();
        Diagnostic {
            span: Some(claim.span),
            property: Some(claim.label.clone()),
            help: Some(format!(
                "give it the ID of one in a comment above it, as in `-- {}: ...`",
                near.unwrap_or("ID")
            )),
            ..Diagnostic::new(Severity::Warning, codes::WITHOUT_REQUIREMENT, message)
        }
    }
}
