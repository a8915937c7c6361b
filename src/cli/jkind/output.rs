//! Sends each result, as it comes, to where the chosen format wants it.

use std::fs::File;
use std::io::Write;
use std::path::Path;

use super::flags::{Format, Settings};
use crate::cli::console;
use crate::report::jkind::{Outcome, Translator, text, workbook, xml};
use crate::report::model::{FileReport, Property};
use crate::report::write_atomically;

pub(super) struct Output<'a> {
    settings: &'a Settings,
    translator: Translator<'a>,
    /// Written in place and unbuffered: the Java API follows it as it grows.
    xml_file: Option<File>,
    /// The first failure to write it, after which nothing more is written.
    xml_fault: Option<String>,
    /// The depth of the last progress element.
    true_for: usize,
    /// The names of the finished properties, in order of discovery.
    finished: Vec<String>,
}

impl<'a> Output<'a> {
    pub(super) fn open(settings: &'a Settings, outline: &'a FileReport, properties: &[&str]) -> Result<Self, String> {
        let path = settings.beside_model(".xml");
        let xml_file = (settings.format == Format::XmlFile).then(|| File::create(&path));
        let mut output = Self {
            settings,
            translator: Translator::new(outline, settings.cores),
            xml_file: xml_file.transpose().map_err(|error| cannot_write(&path, error))?,
            xml_fault: None,
            true_for: 0,
            finished: Vec::new(),
        };
        if settings.format != Format::XmlStdout {
            console::print(&text::header(properties));
        }
        output.append_xml(xml::OPENING);
        Ok(output)
    }

    pub(super) fn progress(&mut self, true_for: usize, open: &[&str]) {
        if matches!(self.settings.format, Format::XmlFile | Format::XmlStdout) {
            // The library may skip depths; JKind never does.
            for depth in self.true_for + 1..=true_for {
                self.append_xml(&xml::progress(depth, open));
            }
        }
        self.true_for = self.true_for.max(true_for);
    }

    pub(super) fn result(&mut self, property: &Property) {
        self.finished.push(property.name.clone());
        match self.settings.format {
            Format::Text => console::print(&text::decided(&self.translator.outcome(property))),
            Format::XmlFile | Format::XmlStdout => self.append_xml(&xml::property(&self.translator.outcome(property))),
            Format::Excel => {}
        }
    }

    /// Whether further results would reach no one.
    pub(super) fn is_lost(&self) -> bool {
        match self.settings.format {
            Format::Text | Format::XmlStdout => console::is_stdout_lost(),
            Format::XmlFile | Format::Excel => self.xml_fault.is_some(),
        }
    }

    pub(super) fn close(mut self, file: &FileReport) -> Result<(), String> {
        self.append_xml(xml::CLOSING);
        let by_name: rustc_hash::FxHashMap<&str, &Property> =
            file.properties.iter().map(|property| (property.name.as_str(), property)).collect();
        let properties: Vec<&Property> =
            self.finished.iter().filter_map(|name| by_name.get(name.as_str()).copied()).collect();
        let outcomes = || properties.iter().map(|property| self.translator.outcome(property)).collect::<Vec<_>>();
        if self.settings.format == Format::Text {
            console::print(&text::unknown(&outcomes()));
        }
        if self.settings.format != Format::XmlStdout {
            console::print(&text::summary(&properties));
        }
        if self.settings.format == Format::Excel {
            save_workbook(&self.settings.beside_model(".xlsx"), &outcomes())?;
        }
        console::stdout_result().map_err(|failure| failure.message)?;
        self.xml_fault.map_or(Ok(()), Err)
    }

    fn append_xml(&mut self, piece: &str) {
        if self.settings.format == Format::XmlStdout {
            console::print_bytes(piece.as_bytes());
        } else if let Some(Err(error)) = self.xml_file.as_mut().map(|file| file.write_all(piece.as_bytes())) {
            self.xml_fault = Some(cannot_write(&self.settings.beside_model(".xml"), error));
            self.xml_file = None;
        }
    }
}

pub(super) fn save_workbook(path: &Path, outcomes: &[Outcome<'_>]) -> Result<(), String> {
    let bytes = workbook::workbook(outcomes).map_err(|error| cannot_write(path, error))?;
    write_atomically(path, &bytes).map_err(|error| cannot_write(path, error))
}

pub(super) fn cannot_write(path: &Path, error: impl std::fmt::Display) -> String {
    format!("cannot write `{}`: {error}", path.display())
}
