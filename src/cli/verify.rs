//! `pith verify`: checks that certificates belong to a model, and has them decided.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use anstyle::{AnsiColor, Style};
use clap::Args;

use super::args::SolverArgs;
use super::status::{Failure, Status};
use super::values::{DIALECTS, ELEMENTS, GRANULARITIES, Table, name};
use super::{console, fail, reduce, signals};
use crate::certificate::{self, Certificate, Claim, Confirmed, ModelIdentity, Subject, Unconfirmed, Verification};
use crate::check::{self, Elements, Granularity, Limit, LoadOptions, Model, Options, Purpose, Resources, Solver};
use crate::lower;
use crate::report::model::{Dialect, FileReport};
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
    /// The folder given to `pith check --certificate`, or one within it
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
    let mut verifier = Verifier { args, options, limit, pools: Vec::new(), questions: BTreeSet::new(), status };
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
    let is_plain = !identity.analysis.modular && !identity.analysis.compositional;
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
                format!("there is no certificate for {}{node}", missing.join(", ")),
            );
        }
    }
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
    /// The properties of the model in hand that ask whether something is reachable.
    questions: BTreeSet<String>,
    status: Status,
}

impl Verifier<'_> {
    /// Verifies certificates that read the model's `text` in one way, and returns the model as they read it.
    fn verify_all(&mut self, alike: &[Certificate], text: &str) -> Option<Model> {
        let identity = &alike[0].manifest.model;
        let path = self.args.model.display().to_string();
        let (model, options) = match load(&path, text, identity, &self.args.include_dir) {
            Ok(loaded) => loaded,
            Err(reason) => {
                for certificate in alike {
                    self.show(certificate, Err(Unconfirmed::Rejected(reason.clone())));
                }
                return None;
            }
        };
        console::print(&format!(
            "{path}, node {}{}\n",
            identity.main,
            describe_elements(&options) + &describe_analysis(&model)
        ));
        let describer = model.describer();
        let properties = model.system().properties.iter().enumerate();
        self.questions =
            properties.filter(|&(at, _)| describer.is_reachability(at)).map(|(_, it)| it.name.clone()).collect();
        let subject = Subject::new(describer.source, describer.lowered, identity.clone());
        for certificate in alike {
            match Verification::new(&subject, certificate, &self.limit.budget) {
                Ok(verification) => self.decide(certificate, &verification),
                Err(unconfirmed) => self.show(certificate, Err(unconfirmed)),
            }
        }
        Some(model)
    }

    fn decide(&mut self, certificate: &Certificate, verification: &Verification) {
        let finder = certificate.manifest.solver.as_deref();
        let is_chosen = self.options.solver.is_some() || self.options.solver_command.is_some();
        let solver = if is_chosen { self.options.solver } else { Some(another_solver(finder, verification.logic)) };
        let pool = self.pool((solver, verification.logic));
        let Some(solvers) = &self.pools[pool].1 else { return };
        let outcome = verification.run(solvers, &self.limit.budget).map(|confirmed| (confirmed, solvers.kind()));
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

    fn show(&mut self, certificate: &Certificate, outcome: Result<(Confirmed, SolverKind), Unconfirmed>) {
        let manifest = &certificate.manifest;
        let (status, style, word, details) = match outcome {
            Ok((Confirmed { scripts, reprinted }, solver)) => {
                if reprinted > 0 {
                    log::warn!(
                        "this release prints {reprinted} of the scripts in `{}` in another way; both forms were \
                         decided, but only its own is known to match the model",
                        certificate.folder.display()
                    );
                }
                let (claim, scripts) =
                    (describe(&manifest.claim, self.questions.contains(&manifest.property)), count(scripts, "script"));
                (Status::Success, GOOD, "confirmed", format!("{claim} ({scripts}, {})", solver.name()))
            }
            Err(Unconfirmed::Rejected(reason)) => (Status::Failed, console::ERROR, "rejected ", reason),
            Err(Unconfirmed::Unanswered(script, stop)) => {
                let is_failure = matches!(stop, Stop::Solver(_) | Stop::Internal(_));
                let status = if is_failure { Status::Internal } else { Status::Unknown };
                (status, console::WARNING, "undecided", format!("{stop}, on `{script}`"))
            }
        };
        console::print(&format!("{style}{word}{style:#} {}: {}\n", printable(&manifest.property), printable(&details)));
        self.status = self.status.max(status);
    }
}

/// The model, read as the certificate says.
fn load(
    path: &str,
    text: &str,
    identity: &ModelIdentity,
    include_dirs: &[PathBuf],
) -> Result<(Model, LoadOptions), String> {
    fn named<T: Copy>(table: Table<T>, flag: &str, name: &str) -> Result<T, String> {
        let row = table.iter().find(|row| row.1 == name);
        row.map(|row| row.0).ok_or_else(|| format!("it is for `--{flag} {name}`, which this release does not know"))
    }
    let options = LoadOptions {
        main: Some(identity.main.clone()),
        elements: identity.elements.as_deref().map(|name| named(ELEMENTS, "elements", name)).transpose()?,
        granularity: named(GRANULARITIES, "granularity", &identity.granularity)?,
        dialect: named(DIALECTS, "dialect", identity.dialect.as_deref().unwrap_or("jkind"))?,
        include_dirs: include_dirs.to_vec(),
        modular: identity.analysis.modular,
        compositional: identity.analysis.compositional,
        purpose: Purpose::Verifying {
            is_of_modes: identity.analysis.modes,
            revealed: identity.analysis.revealed.clone(),
        },
        ..LoadOptions::default()
    };
    let model =
        Model::parse(path, text, &options).map_err(|error| format!("the model cannot be read as it says: {error}"))?;
    let includes = &model.outline().includes;
    let is_changed = |&at: &usize| identity.includes.get(at) != Some(&certificate::digest(&includes[at].source));
    match (0..includes.len()).find(is_changed) {
        Some(at) => Err(format!("the included `{}` is not the text that it was written for", includes[at].path)),
        None if includes.len() < identity.includes.len() => Err("it was written for further included files".to_owned()),
        None => Ok((model, options)),
    }
}

/// What the claims take for granted in Kind 2's dialect, beside the main node's assumptions.
fn describe_analysis(model: &Model) -> String {
    let ast = &model.program().ast;
    let hidden = model.describer().node_names(&model.describer().lowered.origins.hidden);
    let mut text = String::from(if ast.is_kind2() { "; in Kind 2's dialect" } else { "" });
    if model.analysis().subject == lower::Subject::Modes {
        text += "; its contract alone, which is assumed";
    }
    if !hidden.is_empty() {
        text += &format!("; the contracts of {} are assumed of their bodies", hidden.join(", "));
    }
    text
}

/// What cores are made of, where that is not the file's default. A core says nothing of what is no element.
fn describe_elements(options: &LoadOptions) -> String {
    let mut text = String::new();
    if let Some(elements) = options.elements {
        let among = match elements {
            Elements::Annotated if options.dialect == Some(Dialect::Kind2) => "the items marked `weakly` only",
            Elements::Annotated => "the equations that --%IVC lists only",
            Elements::Equations => "the equations only",
            Elements::Assertions => "the assertions only",
            Elements::Contracts => "the assumptions and guarantees only",
            Elements::All => "all equations and assertions",
        };
        text += &format!("; cores are among {among} (--elements {})", name(ELEMENTS, elements));
    }
    if options.granularity == Granularity::Branch {
        text += "; branches and conjuncts are elements too (--granularity branch)";
    }
    text
}

/// Another solver than the `finder`, if one can decide `logic`.
fn another_solver(finder: Option<&str>, logic: Logic) -> Solver {
    match finder {
        Some("z3") if !logic.nonlinear => Solver::Yices,
        Some("z3") if Locator::from_environment().find(SolverKind::Cvc5).is_some() => Solver::Cvc5,
        _ => Solver::Z3,
    }
}

/// What a confirmed certificate has shown.
fn describe(claim: &Claim, is_question: bool) -> String {
    let (proved, refuted) = if is_question { ("unreachable", "reachable") } else { ("valid", "invalid") };
    let proofs = match claim {
        Claim::Invalid { counterexample } => {
            return format!("{refuted}, by a run of {}", count(counterexample.trace.length, "step"));
        }
        Claim::Valid { proofs } => proofs,
    };
    let cores = proofs.iter().filter_map(|proof| {
        let core = proof.induction.core.as_ref()?;
        let necessity = match proof.necessary.len() {
            all if all == core.len() => "minimal".to_owned(),
            some => format!("{some} shown necessary"),
        };
        Some(format!("; core {{{}}}, {necessity}", core.join(", ")))
    });
    std::iter::once(proved.to_owned()).chain(cores).collect()
}

fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// Text from a certificate must not steer the terminal, or pass for a line of its own.
fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}
