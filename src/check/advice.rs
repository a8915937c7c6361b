//! Advice files: the invariants of one run, kept as candidates for the next.
//!
//! The format is JKind's, a compressed flat Lustre node whose assertions are the invariants. A comment on the first
//! line gives Pith's version of it.

use std::fmt::Write as _;
use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use flate2::Compression;
use flate2::read::MultiGzDecoder;
use flate2::write::GzEncoder;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Model;
use crate::lower::{self, Lowered, ScalarType};
use crate::lustre::{Word, decode, limits, parse};
use crate::report::model::{FileReport, Property, Verdict};
use crate::report::write_atomically;
use crate::system::{System, TermId, VarId};

const HEADER: &str = "-- Pith advice, format ";
const FORMAT: &str = "1";

/// Invariants that an earlier run proved. They are proved again before use, so stale advice cannot change a verdict.
#[derive(Clone, Debug)]
pub struct Advice {
    /// The Lustre node.
    text: Arc<str>,
}

/// An advice file that cannot be used.
#[derive(Debug, thiserror::Error)]
#[error("cannot read the advice in `{}`: {cause}", .path.display())]
pub struct AdviceError {
    path: PathBuf,
    cause: io::Error,
}

impl AdviceError {
    /// Whether there is no such file, as before the first run.
    pub fn is_missing(&self) -> bool {
        self.cause.kind() == io::ErrorKind::NotFound
    }
}

impl Advice {
    /// Reads a file that Pith or JKind wrote.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, AdviceError> {
        let path = path.as_ref();
        File::open(path).and_then(Self::from_reader).map_err(|cause| AdviceError { path: path.to_owned(), cause })
    }

    pub(crate) fn from_reader(compressed: impl Read) -> io::Result<Self> {
        let mut bytes = Vec::new();
        MultiGzDecoder::new(compressed)
            .take(limits::FILE_BYTES as u64 + 1)
            .read_to_end(&mut bytes)
            .map_err(|cause| io::Error::other(format!("it is damaged, or no gzip file ({cause})")))?;
        if bytes.len() > limits::FILE_BYTES {
            return Err(io::Error::other("it unpacks to more than a model may hold"));
        }
        let text = decode(&bytes).map_err(|cause| io::Error::other(cause.to_string()))?;
        let format = text.strip_prefix(HEADER).and_then(|rest| rest.lines().next());
        if let Some(format) = format.filter(|format| format.trim() != FORMAT) {
            return Err(io::Error::other(format!("it has format {format}, and this release reads format {FORMAT}")));
        }
        if !parse(&text).is_ok_and(|(program, _)| !program.nodes.is_empty()) {
            return Err(io::Error::other("it does not hold a Lustre node"));
        }
        Ok(Self { text: text.into() })
    }

    /// The valid properties of `result`, which came from `model`, and the invariants of their proofs.
    pub fn learned(model: &Model, result: &FileReport) -> Self {
        Self::learned_after(model, result, None)
    }

    /// As [`Self::learned`], with what `earlier` may have said about properties that this run did not settle.
    pub(crate) fn learned_after(model: &Model, result: &FileReport, earlier: Option<&Self>) -> Self {
        let mut invariants = Vec::new();
        let settled = result.count(Verdict::Valid) + result.count(Verdict::Invalid);
        for analysis in model.analyses() {
            let (system, node) = (analysis.system(), analysis.describer().node);
            let variables: FxHashMap<&str, VarId> =
                system.properties.iter().map(|it| (it.name.as_str(), it.variable)).collect();
            // JKind's advice has numbers for enum values, and no casts to machine integers.
            let reader = lower::InvariantReader::with_enums(system, &analysis.describer().lowered.origins);
            let with_numbers = |text: &String| match &reader {
                Some(reader) => Some(lower::print_term(system, reader.read(text)?.pop()?)),
                None => Some(text.clone()),
            };
            let is_own = |property: &&Property| property.node == node || property.node.is_empty();
            for property in result.properties.iter().filter(is_own).filter(|property| property.is_proved()) {
                let Some(&variable) = variables.get(&*property.name) else { continue };
                let of_cores = property.cores.iter().flat_map(|core| &core.invariants);
                invariants.extend(property.invariants.iter().flatten().chain(of_cores).filter_map(with_numbers));
                invariants.push(system.variable(variable).name.clone());
            }
            if let Some(earlier) = earlier.filter(|_| settled < model.properties().len()) {
                invariants.extend(earlier.candidates(system).into_iter().map(|term| lower::print_term(system, term)));
            }
        }
        Self { text: node(model, &invariants).into() }
    }

    /// Writes the file in one step, so that a reader never sees half of it.
    pub fn write(&self, path: impl AsRef<Path>) -> io::Result<()> {
        let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
        encoder.write_all(self.text.as_bytes())?;
        write_atomically(path.as_ref(), &encoder.finish()?)
    }

    /// The invariants that still make sense in `system`.
    pub(super) fn candidates(&self, system: &System) -> Vec<TermId> {
        lower::read_invariants(system, &self.text)
    }
}

fn node(model: &Model, invariants: &[String]) -> String {
    let mut text = format!("{HEADER}{FORMAT}\nnode main() returns ();\n");
    let mut declared = FxHashSet::default();
    for analysis in model.analyses() {
        let Lowered { system, origins, .. } = analysis.describer().lowered;
        // JKind drops the invariants over an enum that is declared as anything else.
        for (variable, origin) in system.variables.iter().zip(&origins.variables) {
            let heading = if declared.is_empty() { "var\n" } else { "" };
            if declared.insert(variable.name.clone()) {
                // JKind's grammar has no machine integers.
                let range = origin.ty.word().map(Word::range);
                let ty = range.map_or_else(|| origin.ty.clone(), |(low, high)| ScalarType::Subrange(low, high));
                let _ = writeln!(text, "{heading}  {} : {ty};", variable.name);
            }
        }
    }
    text += "let\n  --%MAIN;\n";
    let mut seen = FxHashSet::default();
    for invariant in invariants.iter().filter(|invariant| seen.insert(invariant.as_str())) {
        let _ = writeln!(text, "  assert {invariant};");
    }
    text + "tel;\n"
}
