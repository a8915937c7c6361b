//! `pith jkind-swap`: puts the launcher into the Eclipse plug-in that carries JKind, or takes it out again.

mod files;
mod find;
mod plugin;

use std::path::PathBuf;

use self::plugin::Plugin;
use super::launcher;
use crate::cli::console;
use crate::cli::status::{Failure, Status};

#[derive(clap::Args)]
pub(in crate::cli) struct SwapArgs {
    /// Where OSATE is installed: the folder that holds `plugins`, or the .app on macOS. Close OSATE first
    folder: PathBuf,

    /// Put JKind back
    #[arg(long)]
    undo: bool,
}

pub(in crate::cli) fn run(args: &SwapArgs) -> Result<Status, Failure> {
    let executable = launcher::own_executable()?;
    let (mut status, mut any_done) = (Status::Success, false);
    // A version that is damaged may be one that Eclipse no longer loads, so it does not hold up the others.
    for plugin in find::plugins(&args.folder)? {
        match if args.undo { undo(&plugin) } else { swap(&plugin, &executable) } {
            Ok(outcome) => {
                console::print(&format!("`{}` {outcome}\n", plugin.path.display()));
                any_done = true;
            }
            Err(failure) => {
                console::message(console::ERROR, "error", failure.message);
                status = status.max(failure.status);
            }
        }
    }
    if any_done {
        let advice = "start OSATE once with -clean, or Eclipse goes on using the jar in its cache";
        console::message(console::NOTE, "note", advice);
    }
    Ok(status)
}

fn swap(plugin: &Plugin, executable: &str) -> Result<String, Failure> {
    let when = if plugin.swap(executable)? { "now" } else { "already" };
    Ok(format!("{when} starts `{executable}`\n  The original is kept in `{}`", plugin.backup.display()))
}

fn undo(plugin: &Plugin) -> Result<String, Failure> {
    Ok(if plugin.undo()? { "starts JKind again" } else { "already starts JKind" }.to_owned())
}
