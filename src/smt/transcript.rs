//! Saves dialogues as files that a solver can replay.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::fmt;
use std::fs::File;
use std::io::Write as _;
use std::path::PathBuf;
use std::sync::Mutex;

use super::lock;

/// Names each dialogue's file `PREFIX.TECHNIQUE.smt2`, numbered from the second on.
pub(super) struct Transcripts {
    prefix: PathBuf,
    counts: Mutex<BTreeMap<&'static str, usize>>,
}

impl Transcripts {
    pub fn new(prefix: PathBuf) -> Self {
        Self { prefix, counts: Mutex::default() }
    }

    pub fn begin(&self, technique: &'static str) -> Transcript {
        let count = *lock(&self.counts).entry(technique).and_modify(|count| *count += 1).or_insert(1);
        let mut path = OsString::from(&self.prefix);
        path.push(if count == 1 { format!(".{technique}.smt2") } else { format!(".{technique}{count}.smt2") });
        let file = File::create(&path).inspect_err(|error| log::warn!("cannot write {}: {error}", path.display()));
        Transcript { file: file.ok(), path }
    }
}

pub(super) struct Transcript {
    /// `None` once writing has failed.
    file: Option<File>,
    path: OsString,
}

impl Transcript {
    pub fn write(&mut self, text: fmt::Arguments) {
        if let Some(Err(error)) = self.file.as_mut().map(|file| file.write_fmt(text)) {
            log::warn!("cannot write {}: {error}", self.path.display());
            self.file = None;
        }
    }
}
