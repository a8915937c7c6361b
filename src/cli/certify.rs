//! `pith check --certificate`.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use rustc_hash::FxHashMap;

use super::status::{Failure, Status};
use super::values::{DIALECTS, ELEMENTS, GRANULARITIES, name};
use crate::certificate::{self, AnalysisFlags, Evidence, IncludedFile, ModelIdentity, Subject, Writer};
use crate::check::{Limit, LoadOptions, Model};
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
            let describer = model.describer();
            let writer = Writer {
                subject: Subject::new(describer.source, describer.lowered, Self::identity(path, options, model)),
                solver: result.solvers.first().map(|solver| solver.name.as_str()),
                is_late: &|| limit.reached().is_some() && began.elapsed() > OVERTIME,
            };
            for failure in writer.write(evidence, &self.folders[path]) {
                log::error!("{failure}");
                self.is_any_lost.store(true, Ordering::Relaxed);
            }
        }
    }

    fn identity(path: &Path, options: &LoadOptions, model: &Model) -> ModelIdentity {
        let (outline, analysis, ast) = (model.outline(), model.analysis(), &model.program().ast);
        let flags = AnalysisFlags {
            modes: analysis.subject == lower::Subject::Modes,
            modular: analysis.modular,
            compositional: analysis.compositional,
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
            analysis: if ast.is_kind2() { flags } else { AnalysisFlags::default() },
        }
    }

    pub(super) fn status(&self) -> Status {
        if self.is_any_lost.load(Ordering::Relaxed) { Status::Internal } else { Status::Success }
    }
}
