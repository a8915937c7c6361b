//! The runs of the experiment in "Efficient Generation of Inductive Validity Cores for Safety Properties"
//! (Ghassabani, Gacek, Whalen, FSE 2016, section 6). `questions.rs` evaluates them.

use crate::configuration::configurations;
use crate::journal::{Journal, Outcome};
use crate::suite::Suite;
use crate::tools::Pith;
use crate::{Result, questions};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    suite: Suite,
    #[command(flatten)]
    pith: Pith,
    /// Names for `pith check --solver`; IVC_BF runs with the first
    #[arg(long, value_delimiter = ',', default_value = "yices,z3")]
    solvers: Vec<String>,
    /// The folder for the record of runs, the tables and the plots
    #[arg(long, value_name = "FOLDER", default_value = "target/measure")]
    out: PathBuf,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let Arguments { suite, pith, solvers, out } = arguments;
    let mut journal = Journal::open(&out.join("experiment.jsonl"))?;
    suite.for_each(|model| {
        let mut made = Vec::new();
        for (solver, algorithm) in configurations(solvers) {
            let label = algorithm.label(solver);
            // A failure may have been a missing solver, so it is worth another try.
            if suite.is_done(journal.get(&model.name, &label).filter(|run| run.outcome != Outcome::Failed)) {
                continue;
            }
            let flags = [&["--solver", solver], algorithm.flags()].concat();
            let run = pith.run_once(&label, model, algorithm.core(), &flags, suite.limit)?;
            made.push(run.clone());
            journal.append(run)?;
        }
        Ok(made)
    })?;
    questions::answer(&journal, solvers, out)?;
    journal.check_agreement()
}
