//! Which dialect a file is read in, and the older files that only Pith still reads.

use crate::answers;
use crate::common::{Folder, assert_error, check};

/// `ok` is valid to JKind, and invalid to Kind 2.
const MODEL: &str = "node main(x : int) returns (ok : bool);\nlet\n  ok = pre x = pre x;\n  --%PROPERTY ok;\ntel\n";

/// The dialect, the line that decided it if any, and the verdict.
fn reading(model: &str, flags: &[&str]) -> String {
    let run = check(model, flags);
    let file = run.file();
    let line = file["dialect_evidence"]["line"].as_u64().map(|line| format!(" by line {line}")).unwrap_or_default();
    format!("{}{line}: {}", file["dialect"].as_str().unwrap(), run.property("ok")["verdict"].as_str().unwrap())
}

#[test]
fn a_file_that_jkind_checks_keeps_its_meaning_unless_the_flag_says_otherwise() {
    assert_eq!(reading(MODEL, &[]), "jkind: valid");
    assert_eq!(reading(MODEL, &["--dialect", "auto"]), "jkind: valid");
    assert_eq!(reading(MODEL, &["--dialect", "kind2"]), "kind2: invalid");
    let with_keywords = MODEL.replace("x : int", "x, check, when, in, mode, a!b : int");
    assert_eq!(reading(&with_keywords, &[]), "jkind: valid");
    assert_eq!(answers(&check(MODEL, &[])), ["main::ok valid"]);
}

#[test]
fn a_construct_of_kind_2_decides_even_beside_one_of_jkind() {
    let with_contract = MODEL.replace("let", "(*@contract assume x > 0; *) let");
    assert_eq!(reading(&with_contract, &[]), "kind2 by line 2: invalid");
    assert_eq!(reading(&with_contract.replace("tel", "--%IVC ok;\ntel"), &[]), "kind2 by line 2: invalid");
    assert_eq!(reading(&with_contract, &["--dialect", "jkind"]), "jkind: valid");
    assert_eq!(reading(&format!("{MODEL}const FREE : int;"), &[]), "kind2 by line 6: invalid");
}

#[test]
fn spelling_alone_means_kind_2_unless_something_is_only_jkind_s() {
    for (from, to, line) in [
        ("let", "/* why */ let", 2),
        ("let", "let // why", 2),
        ("x : int", "x : int;", 1),
        ("bool);", "bool)", 1),
        ("tel", "tel.", 5),
        ("--%PROPERTY", "--!PROPERTY :", 4),
        ("PROPERTY ok", "PROPERTY ok = true", 4),
        ("ok = ", "ok = 2. != 1e3 and ", 3),
        ("node", "#open <math>\nnode", 1),
    ] {
        let model = MODEL.replace(from, to);
        assert_eq!(reading(&model, &[]), format!("kind2 by line {line}: invalid"), "{model}");
        assert_eq!(reading(&model, &["--dialect", "jkind"]), "jkind: valid", "{model}");
        for only_jkind in [model.replace("tel", "--%IVC ok;\ntel"), model.replace("x : int", "row : int[3]; x : int")] {
            assert_eq!(reading(&only_jkind, &[]), "jkind: valid", "{only_jkind}");
        }
    }
}

#[test]
fn files_of_kind_1_zustre_and_cocosim_are_read() {
    let model = "#open <conv>\nconst LIMIT = 3;
        node gauge(x : int;) returns (calm : bool;)
          --@ ensures calm;
        let calm = x * 0 != LIMIT and real(x) * 0. = .0; --!MAIN : true;\n --!PROPERTY : calm = true;\n tel
        node other() returns (no : bool); let no = false; --!MAIN : false;\n --!PROPERTY: no;\n tel";
    assert_eq!(answers(check(model, &[]).expect_code(0)), ["gauge::calm valid"]);
}

#[test]
fn a_property_that_jkind_would_pass_over_is_pointed_out() {
    let run = check(&MODEL.replace("tel", "--!PROPERTY : false;\ntel"), &[]);
    assert_eq!(answers(&run), ["main::ok valid"]);
    assert!(run.diagnostic_codes().contains(&"ignored-annotation".to_owned()));
    let misspelt = check(&MODEL.replace("tel", "--%property false;\ntel"), &["--dialect", "kind2"]);
    assert!(misspelt.diagnostic_codes().contains(&"ignored-annotation".to_owned()));
}

#[test]
fn a_slip_in_jkind_s_dialect_stays_an_error_that_names_the_flag() {
    assert_error(&[], &MODEL.replace("pre x = pre x", "$x / 2 > 0"), "type-mismatch", "--dialect kind2");
    assert_error(&[], &MODEL.replace("--%PROPERTY ok", "$--%PROPERTY x > 0"), "kind2-syntax", "--dialect kind2");
    assert_error(&["--dialect", "jkind"], &MODEL.replace("x : int", "x : int$^3"), "kind2-syntax", "an array with `^`");
}

#[test]
fn the_command_line_of_jkind_reads_none_of_kind_2_s_spellings() {
    let folder = Folder::new();
    folder.write("spelt.lus", MODEL.replace("let", "/* why */ let"));
    folder.write("contract.lus", MODEL.replace("let", "(*@contract guarantee false; *) let"));
    assert_ne!(folder.run(&["jkind", "spelt.lus"]).code, Some(0));
    folder.run(&["jkind", "contract.lus"]).expect_code(0).expect_stdout("VALID PROPERTIES: [ok]");
}
