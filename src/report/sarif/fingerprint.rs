//! The fingerprints by which a code-scanning service knows a result again in the next run.

use rustc_hash::FxHashMap;
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use super::findings::Finding;
use crate::report::model::FileReport;

pub(super) struct Fingerprints<'a> {
    file: &'a FileReport,
    /// By the `include` of a span.
    lines: FxHashMap<Option<u32>, Vec<String>>,
}

impl<'a> Fingerprints<'a> {
    pub fn new(file: &'a FileReport) -> Self {
        Self { file, lines: FxHashMap::default() }
    }

    pub fn of(&mut self, finding: &Finding) -> Value {
        let identity = Sha256::digest([&*finding.diagnostic.code, &*finding.subject].join("\n"));
        let identity: String = identity[..16].iter().map(|byte| format!("{byte:02x}")).collect();
        let mut fingerprints = json!({"subjectHash/v1": identity});
        let span = finding.diagnostic.span;
        let source = self.file.include_of(span).map(|include| &include.source).or(self.file.source.as_ref());
        let hashes = || source.map(|source| line_hashes(source)).unwrap_or_default();
        let lines = self.lines.entry(span.and_then(|span| span.include)).or_insert_with(hashes);
        let line = span.map_or(1, |span| span.line.max(1));
        if let Some(hash) = lines.get(line as usize - 1) {
            fingerprints["primaryLocationLineHash"] = json!(hash);
        }
        fingerprints
    }
}

/// For each line, the one fingerprint that GitHub reads. Its upload action works out the same value, and warns of any
/// other: a polynomial over the 100 UTF-16 units from the line's start, less spaces and tabs, and a count of equal ones.
fn line_hashes(source: &str) -> Vec<String> {
    const WINDOW: usize = 100;
    const BASE: u64 = 37;
    const END_OF_FILE: u16 = 0xffff;
    let text = source.replace("\r\n", "\n").replace('\r', "\n").replace([' ', '\t'], "");
    let units: Vec<u16> = text.encode_utf16().chain([END_OF_FILE]).chain([0; WINDOW]).collect();
    let later_starts = (0..units.len()).filter(|&at| units[at] == u16::from(b'\n')).map(|at| at + 1);
    let mut counts: FxHashMap<u64, usize> = FxHashMap::default();
    let hash = |start: usize| {
        let window = units[start..start + WINDOW].iter();
        let hash = window.fold(0_u64, |hash, &unit| hash.wrapping_mul(BASE).wrapping_add(unit.into()));
        let count = counts.entry(hash).or_default();
        *count += 1;
        format!("{hash:x}:{count}")
    };
    std::iter::once(0).chain(later_starts).map(hash).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_get_the_hashes_that_github_gives_them() {
        assert_eq!(line_hashes(""), ["c129715d7a2bc9a3:1"]);
        assert_eq!(line_hashes("c\r\n\td"), ["180aee12dab6264:1", "a23a3dc5e078b07b:1"]);
        let repeated = line_hashes(&"x = 1;\n".repeat(30));
        assert_eq!(repeated[1], repeated[0].replace(":1", ":2"));
    }
}
