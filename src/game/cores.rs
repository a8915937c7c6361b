//! The conflicts of an unrealizable game, and the assumptions that a realizable one needs.
//!
//! Both are least sets of elements that keep the verdict, since fewer guarantees or more assumptions never harm the
//! component. A set that changes the verdict leaves a cut, the other elements, which every core meets.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{Evidence, Game, Player, Solution};
use crate::ivc::{HittingSets, Map, Mode};
use crate::smt::{Budget, Stop};
use crate::system::{ElementId, ElementSet};
use crate::tuning::Work;
use crate::tuning::games::{ASSUMPTION_WORK, CANONICAL_WORK, CONFLICT_WORK, VERDICT_FACTOR};

/// The verdict of the game with only some of the elements that cores are made of.
#[derive(Debug)]
pub(crate) struct Part {
    pub elements: ElementSet,
    pub evidence: Evidence,
}

#[derive(Clone, Debug)]
pub(crate) struct Core {
    pub part: Arc<Part>,
    /// For each element that is shown necessary, a part with the other verdict that has the rest of the core.
    pub necessary: BTreeMap<ElementId, Arc<Part>>,
    pub canonical: bool,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Cores {
    /// By size, and then source order.
    pub cores: Vec<Core>,
    /// Whether the search for the smallest or for all was exhaustive.
    pub complete: Option<bool>,
    /// After such a search for all: the least sets that meet every core.
    pub cuts: Vec<ElementSet>,
    pub stop: Option<Stop>,
}

/// `solution` is that of the whole game, and took `work`. `on_core` is shown the cores so far whenever they change.
pub(crate) fn find_cores(
    player: Player,
    game: &Game,
    (solution, work): (&Solution, Work),
    mode: Mode,
    budget: &Budget,
    on_core: &dyn Fn(Cores),
) -> Cores {
    if mode == Mode::None {
        return Cores::default();
    }
    let is_realizable = solution.evidence.is_realizable();
    let elements = Game::elements(if is_realizable { &game.assumptions } else { &game.guarantees });
    let first = Arc::new(Part { elements: solution.needs.clone(), evidence: solution.evidence.clone() });
    let mut search = Search {
        player,
        game,
        is_realizable,
        elements,
        enough: vec![first],
        too_few: Vec::new(),
        canonical: None,
        mode,
        on_core,
    };
    let bound = if is_realizable { ASSUMPTION_WORK } else { CONFLICT_WORK } + VERDICT_FACTOR * work;
    let outcome = search.run(bound, CANONICAL_WORK + VERDICT_FACTOR * work, budget);
    let complete = matches!(mode, Mode::Smallest | Mode::All).then_some(matches!(outcome, Ok(Some(_))));
    match outcome {
        Ok(cuts) => Cores { complete, cuts: cuts.unwrap_or_default(), ..search.so_far() },
        Err(stop) => Cores { complete, stop: Some(stop), ..search.so_far() },
    }
}

struct Search<'a> {
    player: Player<'a>,
    game: &'a Game,
    is_realizable: bool,
    elements: ElementSet,
    /// The parts that keep the verdict, of which none holds another, and those that change it.
    enough: Vec<Arc<Part>>,
    too_few: Vec<Arc<Part>>,
    canonical: Option<ElementSet>,
    mode: Mode,
    on_core: &'a dyn Fn(Cores),
}

impl Search<'_> {
    /// The least cuts, if all are wanted, or `None` if the search is not exhaustive.
    fn run(&mut self, bound: Work, canonical_work: Work, budget: &Budget) -> Result<Option<Vec<ElementSet>>, Stop> {
        (self.on_core)(self.so_far());
        if self.mode == Mode::Unsat {
            return Ok(None);
        }
        let mut core = self.shrink(self.enough[0].elements.clone(), bound, budget)?;
        if self.mode != Mode::Fast {
            core = self.shrink(core, Work::MAX, budget)?;
        }
        let is_exhaustive = matches!(self.mode, Mode::Smallest | Mode::All);
        let own = if is_exhaustive { budget.child() } else { budget.with_work(canonical_work) };
        self.canonical = budget.unless_too_hard(self.smallest(core.len(), &own))?;
        match self.mode {
            Mode::All if self.canonical.is_some() => budget.unless_too_hard(self.all(budget)),
            _ => Ok(self.canonical.as_ref().map(|_| Vec::new())),
        }
    }

    fn so_far(&self) -> Cores {
        let core = |part: &Arc<Part>| {
            let without = |&element: &ElementId| {
                let has_rest = |other: &&Arc<Part>| part.elements.difference(&other.elements).eq([&element]);
                Some((element, self.too_few.iter().find(has_rest)?.clone()))
            };
            let necessary = part.elements.iter().filter_map(without).collect();
            Core { part: part.clone(), necessary, canonical: self.canonical.as_ref() == Some(&part.elements) }
        };
        let mut cores: Vec<Core> = self.enough.iter().map(core).collect();
        let is_open = |core: &Core| core.necessary.len() < core.part.elements.len();
        cores.sort_by_cached_key(|it| (is_open(it), it.part.elements.len(), it.part.elements.clone()));
        if self.mode != Mode::All {
            cores.truncate(1);
        }
        Cores { cores, ..Cores::default() }
    }

    /// A part of `elements` that keeps the verdict, if they do.
    fn test(&mut self, elements: &ElementSet, budget: &Budget) -> Result<Option<ElementSet>, Stop> {
        if let Some(part) = self.enough.iter().find(|part| part.elements.is_subset(elements)) {
            return Ok(Some(part.elements.clone()));
        } else if self.too_few.iter().any(|part| part.elements.is_superset(elements)) {
            return Ok(None);
        }
        let solution = self.player.decide(&self.game.without(&(&self.elements - elements)), budget, &|_| {})?;
        let Solution { evidence, needs } = solution.ok_or(Stop::Timeout)?;
        let found = if evidence.is_realizable() == self.is_realizable {
            self.enough.retain(|part| !part.elements.is_superset(&needs));
            self.enough.push(Arc::new(Part { elements: needs.clone(), evidence }));
            Some(needs)
        } else {
            self.too_few.push(Arc::new(Part { elements: elements.clone(), evidence }));
            None
        };
        (self.on_core)(self.so_far());
        Ok(found)
    }

    /// Drops what it can of `core`, the last element first. Each try may take so much `work`.
    fn shrink(&mut self, mut core: ElementSet, work: Work, budget: &Budget) -> Result<ElementSet, Stop> {
        for element in core.clone().into_iter().rev() {
            if core.contains(&element) {
                let rest = &core - &ElementSet::from([element]);
                core = budget.unless_too_hard(self.test(&rest, &budget.with_work(work)))?.flatten().unwrap_or(core);
            }
        }
        Ok(core)
    }

    /// A cut that misses `too_few`, which changes the verdict. It has an element of each core that is met on the way.
    fn cut_beside(&mut self, too_few: &ElementSet, budget: &Budget) -> Result<ElementSet, Stop> {
        let mut cut = ElementSet::new();
        while let Some(core) = self.test(&(&self.elements - &cut), budget)? {
            let core = self.shrink(core, Work::MAX, budget)?;
            let element =
                core.difference(too_few).last().ok_or_else(|| Stop::Internal("a game has both verdicts".to_owned()))?;
            cut.insert(*element);
        }
        Ok(cut)
    }

    /// The first of the smallest cores, of which one has `most` elements or fewer.
    fn smallest(&mut self, most: usize, budget: &Budget) -> Result<ElementSet, Stop> {
        let (mut hitting, mut cuts) = (HittingSets::default(), Vec::new());
        cuts.extend(self.too_few.iter().map(|part| &self.elements - &part.elements));
        loop {
            let seed = hitting.first_smallest(cuts.iter(), most, budget)?;
            if self.test(&seed, budget)?.is_some() {
                return Ok(seed);
            }
            cuts.push(self.cut_beside(&seed, budget)?);
        }
    }

    /// Finds all cores, and returns the least sets that meet them all.
    fn all(&mut self, budget: &Budget) -> Result<Vec<ElementSet>, Stop> {
        let mut map = Map::new(self.player.solvers, &self.elements, ElementSet::new(), budget);
        self.too_few.iter().for_each(|part| map.require_one_of(&(&self.elements - &part.elements)));
        while let Some(seed) = map.next_seed()? {
            match self.test(&seed, budget)? {
                Some(core) => map.exclude_supersets_of(&core),
                None => map.require_one_of(&self.cut_beside(&seed, budget)?),
            }
        }
        let (mut map, mut cuts) =
            (Map::new(self.player.solvers, &self.elements, ElementSet::new(), budget), Vec::new());
        self.enough.iter().for_each(|part| map.require_one_of(&part.elements));
        while let Some(cut) = map.next_seed()? {
            map.exclude_supersets_of(&cut);
            cuts.push(cut);
        }
        cuts.sort_by_cached_key(|cut| (cut.len(), cut.clone()));
        Ok(cuts)
    }
}
