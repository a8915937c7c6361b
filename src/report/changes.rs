//! How every format words the differences from a lock file.

use super::model::{Change, Difference, DifferenceKind, FileReport};

impl DifferenceKind {
    pub(super) fn word(self) -> &'static str {
        match self {
            Self::Gone => "gone",
            Self::New => "new",
            Self::Renamed => "renamed",
            Self::Verdict => "verdict",
            Self::Core => "core",
            Self::Edited => "edited",
            Self::RestsOnEdit => "rests on edit",
            Self::Uncovered => "uncovered",
            Self::Covered => "covered",
            Self::Options => "options",
        }
    }

    /// Whether it may mean that less is shown than before.
    pub(super) fn is_loss(self) -> bool {
        matches!(self, Self::Gone | Self::Verdict | Self::Uncovered)
    }
}

impl Change {
    /// `SRS_008 (SRS-008)`, or nothing for the model itself.
    pub(crate) fn subject(&self) -> Option<String> {
        let property = self.property.as_ref()?;
        Some(match self.id.as_ref().filter(|id| !property.ends_with(*id)) {
            Some(id) => format!("{property} ({id})"),
            None => property.clone(),
        })
    }
}

/// Those of the requirements, then those of the model. An edit names what rests on it, so that is not repeated.
pub(super) fn differences(file: &FileReport) -> impl Iterator<Item = &Difference> {
    let all = file.changes.iter().flatten().flat_map(|change| &change.differences);
    all.filter(|difference| difference.kind != DifferenceKind::RestsOnEdit)
}
