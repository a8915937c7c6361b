//! What `cargo fuzz` calls: one function for each reader of outside data. Only fuzzing and tests compile it.
//!
//! Each also uses what it read, as Pith would, and returns whether the bytes were accepted.

use std::io::Write;
use std::sync::LazyLock;
use std::{fs, iter};

use flate2::Compression;
use flate2::write::GzEncoder;

use crate::analysis::sheet;
use crate::lower::{print_term, read_invariants};
use crate::lustre::decode;
use crate::report::text::Renderer;
use crate::report::{Output, Report, merge};
use crate::smt::reply::{Reply, ReplyReader};
use crate::system::{Sort, Value};
use crate::{Advice, FileReport, Granularity, LoadOptions, Model};

/// What advice and sheets are read for. It has a stream of each kind.
const LUSTRE: &str = "
    type mode = enum { Off, On };
    type point = struct { x : real; y : int };
    function f(n : int) returns (m : int);
    node main(b : bool; n : int; r : real; s : subrange [0, 3] of int; e : mode; p : point[2]) returns (ok : bool);
    let ok = b or f(n) > s; --%PROPERTY ok;
    tel";

static MODEL: LazyLock<Model> = LazyLock::new(model);

fn model() -> Model {
    Model::parse("fuzz.lus", LUSTRE, &LoadOptions::default()).expect("a well-formed model")
}

/// A model, through lowering, its diagnostics and `pith reduce`.
pub fn lustre(bytes: &[u8]) -> bool {
    let Ok(text) = decode(bytes) else { return false };
    let granularity = if bytes.len().is_multiple_of(4) { Granularity::Branch } else { Granularity::Equation };
    let loaded = Model::parse("fuzz.lus", &text, &LoadOptions { granularity, ..LoadOptions::default() });
    show_diagnostics(loaded.as_ref().map_or_else(|error| error.report(), Model::outline));
    let Ok(model) = loaded else { return false };
    if let Some(property) = model.system().properties.first() {
        let core: Vec<String> = model.system().elements.iter().step_by(2).map(|it| it.name.clone()).collect();
        let refusal =
            model.reduce(&property.name, &core).err().filter(|error| !error.message.contains("over the limit"));
        assert!(refusal.is_none(), "{refusal:?}");
    }
    true
}

fn show_diagnostics(file: &FileReport) {
    let renderer = Renderer::new(file, Default::default());
    file.diagnostics.iter().for_each(|diagnostic| drop(renderer.diagnostic(diagnostic)));
}

/// A solver's output, which must read the same however it is cut into pieces.
pub fn reply(bytes: &[u8]) -> bool {
    let read = |piece_length: usize| -> Result<Vec<Reply>, &str> {
        let (mut reader, mut replies) = (ReplyReader::default(), Vec::new());
        for piece in bytes.chunks(piece_length) {
            reader.feed(piece);
            replies.extend(iter::from_fn(|| reader.next_reply().transpose()).collect::<Result<Vec<_>, _>>()?);
        }
        Ok(replies)
    };
    let whole = read(usize::MAX);
    assert_eq!(whole, read(7));
    whole.iter().flatten().for_each(|reply| drop((reply.to_value(), reply.to_string())));
    whole.is_ok()
}

/// An advice file, or the text inside one. Each invariant in it must survive being saved again.
pub fn advice(bytes: &[u8]) -> bool {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::none());
    let packed = encoder.write_all(bytes).and_then(|()| encoder.finish()).expect("memory takes any write");
    if Advice::from_reader(bytes).or_else(|_| Advice::from_reader(&packed[..])).is_err() {
        return false;
    }
    // Terms are never freed, so each input gets a system of its own.
    let model = model();
    for invariant in read_invariants(model.system(), &decode(bytes).unwrap_or_default()) {
        let printed = print_term(model.system(), invariant);
        assert_eq!(read_invariants(model.system(), &printed).len(), 1, "{printed}");
    }
    true
}

/// The inputs of `pith simulate`, and a list of requirements.
pub fn csv(bytes: &[u8]) -> bool {
    drop(sheet::requirements::List::read(bytes));
    let Ok(sheet) = sheet::read(bytes, MODEL.describer().lowered) else { return false };
    for cell in &sheet.cells {
        let is_bool = MODEL.system().variable(cell.variable).sort == Sort::Bool;
        assert!(cell.step < sheet.steps() && is_bool == matches!(cell.value, Value::Bool(_)));
    }
    true
}

/// A lock file.
pub fn lock(bytes: &[u8]) -> bool {
    crate::baseline::parse_lock(bytes).is_ok()
}

/// A stored result, through merging and one of the formats.
pub fn results(bytes: &[u8]) -> bool {
    const ENDINGS: [&str; 8] = ["json", "html", "txt", "csv", "trace.csv", "xlsx", "xml", "sarif"];
    let folder = tempfile::tempdir().expect("a temporary folder");
    let path = folder.path().join("stored");
    fs::write(&path, bytes).expect("a writable file");
    let Ok(report) = Report::read(&path) else { return false };
    drop(merge(vec![("first".to_owned(), report.clone()), ("second".to_owned(), report.clone())]));
    let outputs = Output::prepare(&[path.with_extension(ENDINGS[bytes.len() % ENDINGS.len()])], &[]);
    outputs.expect("a known format").iter().for_each(|output| drop(output.write(&report)));
    true
}

#[test]
fn each_target_reaches_its_reader() {
    let stored = Report { files: vec![MODEL.outline().clone()], ..Report::default() }.to_json();
    let check = |target: fn(&[u8]) -> bool, sample: &str| {
        assert!(target(sample.as_bytes()), "{sample}");
        assert!(!target(format!("){sample}").as_bytes()), "{sample}");
    };
    check(lustre, LUSTRE);
    check(reply, "sat ((x (/ (- 1) 3)))\n");
    check(advice, "node main() returns (); let assert n >= 0 or pre b; tel");
    check(csv, "n,b\n1,true\n");
    check(lock, "format = 1\n[end]\n");
    check(results, &stored);
}
