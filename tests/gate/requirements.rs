//! Requirements by ID, in comments and in lists.

use serde_json::{Value, json};

use crate::common::{Run, check};
use crate::{GOVERNOR, VALVE, assert_in_reports, check_in, edited, folder_with, items};

fn requirement(run: &Run, property: &str) -> String {
    let found = run.property(property)["requirement"].take();
    [&found["id"], &found["text"]].into_iter().filter_map(Value::as_str).collect::<Vec<_>>().join("|")
}

#[test]
fn a_comment_at_the_equation_or_the_annotation_gives_the_id_and_the_text() {
    let cases = [
        ("-- SRS-8: One.\nok = x; --%PROPERTY ok;", "SRS-8|One."),
        ("ok = x;\n-- SRS-8: One\n--   and two.\n--\n-- A remark.\n\n--%PROPERTY ok;", "SRS-8|One and two."),
        ("(* [REQ_1.2] One\n * and two. *)\nok = x; --%PROPERTY ok;", "REQ_1.2|One and two."),
        ("ok = x; -- 3.2.1: One.\n--%PROPERTY ok;", "3.2.1|One."),
        ("-- R1: Stale.\n-- REQ-BRAKE: Ratio 1:2.\nok = x; --%PROPERTY ok;", "REQ-BRAKE|Ratio 1:2."),
        ("-- Note: no ID.\n-- TODO: nor this.\nok = x; --%PROPERTY ok;", ""),
        ("assert x; -- ENV-1: Of the assertion.\nok = x; --%PROPERTY ok;", ""),
        ("-- R1: Of what is commented out.\n-- old = x;\nok = x; --%PROPERTY ok;", ""),
    ];
    for (body, expected) in cases {
        for dialect in ["jkind", "kind2"] {
            let model =
                format!("\u{feff}node main(x: bool) returns (ok: bool);\nlet\n{body}\ntel").replace('\n', "\r\n");
            assert_eq!(requirement(&check(&model, &["--dialect", dialect]), "ok"), expected, "{body}");
        }
    }
}

#[test]
fn so_does_the_name_of_an_item() {
    let more = "guarantee \"T2 small\" out < 99;\n-- T-3: Commented.\nguarantee \"plain\" out < 98; guarantee \"bare\" out < 97;\n*)\nvar";
    let run = check(&edited(GOVERNOR, "*)\nvar", more), &[]);
    let found = ["T-1: bounded", "T2 small", "plain", "bare"].map(|name| requirement(&run, name));
    assert_eq!(found, ["T-1|bounded", "T2|small", "T-3|Commented.", "bare|bare"]);
}

#[test]
fn every_format_has_them() {
    let run = check(VALVE, &[]);
    for text in ["R-2", "The lamp shows a shut valve."] {
        assert_in_reports(&run, &["txt", "html", "csv", "xlsx", "xml", "sarif"], text);
    }
}

fn against(sheet: impl AsRef<[u8]>, flags: &str) -> Run {
    let folder = folder_with(&[("valve.lus", VALVE)]);
    folder.write("list", sheet);
    check_in(&folder, &format!("valve.lus --requirements list {flags}"))
}

fn workbook() -> Vec<u8> {
    let mut book = rust_xlsxwriter::Workbook::new();
    book.add_worksheet().write_row(0, 0, ["ID", "Author"]).unwrap().write_row(1, 0, ["V1", "A"]).unwrap();
    let rows = [
        ["Item Type", "ID", "Description"],
        ["Folder", "F-1", "Valve"],
        ["Requirement", "R-1", "Shut."],
        ["Requirement", "R-3", "Third."],
    ];
    book.add_worksheet().write(0, 1, "Export").unwrap().write_row_matrix(2, 1, rows).unwrap();
    book.save_to_buffer().unwrap()
}

#[test]
fn a_list_is_read_as_requirements_tools_export_it() {
    let lists: [Vec<u8>; 7] = [
        "ID,Text\nR-1,Shut.\nR-3,Third.\n".into(),
        "r-1;Shut.\nR-3;Third.\n".into(),
        "\u{feff}Module: valve\r\n\r\nObject Identifier\tObject Heading\tObject Text\r\nH-9\tValve\t\r\nR-1\t\t\"Shut,\r\nalways.\"\r\nR-3\t\tThird.\r\n".into(),
        "Id,Parent,Requirement ID,Summary,Status\n7,R-2,R-1,Shut.,Approved\n8,R-1,R-3,Third.,Draft\n9,R-1,R-2,Lamp.,Deleted\n".into(),
        "Kennung;Wortlaut\n3 Ventil;\nR\u{2011}1;Shut.\nR-3;Third.\n".into(),
        "No.,Req. ID,Requirement\n1,R-1,Shut.\n,,\nNo.,Req. ID,Requirement\n2,R-3,Third.\n".into(),
        workbook(),
    ];
    for list in lists {
        let run = against(&list, "");
        let expected = json!({
            "path": "list", "total": 2,
            "without_property": [{"id": "R-3", "text": "Third."}],
            "without_requirement": [{"file": "valve.lus", "property": "shown"}],
        });
        assert_eq!(run.expect_code(0).json()["requirements"], expected, "{}", String::from_utf8_lossy(&list));
    }
}

#[test]
fn what_does_not_match_is_a_finding_that_can_be_denied() {
    let list = "ID,Text\nR-1,Shut.\nR-3,Third.\nR-1,Again.\n";
    let run = against(list, "--deny requirement-without-property --property safe");
    assert_eq!(
        run.expect_code(1).diagnostic_codes(),
        ["requirement-without-property", "repeated-requirement", "property-without-requirement"]
    );
    assert_in_reports(&run, &["txt", "html", "xlsx", "xml", "sarif"], "Third.");
    against("ID\nR-1\nR-2\n", "--deny warnings").expect_code(0);
    for list in ["", "Name,Age\nAnn,7\n", "ID,Text\n", "PK\u{3}\u{4}"] {
        against(list, "").expect_code(2).expect_stderr("list: ");
    }
}

#[test]
fn several_models_and_shards_share_one_list() {
    let named = edited(VALVE, "-- R-2:", "--");
    let folder = folder_with(&[
        ("a.lus", &named),
        ("b.lus", GOVERNOR),
        ("list.csv", "ID,Text\nR-1,a\nshown,By name.\nT-1,c\nC-1,d\n"),
    ]);
    for shard in 1..=2 {
        check_in(&folder, &format!(". --requirements list.csv --shard {shard}/2 --output {shard}.json")).expect_code(0);
    }
    let merged = folder.run(&["report", "1.json", "2.json", "--format", "json"]);
    let list = merged.json()["requirements"].take();
    assert_eq!((items(&list["without_property"]).len(), items(&list["without_requirement"]).len()), (0, 1));
    assert_eq!(requirement(&merged, "shown"), "shown|By name.");
}
