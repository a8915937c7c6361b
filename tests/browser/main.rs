//! The HTML report in headless Chromium. Each test adds a script that acts as a reader would.

#[path = "../common/mod.rs"]
pub mod common;

use std::process::Command;

use common::{Folder, Run};
use serde_json::{Value, json};

const STORED: &str = include_str!("../reports/fixtures/result-0.1.0.json");
const READER: &str = include_str!("reader.js");

fn stored() -> Value {
    serde_json::from_str(STORED).unwrap()
}

fn page(result: &Value) -> String {
    let folder = Folder::new();
    folder.write("in.json", result.to_string());
    folder.run(&["report", "in.json", "--output", "out.html"]);
    folder.read("out.html")
}

/// Opens the report of a result and gives what `script` returns. No error may occur on the page.
fn browse_with(result: &Value, flags: &[&str], script: &str) -> Value {
    let page = page(result).replacen("<body>", &format!("<body><script>{READER}</script>"), 1).replacen(
        "</body>",
        &format!("<script>answer(() => {{ {script} }});</script></body>"),
        1,
    );
    let folder = Folder::new();
    let mut chromium = Command::new(std::env::var_os("CHROMIUM").unwrap_or("chromium".into()));
    chromium.args(["--headless", "--disable-gpu", "--no-first-run", "--window-size=1280,900", "--dump-dom"]);
    chromium.args([
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--disable-quic",
    ]);
    chromium.arg(format!("--user-data-dir={}", folder.join("profile").display())).args(flags);
    #[cfg(unix)]
    if std::os::unix::fs::MetadataExt::uid(&folder.path().metadata().unwrap()) == 0 {
        // Chromium does not start as root with its sandbox on.
        chromium.arg("--no-sandbox");
    }
    let run = Run::of(chromium.arg(folder.write("page.html", page)));
    let text = run.stdout.split_once("<body>").and_then(|(_, rest)| rest.split_once("</body>"));
    let text = quick_xml::escape::unescape(text.unwrap_or_else(|| panic!("no page: {run:#?}")).0).unwrap();
    let mut answer: Value = serde_json::from_str(&text).expect("the script's answer");
    assert_eq!(answer["errors"], json!([]));
    answer["value"].take()
}

fn browse(result: &Value, script: &str) -> Value {
    browse_with(result, &[], script)
}

#[test]
fn the_page_refers_to_nothing_outside_itself() {
    let page = page(&stored());
    assert!(page.contains("default-src 'none'"));
    assert_eq!(page.matches("href=\"").count(), page.matches("href=\"#").count());
    for reference in [" src=", "url(", "@import", "://"] {
        assert!(!page.contains(reference), "the page has {reference}");
    }
}

#[test]
fn verdicts_gaps_and_provenance_need_no_script() {
    let result = stored();
    let page = page(&result);
    let (markup, _) = page.split_once("<script").unwrap();
    let hash = result["files"][0]["sha256"].as_str().unwrap();
    for text in
        ["fails at step 2", "lamp = alarm and open;", "unguarded-pre", hash, "Pith 0.1.0", "yices", "--core all"]
    {
        assert!(markup.contains(text), "the page lacks {text}");
    }
}

/// The rows of the first table in the page that a command writes about the infusion pump.
fn summary_of_the_pump(command: &str) -> Vec<String> {
    let (folder, pump) = (Folder::new(), common::root().join("examples/infusion_pump.lus"));
    Run::of(folder.pith().arg(command).arg(pump).args(["--output", "out.html"]));
    let page = folder.read("out.html");
    let (_, rest) = page.split_once("<tbody>").unwrap();
    rest.split_once("</tbody>").unwrap().0.split("<tr>").skip(1).map(String::from).collect()
}

#[test]
fn the_summary_marks_a_vacuous_property() {
    let mut rows = summary_of_the_pump("check");
    rows.retain(|row| row.contains(">vacuous<"));
    assert!(matches!(&rows[..], [only] if only.contains("open_door_sounds_buzzer")), "{rows:?}");
}

#[test]
fn the_summary_of_branches_begins_with_the_dead_one() {
    let rows = summary_of_the_pump("branches");
    assert!([">dead<", "KEEP_VEIN_OPEN_RATE", "monitor~0.empty"].iter().all(|it| rows[0].contains(it)), "{rows:?}");
    assert!(rows[1].contains(">reachable<") && rows[1].contains("at step"), "{rows:?}");
}

#[test]
fn the_page_says_when_dimmed_statements_may_still_be_needed() {
    let mut result = stored();
    assert!(!page(&result).contains("only some statements are elements"));
    result["options"]["elements"] = json!("assertions");
    assert!(page(&result).contains("only some statements are elements"));
}

#[test]
#[ignore = "system group: needs Chromium"]
fn system_the_chosen_core_is_lit_and_the_rest_dimmed() {
    let script = r#"
        const first = markedLines();
        const looks = [14, 18].map((line) => getComputedStyle(site(line))).map((style) => [style.color, style.fontWeight]);
        press("Core 2");
        const second = markedLines();
        enter("property", "1");
        const positive = markedLines();
        enter("property", "union");
        return [first, second, positive, markedLines().length, looks[0].map((each, at) => each !== looks[1][at])];"#;
    let expected = json!([[4, 14, 16, 17, 22, 23], [4, 15, 16, 17, 22, 23], [13, 24], 9, [true, true]]);
    assert_eq!(browse(&stored(), script), expected);
}

#[test]
#[ignore = "system group: needs Chromium"]
fn system_a_click_on_an_equation_shows_what_needs_it_and_why() {
    let script = r#"
        site(17).click();
        const open = [texts(".panel h4")[0], texts(".panel .names a"), texts(".panel .wave .focus th").sort(), texts(".panel .property .failing")];
        site(18).click();
        return [open, texts(".panel .notice")];"#;
    let open = json!(["In every core of 1 property", ["closes"], ["closes", "open (free)"], ["false"]]);
    assert_eq!(browse(&stored(), script), json!([open, ["No core that was computed holds this element."]]));
}

#[test]
#[ignore = "system group: needs Chromium"]
fn system_the_source_works_by_keyboard() {
    let script = r#"
        one(".source [tabindex='0']").focus();
        ["ArrowDown", "ArrowDown", "Enter"].forEach(key);
        const entered = texts(".panel h3");
        key("n");
        return [entered, texts(".panel h3"), document.activeElement.textContent, all(".source [tabindex='0']").length];"#;
    let answer = browse(&stored(), script);
    assert_eq!([&answer[0], &answer[1], &answer[3]], [&json!(["high"]), &json!(["tripped"]), &json!(1)]);
    assert!(answer[2].as_str().unwrap().starts_with("tripped = latch"), "{answer}");
}

#[test]
#[ignore = "system group: needs Chromium"]
fn system_the_matrix_filters_both_ways() {
    let script = r#"
        const rows = () => all(".matrix tbody tr").map((row) => [row.cells[0].textContent, ...[...row.cells].slice(3).map((cell) => cell.ariaLabel)]);
        enter("rows", "may");
        const may = rows();
        enter("rows", "used");
        enter("properties", "POS");
        const positive = rows();
        enter("elements", "no such name");
        return [may, positive, texts(".matrix .notice")];"#;
    let may = json!([["high", "may", "unused"], ["backup", "may", "unused"]]);
    let positive = json!([["assert@13:3", "must"], ["positive", "must"]]);
    assert_eq!(browse(&stored(), script), json!([may, positive, ["Nothing matches these filters."]]));
}

#[test]
#[ignore = "system group: needs Chromium"]
fn system_a_counterexample_is_a_waveform_with_its_failing_step_marked() {
    let script = r#"
        const drawn = all(".traces .property td div").map((cell) => cell.classList[0]);
        return [texts(".traces thead th"), texts(".traces th[scope=row]")[0], drawn];"#;
    let expected = json!([["step", "0", "1", "2 ✕ fails"], "pressure", ["high", "high", "low"]]);
    assert_eq!(browse(&stored(), script), expected);
}

#[test]
#[ignore = "system group: needs Chromium"]
fn system_a_long_trace_is_folded_on_screen_on_paper_and_as_a_witness() {
    let mut result = stored();
    let ticks = Vec::from_iter((0..5000).map(|step| step.to_string()));
    let properties = &mut result["files"][0]["properties"];
    properties[2]["counterexample"] = json!({"length": 5000, "streams": {"ticks": ticks}});
    for witness in properties[0]["witnesses"]["traces"].as_array_mut().unwrap() {
        *witness = json!({"length": 5000, "rows": ["", ticks.join(" ")]});
    }
    let script = r#"
        site(17).click();
        dispatchEvent(new Event("beforeprint"));
        const table = (place) => [texts(`${place} .wave thead th`), texts(`${place} .wave tr:last-child td`)];
        return [[".traces", ".evidence", ".panel"].map(table), one(".traces th.folded").title, texts(".traces .fold-note")];"#;
    let table = json!([["step", "0", "1", "…", "4998", "4999 ✕ fails"], ["0", "1", "…", "4998", "4999"]]);
    let note = "steps 2 to 4997 folded: only counters move (ticks +1 a step)";
    assert_eq!(browse(&result, script), json!([[table, table, table], note, [note]]));
}

#[test]
#[ignore = "system group: needs Chromium"]
fn system_paper_gets_the_evidence_of_every_property() {
    let script = r#"
        dispatchEvent(new Event("beforeprint"));
        return [texts(".evidence h3 code"), all(".evidence .gaps li").length, all(".evidence .wave").length, all(".print-only .grid tbody tr").length];"#;
    assert_eq!(browse(&stored(), script), json!([["closes", "positive", "brief", "slow"], 7, 1, 13]));
}

#[test]
#[ignore = "system group: needs Chromium"]
fn system_text_has_enough_contrast_in_light_and_dark() {
    let script = r#"
        const shown = ["h1", ".lead", "nav a", ".source", ".site.lit", ".badge.valid", ".badge.invalid", ".badge.unknown"];
        return [luminance(backgroundOf(document.body)) < 0.5, shown.filter((selector) => contrast(one(selector)) < 4.5)];"#;
    for (scheme, is_dark) in [(1, false), (0, true)] {
        let setting = format!("--blink-settings=preferredColorScheme={scheme}");
        assert_eq!(browse_with(&stored(), &[&setting], script), json!([is_dark, []]));
    }
}

#[test]
#[ignore = "system group: needs Chromium"]
fn system_text_from_a_model_stays_text() {
    let markup = "</script><!--<i id=planted>&amp;\"'😀";
    let mut result: Value = serde_json::from_str(&STORED.replace("\"closes\"", &json!(markup).to_string())).unwrap();
    let file = &mut result["files"][0];
    let source = file["source"].as_str().unwrap().replace("  high =", "😀 high =").replace("for good", markup);
    file["source"] = json!(source);
    file["path"] = json!(markup);
    file["diagnostics"][0]["message"] = json!(markup);
    let script = r##"
        dispatchEvent(new Event("beforeprint"));
        const shown = [one("h1").firstChild.data.trim(), texts(".finding b")[0], texts(".properties tbody th")[0], texts(".panel h3 b")[0]];
        return [all("#planted").length, shown, texts(".line")[0], site(14).textContent.slice(0, 4)];"##;
    let comment = format!("-- A valve that either of two sensors closes {markup}.");
    assert_eq!(browse(&result, script), json!([0, [markup, markup, markup, markup], comment, "high"]));
}

#[test]
#[ignore = "system group: needs Chromium"]
fn system_links_lead_between_models() {
    let mut result = stored();
    let error = json!({"severity": "error", "code": "unreadable", "message": "cannot read it"});
    let files = result["files"].as_array_mut().unwrap();
    files.insert(0, json!({"path": "bad.lus", "diagnostics": [error]}));
    let script = r##"
        const shown = () => all("article").filter((each) => !each.hidden).map((each) => each.id);
        const before = shown();
        visit("#f1-p1");
        return [before, shown(), markedLines()];"##;
    assert_eq!(browse(&result, script), json!([["f0"], ["f1"], [13, 24]]));
}

/// The page stays quick because what it builds grows with the source, not with the matrix.
#[test]
#[ignore = "system group: needs Chromium"]
fn system_500_properties_and_5000_elements_make_a_small_page() {
    let name = |number: usize| format!("v{number:04}");
    let element = |number: usize| {
        let line = number + 1;
        json!({"name": name(number), "kind": "equation", "line": line, "column": 1, "end_line": line, "end_column": 10})
    };
    let property = |number: usize| {
        let core: Vec<_> = (number..5000).step_by(100).map(name).collect();
        json!({"name": format!("p{number}"), "verdict": "valid", "cores": [{"elements": core}]})
    };
    let result = json!({"format": 1, "files": [{
        "path": "large.lus",
        "source": String::from_iter((0..5000).map(|number| format!("{} = 0;\n", name(number)))),
        "elements": Vec::from_iter((0..5000).map(element)),
        "properties": Vec::from_iter((0..500).map(property)),
    }]});
    let script = r#"
        enter("property", "499");
        one("[name=fold]").click();
        const visible = all(".line").filter((line) => line.checkVisibility()).length;
        const small = all("*").length < 25000;
        enter("elements", "v4999");
        enter("properties", "p499");
        return [small, visible, markedLines().at(-1), all(".matrix td[data-use]").map((cell) => cell.ariaLabel)];"#;
    assert_eq!(browse(&result, script), json!([true, 46, 5000, ["core"]]));
}

/// The result for a model of three levels, whose lowest is in an included file.
fn drive() -> Value {
    let mut command = common::pith();
    command.current_dir(common::root().join("tests/reports/fixtures"));
    Run::of(command.args(["check", "drive.lus", "--modular", "--compositional", "--format", "json"])).json()
}

#[test]
#[ignore = "system group: needs Chromium"]
fn system_the_tree_of_guarantees_nests_and_leads_into_included_files() {
    let script = r#"
        const name = (proof) => proof.querySelector("summary a").textContent;
        const under = (proof) => [name(proof), ...[...proof.querySelectorAll(":scope > details")].map(under)];
        const link = all(".tree li a").find((each) => each.textContent === "line 8 of parts.lus");
        visit(link.hash);
        return [under(one(".tree > details")), texts(".panel h3"), texts(".site.chosen"), texts(".line.title")];"#;
    let tree = json!(["drive::never too strong", ["governor::bounded", ["limit::bounded"]]]);
    let equation = "y = if x > top then top else x";
    let answer = browse(&drive(), script);
    assert_eq!([&answer[0], &answer[1], &answer[3]], [&tree, &json!(["limit.y"]), &json!(["parts.lus"])]);
    assert!(answer[2][0].as_str().unwrap().starts_with(equation), "{answer}");
}

#[test]
#[ignore = "system group: needs Chromium"]
fn system_each_analysed_node_has_its_own_marks_and_streams() {
    let script = r#"
        enter("property", "1");
        const own = [markedLines(), all(".site.partly").length];
        all(".site.lit").at(-1).click();
        return [own, texts(".panel .wave .focus th"), texts(".traces thead th")];"#;
    assert_eq!(browse(&drive(), script), json!([[[3, 8], 0], ["y (free)"], ["step", "0 ✓ reached"]]));
}

#[test]
#[ignore = "system group: needs Chromium"]
fn system_the_cause_of_a_failure_is_lit_in_the_source() {
    let model = "node main(x: int) returns (ok, fine: bool); var near, far: bool;\nlet\nnear = x > 3;\nfar = x > 9;
        -- R-1: Never near.\nok = not near; fine = far => near; --%PROPERTY fine; --%PROPERTY ok;\ntel";
    let script = r#"
        const signs = all(".line[data-sign]").map((line) => line.dataset.line + line.dataset.sign);
        return [signs, texts(".panel > p")[0], texts(".panel .cause li a"), texts(".panel td.cause")];"#;
    let expected = json!([["1◆", "3◆", "6✕"], "R-1: Never near.", ["line 6", "line 3"], ["4", "false", "true"]]);
    assert_eq!(browse(&common::check(model, &[]).json(), script), expected);
}

#[test]
#[ignore = "system group: needs Chromium"]
fn system_the_conflict_of_a_contract_is_lit_in_the_source() {
    let result = common::run(&["realizable", "tests/reports/fixtures/vent.lus", "--format", "json"]).json();
    let script = r##"
        visit("#f0-l10");
        const isLit = (line) => backgroundOf(site(line)) !== backgroundOf(one(".listing"));
        return [markedLines(), markedLines().every(isLit), one(".line:target").dataset.line, texts(".wave thead th")];"##;
    assert_eq!(browse(&result, script), json!([[8, 10], true, "10", ["step", "0 ✕ stuck"]]));
}

#[test]
#[ignore = "system group: needs Chromium"]
fn system_a_run_time_error_is_told_beside_its_trace_and_one_that_is_ruled_out_covers_nothing() {
    let result = common::run(&["check", "examples/dosing.lus", "--runtime-errors", "--format", "json"]).json();
    let script = "const told = texts('.panel .notice');
        enter('property', 0);
        site(12).click();
        return [told, texts('.panel .names a'), texts('.panel .notice'), all('.matrix').length];";
    let seen = browse(&result, script);
    assert!(seen[0][0].as_str().unwrap().starts_with("overflow at step 3: `before + dose`"), "{seen}");
    assert_eq!(seen.as_array().unwrap()[1..], [json!(["overflow@14:74"]), json!([]), json!(0)]);
}
