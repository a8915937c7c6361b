//! Shares a fixed number of processors fairly between any number of tasks.
//!
//! A task is a thread with the solvers it waits for. It runs only while it holds a turn, and the next turn
//! goes to the task that has had the least time for its weight. A solver in a long query is suspended
//! between its task's turns, so no query can starve the others.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard};
use std::thread::{self, Thread};
use std::time::{Duration, Instant};

use super::{Budget, lock};
use crate::tuning::engines::turns::{self, BUDGET_INTERVAL};

#[derive(Clone, Debug)]
pub(crate) struct Scheduler {
    jobs: usize,
    queue: Arc<Mutex<Queue>>,
}

#[derive(Debug, Default)]
struct Queue {
    running: usize,
    /// By weighted time had, then by arrival.
    waiting: BTreeMap<(Duration, u64), Thread>,
    arrivals: u64,
    /// The weighted time of the last task to get a turn. A newcomer starts from here.
    clock: Duration,
}

/// A claim on the processors, which the tasks that run in it divide between them.
#[derive(Clone)]
pub(crate) struct Share {
    weight: u32,
    tasks: Arc<AtomicU32>,
}

impl Share {
    pub fn new(weight: u32) -> Self {
        Self { weight, tasks: Arc::default() }
    }
}

struct Task {
    scheduler: Scheduler,
    share: Share,
    /// Its weight is raised until it has had this much time.
    favoured_until: Duration,
    weighted_time: Duration,
    total_time: Duration,
    turn_began: Instant,
}

thread_local! {
    static TASK: RefCell<Option<Task>> = const { RefCell::new(None) };
}

impl Scheduler {
    pub fn new(jobs: usize) -> Self {
        Self { jobs: jobs.max(1), queue: Arc::default() }
    }

    pub fn jobs(&self) -> usize {
        self.jobs
    }

    fn queue(&self) -> MutexGuard<'_, Queue> {
        lock(&self.queue)
    }

    /// Runs `work` on this thread as a task, whose share of the time is in proportion to `weight`.
    pub fn run<T>(&self, weight: u32, budget: &Budget, work: impl FnOnce() -> T) -> T {
        self.run_in(&Share::new(weight), budget, work)
    }

    pub fn run_in<T>(&self, share: &Share, budget: &Budget, work: impl FnOnce() -> T) -> T {
        if TASK.with_borrow(Option::is_some) {
            return work();
        }
        share.tasks.fetch_add(1, Relaxed);
        let mut task = Task {
            scheduler: self.clone(),
            share: share.clone(),
            favoured_until: Duration::ZERO,
            weighted_time: Duration::ZERO,
            total_time: Duration::ZERO,
            turn_began: Instant::now(),
        };
        task.begin_turn(budget);
        TASK.set(Some(task));
        let _finish = OnDrop(|| {
            share.tasks.fetch_sub(1, Relaxed);
            if let Some(mut task) = TASK.take() {
                task.end_turn();
            }
        });
        work()
    }

    /// Has every waiting task look at its budget now.
    pub fn wake_all(&self) {
        self.queue().waiting.values().for_each(Thread::unpark);
    }
}

struct OnDrop<F: FnMut()>(F);

impl<F: FnMut()> Drop for OnDrop<F> {
    fn drop(&mut self) {
        (self.0)();
    }
}

impl Task {
    /// A task whose budget has ended goes ahead at once, since it is about to finish.
    fn begin_turn(&mut self, budget: &Budget) {
        let mut queue = self.scheduler.queue();
        queue.arrivals += 1;
        self.weighted_time = self.weighted_time.max(queue.clock);
        let key = (self.weighted_time, queue.arrivals);
        queue.waiting.insert(key, thread::current());
        while (queue.running >= self.scheduler.jobs || queue.waiting.keys().next() != Some(&key))
            && budget.ended().is_none()
        {
            drop(queue);
            thread::park_timeout(BUDGET_INTERVAL);
            queue = self.scheduler.queue();
        }
        queue.waiting.remove(&key);
        queue.running += 1;
        queue.clock = queue.waiting.keys().next().map_or(key.0, |first| first.0.min(key.0));
        self.wake_next(&queue);
        self.turn_began = Instant::now();
    }

    fn end_turn(&mut self) {
        self.account();
        let mut queue = self.scheduler.queue();
        queue.running -= 1;
        self.wake_next(&queue);
    }

    fn wake_next(&self, queue: &Queue) {
        if let Some(next) = queue.waiting.values().next().filter(|_| queue.running < self.scheduler.jobs) {
            next.unpark();
        }
    }

    fn account(&mut self) {
        let spent = std::mem::replace(&mut self.turn_began, Instant::now()).elapsed();
        let favour = if self.total_time < self.favoured_until { turns::FAVOUR } else { 1 };
        self.total_time += spent;
        self.weighted_time += spent * self.share.tasks.load(Relaxed).max(1) / (self.share.weight * favour);
    }
}

/// This thread's task has got somewhere, so it has a larger share until it has run as long again.
pub(crate) fn note_progress() {
    TASK.with_borrow_mut(|task| {
        if let Some(task) = task {
            task.favoured_until = 2 * (task.total_time + task.turn_began.elapsed());
        }
    });
}

/// Whether this thread's task has used up its turn while one with a better claim waits.
pub(super) fn turn_is_over() -> bool {
    TASK.with_borrow_mut(|task| {
        let Some(task) = task else { return false };
        if task.turn_began.elapsed() < (task.total_time / turns::GROWTH_DIVISOR).clamp(turns::SHORTEST, turns::LONGEST)
        {
            return false;
        }
        task.account();
        let mut queue = task.scheduler.queue();
        let first_waiting = queue.waiting.keys().next().map(|key| key.0);
        if first_waiting.is_none() {
            queue.clock = task.weighted_time;
        }
        first_waiting.is_some_and(|time| time < task.weighted_time)
    })
}

pub(super) fn take_next_turn(budget: &Budget) {
    without_turn(budget, || ());
}

/// Runs `wait`, which blocks on other tasks, while they have this thread's turn.
pub(crate) fn without_turn<T>(budget: &Budget, wait: impl FnOnce() -> T) -> T {
    let Some(mut task) = TASK.take() else { return wait() };
    task.end_turn();
    let result = wait();
    task.begin_turn(budget);
    TASK.set(Some(task));
    result
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

    use super::*;

    #[test]
    fn one_job_runs_one_task_at_a_time_and_starves_none() {
        let (scheduler, budget) = (Scheduler::new(1), Budget::default());
        let (started, running, most) = (AtomicUsize::new(0), AtomicUsize::new(0), AtomicUsize::new(0));
        let task = || {
            started.fetch_add(1, SeqCst);
            while started.load(SeqCst) < 3 {
                most.fetch_max(running.fetch_add(1, SeqCst) + 1, SeqCst);
                thread::yield_now();
                running.fetch_sub(1, SeqCst);
                budget.checkpoint().unwrap();
            }
        };
        thread::scope(|scope| (0..3).for_each(|_| drop(scope.spawn(|| scheduler.run(1, &budget, task)))));
        assert_eq!(most.load(SeqCst), 1);
    }
}
