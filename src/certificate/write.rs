//! From what a check found to its certificates.

use std::collections::BTreeMap;
use std::io;
use std::path::Path;

use super::evidence::{Evidence, Finding};
use super::folder::Draft;
use super::manifest::{Call, Claim, FORMAT, Induction, Manifest, ProofEntry, Run, RunEntry, ScriptFile};
use super::place::{Places, portable_names};
use super::question::{Question, Subject};
use crate::ivc::Core;
use crate::lower::print_term;
use crate::prove::Proof;
use crate::system::{ElementId, ElementSet, Op, Property, Trace, Value, VarId};

/// Writes the certificates of one model.
pub(crate) struct Writer<'a> {
    pub subject: Subject<'a>,
    /// The solver that found the results.
    pub solver: Option<&'a str>,
    /// Whether time is up. From then on a certificate gets only what its verdict and first core need.
    pub is_late: &'a dyn Fn() -> bool,
}

impl Writer<'_> {
    /// Makes sure ahead of a check that certificates can be written in `folder`.
    pub fn prepare(folder: &Path) -> io::Result<()> {
        Draft::new(folder).map(drop)
    }

    /// Writes a folder within `folder` for each settled property. Returns a message for each that failed.
    pub fn write(&self, evidence: &Evidence, folder: &Path) -> Vec<String> {
        let properties = &self.subject.lowered.system.properties;
        let names = portable_names(properties.iter().map(|property| property.name.as_str()));
        let places = Places::survey(folder, &self.subject.identity);
        let mut failures = Vec::from_iter(places.discard_stale().err());
        for (index, finding) in evidence.take() {
            let property = &properties[index];
            let written = Draft::new(folder).and_then(|draft| {
                let manifest = CertificateFiles { writer: self, property, draft: &draft }.manifest(finding)?;
                places.put(draft, &manifest, &names[index])
            });
            if let Err(error) = written {
                let (name, folder) = (&property.name, folder.display());
                failures.push(format!("cannot write the certificate of `{name}` in `{folder}`: {error}"));
            }
        }
        failures
    }

    pub(super) fn manifest(&self, property: &str, claim: Claim) -> Manifest {
        Manifest {
            format: FORMAT,
            pith: env!("CARGO_PKG_VERSION").to_owned(),
            solver: self.solver.map(str::to_owned),
            model: self.subject.identity.clone(),
            property: property.to_owned(),
            claim,
        }
    }

    /// The script is printed from the manifest's own words, just as its verification will print it.
    pub(super) fn add(&self, draft: &Draft, stem: &str, property: &str, question: Question) -> io::Result<ScriptFile> {
        let script = self.subject.script(property, question).map_err(io::Error::other)?;
        draft.add(stem, &question.document(&self.subject.identity, property, &script))
    }

    pub(super) fn names<'e>(&self, elements: impl IntoIterator<Item = &'e ElementId>) -> Vec<String> {
        let system = &self.subject.lowered.system;
        elements.into_iter().map(|&element| system.element(element).name.clone()).collect()
    }
}

/// The files of one certificate.
struct CertificateFiles<'a> {
    writer: &'a Writer<'a>,
    property: &'a Property,
    draft: &'a Draft,
}

impl CertificateFiles<'_> {
    fn manifest(&self, finding: Finding) -> io::Result<Manifest> {
        let is_question = self.writer.subject.is_question(&self.property.name);
        let claim = match finding {
            Finding::Valid(proof, cores) if cores.is_empty() => {
                Claim::proved(vec![self.proof("", &proof, None)?], is_question)
            }
            Finding::Valid(_, cores) => Claim::proved(self.cores(cores)?, is_question),
            Finding::Invalid(trace) => {
                let trace = self.run(&trace, None);
                let script =
                    self.add(if is_question { "example" } else { "counterexample" }, Question::Counterexample(&trace))?;
                Claim::shown_by(RunEntry { script, trace }, is_question)
            }
        };
        Ok(self.writer.manifest(&self.property.name, claim))
    }

    fn cores(&self, mut cores: Vec<Core>) -> io::Result<Vec<ProofEntry>> {
        cores.sort_by_key(|core| core.elements.len());
        let mut proofs = Vec::new();
        for (core, number) in cores.iter().zip(1..) {
            let prefix = if cores.len() == 1 { String::new() } else { format!("core-{number}.") };
            let mut proof = self.proof(&prefix, &core.proof, Some(&core.elements))?;
            proof.necessary = self.necessary(&prefix, core)?;
            let is_cut_short = proof.necessary.len() < core.necessary.len();
            proofs.push(proof);
            if is_cut_short || (number < cores.len() && (self.writer.is_late)()) {
                let name = &self.property.name;
                log::warn!("time is up, so the certificate of `{name}` lacks some of its cores or traces");
                break;
            }
        }
        Ok(proofs)
    }

    fn proof(&self, prefix: &str, proof: &Proof, core: Option<&ElementSet>) -> io::Result<ProofEntry> {
        let system = &self.writer.subject.lowered.system;
        let induction = Induction {
            core: core.map(|core| self.writer.names(core)),
            k: proof.k,
            invariants: proof.invariants.iter().map(|&invariant| print_term(system, invariant)).collect(),
        };
        let base = self.add(&format!("{prefix}base"), Question::Base(&induction))?;
        let step = self.add(&format!("{prefix}step"), Question::Step(&induction))?;
        Ok(ProofEntry { induction, base, step, necessary: BTreeMap::new() })
    }

    fn necessary(&self, prefix: &str, core: &Core) -> io::Result<BTreeMap<String, RunEntry>> {
        let (core_names, names) = (self.writer.names(&core.elements), self.writer.names(core.necessary.keys()));
        let stems = portable_names(names.iter().map(String::as_str));
        let mut entries = BTreeMap::new();
        let witnesses = core.necessary.iter().zip(names).zip(stems).take_while(|_| !(self.writer.is_late)());
        for (((id, trace), name), stem) in witnesses {
            let trace = self.run(trace, Some(&(&core.elements - &ElementSet::from([*id]))));
            let question = Question::Necessity { core: &core_names, element: &name, run: &trace };
            let script = self.add(&format!("{prefix}without-{stem}"), question)?;
            entries.insert(name, RunEntry { script, trace });
        }
        Ok(entries)
    }

    /// The values of `trace` that the `enabled` elements leave open.
    fn run(&self, trace: &Trace, enabled: Option<&ElementSet>) -> Run {
        let subject = &self.writer.subject;
        let system = &subject.lowered.system;
        let layout = subject.layout(vec![system.current(self.property.variable)], enabled);
        let named = |variable: VarId| Some((system.variable(variable).name.clone(), trace.position(variable)?));
        let is_open = |variable: &VarId| layout.slice.definition(*variable).is_none_or(|equation| !equation.alias);
        let before = layout.earlier().iter().copied().filter(is_open).filter_map(named);
        let streams = layout.slice.free_variables().filter_map(named);
        let stream = |position: usize| trace.steps.iter().map(|state| state[position].to_string()).collect();
        let call = |((op, arguments), result): (&(Op, Vec<Value>), &Value)| match op {
            Op::Call(function) if layout.functions().contains(function) => Some(Call {
                function: system.functions[function.index()].name.clone(),
                arguments: arguments.iter().map(Value::to_string).collect(),
                result: result.to_string(),
            }),
            _ => None,
        };
        Run {
            length: trace.steps.len(),
            before: before.map(|(name, position)| (name, trace.before[position].to_string())).collect(),
            streams: streams.map(|(name, position)| (name, stream(position))).collect(),
            calls: trace.functions.iter().filter_map(call).collect(),
        }
    }

    fn add(&self, stem: &str, question: Question) -> io::Result<ScriptFile> {
        self.writer.add(self.draft, stem, &self.property.name, question)
    }
}
