//! The passes from a checked program to a transition system.
//!
//! 1. [`instances`] gives each node call its instance and name.
//! 2. [`flatten`] inlines the instances, splits compounds into leaves and spells out `condact`.
//! 3. [`translate`] pushes `pre` down to the variables and builds the terms.
//!
//! The result keeps the way back to the source in [`Origins`].

mod advice;
mod branches;
mod flat;
mod flatten;
mod formula;
mod instances;
mod options;
mod origins;
mod print;
mod ranges;
mod reduce;
mod size_limit;
#[cfg(test)]
mod tests;
mod translate;
mod warnings;

pub(crate) use advice::{InvariantReader, read_invariants};
pub(crate) use branches::Branch;
pub(crate) use formula::Formula;
pub(crate) use options::{Elements, Granularity, Options};
pub(crate) use origins::{Origins, Role, ScalarType};
pub(crate) use print::print_term;
pub(crate) use reduce::reduce;

use crate::lustre::{Diagnostic, Program, Source};
use crate::system::System;

#[derive(Debug)]
pub(crate) struct Lowered {
    pub system: System,
    pub origins: Origins,
    /// By property: its Boolean structure.
    pub formulas: Vec<Formula>,
    /// In source order. Empty unless [`Options::branches`] is set.
    pub branches: Vec<Branch>,
    /// Those that lowering adds to [`Program::warnings`].
    pub warnings: Vec<Diagnostic>,
}

/// Fails only if the model is over a limit.
pub(crate) fn lower(source: &Source, program: &Program, options: &Options) -> Result<Lowered, Diagnostic> {
    let instances = instances::instantiate(program)?;
    let flat = flatten::flatten(source, program, &instances, options)?;
    let mut translator = translate::Translator::new(&flat);
    translator.statements()?;
    let formulas = formula::of_properties(&flat, &mut translator);
    let branches =
        if options.branches { branches::list(source, program, &instances, &flat, &mut translator) } else { Vec::new() };
    let (builder, origins) = translator.finish();
    let system = builder.finish(options.slicing);
    let warnings = warnings::dropped_assertions(&system, &origins).into_iter();
    let warnings = warnings.chain(warnings::algebraic_loops(&system, &origins)).collect();
    Ok(Lowered { system, origins, formulas, branches, warnings })
}
