//! The comparisons that a program in Kind 2's dialect goes through.

mod case;
mod composition;
mod peer;
mod reduction;

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::rc::Rc;

use super::oracle::Oracle;
use super::{Outcome, cores, ensure, verdicts};
use crate::hunt::plan::{Focus, Plan};
use crate::hunt::program::print::{LIBRARY, Text, print};
use crate::hunt::program::{Body, Program};
use crate::hunt::reference::kind2::{Analysis, Flags, Model as Reference, main_nodes};
use crate::hunt::tally::Tally;
use crate::report::Property;
use crate::{Elements, FileReport, Model};
use case::Case;

/// Pith's result, and the analyses that the reference has built to judge it.
struct Run<'p> {
    program: &'p Program,
    text: &'p Text,
    flags: Flags,
    result: &'p FileReport,
    cases: BTreeMap<Analysis, Rc<Case<'p>>>,
}

pub fn compare(program: &Program, plan: &Plan, tally: &mut Tally) -> Outcome {
    let (text, folder) = (print(program), tempfile::tempdir().expect("a temporary folder"));
    let path = folder.path().join("hunt.lus");
    fs::write(&path, &text.lustre)
        .and_then(|()| fs::write(folder.path().join(LIBRARY), &text.library))
        .expect("writable files");
    let model = Model::load(&path, &plan.load).map_err(super::case::refusal)?;
    let result = super::case::check(&model, &plan.options)?;
    tally.count(format!("programs for {}", plan.subject()));
    result.solvers.iter().for_each(|solver| tally.count(format!("programs solved by {}", solver.name)));

    let flags = Flags {
        modular: plan.load.modular,
        compositional: plan.load.compositional,
        only_weak: plan.load.elements == Some(Elements::Annotated),
        has_equations: plan.load.elements == Some(Elements::All),
    };
    let mut run = Run { program, text: &text, flags, result: &result, cases: BTreeMap::new() };
    run.compare_names()?;
    for property in &result.properties {
        let case = run.case_of(property)?;
        let claim = &case.reference.claims[case.claim(&property.name).expect("the case has it")];
        ensure!(
            claim.is_reachability() == property.reachability.is_some(),
            "wrong kind of question",
            "{}",
            property.name
        );
        verdicts::compare(&*case, property, &plan.options, tally)?;
        tally.add("verdicts: questions of reachability", claim.is_reachability());
        tally.add("verdicts: assumptions of callees", claim.is_assumption());
        tally.add("verdicts: about modes alone", case.reference.analysis.is_of_modes);
        if !property.cores.is_empty() && !case.reference.analysis.is_of_modes {
            compare_elements(&case, property, &result)?;
            cores::compare(&*case, property, &plan.options, tally)?;
        }
    }
    run.check_refinement(tally)?;
    run.check_conditions(tally)?;
    match &plan.focus {
        Focus::Kind2(command) => peer::compare(&mut run, &path, command, tally),
        Focus::Reprint => reduction::compare(&model, &result, plan, tally),
        _ => Ok(()),
    }
}

/// With several analyses, Pith's list also has the elements of the others. Of a body that refinement brings back, it
/// has those that are used.
fn compare_elements(case: &Case, property: &Property, result: &FileReport) -> Outcome {
    let expected: BTreeSet<&String> = case.element_names().iter().collect();
    let listed: BTreeSet<&String> = result.elements.iter().map(|element| &element.name).collect();
    let cut = property.cut_sets.iter().flatten().flat_map(|cut| &cut.elements);
    let used: BTreeSet<&String> = property.cores.iter().flat_map(|core| &core.elements).chain(cut).collect();
    let needed = if property.revealed.is_empty() { &expected } else { &used };
    ensure!(needed.is_subset(&listed), "elements are missing", "{:?} from {listed:?}", needed - &listed);
    ensure!(used.is_subset(&expected), "wrong elements", "{}: {used:?} of {expected:?}", property.name);
    Ok(())
}

impl<'p> Run<'p> {
    fn node(&self, name: &str) -> usize {
        self.program.nodes.iter().position(|node| node.name == name).expect("the name of a node")
    }

    fn case(&mut self, analysis: Analysis) -> Rc<Case<'p>> {
        let build =
            |it: &Analysis| Rc::new(Case::new(Reference::new(self.program, self.text, it.clone()), self.result));
        self.cases.entry(analysis).or_insert_with_key(build).clone()
    }

    /// The analyses of a node, the last first: that of its body, and that of its modes if it has any.
    fn cases(&mut self, top: usize, revealed: &[String]) -> Vec<Rc<Case<'p>>> {
        let revealed = revealed.iter().map(|name| self.node(name)).collect();
        let analysis = Analysis { flags: self.flags, top, is_of_modes: false, revealed };
        let body = (self.program.nodes[top].body != Body::Imported).then(|| self.case(analysis.clone()));
        let modes = self.case(Analysis { is_of_modes: true, ..analysis });
        let has_modes = modes.property_names().any(|name| name.ends_with("_one_mode_active"));
        body.into_iter().chain(has_modes.then_some(modes)).collect()
    }

    /// An analysis with every body that the program has.
    fn with_all_bodies(&mut self, analysis: &Analysis) -> Rc<Case<'p>> {
        self.case(Analysis { revealed: (0..self.program.nodes.len()).collect(), ..analysis.clone() })
    }

    /// The analysis whose answer stands.
    fn case_of(&mut self, property: &Property) -> Outcome<Rc<Case<'p>>> {
        let mut cases = self.cases(self.node(&property.node), &property.revealed);
        cases.retain(|case| case.claim(&property.name).is_some());
        let known = |run: &mut Self| -> Vec<String> {
            run.cases(run.node(&property.node), &[])
                .iter()
                .flat_map(|it| it.property_names())
                .map(str::to_owned)
                .collect()
        };
        ensure!(!cases.is_empty(), "a property too many", "{}, beside {:?}", property.qualified_name(), known(self));
        Ok(cases.swap_remove(0))
    }

    fn compare_names(&mut self) -> Outcome {
        let (tops, result) = (main_nodes(self.program, self.flags), self.result);
        let ours: BTreeSet<String> = result.properties.iter().map(Property::qualified_name).collect();
        ensure!(ours.len() == result.properties.len(), "a name stands twice", "{ours:?}");
        for property in &result.properties {
            ensure!(tops.contains(&self.node(&property.node)), "a wrong main node", "{}", property.node);
        }
        for top in tops {
            let node = &self.program.nodes[top].name;
            for case in self.cases(top, &[]) {
                let missing: Vec<&str> =
                    case.property_names().filter(|it| !ours.contains(&format!("{node}::{it}"))).collect();
                ensure!(missing.is_empty(), "a property is missing", "{missing:?} of {node}, from {ours:?}");
            }
        }
        Ok(())
    }
}
