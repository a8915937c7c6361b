//! Tells a solver that hangs from one that thinks: both are silent, but only one uses the processor.
//!
//! It reads `/proc`. Where there is none, and for a solver that hangs in a busy loop, only the time limit helps.

use std::sync::LazyLock;
use std::time::Duration;
use std::{env, fs};

use crate::tuning::engines::solver::{IDLE_LIMIT, IDLE_LOOKS};

pub(super) const SETTING: &str = "PITH_SOLVER_PATIENCE";
/// Being suspended and resumed can cost a sleeping process a clock tick.
const STRAY_TICKS: u64 = 1;
/// The unit of the times in `/proc`.
const TICK_MILLISECONDS: u64 = 10;

/// How long a solver may be both silent and idle. `None` is for ever, as one on another machine needs.
pub(super) static LIMIT: LazyLock<Option<Duration>> = LazyLock::new(|| {
    let Some(given) = env::var_os(SETTING).filter(|value| !value.is_empty()) else { return Some(IDLE_LIMIT) };
    let seconds = given.to_str().and_then(|text| Duration::try_from_secs_f64(text.trim().parse().ok()?).ok());
    let seconds = seconds.unwrap_or_else(|| {
        log::warn!("{SETTING} is `{}`, which is no number of seconds; it is ignored", given.display());
        IDLE_LIMIT
    });
    Some(seconds).filter(|seconds| !seconds.is_zero())
});

pub(super) fn processor_time(process: u32) -> Option<Duration> {
    Activity::of(process).map(|activity| Duration::from_millis(activity.ticks * TICK_MILLISECONDS))
}

/// Watches one wait for a reply.
#[derive(Default)]
pub(super) struct IdleWatch {
    unwatched: Duration,
    ticks: u64,
    idle_looks: u32,
}

impl IdleWatch {
    /// Whether `solver` has been idle for too long, now that it has been waited for a little more.
    pub fn is_hung(&mut self, solver: u32, waited: Duration) -> bool {
        self.unwatched += waited;
        if LIMIT.is_none_or(|limit| self.unwatched < limit / IDLE_LOOKS) {
            return false;
        }
        self.unwatched = Duration::ZERO;
        let Some(own) = Activity::of(solver) else { return false };
        // Looking for its children costs more, so that is left until the solver itself rests.
        let family = if own.is_runnable { vec![own] } else { family(solver) };
        let ticks = family.iter().map(|member| member.ticks).sum();
        if std::mem::replace(&mut self.ticks, ticks).abs_diff(ticks) > STRAY_TICKS {
            self.idle_looks = 0;
        } else if family.iter().all(|member| !member.is_runnable) {
            self.idle_looks += 1;
        }
        self.idle_looks >= IDLE_LOOKS
    }
}

#[derive(Clone, Copy)]
struct Activity {
    id: u32,
    parent: u32,
    group: u32,
    /// It runs, or waits only for a processor or a disk.
    is_runnable: bool,
    /// The processor time of all its threads, and of the children that it has waited for.
    ticks: u64,
}

impl Activity {
    fn of(id: u32) -> Option<Self> {
        let line = fs::read(format!("/proc/{id}/stat")).ok()?;
        let line = String::from_utf8_lossy(&line);
        // The name, in parentheses, may hold anything.
        let fields: Vec<&str> = line.rsplit_once(')')?.1.split_whitespace().collect();
        Some(Self {
            id,
            parent: fields.get(1)?.parse().ok()?,
            group: fields.get(2)?.parse().ok()?,
            is_runnable: matches!(fields[0], "R" | "D"),
            ticks: fields.get(11..15)?.iter().filter_map(|ticks| ticks.parse::<u64>().ok()).sum(),
        })
    }
}

/// The processes of the solver's group, and their descendants.
fn family(solver: u32) -> Vec<Activity> {
    let entries = fs::read_dir("/proc").into_iter().flatten().flatten();
    let all = entries.filter_map(|entry| Activity::of(entry.file_name().to_str()?.parse().ok()?));
    let (mut members, mut others): (Vec<_>, Vec<_>) = all.partition(|process| process.group == solver);
    let mut next = 0;
    while let Some(&Activity { id, .. }) = members.get(next) {
        members.extend(others.extract_if(.., |other| other.parent == id));
        next += 1;
    }
    members
}
