//! What a valid property rests on: its cores, invariants and cut sets, and the reasons for them.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::listing::names;
use super::{BOLD, DIM, DOUBTFUL, Renderer, put};
use crate::report::model::{Core, CutSet, Property};
use crate::report::source::{clip, harmless};
use crate::report::wording::count;

const MOST_INVARIANTS: usize = 5;
const MOST_UNDECIDED: usize = 30;
const ALL: usize = usize::MAX;

impl Renderer<'_> {
    /// One line for a core, while the search for more goes on.
    pub(crate) fn core_found(&self, property: &str, number: usize, core: &Core) -> String {
        let size = count(core.elements.len(), "element");
        let line = format!("{property}: found core {number}, {size}: {}", core.elements.join(", "));
        format!("{DIM}{}{DIM:#}\n", clip(&line, self.options.width))
    }

    pub(super) fn proof(&self, out: &mut String, property: &Property) {
        match property.cores.as_slice() {
            [] => {}
            [core] => self.one_core(out, property, core),
            cores => self.several_cores(out, property, cores),
        }
        self.invariants(out, property.invariants.as_deref().unwrap_or_default());
        if self.options.explain {
            self.necessity(out, property);
        }
        if let Some(cut_sets) = &property.cut_sets {
            self.cut_sets(out, property, cut_sets);
        }
    }

    /// The sizes to hold a core's size against.
    fn context(&self, property: &Property) -> String {
        let model = self.file.elements.len();
        match property.slice {
            Some(slice) => format!("{DIM}(static slice {slice}, whole model {model}){DIM:#}"),
            None => format!("{DIM}(whole model {model}){DIM:#}"),
        }
    }

    fn one_core(&self, out: &mut String, property: &Property, core: &Core) {
        let enumerated = property.may.is_some();
        let title = match (property.complete, core.minimal) {
            (Some(true), _) if enumerated => "the only minimal core",
            (Some(true), _) => "smallest core",
            (_, true) => "minimal core",
            (_, false) => "core",
        };
        let size = count(core.elements.len(), "element");
        put!(out, "  {title}: {BOLD}{size}{BOLD:#} {}", self.context(property));
        self.listing(out, &core.elements, ALL);
        if !core.undecided.is_empty() {
            let undecided = names(&core.undecided, self.unless_explained(MOST_UNDECIDED));
            self.wrapped(out, "  ", &format!("not shown minimal; undecided: {undecided}"));
        } else if !core.minimal {
            put!(out, "  {DIM}not shown minimal{DIM:#}");
        }
        if property.complete == Some(false) {
            let missed = if enumerated { "other cores" } else { "a smaller core" };
            cut_short(out, missed);
        }
    }

    fn several_cores(&self, out: &mut String, property: &Property, cores: &[Core]) {
        let kind = if cores.iter().all(|core| core.minimal) { "minimal core" } else { "core" };
        put!(out, "  {BOLD}{}{BOLD:#} {}", count(cores.len(), kind), self.context(property));
        let must = property.must.as_deref().unwrap_or_default();
        let may = property.may.as_deref().unwrap_or_default();
        for (title, elements) in [("must, in every core", must), ("may, in some cores", may)] {
            if !elements.is_empty() {
                put!(out, "  {title}: {}", count(elements.len(), "element"));
                self.listing(out, elements, ALL);
            }
        }
        let common: FxHashSet<_> = must.iter().collect();
        let lead = if must.is_empty() { "" } else { "must + " };
        for (number, core) in (1..).zip(cores) {
            let own: Vec<_> = core.elements.iter().filter(|each| !common.contains(each)).collect();
            let size = count(core.elements.len(), "element");
            let doubt = if core.minimal { "" } else { ", not shown minimal" };
            let mut line = format!("core {number} ({size}{doubt}): {lead}{}", names(&own, ALL));
            if !core.undecided.is_empty() {
                line += &format!("; undecided: {}", names(&core.undecided, ALL));
            }
            self.wrapped(out, "  ", &line);
        }
        if property.complete == Some(false) {
            cut_short(out, "other cores");
        }
    }

    pub(super) fn invariants(&self, out: &mut String, invariants: &[String]) {
        if invariants.is_empty() {
            return;
        }
        put!(out, "  the proof uses {}:", count(invariants.len(), "invariant"));
        let limit = self.unless_explained(MOST_INVARIANTS);
        let room = self.unless_explained(self.options.width - 4);
        for invariant in invariants.iter().take(limit) {
            put!(out, "    {}", clip(invariant, room));
        }
        if invariants.len() > limit {
            let more = invariants.len() - limit;
            put!(out, "    {DIM}... and {more} more; --explain lists them all{DIM:#}");
        }
    }

    /// For each necessary element, the run that fails without it. Each is explained once, by the
    /// first core that has a trace for it.
    fn necessity(&self, out: &mut String, property: &Property) {
        let mut explained = FxHashSet::default();
        for (number, core) in (1..).zip(&property.cores) {
            let mut by_witness: BTreeMap<usize, Vec<String>> = BTreeMap::new();
            for element in &core.elements {
                if let Some(witness) = core.necessary.get(element)
                    && explained.insert(element)
                {
                    by_witness.entry(*witness).or_default().push(element.clone());
                }
            }
            let mut groups: Vec<_> = by_witness.into_iter().collect();
            groups.sort_by_key(|(_, elements)| self.elements().get(&elements[0]));
            let rest = match property.cores.len() {
                1 => "the rest of the core".to_owned(),
                _ => format!("the rest of core {number}"),
            };
            for (witness, elements) in groups {
                let any = if elements.len() > 1 { "any one of " } else { "" };
                let which = names(&elements, ALL);
                put!(out, "\n  without {any}{BOLD}{which}{BOLD:#}, {rest} allows this {}:", breach(property));
                self.witness(out, property, witness, &elements, Some(core));
            }
        }
        let has_elements = property.cores.iter().any(|core| !core.elements.is_empty());
        if explained.is_empty() && has_elements {
            put!(out, "  {DIM}no element has a trace that shows it necessary; try --core minimal{DIM:#}");
        }
    }

    fn cut_sets(&self, out: &mut String, property: &Property, cut_sets: &[CutSet]) {
        let complete = property.cut_sets_complete != Some(false);
        if cut_sets.is_empty() && complete {
            put!(out, "  no cut set: the property holds without any of the elements");
        }
        let (single, larger): (Vec<_>, Vec<_>) = cut_sets.iter().partition(|set| set.elements.len() == 1);
        if !single.is_empty() {
            put!(out, "  single points of failure (cut sets of one element): {}", single.len());
            let elements: Vec<_> = single.iter().map(|set| set.elements[0].clone()).collect();
            self.listing(out, &elements, ALL);
        }
        if !larger.is_empty() {
            put!(out, "  cut sets of several elements, whose joint loss breaks it: {}", larger.len());
        }
        for set in larger {
            let doubt = if set.minimal { "" } else { " (not shown minimal)" };
            self.wrapped(out, "    ", &format!("{{{}}}{doubt}", names(&set.elements, ALL)));
        }
        if !complete {
            cut_short(out, "other cut sets");
        }
        if !self.options.explain {
            if cut_sets.iter().any(|set| set.witness.is_some()) {
                put!(out, "  {DIM}--explain shows the counterexample of each cut set{DIM:#}");
            }
            return;
        }
        for set in cut_sets {
            if let Some(witness) = set.witness {
                let which = names(&set.elements, ALL);
                put!(out, "\n  without {BOLD}{which}{BOLD:#}, the rest of the model allows this {}:", breach(property));
                self.witness(out, property, witness, &set.elements, None);
            }
        }
    }

    pub(super) fn unless_explained(&self, limit: usize) -> usize {
        if self.options.explain { ALL } else { limit }
    }

    /// A sentence broken at the terminal's width, with later lines hanging.
    pub(super) fn wrapped(&self, out: &mut String, indent: &str, sentence: &str) {
        let mut line = String::new();
        for word in harmless(sentence).split(' ') {
            if !line.is_empty() && indent.len() + line.len() + word.len() > self.options.width {
                put!(out, "{indent}{}", line.trim_end());
                line = " ".repeat(4);
            }
            line.push_str(word);
            line.push(' ');
        }
        put!(out, "{indent}{}", line.trim_end());
    }
}

/// What a witness is to its property.
fn breach(property: &Property) -> &'static str {
    if property.reachability.is_some() { "example" } else { "failure" }
}

pub(super) fn cut_short(out: &mut String, missed: &str) {
    put!(out, "  {DOUBTFUL}the search was cut short{DOUBTFUL:#}: there may be {missed}");
}
