//! CSV and XLSX.

use std::io::Read;

use serde_json::{Value, json};

use crate::common::{Folder, strings};
use crate::{AWKWARD, awkward, convert, converted, stored};

pub(crate) fn table(text: &str) -> Vec<Vec<String>> {
    let mut reader = csv::ReaderBuilder::new().has_headers(false).from_reader(text.as_bytes());
    reader.deserialize().map(Result::unwrap).collect()
}

fn row<'a>(table: &'a [Vec<String>], element: &str) -> &'a [String] {
    table.iter().find(|row| row[2] == element).unwrap()
}

/// The parts of the workbook made from a result, by their names.
pub(crate) fn workbook<const N: usize>(result: &Value, parts: [&str; N]) -> [String; N] {
    let folder = convert(result, "out.xlsx");
    let mut archive = zip::ZipArchive::new(std::fs::File::open(folder.join("out.xlsx")).unwrap()).unwrap();
    parts.map(|part| {
        let mut text = String::new();
        archive.by_name(&format!("xl/{part}.xml")).unwrap().read_to_string(&mut text).unwrap();
        text
    })
}

#[test]
fn the_matrix_has_a_row_for_each_element_and_a_column_for_each_valid_property() {
    let matrix = table(&converted(&stored(), "out.csv"));
    assert_eq!(matrix.len(), 14);
    assert_eq!(matrix[0][6..], ["in some core", "closes", "positive"]);
    let high = ["valve.lus", "valve", "high", "equation", "14", "high = pressure > 2.5;", "yes", "may", "unused"];
    assert_eq!(row(&matrix, "high"), high);
    assert_eq!(row(&matrix, "latch~0.held")[6..], ["yes", "must", "unused"]);
    assert_eq!(row(&matrix, "lamp")[6..], ["no", "unused", "unused"]);
}

#[test]
fn a_search_cut_short_leaves_cells_undecided() {
    let mut result = stored();
    let closes = &mut result["files"][0]["properties"][0];
    closes["cores"].as_array_mut().unwrap().truncate(1);
    closes["complete"] = json!(false);
    closes["unexplored"] = json!(["backup"]);
    let matrix = table(&converted(&result, "out.csv"));
    let cells = ["open", "high", "backup", "lamp"].map(|element| row(&matrix, element)[7].as_str());
    assert_eq!(cells, ["must", "undecided", "undecided", "unused"]);
}

#[test]
fn a_trace_has_inputs_first_and_numbers_that_are_no_dates() {
    let trace = table(&converted(&stored(), "out.trace.csv"));
    assert_eq!((trace.len(), trace[0][0].as_str(), trace[3][0].as_str()), (4, "pressure", "0.5"));
}

#[test]
fn further_counterexamples_get_files_of_their_own() {
    let mut result = stored();
    let trace = json!({"length": 2, "streams": {"ticks": ["-1/3", "-4"]}});
    result["files"][0]["properties"][3] = json!({"name": "../n~0.p", "verdict": "invalid", "counterexample": trace});
    let folder = convert(&result, "out.trace.csv");
    assert_eq!(folder.read("out.2-___n_0_p.trace.csv"), "ticks\n -1/3\n-4\n");
}

#[test]
fn a_fraction_is_kept_as_text_and_pith_reads_it_back() {
    let folder = Folder::new();
    let model = "node n(x, y: real) returns (ok: bool); let ok = 3.0 * x <> 1.0 or y <> -x; --%PROPERTY ok; tel";
    folder.write("n.lus", model);
    folder.run(&["check", "n.lus", "--output", "run.trace.csv"]).expect_code(1);
    assert_eq!(folder.read("run.trace.csv"), "x,y,ok\n 1/3, -1/3,false\n");
    let file = folder.run(&["simulate", "n.lus", "--inputs", "run.trace.csv", "--format", "json"]).file();
    let streams = &file["simulation"]["trace"]["streams"];
    assert_eq!([strings(&streams["x"]), strings(&streams["y"])], [["1/3"], ["-1/3"]]);
}

#[test]
fn only_a_csv_file_beyond_ascii_has_a_byte_order_mark() {
    assert!(converted(&stored(), "out.csv").starts_with("file,"));
    assert!(converted(&awkward(), "out.csv").starts_with("\u{feff}file,"));
}

#[test]
fn no_csv_cell_is_a_formula() {
    let matrix = table(&converted(&awkward(), "out.csv"));
    assert_eq!(row(&matrix, "lamp")[0], format!("'{AWKWARD}"));
    assert!(row(&matrix, "lamp")[5].starts_with("'=HYPERLINK"));
}

#[test]
fn the_workbook_has_the_matrix_and_a_sheet_for_each_counterexample() {
    let [book, strings, trace] = workbook(&stored(), ["workbook", "sharedStrings", "worksheets/sheet6"]);
    for sheet in ["Properties", "Matrix", "Coverage", "Diagnostics", "About", "Trace 1 brief"] {
        assert!(book.contains(&format!("<sheet name=\"{sheet}\"")), "{book}");
    }
    for text in ["must", "may", "unused", "latch~0.held"] {
        assert!(strings.contains(&format!("<t>{text}</t>")), "{strings}");
    }
    assert!(trace.contains("<v>0.5</v>"), "{trace}");
}

#[test]
fn the_workbook_has_no_formula_and_rounds_no_value() {
    let mut result = awkward();
    let huge = "123456789012345678901";
    result["files"][0]["properties"][2]["counterexample"]["streams"]["ticks"] = json!(["1/3", huge, "inf"]);
    let [strings, matrix] = workbook(&result, ["sharedStrings", "worksheets/sheet2"]);
    for text in ["=1+1 &lt;/script&gt;", "1/3", huge, "inf"] {
        assert!(strings.contains(&format!("<t>{text}")), "{strings}");
    }
    assert!(!matrix.contains("<f>"));
}

#[test]
fn a_trace_that_is_wider_than_a_sheet_goes_on_in_the_next() {
    let mut result = stored();
    let values: Vec<String> = (0..16_384).map(|step| (100_000 + step).to_string()).collect();
    result["files"][0]["properties"][2]["counterexample"] = json!({"length": 16_384, "streams": {"ticks": values}});
    let [book, first, second] = workbook(&result, ["workbook", "worksheets/sheet6", "worksheets/sheet7"]);
    assert!(book.contains("\"Trace 1 brief\"") && book.contains("\"Trace 1-2 brief\""), "{book}");
    assert!(first.contains("<v>116381</v>") && !first.contains("<v>116382</v>"));
    for text in ["<v>16382</v>", "<v>116382</v>", "<v>116383</v>"] {
        assert!(second.contains(text), "{second}");
    }
}

#[test]
fn a_core_that_is_longer_than_a_cell_goes_on_in_the_next() {
    let mut result = stored();
    let names: Vec<String> = (0..2000).map(|number| format!("a_rather_long_name_{number}")).collect();
    let file = &mut result["files"][0];
    let elements = names.iter().map(|name| json!({"name": name, "kind": "equation", "node": "valve"}));
    file["elements"].as_array_mut().unwrap().extend(elements);
    file["properties"][1]["cores"] = json!([{"elements": names, "minimal": false}]);
    let [strings] = workbook(&result, ["sharedStrings"]);
    let cells = strings.split("<t>").filter_map(|rest| Some(rest.split_once("</t>")?.0));
    let lists: Vec<&str> = cells.filter(|cell| cell.contains(", a_rather_long_name")).collect();
    assert_eq!((lists.len(), lists.join(", ")), (2, names.join(", ")));
}

#[test]
fn a_matrix_that_is_wider_than_a_sheet_is_cut_with_a_warning() {
    let mut result = stored();
    let properties = (0..16_400).map(|number| json!({"name": format!("p{number}"), "verdict": "valid"}));
    result["files"][0]["properties"] = properties.collect();
    let folder = Folder::new();
    folder.write("in.json", result.to_string());
    folder.run(&["report", "in.json", "--output", "out.xlsx"]).expect_code(0).expect_stderr("sheet `Matrix` is cut");
    assert!(folder.join("out.xlsx").exists());
}
