//! Finds the plug-ins that carry JKind in an installation of Eclipse.

use std::path::{Path, PathBuf};

use super::files;
use super::plugin::{JKIND_JAR, Plugin};
use crate::cli::status::Failure;

/// Beside `plugins` and not in it, where Eclipse might take a copy for a plug-in.
const BACKUPS: &str = "pith-originals";

/// Every version, because an update leaves the old one behind and only Eclipse knows which it loads.
pub(super) fn plugins(folder: &Path) -> Result<Vec<Plugin>, Failure> {
    let home = home(folder)?;
    let plugins = home.join("plugins");
    let carriers = files::list(&plugins)?.into_iter().filter_map(|path| {
        let backup = home.join(BACKUPS).join(path.file_name()?);
        carries_jkind(&path).then_some(Plugin { path, backup })
    });
    let carriers: Vec<Plugin> = carriers.collect();
    if carriers.is_empty() {
        return Err(Failure::bad_input(format!(
            "`{}` has no plug-in that carries JKind; install AGREE or SpeAR first, or if Eclipse keeps its plug-ins \
             elsewhere, such as in ~/.p2/pool, name that folder",
            plugins.display()
        )));
    }
    Ok(carriers)
}

/// The folder that holds `plugins`.
fn home(given: &Path) -> Result<PathBuf, Failure> {
    let folder = std::path::absolute(given).map_err(|error| files::unreadable(given, error))?;
    let above = folder.parent().filter(|_| folder.ends_with("plugins")).map(Path::to_owned);
    let mut homes = [folder.clone(), folder.join("Contents/Eclipse")].into_iter().chain(above);
    homes.find(|home| home.join("plugins").is_dir()).ok_or_else(|| {
        Failure::bad_input(format!(
            "there is no folder `plugins` in `{}`; name the folder of OSATE, or on macOS its .app",
            given.display()
        ))
    })
}

/// Plug-ins are named `ID_VERSION`, and JKind's is `com.collins.trustedsystems.jkindapi`.
fn carries_jkind(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let has_id = name.split_once('_').is_some_and(|(id, _)| id.ends_with(".jkindapi"));
    has_id && if path.is_dir() { path.join(JKIND_JAR).is_file() } else { name.ends_with(".jar") && path.is_file() }
}
