//! A solver that delays at random lets other engines win, and changes nothing in the answer.

use serde_json::{Value, json};

use crate::Mock;
use crate::common::{Run, check};

/// `ok` has proofs from three different cores, `small` many counterexamples, and `idle` a condition that is never true.
const MODEL: &str = "
    node main(go, show: bool; level: real) returns (ok, small, idle: bool);
    var a, b, c, w, x, y: int;
    let
      a = 0 -> if go then pre a + 1 else pre a;
      b = 0 -> if go then pre b + a else pre b;
      c = 0 -> if go then pre c + b else pre c;
      x = 0 -> if go then pre x + 2 else pre x;
      y = 0 -> if go then pre y + 2 else pre y;
      w = 0 -> if level > 0.5 or show then pre w + 3 else pre w;
      ok = c >= 0 or x = y or y = 2 * a;
      small = a + w < 11 or level < 0.25;
      idle = x < 0 => w >= 0;
      --%PROPERTY ok;
      --%PROPERTY small;
      --%PROPERTY idle;
    tel";

/// All of a result but its evidence.
fn answer(run: &Run) -> Value {
    let file = run.expect_code(1).file();
    let of_property = |property: &Value| {
        let core = &property["cores"][0];
        json!([property["name"], property["verdict"], core["elements"], core["canonical"], property["counterexample"]])
    };
    let properties: Vec<Value> = file["properties"].as_array().unwrap().iter().map(of_property).collect();
    json!([properties, file["coverage"], file["traceability"], file["diagnostics"], file["reproducible"]])
}

#[test]
fn the_answer_is_the_same_however_the_solver_is_delayed() {
    let plain = check(MODEL, &[]);
    assert_eq!(plain.cores("ok"), [["a", "y", "ok"]]);
    assert_eq!(plain.file()["reproducible"], true);
    assert!(plain.diagnostic_codes().contains(&"vacuous-implication".to_owned()));
    for (seed, jobs) in [(1, "1"), (2, "2"), (3, "8")] {
        let mock = Mock::new("delay", &format!("search-{seed}"));
        mock.0.write("model.lus", MODEL);
        let delayed = Run::of(mock.pith().args(["check", "model.lus", "--format", "json", "--jobs", jobs]));
        assert!(!mock.noted("delays").is_empty());
        assert_eq!(answer(&delayed), answer(&plain), "seed {seed}");
    }
}
