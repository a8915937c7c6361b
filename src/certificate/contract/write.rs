//! From a solved game to its certificate.

use std::collections::BTreeMap;
use std::io;
use std::path::Path;

use super::entry::{GameEntry, GameQuestion, LemmaEntry, SolvedGame, Winner};
use super::{PROPERTY, table};
use crate::certificate::folder::Draft;
use crate::certificate::manifest::Claim;
use crate::certificate::place::{Places, portable_names};
use crate::certificate::question::Question;
use crate::certificate::write::Writer;
use crate::game::{Cores, Evidence, Lemma, Move, Solution};
use crate::system::{ElementSet, TermId};

impl Writer<'_> {
    /// Writes a folder within `folder` for the subject's contract. Returns a message for each thing that failed.
    pub fn write_contract(&self, solution: &Solution, cores: &Cores, folder: &Path) -> Vec<String> {
        let places = Places::survey(folder, &self.subject.identity);
        let mut failures = Vec::from_iter(places.discard_stale().err());
        let written = Draft::new(folder).and_then(|draft| {
            let is_realizable = solution.evidence.is_realizable();
            let games = ContractFiles { writer: self, draft: &draft, is_realizable }.games(solution, cores)?;
            let name = portable_names([&*format!("{}.realizability", self.subject.identity.main)]).remove(0);
            places.put(draft, &self.manifest(PROPERTY, Claim::played(games, is_realizable)), &name)
        });
        let (name, folder) = (&self.subject.identity.main, folder.display());
        failures
            .extend(written.err().map(|it| format!("cannot write the certificate of `{name}` in `{folder}`: {it}")));
        failures
    }
}

struct ContractFiles<'a> {
    writer: &'a Writer<'a>,
    draft: &'a Draft,
    is_realizable: bool,
}

impl ContractFiles<'_> {
    fn games(&self, solution: &Solution, cores: &Cores) -> io::Result<Vec<GameEntry>> {
        if cores.cores.is_empty() {
            return Ok(vec![self.entry("", &solution.needs, &solution.evidence, None)?]);
        }
        let mut entries = Vec::new();
        for (core, number) in cores.cores.iter().zip(1..) {
            let prefix = if cores.cores.len() == 1 { String::new() } else { format!("core-{number}.") };
            let mut entry = self.entry(&prefix, &core.part.elements, &core.part.evidence, None)?;
            let names = self.writer.names(core.necessary.keys());
            let stems = portable_names(names.iter().map(String::as_str));
            for ((part, name), stem) in
                core.necessary.values().zip(names).zip(stems).take_while(|_| !(self.writer.is_late)())
            {
                let without =
                    self.entry(&format!("{prefix}without-{stem}."), &part.elements, &part.evidence, Some(&name))?;
                entry.necessary.insert(name, without);
            }
            let is_cut_short = entry.necessary.len() < core.necessary.len();
            entries.push(entry);
            if is_cut_short || (number < cores.cores.len() && (self.writer.is_late)()) {
                log::warn!(
                    "time is up, so the certificate of `{}` lacks some of its games",
                    self.writer.subject.identity.main
                );
                break;
            }
        }
        Ok(entries)
    }

    fn entry(
        &self,
        prefix: &str,
        core: &ElementSet,
        evidence: &Evidence,
        without: Option<&str>,
    ) -> io::Result<GameEntry> {
        let (game, mut scripts) = (self.solved(core, evidence), BTreeMap::new());
        for &script in game.scripts() {
            let question =
                Question::Game(GameQuestion { game: &game, script, is_realizable: self.is_realizable, without });
            let file = self.writer.add(self.draft, &format!("{prefix}{}", script.name()), PROPERTY, question)?;
            scripts.insert(script.name().to_owned(), file);
        }
        Ok(GameEntry { game, scripts, necessary: BTreeMap::new() })
    }

    fn solved(&self, core: &ElementSet, evidence: &Evidence) -> SolvedGame {
        let system = &self.writer.subject.lowered.system;
        let choices = |lemma: &Lemma| {
            lemma.attack.as_ref().map(|it| it.inputs.clone().into_iter().chain(it.outputs.clone()).collect::<Move>())
        };
        let rank = |lemma: &Lemma| lemma.attack.as_ref().and_then(|attack| attack.rank);
        let roots: Vec<TermId> = match evidence {
            Evidence::Realizable { excluded, outputs } => excluded.iter().chain(outputs.values()).copied().collect(),
            Evidence::Unrealizable(lemmas) => {
                let of = |it: &Lemma| choices(it).unwrap_or_default().into_values().chain([it.region]).chain(rank(it));
                lemmas.iter().flat_map(of).collect()
            }
        };
        let (terms, positions) = table::write(system, roots);
        let by_name = |chosen: &Move| {
            let name = |stream: TermId| system.terms.variables(stream).map(|it| system.variable(it).name.clone());
            chosen.iter().flat_map(|(&stream, term)| name(stream).zip([positions[term]])).collect()
        };
        let entry = |lemma: &Lemma| LemmaEntry {
            region: positions[&lemma.region],
            attack: choices(lemma).as_ref().map(by_name),
            rank: rank(lemma).map(|rank| positions[&rank]),
        };
        let winner = match evidence {
            Evidence::Realizable { excluded, outputs } => Winner::Strategy {
                excluded: excluded.iter().map(|it| positions[it]).collect(),
                outputs: by_name(outputs),
            },
            Evidence::Unrealizable(lemmas) => Winner::Lemmas(lemmas.iter().map(entry).collect()),
        };
        SolvedGame { core: self.writer.names(core), terms, winner }
    }
}
