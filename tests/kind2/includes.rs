//! Included files: where they are sought, and how results name them.

use crate::answers;
use crate::common::Folder;

fn project() -> Folder {
    let folder = Folder::new();
    folder.write(
        "app/main.lus",
        "include \"parts/step.lus\"\nnode main(x : int) returns (); let check \"up\" step(x) > x; tel",
    );
    let step =
        "include \"size.lus\" include \"../main.lus\"\nnode step(x : int) returns (y : int);\nlet y = x + SIZE; tel";
    folder.write("app/parts/step.lus", step);
    folder.write("library/size.lus", "\u{feff}include \"size.lus\"\r\nconst SIZE = 2;");
    folder
}

const CHECK: [&str; 6] = ["check", "app/main.lus", "--format", "json", "--include-dir", "library"];

#[test]
fn a_file_is_sought_beside_its_includer_then_in_each_folder_and_read_once() {
    let run = project().run(&CHECK);
    assert_eq!(answers(run.expect_code(0)), ["main::up valid"]);
    let file = run.file();
    assert_eq!(
        (&file["includes"][0]["path"], &file["includes"][1]["path"]),
        (&"app/parts/step.lus".into(), &"library/size.lus".into())
    );
    assert_eq!((&file["elements"][0]["include"], &file["elements"][0]["line"]), (&0.into(), &3.into()));
}

#[test]
fn a_missing_file_names_the_folders_that_were_searched() {
    let run = project().run(&["check", "app/main.lus", "--format", "json", "--include-dir", "elsewhere"]);
    assert_eq!(run.expect_code(2).diagnostic_codes(), ["missing-include"]);
    assert_eq!(run.file()["diagnostics"][0]["notes"][0], "it was sought in `app/parts`, `elsewhere`");
}

#[test]
fn an_error_has_its_place_in_its_own_file() {
    let folder = project();
    for (text, code) in [("\n\nconst SIZE = nothing;", "unknown-variable"), ("\n\nconst SIZE =", "syntax")] {
        folder.write("library/size.lus", text);
        let error = folder.run(&CHECK).expect_code(2).file()["diagnostics"][0].take();
        assert_eq!((&error["code"], &error["include"], &error["line"]), (&code.into(), &1.into(), &3.into()));
    }
}

#[test]
fn the_limit_on_size_is_for_all_files_together() {
    let folder = project();
    let padding = format!("-- {}\n", "x".repeat(17 << 20));
    folder.write("library/size.lus", format!("{padding}include \"more.lus\""));
    folder.write("library/more.lus", format!("{padding}const SIZE = 2;"));
    folder.run(&["check", "app/main.lus", "--include-dir", "library"]).expect_code(2).expect_stderr("limit-file-size");
}
