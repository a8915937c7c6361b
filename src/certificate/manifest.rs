//! `certificate.json`, format 1: what a certificate claims, and which script stands for each part of it.
//!
//! Every later release reads this format. Fields may be added, never changed.

use std::collections::BTreeMap;
use std::ops::Not;
use std::path::Path;

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::contract::GameEntry;

pub(super) const FORMAT: u64 = 1;

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Manifest {
    pub format: u64,
    /// The release that wrote it.
    pub pith: String,
    /// The solver that found the result.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub solver: Option<String>,
    pub model: ModelIdentity,
    pub property: String,
    #[serde(flatten)]
    pub claim: Claim,
}

/// A model's text, and the flags that decide how it is read.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct ModelIdentity {
    /// The file's name. It decides which certificates a new run replaces, and plays no part in a claim.
    pub name: String,
    /// Of the decoded text, so that it is the same in any encoding and with any line ends.
    pub sha256: String,
    pub main: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub elements: Option<String>,
    pub granularity: String,
    /// One without it is JKind's.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub dialect: Option<String>,
    /// In the order in which they are read.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub includes: Vec<IncludedFile>,
    #[serde(flatten)]
    pub analysis: AnalysisFlags,
}

/// As for the model's own file, only the digest is part of a claim.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct IncludedFile {
    pub name: String,
    pub sha256: String,
}

/// In Kind 2's dialect, what decides the system beside the main node.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct AnalysisFlags {
    /// Whether the claim is about the contract alone.
    #[serde(default, skip_serializing_if = "Not::not")]
    pub modes: bool,
    /// Whether it is that a component can keep the contract, or that none can. JKind's dialect has this one too.
    #[serde(default, skip_serializing_if = "Not::not")]
    pub realizability: bool,
    #[serde(default, skip_serializing_if = "Not::not")]
    pub modular: bool,
    #[serde(default, skip_serializing_if = "Not::not")]
    pub compositional: bool,
    /// Whether the property is one that `--runtime-errors` adds, in either dialect.
    #[serde(default, skip_serializing_if = "Not::not")]
    pub runtime_errors: bool,
    /// The nodes that got their bodies back.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub revealed: Vec<String>,
}

/// What is said of the property, in the terms of the JSON result.
#[derive(Debug, Serialize, Deserialize)]
#[serde(try_from = "ClaimFields")]
pub(crate) struct Claim(ClaimFields);

#[derive(Debug, Serialize, Deserialize)]
struct ClaimFields {
    verdict: Verdict,
    #[serde(skip_serializing_if = "Option::is_none")]
    reachability: Option<Reach>,
    #[serde(skip_serializing_if = "Option::is_none")]
    proofs: Option<Vec<ProofEntry>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    counterexample: Option<RunEntry>,
    #[serde(skip_serializing_if = "Option::is_none")]
    example: Option<RunEntry>,
    #[serde(skip_serializing_if = "Option::is_none")]
    games: Option<Vec<GameEntry>>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Verdict {
    Valid,
    Invalid,
    Realizable,
    Unrealizable,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Reach {
    Reachable,
    Unreachable,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct ProofEntry {
    #[serde(flatten)]
    pub induction: Induction,
    pub base: ScriptFile,
    pub step: ScriptFile,
    /// By element of the core: a run of the rest of the core on which the property fails.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub necessary: BTreeMap<String, RunEntry>,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Induction {
    /// `None` stands for the whole model.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub core: Option<Vec<String>>,
    pub k: usize,
    /// As Lustre, in the names of the flat model.
    pub invariants: Vec<String>,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct RunEntry {
    #[serde(flatten)]
    pub script: ScriptFile,
    pub trace: Run,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct ScriptFile {
    pub file: String,
    pub sha256: String,
}

/// The values of a run that no equation determines. The solver is free to choose any that is left out.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Run {
    pub length: usize,
    /// At step -1.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub before: BTreeMap<String, String>,
    pub streams: BTreeMap<String, Vec<String>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub calls: Vec<Call>,
}

/// One row of an uninterpreted function's table.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Call {
    pub function: String,
    pub arguments: Vec<String>,
    pub result: String,
}

impl Claim {
    /// That the property is valid, or the question unreachable.
    pub(super) fn proved(proofs: Vec<ProofEntry>, is_question: bool) -> Self {
        let (verdict, reachability) =
            if is_question { (Verdict::Invalid, Some(Reach::Unreachable)) } else { (Verdict::Valid, None) };
        Self(ClaimFields {
            verdict,
            reachability,
            proofs: Some(proofs),
            counterexample: None,
            example: None,
            games: None,
        })
    }

    /// That the property is invalid, or the question reachable.
    pub(super) fn shown_by(run: RunEntry, is_question: bool) -> Self {
        let (verdict, reachability, counterexample, example) = if is_question {
            (Verdict::Valid, Some(Reach::Reachable), None, Some(run))
        } else {
            (Verdict::Invalid, None, Some(run), None)
        };
        Self(ClaimFields { verdict, reachability, proofs: None, counterexample, example, games: None })
    }

    /// That the contract is realizable, or that it is not.
    pub(super) fn played(games: Vec<GameEntry>, is_realizable: bool) -> Self {
        let (verdict, games) = (if is_realizable { Verdict::Realizable } else { Verdict::Unrealizable }, Some(games));
        Self(ClaimFields { verdict, reachability: None, proofs: None, counterexample: None, example: None, games })
    }

    /// If it is about a contract: whether that is realizable, and a game for each core.
    pub fn games(&self) -> Option<(bool, &[GameEntry])> {
        Some((matches!(self.0.verdict, Verdict::Realizable), self.0.games.as_deref()?))
    }

    /// Whether it answers a question of reachability.
    pub fn is_on_reachability(&self) -> bool {
        self.0.reachability.is_some()
    }

    /// The counterexample or the example. A claim that has neither rests on its proofs.
    pub fn run(&self) -> Option<&RunEntry> {
        self.0.counterexample.as_ref().or(self.0.example.as_ref())
    }

    pub fn proofs(&self) -> &[ProofEntry] {
        self.0.proofs.as_deref().unwrap_or_default()
    }
}

impl TryFrom<ClaimFields> for Claim {
    type Error = &'static str;

    fn try_from(fields: ClaimFields) -> Result<Self, Self::Error> {
        let ClaimFields { verdict, reachability, proofs, counterexample, example, games } = &fields;
        match (verdict, reachability, proofs, counterexample, example, games) {
            (Verdict::Valid, None, Some(_), None, None, None)
            | (Verdict::Invalid, None, None, Some(_), None, None)
            | (Verdict::Valid, Some(Reach::Reachable), None, None, Some(_), None)
            | (Verdict::Invalid, Some(Reach::Unreachable), Some(_), None, None, None)
            | (Verdict::Realizable | Verdict::Unrealizable, None, None, None, None, Some(_)) => Ok(Self(fields)),
            _ => Err("its verdict does not fit its evidence"),
        }
    }
}

impl ModelIdentity {
    /// The `name` of the model at `path`.
    pub fn name_of(path: &Path) -> String {
        path.file_name().unwrap_or_default().to_string_lossy().into_owned()
    }
}

impl Manifest {
    pub(super) fn parse(text: &str) -> Result<Self, String> {
        #[derive(Deserialize)]
        struct Versioned {
            format: u64,
        }
        let damaged = |error: serde_json::Error| format!("it is damaged: {error}");
        match serde_json::from_str::<Versioned>(text).map_err(damaged)?.format {
            FORMAT => serde_json::from_str(text).map_err(damaged),
            other => Err(format!("it has format {other}, and this release reads format {FORMAT}")),
        }
    }
}

/// The SHA-256 of a text, in hexadecimal.
pub(crate) fn digest(text: &str) -> String {
    Sha256::digest(text).iter().map(|byte| format!("{byte:02x}")).collect()
}
