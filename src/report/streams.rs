//! The order in which every format shows the streams of a trace: inputs first.

use rustc_hash::FxHashMap;

use super::model::{FileReport, Role, Trace};

/// One stream of a trace.
pub(super) struct Stream<'t> {
    pub(super) name: &'t str,
    pub(super) role: Role,
    pub(super) values: &'t [String],
}

/// The role and rank of each of a file's signals, by node and name. In JKind's dialect the node is empty.
pub(super) struct StreamOrder<'a> {
    places: FxHashMap<(&'a str, &'a str), (Role, usize)>,
    main: &'a str,
}

impl<'a> StreamOrder<'a> {
    pub(super) fn new(file: &'a FileReport) -> Self {
        let ranked = file.signals.iter().enumerate();
        let places = ranked.map(|(rank, each)| ((each.node.as_str(), each.name.as_str()), (each.role, rank))).collect();
        Self { places, main: file.main.as_deref().unwrap_or_default() }
    }

    /// By role, then as declared. A trace without a node is one of the main node.
    pub(super) fn sort<'t>(&self, trace: &'t Trace, node: Option<&str>) -> Vec<Stream<'t>> {
        let node = node.unwrap_or(self.main);
        let key = |name: &str| {
            let place = [node, ""].into_iter().find_map(|node| self.places.get(&(node, name)).copied());
            place.unwrap_or((Role::Local, usize::MAX))
        };
        let mut streams: Vec<_> =
            (trace.streams.iter()).map(|(name, values)| Stream { name, role: key(name).0, values }).collect();
        streams.sort_by_cached_key(|stream| key(stream.name));
        streams
    }
}

/// The title over the streams of one role.
pub(super) fn role_title(role: Role) -> &'static str {
    match role {
        Role::Input => "inputs",
        Role::Output => "outputs",
        Role::Local => "locals",
        Role::Inlined => "called nodes",
    }
}
