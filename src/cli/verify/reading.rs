//! Reads a model in the way that a certificate says.

use std::path::PathBuf;

use crate::certificate::{self, AnalysisFlags, ModelIdentity};
use crate::check::{LoadOptions, Model, Purpose};
use crate::cli::values::{DIALECTS, ELEMENTS, GRANULARITIES, Table};
use crate::report::model::Dialect;

/// The model with this `text`, or why the certificate is not about it.
pub(super) fn load(
    path: &str,
    text: &str,
    identity: &ModelIdentity,
    include_dirs: &[PathBuf],
) -> Result<(Model, LoadOptions), String> {
    fn named<T: Copy>(table: Table<T>, flag: &str, name: &str) -> Result<T, String> {
        let row = table.iter().find(|row| row.1 == name);
        row.map(|row| row.0).ok_or_else(|| format!("it is for `--{flag} {name}`, which this release does not know"))
    }
    let dialect = named(DIALECTS, "dialect", identity.dialect.as_deref().unwrap_or("jkind"))?;
    let AnalysisFlags { realizability, runtime_errors, .. } = identity.analysis;
    match dialect {
        None => return Err("it does not say which dialect it is for".to_owned()),
        Some(Dialect::JKind)
            if identity.analysis != (AnalysisFlags { realizability, runtime_errors, ..AnalysisFlags::default() }) =>
        {
            return Err("it is for an analysis of contracts, which JKind's dialect does not have".to_owned());
        }
        Some(_) => {}
    }
    let options = LoadOptions {
        main: Some(identity.main.clone()),
        elements: identity.elements.as_deref().map(|name| named(ELEMENTS, "elements", name)).transpose()?,
        granularity: named(GRANULARITIES, "granularity", &identity.granularity)?,
        dialect,
        contracts: realizability,
        runtime_errors,
        include_dirs: include_dirs.to_vec(),
        modular: identity.analysis.modular,
        compositional: identity.analysis.compositional,
        purpose: Purpose::Verifying {
            is_of_modes: identity.analysis.modes,
            revealed: identity.analysis.revealed.clone(),
        },
        ..LoadOptions::default()
    };
    let model =
        Model::parse(path, text, &options).map_err(|error| format!("the model cannot be read as it says: {error}"))?;
    if identity.analysis.modes && !model.program().node_scopes[model.analysis().top].has_modes {
        return Err(format!("it is for the modes of `{}`, which has none", identity.main));
    }
    let includes = &model.outline().includes;
    let is_changed = |&at: &usize| {
        identity.includes.get(at).map(|file| &file.sha256) != Some(&certificate::digest(&includes[at].source))
    };
    match (0..includes.len()).find(is_changed) {
        Some(at) => Err(format!("the included `{}` is not the text that it was written for", includes[at].path)),
        None if includes.len() < identity.includes.len() => Err("it was written for further included files".to_owned()),
        None => Ok((model, options)),
    }
}
