//! What differs between solvers: how to start each, what to tell it first, and what it cannot do.

use std::ffi::OsString;
use std::fmt;
use std::path::PathBuf;

use super::{Aim, Words};
use crate::system::{Op, Slice, Sort, System, Term, TermId};
use crate::tuning::{Technique, Techniques};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum SolverKind {
    Yices,
    Z3,
    Cvc5,
    SmtInterpol,
    MathSat,
}

/// A command line that starts a solver reading SMT-LIB from its standard input.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct SolverCommand {
    pub kind: SolverKind,
    pub program: PathBuf,
    pub arguments: Vec<OsString>,
}

/// The theories that some terms need.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Logic {
    pub integers: bool,
    pub reals: bool,
    pub functions: bool,
    /// `div` or `mod`.
    pub division: bool,
    pub nonlinear: bool,
    /// Bit-vectors.
    pub words: bool,
}

impl Logic {
    /// The logic of `subterms`, which holds the operands of each of its members too.
    pub fn of(system: &System, subterms: &[TermId]) -> Self {
        let mut logic = Self::default();
        for &term in subterms {
            logic.integers |= system.terms.sort(term) == Sort::Int;
            logic.reals |= system.terms.sort(term) == Sort::Real;
            if let Term::Apply(op, _) = system.terms.get(term) {
                logic.functions |= matches!(op, Op::Call(_));
                logic.division |= matches!(op, Op::IntDiv | Op::Mod);
                logic.nonlinear |= system.terms.is_nonlinear(term);
            }
        }
        logic
    }

    /// What a solver must know for `slice`. Bit-vectors spare it the products of machine integers.
    pub fn least_for(slice: &Slice, techniques: Techniques) -> Self {
        let logic = Self::of(slice.system, &slice.subterms);
        let has_words = || {
            techniques.has(Technique::BitVectors)
                && Words::if_needed(slice.system, slice.statements(), Aim::Proof).is_some()
        };
        Self { nonlinear: logic.nonlinear && !has_words(), ..logic }
    }

    pub fn union(self, other: Self) -> Self {
        Self {
            integers: self.integers || other.integers,
            reals: self.reals || other.reals,
            functions: self.functions || other.functions,
            division: self.division || other.division,
            nonlinear: self.nonlinear || other.nonlinear,
            words: self.words || other.words,
        }
    }

    /// Whether a solver set to this logic reads terms of `other`.
    pub fn admits(self, other: Self) -> bool {
        (self.integers || !other.integers)
            && (self.reals || !other.reals)
            && (self.functions || !other.functions)
            && (self.nonlinear || !other.nonlinear)
    }
}

/// The logic's name in SMT-LIB.
impl fmt::Display for Logic {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.words {
            return out.write_str(if self.integers || self.reals || self.functions { "ALL" } else { "QF_BV" });
        }
        let functions = if self.functions { "UF" } else { "" };
        let degree = if self.nonlinear { "N" } else { "L" };
        let numbers = match (self.integers, self.reals) {
            (true, true) => "IR",
            (false, true) => "R",
            (_, false) => "I",
        };
        write!(out, "QF_{functions}{degree}{numbers}A")
    }
}

impl SolverKind {
    pub const ALL: [Self; 5] = [Self::Yices, Self::Z3, Self::Cvc5, Self::SmtInterpol, Self::MathSat];

    pub fn name(self) -> &'static str {
        match self {
            Self::Yices => "yices",
            Self::Z3 => "z3",
            Self::Cvc5 => "cvc5",
            Self::SmtInterpol => "smtinterpol",
            Self::MathSat => "mathsat",
        }
    }

    /// The arguments that make the solver incremental and read its standard input.
    pub fn arguments(self) -> &'static [&'static str] {
        match self {
            Self::Yices => &["--incremental"],
            Self::Z3 => &["-in", "-smt2"],
            Self::Cvc5 => &["--incremental", "--lang=smt2", "--quiet"],
            Self::SmtInterpol => &["-q"],
            Self::MathSat => &["-input=smt2"],
        }
    }

    /// The name of a feature that `logic` needs and this solver lacks.
    pub fn missing_feature(self, logic: Logic) -> Option<&'static str> {
        match self {
            Self::Yices | Self::SmtInterpol | Self::MathSat if logic.nonlinear => Some("nonlinear arithmetic"),
            Self::SmtInterpol if logic.words => Some("bit-vectors"),
            Self::MathSat if logic.division => Some("`div` and `mod`"),
            _ => None,
        }
    }

    pub fn has_division(self) -> bool {
        self.missing_feature(Logic { division: true, ..Logic::default() }).is_none()
    }

    /// Whether `check-sat-assuming` works in the releases in common use. If not, assumptions become named
    /// assertions in a scope of their own.
    pub(super) fn has_assumptions(self) -> bool {
        self != Self::SmtInterpol
    }

    /// The commands that open a dialogue.
    pub(super) fn preamble(self, logic: Logic) -> String {
        let cores = if self.has_assumptions() { "assumptions" } else { "cores" };
        let setup = match self {
            // Z3's older arithmetic solver is faster on many small queries, and weak on nonlinear ones. So is its
            // incremental core, which it would not use for a first query without assumptions, such as a proof's
            // check: that took 6 to 45 times as long. The settings are global, so they outlive a reset.
            Self::Z3 => format!(
                "(set-option :smt.arith.solver {})\n(set-option :combined_solver.ignore_solver1 {})",
                if logic.nonlinear { 6 } else { 2 },
                !logic.nonlinear && !logic.words
            ),
            // SMTInterpol knows mixed arithmetic only together with functions.
            Self::SmtInterpol if logic.integers && logic.reals => "(set-logic QF_UFLIRA)".to_owned(),
            _ => format!("(set-logic {logic})"),
        };
        format!(
            "(set-option :print-success false)\n(set-option :produce-models true)\n\
             (set-option :produce-unsat-{cores} true)\n{setup}\n"
        )
    }
}
