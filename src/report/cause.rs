//! The cause of a failure with one row for each stream, as text and SARIF show it.

use rustc_hash::FxHashMap;

use super::model::{CauseKind, CauseValue, Trace};
use super::wording::readable;

/// A stream that plays a part for more steps than this is shown with where it began.
const SHORT_STRETCH: usize = 4;

/// The part that a stream plays at its last and at its first step.
pub(super) struct Link<'a> {
    pub last: &'a CauseValue,
    first: &'a CauseValue,
}

impl Link<'_> {
    /// `x = 3`, or `x = 300, from 1 at step 0`.
    pub fn phrase(&self) -> String {
        let Self { last, first } = self;
        let is_long = last.step.abs_diff(first.step) >= SHORT_STRETCH;
        let start = is_long.then(|| format!(", from {} at step {}", readable(&first.value), first.step));
        format!("{} = {}{}", last.stream, readable(&last.value), start.unwrap_or_default())
    }
}

/// The streams that have an equation, from the property backwards: at `most` so many, and the rest. Those that only
/// pass a value on are the first to give way.
pub(super) fn links(trace: &Trace, most: usize) -> (Vec<Link<'_>>, Vec<Link<'_>>) {
    let (mut links, mut positions) = (Vec::<Link>::new(), FxHashMap::default());
    for value in trace.cause.iter().filter(|value| value.kind != CauseKind::Free) {
        let position = *positions.entry(&value.stream).or_insert(links.len());
        match links.get_mut(position) {
            Some(link) => link.first = value,
            None => links.push(Link { last: value, first: value }),
        }
    }
    let is_copy = |link: &Link| link.last.kind == CauseKind::Copy;
    let (mut others, mut copies) = (0..most, links.iter().filter(|link| !is_copy(link)).count()..most);
    links.into_iter().partition(|link| if is_copy(link) { copies.next() } else { others.next() }.is_some())
}
