//! Checks a certificate against a model.
//!
//! No stored script is believed. Each is printed again from the model and the manifest's claim, and that one is
//! decided. The stored one must state the same claim and, where its text differs, get the same answer.

use super::contract;
use super::folder::{Certificate, read_text};
use super::manifest::{Claim, Manifest, ScriptFile, digest};
use super::question::{Question, Subject};
use super::script::{Script, is_plain};
use crate::smt::reply::ReplyReader;
use crate::smt::{Budget, Logic, Solvers, Stop};
use crate::system::Value;

/// Why a certificate is not confirmed.
pub(crate) enum Unconfirmed {
    /// It is wrong, or is not this model's.
    Rejected(String),
    /// The solver gave no answer on the script with this name.
    Unanswered(String, Stop),
}

pub(crate) struct Confirmed {
    pub scripts: usize,
    /// How many of them this release prints in another way.
    pub reprinted: usize,
}

pub(crate) struct Verification<'a> {
    subject: &'a Subject<'a>,
    certificate: &'a Certificate,
    questions: Vec<(Question<'a>, &'a ScriptFile)>,
    /// The index of the property in the system. A contract has none.
    pub property: Option<usize>,
    /// What a solver must know to decide the scripts.
    pub logic: Logic,
}

impl<'a> Verification<'a> {
    /// Does all the checking of the claim that needs no solver. `subject` has the text that the certificate names.
    pub fn new(subject: &'a Subject<'a>, certificate: &'a Certificate, budget: &Budget) -> Result<Self, Unconfirmed> {
        let questions = questions(&certificate.manifest.claim).map_err(Unconfirmed::Rejected)?;
        let mut logic = Logic::default();
        // A run of part of a core needs no theory that the proof does not.
        for (question, file) in &questions {
            if let Question::Base(_) | Question::Counterexample(_) | Question::Game(_) = question {
                budget.checkpoint().map_err(|stop| Unconfirmed::Unanswered(file.file.clone(), stop))?;
                let script =
                    subject.script(&certificate.manifest.property, *question).map_err(Unconfirmed::Rejected)?;
                logic = logic.union(script.logic);
            }
        }
        let Manifest { property, claim, .. } = &certificate.manifest;
        if claim.is_on_reachability() != subject.is_question(property) {
            let kind = if claim.is_on_reachability() { "no question" } else { "a question" };
            return Err(Unconfirmed::Rejected(format!(
                "it takes `{property}` for what it is not: it is {kind} of reachability"
            )));
        }
        let is_on_contract = claim.games().is_some() && property == contract::PROPERTY;
        let property =
            (!is_on_contract).then(|| subject.property(property)).transpose().map_err(Unconfirmed::Rejected)?;
        Ok(Self { subject, certificate, questions, property, logic })
    }

    /// Asks the solver about every script. It goes on after an undecided one, since a later one may be rejected.
    pub fn run(&self, solvers: &Solvers, budget: &Budget) -> Result<Confirmed, Unconfirmed> {
        let listed = self.certificate.script_files();
        let present = listed.map_err(|error| Unconfirmed::Rejected(format!("its folder cannot be read: {error}")))?;
        let (mut reprinted, mut undecided) = (0, None);
        for &(question, file) in &self.questions {
            // Looking the name up also keeps a manifest from leading out of its folder.
            if present.binary_search(&file.file).is_err() {
                return Err(Unconfirmed::Rejected(format!("the script `{}` is missing", file.file)));
            }
            match self.confirm(question, file, solvers, budget) {
                Ok(is_reprinted) => reprinted += usize::from(is_reprinted),
                Err(unconfirmed @ Unconfirmed::Unanswered(_, Stop::Undecided(_))) => {
                    undecided = undecided.or(Some(unconfirmed))
                }
                Err(unconfirmed) => return Err(unconfirmed),
            }
        }
        let mut named: Vec<&String> = self.questions.iter().map(|(_, file)| &file.file).collect();
        named.sort_unstable();
        if let Some(stray) = present.iter().find(|name| named.binary_search(name).is_err()) {
            return Err(Unconfirmed::Rejected(format!("the script `{stray}` is not in the manifest")));
        }
        undecided.map_or(Ok(Confirmed { scripts: self.questions.len(), reprinted }), Err)
    }

    /// Returns whether the stored script differs from the one that this release prints.
    fn confirm(
        &self,
        question: Question,
        file: &ScriptFile,
        solvers: &Solvers,
        budget: &Budget,
    ) -> Result<bool, Unconfirmed> {
        let (manifest, name) = (&self.certificate.manifest, &file.file);
        let reject = |what: &str| Unconfirmed::Rejected(format!("the script `{name}` {what}"));
        let ask = |script: &Script| {
            let answer = solvers.retry(|| decide(script, question, solvers, budget));
            answer.map_err(|stop| Unconfirmed::Unanswered(name.clone(), stop))
        };
        let stored = read_text(&self.certificate.folder.join(name));
        let stored = stored.map_err(|error| reject(&format!("cannot be read: {error}")))?;
        if digest(&stored) != file.sha256 {
            return Err(reject("has been changed since it was written"));
        }
        let script = self.subject.script(&manifest.property, question).map_err(Unconfirmed::Rejected)?;
        if let Answer::Contrary(false_claim) = ask(&script)? {
            return Err(Unconfirmed::Rejected(self.refutation(question, false_claim)));
        }
        if stored == question.document(&manifest.model, &manifest.property, &script) {
            return Ok(false);
        }

        let statement = question.statement(&manifest.model, &manifest.property);
        let mut lines = statement.iter().zip(stored.lines().chain(std::iter::repeat("")));
        if let Some((claimed, stated)) = lines.find(|(claimed, stated)| claimed != stated) {
            let [stated, claimed] = [stated, claimed].map(|line| line.trim_start_matches("; "));
            return Err(reject(&format!("is for `{stated}`, but the manifest has `{claimed}`")));
        }
        let stored =
            read_script(&stored, question, script.logic).ok_or_else(|| reject("is not one that Pith writes"))?;
        match ask(&stored)? {
            Answer::AsStated => Ok(true),
            Answer::Contrary(_) => Err(reject("does not get the answer that it states")),
        }
    }

    fn refutation(&self, question: Question, false_claim: Option<usize>) -> String {
        let is_question = self.certificate.manifest.claim.is_on_reachability();
        let ending = if is_question { "gets there" } else { "breaks the property" };
        match question {
            Question::Base(induction) | Question::Step(induction) => {
                let claim = match false_claim {
                    Some(0) if is_question => "the claim that no run gets there".to_owned(),
                    Some(0) => format!("the property `{}`", self.certificate.manifest.property),
                    Some(number) => format!("the invariant `{}`", induction.invariants[number - 1]),
                    None => "the property or an invariant".to_owned(),
                };
                let (case, when) = match question {
                    Question::Base(_) => ("base case", "within the first k steps"),
                    _ => ("induction step", "after k steps on which all claims hold"),
                };
                let scope = if induction.core.is_some() { "with the core alone, " } else { "" };
                format!("the {case} fails: {scope}{claim} can be false {when} (k = {})", induction.k)
            }
            Question::Game(question) => question.refutation(),
            Question::Necessity { element, .. } => {
                format!("`{element}` is not shown necessary: its trace is no run of the rest of the core that {ending}")
            }
            Question::Counterexample(_) => {
                let noun = if is_question { "example" } else { "counterexample" };
                format!("the {noun} is no run of the model that {ending}")
            }
        }
    }
}

fn questions(claim: &Claim) -> Result<Vec<(Question<'_>, &ScriptFile)>, String> {
    if let Some((is_realizable, games @ [_, ..])) = claim.games() {
        let each: Vec<_> = games.iter().map(|entry| entry.questions(is_realizable)).collect::<Result<_, _>>()?;
        return Ok(each.into_iter().flatten().map(|(question, file)| (Question::Game(question), file)).collect());
    }
    let proofs = match (claim.run(), claim.proofs()) {
        (Some(run), _) => return Ok(vec![(Question::Counterexample(&run.trace), &run.script)]),
        (None, []) => return Err("it holds no proof".to_owned()),
        (None, proofs) => proofs,
    };
    let mut questions = Vec::new();
    for proof in proofs {
        let induction = &proof.induction;
        questions.extend([(Question::Base(induction), &proof.base), (Question::Step(induction), &proof.step)]);
        let core = induction.core.as_deref().unwrap_or_default();
        for (element, run) in &proof.necessary {
            questions.push((Question::Necessity { core, element, run: &run.trace }, &run.script));
        }
    }
    Ok(questions)
}

enum Answer {
    AsStated,
    /// With the position of a claim that the solver's model makes false, if it tells.
    Contrary(Option<usize>),
}

fn decide(script: &Script, question: Question, solvers: &Solvers, budget: &Budget) -> Result<Answer, Stop> {
    let mut solver = solvers.open("verify", script.logic, budget)?;
    solver.send(&script.commands);
    let is_satisfiable = solver.is_satisfiable(&[])?;
    if is_satisfiable == question.is_satisfiable() {
        return Ok(Answer::AsStated);
    }
    let mut steps = script.claims.iter().filter(|_| is_satisfiable);
    let is_false = |value: &Value| !value.is_true();
    Ok(Answer::Contrary(steps.find_map(|claims| solver.values(claims).ok()?.iter().position(is_false))))
}

/// The commands of a stored script, provided that they only declare, define and assert. Solvers have other
/// commands that write files or print answers.
fn read_script(text: &str, question: Question, logic: Logic) -> Option<Script> {
    let (_, rest) = text.split_once(&format!("\n{}\n(set-logic ", question.status()))?;
    let (name, commands) = rest.strip_suffix("(check-sat)\n")?.split_once(")\n")?;
    if !commands.chars().all(|letter| letter == '\n' || is_plain(letter)) {
        return None;
    }
    let mut reader = ReplyReader::default();
    reader.feed(format!("{commands}\n\"end\"").as_bytes());
    loop {
        let command = reader.next_reply().ok()??;
        if command.as_atom() == Some("\"end\"") {
            break;
        }
        command.head().filter(|head| ["declare-fun", "define-fun", "assert"].contains(head))?;
    }
    let has = |letters: &str| name.contains(letters);
    let stated = Logic {
        integers: has("I") || has("ALL"),
        reals: has("R") || has("ALL"),
        functions: has("UF"),
        division: false,
        nonlinear: has("N"),
        words: has("BV"),
    };
    Some(Script { logic: logic.union(stated), commands: commands.to_owned(), claims: Vec::new() })
}
