//! A solved game as a manifest holds it, and the questions that confirm it.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::certificate::manifest::{ScriptFile, digest};

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct GameEntry {
    #[serde(flatten)]
    pub game: SolvedGame,
    /// By [`GameScript::name`].
    pub scripts: BTreeMap<String, ScriptFile>,
    /// By element of the core: a game with the rest of the core that the other side wins.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub necessary: BTreeMap<String, GameEntry>,
}

/// Each number is a position in `terms`.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct SolvedGame {
    /// The assumptions that count, if the contract is realizable, and else the guarantees.
    pub core: Vec<String>,
    pub terms: Vec<String>,
    #[serde(flatten)]
    pub winner: Winner,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Winner {
    Strategy { excluded: Vec<usize>, outputs: BTreeMap<String, usize> },
    Lemmas(Vec<LemmaEntry>),
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct LemmaEntry {
    pub region: usize,
    /// A term for each input, and for each output that shows them legal. An unreachable region has none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub attack: Option<BTreeMap<String, usize>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rank: Option<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::certificate) enum GameScript {
    Strategy,
    Lemmas,
    Start,
}

#[derive(Clone, Copy)]
pub(in crate::certificate) struct GameQuestion<'c> {
    pub game: &'c SolvedGame,
    pub script: GameScript,
    /// The verdict on the whole contract, which says what the core is made of.
    pub is_realizable: bool,
    /// The element that this game shows necessary, if that is what it is for.
    pub without: Option<&'c str>,
}

impl SolvedGame {
    pub(super) fn scripts(&self) -> &'static [GameScript] {
        match self.winner {
            Winner::Strategy { .. } => &[GameScript::Strategy],
            Winner::Lemmas(_) => &[GameScript::Lemmas, GameScript::Start],
        }
    }
}

impl GameEntry {
    /// All that must be asked to confirm that the contract `is_realizable` or not, and what is said of the core.
    pub(in crate::certificate) fn questions(
        &self,
        is_realizable: bool,
    ) -> Result<Vec<(GameQuestion<'_>, &ScriptFile)>, String> {
        let mut questions = Vec::new();
        let others = self.necessary.iter().map(|(element, entry)| (Some(element.as_str()), entry));
        for (without, GameEntry { game, scripts, .. }) in [(None, self)].into_iter().chain(others) {
            if matches!(game.winner, Winner::Strategy { .. }) != (is_realizable == without.is_none()) {
                return Err("its verdict does not fit its evidence".to_owned());
            }
            let mut lacking = self.game.core.iter().filter(|element| !game.core.contains(element));
            if let Some(element) = without.filter(|&element| !lacking.by_ref().eq([element])) {
                return Err(format!(
                    "`{element}` is not shown necessary: its game is not one with the rest of the core"
                ));
            }
            for &script in game.scripts() {
                let file =
                    scripts.get(script.name()).ok_or_else(|| format!("it names no script `{}`", script.name()))?;
                questions.push((GameQuestion { game, script, is_realizable, without }, file));
            }
        }
        Ok(questions)
    }
}

impl GameScript {
    pub fn name(self) -> &'static str {
        match self {
            Self::Strategy => "strategy",
            Self::Lemmas => "lemmas",
            Self::Start => "start",
        }
    }

    pub fn meaning(self) -> &'static str {
        match self {
            Self::Strategy => {
                "unsat: in a viable state the strategy answers each legal input, and the next state is viable."
            }
            Self::Lemmas => {
                "unsat: each region is never entered, or its attack leaves only answers that lead to an earlier one."
            }
            Self::Start => "sat: the last region has a first state.",
        }
    }
}

impl GameQuestion<'_> {
    /// The lines that tie a script to its game.
    pub fn statement(self) -> Vec<String> {
        let kind = if self.is_realizable { "assumptions" } else { "guarantees" };
        let evidence = serde_json::to_string(self.game).expect("names and numbers are JSON");
        vec![format!("; {kind}: {{{}}}", self.game.core.join(", ")), format!("; evidence: {}", digest(&evidence))]
    }

    /// What it means if the script gets the other answer.
    pub fn refutation(self) -> String {
        let what = match self.script {
            GameScript::Strategy => "the strategy fails for some viable state and legal input",
            GameScript::Lemmas => {
                "a lemma is false: its attack is not legal or has an answer, or its region is entered"
            }
            GameScript::Start => "the last lemma is about no first state",
        };
        self.without.map_or_else(|| what.to_owned(), |element| format!("`{element}` is not shown necessary: {what}"))
    }
}
