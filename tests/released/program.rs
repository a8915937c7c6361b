//! A program written against the library of release 0.1.0 (commit c12958d).
//!
//! Never edit this file: it stands for users' programs, which a later release cannot edit either. If it stops compiling
//! or passing, the library has broken them. `main.rs` pins its SHA-256. Tests of later additions go in other files.
//!
//! It uses nothing but `std` and `pith`. It names the type of every public field of the results, and asserts only
//! what the documentation of that release promises.

use std::collections::BTreeMap;
use std::error::Error;
use std::ffi::OsString;
use std::fmt::{Debug, Display};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Duration;

use pith::report::{
    self, Branch, Conflict, ConflictCell, Core, Coverage, CoverageMeasure, CutSet, Diagnostic, Element, ElementKind,
    ElementUse, FalsePart, FunctionRow, FunctionTable, Label, MergeError, NodeCoverage, Output, OutputError, Parameter,
    Property, PropertyFailure, Reachability, ReadError, Report, Role, Seconds, Severity, Shard, Signal, Simulation,
    SolverVersion, Span, Statistic, Test, Trace, Traceability, Witnesses,
};
use pith::{
    Advice, AdviceError, Cancel, CoreMode, Elements, Engine, Event, FileReport, Granularity, LoadError, LoadErrorKind,
    LoadOptions, Model, Options, Solver, Vacuity, Verdict,
};

/// `safe` has two minimal cores, `small` fails on the third step, and `far` only after a billion.
const SOURCE: &str = "node main(go: bool) returns (safe, small, far: bool);
var a, b: bool; n: int;
let
  a = true;
  b = true;
  safe = a or b;
  n = 0 -> pre n + (if go then 1 else 0);
  small = n < 2;
  far = n <> 1000000000;
  --%PROPERTY safe;
  --%PROPERTY small;
  --%PROPERTY far;
tel
";

fn model() -> Model {
    Model::parse("model.lus", SOURCE, &LoadOptions::default()).unwrap()
}

fn only(property: &str) -> Options {
    let mut options = Options::default();
    options.properties = vec![property.to_owned()];
    options
}

/// An empty folder for one test.
fn folder(name: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("released").join(name);
    if folder.exists() {
        std::fs::remove_dir_all(&folder).unwrap();
    }
    std::fs::create_dir_all(&folder).unwrap();
    folder
}

/// There is no arm for a fourth verdict.
fn word(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Valid => "valid",
        Verdict::Invalid => "invalid",
        Verdict::Unknown => "unknown",
    }
}

#[test]
fn each_verdict_comes_with_its_evidence() {
    let mut options = Options::default();
    options.core = CoreMode::Minimal;
    options.engines = vec![Engine::Bmc, Engine::KInduction];
    options.max_depth = Some(5);
    let result: FileReport = model().check(&options);
    let verdicts: Vec<_> = result.properties.iter().map(|it| (it.name.as_str(), word(it.verdict))).collect();
    assert_eq!(verdicts, [("safe", "valid"), ("small", "invalid"), ("far", "unknown")]);
    assert!(result.properties.iter().all(|it| it.verdict.to_string() == word(it.verdict)));
    assert_eq!((result.count(Verdict::Valid), result.errors().count()), (1, 0));
    assert_eq!((result.path.as_str(), result.main.as_deref()), ("model.lus", Some("main")));
    assert_eq!(result.source.as_deref(), Some(SOURCE));

    let safe = result.property("safe").unwrap();
    assert!(safe.cores[0].elements == ["a", "safe"] || safe.cores[0].elements == ["b", "safe"]);
    assert!(safe.cores[0].minimal && safe.k.is_some() && safe.engine.is_some());
    assert!(safe.seconds.is_some_and(|seconds| seconds.total() >= seconds.proof));
    let witness = safe.witnesses.get(safe.cores[0].necessary["safe"]).unwrap();
    assert_eq!(witness.streams["safe"].last().unwrap(), "false");
    assert!(!safe.witnesses.is_empty() && safe.witnesses.get(safe.witnesses.len()).is_none());

    let trace = result.property("small").unwrap().counterexample.as_ref().unwrap();
    assert_eq!((trace.length, trace.shortest), (3, true));
    assert_eq!(trace.streams["n"], ["0", "1", "2"]);
    assert_eq!(result.property("far").unwrap().reason.as_deref(), Some("max-depth"));

    let coverage = result.coverage.as_ref().unwrap();
    assert_eq!((coverage.measure, coverage.covered, coverage.total), (CoverageMeasure::Ivc, 2, 6));
    assert!(coverage.passes());
}

#[test]
fn all_cores_and_cut_sets_are_listed_and_observed() {
    let mut options = only("safe");
    options.core = CoreMode::All;
    options.cut_sets = true;
    options.vacuity = Vacuity::Off;
    options.solver = Some(Solver::Z3);
    options.jobs = NonZeroUsize::new(1);
    let (mut valid, mut numbers, mut finished) = (Vec::new(), Vec::new(), Vec::new());
    let result = model().check_with(&options, &Cancel::new(), |event: Event<'_>| match event {
        Event::Depth { true_for, open, .. } => {
            let _: (usize, &[&str]) = (true_for, open);
        }
        Event::Verdict(property) => valid.push(property.name.clone()),
        Event::Core { property, number, core, .. } => {
            let _: (&str, usize, &Core) = (property, number, core);
            numbers.push(number);
        }
        Event::Finished(property) => finished.push(property.name.clone()),
        Event::Diagnostic(diagnostic) => assert_ne!(diagnostic.severity, Severity::Error),
        Event::Tick => {}
        _ => {}
    });
    assert_eq!(valid, ["safe"]);
    assert_eq!(finished, ["safe"]);
    assert_eq!(numbers.first(), Some(&1));
    assert_eq!(result.solvers[0].name, "z3");

    let safe = &result.properties[0];
    let cores: Vec<_> = safe.cores.iter().map(|core| core.elements.join(" ")).collect();
    assert_eq!(cores, ["a safe", "b safe"]);
    assert_eq!((safe.complete, safe.cut_sets_complete), (Some(true), Some(true)));
    assert_eq!(safe.must.as_deref().unwrap(), ["safe"]);
    assert_eq!(safe.may.as_deref().unwrap(), ["a", "b"]);
    let mut cut_sets: Vec<_> = safe.cut_sets.iter().flatten().map(|set| set.elements.join(" ")).collect();
    cut_sets.sort();
    assert_eq!(cut_sets, ["a b", "safe"]);
}

#[test]
fn a_check_can_be_cancelled_or_run_out_of_time() {
    let cancel = Cancel::default();
    assert!(!cancel.is_cancelled());
    cancel.clone().cancel();
    assert!(cancel.is_cancelled());
    let result = model().check_with(&only("far"), &cancel, |_| {});
    assert_eq!(result.properties[0].reason.as_deref(), Some("interrupted"));

    let mut options = only("far");
    options.timeout = Some(Duration::ZERO);
    assert_eq!(model().check(&options).properties[0].reason.as_deref(), Some("timeout"));
}

#[test]
fn loading_follows_its_options_and_says_why_it_failed() {
    let path = folder("loading").join("model.lus");
    let kind = |result: Result<Model, LoadError>| result.unwrap_err().kind();
    assert_eq!(kind(Model::load(&path, &LoadOptions::default())), LoadErrorKind::NotFound);

    std::fs::write(&path, SOURCE).unwrap();
    let mut options = LoadOptions::default();
    options.main = Some("main".to_owned());
    options.elements = Some(Elements::Equations);
    options.granularity = Granularity::Branch;
    let model = Model::load(&path, &options).unwrap();
    assert_eq!(model.properties().len(), 3);
    assert_eq!(model.properties().collect::<Vec<&str>>(), ["safe", "small", "far"]);
    assert!(model.outline().elements.iter().any(|element| element.kind == ElementKind::Branch));
    assert!(model.outline().signals.iter().any(|signal| signal.name == "go" && signal.role == Role::Input));

    options.main = Some("other".to_owned());
    assert_eq!(kind(Model::load(&path, &options)), LoadErrorKind::UnknownMain);
    assert_eq!(kind(Model::parse("bad.lus", "node main(", &LoadOptions::default())), LoadErrorKind::Syntax);
    let error = Model::parse("bad.lus", &SOURCE.replace("a or b", "a or c"), &LoadOptions::default()).unwrap_err();
    let first = error.report().errors().next().unwrap();
    assert_eq!((error.kind(), first.code.as_str()), (LoadErrorKind::Static, "unknown-variable"));
    assert_eq!(first.span.map(|span| (span.line, span.column)), Some((6, 15)));
    assert!(error.to_string().starts_with("bad.lus:6:15: "));
}

#[test]
fn advice_is_saved_and_used() {
    let path = folder("advice").join("model.advice");
    let missing: AdviceError = Advice::read(&path).unwrap_err();
    assert!(missing.is_missing());
    let (model, mut options) = (model(), only("safe"));
    let written: std::io::Result<()> = Advice::learned(&model, &model.check(&options)).write(&path);
    written.unwrap();
    options.advice = Some(Advice::read(&path).unwrap());
    assert_eq!(model.check(&options).properties[0].verdict, Verdict::Valid);
}

#[test]
fn reports_are_written_read_and_merged() {
    let folder = folder("reports");
    let mut written = Report::default();
    written.files.push(model().check(&only("small")));
    let paths = ["out.json", "out.html", "out.csv", "out.xlsx", "out.xml", "out.sarif"].map(|name| folder.join(name));
    let outputs: Vec<Output> = Output::prepare(&paths, &[]).unwrap();
    for output in &outputs {
        output.write(&written).unwrap();
    }
    assert!(paths.iter().all(|path| path.is_file()));
    assert_eq!(std::fs::read_to_string(&paths[0]).unwrap(), written.to_json());

    let read = Report::read(&paths[0]).unwrap();
    assert_eq!((read.format, read.count(Verdict::Invalid), read.properties().count()), (report::FORMAT, 1, 1));
    assert_eq!(read.files[0].properties[0].counterexample, written.files[0].properties[0].counterexample);
    let part = |name: &str| (name.to_owned(), read.clone());
    assert_eq!(report::merge(vec![part("a")]).unwrap().files.len(), 1);

    assert!(matches!(report::merge(Vec::new()), Err(MergeError::Missing(_))));
    assert!(matches!(report::merge(vec![part("a"), part("b")]), Err(MergeError::Repeated(_))));
    assert!(matches!(Report::read(folder.join("none")), Err(ReadError::Unreadable { path: _, cause: _, .. })));
    assert!(matches!(Report::read(&paths[1]), Err(ReadError::Malformed { path: _, reason: _, .. })));
    let refusal = |path: PathBuf| Output::prepare(&[path], &paths[..1]).err().unwrap();
    assert!(matches!(refusal(folder.join("out.docx")), OutputError::UnknownFormat(_)));
    assert!(matches!(refusal(paths[0].clone()), OutputError::IsInput(_)));
    assert!(matches!(refusal(folder.join("none/out.json")), OutputError::Unwritable { path: _, cause: _, .. }));
}

// The rest is checked by the compiler alone.

/// Compiles only if each type has these public fields, of these types.
macro_rules! fields {
    ($($owner:ty { $($field:ident: $ty:ty),* })*) => {
        $(const _: fn(&$owner) = |value| { $(let _: &$ty = &value.$field;)* };)*
    };
}

fields! {
    LoadOptions { main: Option<String>, elements: Option<Elements>, granularity: Granularity }
    Options {
        properties: Vec<String>, core: CoreMode, cut_sets: bool, vacuity: Vacuity, engines: Vec<Engine>,
        max_depth: Option<usize>, timeout: Option<Duration>, jobs: Option<NonZeroUsize>, solver: Option<Solver>,
        solver_command: Option<Vec<OsString>>, offline: bool, smooth: bool, induction_counterexamples: bool,
        advice: Option<Advice>
    }
    Report {
        format: u32, version: String, options: BTreeMap<String, String>, shard: Option<Shard>, interrupted: bool,
        files: Vec<FileReport>
    }
    Shard { index: usize, count: usize }
    FileReport {
        path: String, sha256: Option<String>, main: Option<String>, solvers: Vec<SolverVersion>,
        diagnostics: Vec<Diagnostic>, elements: Vec<Element>, requested: Vec<String>, properties: Vec<Property>,
        coverage: Option<Coverage>, traceability: Option<Traceability>, branches: Option<Vec<Branch>>, tests: Vec<Test>,
        simulation: Option<Simulation>, signals: Vec<Signal>, seconds: Option<f64>, statistics: Vec<Statistic>,
        source: Option<String>
    }
    SolverVersion { name: String, version: Option<String> }
    Element { name: String, kind: ElementKind, span: Option<Span>, node: String, instance: Option<String> }
    Statistic { technique: String, queries: u64, seconds: f64 }
    Property {
        name: String, verdict: Verdict, span: Option<Span>, engine: Option<String>, k: Option<usize>,
        invariants: Option<Vec<String>>, seconds: Option<Seconds>, slice: Option<usize>, cores: Vec<Core>,
        complete: Option<bool>, must: Option<Vec<String>>, may: Option<Vec<String>>, unexplored: Option<Vec<String>>,
        cut_sets: Option<Vec<CutSet>>, cut_sets_complete: Option<bool>, witnesses: Witnesses,
        counterexample: Option<Trace>, reason: Option<String>, true_for: Option<usize>,
        induction_counterexample: Option<Trace>
    }
    Seconds { proof: f64, core: Option<f64> }
    Core {
        elements: Vec<String>, minimal: bool, undecided: Vec<String>, k: Option<usize>, invariants: Vec<String>,
        necessary: BTreeMap<String, usize>
    }
    CutSet { elements: Vec<String>, minimal: bool, witness: Option<usize> }
    Span { line: u32, column: u32, end_line: u32, end_column: u32 }
    Diagnostic {
        severity: Severity, code: String, message: String, span: Option<Span>, label: Option<String>,
        related: Vec<Label>, notes: Vec<String>, help: Option<String>, property: Option<String>, elements: Vec<String>,
        internal: bool
    }
    Label { span: Span, message: String }
    Signal { name: String, role: Role, type_name: String }
    Trace {
        length: usize, shortest: bool, streams: BTreeMap<String, Vec<String>>, functions: Vec<FunctionTable>,
        false_parts: Vec<FalsePart>
    }
    FalsePart { text: String, span: Option<Span> }
    FunctionTable { name: String, inputs: Vec<Parameter>, output: Parameter, rows: Vec<FunctionRow> }
    Parameter { name: String, type_name: String }
    FunctionRow { inputs: Vec<String>, output: String }
    Coverage {
        measure: CoverageMeasure, covered: usize, total: usize, percent: f64, minimal: bool, complete: bool,
        must: Option<usize>, required: Option<f64>, nodes: Vec<NodeCoverage>, uncovered: Vec<String>
    }
    NodeCoverage { node: String, covered: usize, total: usize }
    Traceability { union: Vec<String>, elements: Vec<ElementUse> }
    ElementUse { element: String, must: Vec<String>, may: Vec<String>, core: Vec<String>, undecided: Vec<String> }
    Branch {
        name: String, reachability: Reachability, span: Option<Span>, node: String, test: Option<usize>,
        step: Option<usize>, shortest: Option<bool>, core: Option<Core>, reason: Option<String>, dead_for: Option<usize>
    }
    Test { trace: Trace, path: Option<String> }
    Simulation {
        inputs: String, steps: usize, trace: Option<Trace>, failures: Vec<PropertyFailure>, conflict: Option<Conflict>,
        reason: Option<String>
    }
    PropertyFailure { property: String, step: usize }
    Conflict { step: usize, cells: Vec<ConflictCell>, elements: Vec<String>, minimal: bool }
    ConflictCell { row: usize, step: usize, stream: String, value: String }
}

/// Compiles only if each enum has these variants.
macro_rules! variants {
    ($($owner:ident { $($variant:ident),* })*) => {
        $(const _: &[$owner] = &[$($owner::$variant),*];)*
    };
}

variants! {
    CoreMode { None, Unsat, Fast, Minimal, BruteForce, Smallest, All }
    CoverageMeasure { Ivc, May }
    ElementKind { Equation, Assertion, Branch, Conjunct }
    Elements { Annotated, Equations, Assertions, All }
    Engine { Bmc, KInduction, Pdr, Invariants }
    Granularity { Equation, Branch }
    LoadErrorKind { NotFound, Unreadable, Syntax, Static, UnknownMain }
    Reachability { Reachable, Dead, Unknown }
    Role { Input, Output, Local, Inlined }
    Severity { Error, Warning, Note }
    Solver { Yices, Z3, Cvc5, SmtInterpol, MathSat }
    Vacuity { Off, Cheap, Full }
}

const _: fn(String) -> MergeError = MergeError::Mismatched;

/// Compiles only if each type has these traits.
macro_rules! traits {
    ($([$($bound:tt)*] for $($ty:ty),*;)*) => {
        $(const _: () = {
            const fn has<T: $($bound)*>() {}
            $(has::<$ty>();)*
        };)*
    };
}

traits! {
    [Clone + Debug + Send + Sync] for Model, LoadOptions, Options, Advice, Cancel, LoadError;
    [Error + Send + Sync + 'static] for LoadError, AdviceError, ReadError, MergeError, OutputError;
    [Copy + Debug + Eq] for CoreMode, CoverageMeasure, ElementKind, Elements, Engine, Granularity, LoadErrorKind,
        Reachability, Role, Severity, Shard, Solver, Span, Vacuity, Verdict;
    [Copy + Debug] for Event<'static>, Seconds;
    [Clone + Debug + Default + PartialEq + Send + Sync] for Report, FileReport, Property, Coverage, Statistic;
    [Clone + Debug + Default + Eq] for Branch, Conflict, ConflictCell, Core, CutSet, Diagnostic, Element, ElementUse,
        FalsePart, FunctionRow, FunctionTable, Label, NodeCoverage, Parameter, PropertyFailure, Signal, Simulation,
        SolverVersion, Test, Trace, Traceability, Witnesses;
    [Display] for ElementKind, Reachability, Role, Severity, Shard, SolverVersion, Verdict;
}
