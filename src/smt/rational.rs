//! Looks for a model with only rational values, when the solver's model has an algebraic number.
//!
//! It pins the first irrational term to a simple fraction nearby, asks again, and goes on with the next. The search
//! is incomplete, as it must be: no method is known that decides whether such equations have a rational solution.

use super::dialogue::Values;
use super::print::value_text;
use super::{Dialogue, Stop, Switch, any_of};
use crate::system::{Number, Sort, Value};
use crate::tuning::engines::rational::{DENOMINATORS, MOST_QUERIES, NUMERATORS_PER_SIDE};

/// A value beyond two to this power is not approximated.
const LARGEST_BITS: usize = 128;

pub(super) struct RationalSearch<'d, 'p> {
    dialogue: &'d mut Dialogue<'p>,
    terms: Vec<String>,
    /// The assumptions of the caller's query, and then the pins.
    assumed: Vec<Switch>,
    last_query: u64,
}

impl<'d, 'p> RationalSearch<'d, 'p> {
    /// The last query of `dialogue` was satisfiable with `assumed`.
    pub fn new(dialogue: &'d mut Dialogue<'p>, terms: Vec<String>, assumed: Vec<Switch>) -> Self {
        Self { last_query: dialogue.queries() + MOST_QUERIES, dialogue, terms, assumed }
    }

    /// Rational values for the terms, starting from the solver's present model.
    pub fn run(&mut self) -> Result<Option<Vec<Value>>, Stop> {
        let term = match self.dialogue.ask_values(&self.terms)? {
            Values::Rational(values) => return Ok(Some(values)),
            Values::Irrational { position } => self.terms[position].clone(),
        };
        let Some(value) = self.approximate(&term)? else { return Ok(None) };
        let pins: Vec<String> = fractions_near(&value).iter().map(|it| format!("(= {term} {})", real(it))).collect();
        // One query shows it if the term has no choice.
        if self.satisfy(&any_of(&pins))?.is_none() {
            return Ok(None);
        }
        for pin in &pins {
            let Some(switch) = self.satisfy(pin)? else { continue };
            self.assumed.push(switch);
            if let Some(values) = self.run()? {
                return Ok(Some(values));
            }
            self.assumed.pop();
        }
        Ok(None)
    }

    /// The activation literal of `formula`, if the solver has found a model with it.
    fn satisfy(&mut self, formula: &str) -> Result<Option<Switch>, Stop> {
        if self.dialogue.queries() >= self.last_query {
            return Ok(None);
        }
        let switch = self.dialogue.switch_for(formula);
        match self.dialogue.is_satisfiable(&[&self.assumed[..], &[switch]].concat()) {
            Ok(is_satisfiable) => Ok(is_satisfiable.then_some(switch)),
            Err(Stop::Undecided(cause)) => {
                log::debug!("the search for rational values ends: {cause}");
                self.last_query = 0;
                Ok(None)
            }
            Err(stop) => Err(stop),
        }
    }

    /// Bisects by comparisons in the model, because each solver prints algebraic numbers in its own way.
    fn approximate(&mut self, term: &str) -> Result<Option<Number>, Stop> {
        let two = Number::from(2);
        let mut high = Number::ONE;
        while !self.holds(format!("(< {} {term} {})", real(&-&high), real(&high)))? {
            high = &high * &two;
            if high.bits() > LARGEST_BITS {
                return Ok(None);
            }
        }
        let mut low = -&high;
        let precision = &Number::ONE / &Number::from(DENOMINATORS[DENOMINATORS.len() - 1]);
        while &high - &low > precision {
            let middle = &(&low + &high) / &two;
            if self.holds(format!("(< {term} {})", real(&middle)))? {
                high = middle;
            } else {
                low = middle;
            }
        }
        Ok(Some(low))
    }

    fn holds(&mut self, formula: String) -> Result<bool, Stop> {
        Ok(matches!(self.dialogue.ask_values(&[formula])?, Values::Rational(values) if values[0].is_true()))
    }
}

fn real(number: &Number) -> String {
    value_text(&Value::Number(number.clone()), Sort::Real)
}

/// The simplest come first.
fn fractions_near(value: &Number) -> Vec<Number> {
    let mut fractions = Vec::new();
    for denominator in DENOMINATORS.map(Number::from) {
        let below = (value * &denominator).floor();
        for offset in (0..NUMERATORS_PER_SIDE).flat_map(|distance| [-distance, distance + 1]) {
            let fraction = &(&below + &Number::from(offset)) / &denominator;
            if !fractions.contains(&fraction) {
                fractions.push(fraction);
            }
        }
    }
    fractions
}
