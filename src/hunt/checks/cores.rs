//! Cores and cut sets against explicit search: claim by claim, and for small models against trying every subset.

use std::collections::BTreeSet;

use super::oracle::Oracle;
use super::{Outcome, ensure};
use crate::hunt::reference::Truth;
use crate::hunt::tally::Tally;
use crate::report::Property;
use crate::{CoreMode, Options};

/// With more elements than this behind a property, its subsets are not all tried.
const MOST_ELEMENTS: usize = 8;

type Set<'a> = BTreeSet<&'a str>;

fn set(names: &[String]) -> Set<'_> {
    names.iter().map(String::as_str).collect()
}

struct Judge<'a> {
    case: &'a dyn Oracle,
    property: &'a Property,
    all: Set<'a>,
}

pub fn compare(case: &dyn Oracle, property: &Property, options: &Options, tally: &mut Tally) -> Outcome {
    if !property.is_proved() || options.core == CoreMode::None {
        return Ok(());
    }
    let judge = Judge { case, property, all: set(case.element_names()) };
    judge.check_cores(tally)?;
    judge.check_cut_sets(tally)?;
    let is_finished = match options.core {
        CoreMode::Unsat | CoreMode::Fast => !property.cores.is_empty(),
        _ => property.cores.first().is_some_and(|core| core.minimal) && property.complete != Some(false),
    };
    tally.add("cores: searches cut short", !is_finished || property.cut_sets_complete == Some(false));
    let Some(expected) = judge.try_every_subset() else { return Ok(()) };
    tally.count("cores: properties with every subset tried");
    for (feature, is_present) in [
        ("several minimal cores", expected.cores.len() > 1),
        ("an assertion in a core", expected.cores.iter().flatten().any(|name| name.starts_with("assert@"))),
        ("an instance in a core", expected.cores.iter().flatten().any(|name| name.contains('~'))),
        ("a condact in a core", expected.cores.iter().flatten().any(|name| name.contains("~condact"))),
        ("a guarantee in a core", expected.cores.iter().flatten().any(|name| name.contains("]."))),
    ] {
        tally.add(format!("cores: properties with {feature}"), is_present);
    }
    judge.check_canonical(&expected, tally)?;
    judge.check_completeness(&expected, options.core)
}

/// The minimal cores and the minimal cut sets.
struct Expected<'a> {
    cores: BTreeSet<Set<'a>>,
    cut_sets: BTreeSet<Set<'a>>,
}

impl<'a> Judge<'a> {
    fn numbers(&self, names: &Set) -> Vec<usize> {
        names.iter().map(|name| self.case.element(name)).collect()
    }

    fn without(&self, dropped: &Set) -> Truth {
        self.case.truth(&self.property.name, &self.numbers(dropped))
    }

    fn replay(&self, witness: Option<usize>, dropped: &Set, tally: &mut Tally) -> Outcome {
        let name = &self.property.name;
        let trace = witness.and_then(|number| self.property.witnesses.get(number));
        ensure!(trace.is_some(), "a witness is missing", "{name} without {dropped:?}");
        if let Some(trace) = trace {
            tally.add("cores: witnesses replayed", self.case.replay(name, &self.numbers(dropped), &trace)?);
        }
        Ok(())
    }

    fn check_cores(&self, tally: &mut Tally) -> Outcome {
        let name = &self.property.name;
        for core in &self.property.cores {
            let elements = set(&core.elements);
            let outside = &self.all - &elements;
            ensure!(!self.without(&outside).fails(), "a core does not suffice", "{name}: {elements:?}");
            tally.count("cores: checked");
            let necessary = core.elements.iter().filter(|it| core.minimal || core.necessary.contains_key(*it));
            for element in necessary {
                let dropped = &outside | &Set::from([element.as_str()]);
                ensure!(!self.without(&dropped).holds(), "not necessary", "{name}: {element} in {elements:?}");
                self.replay(core.necessary.get(element).copied(), &dropped, tally)?;
            }
        }
        for element in self.property.must.iter().flatten() {
            ensure!(!self.without(&Set::from([element.as_str()])).holds(), "no must element", "{name}: {element}");
        }
        Ok(())
    }

    fn check_cut_sets(&self, tally: &mut Tally) -> Outcome {
        let name = &self.property.name;
        for cut in self.property.cut_sets.iter().flatten() {
            let elements = set(&cut.elements);
            ensure!(!self.without(&elements).holds(), "no cut set", "{name}: {elements:?}");
            self.replay(cut.witness, &elements, tally)?;
            for &spared in elements.iter().filter(|_| cut.minimal) {
                let fewer = &elements - &Set::from([spared]);
                ensure!(!self.without(&fewer).fails(), "a cut set is not minimal", "{name}: {elements:?}");
            }
            tally.count("cores: cut sets checked");
        }
        Ok(())
    }

    /// `None` if there are too many subsets, or search cannot decide one.
    fn try_every_subset(&self) -> Option<Expected<'a>> {
        let behind = self.case.elements_behind(&self.property.name);
        if behind.len() > MOST_ELEMENTS {
            return None;
        }
        let bits = || (0..behind.len()).map(|position| 1 << position);
        let names = |mask: usize| -> Set<'a> {
            let members = behind.iter().zip(bits()).filter(|(_, bit)| mask & bit != 0);
            members.map(|(&element, _)| self.case.element_names()[element].as_str()).collect()
        };
        // By the mask of the dropped elements.
        let decide = |mask| Some(self.without(&names(mask))).filter(|it| it.holds() || it.fails()).map(Truth::fails);
        let fails: Vec<bool> = (0..1 << behind.len()).map(decide).collect::<Option<_>>()?;
        let is_core = |&mask: &usize| !fails[mask] && bits().all(|bit| mask & bit != 0 || fails[mask | bit]);
        let is_cut = |&mask: &usize| fails[mask] && bits().all(|bit| mask & bit == 0 || !fails[mask & !bit]);
        Some(Expected {
            cores: (0..fails.len()).filter(is_core).map(|mask| names(!mask)).collect(),
            cut_sets: (0..fails.len()).filter(is_cut).map(names).collect(),
        })
    }

    fn check_canonical(&self, expected: &Expected, tally: &mut Tally) -> Outcome {
        let in_source_order = |core: &Set| -> Vec<usize> {
            let elements = self.case.outline().elements.iter().enumerate();
            elements.filter(|(_, element)| core.contains(element.name.as_str())).map(|(place, _)| place).collect()
        };
        // The order of an element that Pith does not list is not known.
        if expected.cores.iter().any(|core| in_source_order(core).len() < core.len()) {
            return Ok(());
        }
        let first = expected.cores.iter().min_by_key(|core| (core.len(), in_source_order(core)));
        for core in self.property.cores.iter().filter(|core| core.canonical) {
            let (name, ours) = (&self.property.name, set(&core.elements));
            ensure!(Some(&ours) == first, "not canonical", "{name}: {ours:?} of {:?}", expected.cores);
            tally.count("cores: canonical ones checked");
        }
        Ok(())
    }

    fn check_completeness(&self, expected: &Expected, mode: CoreMode) -> Outcome {
        let (property, name, cores) = (self.property, &self.property.name, &expected.cores);
        let ours: Vec<Set> = property.cores.iter().map(|core| set(&core.elements)).collect();
        if property.complete == Some(true) && mode == CoreMode::Smallest {
            let least = cores.iter().map(Set::len).min();
            ensure!(ours.first().map(Set::len) == least, "not smallest", "{name}: {ours:?} of {cores:?}");
        }
        if property.complete == Some(true) && mode == CoreMode::All {
            let is_same = ours.len() == cores.len() && cores.iter().all(|core| ours.contains(core));
            ensure!(is_same, "not all cores", "{name}: {ours:?}, not {cores:?}");
            let used = cores.iter().flatten().copied();
            let expected: (Set, Set) = used.partition(|element| cores.iter().all(|core| core.contains(element)));
            let ours = property.must.as_deref().map(set).zip(property.may.as_deref().map(set));
            ensure!(ours.as_ref() == Some(&expected), "wrong must or may", "{name}: {ours:?}, not {expected:?}");
        }
        if property.cut_sets_complete == Some(true) {
            let ours: BTreeSet<Set> = property.cut_sets.iter().flatten().map(|cut| set(&cut.elements)).collect();
            ensure!(ours == expected.cut_sets, "not all cut sets", "{name}: {ours:?}, not {:?}", expected.cut_sets);
        }
        Ok(())
    }
}
