//! The jobs that wait, in the order of their stages, and what they may take.

use std::collections::BTreeMap;

use super::job::{Job, Progress, Search, Stage};
use crate::ivc::Wanted;
use crate::prove::{Packing, groups};
use crate::smt::{Budget, Stop};
use crate::system::{System, TermId};
use crate::tuning::Work;
use crate::tuning::cores::{ALL_TURNS, CANONICAL_CORE, FEWEST_PER_THREAD, LONGEST_PROOF, TIMES_THE_PROOF};

pub(super) struct Agenda<'a> {
    system: &'a System,
    wanted: Wanted,
    /// The number of processors.
    width: usize,
    /// By stage, then by first goal.
    jobs: BTreeMap<(Stage, usize), Job<'a>>,
    /// The searches that have not begun. They are put into groups as late as possible.
    unbegun: Vec<Search<'a>>,
    /// How many searches there have been.
    searches: usize,
    /// That of all improvements, from when the first begins.
    improving: Option<Budget>,
}

impl<'a> Agenda<'a> {
    pub fn new(system: &'a System, wanted: Wanted, width: usize) -> Self {
        Self { system, wanted, width, jobs: BTreeMap::new(), unbegun: Vec::new(), searches: 0, improving: None }
    }

    pub fn add_search(&mut self, search: Search<'a>) {
        self.unbegun.push(search);
        self.searches += 1;
    }

    /// Returns what is left of the searches that the default mode cannot afford to go on with.
    pub fn add(&mut self, job: Job<'a>) -> Vec<Progress<'a>> {
        // Each goal's result holds a witness for each element of a minimal core.
        let is_affordable = |(_, search): &Search| {
            !self.wanted.is_bounded() || search.work_of_witnesses() * self.searches as Work <= CANONICAL_CORE / 2
        };
        let (jobs, too_large) = match job {
            Job::Improvement(search, 0) if !is_affordable(&search) => (Vec::new(), vec![search]),
            Job::Must(searches) => {
                let (searches, too_large): (Vec<_>, Vec<_>) = searches.into_iter().partition(is_affordable);
                (self.for_each_thread(searches).into_iter().map(Job::Must).collect(), too_large)
            }
            job => (vec![job], Vec::new()),
        };
        self.jobs.extend(jobs.into_iter().map(|job| ((job.stage(), job.first_goal()), job)));
        Job::Must(too_large).abandon(&Stop::Timeout)
    }

    fn for_each_thread(&self, mut searches: Vec<Search<'a>>) -> Vec<Vec<Search<'a>>> {
        let size = self.searches.div_ceil(self.width).max(FEWEST_PER_THREAD);
        std::iter::from_fn(|| (!searches.is_empty()).then(|| searches.split_off(searches.len().saturating_sub(size))))
            .collect()
    }

    pub fn next_stage(&self) -> Option<Stage> {
        let first = self.jobs.keys().next().map(|&(stage, _)| stage);
        first.into_iter().chain((!self.unbegun.is_empty()).then_some(Stage::FirstCores)).min()
    }

    pub fn take_next(&mut self) -> Option<Job<'a>> {
        if self.next_stage() == Some(Stage::FirstCores) && !self.unbegun.is_empty() {
            self.form_groups();
        }
        self.jobs.pop_first().map(|(_, job)| job)
    }

    fn form_groups(&mut self) {
        self.unbegun.sort_by_key(|&(goal, _)| goal);
        let goals: Vec<TermId> = self.unbegun.iter().map(|(_, search)| search.goal()).collect();
        let mut group_of = vec![0; goals.len()];
        for (number, group) in groups(self.system, &goals, None, Packing::Loose).into_iter().enumerate() {
            group.into_iter().for_each(|position| group_of[position] = number);
        }
        let mut alike: BTreeMap<_, Vec<Search>> = BTreeMap::new();
        for (search, group) in self.unbegun.drain(..).zip(group_of) {
            // A search that shares nothing has a key of its own.
            alike.entry((group, search.1.depth_of_proof().ok_or(search.0))).or_default().push(search);
        }
        let jobs = alike.into_values().map(Job::FirstCores);
        self.jobs.extend(jobs.map(|job| ((job.stage(), job.first_goal()), job)));
    }

    /// The part of `budget` for a job of this stage. The engines have taken `proof_work`.
    pub fn budget_for(&mut self, stage: Stage, budget: &Budget, proof_work: Work, is_alone: bool) -> Budget {
        if stage <= Stage::FirstCores || is_alone || !self.wanted.is_bounded() {
            return budget.clone();
        }
        let allowed = ALL_TURNS + TIMES_THE_PROOF * proof_work.min(LONGEST_PROOF);
        self.improving.get_or_insert_with(|| budget.with_work(allowed)).clone()
    }
}
