//! The work on one file of a run.

use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

use super::args::{CheckArgs, Question};
use crate::baseline::{Claim, Lock};
use crate::check::{Advice, Cancel, CoreMode, Event, Limit, Model, Options, Resources, Selection};
use crate::cli::certify::Certificates;
use crate::cli::console;
use crate::cli::live::Live;
use crate::cli::project::{Plan, real_path};
use crate::lustre::Code;
use crate::report::model::{Diagnostic, FileReport, Gates, Severity, Verdict};

/// What the files of one run share.
pub(super) struct Checker<'a> {
    pub plan: &'a Plan,
    pub resources: Resources,
    pub live: Live,
    pub cancel: Cancel,
    pub advice: Option<Advice>,
    pub is_advice_lost: AtomicBool,
    pub certificates: Option<Certificates>,
    pub lock: Option<Lock>,
}

impl Checker<'_> {
    /// Also gives, if the file could be read, what a list of requirements needs to know of it. Gives nothing
    /// for a file that is passed over.
    pub fn check(&self, path: &Path) -> Option<(FileReport, Option<Vec<Claim>>)> {
        let args = self.plan.args_of(path);
        let options =
            Options { resources: Some(self.resources.clone()), advice: self.advice.clone(), ..args.options() };
        let limit = Limit::from_now(options.timeout, &self.cancel);
        let model = match Model::load_within(path, &args.load_options(), &limit) {
            Ok(model) => model,
            Err(file) => return self.refuse(path, *file).map(|file| (file, None)),
        };
        let mut file = match args.question {
            Question::Validity => self.check_properties(path, &model, args, &options, &limit),
            Question::Realizability => self.check_contracts(path, &model, args, &options, &limit),
        };
        if !std::ptr::eq(args, &*self.plan.args) {
            let of_run = self.plan.args.recorded();
            file.options =
                args.recorded().into_iter().filter(|(flag, value)| of_run.get(flag) != Some(value)).collect();
        }
        if let Some(lock) = self.lock.as_ref().filter(|_| file.errors().next().is_none()) {
            file.changes = Some(lock.compare(&model, &file, args.meaning(&model), &options, &limit));
        }
        Some((file, Some(args.gates.requirements.as_ref().map(|_| Claim::all_of(&model)).unwrap_or_default())))
    }

    /// The result of a file that did not load. Among several, one that only lacks a contract has none.
    fn refuse(&self, path: &Path, mut file: FileReport) -> Option<FileReport> {
        if self.plan.args.question == Question::Realizability {
            if self.plan.files.len() > 1 && only_lacks_contract(&file) {
                log::info!("`{}` has no contract", path.display());
                self.skip(path, FileReport::default());
                return None;
            }
            file.contracts = Some(Vec::new());
        }
        Some(self.skip(path, file))
    }

    fn check_contracts(
        &self,
        path: &Path,
        model: &Model,
        args: &CheckArgs,
        options: &Options,
        limit: &Limit,
    ) -> FileReport {
        let is_brief = args.output.text_options().is_brief_for(self.plan.files.len(), model.analyses().count(), false);
        let mut display = self.live.file(path, model.outline(), Vec::new(), is_brief);
        let taken = model.contracts(args.shard.map(|shard| (shard, path)));
        let (mut file, evidence) = model.check_contracts(taken, options, limit, &mut || {
            display.show(Event::Tick);
            self.stop_if_unheard(args);
        });
        file.gates = self.gates(path, model, args);
        if !args.stats {
            file.statistics.clear();
        }
        display.add_contracts(&file);
        let findings = file.diagnostics.iter().filter(|it| !model.outline().diagnostics.contains(it));
        findings.for_each(|finding| display.show(Event::Diagnostic(finding)));
        display.finish(&file);
        if let Some(certificates) = &self.certificates {
            certificates.write_contracts(path, &args.load_options(), &evidence, &file, limit);
        }
        file
    }

    fn check_properties(
        &self,
        path: &Path,
        model: &Model,
        args: &CheckArgs,
        options: &Options,
        limit: &Limit,
    ) -> FileReport {
        let (files, gates) = (self.plan.files.len(), self.gates(path, model, args));
        let mut selection = Selection::new(model, &args.property);
        let mut faults = selection.faults(model, if files == 1 { &args.property } else { &[] });
        if !faults.is_empty() {
            // Without any property, a model would slip through the gate on its design.
            let is_gated = args.gates().is_on_design() && (files == 1 || self.plan.project.is_some());
            for fault in faults.iter_mut().filter(|_| is_gated || files > 1) {
                fault.severity = if is_gated { Severity::Error } else { Severity::Warning };
            }
            return self.skip(path, FileReport { gates, ..model.refuse(faults) });
        }
        let is_brief = args.output.text_options().is_brief_for(files, selection.len(), !args.property.is_empty());
        if let Some(shard) = args.shard {
            selection.narrow(shard, path);
        }

        let mut display = self.live.file(path, model.outline(), selection.names(model), is_brief);
        let mut evidence = self.certificates.as_ref().map(|_| Vec::new());
        let mut file = model.check_selection(selection, options, limit, evidence.as_mut(), &mut |event: Event<'_>| {
            display.show(event);
            self.stop_if_unheard(args);
        });
        file.gates = gates;
        let shown = file.diagnostics.len();
        if file.elements.is_empty() && options.core != CoreMode::None && file.count(Verdict::Valid) > 0 {
            file.diagnostics.push(Diagnostic {
                help: Some("--elements all makes every equation and assertion one".to_owned()),
                ..Diagnostic::new(Severity::Warning, "no-elements", "the model has no elements, so every core is empty")
            });
        }
        if args.shard.is_none() && options.core != CoreMode::None {
            file.measure_coverage(args.gates().min_coverage);
        }
        file.diagnostics[shown..].iter().for_each(|warning| display.show(Event::Diagnostic(warning)));
        if !args.stats {
            file.statistics.clear();
        }
        display.finish(&file);
        self.save_advice(model, &file);
        if let Some((certificates, evidence)) = self.certificates.as_ref().zip(evidence.as_ref()) {
            certificates.write(path, &args.load_options(), evidence, &file, limit);
        }
        file
    }

    /// Ends the run if its results would reach no one.
    fn stop_if_unheard(&self, args: &CheckArgs) {
        let writes_files = !args.output.output.is_empty()
            || args.advice.is_some()
            || self.certificates.is_some()
            || self.lock.is_some();
        if console::is_stdout_lost() && !writes_files {
            self.cancel.cancel();
        }
    }

    /// A waiver that names no model is for each that has its element.
    fn gates(&self, path: &Path, model: &Model, args: &CheckArgs) -> Option<Gates> {
        let waivers = self.plan.waivers.iter().filter(|(models, waiver)| match models {
            Some(models) => models.contains(&real_path(path)),
            None => model.outline().elements.iter().any(|element| waiver.names(element)),
        });
        let gates = Gates { waivers: waivers.map(|(_, waiver)| waiver.clone()).collect(), ..args.gates() };
        (gates != Gates::default()).then_some(gates)
    }

    fn skip(&self, path: &Path, file: FileReport) -> FileReport {
        self.live.skipped(path, &file, self.cancel.is_cancelled());
        file
    }

    fn save_advice(&self, model: &Model, file: &FileReport) {
        if let Some(path) = &self.plan.args.advice
            && let Err(error) = Advice::learned_after(model, file, self.advice.as_ref()).write(path)
        {
            log::error!("cannot write the advice `{}`: {error}", path.display());
            self.is_advice_lost.store(true, Ordering::Relaxed);
        }
    }
}

fn only_lacks_contract(file: &FileReport) -> bool {
    let is_lack = |error: &Diagnostic| [Code::NoContract, Code::NoNode].iter().any(|code| error.code == code.text());
    file.errors().next().is_some() && file.errors().all(is_lack)
}
