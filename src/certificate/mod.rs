//! Certificates: the evidence for a verdict as SMT-LIB scripts, and the check that they belong to a model.
//!
//! The scripts are printed straight from the system and share no encoding with the engines. A manifest states
//! what they claim in the model's own names, so any later release can pose the same questions again.

mod contract;
mod evidence;
mod folder;
mod formula;
mod manifest;
mod place;
mod question;
mod script;
mod verify;
mod write;

pub(crate) use evidence::Evidence;
pub(crate) use folder::{Certificate, find};
pub(crate) use manifest::{AnalysisFlags, Claim, IncludedFile, ModelIdentity, digest};
pub(crate) use place::model_folders;
pub(crate) use question::Subject;
pub(crate) use verify::{Confirmed, Unconfirmed, Verification};
pub(crate) use write::Writer;
