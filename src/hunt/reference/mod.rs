//! What a program means, read off its syntax tree. Nothing here uses the rest of the crate.

mod dependencies;
pub mod kind2;
mod machine;
mod model;
mod search;
mod value;

pub use machine::{Choice, Chooser, Dice, Halt, Machine, Memory, Unknown};
pub use model::{Element, Model, Property, Slot, Source};
pub use search::{Truth, search};
pub use value::Value;
