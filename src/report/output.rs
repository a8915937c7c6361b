//! Report files: chosen by extension, checked before the analysis, and written atomically.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::model::Report;
use super::{csv, html, junit, sarif, text, xlsx};

const TRACE_ENDING: &str = ".trace.csv";

/// The first ending that fits a file's name decides its format.
const FORMATS: [(&str, Format); 9] = [
    (".json", Format::Json),
    (".html", Format::Html),
    (".htm", Format::Html),
    (TRACE_ENDING, Format::TraceCsv),
    (".csv", Format::MatrixCsv),
    (".xlsx", Format::Xlsx),
    (".xml", Format::Junit),
    (".sarif", Format::Sarif),
    (".txt", Format::Text),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Format {
    Json,
    Html,
    TraceCsv,
    MatrixCsv,
    Xlsx,
    Junit,
    Sarif,
    Text,
}

/// Why a report cannot be written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum OutputError {
    /// The file's name has no ending that stands for a format.
    #[error(
        "cannot tell the format of `{}` from its name; end it in one of {}",
        .0.display(),
        FORMATS.map(|(ending, _)| ending).join(", ")
    )]
    UnknownFormat(PathBuf),
    /// The file is one of the run's inputs.
    #[error("will not write `{}`: it is an input of this run", .0.display())]
    IsInput(PathBuf),
    /// The system refused the file, or the results do not fit its format.
    #[error("cannot write `{}`: {cause}", path.display())]
    #[non_exhaustive]
    Unwritable {
        /// The file.
        path: PathBuf,
        /// What went wrong.
        cause: io::Error,
    },
}

/// A file that a report can be written to.
#[derive(Clone, Debug)]
pub struct Output {
    path: PathBuf,
    format: Format,
    inputs: Vec<PathBuf>,
}

impl Output {
    /// Checks each path without changing it, so that a long analysis does not end in a refusal.
    ///
    /// # Errors
    ///
    /// If a path names no format, cannot be written, or is one of `inputs`.
    pub fn prepare(paths: &[PathBuf], inputs: &[PathBuf]) -> Result<Vec<Self>, OutputError> {
        if paths.is_empty() {
            return Ok(Vec::new());
        }
        let inputs: Vec<_> = inputs.iter().filter_map(|path| path.canonicalize().ok()).collect();
        let prepare = |path: &PathBuf| {
            let name = path.to_string_lossy().to_ascii_lowercase();
            let known = FORMATS.iter().find(|(ending, _)| name.ends_with(ending));
            let (_, format) = *known.ok_or_else(|| OutputError::UnknownFormat(path.clone()))?;
            let output = Self { path: path.clone(), format, inputs: inputs.clone() };
            output.refuse_input(path)?;
            check_writable(path).map_err(unwritable(path))?;
            Ok(output)
        };
        paths.iter().map(prepare).collect()
    }

    /// Writes the report. A reader sees the old file or the new one, never a part.
    ///
    /// # Errors
    ///
    /// If the system refuses, or the results exceed what the format can hold.
    pub fn write(&self, report: &Report) -> Result<(), OutputError> {
        let bytes = match self.format {
            Format::Json => Ok(report.to_json().into_bytes()),
            Format::Html => html::render(report),
            Format::TraceCsv => return self.write_traces(report),
            Format::MatrixCsv if report.is_of_contracts() => csv::contracts(report),
            Format::MatrixCsv => csv::matrix(report),
            Format::Xlsx => xlsx::render(report),
            Format::Junit => junit::render(report),
            Format::Sarif => Ok(sarif::render(report).into_bytes()),
            Format::Text => Ok(text::document(report).into_bytes()),
        };
        self.save(&self.path, bytes)
    }

    /// The first trace goes to the path itself, and each further one beside it. A file's examples come last.
    fn write_traces(&self, report: &Report) -> Result<(), OutputError> {
        let mut traces = report.files.iter().flat_map(|file| {
            let (refuted, others): (Vec<_>, Vec<_>) = file.properties.iter().partition(|it| it.example.is_none());
            let properties = refuted.into_iter().chain(others);
            let run =
                file.simulation.iter().filter_map(move |run| Some((file, None, &run.inputs, run.trace.as_ref()?)));
            let (stuck, kept): (Vec<_>, Vec<_>) = file.contracts.iter().flatten().partition(|it| it.is_unrealizable());
            let contracts = stuck.into_iter().chain(kept);
            let plays = contracts.filter_map(move |it| Some((file, Some(&*it.node), &it.node, it.trace.as_ref()?)));
            properties.filter_map(move |it| Some((file, Some(&*it.node), &it.name, it.run()?))).chain(run).chain(plays)
        });
        let first = traces.next().map_or(Ok(Vec::new()), |(file, node, _, trace)| csv::trace_of(file, node, trace));
        self.save(&self.path, first)?;
        let name = self.path.file_name().unwrap_or_default().to_string_lossy();
        let stem = name.get(..name.len().saturating_sub(TRACE_ENDING.len())).unwrap_or_default();
        for (number, (file, node, title, trace)) in (2..).zip(traces) {
            let safe = |each: char| if each.is_ascii_alphanumeric() { each } else { '_' };
            let title: String = title.chars().take(60).map(safe).collect();
            let path = self.path.with_file_name(format!("{stem}.{number}-{title}{TRACE_ENDING}"));
            self.save(&path, csv::trace_of(file, node, trace))?;
        }
        Ok(())
    }

    fn save(&self, path: &Path, bytes: io::Result<Vec<u8>>) -> Result<(), OutputError> {
        self.refuse_input(path)?;
        bytes.and_then(|bytes| write_atomically(path, &bytes)).map_err(unwritable(path))
    }

    fn refuse_input(&self, path: &Path) -> Result<(), OutputError> {
        match path.canonicalize() {
            Ok(real) if self.inputs.contains(&real) => Err(OutputError::IsInput(path.to_owned())),
            _ => Ok(()),
        }
    }
}

fn unwritable(path: &Path) -> impl FnOnce(io::Error) -> OutputError {
    let path = path.to_owned();
    |cause| OutputError::Unwritable { path, cause }
}

/// Whether [`write_atomically`] can be expected to succeed. It leaves nothing behind.
pub(crate) fn check_writable(path: &Path) -> io::Result<()> {
    match fs::metadata(path) {
        Ok(found) if found.is_dir() => Err(io::Error::other("it is a folder")),
        Ok(found) if found.permissions().readonly() => Err(io::Error::other("it is read-only")),
        Ok(found) if !found.is_file() => Ok(()),
        Err(error) if error.kind() != io::ErrorKind::NotFound => Err(error),
        _ => temporary_beside(&resolve(path)).map(drop),
    }
}

/// Replaces a file in one step, by renaming a finished temporary file over it.
pub(crate) fn write_atomically(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let existing = fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|found| !found.is_file()) {
        // A pipe or a device must be written to, not replaced.
        return fs::write(path, bytes);
    }
    let target = resolve(path);
    let mut temporary = temporary_beside(&target)?;
    if let Some(existing) = existing {
        temporary.as_file().set_permissions(existing.permissions())?;
    }
    temporary.as_file_mut().write_all(bytes)?;
    temporary.as_file().sync_data()?;
    temporary.persist(target).map(drop).map_err(|error| error.error)
}

/// Follows links, so that the file is replaced and the link stays.
fn resolve(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

fn temporary_beside(path: &Path) -> io::Result<NamedTempFile> {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
    let folder = folder.unwrap_or(Path::new("."));
    // Opened here rather than by `tempfile`, to get a new file's usual permissions, and errors that
    // do not name the temporary file.
    let created = (tempfile::Builder::new().prefix(".pith-")).make_in(folder, |path| fs::File::create_new(path));
    created.map_err(|error| match error.kind() {
        io::ErrorKind::NotFound => io::Error::new(error.kind(), format!("there is no folder `{}`", folder.display())),
        _ => error,
    })
}
