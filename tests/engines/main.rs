//! Each engine on models that only it can decide, and the portfolio's sharing and fairness.

#[path = "../common/mod.rs"]
pub mod common;

mod encoding;
mod exploration;
mod finite;
mod invariants;
mod localisation;
mod many_goals;
mod nonlinear;
mod pdr;
mod portfolio;
mod switches;
mod timers;
mod words;

use serde_json::Value;

/// The result for the property `ok`, with only `engines`.
fn decide(source: &str, engines: &str) -> Value {
    common::check(source, &["--engines", engines, "--timeout", "120"]).property("ok")
}

/// Asserts that `engine` alone proves `ok`, with a core, and that plain k-induction does not.
fn assert_needs(engine: &str, source: &str) -> Value {
    let plain = common::check(source, &["--engines", "bmc,k-induction", "--max-depth", "8"]).property("ok");
    assert_eq!(plain["verdict"], "unknown");
    let result = decide(source, engine);
    assert_eq!((&result["verdict"], &result["engine"]), (&"valid".into(), &engine.into()), "{result}");
    assert!(!common::strings(&result["cores"][0]["elements"]).is_empty());
    assert!(!common::strings(&result["invariants"]).is_empty());
    result
}

fn assert_fails_in(length: u64, result: &Value) {
    assert_eq!(result["verdict"], "invalid", "{result}");
    assert_eq!(result["counterexample"]["length"], length);
    assert_eq!(result["counterexample"]["shortest"], true);
}
