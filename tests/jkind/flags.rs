//! What the flags mean, and the exit codes.

use crate::common::{self, Run};
use crate::{ENDLESS, MIXED, TWO_CORES, contents, element, folder_with, jkind};

fn node(body: &str) -> String {
    format!("node main(x, y : int) returns (ok : bool);\nlet\n{body}\ntel\n")
}

#[test]
fn bad_usage_has_its_exit_code_and_leaves_no_xml() {
    let folder = folder_with(TWO_CORES);
    folder.write("not-advice", "plain text");
    for (arguments, code, cause) in [
        ("-xml", 254, "exactly one input file"),
        ("-xml m.lus m.lus", 254, "exactly one input file"),
        ("-xml -fast m.lus", 254, "no flag -fast"),
        ("-xml -excel m.lus", 254, "exclude each other"),
        ("-xml -n many m.lus", 254, "whole number"),
        ("-xml -solver oracle m.lus", 254, "unknown solver"),
        ("-xml -main nowhere m.lus", 254, "nowhere"),
        ("-xml -no_bmc -no_k_induction -no_inv_gen -pdr_max 0 m.lus", 254, "every engine"),
        ("-xml -read_advice missing m.lus", 254, "missing"),
        ("-xml -read_advice not-advice m.lus", 254, "not-advice"),
        ("-xml other.lus", 253, "other.lus"),
    ] {
        jkind(&folder, arguments).expect_code(code).expect_stderr(cause);
        assert_eq!(folder.list(""), ["m.lus", "not-advice"], "{arguments}");
    }
}

#[test]
fn errors_in_a_model_are_placed_with_columns_from_zero() {
    jkind(&folder_with(&node("  ok = ;")), "m.lus").expect_code(251).expect_stderr("Parse error line 3:7 ");
    let run = jkind(&folder_with(&node("  ok = z;")), "m.lus");
    run.expect_code(250).expect_stderr("Error at line 3:7 ").expect_stderr("\n  ok = z;\n       ^\n");
    let run = jkind(&folder_with(&node("  ok = pre x = y; --%PROPERTY ok;")), "m.lus");
    run.expect_code(0).expect_stderr("Warning at line 3:");
}

#[test]
fn a_model_without_properties_is_no_error() {
    let folder = folder_with(&node("ok = true;"));
    jkind(&folder, "m.lus -xml").expect_code(0).expect_stdout("There are 0 properties");
    assert_eq!(folder.read("m.lus.xml").lines().nth(2), Some("</Results>"));
}

#[test]
fn the_version_goes_to_stderr_and_the_help_to_stdout() {
    let folder = folder_with("");
    let run = jkind(&folder, "-version");
    run.expect_code(0).expect_stderr("JKind 4.6.1\nDetected solvers: ").expect_stderr("Pith");
    assert_eq!(run.stdout, "");
    jkind(&folder, "--help").expect_code(0).expect_stdout("-all_ivcs");
}

#[test]
fn the_depth_bounds_a_run_without_pdr() {
    let run = jkind(&folder_with(ENDLESS), "-xml_to_stdout -n 4 -pdr_max 0 -no_inv_gen -induct_cex m.lus");
    let far = element(&run.expect_code(0).stdout, "far");
    assert!(far.starts_with("    <Answer>unknown</Answer>\n    <TrueFor>4</TrueFor>\n    <K>5</K>\n"), "{far}");
    assert!(far.contains("<Value time=\"4\">1000000000000</Value>"), "{far}");
    let depths = run.stdout.lines().filter_map(|line| line.strip_prefix("  <Progress source=\"bmc\" trueFor="));
    assert_eq!(depths.collect::<Vec<_>>(), ["\"1\">", "\"2\">", "\"3\">", "\"4\">"]);
    run.expect_stdout("    <PropertyProgress name=\"far\"/>\n  </Progress>\n");
}

/// The check of `easy` is held up until the induction on `far` has come to its last query.
#[cfg(unix)]
#[test]
fn every_depth_is_reported_while_a_proof_waits_for_its_check() {
    let folder = folder_with(ENDLESS);
    let filter = r#"while IFS= read -r line; do
        case $line in
          "; dialogue: check") until [ -e "$YICES2_HOME/deep" ]; do sleep 0.05; done; : > "$YICES2_HOME/held";;
          "(define-fun i_5 "*) : > "$YICES2_HOME/deep";;
        esac
        printf '%s\n' "$line"
    done"#;
    folder.script("home/bin/yices-smt2", &format!("{filter} | '{}' \"$@\"", common::solver_path("yices").display()));
    let mut command = folder.pith();
    command.args("jkind -solver yices2 -xml_to_stdout -n 4 -pdr_max 0 -no_inv_gen m.lus".split(' '));
    let run = Run::of(command.env("YICES2_HOME", folder.join("home")).env("PITH_SOLVER_PATIENCE", "0"));
    let depths = run.stdout.lines().filter_map(|line| line.strip_prefix("  <Progress source=\"bmc\" trueFor="));
    assert_eq!(depths.collect::<Vec<_>>(), ["\"1\">", "\"2\">", "\"3\">", "\"4\">"]);
    assert!(folder.join("home/held").exists());
}

#[test]
fn the_depth_does_not_bound_pdr() {
    let run = jkind(&folder_with(&ENDLESS.replace("1000000000000", "6")), "-xml_to_stdout -n 2 m.lus");
    let far = element(&run.expect_code(0).stdout, "far");
    assert_eq!(contents(&far, "Answer"), ["falsifiable"]);
}

#[test]
fn a_time_limit_of_zero_expires_at_once() {
    let run = jkind(&folder_with(ENDLESS), "-timeout 0 m.lus");
    run.expect_code(0).expect_stdout("UNKNOWN PROPERTIES: [easy, far] || True for 0 steps || Time = ");
}

#[test]
fn without_slicing_an_unrelated_assertion_counts() {
    let folder = folder_with(&node("assert y > y; ok = x > 0; --%PROPERTY ok;"));
    jkind(&folder, "m.lus").expect_stdout("\nINVALID PROPERTIES: [ok]");
    jkind(&folder, "m.lus -no_slicing").expect_stdout("\nVALID PROPERTIES: [ok]");
}

#[test]
fn only_annotations_make_elements() {
    let folder = folder_with(&node("ok = x <= x; --%PROPERTY ok;"));
    let xml = jkind(&folder, "m.lus -ivc -xml_to_stdout").stdout;
    assert_eq!((contents(&xml, "Invariant"), contents(&xml, "Ivc")), (vec!["ok"], vec![]));
    let xml = jkind(&folder, "m.lus -all_ivcs -xml_to_stdout").stdout;
    assert_eq!(element(&xml, "ok").lines().count(), 2, "{xml}");
}

#[test]
fn smoothing_changes_only_the_input_that_must_change() {
    let model = "
        node main(x, y : int) returns (ok : bool);
        var n : int;
        let
          n = 0 -> pre n + 1;
          assert x > n and (n = 2 => y = 7);
          ok = n < 3;
          --%PROPERTY ok;
        tel";
    let xml = jkind(&folder_with(model), "-smooth -xml_to_stdout m.lus").stdout;
    let values = |name: &str| contents(xml.split(&format!("<Signal name=\"{name}\"")).nth(1).unwrap(), "Value");
    assert_eq!(values("y")[..4], ["7"; 4]);
    assert_eq!(values("x")[..4], [values("x")[0]; 4]);
}

#[test]
fn transcripts_lie_beside_the_model() {
    let folder = folder_with(MIXED);
    jkind(&folder, "-scratch m.lus").expect_code(0);
    let names = folder.list("");
    let transcripts = names.iter().filter(|name| name.starts_with("m.lus.") && name.ends_with(".smt2"));
    assert!(transcripts.into_iter().any(|name| folder.read(name).contains("(check-sat")), "{names:?}");
}

#[test]
fn a_solver_that_is_not_there_gives_way_to_the_default() {
    let run = jkind(&folder_with(TWO_CORES), "-solver cvc4 m.lus");
    run.expect_code(0).expect_stderr("cvc4 is not available").expect_stdout("\nVALID PROPERTIES: [ok]\n");
}

#[cfg(unix)]
#[test]
fn the_home_variable_picks_the_executable() {
    let folder = folder_with(TWO_CORES);
    let yices = common::solver_path("yices");
    folder.script("home/bin/yices-smt2", &format!("touch \"$YICES2_HOME/ran\"; exec '{}' \"$@\"", yices.display()));
    let mut command = folder.pith();
    command.args(["jkind", "-solver", "yices2", "m.lus"]).env("YICES2_HOME", folder.join("home"));
    Run::of(&mut command).expect_code(0).expect_stdout("\nVALID PROPERTIES: [ok]\n");
    assert!(folder.join("home/ran").exists());
}

#[cfg(unix)]
#[test]
fn a_link_called_jkind_needs_no_subcommand() {
    let folder = folder_with(TWO_CORES);
    std::os::unix::fs::symlink(common::PITH, folder.join("jkind")).unwrap();
    let run = Run::of(std::process::Command::new(folder.join("jkind")).arg(folder.join("m.lus")));
    run.expect_code(0).expect_stdout("\nVALID PROPERTIES: [ok]\n");
}

#[cfg(unix)]
#[test]
fn what_a_solver_lacks_has_its_exit_code() {
    for (property, code, feature) in [("x * y = y * x", 250, "nonlinear"), ("x mod 2 < 2", 249, "`mod`")] {
        let folder = folder_with(&node(&format!("ok = {property}; --%PROPERTY ok;")));
        folder.script("home/mathsat", "exit 1");
        let mut command = folder.pith();
        command.args(["jkind", "-solver", "mathsat", "m.lus"]).env("MATHSAT_HOME", folder.join("home"));
        Run::of(&mut command).expect_code(code).expect_stderr(feature);
    }
}
