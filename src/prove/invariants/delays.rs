//! How long it takes at the least until a flag changes or a timer has run: bounds on a clock, under a guard.
//!
//! Their constants are sums of delays that the model never mentions, so each bound is kept as tight as the samples
//! allow. The solver is first asked to miss one by far, which spares walking down to it one by one.

use super::Guesses;
use super::mine::Templates;
use super::sample::Sample;
use crate::system::linear::{Bound, Linear};
use crate::system::{Number, Sort, TermId, Terms};
use crate::tuning::engines::invariants::{MOST_DELAYED, SLACK_GROWTH, TICKING_PART};

/// Picks the clock: the integer latch that most often grows by one from a sample to the next.
pub(super) struct Ticks {
    /// By latch, its last value and its ticks.
    counters: Vec<(TermId, Number, usize)>,
    samples: usize,
}

impl Ticks {
    pub fn new(terms: &Terms, templates: &Templates) -> Self {
        let integers = templates.numeric.iter().filter(|&&latch| terms.sort(latch) == Sort::Int);
        Self { counters: integers.map(|&latch| (latch, Number::ZERO, 0)).collect(), samples: 0 }
    }

    pub fn add(&mut self, sample: &Sample) {
        self.samples += 1;
        for (latch, last, ticks) in &mut self.counters {
            let before = std::mem::replace(last, sample.number(*latch));
            *ticks += usize::from(&before + &Number::ONE == *last);
        }
    }

    /// `None` if no latch is much like a clock, or there are too many to bound.
    pub fn delays<'a>(self, terms: &'a Terms, templates: &Templates) -> Option<Delays<'a>> {
        let (clock, _, ticks) = self.counters.into_iter().max_by_key(|&(.., ticks)| ticks)?;
        let others = templates.flags.iter().chain(&templates.numeric).copied().filter(|&latch| latch != clock);
        let latches: Vec<TermId> = others.collect();
        let fits = ticks * TICKING_PART > self.samples && (1..=MOST_DELAYED).contains(&latches.len());
        fits.then_some(Delays { terms, clock, latches, delays: Vec::new(), slack: None })
    }
}

pub(super) struct Delays<'a> {
    terms: &'a Terms,
    clock: TermId,
    latches: Vec<TermId>,
    /// Made from the first sample.
    delays: Vec<Delay>,
    /// By how much the solver is to miss some bound. `None` asks it to break any claim.
    slack: Option<Number>,
}

struct Delay {
    /// A latch has left its first value, in one direction.
    guard: TermId,
    /// The clock, and for a number also the clock less and plus how far it has gone.
    sums: Vec<Linear>,
    /// By sum, once some sample satisfies the guard.
    least: Vec<Number>,
}

impl Delays<'_> {
    fn delays_of(&self, latch: TermId, first: &Sample) -> Vec<Delay> {
        let (terms, clock) = (self.terms, Linear::atom(self.clock));
        if terms.sort(latch) == Sort::Bool {
            let guard = if first.holds(latch) { terms.not(latch) } else { latch };
            return vec![Delay { guard, sums: vec![clock], least: Vec::new() }];
        }
        let up = Linear::atom(latch).shifted(&-&first.number(latch));
        let delay = |gone: Linear| {
            let mut sums = vec![clock.clone()];
            if terms.sort(latch) == Sort::Int {
                sums.extend([clock.minus(&gone), clock.plus(&Number::ONE, &gone)]);
            }
            Delay { guard: Bound::new(terms, &gone, false).negated(terms).to_term(terms), sums, least: Vec::new() }
        };
        vec![delay(up.scaled(&Number::MINUS_ONE)), delay(up)]
    }

    /// Each lowered by `slack`. One that has become negative says nothing of time, and may fall without end.
    fn bounds(&self, slack: &Number) -> Vec<TermId> {
        let (terms, mut bounds) = (self.terms, Vec::new());
        for Delay { guard, sums, least } in &self.delays {
            // Such a bound follows from the one on the clock alone.
            let is_idle = |position: usize| position == 2 && least[2] <= &least[0] + &Number::ONE;
            for position in (0..least.len()).filter(|&it| !least[it].is_negative() && !is_idle(it)) {
                let excess = Linear::constant(&least[position] - slack).minus(&sums[position]);
                bounds.push(terms.implies(*guard, Bound::new(terms, &excess, false).to_term(terms)));
            }
        }
        bounds
    }
}

impl Guesses for Delays<'_> {
    fn add(&mut self, sample: &Sample) {
        if self.delays.is_empty() {
            self.delays = self.latches.iter().flat_map(|&latch| self.delays_of(latch, sample)).collect();
        }
        for Delay { sums, least, .. } in self.delays.iter_mut().filter(|delay| sample.holds(delay.guard)) {
            let values = sums.iter().map(|sum| sample.value(sum)).enumerate();
            *least =
                values.map(|(at, value)| least.get(at).map_or(value.clone(), |it| value.min(it.clone()))).collect();
        }
    }

    fn claims(&mut self) -> Vec<TermId> {
        let never = self.delays.iter().filter(|delay| delay.least.is_empty()).map(|delay| self.terms.not(delay.guard));
        never.chain(self.bounds(&Number::ZERO)).collect()
    }

    fn weaker_claims(&mut self, were_broken: bool) -> Option<Vec<TermId>> {
        let growth = Number::from(SLACK_GROWTH);
        self.slack = match (self.slack.take(), were_broken) {
            (None, _) => Some(Number::ZERO),
            (Some(slack), true) => Some(&(&slack * &growth) + &Number::ONE),
            (Some(slack), false) => slack.is_positive().then(|| slack.div_euclid(&growth)),
        };
        self.slack.as_ref().map(|slack| self.bounds(slack))
    }
}
