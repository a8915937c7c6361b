//! The project file: which models a run has, and with which flags each is checked.

mod file;
pub(super) mod init;
mod specification;

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::parser::ValueSource;
use clap::{CommandFactory, Parser};
use rustc_hash::{FxHashMap, FxHashSet};

use self::file::{Project, Setting};
use self::specification::is_specification;
use super::check::args::{CheckArgs, Question};
use super::status::Failure;
use super::{Cli, Command, console};
use crate::check::batch;
use crate::report::model::Waiver;
use crate::report::quoted;

pub(super) const FILE_NAME: &str = "pith.toml";

/// What a run is to do, with the flags and the project file put together.
pub(super) struct Plan {
    /// Those of the run, and of each model that has none of its own.
    pub args: Box<CheckArgs>,
    pub files: Vec<PathBuf>,
    /// The path of the project file, and all of its models.
    pub project: Option<(PathBuf, Vec<PathBuf>)>,
    /// Whether the run has all of those.
    pub is_whole: bool,
    own_args: FxHashMap<PathBuf, Box<CheckArgs>>,
    /// Each with the real paths of its models, unless it is for all.
    pub waivers: Vec<(Option<FxHashSet<PathBuf>>, Waiver)>,
}

impl Plan {
    pub fn new(args: Box<CheckArgs>) -> Result<Self, Failure> {
        match find().filter(|_| !args.no_project) {
            Some(path) => {
                let project = file::read(&path, subcommand(Question::Validity)).map_err(Failure::bad_input)?;
                Self::of_project(&args, path, project)
            }
            None if args.paths.is_empty() => Err(Failure::bad_input(format!(
                "name a Lustre file or a folder, or write a {FILE_NAME} with `pith init`"
            ))),
            None => {
                let (files, own_args) = (batch::find_models(&args.paths), FxHashMap::default());
                Ok(Self { args, files, project: None, is_whole: true, own_args, waivers: Vec::new() })
            }
        }
    }

    fn of_project(given: &CheckArgs, path: PathBuf, project: Project) -> Result<Self, Failure> {
        let Project { mut models, mut settings, entries, mut waivers } = project;
        let overriding = Overriding::new(given.question);
        let entries: Vec<_> = entries.iter().map(|(models, own)| (real_paths(models), own)).collect();
        let own_args_of = |files: &[PathBuf], settings: &[Setting]| {
            let mut own_args = FxHashMap::default();
            for file in files {
                let real = real_path(file);
                let own = Vec::from_iter(
                    entries.iter().filter(|(models, _)| models.contains(&real)).flat_map(|(_, own)| *own),
                );
                if !own.is_empty() {
                    own_args
                        .insert(file.clone(), overriding.parse(&Vec::from_iter(settings.iter().chain(own)), &path)?);
                }
            }
            Ok::<_, Failure>(own_args)
        };
        match given.question {
            Question::Validity => {
                let (args, own_args) =
                    (overriding.parse(&Vec::from_iter(&settings), &path)?, own_args_of(&models, &settings)?);
                let is_left =
                    |file: &mut PathBuf| is_specification(file, &own_args.get(file).unwrap_or(&args).load_options());
                let left: Vec<_> = models.extract_if(.., is_left).collect();
                if given.paths.is_empty() {
                    leave_out(&left, &models)?;
                }
            }
            // Both are about the properties of the project.
            Question::Realizability => {
                settings.retain(|setting| setting.key != "output");
                waivers.clear();
            }
        }
        let files = if given.paths.is_empty() { models.clone() } else { batch::find_models(&given.paths) };
        let (members, checked) = (real_paths(&models), real_paths(&files));
        let is_whole = members.is_subset(&checked);
        // What speaks for the whole project must not be made from a part of it, or from other files.
        settings.retain(|setting| match &*setting.key {
            "output" => members == checked && given.takes_all_properties(),
            "requirements" => members == checked,
            "lock" => checked.is_subset(&members) || given.gates.locked,
            _ => true,
        });
        let own_args = own_args_of(&files, &settings)?;
        let args = overriding.parse(&Vec::from_iter(&settings), &path)?;
        let waivers = waivers.into_iter().map(|(models, waiver)| (models.as_deref().map(real_paths), waiver)).collect();
        Ok(Self { args, files, project: Some((path, models)), is_whole, own_args, waivers })
    }

    pub fn args_of(&self, file: &Path) -> &CheckArgs {
        self.own_args.get(file).unwrap_or(&self.args)
    }
}

/// Says which of a project's files `pith check` does not take. It fails if no other model is left.
fn leave_out(specifications: &[PathBuf], models: &[PathBuf]) -> Result<(), Failure> {
    if models.is_empty() {
        return Err(Failure::bad_input("the project has contracts and no design; `pith realizable` checks them"));
    }
    if !specifications.is_empty() {
        let names: Vec<_> = specifications.iter().map(|path| path.to_string_lossy()).collect();
        let note = format!("left to `pith realizable`, as contracts without a design: {}", quoted(&names));
        console::message(console::NOTE, "note", note);
    }
    Ok(())
}

/// The nearest project file, as a path from the working directory.
fn find() -> Option<PathBuf> {
    let depth = std::env::current_dir().ok()?.ancestors().position(|folder| folder.join(FILE_NAME).exists())?;
    Some(std::iter::repeat_n("..", depth).chain([FILE_NAME]).collect())
}

fn subcommand(question: Question) -> clap::Command {
    Cli::command().find_subcommand(question.command()).expect("a subcommand").clone()
}

pub(super) fn real_path(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

fn real_paths(paths: &[PathBuf]) -> FxHashSet<PathBuf> {
    paths.iter().map(|path| real_path(path)).collect()
}

/// The command line, which has the last word.
struct Overriding {
    words: Vec<OsString>,
    /// The flags that it has.
    keys: Vec<String>,
    /// The subcommand, with the flags that it could have.
    command: clap::Command,
}

impl Overriding {
    fn new(question: Question) -> Self {
        let matches = Cli::command().get_matches();
        let check = matches.subcommand_matches(question.command()).expect("the command that was given");
        let given = check.ids().filter(|id| check.value_source(id.as_str()) == Some(ValueSource::CommandLine));
        // A flag adds to what the project denies, so that no slip opens a gate.
        let keys = given.map(|id| id.as_str().replace('_', "-")).filter(|key| key != "deny");
        Self { words: std::env::args_os().collect(), keys: keys.collect(), command: subcommand(question) }
    }

    /// Of several settings for one thing, the last counts. One that is no flag of this command is passed over.
    fn parse(&self, settings: &[&Setting], path: &Path) -> Result<Box<CheckArgs>, Failure> {
        let is_same = |a: &str, b: &str| a.trim_start_matches("no-") == b.trim_start_matches("no-");
        let counts = |&(at, setting): &(usize, &&Setting)| {
            let mut later = settings[at + 1..].iter().map(|it| &it.key).chain(&self.keys);
            !later.any(|key| is_same(key, &setting.key))
                && self.command.get_arguments().any(|flag| flag.get_long() == Some(&setting.key))
        };
        let flags = settings.iter().enumerate().filter(counts).flat_map(|(_, setting)| &setting.flags);
        let (command, rest) = self
            .words
            .split_at(self.words.iter().skip(1).take_while(|word| *word != self.command.get_name()).count() + 2);
        match Cli::try_parse_from(command.iter().chain(flags).chain(rest)).map(|cli| cli.command) {
            Ok(Command::Check(args)) => Ok(args),
            Ok(Command::Realizable(args)) => Ok(args.into_check()),
            Ok(_) => unreachable!("the command is the one that was given"),
            Err(error) => Err(Failure::bad_input(format!("{}: {}", path.display(), error.render()))),
        }
    }
}
