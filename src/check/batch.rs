//! Many files in one run: finding them, and working on several at once.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use rustc_hash::FxHashSet;
use walkdir::WalkDir;

/// The files named, and the `.lus` files below the folders named, each once and in a stable order.
///
/// What cannot be read stays in the list, so that it gets its error and the rest their results.
pub(crate) fn find_models(paths: &[PathBuf]) -> Vec<PathBuf> {
    let mut models = Vec::new();
    for path in paths {
        let before = models.len();
        if path.is_dir() {
            models.extend(models_below(path));
        }
        if models.len() == before {
            models.push(path.clone());
        }
    }
    if models.len() > 1 {
        let mut seen = FxHashSet::default();
        models.retain(|path| seen.insert(path.canonicalize().unwrap_or_else(|_| path.clone())));
    }
    models
}

pub(crate) fn models_below(folder: &Path) -> impl Iterator<Item = PathBuf> {
    let is_model = |path: &Path| path.extension().is_some_and(|it| it.eq_ignore_ascii_case("lus"));
    let walk = WalkDir::new(folder).follow_links(true).sort_by_file_name().into_iter();
    // Hidden files include editors' locks, and the `._` companions that macOS adds to archives.
    walk.filter_entry(|entry| entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b".")).filter_map(
        move |entry| match entry {
            Ok(entry) => (!entry.file_type().is_dir() && is_model(entry.path())).then(|| entry.into_path()),
            Err(error) if error.loop_ancestor().is_some() => None,
            Err(error) => error.path().filter(|path| path.is_dir() || is_model(path)).map(Path::to_owned),
        },
    )
}

/// Calls `work` on up to `width` files at once, and gives the results in the order of the files.
pub(crate) fn in_parallel<F: Sync, T: Send>(files: &[F], width: usize, work: impl Fn(&F) -> T + Sync) -> Vec<T> {
    let next = AtomicUsize::new(0);
    let worker = || {
        let indexes = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        indexes.map_while(|index| Some((index, work(files.get(index)?)))).collect::<Vec<_>>()
    };
    let mut results = thread::scope(|scope| {
        let others: Vec<_> = (1..width.min(files.len())).map(|_| scope.spawn(worker)).collect();
        let mut results = worker();
        for other in others {
            results.extend(other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        results
    });
    results.sort_by_key(|&(index, _)| index);
    results.into_iter().map(|(_, result)| result).collect()
}
