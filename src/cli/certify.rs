//! `pith check --certificate`.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use rustc_hash::FxHashMap;

use super::status::{Failure, Status};
use super::values::{DIALECTS, ELEMENTS, GRANULARITIES, name};
use crate::certificate::{self, AnalysisFlags, Evidence, IncludedFile, ModelIdentity, Subject, Writer};
use crate::check::{ContractEvidence, Limit, LoadOptions, Model};
use crate::lower;
use crate::report::model::{FileReport, Include};

/// How long the writing for one model may go on once its time limit has passed.
const OVERTIME: Duration = Duration::from_millis(150);

/// Where the certificates of one run go.
pub(super) struct Certificates {
    /// By the path of the model.
    folders: FxHashMap<PathBuf, PathBuf>,
    is_any_lost: AtomicBool,
}

impl Certificates {
    pub(super) fn prepare(root: &Path, models: &[PathBuf]) -> Result<Self, Failure> {
        Writer::prepare(root).map_err(|error| {
            Failure::bad_input(format!("cannot write certificates in `{}`: {error}", root.display()))
        })?;
        let folders = certificate::model_folders(root, models);
        Ok(Self { folders: models.iter().cloned().zip(folders).collect(), is_any_lost: false.into() })
    }

    /// Writes those of the model at `path`, whose analyses gave `evidence` and `result`.
    pub(super) fn write(
        &self,
        path: &Path,
        options: &LoadOptions,
        evidence: &[(Model, Evidence)],
        result: &FileReport,
        limit: &Limit,
    ) {
        let began = Instant::now();
        for (model, evidence) in evidence {
            self.write_for(model, (path, options), (result, limit, began), |writer, folder| {
                writer.write(evidence, folder)
            });
        }
    }

    /// The same for its contracts.
    pub(super) fn write_contracts(
        &self,
        path: &Path,
        options: &LoadOptions,
        evidence: &[ContractEvidence],
        result: &FileReport,
        limit: &Limit,
    ) {
        let began = Instant::now();
        for ContractEvidence { model, solution, cores } in evidence {
            let write = |writer: &Writer, folder: &Path| writer.write_contract(solution, cores, folder);
            self.write_for(model, (path, options), (result, limit, began), write);
        }
    }

    /// `write` returns a message for each failure.
    fn write_for(
        &self,
        model: &Model,
        (path, options): (&Path, &LoadOptions),
        (result, limit, began): (&FileReport, &Limit, Instant),
        write: impl FnOnce(&Writer, &Path) -> Vec<String>,
    ) {
        let writer = Writer {
            subject: subject(model, Self::identity(path, options, model)),
            solver: result.solvers.first().map(|solver| solver.name.as_str()),
            is_late: &|| limit.reached().is_some() && began.elapsed() > OVERTIME,
        };
        for failure in write(&writer, &self.folders[path]) {
            log::error!("{failure}");
            self.is_any_lost.store(true, Ordering::Relaxed);
        }
    }

    fn identity(path: &Path, options: &LoadOptions, model: &Model) -> ModelIdentity {
        let (outline, analysis, ast) = (model.outline(), model.analysis(), &model.program().ast);
        let flags = AnalysisFlags {
            modes: analysis.subject == lower::Subject::Modes,
            realizability: options.contracts,
            modular: analysis.modular,
            compositional: analysis.compositional,
            runtime_errors: analysis.runtime_errors,
            revealed: model.describer().node_names(&analysis.revealed),
        };
        let included = |include: &Include| IncludedFile {
            name: ModelIdentity::name_of(Path::new(&include.path)),
            sha256: certificate::digest(&include.source),
        };
        ModelIdentity {
            name: ModelIdentity::name_of(path),
            sha256: certificate::digest(outline.source.as_deref().unwrap_or_default()),
            main: model.describer().node.to_owned(),
            elements: options.elements.map(|elements| name(ELEMENTS, elements)),
            granularity: name(GRANULARITIES, options.granularity),
            dialect: Some(name(DIALECTS, outline.dialect)),
            includes: outline.includes.iter().map(included).collect(),
            analysis: if ast.is_kind2() {
                flags
            } else {
                AnalysisFlags {
                    realizability: options.contracts,
                    runtime_errors: flags.runtime_errors,
                    ..AnalysisFlags::default()
                }
            },
        }
    }

    pub(super) fn status(&self) -> Status {
        if self.is_any_lost.load(Ordering::Relaxed) { Status::Internal } else { Status::Success }
    }
}

/// What the certificates of one analysis are about.
pub(super) fn subject(model: &Model, identity: ModelIdentity) -> Subject<'_> {
    let describer = model.describer();
    // A contract that is no game gets no certificate, and one that claims to be for it is rejected.
    let game = identity.analysis.realizability.then(|| describer.game().ok()).flatten();
    Subject::new(describer.source, describer.lowered, identity).with_game(game)
}
