//! A lock file through one run: read before it, compared with each model, and written after it.

use std::collections::BTreeMap;
use std::path::{Component, Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::{fs, io};

use super::compare::{self, Comparison};
use super::format::{self, Record};
use super::survey::Survey;
use crate::check::{Limit, Model, Options, Vacuity};
use crate::report::model::{Change, FileReport, Report};
use crate::report::{check_writable, write_atomically};

pub(crate) struct Lock {
    path: PathBuf,
    folder: PathBuf,
    /// Whether nothing may change.
    is_locked: bool,
    /// By path. `None` if there is no file yet.
    old: Option<BTreeMap<String, Record>>,
    /// The paths of the records whose models no longer exist, or no longer belong to the project.
    orphans: Vec<String>,
    /// The path of the record that the run's one unrecorded model may have had.
    former: Option<String>,
    /// By the path of each old record that a model was compared with, or else by its own.
    new: Mutex<BTreeMap<String, Record>>,
}

impl Lock {
    /// `project` has all models of the project, if there is one. Fails with a message.
    pub(crate) fn open(
        path: &Path,
        is_locked: bool,
        models: &[PathBuf],
        project: Option<&[PathBuf]>,
    ) -> Result<Self, String> {
        let name = path.display();
        let old = match fs::read(path) {
            Ok(bytes) => Some(format::parse(&bytes).map_err(|fault| {
                format!("the lock file `{name}` {fault}; it is left as it is: restore it, or delete it to start anew")
            })?),
            Err(error) if error.kind() == io::ErrorKind::NotFound => None,
            Err(error) => return Err(format!("cannot read the lock file `{name}`: {error}")),
        };
        if !is_locked {
            check_writable(path).map_err(|error| format!("cannot write the lock file `{name}`: {error}"))?;
        }
        let old: Option<BTreeMap<_, _>> =
            old.map(|records| records.into_iter().map(|it| (it.path.clone(), it)).collect());
        let folder = folder_of(path);
        let keys = |paths: &[PathBuf]| -> Vec<String> { paths.iter().map(|path| key(&folder, path)).collect() };
        let (checked, members) = (keys(models), project.map(keys));
        let recorded = Vec::from_iter(old.iter().flat_map(BTreeMap::keys).cloned());
        let is_orphan = |path: &&String| {
            !checked.contains(path)
                && (!folder.join(path).exists() || members.as_ref().is_some_and(|all| !all.contains(path)))
        };
        let orphans: Vec<_> = recorded.iter().filter(is_orphan).cloned().collect();
        let former = match (&orphans[..], &recorded[..]) {
            _ if checked.iter().filter(|path| !recorded.contains(path)).count() != 1 => None,
            ([only], _) => Some(only.clone()),
            (_, [only]) if project.is_none() && checked.len() == 1 => Some(only.clone()),
            _ => None,
        };
        Ok(Self { path: path.to_owned(), folder, is_locked, old, orphans, former, new: Mutex::default() })
    }

    /// `flags` are those that decide what the model means. A model under another path is known by its main node.
    pub(crate) fn compare(
        &self,
        model: &Model,
        file: &FileReport,
        flags: String,
        options: &Options,
        limit: &Limit,
    ) -> Vec<Change> {
        let survey = Survey::new(model, file, key(&self.folder, Path::new(&file.path)), flags);
        let recorded = |path: &String| self.old.as_ref()?.get(path);
        let former = self.former.as_ref().and_then(recorded).filter(|it| it.main == survey.record.main);
        let old = recorded(&survey.record.path).or(former);
        let (changes, record) = match old {
            Some(old) => {
                let suffices = &|property: &_, core: &std::collections::BTreeSet<String>| {
                    model.follows_from(property, |element| core.contains(&survey.name_of(element)), options, limit)
                };
                Comparison { old, survey: &survey, suffices, knows_vacuity: options.vacuity != Vacuity::Off }.run()
            }
            None if self.old.is_none() && !self.is_locked => (Vec::new(), survey.record.clone()),
            None => (compare::all_new(&survey), survey.record.clone()),
        };
        let path = old.unwrap_or(&record).path.clone();
        self.new.lock().unwrap_or_else(PoisonError::into_inner).insert(path, record);
        changes
    }

    /// Adds the models that are gone to the first file's changes, and writes the file if it may and must. Returns what
    /// the user should know.
    pub(crate) fn finish(self, report: &mut Report, checks_all_properties: bool) -> Result<Vec<String>, String> {
        let (name, new) = (self.path.display(), self.new.into_inner().unwrap_or_else(PoisonError::into_inner));
        let is_sound = !report.interrupted
            && new.len() == report.files.len()
            && report.files.iter().all(|it| it.errors().next().is_none());
        let others = self.old.iter().flatten().filter(|(path, _)| is_sound && !new.contains_key(*path));
        let (gone, unchecked): (Vec<_>, Vec<_>) =
            others.map(|(_, record)| record).partition(|it| self.orphans.contains(&it.path));
        if let Some(changes) = report.files.first_mut().and_then(|file| file.changes.as_mut()) {
            changes.extend(gone.into_iter().flat_map(compare::all_gone));
        }
        let mut notes = Vec::new();
        if !unchecked.is_empty() {
            let paths = crate::report::quoted(&Vec::from_iter(unchecked.iter().map(|record| &record.path)));
            notes.push(format!("`{name}` also records {paths}, which this run did not check"));
        }
        let mut records: Vec<_> = new.values().chain(unchecked).collect();
        records.sort_by_key(|record| &record.path);
        if self.is_locked {
            notes.extend(
                self.old.is_none().then(|| format!("there is no lock file `{name}`; a run without --locked writes it")),
            );
        } else if !is_sound || !checks_all_properties {
            notes.push(format!("`{name}` is left as it is, since not every property was checked"));
        } else if self.old.as_ref().is_none_or(|old| !old.values().eq(records.iter().copied())) {
            let written = write_atomically(&self.path, format::render(records.into_iter()).as_bytes());
            written.map_err(|error| format!("cannot write the lock file `{name}`: {error}"))?;
            notes.push(format!("{} `{name}`", if self.old.is_some() { "updated" } else { "wrote" }));
        }
        Ok(notes)
    }
}

/// The real path of the folder in which a file is.
fn folder_of(file: &Path) -> PathBuf {
    let folder = file.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    folder.canonicalize().or_else(|_| std::path::absolute(folder)).unwrap_or_else(|_| folder.to_owned())
}

/// The way from `folder` to a model, which is the same from wherever Pith is run.
fn key(folder: &Path, model: &Path) -> String {
    let model = folder_of(model).join(model.file_name().unwrap_or_default());
    let shared = folder.components().zip(model.components()).take_while(|(ours, theirs)| ours == theirs).count();
    let parts = folder.components().skip(shared).map(|_| Component::ParentDir).chain(model.components().skip(shared));
    parts.map(|part| part.as_os_str().to_string_lossy()).collect::<Vec<_>>().join("/")
}
