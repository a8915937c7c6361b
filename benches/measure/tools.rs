//! How each tool is started, and what it must deliver for a model to count as solved.

use crate::Result;
use crate::answer::{self, Property, Verdict};
use crate::journal::{Outcome, Run};
use crate::process::{self, Measurement};
use crate::suite::Model;
use clap::ValueEnum;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

/// Pith reports its verdicts when its own limit passes; this leaves it time to do so.
const GRACE: Duration = Duration::from_secs(2);

#[derive(Clone, Copy, Eq, PartialEq, ValueEnum)]
pub enum Tool {
    Pith,
    PithMinimal,
    PithAll,
    JkindYices,
    JkindZ3,
    Kind2,
    JkindAll,
}

impl Tool {
    /// The peers that give a proof and an approximate core.
    pub const PEERS: [Self; 3] = [Self::JkindYices, Self::JkindZ3, Self::Kind2];

    pub fn name(self) -> String {
        self.to_possible_value().expect("no tool is hidden").get_name().to_owned()
    }

    pub fn title(self) -> &'static str {
        match self {
            Self::Pith => "Pith",
            Self::PithMinimal => "Pith, minimal core",
            Self::PithAll => "Pith, all cores",
            Self::JkindYices => "JKind with Yices",
            Self::JkindZ3 => "JKind with Z3",
            Self::Kind2 => "Kind 2",
            Self::JkindAll => "JKind with Z3, all cores",
        }
    }
}

#[derive(clap::Args)]
pub struct Pith {
    /// The executable to measure
    #[arg(long = "pith", value_name = "FILE", default_value = env!("CARGO_BIN_EXE_pith"))]
    executable: PathBuf,
}

impl Pith {
    pub fn command(&self, model: &Model, core: &str, limit: u32) -> Command {
        let mut command = Command::new(&self.executable);
        command.arg("check").arg(&model.path);
        command.args(["--format", "json", "--offline", "--core", core, "--timeout", &limit.to_string()]);
        command
    }

    pub fn run(&self, label: &str, model: &Model, core: &str, limit: u32) -> Result<Run> {
        let mut command = self.command(model, core, limit);
        let measured = process::measure(&mut command, Duration::from_secs(limit.into()) + GRACE)?;
        Ok(Self::read(label, model, core, limit, &measured))
    }

    pub fn run_on_contract(&self, label: &str, model: &Model, limit: u32) -> Result<Run> {
        let mut command = Command::new(&self.executable);
        command.arg("realizable").arg(&model.path).args([
            "--format",
            "json",
            "--offline",
            "--timeout",
            &limit.to_string(),
        ]);
        let measured = process::measure(&mut command, Duration::from_secs(limit.into()) + GRACE)?;
        Ok(judge(label, model, limit, &measured, answer::from_pith_contracts(&measured.stdout), |_| true))
    }

    /// For when only the times that Pith itself reports are of interest.
    pub fn run_once(&self, label: &str, model: &Model, core: &str, flags: &[&str], limit: u32) -> Result<Run> {
        let mut command = self.command(model, core, limit);
        let measured = process::run_once(command.args(flags), Duration::from_secs(limit.into()) + GRACE)?;
        Ok(Self::read(label, model, core, limit, &measured))
    }

    fn read(label: &str, model: &Model, core: &str, limit: u32, measured: &Measurement) -> Run {
        let properties = answer::from_pith(&measured.stdout);
        let delivered = |property: &Property| match core {
            "none" => true,
            "minimal" | "brute-force" => property.minimal,
            "all" => property.complete,
            _ => property.core.is_some(),
        };
        judge(label, model, limit, measured, properties, delivered)
    }
}

#[derive(clap::Args)]
pub struct Peers {
    /// The command that starts JKind; it finds `z3` and `yices-smt2` by itself
    #[arg(long, value_name = "COMMAND", default_value = "jkind")]
    jkind: String,
    /// The command that starts JKind's JRealizability; it finds `z3` by itself
    #[arg(long, value_name = "COMMAND", default_value = "jrealizability")]
    jrealizability: String,
    /// The command that starts Kind 2
    #[arg(long, value_name = "COMMAND", default_value = "kind2")]
    kind2: String,
    /// Ask the peers for verdicts alone
    #[arg(long)]
    no_peer_cores: bool,
}

impl Peers {
    /// With `time_to_beat`, the peer is stopped as soon as it can no longer be the fastest.
    pub fn run(&self, tool: Tool, model: &Model, limit: u32, time_to_beat: Option<f64>) -> Result<Run> {
        let (_folder, copy) = copy_of(model)?;
        let allowed = Duration::from_secs_f64(time_to_beat.unwrap_or(limit.into()));
        let measured = process::measure(&mut self.command(tool, &copy, &model.path)?, allowed)?;
        let properties = match tool {
            Tool::Kind2 => answer::from_kind2(&measured.stdout),
            _ => answer::from_jkind(&fs::read_to_string(copy.with_extension("lus.xml")).unwrap_or_default()),
        };
        let delivered = |property: &Property| {
            self.no_peer_cores || (property.core.is_some() && (tool != Tool::JkindAll || property.complete))
        };
        let mut run = judge(&tool.name(), model, limit, &measured, properties, delivered);
        if measured.killed && time_to_beat.is_some() {
            run.outcome = Outcome::Outrun;
        }
        Ok(run)
    }

    pub fn run_on_contract(&self, label: &str, model: &Model, limit: u32) -> Result<Run> {
        let (_folder, copy) = copy_of(model)?;
        let measured = process::measure(
            started_by(&self.jrealizability)?.arg("-xml").arg(&copy),
            Duration::from_secs(limit.into()),
        )?;
        let answers = answer::from_jkind(&fs::read_to_string(copy.with_extension("lus.xml")).unwrap_or_default());
        Ok(judge(label, model, limit, &measured, answers, |_| true))
    }

    fn command(&self, tool: Tool, copy: &Path, original: &Path) -> Result<Command> {
        let (line, flags, core_flags): (_, &[&str], &[&str]) = match tool {
            Tool::JkindYices => (&self.jkind, &["-xml", "-solver", "yices2"], &["-ivc"]),
            Tool::JkindZ3 => (&self.jkind, &["-xml", "-solver", "z3"], &["-ivc"]),
            Tool::JkindAll => (&self.jkind, &["-xml", "-solver", "z3"], &["-all_ivcs"]),
            Tool::Kind2 => (&self.kind2, &["-json"], &["--ivc", "true"]),
            Tool::Pith | Tool::PithMinimal | Tool::PithAll => return Err("Pith is not its own peer".into()),
        };
        let mut command = started_by(line)?;
        command.args(flags).args(core_flags.iter().filter(|_| !self.no_peer_cores));
        if let (Tool::Kind2, Some(folder)) = (tool, original.parent()) {
            command.arg("--include_dir").arg(folder);
        }
        command.arg(copy);
        Ok(command)
    }
}

/// The peers write beside their input.
fn copy_of(model: &Model) -> Result<(tempfile::TempDir, PathBuf)> {
    let folder = tempfile::tempdir()?;
    let copy = folder.path().join("model.lus");
    fs::copy(&model.path, &copy)?;
    Ok((folder, copy))
}

fn started_by(line: &str) -> Result<Command> {
    let words = shlex::split(line).unwrap_or_default();
    let (program, arguments) = words.split_first().ok_or_else(|| format!("`{line}` is not a command"))?;
    let mut command = Command::new(program);
    command.args(arguments);
    Ok(command)
}

fn judge(
    tool: &str,
    model: &Model,
    limit: u32,
    measured: &Measurement,
    properties: Vec<Property>,
    has_its_core: impl Fn(&Property) -> bool,
) -> Run {
    let limit = f64::from(limit);
    let answered = |property: &Property| match property.verdict {
        Verdict::Valid => has_its_core(property),
        Verdict::Invalid => true,
        Verdict::Unknown => false,
    };
    let mut complaint = String::new();
    let outcome = if measured.killed || measured.seconds >= limit {
        Outcome::TimedOut
    } else if !properties.is_empty() && properties.iter().all(answered) {
        Outcome::Solved
    } else {
        let last_words = measured.stderr.lines().rfind(|line| !line.trim().is_empty());
        complaint = last_words.unwrap_or("no full answer").trim().chars().take(200).collect();
        Outcome::Failed
    };
    Run {
        model: model.name.clone(),
        tool: tool.to_owned(),
        limit,
        outcome,
        seconds: measured.seconds,
        peak_megabytes: measured.peak_megabytes,
        disturbed: measured.disturbed,
        properties,
        complaint,
    }
}
