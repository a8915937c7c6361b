//! What differs between a model's record in the lock file and a survey of it.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::{FxHashMap, FxHashSet};

use super::format::{Outcome, Record};
use super::survey::Survey;
use crate::report::model::{Change, Difference, DifferenceKind as Kind, Property, Span, Verdict};
use crate::report::quoted;

/// Proves a property from the elements of these statements alone. `None` if that stays undecided.
pub(super) type Suffices<'a> = &'a dyn Fn(&Property, &BTreeSet<String>) -> Option<bool>;

pub(super) struct Comparison<'a> {
    pub old: &'a Record,
    pub survey: &'a Survey<'a>,
    pub suffices: Suffices<'a>,
    /// Whether the run looked for vacuity.
    pub knows_vacuity: bool,
}

fn difference(kind: Kind, message: String, span: Option<Span>) -> Difference {
    Difference { kind, message, span, ..Difference::default() }
}

fn change(name: &str, outcome: &Outcome) -> Change {
    Change { property: Some(name.to_owned()), id: outcome.id.clone(), ..Change::default() }
}

fn subject(name: &str, outcome: &Outcome) -> String {
    change(name, outcome).subject().unwrap_or_default()
}

fn state(outcome: &Outcome) -> String {
    format!("{}{}", outcome.verdict, if outcome.vacuous { " but vacuous" } else { "" })
}

fn gone(name: &str, outcome: &Outcome) -> Change {
    let message = format!("{} was {}, and nothing checks it now", subject(name, outcome), state(outcome));
    Change { differences: vec![difference(Kind::Gone, message, None)], ..change(name, outcome) }
}

fn new(name: &str, outcome: &Outcome, survey: &Survey) -> Change {
    let message = format!("{} is a requirement that the lock lacks", subject(name, outcome));
    Change {
        differences: vec![difference(Kind::New, message, survey.requirements[name].span)],
        ..change(name, outcome)
    }
}

fn of_model(differences: Vec<Difference>) -> Option<Change> {
    (!differences.is_empty()).then(|| Change { differences, ..Change::default() })
}

/// For a model that the run no longer has.
pub(super) fn all_gone(old: &Record) -> impl Iterator<Item = Change> {
    let model = of_model(vec![difference(Kind::Gone, format!("the model `{}` is no longer checked", old.path), None)]);
    let changes = old.requirements.iter().map(|(name, outcome)| gone(name, outcome)).chain(model);
    changes.map(|change| Change { model: Some(old.path.clone()), ..change })
}

/// For a model that the lock lacks.
pub(super) fn all_new(survey: &Survey) -> Vec<Change> {
    let model =
        of_model(vec![difference(Kind::New, format!("the model `{}` is not in the lock", survey.record.path), None)]);
    survey.record.requirements.iter().map(|(name, outcome)| new(name, outcome, survey)).chain(model).collect()
}

impl Comparison<'_> {
    /// The changes, and the record to store. That keeps each core of the lock that is still as good as the new one.
    pub fn run(&self) -> (Vec<Change>, Record) {
        let (old, mut record) = (self.old, self.survey.record.clone());
        let is_same_model = old.statements == record.statements && old.options == record.options;
        let mut left: BTreeMap<_, _> =
            old.requirements.iter().filter(|(name, _)| !record.requirements.contains_key(*name)).collect();
        let (mut changes, mut resting, mut keeps_a_core) = (Vec::new(), Resting::new(old, self.survey), false);
        for (name, now) in &mut record.requirements {
            let namesake =
                || left.iter().find(|(_, it)| it.id.is_some() && it.id == now.id).map(|(name, it)| (*name, *it));
            let earlier = old.requirements.get_key_value(name).or_else(namesake);
            let Some((old_name, was)) = earlier else {
                changes.push(new(name, now, self.survey));
                continue;
            };
            left.remove(old_name);
            let (instances, subject) = (&self.survey.requirements[name], subject(name, now));
            let mut differences = Vec::new();
            if (old_name, &was.id) != (name, &now.id) {
                let message = format!("{subject} was {}", self::subject(old_name, was));
                differences.push(difference(Kind::Renamed, message, instances.span));
            }
            if !instances.is_partial {
                now.vacuous |= !self.knows_vacuity && was.vacuous && was.verdict == now.verdict;
                if state(was) != state(now) {
                    let message = format!("{subject} was {}, and is now {}", state(was), state(now));
                    differences.push(difference(Kind::Verdict, message, instances.span));
                    // To run out of time on the same model is no reason to forget what was found.
                    if is_same_model && now.verdict == Verdict::Unknown.to_string() {
                        (*now, keeps_a_core) = (Outcome { id: now.id.take(), ..was.clone() }, true);
                    }
                } else if was.core == now.core {
                    now.smallest = now.smallest.or(was.smallest.filter(|_| is_same_model));
                } else if self.still_stands(was, now, &instances.results, is_same_model) {
                    (now.core, now.smallest, keeps_a_core) = (was.core.clone(), was.smallest, true);
                } else {
                    differences.extend(other_core(&subject, was, now, instances.span));
                }
            }
            differences.extend(resting.note(&subject, was, instances.statement.as_ref(), instances.span));
            changes.extend((!differences.is_empty()).then(|| Change { differences, ..change(name, now) }));
        }
        for (name, was) in left {
            let mut change = gone(name, was);
            change.differences.extend(resting.note(&subject(name, was), was, None, None));
            changes.push(change);
        }
        changes.sort_by(|a, b| a.property.cmp(&b.property));
        // What is uncovered follows from the cores, so it must not differ by chance either.
        let is_by_chance = keeps_a_core
            || self.survey.record.requirements.values().any(|it| it.core.is_some() && it.smallest.is_none());
        if self.survey.is_partial() || (is_by_chance && is_same_model && old.requirements == record.requirements) {
            record.uncovered.clone_from(&old.uncovered);
        }
        changes.extend(of_model(self.of_model(&record, &resting)));
        (changes, record)
    }

    /// Which of several cores is found depends on the order of the lines, and beyond the canonical ones on chance. So
    /// the lock's core stands if it is proved anew, and no smaller one has turned up.
    fn still_stands(&self, was: &Outcome, now: &Outcome, results: &[&Property], is_same_model: bool) -> bool {
        let Some(core) = &was.core else { return false };
        let is_outdone = was.smallest.zip(now.smallest).is_some_and(|(was, now)| was != now)
            || (was.smallest.is_some() && now.core.as_ref().is_some_and(|now| now.is_subset(core)));
        !is_outdone && results.iter().all(|result| (self.suffices)(result, core).unwrap_or(is_same_model))
    }

    fn of_model(&self, now: &Record, resting: &Resting) -> Vec<Difference> {
        let (old, mut differences) = (self.old, Vec::new());
        let about = |kind, name: &String, words: &str, notes: Vec<String>| Difference {
            notes,
            statements: vec![name.clone()],
            ..difference(kind, format!("`{name}` {words}"), self.survey.place(name))
        };
        for (what, was, now) in [("main node", &old.main, &now.main), ("options", &old.options, &now.options)] {
            let message = format!("the lock has the {what} `{was}`, and this run `{now}`");
            differences.extend((was != now).then(|| difference(Kind::Options, message, None)));
        }
        for (name, was) in &old.statements {
            let users = resting.users.get(name.as_str()).map(|users| format!("resting on it: {}", users.join(", ")));
            match now.statements.get(name) {
                None => differences.push(about(Kind::Gone, name, "was removed", Vec::from_iter(users))),
                Some(text) if text != was => {
                    let users = users.unwrap_or_else(|| "no core in the lock holds it".to_owned());
                    let notes = vec![format!("was: {was}"), format!("now: {text}"), users];
                    differences.push(about(Kind::Edited, name, "has another text", notes));
                }
                Some(_) => {}
            }
        }
        let is_added = |name: &String| !old.statements.contains_key(name) && now.statements.contains_key(name);
        let added = now.statements.keys().filter(|name| is_added(name) && !now.uncovered.contains(*name));
        differences.extend(added.map(|name| about(Kind::New, name, "was added", Vec::new())));
        for name in now.uncovered.iter().filter(|name| !old.uncovered.contains(*name) || is_added(name)) {
            let words =
                if is_added(name) { "is new, and no requirement needs it" } else { "is needed by no requirement now" };
            differences.push(about(Kind::Uncovered, name, words, Vec::new()));
        }
        let is_removed = |name: &String| old.statements.contains_key(name) && !now.statements.contains_key(name);
        let covered = old.uncovered.difference(&now.uncovered).filter(|name| !is_removed(name));
        differences.extend(covered.map(|name| about(Kind::Covered, name, "is no longer uncovered design", Vec::new())));
        differences
    }
}

fn other_core(subject: &str, was: &Outcome, now: &Outcome, span: Option<Span>) -> Option<Difference> {
    let (was, now) = (&was.core.clone().unwrap_or_default(), now.core.as_ref()?);
    let (gained, lost): (Vec<_>, Vec<_>) =
        (now.difference(was).cloned().collect(), was.difference(now).cloned().collect());
    let notes = [("now needs", &gained), ("no longer needs", &lost)].into_iter().filter(|(_, names)| !names.is_empty());
    let notes = notes.map(|(words, names)| format!("{words}: {}", names.join(", "))).collect();
    let message = format!("{subject} rests on other statements");
    Some(Difference { notes, statements: [gained, lost].concat(), ..difference(Kind::Core, message, span) })
}

/// Which requirements rest on the statements that were edited or removed: by the cores in the lock, by their own
/// text, or by the constants and types that those name.
struct Resting<'a> {
    survey: &'a Survey<'a>,
    edited: FxHashSet<&'a str>,
    positions: FxHashMap<&'a str, usize>,
    /// By statement.
    users: FxHashMap<&'a str, Vec<String>>,
}

impl<'a> Resting<'a> {
    fn new(old: &'a Record, survey: &'a Survey<'a>) -> Self {
        let edited = old.statements.iter().filter(|&(name, text)| survey.record.statements.get(name) != Some(text));
        let positions = survey.statements.list.iter().map(|statement| &*statement.name).zip(0..).collect();
        Self { survey, edited: edited.map(|(name, _)| &**name).collect(), positions, users: FxHashMap::default() }
    }

    fn note(&mut self, subject: &str, was: &Outcome, own: Option<&String>, span: Option<Span>) -> Option<Difference> {
        if self.edited.is_empty() {
            return None;
        }
        let list = &self.survey.statements.list;
        let mut pending: Vec<&str> = was.core.iter().flatten().chain(own).map(String::as_str).collect();
        let (mut seen, mut edits) = (FxHashSet::default(), BTreeSet::new());
        while let Some(name) = pending.pop() {
            if seen.insert(name) {
                edits.extend(self.edited.get(name).copied());
                pending.extend(
                    self.positions.get(name).into_iter().flat_map(|&at| &list[at].mentions).map(|&at| &*list[at].name),
                );
            }
        }
        edits.iter().for_each(|&name| self.users.entry(name).or_default().push(subject.to_owned()));
        let statements: Vec<_> = edits.into_iter().map(str::to_owned).collect();
        let message = format!("{subject} rests on {}, which changed", quoted(&statements));
        (!statements.is_empty()).then(|| Difference { statements, ..difference(Kind::RestsOnEdit, message, span) })
    }
}
