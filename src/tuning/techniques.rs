//! A switch for each technique that only saves time, so that its worth can be measured.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Technique {
    SharedChecks,
    Rotation,
    Detour,
}

impl Technique {
    /// Each with the name that `--disable` takes.
    pub const ALL: &[(&str, Self)] =
        &[("shared-checks", Self::SharedChecks), ("rotation", Self::Rotation), ("detour", Self::Detour)];
}

/// The techniques in use: by default, all.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Techniques {
    disabled: u64,
}

impl Techniques {
    pub fn has(self, technique: Technique) -> bool {
        self.disabled & (1 << technique as u32) == 0
    }

    pub fn without(self, technique: Technique) -> Self {
        Self { disabled: self.disabled | 1 << technique as u32 }
    }
}
