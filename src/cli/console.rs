//! The terminal: results on stdout, messages on stderr, and a progress line that makes way for both.
//!
//! Nothing here panics on a closed pipe or a full disk, as `println!` would.

use std::fmt::Display;
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::sync::OnceLock;

use anstyle::{AnsiColor, Style};
use indicatif::{ProgressBar, ProgressStyle};

use super::status::Failure;
use crate::report::model::FileReport;
use crate::report::text;

pub(super) const ERROR: Style = AnsiColor::Red.on_default().bold();
pub(super) const WARNING: Style = AnsiColor::Yellow.on_default().bold();
pub(super) const NOTE: Style = AnsiColor::Cyan.on_default().bold();

/// The first failure to write to stdout, after which nothing more is written.
static STDOUT_FAULT: OnceLock<io::Error> = OnceLock::new();
static PROGRESS: OnceLock<ProgressBar> = OnceLock::new();

/// Writes text to stdout. Its styles are dropped unless a terminal and `NO_COLOR` allow them.
pub(super) fn print(styled: &str) {
    print_bytes(adapt(styled, anstream::AutoStream::choice(&io::stdout())).as_bytes());
}

/// Writes to stdout exactly what is given.
pub(super) fn print_bytes(bytes: &[u8]) {
    if bytes.is_empty() || STDOUT_FAULT.get().is_some() {
        return;
    }
    let written = without_progress(|| {
        let mut stdout = io::stdout().lock();
        stdout.write_all(bytes).and_then(|()| stdout.flush())
    });
    if let Err(error) = written {
        STDOUT_FAULT.get_or_init(|| error);
    }
}

/// Writes text to stderr.
pub(super) fn eprint(styled: &str) {
    let text = adapt(styled, anstream::AutoStream::choice(&io::stderr()));
    // There is nowhere left to report a failure.
    let _ = without_progress(|| io::stderr().write_all(text.as_bytes()));
}

/// Writes a message such as `error: ...` to stderr.
pub(super) fn message(style: Style, label: &str, text: impl Display) {
    eprint(&format!("{style}{label}{style:#}: {text}\n"));
}

/// Whether results can no longer be printed.
pub(super) fn is_stdout_lost() -> bool {
    STDOUT_FAULT.get().is_some()
}

/// Fails if results were lost. A reader that closed its pipe has had all that it wanted.
pub(super) fn stdout_result() -> Result<(), Failure> {
    match STDOUT_FAULT.get() {
        Some(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Failure::internal(format!("cannot write to standard output: {error}")))
        }
        _ => Ok(()),
    }
}

/// Whether anyone would see a progress line.
pub(super) fn is_terminal() -> bool {
    io::stdout().is_terminal()
}

pub(super) fn has_progress() -> bool {
    io::stderr().is_terminal()
}

pub(super) fn show_progress(text: String) {
    let bar = PROGRESS.get_or_init(|| {
        let style = ProgressStyle::with_template("{spinner:.cyan} {wide_msg}");
        ProgressBar::new_spinner().with_style(style.expect("the template is well formed"))
    });
    if !bar.is_finished() {
        bar.set_message(text);
        bar.tick();
    }
}

pub(super) fn end_progress() {
    if let Some(bar) = PROGRESS.get() {
        bar.finish_and_clear();
    }
}

fn without_progress<T>(write: impl FnOnce() -> T) -> T {
    match PROGRESS.get() {
        Some(bar) => bar.suspend(write),
        None => write(),
    }
}

/// Strips styles ahead of the write: a stripping stream would make a system call for each piece.
fn adapt(styled: &str, choice: anstream::ColorChoice) -> std::borrow::Cow<'_, str> {
    if choice == anstream::ColorChoice::Never {
        anstream::adapter::strip_str(styled).to_string().into()
    } else {
        styled.into()
    }
}

/// Makes an old Windows console interpret styles. Opening the stream is enough for that.
pub(super) fn init() {
    if cfg!(windows) {
        let _ = (anstream::stdout(), anstream::stderr());
    }
}

/// Text as wide as the terminal, if stdout is one.
pub(super) fn text_options() -> text::Options {
    let mut options = text::Options::default();
    if let Some((width, _)) = terminal_size::terminal_size_of(io::stdout()) {
        options.width = width.0.into();
    }
    options
}

/// Writes all of a file's diagnostics to stderr, with their source lines.
pub(super) fn diagnose_file(file: &FileReport) {
    let renderer = text::Renderer::new(file, text_options());
    for diagnostic in &file.diagnostics {
        eprint(&renderer.diagnostic(diagnostic));
    }
}
