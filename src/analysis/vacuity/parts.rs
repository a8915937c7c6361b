//! Conditions that are never true, and parts of a property that could be replaced by anything.
//!
//! Both are questions of reachability. A condition has its say if it is true at some step. A part has its say
//! if at some step the property is false with that part at its worst: false, or true under a negation.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::walk::Walker;
use super::{Depth, Finding, Inquiry, Question};
use crate::ivc::{Mode, Wanted};
use crate::lower::{Formula, Lowered};
use crate::prove::Verdict;
use crate::smt::Stop;
use crate::solve::{Event, Request, solve};
use crate::system::{ElementSet, Slice, TermId};
use crate::tuning::analyses::{CHEAP_PART_OPERATIONS, FULL_PART_OPERATIONS};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Condition,
    Part,
}

/// A finding, unless `witness` is true at some step of some run.
struct Suspect {
    part: usize,
    kind: Kind,
    witness: TermId,
    outcome: Outcome,
}

#[derive(Clone)]
enum Outcome {
    Open,
    Cleared,
    Confirmed(Option<ElementSet>),
}

/// By property. Outer parts come first.
type Suspects = BTreeMap<usize, Vec<Suspect>>;

pub(super) fn find(inquiry: &Inquiry, report: &mut dyn FnMut(Finding)) -> Result<(), Stop> {
    let of_property = |&property: &usize| (property, suspects(inquiry.lowered, property));
    let mut suspects: Suspects = inquiry.proved.properties.iter().map(of_property).collect();
    // A condition that is never true explains many parts, and so spares their questions.
    let result = clear_by_random_runs(inquiry, &mut suspects)
        .and_then(|()| decide(inquiry, &mut suspects, Kind::Condition).and(decide(inquiry, &mut suspects, Kind::Part)));
    for (property, suspect) in unexplained(inquiry.lowered, &suspects) {
        let part = suspect.part;
        match (suspect.outcome.clone(), suspect.kind) {
            (Outcome::Confirmed(core), Kind::Condition) => report(Finding::NeverTrue { property, part, core }),
            (Outcome::Confirmed(_), Kind::Part) => report(Finding::Irrelevant { property, part }),
            (Outcome::Open, Kind::Condition) => report(Finding::Undecided(Question::Condition { property, part })),
            (Outcome::Open, Kind::Part) => report(Finding::Undecided(Question::Part { property, part })),
            (Outcome::Cleared, _) => {}
        }
    }
    result
}

fn suspects(lowered: &Lowered, property: usize) -> Vec<Suspect> {
    let (formula, terms) = (&lowered.formulas[property], &lowered.system.terms);
    let mut suspects = Vec::new();
    for (position, part) in formula.parts.iter().enumerate().skip(1) {
        let mut suspect = |kind: Kind, witness: TermId| {
            if witness != TermId::TRUE {
                suspects.push(Suspect { part: position, kind, witness, outcome: Outcome::Open });
            }
        };
        if part.is_condition {
            suspect(Kind::Condition, terms.and([part.context, part.term]));
        }
        // A constant, as in `true -> p`, is there for the form.
        if terms.as_constant(part.term).is_none() {
            suspect(Kind::Part, terms.not(formula.replaced(terms, position, terms.bool(!part.is_positive))));
        }
    }
    suspects
}

fn clear_by_random_runs(inquiry: &Inquiry, suspects: &mut Suspects) -> Result<(), Stop> {
    let witnesses: Vec<TermId> = suspects.values().flatten().map(|suspect| suspect.witness).collect();
    if witnesses.is_empty() {
        return Ok(());
    }
    let slice = Slice::whole(&inquiry.lowered.system, witnesses.iter().copied());
    let operations = if inquiry.depth == Depth::Full { FULL_PART_OPERATIONS } else { CHEAP_PART_OPERATIONS };
    let unreached = Walker::new(&slice, &witnesses, operations).unreached(inquiry.budget)?;
    let unreached: FxHashSet<TermId> = unreached.into_iter().map(|position| witnesses[position]).collect();
    suspects.values_mut().for_each(|suspects| suspects.retain(|suspect| unreached.contains(&suspect.witness)));
    Ok(())
}

/// Gives the suspects of one kind to the engines. A condition that is never true also gets the core of that.
fn decide(inquiry: &Inquiry, suspects: &mut Suspects, kind: Kind) -> Result<(), Stop> {
    let system = &inquiry.lowered.system;
    let mut outcomes: FxHashMap<TermId, Outcome> = FxHashMap::default();
    let open = unexplained(inquiry.lowered, suspects).filter(|(_, suspect)| suspect.kind == kind);
    let mut witnesses: Vec<TermId> = open.map(|(_, suspect)| suspect.witness).collect();
    witnesses.retain(|&witness| outcomes.insert(witness, Outcome::Open).is_none());
    if witnesses.is_empty() {
        return Ok(());
    }
    let request = Request {
        goals: witnesses.iter().map(|&witness| system.terms.not(witness)).collect(),
        settings: inquiry.settings.clone(),
        known: Some(inquiry.proved.invariants.clone()),
        work: inquiry.work(),
        cores: Wanted { mode: if kind == Kind::Condition { Mode::Fast } else { Mode::None }, cut_sets: false },
        ..Request::default()
    };
    // The request bounds the work on the verdicts, and the cores have a bound of their own.
    let budget = if request.work.is_some() { inquiry.budget.clone() } else { inquiry.bounded() };
    let mut fault = None;
    solve(inquiry.solvers, system, &request, &budget, &mut |goal, event| {
        let (outcome, stop) = match event {
            Event::Verdict(Verdict::Valid(..)) => (Outcome::Confirmed(None), None),
            Event::Verdict(Verdict::Invalid(..)) => (Outcome::Cleared, None),
            Event::Verdict(Verdict::Unknown(gave_up)) => (Outcome::Open, gave_up.cause),
            Event::Cores(found) => {
                inquiry.has_loose_ends.update(|has_some| has_some || !found.reproducible);
                (Outcome::Confirmed(found.cores.into_iter().next().map(|core| core.elements)), found.stop)
            }
            Event::TrueFor(_) | Event::Core(_) | Event::Trace(_) => return,
        };
        outcomes.insert(witnesses[goal], outcome);
        fault = fault.take().or(stop.filter(Stop::is_fault));
    });
    for suspect in suspects.values_mut().flatten().filter(|suspect| suspect.kind == kind) {
        if let Some(outcome) = outcomes.get(&suspect.witness) {
            suspect.outcome = outcome.clone();
        }
    }
    fault.map_or(Ok(()), Err)
}

/// The suspects that no other finding covers, each with its property.
fn unexplained<'s>(lowered: &'s Lowered, suspects: &'s Suspects) -> impl Iterator<Item = (usize, &'s Suspect)> {
    suspects.iter().flat_map(move |(&property, all)| {
        let is_new = move |suspect: &&Suspect| !is_explained(&lowered.formulas[property], suspect, all);
        all.iter().filter(is_new).map(move |suspect| (property, suspect))
    })
}

/// Whether another finding on the same property covers this one, which would only repeat it.
fn is_explained(formula: &Formula, suspect: &Suspect, all: &[Suspect]) -> bool {
    let parent = |part: &usize| formula.parts[*part].parent;
    let lies_in = |outer: usize| std::iter::successors(parent(&suspect.part), parent).any(|part| part == outer);
    let is_confirmed = |other: &&Suspect| matches!(other.outcome, Outcome::Confirmed(_));
    all.iter().filter(is_confirmed).any(|other| match (other.kind, suspect.kind) {
        (Kind::Condition, Kind::Condition) if other.part == suspect.part => false,
        (Kind::Condition, _) => parent(&other.part).is_some_and(lies_in),
        (Kind::Part, Kind::Condition) => false,
        (Kind::Part, Kind::Part) => lies_in(other.part),
    })
}
