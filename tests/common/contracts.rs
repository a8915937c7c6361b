//! Contracts with known answers.

/// `g1` conflicts with `g2`, and with `g3`.
pub const CLASHING: &str = "node main(p, q: bool; o: int) returns ();
var g1, g2, g3: bool;
let
  -- R-1: The output is positive.
  g1 = o > 0;
  g2 = p => o < 0;
  g3 = q => o <= 0;
  --%PROPERTY g1; --%PROPERTY g2; --%PROPERTY g3;
  --%REALIZABLE p, q;
tel
";

/// Realizable, thanks to the first assertion.
pub const KEPT: &str = "node main(up, down: bool; n, o: int) returns ();
var g1, g2: bool;
let
  assert not (up and down);
  assert n > 0;
  g1 = up => o = 1;
  g2 = down => o = -1;
  --%PROPERTY g1; --%PROPERTY g2;
  --%REALIZABLE up, down, n;
tel
";

/// Realizable only by leaving the environment no legal input.
pub const STARVING: &str = "node main(i, o: bool) returns ();
var g: bool;
let
  assert true -> pre o;
  g = true -> false;
  --%PROPERTY g;
  --%REALIZABLE i;
tel
";

/// Unrealizable, but only after a billion steps, so no run ever settles it.
pub const ENDLESS: &str = "node main(go: bool; o: int) returns ();
var n, square: int; g: bool;
let
  n = 0 -> pre n + (if go then 1 else 0);
  square = 0 -> pre square + (if go then 2 * n - 1 else 0);
  g = o = square and o <> 1000000000000000000;
  --%PROPERTY g;
  --%REALIZABLE go;
tel
";

/// Two contracts of Kind 2's, of which only the first is realizable.
pub const IMPORTED: &str = r#"node imported follow(x: int) returns (y: int);
(*@contract guarantee y > x; *)
node imported squeeze(x: int) returns (y: int);
(*@contract guarantee "above" y > x; guarantee "small" y < 9; *)
"#;
