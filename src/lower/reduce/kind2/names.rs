//! Names that Kind 2 reads. Those of leaves and instances are not, nor are the words that it reserves.

use rustc_hash::FxHashMap;

use crate::lustre::hints;

/// Beside JKind's keywords, in v2 or v3.
const RESERVED: &str = "activate any assuming assumption_vars at check choose con cond contract current default elsif \
    end every exists fby fi forall frame from history import imported in include initial int8 int16 int32 int64 \
    invariant lsh map merge noc opaque otherwise param provided reachable restart rsh set sint subtype transparent \
    uint uint8 uint16 uint32 uint64 when with within";

/// The names that are given out, each with the last number that was tried after it.
#[derive(Default)]
pub(super) struct Names(FxHashMap<String, usize>);

fn is_letter(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}

pub(super) fn is_plain(name: &str) -> bool {
    name.chars().all(is_letter)
}

impl Names {
    /// `n_L3C7_a_0` for `n~L3C7.a[0]`, with a number after it if that is taken.
    pub fn fresh(&mut self, wanted: &str) -> String {
        let words: Vec<&str> = wanted.split(|it| !is_letter(it)).filter(|word| !word.is_empty()).collect();
        let mut stem = words.join("_");
        if !stem.starts_with(|first: char| !first.is_ascii_digit()) {
            stem.insert(0, '_');
        }
        if hints::is_keyword(&stem) || RESERVED.split(' ').any(|word| word == stem) {
            stem.push('_');
        }
        let mut name = stem.clone();
        while self.0.contains_key(&name) {
            let number = self.0.entry(stem.clone()).or_default();
            *number += 1;
            name = format!("{stem}_{number}");
        }
        self.0.insert(name.clone(), 0);
        name
    }
}
