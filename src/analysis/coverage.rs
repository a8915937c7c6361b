//! Traceability and coverage from cores (Ghassabani, Gacek, Whalen, Heimdahl, Wagner, ASE 2017).
//!
//! Elements are numbers here, and cores are sets of them.

use fixedbitset::FixedBitSet;

/// How one property uses one element.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Use {
    /// In no core that was looked for.
    Unused,
    /// The search ended before this was settled.
    Undecided,
    /// In the one core that was asked for. Other cores may do without it.
    Core,
    /// In some minimal core, and not in all.
    May,
    /// In every core.
    Must,
}

impl Use {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Unused => "unused",
            Self::Undecided => "undecided",
            Self::Core => "core",
            Self::May => "may",
            Self::Must => "must",
        }
    }
}

/// How far the search for a property's cores went.
#[derive(Clone, Debug)]
pub(crate) enum Extent {
    /// One core was asked for.
    One,
    /// Every minimal core was found.
    Exhaustive,
    /// Cores that were not found may hold these elements.
    CutShort { unexplored: FixedBitSet },
}

/// What is known about the cores of one valid property.
#[derive(Clone, Debug)]
pub(crate) struct Support {
    extent: Extent,
    must: FixedBitSet,
    in_some: FixedBitSet,
    in_some_minimal: FixedBitSet,
    in_all: Option<FixedBitSet>,
}

impl Support {
    /// Starts with no core. `must` holds the elements proved to be in every core.
    pub(crate) fn new(extent: Extent, must: FixedBitSet) -> Self {
        Self { extent, must, in_some: FixedBitSet::new(), in_some_minimal: FixedBitSet::new(), in_all: None }
    }

    pub(crate) fn add_core(&mut self, core: FixedBitSet, minimal: bool) {
        self.in_some.union_with(&core);
        if minimal {
            self.in_some_minimal.union_with(&core);
        }
        match &mut self.in_all {
            Some(in_all) => in_all.intersect_with(&core),
            None => self.in_all = Some(core),
        }
    }

    pub(crate) fn use_of(&self, element: usize) -> Use {
        if self.must.contains(element) {
            return Use::Must;
        }
        let found = self.in_some.contains(element);
        let avoidable = (self.in_all.as_ref()).is_some_and(|all| !all.contains(element));
        match &self.extent {
            Extent::One if found => Use::Core,
            Extent::Exhaustive if found && avoidable => Use::May,
            Extent::Exhaustive if found => Use::Must,
            Extent::CutShort { .. } if avoidable && self.in_some_minimal.contains(element) => Use::May,
            Extent::CutShort { unexplored } if found || unexplored.contains(element) => Use::Undecided,
            _ => Use::Unused,
        }
    }
}

/// The union of all cores of all properties: the elements that are covered.
pub(crate) fn covered<'a>(supports: impl IntoIterator<Item = &'a Support>) -> FixedBitSet {
    let mut union = FixedBitSet::new();
    for support in supports {
        union.union_with(&support.in_some);
    }
    union
}

/// `part` as a percentage of `whole`. Nothing out of nothing is 0, so that it passes no gate.
pub(crate) fn percent(part: usize, whole: usize) -> f64 {
    if whole == 0 {
        return 0.0;
    }
    100.0 * part as f64 / whole as f64
}

#[cfg(test)]
mod tests {
    use super::Use::*;
    use super::*;

    fn set(elements: &[usize]) -> FixedBitSet {
        elements.iter().copied().collect()
    }

    fn support(extent: Extent, must: &[usize], cores: &[(&[usize], bool)]) -> Support {
        let mut support = Support::new(extent, set(must));
        for (core, minimal) in cores {
            support.add_core(set(core), *minimal);
        }
        support
    }

    fn uses(support: &Support) -> [Use; 6] {
        std::array::from_fn(|element| support.use_of(element))
    }

    #[test]
    fn one_core_makes_no_claim_about_the_others() {
        let one = support(Extent::One, &[], &[(&[0, 2], true)]);
        assert_eq!(uses(&one), [Core, Unused, Core, Unused, Unused, Unused]);
    }

    #[test]
    fn all_cores_split_into_must_and_may() {
        let all = support(Extent::Exhaustive, &[0], &[(&[0, 1], true), (&[0, 3], true)]);
        assert_eq!(uses(&all), [Must, May, Unused, May, Unused, Unused]);
    }

    #[test]
    fn a_search_cut_short_claims_only_what_it_showed() {
        // 1 is in both cores but was not proved necessary; 3 is only in a core that may shrink.
        let extent = Extent::CutShort { unexplored: set(&[4]) };
        let partial = support(extent, &[0], &[(&[0, 1, 2], true), (&[0, 1, 3], false)]);
        assert_eq!(uses(&partial), [Must, Undecided, May, Undecided, Undecided, Unused]);
        let other = support(Extent::One, &[], &[(&[5], true)]);
        assert_eq!(covered([&partial, &other]).ones().collect::<Vec<_>>(), [0, 1, 2, 3, 5]);
    }
}
