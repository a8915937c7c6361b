//! `pith check --certificate`.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use rustc_hash::FxHashMap;

use super::status::{Failure, Status};
use super::values::{ELEMENTS, GRANULARITIES, name};
use crate::certificate::{self, Evidence, ModelIdentity, Subject, Writer};
use crate::check::{Limit, LoadOptions, Model};
use crate::report::model::FileReport;

/// How long the writing for one model may go on once its time limit has passed.
const OVERTIME: Duration = Duration::from_millis(150);

/// Where the certificates of one run go.
pub(super) struct Certificates {
    /// By the path of the model.
    folders: FxHashMap<PathBuf, PathBuf>,
    load_options: LoadOptions,
    is_any_lost: AtomicBool,
}

impl Certificates {
    pub(super) fn prepare(root: &Path, models: &[PathBuf], load_options: LoadOptions) -> Result<Self, Failure> {
        Writer::prepare(root).map_err(|error| {
            Failure::bad_input(format!("cannot write certificates in `{}`: {error}", root.display()))
        })?;
        let folders = certificate::model_folders(root, models);
        Ok(Self { folders: models.iter().cloned().zip(folders).collect(), load_options, is_any_lost: false.into() })
    }

    /// Writes those of the model at `path`, whose check gave `evidence` and `result`.
    pub(super) fn write(&self, path: &Path, model: &Model, evidence: &Evidence, result: &FileReport, limit: &Limit) {
        let (describer, began) = (model.describer(), Instant::now());
        let identity = ModelIdentity {
            name: ModelIdentity::name_of(path),
            sha256: certificate::digest(describer.source.text()),
            main: model.outline().main.clone().unwrap_or_default(),
            elements: self.load_options.elements.map(|elements| name(ELEMENTS, elements)),
            granularity: name(GRANULARITIES, self.load_options.granularity),
        };
        let writer = Writer {
            subject: Subject::new(describer.source, describer.lowered, identity),
            solver: result.solvers.first().map(|solver| solver.name.as_str()),
            is_late: &|| limit.reached().is_some() && began.elapsed() > OVERTIME,
        };
        for failure in writer.write(evidence, &self.folders[path]) {
            log::error!("{failure}");
            self.is_any_lost.store(true, Ordering::Relaxed);
        }
    }

    pub(super) fn status(&self) -> Status {
        if self.is_any_lost.load(Ordering::Relaxed) { Status::Internal } else { Status::Success }
    }
}
