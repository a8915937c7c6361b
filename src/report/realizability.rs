//! What every format says of a contract, in the same words.

use super::model::{Contract, Core, Realizability, Trace, Verdict};
use super::wording::{self, count};

/// The answers, in the order in which they are counted.
pub(super) const ANSWERS: [Realizability; 3] =
    [Realizability::Realizable, Realizability::Unrealizable, Realizability::Unknown];

pub(super) const REPAIRS: &str = "without the guarantees of any one, the rest are realizable";
const ATTEMPT: &str = "the outputs of the last step are only an attempt: no choice of them keeps the contract";

impl Realizability {
    /// The verdict on a property that counts the same for colours and in CI.
    pub(super) fn as_verdict(self) -> Verdict {
        match self {
            Self::Realizable => Verdict::Valid,
            Self::Unrealizable => Verdict::Invalid,
            Self::Unknown => Verdict::Unknown,
        }
    }
}

/// A conflict of guarantees, or a core of assumptions.
pub(super) struct Set<'a> {
    /// `conflict 2` or `core 1`.
    pub(super) name: String,
    /// `minimal conflict 2 of 3`, `smallest core`.
    pub(super) title: String,
    /// `2 guarantees that no component keeps together`.
    pub(super) claim: String,
    pub(super) core: &'a Core,
}

impl Set<'_> {
    pub(super) fn doubt(&self) -> Option<String> {
        match (self.core.minimal, self.core.undecided.as_slice()) {
            (true, _) => None,
            (_, []) => Some("not shown minimal".to_owned()),
            (_, undecided) => Some(format!("not shown minimal; undecided: {}", undecided.join(", "))),
        }
    }
}

impl Contract {
    pub(super) fn is_unrealizable(&self) -> bool {
        self.verdict == Realizability::Unrealizable
    }

    /// What there is to say beside the verdict: `stuck at step 3`, `time limit reached`.
    pub(super) fn outcome(&self) -> String {
        let parts = match self.verdict {
            Realizability::Realizable => [self.dead_end.map(|step| format!("no run gets through step {step}")), None],
            Realizability::Unrealizable => {
                [self.trace.as_ref().map(|trace| format!("stuck at step {}", trace.length.saturating_sub(1))), None]
            }
            Realizability::Unknown => [
                self.reason.as_deref().map(wording::reason),
                (self.rounds > 0).then(|| format!("can be kept for {}", count(self.rounds, "step"))),
            ],
        };
        parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
    }

    /// The verdict and its outcome as a sentence.
    pub(super) fn sentence(&self) -> String {
        let claim = format!("the contract of `{}` is {}", self.node, self.verdict);
        match self.outcome().as_str() {
            "" => claim,
            outcome => format!("{claim} ({outcome})"),
        }
    }

    /// Its conflicts if it is unrealizable, and else its cores.
    pub(super) fn sets(&self) -> Vec<Set<'_>> {
        let (noun, cores) = if self.is_unrealizable() { ("conflict", &self.conflicts) } else { ("core", &self.cores) };
        let sets = cores.iter().zip(1..).map(|(core, number)| {
            let Core { elements, minimal, .. } = core;
            let kind = if *minimal { "minimal " } else { "" };
            let title = match cores.len() {
                1 if !self.repairs.is_empty() => format!("the only minimal {noun}"),
                1 if self.complete == Some(true) => format!("smallest {noun}"),
                1 => format!("{kind}{noun}"),
                all => format!("{kind}{noun} {number} of {all}"),
            };
            let claim = match (self.is_unrealizable(), elements.len()) {
                (true, 0) => "no output will do, even without any guarantee".to_owned(),
                (true, 1) => "1 guarantee that no component keeps".to_owned(),
                (true, size) => format!("{size} guarantees that no component keeps together"),
                (false, 0) => "it needs no assumption".to_owned(),
                (false, 1) => "1 assumption is enough".to_owned(),
                (false, size) => format!("{size} assumptions are enough"),
            };
            Set { name: format!("{noun} {number}"), title, claim, core }
        });
        sets.collect()
    }

    /// Its sets in a few words: `conflict of 2 guarantees`, `needs 1 assumption`.
    pub(super) fn sets_in_brief(&self) -> Option<String> {
        let sets = self.sets();
        let first = sets.first()?.core;
        let size = count(first.elements.len(), if self.is_unrealizable() { "guarantee" } else { "assumption" });
        let brief = match (self.is_unrealizable(), sets.len()) {
            (false, 1) if first.elements.is_empty() => "needs no assumption".to_owned(),
            (false, 1) => format!("core of {size}"),
            (false, all) => format!("{all} cores, the smallest of {size}"),
            (true, 1) => format!("conflict of {size}"),
            (true, all) => format!("{all} conflicts, the smallest of {size}"),
        };
        let doubt = if sets.iter().all(|set| set.core.minimal) { "" } else { ", not shown minimal" };
        Some(brief + doubt + if self.complete == Some(false) { "; search cut short" } else { "" })
    }

    /// What a search that was cut short may have missed.
    pub(super) fn missed(&self) -> Option<&'static str> {
        let missed = if self.is_unrealizable() { "other or smaller conflicts" } else { "other or smaller cores" };
        (self.complete == Some(false)).then_some(missed)
    }

    /// The requirement that a guarantee states, unless its name says as much.
    pub(super) fn requirement_of(&self, guarantee: &str) -> Option<String> {
        wording::requirement_beside(guarantee, self.requirements.get(guarantee)?)
    }

    /// A guarantee's name, with the ID of its requirement unless the name has that.
    pub(super) fn with_id(&self, guarantee: &str) -> String {
        match self.requirements.get(guarantee).filter(|requirement| !guarantee.contains(&requirement.id)) {
            Some(requirement) => format!("{guarantee} ({})", requirement.id),
            None => guarantee.to_owned(),
        }
    }

    pub(super) fn with_ids(&self, guarantees: &[String]) -> String {
        guarantees.iter().map(|name| self.with_id(name)).collect::<Vec<_>>().join(", ")
    }

    /// What its trace is.
    pub(super) fn caption(&self, trace: &Trace) -> String {
        let steps = count(trace.length, "step");
        match (self.is_unrealizable(), self.conflicts.len()) {
            (false, _) => format!("an example run of {steps}"),
            (true, 0) => format!("a run of {steps} in which the component gets stuck"),
            (true, 1) => format!("a run of {steps} in which the component gets stuck on this conflict"),
            (true, _) => format!("a run of {steps} in which the component gets stuck on conflict 1"),
        }
    }

    /// What a reader of its trace must know.
    pub(super) fn trace_note(&self) -> Option<&'static str> {
        self.is_unrealizable().then_some(ATTEMPT)
    }
}
