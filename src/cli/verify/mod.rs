//! `pith verify`: checks that certificates belong to a model, and has them decided.

mod reading;
mod wording;

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use anstyle::{AnsiColor, Style};
use clap::Args;

use self::wording::{describe, describe_analysis, describe_contract, describe_elements, printable};
use super::args::SolverArgs;
use super::status::{Failure, Status};
use super::values::{DIALECTS, name};
use super::{certify, console, fail, reduce, signals};
use crate::certificate::{self, Certificate, Confirmed, ModelIdentity, Unconfirmed, Verification};
use crate::check::{self, Limit, LoadOptions, Model, Options, Resources, Solver};
use crate::report::model::{Dialect, FileReport, Property, Verdict};
use crate::report::{Debt, count, debts, note_unproved, quoted};
use crate::smt::locate::Locator;
use crate::smt::{Logic, SolverKind, Solvers, Stop};

pub(super) const EXIT_CODES: &str = "\
Exit codes:
  0    every certificate is confirmed, be it of a valid or of an invalid property
  1    a certificate is rejected
  2    bad usage, no certificate, or a file that cannot be read
  3    none is rejected, but some are undecided
  4    a solver or Pith itself failed
  130  interrupted";

const GOOD: Style = AnsiColor::Green.on_default().bold();

#[derive(Args)]
#[command(mut_arg("solver", |arg| arg.help("The SMT solver [default: another than the one that found the result]")))]
pub(super) struct VerifyArgs {
    /// The folder given to `--certificate`, or one within it
    #[arg(value_name = "DIR")]
    folder: PathBuf,

    /// The Lustre file
    #[arg(value_name = "MODEL")]
    model: PathBuf,

    /// Seek included files here too; may be repeated
    #[arg(long, value_name = "DIR")]
    include_dir: Vec<PathBuf>,

    #[command(flatten)]
    solver: SolverArgs,
}

pub(super) fn run(args: &VerifyArgs) -> Result<Status, Failure> {
    let mut options = args.solver.options();
    options.resources = Some(Resources::new(&options));
    let limit = Limit::from_now(options.timeout, &signals::cancel_on_signal());
    let (mut found, mut status) = (Vec::new(), Status::Success);
    for certificate in certificate::find(&args.folder) {
        match certificate {
            Ok(certificate) => found.push(certificate),
            Err(message) => status = fail(Failure::bad_input(printable(&message))),
        }
    }
    if found.is_empty() && status == Status::Success {
        return Err(Failure::bad_input(format!("there is no certificate in `{}`", args.folder.display())));
    } else if found.is_empty() {
        return Ok(status);
    }
    // An error in it does not matter yet, since each certificate says how the text is to be read.
    let by_default = Model::load_within(
        &args.model,
        &LoadOptions { include_dirs: args.include_dir.clone(), ..LoadOptions::default() },
        &limit,
    );
    let outline = by_default.as_ref().map_or_else(|file| &**file, Model::outline);
    let Some(text) = &outline.source else { return Ok(reduce::refuse(outline)) };

    let (mut own, others) = select(found, &certificate::digest(text), args);
    let mut verifier =
        Verifier { args, options, limit, usual: outline.dialect, pools: Vec::new(), confirmed: Vec::new(), status };
    for certificate in &others {
        let (model, name) = (args.model.display(), &certificate.manifest.model.name);
        let reason = format!("`{model}` is not the text of the model `{name}` that it was written for");
        verifier.show(certificate, Err(Unconfirmed::Rejected(reason)));
    }
    own.sort_by(|left, right| flags(left).cmp(&flags(right)));
    let mut models: Vec<Model> =
        by_default.iter().filter(|model| own.iter().any(|it| is_default(it, model))).cloned().collect();
    for alike in own.chunk_by(|left, right| flags(left) == flags(right)) {
        models.extend(verifier.verify_all(alike, text));
    }
    note_missing(&models, &own);
    warn_of_unproved(&mut verifier.confirmed);
    Ok(verifier.status)
}

/// The flags with which a certificate reads its model.
fn flags(certificate: &Certificate) -> impl Ord {
    let model = &certificate.manifest.model;
    (&model.main, &model.elements, &model.granularity, &model.dialect, &model.includes, &model.analysis)
}

/// Whether the certificate is of a run that read the model as a run without flags does.
fn is_default(certificate: &Certificate, model: &Model) -> bool {
    let identity = &certificate.manifest.model;
    let is_plain = !identity.analysis.realizability && !identity.analysis.modular && !identity.analysis.compositional;
    is_plain && identity.dialect.as_deref().unwrap_or("jkind") == name(DIALECTS, model.outline().dialect)
}

/// Names the properties that have no certificate, for the main node of each of `models`.
fn note_missing(models: &[Model], certificates: &[Certificate]) {
    let certified: BTreeSet<(&str, &str)> =
        certificates.iter().map(|it| (it.manifest.model.main.as_str(), it.manifest.property.as_str())).collect();
    let mut by_main: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
    let mut seen = BTreeSet::new();
    for (main, name) in models.iter().flat_map(Model::properties_by_node).filter(|&pair| seen.insert(pair)) {
        by_main.entry(main).or_default().extend((!certified.contains(&(main, name))).then_some(name));
    }
    for (&main, missing) in &by_main {
        if !missing.is_empty() {
            let node = if by_main.len() > 1 { format!(" of node {main}") } else { String::new() };
            console::message(
                console::NOTE,
                "note",
                format!("there is no certificate for {}{node}", printable(&missing.join(", "))),
            );
        }
    }
}

/// Names each guarantee that a confirmed proof takes for granted, and that none shows of its node's body.
fn warn_of_unproved(confirmed: &mut [Property]) {
    note_unproved(confirmed);
    for (node, Debt { guarantees, users }) in debts(confirmed) {
        let users: BTreeSet<String> = users.iter().map(|&user| confirmed[user].qualified_name()).collect();
        let guarantees = printable(&quoted(&Vec::from_iter(guarantees)));
        let users = printable(&quoted(&Vec::from_iter(users)));
        log::warn!("no certificate here proves {guarantees} of `{node}`, which is taken for granted for {users}");
    }
}

/// The result that a certificate stands for, should it be confirmed, unless it is for a contract.
fn claimed(model: &Model, verification: &Verification, certificate: &Certificate) -> Option<Property> {
    let (claim, describer) = (&certificate.manifest.claim, model.describer());
    let mut result = describer.open_property(verification.property?);
    let is_proof = claim.run().is_none();
    result.settle(if is_proof { Verdict::Valid } else { Verdict::Invalid });
    if is_proof {
        let cores: Option<Vec<_>> = claim.proofs().iter().map(|proof| proof.induction.core.as_ref()).collect();
        let used: Option<BTreeSet<&String>> = cores.map(|cores| cores.into_iter().flatten().collect());
        let is_used = |element| used.as_ref().is_none_or(|used| used.contains(&model.system().element(element).name));
        result.rests_on = describer.hiding_guarantees(is_used);
    }
    Some(result)
}

/// The certificates of the text with this digest, and those that seem to be this model's but are for another text.
/// The rest belong to other models of the same run, and are passed over.
fn select(found: Vec<Certificate>, sha256: &str, args: &VerifyArgs) -> (Vec<Certificate>, Vec<Certificate>) {
    let (own, mut others): (Vec<_>, Vec<_>) = found.into_iter().partition(|it| it.manifest.model.sha256 == sha256);
    let has_its_name = |other: &Certificate| other.manifest.model.name == ModelIdentity::name_of(&args.model);
    if !own.is_empty() {
        let place = |it: &Certificate| (it.folder.parent().map(Path::to_owned), it.manifest.model.name.clone());
        let places: BTreeSet<_> = own.iter().map(place).collect();
        others.retain(|other| places.contains(&place(other)));
    } else if others.iter().any(has_its_name) {
        others.retain(has_its_name);
    } else {
        others.truncate(1);
    }
    (own, others)
}

/// The solver that was named or chosen, if any, and what it must decide.
type Request = (Option<Solver>, Logic);

struct Verifier<'a> {
    args: &'a VerifyArgs,
    options: Options,
    limit: Limit,
    /// By what was asked of them. `None` stands for a solver that cannot be had, which has been reported.
    pools: Vec<(Request, Option<Solvers>)>,
    /// The dialect in which the file is read without a flag.
    usual: Option<Dialect>,
    /// What the confirmed certificates have shown.
    confirmed: Vec<Property>,
    status: Status,
}

impl Verifier<'_> {
    /// Verifies certificates that read the model's `text` in one way, and returns the model as they read it.
    fn verify_all(&mut self, alike: &[Certificate], text: &str) -> Option<Model> {
        let identity = &alike[0].manifest.model;
        let path = self.args.model.display().to_string();
        let (model, options) = match reading::load(&path, text, identity, &self.args.include_dir) {
            Ok(loaded) => loaded,
            Err(reason) => {
                for certificate in alike {
                    self.show(certificate, Err(Unconfirmed::Rejected(reason.clone())));
                }
                return None;
            }
        };
        let manner = describe_analysis(&model, self.usual) + &describe_elements(&options);
        console::print(&format!("{path}, node {}{manner}\n", identity.main));
        let subject = certify::subject(&model, identity.clone());
        for certificate in alike {
            match Verification::new(&subject, certificate, &self.limit.budget) {
                Ok(verification) => {
                    self.decide(certificate, &verification, claimed(&model, &verification, certificate))
                }
                Err(unconfirmed) => self.show(certificate, Err(unconfirmed)),
            }
        }
        Some(model)
    }

    fn decide(&mut self, certificate: &Certificate, verification: &Verification, claimed: Option<Property>) {
        let finder = certificate.manifest.solver.as_deref();
        let is_chosen = self.options.solver.is_some() || self.options.solver_command.is_some();
        let solver = if is_chosen { self.options.solver } else { Some(another_solver(finder, verification.logic)) };
        let pool = self.pool((solver, verification.logic));
        let Some(solvers) = &self.pools[pool].1 else { return };
        let outcome =
            verification.run(solvers, &self.limit.budget).map(|confirmed| (confirmed, solvers.kind(), claimed));
        if !is_chosen && finder == Some(solvers.kind().name()) {
            let (property, name) = (printable(&certificate.manifest.property), solvers.kind().name());
            log::warn!("{name} both found and decided the result for `{property}`: no other solver here can");
        }
        self.show(certificate, outcome);
    }

    /// The position in `pools` of the solvers for a request.
    fn pool(&mut self, request: Request) -> usize {
        self.pools.iter().position(|(known, _)| *known == request).unwrap_or_else(|| {
            let options = Options { solver: request.0, ..self.options.clone() };
            let solvers = check::solvers(&options, request.1, &self.limit.budget).map_err(|diagnostic| {
                let path = self.args.model.display().to_string();
                let file = FileReport { path, diagnostics: vec![*diagnostic], ..FileReport::default() };
                self.status = self.status.max(reduce::refuse(&file)).max(Status::Unknown);
            });
            self.pools.push((request, solvers.ok()));
            self.pools.len() - 1
        })
    }

    fn show(
        &mut self,
        certificate: &Certificate,
        outcome: Result<(Confirmed, SolverKind, Option<Property>), Unconfirmed>,
    ) {
        let manifest = &certificate.manifest;
        let (status, style, word, details) = match outcome {
            Ok((Confirmed { scripts, reprinted }, solver, result)) => {
                if reprinted > 0 {
                    log::warn!(
                        "this release prints {reprinted} of the scripts in `{}` in another way; both forms were \
                         decided, but only its own is known to match the model",
                        certificate.folder.display()
                    );
                }
                let claim = result
                    .as_ref()
                    .map_or_else(|| describe_contract(&manifest.claim), |it| describe(&manifest.claim, it));
                let scripts = count(scripts, "script");
                self.confirmed.extend(result);
                (Status::Success, GOOD, "confirmed", format!("{claim} ({scripts}, {})", solver.name()))
            }
            Err(Unconfirmed::Rejected(reason)) => (Status::Failed, console::ERROR, "rejected ", reason),
            Err(Unconfirmed::Unanswered(script, stop)) => {
                let is_failure = matches!(stop, Stop::Solver(_) | Stop::Internal(_));
                let status = if is_failure { Status::Internal } else { Status::Unknown };
                (status, console::WARNING, "undecided", format!("{stop}, on `{script}`"))
            }
        };
        let name = if manifest.claim.games().is_some() { &manifest.model.main } else { &manifest.property };
        console::print(&format!("{style}{word}{style:#} {}: {}\n", printable(name), printable(&details)));
        self.status = self.status.max(status);
    }
}

/// Another solver than the `finder`, if one can decide `logic`.
fn another_solver(finder: Option<&str>, logic: Logic) -> Solver {
    match finder {
        Some("z3") if !logic.nonlinear => Solver::Yices,
        Some("z3") if Locator::from_environment().find(SolverKind::Cvc5).is_some() => Solver::Cvc5,
        _ => Solver::Z3,
    }
}
