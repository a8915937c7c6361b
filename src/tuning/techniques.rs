//! A switch for each technique that only saves time, so that its worth can be measured.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Technique {
    SolverRace,
    QueryLimit,
    RationalModels,
    WarmSolvers,
    FloorAxioms,
    Sat,
    InferredDomains,
    Constants,
    SolverByQuery,
    Linearisation,
    EqualGoals,
    RandomRuns,
    StepCounter,
    Acceleration,
    SharedFrames,
    DerivedLatches,
    Groups,
    GoalByGoal,
    Localisation,
    SideBySide,
    ProgressShares,
    Exploration,
    Sampling,
    GuardedInvariants,
    ModeInvariants,
    PairInvariants,
    CountInvariants,
    DelayInvariants,
    PdrGeneralization,
    PdrLines,
    PdrDrift,
    PdrRequeueing,
    PdrPushFailures,
    PdrResets,
    PdrCalls,
    SharedChecks,
    ProofGraph,
    RandomWitnesses,
    FoldedAliases,
    Rotation,
    JointNecessity,
    MustFirst,
    HittingSets,
    DisjointCuts,
    ReadSets,
    BitVectors,
    Unwrapped,
    GameLatches,
    GameGroups,
    GameRepairs,
    GameInvariants,
    GameAcceleration,
}

impl Technique {
    /// Each with the name that `--disable` takes.
    pub const ALL: &[(&str, Self)] = &[
        ("solver-race", Self::SolverRace),
        ("query-limit", Self::QueryLimit),
        ("rational-models", Self::RationalModels),
        ("warm-solvers", Self::WarmSolvers),
        ("floor-axioms", Self::FloorAxioms),
        ("sat", Self::Sat),
        ("inferred-domains", Self::InferredDomains),
        ("constants", Self::Constants),
        ("solver-by-query", Self::SolverByQuery),
        ("linearisation", Self::Linearisation),
        ("equal-goals", Self::EqualGoals),
        ("random-runs", Self::RandomRuns),
        ("step-counter", Self::StepCounter),
        ("acceleration", Self::Acceleration),
        ("shared-frames", Self::SharedFrames),
        ("derived-latches", Self::DerivedLatches),
        ("groups", Self::Groups),
        ("goal-by-goal", Self::GoalByGoal),
        ("localisation", Self::Localisation),
        ("side-by-side", Self::SideBySide),
        ("progress-shares", Self::ProgressShares),
        ("exploration", Self::Exploration),
        ("sampling", Self::Sampling),
        ("guarded-invariants", Self::GuardedInvariants),
        ("mode-invariants", Self::ModeInvariants),
        ("pair-invariants", Self::PairInvariants),
        ("count-invariants", Self::CountInvariants),
        ("delay-invariants", Self::DelayInvariants),
        ("pdr-generalization", Self::PdrGeneralization),
        ("pdr-lines", Self::PdrLines),
        ("pdr-drift", Self::PdrDrift),
        ("pdr-requeueing", Self::PdrRequeueing),
        ("pdr-push-failures", Self::PdrPushFailures),
        ("pdr-resets", Self::PdrResets),
        ("pdr-calls", Self::PdrCalls),
        ("shared-checks", Self::SharedChecks),
        ("proof-graph", Self::ProofGraph),
        ("random-witnesses", Self::RandomWitnesses),
        ("folded-aliases", Self::FoldedAliases),
        ("rotation", Self::Rotation),
        ("joint-necessity", Self::JointNecessity),
        ("must-first", Self::MustFirst),
        ("hitting-sets", Self::HittingSets),
        ("disjoint-cuts", Self::DisjointCuts),
        ("read-sets", Self::ReadSets),
        ("bit-vectors", Self::BitVectors),
        ("unwrapped", Self::Unwrapped),
        ("game-latches", Self::GameLatches),
        ("game-groups", Self::GameGroups),
        ("game-repairs", Self::GameRepairs),
        ("game-invariants", Self::GameInvariants),
        ("game-acceleration", Self::GameAcceleration),
    ];
}

/// The techniques in use: by default, all.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Techniques {
    disabled: u64,
}

impl Techniques {
    pub fn has(self, technique: Technique) -> bool {
        self.disabled & (1 << technique as u32) == 0
    }

    pub fn without(self, technique: Technique) -> Self {
        Self { disabled: self.disabled | 1 << technique as u32 }
    }
}
