//! Runs the commands that the manual shows, and compares what they print.
//!
//! In a `console` block, a line after `$` is a command. The lines below it must appear in that order in its output,
//! with times and spacing ignored. `...` stands for lines that are left out. A `diff` block edits the one file that
//! has its old lines.

use std::fs::{self, File};
use std::path::PathBuf;

use walkdir::WalkDir;

use crate::common::{Folder, root, run};

/// Each command of a block, with the lines shown for it.
fn sessions(block: &str) -> Vec<(&str, Vec<&str>)> {
    let mut sessions: Vec<(&str, Vec<&str>)> = Vec::new();
    for line in block.lines() {
        match line.strip_prefix("$ ") {
            Some(command) => sessions.push((command, Vec::new())),
            None if matches!(line.trim(), "" | "...") => {}
            None => sessions.last_mut().expect("output follows a command").1.push(line),
        }
    }
    sessions
}

/// The words of a line, less its times, such as `4 ms` and `0.25s`.
fn words(line: &str) -> Vec<&str> {
    let words: Vec<_> = line.split([' ', '(', ')', ',']).filter(|word| !word.is_empty()).collect();
    let is_number = |word: &str| word.trim_start_matches('<').parse::<f64>().is_ok();
    let is_unit = |word: &&str| matches!(word.trim_end_matches([':', '.', ';']), "µs" | "ms" | "s");
    let is_time = |at: usize| {
        is_unit(&words[at])
            || words[at].strip_suffix('s').is_some_and(|it| is_number(it.trim_end_matches('m')))
            || is_number(words[at]) && words.get(at + 1).is_some_and(is_unit)
    };
    (0..words.len()).filter(|&at| !is_time(at)).map(|at| words[at]).collect()
}

/// A reader at a terminal, in a folder that has the examples.
struct Reader {
    folder: Folder,
    here: PathBuf,
    exit_code: Option<i32>,
}

impl Reader {
    /// What a command prints.
    fn run(&mut self, command: &str) -> String {
        let words = shlex::split(&command.replace("cargo run --release -- ", "pith ")).unwrap();
        match Vec::from_iter(words.iter().map(String::as_str))[..] {
            ["cat", file] => return fs::read_to_string(self.here.join(file)).unwrap(),
            ["echo", "$?"] => return self.exit_code.unwrap().to_string(),
            ["mkdir", folder] => fs::create_dir(self.here.join(folder)).unwrap(),
            ["cp", from, to] => drop(fs::copy(self.here.join(from), self.here.join(to)).unwrap()),
            ["cd", folder] => self.here.push(folder),
            ["pith", ref args @ ..] => {
                // One file takes both streams.
                let (terminal, mut pith) = (File::create(self.folder.join("terminal")).unwrap(), self.folder.pith());
                pith.current_dir(&self.here).args(args).stdout(terminal.try_clone().unwrap()).stderr(terminal);
                self.exit_code = pith.status().unwrap().code();
                let printed = self.folder.read("terminal");
                assert!(matches!(self.exit_code, Some(0 | 1 | 3)), "`{command}` failed:\n{printed}");
                return printed;
            }
            _ => panic!("`{command}` is no command of the manual"),
        }
        String::new()
    }

    fn edit(&self, diff: &str) {
        let side =
            |sign: char| diff.lines().filter_map(|line| line.strip_prefix([sign, ' '])).collect::<Vec<_>>().join("\n");
        let files = WalkDir::new(&self.here).into_iter().map(|entry| entry.unwrap().into_path());
        let texts = files.filter(|path| path.extension().is_some_and(|it| it == "lus" || it == "toml"));
        let texts =
            texts.map(|path| (fs::read_to_string(&path).unwrap(), path)).filter(|(text, _)| text.contains(&side('-')));
        let [(text, path)] = &texts.collect::<Vec<_>>()[..] else { panic!("not one file has the old lines of {diff}") };
        fs::write(path, text.replacen(&side('-'), &side('+'), 1)).unwrap();
    }
}

fn follow(page: &str, text: &str) {
    let folder = Folder::new();
    for entry in fs::read_dir(root().join("examples")).unwrap().map(Result::unwrap) {
        folder.write(&format!("examples/{}", entry.file_name().display()), fs::read(entry.path()).unwrap());
    }
    let mut reader = Reader { here: folder.path().to_owned(), folder, exit_code: None };
    for block in text.split("```").skip(1).step_by(2) {
        if let Some(diff) = block.strip_prefix("diff") {
            reader.edit(diff);
        }
        for (command, shown) in block.strip_prefix("console").map(sessions).unwrap_or_default() {
            let printed = reader.run(command);
            let mut lines = printed.lines();
            for line in shown {
                let found = lines.any(|printed| words(printed) == words(line));
                assert!(found, "{page}: `{command}` did not print\n{line}\nbut\n{printed}");
            }
        }
    }
}

/// The manual's pages, each by its path from the root and with its text.
fn pages() -> Vec<(String, String)> {
    let docs = fs::read_dir(root().join("docs")).unwrap().map(|entry| entry.unwrap().file_name());
    let docs = docs.map(|name| format!("docs/{}", name.display())).filter(|name| name.ends_with(".md"));
    let names = ["README.md", "CONTRIBUTING.md"].map(String::from).into_iter().chain(docs);
    names.map(|name| (name.clone(), fs::read_to_string(root().join(name)).unwrap())).collect()
}

#[test]
fn every_page_shows_real_output() {
    let pages = pages();
    assert!(pages[0].1.contains("```console"), "the README shows no command");
    for (page, text) in &pages {
        follow(page, text);
    }
}

/// The anchors of a page's headings, as GitHub makes them.
fn anchors(page: &str) -> Vec<String> {
    let headings = page.lines().filter(|line| line.starts_with('#')).map(|line| line.trim_start_matches('#').trim());
    let is_dropped = |c: char| !(c.is_alphanumeric() || "-_ ".contains(c));
    headings.map(|heading| heading.to_lowercase().replace(is_dropped, "").replace(' ', "-")).collect()
}

#[test]
fn every_link_leads_somewhere() {
    let mut broken = Vec::new();
    for (page, text) in pages() {
        let prose: String = text.split('`').step_by(2).collect();
        let links = prose.split("](").skip(1).filter_map(|rest| rest.split(')').next());
        for link in links.filter(|link| !link.contains("://")) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { root().join(&page) } else { root().join(&page).with_file_name(file) };
            let has_anchor = || anchors(&fs::read_to_string(&target).unwrap()).iter().any(|it| it == anchor);
            if !target.exists() || !(anchor.is_empty() || has_anchor()) {
                broken.push(format!("{page}: {link}"));
            }
        }
    }
    assert_eq!(broken, [""; 0]);
}

#[test]
fn the_page_on_the_command_line_names_every_flag() {
    let page = fs::read_to_string(root().join("docs/command-line.md")).unwrap();
    for command in ["check", "realizable", "reduce", "branches", "simulate", "report", "verify"] {
        let help = run(&[command, "-h"]).stdout;
        let flags: Vec<_> = help.split_whitespace().filter(|word| word.starts_with("--")).collect();
        assert!(flags.contains(&"--verbose..."), "{help}");
        for flag in flags.iter().map(|flag| flag.trim_end_matches(|c: char| !c.is_alphabetic())) {
            assert!(page.contains(flag), "{flag} of `pith {command}` is not in the manual");
        }
    }
}
