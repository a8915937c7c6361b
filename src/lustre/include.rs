//! Finds and reads the files that a model includes, each once.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use super::{Code, Diagnostic, Source, Span, limits};

pub(super) struct Includer<'a> {
    model: &'a Path,
    folders: &'a [PathBuf],
    /// By included file.
    paths: Vec<PathBuf>,
    seen: FxHashSet<PathBuf>,
}

impl<'a> Includer<'a> {
    pub fn new(model: &'a Path, folders: &'a [PathBuf]) -> Self {
        Self { model, folders, paths: Vec::new(), seen: model.canonicalize().into_iter().collect() }
    }

    /// Adds the file that `place` names to the source, and gives its span unless it was there already.
    pub fn read(&mut self, source: &mut Source, name: &str, place: Span) -> Result<Option<Span>, Diagnostic> {
        let including = source.position(place.start).include.map_or(self.model, |at| &self.paths[at as usize]);
        let beside = including.parent().unwrap_or(Path::new(""));
        let folders = || [beside].into_iter().chain(self.folders.iter().map(PathBuf::as_path));
        let Some(path) = folders().map(|folder| folder.join(name)).find(|path| path.is_file()) else {
            let shown = |folder: &Path| format!("`{}`", if folder == "" { Path::new(".") } else { folder }.display());
            return Err(Diagnostic::error(Code::MissingInclude, format!("there is no file `{name}` to include"))
                .at(place)
                .note(format!("it was sought in {}", folders().map(shown).collect::<Vec<_>>().join(", ")))
                .help("name its folder with `--include-dir`"));
        };
        let unreadable = |cause| {
            Diagnostic::error(Code::MissingInclude, format!("cannot read `{}`: {cause}", path.display())).at(place)
        };
        if !self.seen.insert(path.canonicalize().map_err(unreadable)?) {
            return Ok(None);
        }
        let mut bytes = Vec::new();
        let most = limits::FILE_BYTES as u64 + 1;
        File::open(&path).and_then(|file| file.take(most).read_to_end(&mut bytes)).map_err(unreadable)?;
        let in_file = |error: Diagnostic| error.at(place).label("with this file");
        let span = source.include(path.display().to_string(), &bytes).map_err(in_file)?;
        self.paths.push(path);
        Ok(Some(span))
    }
}
