//! The certificate of a contract: the winner's way to play, for the game with only the elements of a core.
//!
//! Its scripts have no quantifier, since the winner's choices are given as terms.

mod entry;
mod script;
mod table;
mod write;

pub(super) use entry::{GameEntry, GameQuestion, GameScript};
pub(super) use script::script;

/// What stands in a manifest in the place of a property's name. It is JKind's word.
pub(super) const PROPERTY: &str = "%REALIZABLE";
