//! Certificates on disk. Each is a folder with a manifest and its scripts, and appears whole or not at all.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};

use tempfile::TempDir;
use walkdir::{DirEntry, WalkDir};

use super::manifest::{Manifest, ScriptFile, digest};
use crate::lustre::decode;

const MANIFEST: &str = "certificate.json";
pub(super) const SCRIPT_ENDING: &str = ".smt2";
const MOST_FILE_BYTES: u64 = 1 << 30;

pub(crate) struct Certificate {
    pub folder: PathBuf,
    pub manifest: Manifest,
}

impl Certificate {
    pub(super) fn open(folder: &Path) -> Result<Self, String> {
        let path = folder.join(MANIFEST);
        match read_text(&path).map_err(|error| error.to_string()).and_then(|text| Manifest::parse(&text)) {
            Ok(manifest) => Ok(Self { folder: folder.to_owned(), manifest }),
            Err(cause) => Err(format!("cannot read `{}`: {cause}", path.display())),
        }
    }

    /// The names of the scripts that the folder holds.
    pub(super) fn script_files(&self) -> io::Result<Vec<String>> {
        Ok(visible_names(&self.folder)?.into_iter().filter(|name| name.ends_with(SCRIPT_ENDING)).collect())
    }
}

/// The certificates in `root`, which is one of them, holds those of a model, or holds those of a whole run.
pub(crate) fn find(root: &Path) -> Vec<Result<Certificate, String>> {
    let is_visible = |entry: &DirEntry| entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b".");
    let entries = WalkDir::new(root).max_depth(3).follow_links(true).sort_by_file_name().into_iter();
    let open = |entry: Result<DirEntry, walkdir::Error>| match entry {
        Ok(entry) => entry.path().parent().filter(|_| entry.file_name() == MANIFEST).map(Certificate::open),
        Err(error) => {
            let path = error.path().unwrap_or(root).display();
            error.io_error().map(|cause| Err(format!("cannot read `{path}`: {cause}")))
        }
    };
    entries.filter_entry(is_visible).filter_map(open).collect()
}

/// A file's text with plain line ends, however a checkout or an editor has saved it since.
pub(super) fn read_text(path: &Path) -> io::Result<String> {
    let metadata = fs::metadata(path)?;
    if !metadata.is_file() || metadata.len() > MOST_FILE_BYTES {
        return Err(io::Error::other("it is no plain file of at most 1 GiB"));
    }
    let mut bytes = Vec::new();
    File::open(path)?.read_to_end(&mut bytes)?;
    decode(&bytes).map_err(|cause| io::Error::other(cause.to_string()))
}

/// A certificate that is being written, out of sight until it is finished.
pub(super) struct Draft {
    scratch: TempDir,
}

impl Draft {
    pub fn new(parent: &Path) -> io::Result<Self> {
        fs::create_dir_all(parent)?;
        let draft = Self { scratch: tempfile::Builder::new().prefix(".pith-").tempdir_in(parent)? };
        fs::create_dir(draft.folder())?;
        Ok(draft)
    }

    /// Within the scratch folder, which only its owner may read.
    fn folder(&self) -> PathBuf {
        self.scratch.path().join("new")
    }

    pub fn add(&self, stem: &str, script: &str) -> io::Result<ScriptFile> {
        let file = format!("{stem}{SCRIPT_ENDING}");
        fs::write(self.folder().join(&file), script)?;
        Ok(ScriptFile { file, sha256: digest(script) })
    }

    pub fn add_manifest(&self, manifest: &Manifest) -> io::Result<()> {
        fs::write(self.folder().join(MANIFEST), serde_json::to_string_pretty(manifest)? + "\n")
    }

    /// Puts the certificate at `target`. Fails if that is a folder with anything in it.
    pub fn move_to(&self, target: &Path) -> io::Result<()> {
        fs::rename(self.folder(), target)
    }

    /// Removes the certificate at `folder`, if there is one. A folder with anything else in it is left alone.
    pub fn discard(&self, folder: &Path) -> io::Result<()> {
        let names = match visible_names(folder) {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(()),
            names => names?,
        };
        let has_manifest = names.iter().any(|name| name == MANIFEST);
        let is_ours = |name: &String| has_manifest && (name == MANIFEST || name.ends_with(SCRIPT_ENDING));
        match names.iter().find(|name| !is_ours(name)) {
            Some(name) => Err(io::Error::other(format!("`{}` is in the way", folder.join(name).display()))),
            None if has_manifest => fs::rename(folder, self.scratch.path().join("old")),
            None => fs::remove_dir(folder),
        }
    }
}

/// The readable certificates directly in `parent`.
pub(super) fn within(parent: &Path) -> impl Iterator<Item = Certificate> {
    let names = visible_names(parent).unwrap_or_default();
    names.into_iter().filter_map(|name| Certificate::open(&parent.join(name)).ok())
}

fn visible_names(folder: &Path) -> io::Result<Vec<String>> {
    let names = fs::read_dir(folder)?.map(|entry| Ok(entry?.file_name().to_string_lossy().into_owned()));
    let mut names: Vec<String> = names.collect::<io::Result<_>>()?;
    names.retain(|name| !name.starts_with('.'));
    names.sort();
    Ok(names)
}
