//! `pith jrealizability`, as JKind's Java API and FRET read it.

use std::io::Write;
use std::process::{Child, Stdio};

use serde_json::{Value, json};

use crate::common::contracts::{CLASHING, ENDLESS, IMPORTED, KEPT};
use crate::common::{Folder, Run, wait_until};
use crate::{TWO_CORES, contents, element, folder_with};

/// Every value is fixed, but for the input at the last step, which leaves the component stuck.
const LATE: &str = "type light = enum { Red, Green };
node not_yet() returns (first : bool); let first = true -> false; tel
node main(i : bool; r : real; big : int; l : light) returns (ok : bool);
var fixed : bool;
let
  assert i = (false -> true);
  fixed = 3.0 * r = -2.0 and big = 100000000000000000001 and l = Green;
  ok = not_yet() or not i;
  --%PROPERTY fixed; --%PROPERTY ok;
  --%REALIZABLE i;
tel
";

const NO_LEGAL_INPUT: &str = "node main(i, o : int) returns (g : bool);
let assert i > 0; assert i < 0; g = o <> o; --%PROPERTY g; --%REALIZABLE i;
tel";

fn jrealizability(folder: &Folder, arguments: &str) -> Run {
    Run::of(folder.pith().arg("jrealizability").args(arguments.split_whitespace()))
}

/// The line after the first row of plus signs, up to its time.
#[track_caller]
fn verdict(run: &Run) -> &str {
    let line = run.expect_code(0).stdout.split("+\n").nth(1).and_then(|rest| rest.split_once(" || Time = "));
    line.unwrap_or_else(|| panic!("no verdict: {run:#?}")).0
}

fn json_of(model: &str, flags: &str) -> Value {
    let folder = folder_with(model);
    jrealizability(&folder, &format!("-json {flags} m.lus")).expect_code(0);
    serde_json::from_str(&folder.read("m.lus.json")).unwrap()
}

#[test]
fn each_verdict_has_its_line_and_its_xml() {
    let cases = [
        (KEPT, "-n 2147483647 -timeout 2147483647", "REALIZABLE || K = ", "<Answer source=\"extend\">valid"),
        (
            LATE,
            "-n 1 -extend_cex",
            "UNREALIZABLE || K = 2",
            "<Answer source=\"base\">falsifiable</Answer>\n    <K>2</K>",
        ),
        (KEPT, "-n 0", "UNKNOWN || True for 0 steps", "<Answer>unknown</Answer>\n    <TrueFor>0</TrueFor>"),
        (NO_LEGAL_INPUT, "", "INCONSISTENT || System inconsistent at 1 steps", "inconsistent</Answer>\n    <K>1</K>"),
    ];
    for (model, flags, line, answer) in cases {
        let folder = folder_with(model);
        let run = jrealizability(&folder, &format!("-xml {flags} m.lus"));
        assert!(verdict(&run).starts_with(line) && !run.stdout.contains("Step"), "{run:#?}");
        run.expect_stdout("=\n  JRealizability 4.6.1\n=");
        let xml = folder.read("m.lus.xml");
        assert!(element(&xml, "%REALIZABLE").contains(answer) && xml.ends_with("</Results>\n"), "{xml}");
        assert!(!xml.contains("Conflict"), "{xml}");
    }
}

#[test]
fn a_trace_has_the_headings_of_realizability() {
    let run = jrealizability(&folder_with(LATE), "m.lus");
    let lines = run.stdout.lines().skip_while(|line| !line.starts_with("variable")).skip(1);
    let labels: Vec<_> = lines.filter_map(|line| line.split("  ").next().filter(|label| !label.is_empty())).collect();
    let expected =
        "REALIZABILITY INPUTS,i,REALIZABILITY OUTPUTS,big,l,r,NODE OUTPUTS,ok,NODE LOCALS,fixed,NODE INLINED";
    assert!(labels.join(",").starts_with(expected), "{run:#?}");
}

#[test]
fn reduce_names_one_conflict_and_diagnose_all_with_the_repairs() {
    let folder = folder_with(CLASHING);
    assert_eq!(verdict(&jrealizability(&folder, "-reduce -xml m.lus")), "UNREALIZABLE: [g1, g2] || K = 1");
    assert_eq!(contents(&folder.read("m.lus.xml"), "Conflict"), ["g1", "g2"]);
    let run = jrealizability(&folder, "-diagnose m.lus");
    assert_eq!(verdict(&run), "UNREALIZABLE: [[g1, g2], [g1, g3]] || K = 1");
    run.expect_stdout("\nDIAGNOSES: [[g1], [g2, g3]]\n+").expect_stdout("+\nCEX for conflict : [g1, g2]\n");

    let found = json_of(CLASHING, "-diagnose");
    assert_eq!(found["Conflicts"], json!([{"Conflict": "[g1, g2]"}, {"Conflict": "[g1, g3]"}]));
    assert_eq!(found["Diagnoses"], json!([{"Diagnosis": "[g1]"}, {"Diagnosis": "[g2, g3]"}]));
    let first = &found["Counterexamples"][0];
    assert_eq!([&first["K"], &first["props"], &first["Counterexample"][0]["name"]], ["1", "[g1, g2]", "p"]);
}

#[test]
fn the_fixpoint_flags_word_the_verdict_as_fret_expects() {
    for flags in ["-json -fixpoint -timeout 900", "-fixpoint -solver aeval -aevalopt", "-tracelength 2 -solver z3"] {
        for (model, word) in [(KEPT, "REALIZABLE"), (CLASHING, "UNREALIZABLE")] {
            let run = jrealizability(&folder_with(model), &format!("{flags} m.lus"));
            assert!(verdict(&run).starts_with(&format!("{word} || REFINEMENTS = ")), "{run:#?}");
        }
    }
}

#[test]
fn the_json_of_a_realizable_contract_always_has_rows() {
    for (flags, steps) in [("-fixpoint -tracelength 12", 12), ("-fixpoint", 5), ("", 5), ("-tracelength 0", 0)] {
        let found = json_of(KEPT, flags);
        assert_eq!(found["Answer"]["text"], "realizable");
        assert_eq!(found["Counterexample"][0].as_object().unwrap().len() - 2, steps, "{found}");
    }
    assert_eq!(json_of(NO_LEGAL_INPUT, "")["Answer"]["text"], "inconsistent");
    assert_eq!(json_of(KEPT, "-n 0")["Answer"], json!({"text": "unknown"}));
}

#[test]
fn the_json_of_a_trace_has_plain_values_in_order() {
    let folder = folder_with(LATE);
    jrealizability(&folder, "-json m.lus").expect_code(0);
    let text: String = folder.read("m.lus.json").split_whitespace().collect();
    let rows = [
        r#""K":"2","Counterexample":[{"name":"i","type":"bool","Step0":false,"Step1":true}"#,
        r#"{"name":"big","type":"int","Step0":100000000000000000001,"#,
        r#"{"name":"l","type":"light","Step0":"Green","#,
        r#"{"name":"r","type":"real","Step0":-0.666,"#,
    ];
    assert!(rows.iter().all(|row| text.contains(row)) && !text.contains('~'), "{text}");
}

#[test]
fn excel_and_scratch_write_beside_the_model() {
    let folder = folder_with(CLASHING);
    jrealizability(&folder, "-excel -reduce -scratch m.lus").expect_code(0);
    let mut archive = zip::ZipArchive::new(std::fs::File::open(folder.join("m.lus.xlsx")).unwrap()).unwrap();
    let text = std::io::read_to_string(archive.by_name("xl/sharedStrings.xml").unwrap()).unwrap();
    assert!(["%REALIZABLE", "Realizability Outputs", "Conflicts"].iter().all(|it| text.contains(it)), "{text}");
    assert!(folder.list("").iter().any(|name| name.ends_with(".smt2")), "{:?}", folder.list(""));
}

#[test]
fn faults_have_the_exit_codes_of_jkind() {
    let function =
        KEPT.replace("node main", "function f(x: int) returns (y: int);\nnode main").replace("o = 1", "o = f(n)");
    let cases = [
        (KEPT, "-synthesis m.lus", 254, "Pith synthesises none"),
        (KEPT, "-nondet m.lus", 254, "-nondet asks for an implementation"),
        (KEPT, "-solver yices m.lus", 254, "the names are z3, aeval"),
        (KEPT, "-xml -json m.lus", 254, "exclude each other"),
        (KEPT, "-reduce -diagnose m.lus", 254, "exclude each other"),
        (KEPT, "-tracelength 100001 m.lus", 254, "at most 100000"),
        (KEPT, "-ivc m.lus", 254, "there is no flag -ivc"),
        (KEPT, "other.lus", 253, "other.lus"),
        (IMPORTED, "m.lus", 251, "Parse error"),
        (TWO_CORES, "m.lus", 250, "`--%REALIZABLE`"),
        (&KEPT.replace("down, n;", "g1;"), "m.lus", 250, "`g1`, which is no input"),
        (&function, "m.lus", 250, "function"),
    ];
    for (model, arguments, code, message) in cases {
        jrealizability(&folder_with(model), arguments).expect_code(code).expect_stderr(message);
    }
    let folder = folder_with(KEPT);
    folder.write("m.lus.xml/in-the-way", "");
    jrealizability(&folder, "-xml m.lus").expect_code(248).expect_stderr("cannot write `m.lus.xml`");
}

#[test]
fn help_and_version_need_no_model() {
    let help = jrealizability(&Folder::new(), "-help");
    assert!(!help.expect_code(0).expect_stdout("  -tracelength STEPS").stdout.contains("-synthesis"));
    jrealizability(&Folder::new(), "-version").expect_code(0).expect_stderr("JRealizability 4.6.1\n");
}

#[cfg(unix)]
#[test]
fn the_executable_answers_to_the_name() {
    let folder = folder_with(CLASHING);
    std::os::unix::fs::symlink(folder.pith().get_program(), folder.join("jrealizability")).unwrap();
    let run = Run::of(std::process::Command::new(folder.join("jrealizability")).arg(folder.join("m.lus")));
    assert_eq!(verdict(&run), "UNREALIZABLE || K = 1");
}

/// Starts a run that never ends by itself, and gives its exit code once `stop` has ended it.
#[track_caller]
fn stopped_by(stop: impl FnOnce(&mut Child)) -> Option<i32> {
    let folder = folder_with(ENDLESS);
    let mut command = folder.pith();
    command.args(["jrealizability", "-xml", "-timeout", "600", "m.lus"]).stdin(Stdio::piped()).stdout(Stdio::null());
    let mut child = command.spawn().unwrap();
    wait_until("the XML file exists", || folder.join("m.lus.xml").exists());
    stop(&mut child);
    wait_until("the XML is complete", || folder.read("m.lus.xml").ends_with("</Results>\n"));
    assert_eq!(contents(&folder.read("m.lus.xml"), "Answer"), ["unknown"]);
    child.wait().unwrap().code()
}

#[test]
fn the_byte_3_on_stdin_ends_the_run() {
    assert_eq!(stopped_by(|child| child.stdin.as_mut().unwrap().write_all(b"\x03").unwrap()), Some(0));
}

#[cfg(unix)]
#[test]
fn sigterm_ends_the_run() {
    // SAFETY: `kill` takes no pointers.
    let terminate = |child: &mut Child| assert_eq!(unsafe { libc::kill(child.id().cast_signed(), libc::SIGTERM) }, 0);
    assert_eq!(stopped_by(terminate), Some(143));
}

#[cfg(unix)]
#[test]
fn the_death_of_the_launcher_ends_the_run() {
    let folder = folder_with(ENDLESS);
    let mut shell = std::process::Command::new("sh");
    shell.args(["-c", "\"$0\" jrealizability -xml -timeout 600 m.lus & wait"]).arg(folder.pith().get_program());
    let mut launcher =
        shell.current_dir(folder.path()).env("PITH_LAUNCHED_BY_JAR", "1").stdout(Stdio::null()).spawn().unwrap();
    wait_until("the XML file exists", || folder.join("m.lus.xml").exists());
    launcher.kill().unwrap();
    launcher.wait().unwrap();
    wait_until("the XML is complete", || folder.read("m.lus.xml").ends_with("</Results>\n"));
    assert_eq!(contents(&folder.read("m.lus.xml"), "Answer"), ["unknown"]);
}

#[test]
fn the_time_limit_gives_an_unknown_answer() {
    assert!(verdict(&jrealizability(&folder_with(ENDLESS), "-timeout 1 m.lus")).starts_with("UNKNOWN || True for "));
}
