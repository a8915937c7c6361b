//! Runs a model on a sheet, and turns the run or the conflict into a result.

use std::path::Path;

use super::analyse;
use super::describe::{self, Describer};
use super::faults::Faults;
use super::supervise::{Lost, supervise};
use super::{Limit, Model, Options, UNREAD, solver};
use crate::analysis::conflict;
use crate::analysis::sheet::{self, Fault, Sheet};
use crate::analysis::simulate::{Player, Run};
use crate::report::model::{Conflict, ConflictCell, Diagnostic, FileReport, PropertyFailure, Severity, Simulation};
use crate::smt::{Budget, Logic};

/// A run holds a value for each stream and step, and is refused if it would not fit in memory.
const MOST_VALUES: usize = 20_000_000;

impl Model {
    /// Runs the model for `steps` steps, or else for as many as the file has rows.
    pub(crate) fn simulate(
        &self,
        inputs: Option<&Path>,
        steps: Option<usize>,
        options: &Options,
        limit: &Limit,
    ) -> FileReport {
        let name = inputs.map(|path| path.display().to_string()).unwrap_or_default();
        let mut sheet = match inputs.map(|path| self.read_sheet(path, limit)).transpose() {
            Ok(sheet) => sheet.unwrap_or_default(),
            Err(diagnostics) => return self.refuse(diagnostics),
        };
        let steps = steps.unwrap_or(sheet.steps());
        let most = sheet::MOST_STEPS.min(MOST_VALUES / self.system().variables.len().max(1));
        if steps == 0 {
            return self.refuse(vec![error(&name, Fault::of_file("it has no step", "add rows, or give --steps"))]);
        } else if steps > most {
            let message = format!("a run of this model can have at most {most} steps, not {steps}");
            let subject = if inputs.is_some() { &name } else { &self.outline().path };
            return self.refuse(vec![error(subject, Fault::of_file(message, "give a smaller --steps"))]);
        }
        sheet.cells.retain(|cell| cell.step < steps);
        let (options, budget) = (options.clone(), limit.budget.clone());
        self.report_with(limit, move |model, file| {
            file.diagnostics.extend(sheet.warnings.drain(..).map(|it| diagnostic(Severity::Warning, &name, it)));
            file.diagnostics.extend(sheet.notes.drain(..).map(|it| diagnostic(Severity::Note, &name, it)));
            run(model, &sheet, Simulation { inputs: name, steps, ..Simulation::default() }, &options, &budget, file);
        })
    }

    /// Gives up at `limit`, since the file may be a pipe that nobody writes to.
    fn read_sheet(&self, path: &Path, limit: &Limit) -> Result<Sheet, Vec<Diagnostic>> {
        let (model, own_path, name, mut read) = (self.clone(), path.to_owned(), path.display().to_string(), None);
        let outcome = supervise(limit, move |send| send(read_file(&model, &own_path)), |it| read = it.or(read.take()));
        match (read, outcome) {
            (Some(read), _) => read.map_err(|faults| faults.into_iter().map(|fault| error(&name, fault)).collect()),
            (None, Err(Lost::Crashed(diagnostic))) => Err(vec![*diagnostic]),
            (None, _) => Err(vec![Diagnostic::new(
                Severity::Warning,
                UNREAD,
                format!("the run was stopped before `{name}` was read"),
            )]),
        }
    }
}

fn read_file(model: &Model, path: &Path) -> Result<Sheet, Vec<Fault>> {
    sheet::read(&sheet::load(path).map_err(|fault| vec![fault])?, model.describer().lowered)
}

fn error(name: &str, fault: Fault) -> Diagnostic {
    diagnostic(Severity::Error, name, fault)
}

fn diagnostic(severity: Severity, name: &str, fault: Fault) -> Diagnostic {
    Diagnostic { help: fault.help.clone(), ..Diagnostic::new(severity, fault.code, fault.placed(name)) }
}

fn run(
    model: &Model,
    sheet: &Sheet,
    mut result: Simulation,
    options: &Options,
    budget: &Budget,
    file: &mut FileReport,
) {
    let (describer, system, steps) = (model.describer(), model.system(), result.steps);
    let broken: Vec<_> = system.properties.iter().map(|it| system.terms.not(system.current(it.variable))).collect();
    let player = Player::new(system, &broken);
    let outcome = player.run_with_defaults(&sheet.cells, steps, budget).and_then(|mut run| {
        let mut conflict = Ok(None);
        if run.trace.steps.len() < steps {
            match solver::solvers(options, Logic::least_for(&player.slice, options.techniques), budget) {
                Ok(solvers) => {
                    file.solvers = analyse::versions(&solvers, budget);
                    conflict = player.solve(&solvers, &sheet.cells, &mut run, steps, budget);
                }
                Err(diagnostic) => {
                    file.diagnostics.push(*diagnostic);
                    result.reason = Some("error".to_owned());
                }
            }
        }
        record(describer, &run, &mut result);
        result.conflict = conflict?.map(|conflict| describe_conflict(describer, sheet, &conflict));
        Ok(())
    });
    if let Err(stop) = outcome {
        let (reason, failure) = Faults::default().reason(Some(&stop), options);
        result.reason = Some(reason);
        file.diagnostics.extend(failure);
    }
    file.simulation = Some(result);
}

fn record(describer: Describer, run: &Run, result: &mut Simulation) {
    let firsts = describer.lowered.system.properties.iter().zip(&run.first_true).enumerate();
    let firsts = firsts.filter(|&(index, _)| !describer.is_reachability(index)).map(|(_, first)| first);
    let failures = firsts.filter_map(|(it, step)| Some(PropertyFailure { property: it.name.clone(), step: (*step)? }));
    result.failures = failures.collect();
    result.trace = (!run.trace.steps.is_empty()).then(|| describer.trace(&run.trace, &run.trace.variables));
}

fn describe_conflict(describer: Describer, sheet: &Sheet, conflict: &conflict::Conflict) -> Conflict {
    let cells = conflict.cells.iter().map(|cell| ConflictCell {
        row: sheet.row(cell),
        step: cell.step,
        stream: describer.lowered.system.variable(cell.variable).name.clone(),
        value: describe::value(&describer.lowered.origins.variable(cell.variable).ty, &cell.value),
    });
    let elements = describer.names(&conflict.elements);
    Conflict { step: conflict.step, cells: cells.collect(), elements, minimal: conflict.minimal }
}
