//! Reads CSV and XLSX files as people keep them: the values that a run must have, and lists of requirements.

mod grid;
pub(crate) mod requirements;
mod run;
mod table;
mod titles;
mod value;

pub(crate) use run::{MOST_STEPS, Sheet, read};
pub(crate) use table::load;

/// What is wrong with a file, or worth a remark.
#[derive(Debug)]
pub(crate) struct Fault {
    pub code: &'static str,
    pub row: Option<usize>,
    pub message: String,
    pub help: Option<String>,
}

impl Fault {
    pub fn of_file(message: impl Into<String>, help: &str) -> Self {
        Self { code: "bad-inputs", row: None, message: message.into(), help: Some(help.to_owned()) }
    }

    /// The message, after the file's name and the row.
    pub fn placed(&self, name: &str) -> String {
        let row = self.row.map(|row| format!(", row {row}")).unwrap_or_default();
        format!("{name}{row}: {}", self.message)
    }
}

/// A cell's text for a message.
fn quoted(text: &str) -> String {
    const MOST_CHARACTERS: usize = 60;
    let shown: String = text.chars().take(MOST_CHARACTERS).map(|it| if it.is_control() { ' ' } else { it }).collect();
    format!("`{shown}{}`", if text.chars().nth(MOST_CHARACTERS).is_some() { "..." } else { "" })
}
