//! Sheets as people keep them, and what is wrong with a bad file.

use crate::common::{Folder, root};
use crate::{simulate, stream};

const MODEL: &str = "type mode = enum { LOW, HIGH }; type pair = struct { a: int; b: int };
    node main(on: bool; speed: real; m: mode; gear: subrange [1, 5] of int; p: pair) returns (y: real);
    let y = if on then speed else 0.0; tel";

#[test]
fn each_way_of_saving_a_sheet_gives_the_same_run() {
    let plain = "on,speed,m\ntrue,2.5,LOW\nfalse,-0.25,HIGH\n";
    let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>();
    let files: [Vec<u8>; 9] = [
        plain.into(),
        format!("\u{FEFF}{}", plain.replace('\n', "\r\n")).into(),
        utf16(&format!("\u{FEFF}{}", plain.replace(',', "\t"))),
        "sep=;\non;speed;m\nWAHR;2,5;LOW\nFALSCH;-0,25;HIGH\n".into(),
        b"Pr\xFCfung 3, speed,\n,,\n On , Speed , m \n\nTRUE, 5/2 ,low\n,,\nFALSE, -1/4 ,high\n,,\n".into(),
        "\"on\",\"speed\",\"m\"\r\"1\",\"2,5\",\"LOW\"\r\"0\",\"-2,5E-01\",\"HIGH\"".into(),
        ",on,speed,m,\n,1,2 1/2,LOW,\n,0,'-.25,HIGH,\n".into(),
        "step,m,speed,on\n1,LOW,2.5,1\n2,HIGH,-0.25,0\n".into(),
        "on|speed|m\nT|2.50|LOW\nF|\u{2212}0.25|HIGH\n".into(),
    ];
    for file in files {
        let run = simulate(MODEL, &file, &[]);
        let streams = ["on", "speed", "m"].map(|name| stream(run.expect_code(0), name));
        assert_eq!(streams, ["true false", "5/2 -1/4", "LOW HIGH"], "{}", String::from_utf8_lossy(&file));
    }
    assert_eq!(stream(&simulate(MODEL, "speed\n2,5\n", &[]), "speed"), "5/2");
}

#[test]
fn a_fault_is_named_with_its_row() {
    let cases = [
        ("Title\n\non,sped\n1,2\n", "run.csv, row 3: the model has no stream `sped`"),
        ("on,sped\n1,2\n", "did you mean `speed`?"),
        ("p\n1\n", "a column for each part, such as `p.a`"),
        ("on,speed,ON\n1,2,1\n", "row 1: columns 1 and 3 are both `ON`"),
        ("on,speed\n1,2\n\n\n1,fast\n", "row 5: `fast` in column `speed` is not a number"),
        ("on\n2\n", "row 2: `2` in column `on` is not true, false, 1 or 0"),
        ("m\nMID\n", "is not one of LOW, HIGH"),
        ("gear\n6\n", "is not between 1 and 5"),
        ("p.a\n1.5\n", "is not a whole number"),
        ("on,speed\n1,2,5\n", "row 2: `5` is in column 3, which has no title"),
        ("on;speed\n1;1.500\n", "is ambiguous in this file: write 1500 or 1.5000"),
        ("step,on\n0,1\n2,1\n", "row 3: `2` in column `step` should be 1"),
        ("on,speed\n", "it has no step"),
        ("", "it is empty"),
        ("PK\u{3}\u{4}\0\0\0\0\0\0\0\0\0x", "save the sheet as CSV"),
    ];
    for (csv, message) in cases {
        simulate(MODEL, csv, &[]).expect_code(2).expect_stderr(message);
    }
}

#[test]
fn an_empty_row_between_steps_is_passed_over_with_a_note() {
    let run = simulate(MODEL, "on,speed\n1,1\n,\n1,2\n", &[]);
    assert_eq!(stream(run.expect_code(0).expect_stderr("row 3: an empty row is no step"), "y"), "1 2");
}

#[test]
fn sheets_are_read_as_people_keep_them() {
    let cases = [
        ("comment-column", "3/2 2", &["ignored-column"][..]),
        ("pandas", "3/2 2", &["ignored-column"]),
        ("time-column", "3/2 2", &["ignored-column"]),
        ("transposed", "3/2 2 3", &[]),
        ("units-row", "3/2 5001/4 1/8", &["described-streams"]),
        ("whole-numbers-with-point", "3/2 5001/4 1/8", &[]),
    ];
    for (name, inflow, codes) in cases {
        let sheet = std::fs::read(root().join(format!("tests/analyses/fixtures/{name}.csv"))).unwrap();
        let run = simulate(include_str!("fixtures/tank.lus"), sheet, &[]);
        assert_eq!(stream(run.expect_code(0), "inflow"), inflow, "{name}");
        assert_eq!(run.diagnostic_codes(), codes, "{name}");
    }
    let sheets = [
        "t [s],on: bool,speed [km/h],m (mode)\n0.0,1.0,2.5,LOW\n0.1,0.0,3,HIGH\n",
        "Time,on,speed,m\ns,bool,km/h,mode\n,input,input,input\n0,1,2.5,LOW\n# a remark\n1,0,3,HIGH\n",
        "on,speed / m/s,m,Notes,\n1,2.5,LOW,\"1,500 rpm\",\n,,,a heading,\n0,3,HIGH,,see above\n",
        "Test 7\nsignal;unit;1;2\non;-;1;0\nspeed;m/s;2,5;3\nm;;LOW;HIGH\n",
    ];
    for sheet in sheets {
        let run = simulate(MODEL, sheet, &[]);
        assert_eq!(
            ["on", "speed", "m"].map(|name| stream(run.expect_code(0), name)),
            ["true false", "5/2 3", "LOW HIGH"],
            "{sheet}"
        );
    }
}

#[test]
fn what_may_be_a_slip_is_not_passed_over() {
    let cases = [
        ("on,sped [km/h]\n1,2\n", "did you mean `speed`?"),
        ("on,1,0\nsped,2,3\nm,LOW,LOW\n", "row 2: the model has no stream `sped`"),
        ("on,1,0\nspeed,2,fast\n", "row 2: `fast` in column 3 of `speed` is not a number"),
        ("m\nMID\nLOW\n", "row 2: `MID`"),
        ("on,speed,Comment\n1,2,5,a decimal comma\n", "which has no title"),
        ("time,pressure\n0,1\n", "its inputs are on, speed"),
    ];
    for (csv, message) in cases {
        simulate(MODEL, csv, &[]).expect_code(2).expect_stderr(message);
    }
}

#[test]
fn a_workbook_is_read_with_the_numbers_that_it_shows() {
    let mut book = rust_xlsxwriter::Workbook::new();
    book.add_worksheet().write(0, 0, "A cover").unwrap();
    let sheet = book.add_worksheet().write_row(2, 1, ["on", "speed", "gear"]).unwrap();
    sheet
        .write_column(3, 1, [true, false])
        .unwrap()
        .write_column(3, 2, [0.1 + 0.2, 1.125])
        .unwrap()
        .write(4, 3, 5.0)
        .unwrap();
    let run = simulate(MODEL, book.save_to_buffer().unwrap(), &[]);
    assert_eq!(["on", "speed", "gear"].map(|name| stream(run.expect_code(0), name)), ["true false", "3/10 9/8", "1 5"]);
}

#[test]
fn a_counterexample_in_a_workbook_replays_and_steps_need_no_sheet() {
    let folder = Folder::new();
    let model = "node main(x: real) returns (ok, fine: bool); let ok = true -> 3.0 * x <> 1.0; fine = x < x + 1.0;
        --%PROPERTY ok; --%PROPERTY fine;\ntel";
    folder.write("model.lus", model);
    folder.run(&["check", "model.lus", "--output", "out.xlsx"]).expect_code(1);
    let run = folder.run(&["simulate", "model.lus", "--inputs", "out.xlsx", "--format", "json"]);
    assert_eq!(stream(run.expect_code(0), "ok"), "true false");
    assert_eq!(run.diagnostic_codes(), ["described-streams"]);
    folder.run(&["simulate", "model.lus", "--steps", "3"]).expect_code(0).expect_stdout("this run of 3 steps");
    folder.run(&["simulate", "model.lus"]).expect_code(2);
}
