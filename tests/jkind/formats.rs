//! The text, XML and workbook, down to the details that their readers rely on.

use std::fs::File;
use std::io::Read;

use crate::{MIXED, TWO_CORES, contents, element, folder_with, jkind};

#[test]
fn text_has_the_header_the_blocks_and_the_summary() {
    let run = jkind(&folder_with(MIXED), "-ivc m.lus");
    let rule = "=".repeat(42);
    assert!(run.expect_code(0).stdout.starts_with(&format!(
        "{rule}\n  JKind 4.6.1\n{rule}\n\nThere are 2 properties to be checked.\n\
         PROPERTIES TO BE CHECKED: [small, natural]\n\n"
    )));
    let rule = "+".repeat(72);
    run.expect_stdout(&format!("{rule}\nINVALID PROPERTY: small || bmc || K = 2 || Time = "));
    run.expect_stdout(
        &[
            "s",
            "                 Step ",
            "variable            0       1 ",
            "",
            "INPUTS           ",
            "s                   1       2 ",
            "",
            "OUTPUTS          ",
            "p.x                 3      10 ",
            "p.y               2.5 -0.333* ",
            "",
            "LOCALS           ",
            "a9                  0       1 ",
            "a10                 3      10 ",
            "m                 Off      On ",
            "small            true   false ",
            "",
            "INLINED          ",
            "count~0.n           0       1 ",
            "count~0.up       true    true ",
            "",
            "FUNCTIONS",
            "a    m  |  f.y  ",
            "--------+-----",
            "1  Off  |    3  ",
            "2   On  |   10  ",
            "",
            " * display value has been truncated",
            "",
            &rule,
        ]
        .join("\n"),
    );
    run.expect_stdout(&format!("  natural\nINDUCTIVE VALIDITY CORE:\n  a9\n{rule}\n\n"));
    assert!(run.stdout.ends_with("-----\n\nVALID PROPERTIES: [natural]\n\nINVALID PROPERTIES: [small]\n\n"));
}

#[test]
fn xml_gives_exact_values_with_their_types() {
    let folder = folder_with(MIXED);
    let run = jkind(&folder, "-xml m.lus");
    assert!(!run.expect_code(0).expect_stdout("SUMMARY").stdout.contains("+++"));
    let xml = folder.read("m.lus.xml");
    assert!(xml.starts_with("<?xml version=\"1.0\"?>\n<Results ") && xml.ends_with("\n</Results>\n"), "{xml}");
    assert_eq!(element(&xml, "natural").lines().count(), 2, "no invariants without -ivc: {xml}");
    let small = element(&xml, "small");
    assert!(small.starts_with("    <Answer source=\"bmc\">falsifiable</Answer>\n    <K>2</K>\n    <Counterexample>\n"));
    let signals = small.lines().filter(|line| line.contains("<Signal ")).map(|line| line.split('"').nth(1).unwrap());
    assert_eq!(signals.collect::<Vec<_>>(), ["a9", "a10", "count~0.n", "count~0.up", "m", "p.x", "p.y", "s", "small"]);
    for (name, type_name, first, second) in [
        ("m", "mode", "Off", "On"),
        ("p.y", "real", "5/2", "-1/3"),
        ("s", "subrange [0, 3] of int", "1", "2"),
        ("small", "bool", "1", "0"),
    ] {
        let signal = format!(
            "      <Signal name=\"{name}\" type=\"{type_name}\">\n        <Value time=\"0\">{first}</Value>\n        \
             <Value time=\"1\">{second}</Value>\n      </Signal>\n"
        );
        assert!(small.contains(&signal), "{signal} is not in:\n{small}");
    }
    let function = [
        "      <Function name=\"f.y\">",
        "        <Input name=\"a\" type=\"int\"/>",
        "        <Input name=\"m\" type=\"mode\"/>",
        "        <Output name=\"y\" type=\"int\"/>",
        "        <FunctionValue>",
        "          <InputValue>1</InputValue>",
        "          <InputValue>Off</InputValue>",
        "          <OutputValue>3</OutputValue>",
        "        </FunctionValue>",
    ];
    assert!(small.contains(&function.join("\n")), "{small}");
}

#[test]
fn all_cores_come_with_the_elements_that_they_share() {
    let folder = folder_with(TWO_CORES);
    let xml = jkind(&folder, "-all_ivcs -xml_to_stdout m.lus").stdout;
    assert!(xml.lines().all(|line| line.trim_start().starts_with('<')), "nothing but XML: {xml}");
    assert_eq!(contents(&xml, "NumberOfIVCs"), ["2"]);
    assert_eq!(contents(&xml, "TimedoutLoop"), ["no"]);
    assert_eq!(contents(&xml, "MustElem"), ["both", "ok"]);
    let cores: Vec<_> = xml.split("    <IvcSet number=").skip(1).map(|set| contents(set, "Ivc")).collect();
    assert_eq!(cores, [["a", "both"], ["b", "both"]]);

    let run = jkind(&folder, "-all_ivcs m.lus");
    run.expect_stdout("MUST ELEMENTS FOR THE PROPERTY:\n  both\n  ok\n\n2 INDUCTIVE VALIDITY CORES WERE FOUND:\n");
    run.expect_stdout("IVC  #2:\nINVARIANTS:\n  ok\nINDUCTIVE VALIDITY CORE:\n  b\n  both\n=====");
}

#[test]
fn invariants_are_escaped() {
    let model = "
        node main() returns (ok : bool);
        var n : int;
        let n = 0 -> pre n + 1; ok = n <> -1; --%PROPERTY ok;
        tel";
    let xml = jkind(&folder_with(model), "-ivc -xml_to_stdout m.lus").stdout;
    let invariants = contents(&xml, "Invariant").concat();
    assert!(invariants.contains("&gt;") || invariants.contains("&lt;"), "{xml}");
    assert!(!invariants.contains(['<', '>']), "{xml}");
}

#[test]
fn the_workbook_links_a_sheet_to_each_result() {
    let folder = folder_with(MIXED);
    jkind(&folder, "-excel -ivc m.lus").expect_code(0);
    let mut archive = zip::ZipArchive::new(File::open(folder.join("m.lus.xlsx")).unwrap()).unwrap();
    let mut part = |name: &str| {
        let mut text = String::new();
        archive.by_name(&format!("xl/{name}.xml")).unwrap().read_to_string(&mut text).unwrap();
        text
    };
    let (workbook, summary, strings) = (part("workbook"), part("worksheets/sheet1"), part("sharedStrings"));
    assert!(workbook.contains("<sheet name=\"Summary\" sheetId=\"1\""), "{workbook}");
    for name in ["small", "natural"] {
        assert!(workbook.contains(&format!("<sheet name=\"{name}\"")), "{workbook}");
        assert!(summary.contains(&format!("location=\"'{name}'!A1\"")), "{summary}");
    }
    for text in ["True For", "Invalid", "Inputs", "count~0.n", "Off", "f.y", "Inductive Validity Core"] {
        assert!(strings.contains(&format!("<t>{text}</t>")), "{text} is not in {strings}");
    }
    let sheets = part("worksheets/sheet2") + &part("worksheets/sheet3");
    assert!(sheets.contains("<v>2.5</v>") && sheets.contains("t=\"b\""), "{sheets}");
    assert!(part("comments1").contains("-0.33333333333333333333..."));
}

#[test]
fn an_xml_file_that_cannot_be_made_is_a_failure() {
    let folder = folder_with(TWO_CORES);
    folder.write("m.lus.xml/in-the-way", "");
    jkind(&folder, "-xml m.lus").expect_code(248).expect_stderr("cannot write `m.lus.xml`");
}

#[test]
fn without_slicing_a_counterexample_has_every_signal() {
    let folder = folder_with(
        "node main(i, spare : int) returns (ok : bool; shown : int);
         let shown = spare + 1; ok = i < 3; --%PROPERTY ok; tel",
    );
    let signals = |flags: &str| -> Vec<String> {
        let xml = jkind(&folder, &format!("{flags} -xml_to_stdout m.lus")).stdout;
        let lines = xml.lines().filter(|line| line.contains("<Signal "));
        lines.map(|line| line.split('"').nth(1).unwrap().to_owned()).collect()
    };
    assert_eq!(signals(""), ["i", "ok"]);
    assert_eq!(signals("-no_slicing"), ["i", "ok", "shown", "spare"]);
}
