//! What is asked of Pith for each seed. Engines, solvers and core modes take turns, which keeps a program cheap.

use std::sync::OnceLock;
use std::time::Duration;
use std::{env, fmt};

use fastrand::Rng;

use super::program::generate::Shape;
use super::program::vary::Change;
use crate::check::Resources;
use crate::tuning::Technique;
use crate::{CoreMode, Dialect, Elements, Engine, Granularity, LoadOptions, Options, Solver, Vacuity};

/// Ends the search on the few programs that an engine cannot decide. Whatever is known by then is still checked.
const TIME_LIMIT: Duration = Duration::from_millis(1500);
/// Where BMC and k-induction give up if they run alone.
const DEPTH: usize = 10;

/// What a run may use besides Yices and Z3.
#[derive(Default)]
pub struct Setup {
    /// For each solver of a plan, what keeps its processes warm from one program to the next.
    resources: [OnceLock<Resources>; 3],
    further_solver: Option<Solver>,
    jkind: Option<Vec<String>>,
    kind2: Option<Vec<String>>,
    is_kind2: bool,
}

impl Setup {
    pub fn for_kind2() -> Self {
        Self { is_kind2: true, ..Self::default() }
    }

    pub fn from_environment() -> Self {
        let solver = |name: String| {
            let mut others = [Solver::Cvc5, Solver::SmtInterpol, Solver::MathSat].into_iter();
            others.find(|solver| solver.kind().name() == name).expect("PITH_HUNT_SOLVER names a solver")
        };
        let words = |line: String| shlex::split(&line).expect("the command line of a peer");
        let is_kind2 = |dialect: String| match &*dialect {
            "jkind" => false,
            "kind2" => true,
            _ => panic!("PITH_HUNT_DIALECT is jkind or kind2"),
        };
        let kind2 = env::var("PITH_HUNT_KIND2").ok().map(words);
        Self {
            further_solver: env::var("PITH_HUNT_SOLVER").ok().map(solver),
            jkind: env::var("PITH_HUNT_JKIND").ok().map(words),
            is_kind2: kind2.is_some() || env::var("PITH_HUNT_DIALECT").is_ok_and(is_kind2),
            kind2,
            ..Self::default()
        }
    }
}

/// The comparison that a program gets besides those of lowering and verdicts.
pub enum Focus {
    Engines,
    Cores,
    Variant(Change),
    /// The model as `pith reduce` prints it.
    Reprint,
    JKind(Vec<String>),
    Kind2(Vec<String>),
}

pub struct Plan {
    pub seed: u64,
    pub focus: Focus,
    pub load: LoadOptions,
    pub options: Options,
}

impl Plan {
    pub fn new(seed: u64, setup: &Setup) -> Self {
        let mut rng = Rng::with_seed(seed);
        let (solver, resources) = match rng.u32(..50) {
            0..5 => (Some(Solver::Z3), &setup.resources[0]),
            5 => (setup.further_solver, &setup.resources[1]),
            _ => (None, &setup.resources[2]),
        };
        let mut options = Options { core: CoreMode::None, timeout: Some(TIME_LIMIT), solver, ..Options::default() };
        options.resources = Some(resources.get_or_init(|| Resources::new(&options)).clone());
        options.vacuity = if rng.u32(..20) == 0 { Vacuity::Cheap } else { Vacuity::Off };
        // In the hunt it starts at once and takes any model, so it must not always be there to win.
        if !seed.is_multiple_of(4) {
            options.techniques = options.techniques.without(Technique::Localisation);
        }
        let mut load = LoadOptions::default();
        if setup.is_kind2 {
            let focus = plan_kind2(setup, &mut load, &mut options, &mut rng);
            return Self { seed, focus, load, options };
        }
        let focus = match (&setup.jkind, rng.u32(..20)) {
            (Some(command), _) => Focus::JKind(command.clone()),
            (None, 0..10) => {
                choose_engines(&mut options, &mut rng);
                load.granularity = if rng.u32(..8) == 0 { Granularity::Branch } else { Granularity::Equation };
                Focus::Engines
            }
            (None, 10..17) => {
                choose_cores(&mut options, &mut rng);
                Focus::Cores
            }
            (None, last) => {
                options.core = CoreMode::All;
                if last == 19 { Focus::Reprint } else { Focus::Variant(rng.choice(Change::ALL).expect("a change")) }
            }
        };
        Self { seed, focus, load, options }
    }

    pub fn shape(&self) -> Shape {
        let portable = matches!(self.focus, Focus::JKind(_) | Focus::Kind2(_));
        let is_kind2 = self.load.dialect == Some(Dialect::Kind2);
        let is_large = matches!((&self.focus, is_kind2), (Focus::Engines, _) | (Focus::Reprint, true));
        let small = !portable && !is_large;
        Shape { portable, small, is_kind2, modular: self.load.modular, compositional: self.load.compositional }
    }

    /// The engines or the core mode under test.
    pub fn subject(&self) -> String {
        match &self.focus {
            Focus::Engines => format!("engines {:?}", self.options.engines),
            Focus::Cores if self.options.cut_sets => format!("core {:?} with cut sets", self.options.core),
            Focus::Cores => format!("core {:?}", self.options.core),
            Focus::Variant(change) => format!("variant {change:?}"),
            Focus::Reprint => "reprint".to_owned(),
            Focus::JKind(_) => "JKind".to_owned(),
            Focus::Kind2(_) => "Kind 2".to_owned(),
        }
    }
}

fn plan_kind2(setup: &Setup, load: &mut LoadOptions, options: &mut Options, rng: &mut Rng) -> Focus {
    let modular = rng.u32(..10) < 4;
    let compositional = rng.u32(..10) < if modular { 8 } else { 4 };
    (load.dialect, load.modular, load.compositional) = (Some(Dialect::Kind2), modular, compositional);
    match &setup.kind2 {
        Some(command) => Focus::Kind2(command.clone()),
        None if rng.u32(..10) < 6 => {
            // One engine alone leaves many callees unproved, and so little to refine.
            if !load.modular {
                choose_engines(options, rng);
            }
            Focus::Engines
        }
        None => {
            choose_cores(options, rng);
            load.elements = rng.choice([Elements::Contracts, Elements::Contracts, Elements::All, Elements::Annotated]);
            if rng.u32(..4) == 0 { Focus::Reprint } else { Focus::Cores }
        }
    }
}

fn choose_cores(options: &mut Options, rng: &mut Rng) {
    use CoreMode::*;
    options.core = rng.choice([Unsat, Fast, Minimal, BruteForce, Smallest, All]).expect("a mode");
    options.cut_sets = rng.u32(..4) == 0;
}

fn choose_engines(options: &mut Options, rng: &mut Rng) {
    match rng.u32(..6) {
        0 => (options.engines, options.max_depth) = (vec![Engine::Bmc], Some(DEPTH)),
        1 => (options.engines, options.max_depth) = (vec![Engine::KInduction], Some(DEPTH)),
        2 => (options.engines, options.max_depth) = (vec![Engine::Invariants], Some(DEPTH)),
        3 | 4 => options.engines = vec![Engine::Pdr],
        _ => options.smooth = rng.bool(),
    }
}

impl fmt::Display for Plan {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let solver = self.options.solver.map_or("default", |solver| solver.kind().name());
        write!(out, "{}, {solver} solver, granularity {:?}", self.subject(), self.load.granularity)?;
        let flags = [(self.load.modular, ", modular"), (self.load.compositional, ", compositional")];
        flags.iter().filter(|flag| flag.0).try_for_each(|flag| out.write_str(flag.1))?;
        self.load.elements.iter().try_for_each(|elements| write!(out, ", elements {elements:?}"))
    }
}
