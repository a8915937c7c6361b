//! The passes from a checked program to a transition system.
//!
//! 1. [`instances`] gives each node call its instance and name.
//! 2. [`flatten`] inlines the instances, splits compounds into leaves and spells out `condact`.
//!    Kind 2 shares and numbers no calls, so for its dialect [`flatten`] makes each instance when it meets the call,
//!    and turns contracts into assertions and properties. [`causality`] then refuses what is circular.
//! 3. [`design`] tells the elements of the design from the rest.
//! 4. [`translate`] pushes `pre` down to the variables and builds the terms.
//! 5. [`hazards`] finds the terms of the operations that can go wrong at run time.
//!
//! The result keeps the way back to the source in [`Origins`].

mod advice;
mod branches;
mod causality;
mod design;
mod flat;
mod flatten;
mod formula;
mod hazards;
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
mod words;

pub(crate) use advice::{InvariantReader, read_invariants};
pub(crate) use branches::Branch;
pub(crate) use formula::Formula;
pub(crate) use hazards::{Fault, Hazard, Hazards};
pub(crate) use options::{Analysis, Elements, Granularity, Options, Subject};
pub(crate) use origins::{Origins, PropertyKind, Role, ScalarType};
pub(crate) use print::{print_term, print_with_enums};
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
    pub hazards: Hazards,
    /// Those that lowering adds to [`Program::warnings`].
    pub warnings: Vec<Diagnostic>,
}

/// Fails if the model is over a limit, or breaks a rule of Kind 2's that shows only once calls are inlined.
pub(crate) fn lower(
    source: &Source,
    program: &Program,
    analysis: &Analysis,
    options: &Options,
) -> Result<Lowered, Diagnostic> {
    let (mut flat, instances) = flatten::flatten(source, program, analysis, options)?;
    if analysis.subject == Subject::Body {
        design::mark(&mut flat);
    }
    let is_kind2 = program.ast.is_kind2();
    let mut warnings = if is_kind2 { causality::check(&flat)? } else { Vec::new() };
    let mut translator = translate::Translator::new(&flat);
    translator.statements()?;
    let formulas = formula::of_properties(&flat, &mut translator);
    let branches =
        if options.branches { branches::list(source, program, &instances, &flat, &mut translator) } else { Vec::new() };
    let hazards = Hazards::of(&flat, &instances, &mut translator);
    let (builder, origins) = translator.finish();
    let system = builder.finish(options.slicing && !is_kind2);
    if !is_kind2 {
        warnings.extend(warnings::dropped_assertions(&system, &origins).filter(|_| !analysis.runtime_errors));
        warnings.extend(warnings::algebraic_loops(&system, &origins));
    }
    Ok(Lowered { system, origins, formulas, branches, hazards, warnings })
}
