//! One result model, and the formats that are drawn from it.
//!
//! A [`Report`] is the JSON result. [`Output`] writes it in any format, [`Report::read`] reads it
//! back, and [`merge`] joins shards. Nothing here knows a solver or an engine.
//!
//! ```no_run
//! use pith::report::{Output, Report};
//! use pith::{LoadOptions, Model, Options};
//!
//! let outputs = Output::prepare(&["pump.html".into()], &["pump.lus".into()])?;
//! let model = Model::load("pump.lus", &LoadOptions::default())?;
//! let mut report = Report::default();
//! report.files.push(model.check(&Options::default()));
//! outputs[0].write(&report)?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub(crate) mod model;

// What the formats share.
mod cause;
mod changes;
mod design;
mod fold;
mod gate;
mod items;
mod matrix;
mod realizability;
mod source;
mod streams;
mod table;
mod tree;
mod unproved;
mod wording;

// The formats.
pub(crate) mod csv;

mod html;
pub(crate) mod jkind;
mod json;
mod junit;
mod runtime_errors;
mod sarif;
pub(crate) mod text;
mod xlsx;

// Stored results.
mod merge;
mod output;
mod validate;

pub use json::ReadError;
pub use merge::{MergeError, merge};
pub use model::*;
pub use output::{Output, OutputError};
pub(crate) use output::{check_writable, write_atomically};
pub(crate) use source::one_line;
pub(crate) use unproved::{Debt, ProvedGuarantees, debts, note_unproved};
pub(crate) use wording::{answer, contracts, count, in_place_of_bodies, is_answer, quoted};
