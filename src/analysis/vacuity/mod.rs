//! Properties that hold for the wrong reason (Beer, Ben-David, Eisner and Rodeh, CAV 1997; Kupferman and
//! Vardi, CHARME 1999).
//!
//! Each finding is a claim that has been proved and checked like a verdict. The questions follow from the model and
//! the verdicts alone, never from a proof or a core, so every run that decides them all has the same findings.
//! Random runs with a fixed seed rule most findings out, and the engines get the rest.

mod contradiction;
mod design;
mod parts;
mod walk;

use std::cell::{Cell, OnceCell};

use self::contradiction::Outlook;
use super::conflict::Conflict;
use crate::lower::Lowered;
use crate::prove::{Proof, Settings};
use crate::smt::{Budget, Solvers, Stop};
use crate::system::ElementSet;
use crate::tuning::Work;
use crate::tuning::analyses::{CHEAP_WORK, CHEAP_WORK_PER_PROPERTY, FULL_TIME};

/// How hard to look.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Depth {
    Cheap,
    Full,
}

/// The elements of `Contradiction` and `WithoutDesign` are those of [`Inquiry::by_statement`].
/// A `part` is a position in the property's formula.
#[derive(Clone, Debug)]
pub(crate) enum Finding {
    Contradiction(Conflict),
    NeverTrue {
        property: usize,
        part: usize,
        core: Option<ElementSet>,
    },
    Irrelevant {
        property: usize,
        part: usize,
    },
    /// The property needs nothing but its own text and these assertions.
    WithoutDesign {
        property: usize,
        assertions: ElementSet,
    },
    Undecided(Question),
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Question {
    /// Whether runs go on beyond this many steps.
    RunsGoOn(usize),
    Condition {
        property: usize,
        part: usize,
    },
    Part {
        property: usize,
        part: usize,
    },
    Design {
        property: usize,
    },
}

/// The valid properties of a run.
#[derive(Default)]
pub(crate) struct Proved {
    /// Indices into the system's properties, ascending.
    pub properties: Vec<usize>,
    /// They and the invariants of their proofs. These only make the questions easier.
    pub invariants: Proof,
}

pub(crate) struct Inquiry<'a> {
    solvers: &'a Solvers,
    lowered: &'a Lowered,
    lower_by_statement: &'a dyn Fn() -> Option<Lowered>,
    relowered: OnceCell<Option<Lowered>>,
    proved: &'a Proved,
    depth: Depth,
    settings: Settings,
    budget: &'a Budget,
    /// Whether the elements that some finding names might differ on another run.
    has_loose_ends: Cell<bool>,
}

impl<'a> Inquiry<'a> {
    /// `lower_by_statement` makes every statement an element, and gives `None` if `lowered` is to serve.
    pub fn new(
        solvers: &'a Solvers,
        lowered: &'a Lowered,
        lower_by_statement: &'a dyn Fn() -> Option<Lowered>,
        proved: &'a Proved,
        depth: Depth,
        settings: Settings,
        budget: &'a Budget,
    ) -> Self {
        let settings = Settings { shortest: false, induction_traces: false, ..settings };
        let (relowered, has_loose_ends) = (OnceCell::new(), Cell::new(false));
        Self { solvers, lowered, lower_by_statement, relowered, proved, depth, settings, budget, has_loose_ends }
    }

    /// The model with each equation and assertion as an element, whatever the user chose for cores.
    pub fn by_statement(&self) -> &Lowered {
        self.relowered.get_or_init(self.lower_by_statement).as_ref().unwrap_or(self.lowered)
    }

    /// Tells `report` of each finding, and returns whether every run has the same. An error is the first fault that
    /// cut a check short.
    pub fn run(&self, report: &mut dyn FnMut(Finding)) -> Result<bool, Stop> {
        let report = &mut |finding: Finding| {
            if matches!(finding, Finding::Undecided(_) | Finding::Contradiction(Conflict { minimal: false, .. })) {
                self.has_loose_ends.set(true);
            }
            report(finding);
        };
        let outlook = contradiction::check_short_runs(self);
        let mut result = outlook.clone().and_then(|outlook| contradiction::report(self, outlook, report));
        // With no run at all, everything else is vacuous too, and says nothing new.
        if outlook != Ok(Outlook::StopsAt(0)) {
            result = result.and(parts::find(self, report)).and(design::find(self, report));
        }
        // This search takes all the time that it gets unless it finds something, so it comes last.
        if self.depth == Depth::Full && !matches!(outlook, Ok(Outlook::Endless | Outlook::StopsAt(_))) {
            result = result.and(contradiction::search(self, report));
        }
        result.map(|()| !self.has_loose_ends.get())
    }

    /// The work that one kind of check may take, unless time bounds it.
    fn work(&self) -> Option<Work> {
        let properties = self.proved.properties.len() as Work;
        (self.depth == Depth::Cheap).then_some(CHEAP_WORK + CHEAP_WORK_PER_PROPERTY * properties)
    }

    /// The budget of one kind of check.
    fn bounded(&self) -> Budget {
        self.work().map_or_else(|| self.budget.within(FULL_TIME), |work| self.budget.with_work(work))
    }
}
