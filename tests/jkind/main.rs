//! The interfaces that Pith shares with JKind.

#[path = "../common/mod.rs"]
pub mod common;

mod advice;
pub mod benchmark;
mod flags;
mod formats;
mod jars;
#[cfg(unix)]
mod last_resort;
mod launcher;
mod protocol;
mod realizability;
mod swap;
mod traces;

use common::{Folder, Run};

/// `small` fails at step 1, on a trace that its assertion fixes completely. `natural` needs only `a9`.
const MIXED: &str = "
type mode = enum { Off, On };
type point = struct { x : int; y : real };
function f(a : subrange [0, 3] of int; m : mode) returns (y : int);
node count(up : bool) returns (n : int);
let
  n = 0 -> pre n + (if up then 1 else 0);
tel
node main(s : subrange [0, 3] of int) returns (p : point);
var m : mode; a9, a10 : int; small, natural : bool;
let
  m = Off -> On;
  a9 = count(true);
  a10 = f(s, m);
  p = point { x = a10; y = 2.5 -> -1.0 / 3.0 };
  assert s = (1 -> 2) and p.x = (3 -> 10);
  small = not (a9 = 1 and p.y < 0.0 and p.x > 0);
  natural = a9 >= 0;
  --%PROPERTY small;
  --%PROPERTY natural;
  --%IVC a9, a10, m;
tel
";

/// `ok` has two minimal cores, `a` with `both` and `b` with `both`.
const TWO_CORES: &str = "
node main(x : int) returns (ok : bool);
var a, b, both : bool; unused : int;
let
  a = x <= x;
  b = x < x + 1;
  both = a or b;
  unused = x + 1;
  ok = both and unused = unused;
  --%PROPERTY ok;
  --%IVC a, b, both, unused;
tel
";

/// `far` fails, but only after more steps than any run reaches.
const ENDLESS: &str = "
node main(up : bool) returns (easy, far : bool);
var n : int;
let
  n = 0 -> pre n + (if up then 1 else 0);
  easy = up or not up;
  far = n < 1000000000000;
  --%PROPERTY easy;
  --%PROPERTY far;
tel
";

/// A folder that holds the model as `m.lus`.
fn folder_with(model: &str) -> Folder {
    let folder = Folder::new();
    folder.write("m.lus", model);
    folder
}

fn jkind(folder: &Folder, arguments: &str) -> Run {
    Run::of(folder.pith().arg("jkind").args(arguments.split_whitespace()))
}

/// The lines of one `Property` element after its `Runtime`, up to its end tag.
#[track_caller]
fn element(xml: &str, property: &str) -> String {
    let start = format!("  <Property name=\"{property}\">");
    let lines = xml.lines().skip_while(|line| *line != start).skip(2).take_while(|line| *line != "  </Property>");
    let text: String = lines.flat_map(|line| [line, "\n"]).collect();
    assert!(!text.is_empty(), "no result for {property} in:\n{xml}");
    text
}

/// The text of each element called `tag`.
fn contents<'a>(xml: &'a str, tag: &str) -> Vec<&'a str> {
    let content = |line: &'a str| Some(line.strip_suffix(&format!("</{tag}>"))?.split_once('>')?.1);
    xml.lines().filter_map(content).collect()
}
