//! Chooses the folder of each certificate.
//!
//! Different models and properties can want the same folder name. So only its manifest says whose a certificate is,
//! and a name that another one holds gets a number.

use std::io;
use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};

use super::folder::{Certificate, Draft, within};
use super::manifest::{Manifest, ModelIdentity};

const LONGEST_NAME: usize = 64;

/// A folder in `root` for each of `models`, which no model with another file name has to itself.
pub(crate) fn model_folders(root: &Path, models: &[PathBuf]) -> Vec<PathBuf> {
    let mut names = Names::default();
    let folder = |model: &PathBuf| {
        let is_free = |name: &str| {
            let folder = root.join(name);
            let mut owners = within(&folder).map(|certificate| certificate.manifest.model.name).peekable();
            owners.peek().is_none() || owners.any(|owner| owner == ModelIdentity::name_of(model))
        };
        root.join(names.take(&model.file_stem().unwrap_or_default().to_string_lossy(), is_free))
    };
    models.iter().map(folder).collect()
}

/// Where the certificates of one model and main node go.
pub(super) struct Places<'a> {
    parent: &'a Path,
    /// By property: the certificate that an earlier run wrote for it.
    earlier: FxHashMap<String, PathBuf>,
    /// The certificates of another text of the model.
    stale: Vec<PathBuf>,
}

impl<'a> Places<'a> {
    pub fn survey(parent: &'a Path, model: &ModelIdentity) -> Self {
        let (mut earlier, mut stale) = (FxHashMap::default(), Vec::new());
        for Certificate { folder, manifest } in within(parent).filter(|it| it.manifest.model.name == model.name) {
            let is_alike = manifest.model.dialect == model.dialect;
            if manifest.model.sha256 != model.sha256 || (is_alike && manifest.model.includes != model.includes) {
                stale.push(folder);
            } else if manifest.model.main == model.main {
                earlier.entry(manifest.property).or_insert(folder);
            }
        }
        Self { parent, earlier, stale }
    }

    pub fn discard_stale(&self) -> Result<(), String> {
        let discarded = self.stale.iter().try_for_each(|folder| Draft::new(self.parent)?.discard(folder));
        discarded.map_err(|error| format!("cannot remove the certificates of an earlier version of the model: {error}"))
    }

    /// Puts `draft` in place of the earlier certificate of its property, or else in the first free folder like `name`.
    pub fn put(&self, draft: Draft, manifest: &Manifest, name: &str) -> io::Result<()> {
        draft.add_manifest(manifest)?;
        let is_of_another = |folder: &Path| {
            Certificate::open(folder).is_ok_and(|Certificate { manifest: other, .. }| {
                (&other.model.name, &other.model.main, &other.property)
                    != (&manifest.model.name, &manifest.model.main, &manifest.property)
            })
        };
        let earlier = self.earlier.get(&manifest.property).cloned();
        for target in earlier.into_iter().chain(numbered(name).map(|name| self.parent.join(name))) {
            // The move fails if another run has taken the name meanwhile.
            if !target.exists() && draft.move_to(&target).is_ok() {
                break;
            }
            if !is_of_another(&target) {
                draft.discard(&target)?;
                return draft.move_to(&target);
            }
        }
        Ok(())
    }
}

/// A file name for each of `names`, as like it as every file system allows. No two differ only in case.
pub(super) fn portable_names<'n>(names: impl IntoIterator<Item = &'n str>) -> Vec<String> {
    let mut taken = Names::default();
    names.into_iter().map(|name| taken.take(name, |_| true)).collect()
}

/// The file names that have been given out, in lower case.
#[derive(Default)]
struct Names(FxHashSet<String>);

impl Names {
    fn take(&mut self, name: &str, is_free: impl Fn(&str) -> bool) -> String {
        let stem = portable(name);
        let mut free = numbered(&stem).filter(|it| !self.0.contains(&it.to_lowercase()) && is_free(it));
        let name = free.next().expect("only finitely many names are taken");
        self.0.insert(name.to_lowercase());
        name
    }
}

/// `name`, `name-2`, `name-3` and so on.
fn numbered(name: &str) -> impl Iterator<Item = String> {
    std::iter::once(name.to_owned()).chain((2_usize..).map(move |number| format!("{name}-{number}")))
}

fn portable(name: &str) -> String {
    let safe = |letter: char| if letter.is_alphanumeric() || ".-~".contains(letter) { letter } else { '_' };
    let fitting = name.char_indices().take_while(|&(at, _)| at < LONGEST_NAME);
    let stem: String = fitting.map(|(_, letter)| safe(letter)).collect();
    let stem = stem.trim_matches('.');
    if stem.is_empty() || is_device(stem) { format!("_{stem}") } else { stem.to_owned() }
}

/// Windows keeps these names for itself.
fn is_device(name: &str) -> bool {
    let word = name.split('.').next().unwrap_or_default().to_ascii_lowercase();
    let port = word.strip_suffix(|letter: char| letter.is_ascii_digit());
    matches!(word.as_str(), "con" | "prn" | "aux" | "nul") || matches!(port, Some("com" | "lpt"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_suit_every_file_system_and_stay_apart() {
        let names = portable_names(["ok", "OK", "assert@3:7", "a[0]", "a_0_", "..", "aux", "f~0.y"]);
        assert_eq!(names, ["ok", "OK-2", "assert_3_7", "a_0_", "a_0_-2", "_", "_aux", "f~0.y"]);
    }
}
