//! Swaps the jar in one plug-in, which is a jar itself or an unpacked folder.
//!
//! The backup has the plug-in's shape: a copy of the whole jar, or a folder with the files that the swap replaces or
//! removes. Each write is atomic, a file is backed up before it is touched, and the launcher is never in a plug-in
//! that is signed. So a run that is cut off leaves a plug-in that works, and the next run finishes or undoes it.

use std::io;
use std::path::{Path, PathBuf};

use super::files;
use crate::cli::jkind::jar::{self, Jar, MANIFEST};
use crate::cli::jkind::launcher;
use crate::cli::status::Failure;

pub(super) const JKIND_JAR: &str = "dependencies/jkind.jar";

pub(super) struct Plugin {
    pub(super) path: PathBuf,
    pub(super) backup: PathBuf,
}

/// A version of the file that the swap replaces.
struct Carrier {
    path: PathBuf,
    bytes: Vec<u8>,
    /// The `jkind.jar` in it, unless it is that jar itself.
    inner: Option<Vec<u8>>,
}

impl Carrier {
    fn jkind_jar(&self) -> &[u8] {
        self.inner.as_ref().unwrap_or(&self.bytes)
    }

    fn is_swapped(&self) -> bool {
        launcher::is_launcher(self.jkind_jar())
    }

    fn with_launcher(&self, executable: &str) -> io::Result<Vec<u8>> {
        // It names no original, so that the installation may be moved.
        let launcher = launcher::build(executable, Some(self.jkind_jar()), None)?;
        if self.inner.is_none() {
            return Ok(launcher);
        }
        let plugin = Jar::open(&self.bytes)?;
        // Readers that stream a jar expect its manifest first.
        let mut entries = Vec::from_iter(plugin.read(MANIFEST)?.map(|manifest| (MANIFEST, manifest)));
        entries.push((JKIND_JAR, launcher));
        jar::build(&entries, Some(&plugin))
    }
}

impl Plugin {
    /// Returns whether the plug-in had to change.
    pub(super) fn swap(&self, executable: &str) -> Result<bool, Failure> {
        let current = self.read(self.carrier_in(&self.path))?;
        let kept = current.is_swapped().then(|| self.original_of(&current)).transpose()?;
        let original = kept.as_ref().unwrap_or(&current);
        let swapped = original.with_launcher(executable).map_err(|error| files::unreadable(&original.path, error))?;

        if !self.backup_holds(original)? {
            // Whatever is there belongs to a plug-in of the same name that has since been replaced.
            files::remove(&self.backup)?;
            files::write(&self.carrier_in(&self.backup), &original.bytes)?;
        }
        for signature in copy_signatures(&self.path, &self.backup)? {
            files::remove(&signature)?;
        }
        let has_changed = swapped != current.bytes;
        if has_changed {
            files::write(&current.path, &swapped)?;
        }
        Ok(has_changed)
    }

    /// Returns whether the plug-in held the launcher.
    pub(super) fn undo(&self) -> Result<bool, Failure> {
        let current = self.read(self.carrier_in(&self.path))?;
        let kept = current.is_swapped().then(|| self.original_of(&current)).transpose()?;
        if let Some(original) = &kept {
            files::write(&current.path, &original.bytes)?;
        }
        if self.backup_holds(kept.as_ref().unwrap_or(&current))? {
            copy_signatures(&self.backup, &self.path)?;
        }
        files::remove(&self.backup)?;
        if let Some(backups) = self.backup.parent()
            && files::list(backups)?.is_empty()
        {
            files::remove(backups)?;
        }
        Ok(kept.is_some())
    }

    fn is_packed(&self) -> bool {
        !self.path.is_dir()
    }

    /// The file that is replaced, in the plug-in or in its backup.
    fn carrier_in(&self, root: &Path) -> PathBuf {
        if self.is_packed() { root.to_owned() } else { root.join(JKIND_JAR) }
    }

    fn read(&self, path: PathBuf) -> Result<Carrier, Failure> {
        let bytes = files::read(&path)?;
        let unpack = || Jar::open(&bytes)?.read(JKIND_JAR)?.ok_or(io::Error::other(format!("it has no {JKIND_JAR}")));
        let inner = self.is_packed().then(unpack).transpose().map_err(|error| files::unreadable(&path, error))?;
        let carrier = Carrier { path, bytes, inner };
        Jar::open(carrier.jkind_jar()).map_err(|error| files::unreadable(&carrier.path, error))?;
        Ok(carrier)
    }

    fn backup_holds(&self, original: &Carrier) -> Result<bool, Failure> {
        Ok(files::read_if_there(&self.carrier_in(&self.backup))?.is_some_and(|kept| kept == original.bytes))
    }

    /// What was there before `swapped`.
    fn original_of(&self, swapped: &Carrier) -> Result<Carrier, Failure> {
        let mut places = vec![self.carrier_in(&self.backup)];
        if !self.is_packed() {
            // `pith jkind-jar --original` may have put the launcher there.
            let named = launcher::original_path(&swapped.bytes);
            places.extend(named.map_err(|error| files::unreadable(&swapped.path, error))?);
        }
        let found = places.into_iter().find(|place| place.is_file()).map(|place| self.read(place)).transpose()?;
        found.filter(|original| !original.is_swapped()).ok_or_else(|| {
            Failure::bad_input(format!(
                "`{}` holds Pith's launcher, but its original is not in `{}`; install the plug-in again",
                self.path.display(),
                self.backup.display()
            ))
        })
    }
}

/// Copies the signature's files of an unpacked plug-in, and returns them.
fn copy_signatures(from: &Path, to: &Path) -> Result<Vec<PathBuf>, Failure> {
    let mut copied = Vec::new();
    for path in files::list(&from.join("META-INF"))? {
        if let Some(name) = path.file_name().filter(|name| jar::is_signature(&name.to_string_lossy())) {
            files::write(&to.join("META-INF").join(name), &files::read(&path)?)?;
            copied.push(path);
        }
    }
    Ok(copied)
}
