//! The solvers, engines and core algorithms that the paper's experiment sets against each other.

#[derive(Clone, Copy)]
pub enum Engine {
    KInduction,
    Pdr,
    Portfolio,
}

#[derive(Clone, Copy)]
pub enum Algorithm {
    Uc(Engine),
    Ucbf,
    Bf,
}

impl Algorithm {
    pub const UC_BY_ENGINE: [Self; 3] =
        [Self::Uc(Engine::Portfolio), Self::Uc(Engine::Pdr), Self::Uc(Engine::KInduction)];

    pub fn title(self) -> &'static str {
        match self {
            Self::Uc(_) => "IVC_UC",
            Self::Ucbf => "IVC_UCBF",
            Self::Bf => "IVC_BF",
        }
    }

    /// What its runs are called in the journal.
    pub fn label(self, solver: &str) -> String {
        let engine = match self {
            Self::Uc(Engine::KInduction) => "k-induction",
            Self::Uc(Engine::Pdr) => "pdr",
            _ => "portfolio",
        };
        format!("{solver}/{engine}/{}", self.core())
    }

    pub fn core(self) -> &'static str {
        match self {
            Self::Uc(_) => "unsat",
            Self::Ucbf => "minimal",
            Self::Bf => "brute-force",
        }
    }

    pub fn flags(self) -> &'static [&'static str] {
        match self {
            Self::Uc(Engine::KInduction) => &["--engines", "bmc,k-induction,invariants"],
            Self::Uc(Engine::Pdr) => &["--engines", "pdr"],
            Self::Ucbf => &["--disable", "must-first,hitting-sets"],
            _ => &[],
        }
    }
}

/// Every pairing of a solver with an algorithm that the experiment runs.
pub fn configurations(solvers: &[String]) -> Vec<(&str, Algorithm)> {
    let mut configurations = Vec::new();
    for solver in solvers {
        let algorithms = Algorithm::UC_BY_ENGINE.into_iter().chain([Algorithm::Ucbf]);
        configurations.extend(algorithms.map(|algorithm| (solver.as_str(), algorithm)));
    }
    configurations.extend(solvers.first().map(|solver| (solver.as_str(), Algorithm::Bf)));
    configurations
}
