//! Explores the branches of a model, and turns their fates into results.

use super::analyse;
use super::describe::Describer;
use super::faults::Faults;
use super::{Limit, Model, Options, solver};
use crate::analysis::branches::{self, Fate};
use crate::analysis::conflict::Cell;
use crate::analysis::simulate::{Player, Run};
use crate::lower::Role;
use crate::report::model::{Branch, Diagnostic, FileReport, Reachability, Severity, Test};
use crate::smt::{Budget, Logic};
use crate::system::{Slice, VarId};

const DEAD: &str = "dead-branch";
const UNDECIDED: &str = "undecided-branch";
/// The codes of the diagnostics that stand for branches, so that every report shows these.
pub(crate) const BRANCH_CODES: [&str; 2] = [DEAD, UNDECIDED];

/// Is told how many branches are still open, and how many there are.
type Progress = fn(usize, usize);

impl Model {
    /// The model must have been loaded with its branches.
    pub(crate) fn explore_branches(&self, options: &Options, limit: &Limit, progress: Progress) -> FileReport {
        let (options, budget) = (options.clone(), limit.budget.clone());
        self.report_with(limit, move |model, file| explore(model, &options, &budget, progress, file))
    }
}

fn explore(model: &Model, options: &Options, budget: &Budget, progress: Progress, file: &mut FileReport) {
    let (describer, system) = (model.describer(), model.system());
    let taken: Vec<_> = describer.lowered.branches.iter().map(|branch| branch.taken).collect();
    if taken.is_empty() {
        file.branches = Some(Vec::new());
        return;
    }
    let logic = Logic::least_for(&Slice::whole(system, taken.iter().copied()), options.techniques);
    let solvers = match solver::solvers(options, logic, budget) {
        Ok(solvers) => solvers,
        Err(diagnostic) => return file.diagnostics.push(*diagnostic),
    };
    let player = Player::new(system, &taken);
    let request = analyse::request(model, Vec::new(), options);
    let found = branches::explore(&solvers, &player, request, budget, |open| progress(open, taken.len()));
    file.solvers = analyse::versions(&solvers, budget);
    file.tests = found.tests.iter().map(|run| test(describer, &player, run)).collect();

    let (mut results, mut faults) = (Vec::new(), Faults::default());
    for (origin, fate) in describer.lowered.branches.iter().zip(found.fates) {
        let (name, node, span) = (origin.name.clone(), origin.node.clone(), Some(describer.span(origin.span)));
        let branch = Branch { name, node, span, ..Branch::default() };
        results.push(match fate {
            Fate::Reachable { test, step, shortest } => {
                let (test, step, shortest) = (Some(test), Some(step), Some(shortest));
                Branch { reachability: Reachability::Reachable, test, step, shortest, ..branch }
            }
            Fate::Dead(core) => {
                let core = core.map(|core| describer.core(&core));
                file.diagnostics.push(Diagnostic {
                    span,
                    elements: core.iter().flat_map(|core| core.elements.clone()).collect(),
                    ..Diagnostic::new(Severity::Warning, DEAD, format!("no run takes the branch `{}`", branch.name))
                });
                Branch { reachability: Reachability::Dead, core, ..branch }
            }
            Fate::Unknown(gave_up) => {
                let (reason, failure) = faults.reason_for(&gave_up, options);
                let message = format!("the branch `{}` was shown neither reachable nor dead ({reason})", branch.name);
                file.diagnostics.extend(failure);
                file.diagnostics.push(Diagnostic { span, ..Diagnostic::new(Severity::Note, UNDECIDED, message) });
                Branch { reason: Some(reason), dead_for: Some(gave_up.true_for), ..branch }
            }
        });
    }
    file.branches = Some(results);
}

/// Inputs and outputs make a test that outlives changes inside the model. An unguarded `pre`, a function or an
/// algebraic loop can leave the run open, and then it takes the inner streams to pin it down.
fn test(describer: Describer, player: &Player, run: &Run) -> Test {
    let role = |variable: VarId| describer.lowered.origins.variable(variable).role;
    let mut cells = Vec::new();
    for (step, state) in run.trace.steps.iter().enumerate() {
        let values = run.trace.variables.iter().zip(state).filter(|(variable, _)| role(**variable) == Role::Input);
        cells.extend(values.map(|(&variable, value)| Cell { step, variable, value: value.clone() }));
    }
    let replayed = player.run_with_defaults(&cells, run.trace.steps.len(), &Budget::default());
    let is_decided = replayed.is_ok_and(|replayed| replayed.trace.steps == run.trace.steps);
    let is_outer = |variable: VarId| matches!(role(variable), Role::Input | Role::Output);
    // A sheet needs a column.
    let is_enough = is_decided && run.trace.variables.iter().copied().any(is_outer);
    let is_saved = |&variable: &VarId| !is_enough || is_outer(variable);
    let variables: Vec<_> = run.trace.variables.iter().copied().filter(is_saved).collect();
    Test { trace: describer.trace(&run.trace, &variables), path: None }
}
