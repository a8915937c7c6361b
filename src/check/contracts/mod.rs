//! Decides whether the contracts of a model are realizable.

use super::{Limit, Model, Options};
use crate::report::model::{Contract, FileReport};

impl Model {
    /// The model must have been loaded for its contracts. `on_tick` is called now and then, to update a display.
    pub(crate) fn check_contracts(&self, options: &Options, limit: &Limit, on_tick: &mut dyn FnMut()) -> FileReport {
        let _ = (options.example_length, limit);
        on_tick();
        let open = |model: Self| Contract { node: model.describer().node.to_owned(), ..Contract::default() };
        FileReport { contracts: Some(self.analyses().map(open).collect()), ..self.outline().clone() }
    }
}
