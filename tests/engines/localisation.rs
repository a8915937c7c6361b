//! Small proofs in large models, which the solver sees little of.

use std::fmt::Write;

use crate::{assert_fails_in, common};

/// A limiter and a filter at the end of a long chain, which neither needs.
fn chain(stages: usize, properties: &str) -> String {
    let (mut declarations, mut body) = (String::new(), String::new());
    for stage in 1..=stages {
        write!(declarations, "z{stage}: real; ").unwrap();
        let (last, half) = (stage - 1, stage / 2);
        writeln!(
            body,
            "z{stage} = 0.0 -> if z{last} > pre z{stage} then 0.5 * z{last} + x else z{half} - pre z{stage};"
        )
        .unwrap();
    }
    format!(
        "node main(x, z0: real) returns (ok, same, other: bool); var {declarations} limited, smooth: real; n: int;
         let {body}
           limited = if z{stages} > 1.0 then 1.0 else z{stages};
           smooth = 0.0 -> 0.5 * pre smooth + 0.5 * limited;
           n = 0 -> pre n + 1;
           ok = smooth <> 3.0; same = smooth <> 3.0; other = n < 3 or (smooth > 2.0 and x = 0.0);
           {properties}
         tel"
    )
}

fn check(source: &str, flags: &[&str]) -> common::Run {
    common::check(source, &[&["-vv", "--timeout", "300"], flags].concat())
}

#[test]
fn equal_goals_at_the_end_of_a_long_chain_get_their_own_small_cores() {
    let run = check(&chain(400, "--%PROPERTY ok;\n--%PROPERTY same;"), &["--core", "unsat"]);
    run.expect_code(0).expect_stderr("localisation: keeps");
    assert_eq!(run.cores("ok"), [["limited", "smooth", "ok"]]);
    assert_eq!(run.cores("same"), [["limited", "smooth", "same"]]);
}

#[test]
fn what_is_left_out_need_not_be_an_element() {
    let run = check(&chain(400, "--%PROPERTY ok;\n--%IVC smooth, n;"), &[]);
    run.expect_code(0).expect_stderr("localisation: keeps");
    assert_eq!(run.cores("ok"), [["smooth"]]);
}

#[test]
fn a_counterexample_of_the_part_is_not_taken_for_one_of_the_whole() {
    let run = check(&chain(100, "--%PROPERTY other;"), &[]);
    assert_fails_in(4, &run.property("other"));
}

/// Each channel's guarantees are one conjunct of a single assertion, as the tools for architectures write them.
#[test]
fn a_goal_gets_only_the_guarantees_that_share_an_input_with_it() {
    let (mut declarations, mut body, channels) = (String::new(), String::new(), 0..150);
    for i in channels.clone() {
        write!(declarations, "limits{i}, passes{i}: bool; ").unwrap();
        writeln!(body, "limits{i} = mid[{i}] = (if raw[{i}] > 9 then 9 else raw[{i}]);").unwrap();
        writeln!(body, "passes{i} = out[{i}] <= (0 -> pre mid[{i}]);").unwrap();
    }
    let all: Vec<String> = channels.map(|i| format!("limits{i} and passes{i}")).collect();
    let source = format!(
        "node main(raw, mid, out: int[150]) returns (ok: bool); var {declarations} running: bool; n: int;
         let {body}
           n = 0 -> pre n + 2; running = n <> 1001;\nassert running => {};
           ok = out[7] <= 9; --%PROPERTY ok;
         tel",
        all.join(" and ")
    );
    let run = check(&source, &["--engines", "bmc,k-induction,invariants"]);
    let core = &run.expect_code(0).cores("ok")[0];
    assert_eq!(core.len(), 6, "{core:?}");
    assert!(["limits7", "passes7", "n", "running"].iter().all(|name| core.iter().any(|it| it == name)), "{core:?}");
}
