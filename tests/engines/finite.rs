//! Finite models go to the SAT solver, and have the same answers there.

use crate::{assert_fails_in, common};

/// No type bounds `phase`, so its values must be inferred.
const CROSSING: &str = "type light = enum { Red, Green, Amber };
     node main(car: bool) returns (ok, never_amber: bool); var phase: int; north, east: light;
     let
       phase = 0 -> if not car then pre phase else (pre phase + 1) mod 10;
       north = Red -> if phase = 1 then Green else if phase = 3 then Amber else if phase = 4 then Red else pre north;
       east = Red -> if phase = 6 then Green else if phase = 8 then Amber else if phase = 9 then Red else pre east;
       ok = north = Red or east = Red; never_amber = east <> Amber;
       --%PROPERTY ok;\n--%PROPERTY never_amber;
     tel";

#[test]
fn the_sat_solver_and_the_smt_solver_agree() {
    for flags in [&[][..], &["--disable", "sat"], &["--disable", "inferred-domains"]] {
        let run = common::check(CROSSING, &[&["--engines", "pdr"], flags].concat());
        assert_eq!(run.cores("ok"), [["phase", "north", "east", "ok"]], "{flags:?}");
        assert_fails_in(9, &run.property("never_amber"));
    }
}

#[test]
fn a_counter_that_leaves_its_first_values_late_is_not_taken_for_finite() {
    let source = "node main(go: bool) returns (ok: bool); var n: int; armed: bool;
         let
           armed = false -> pre armed or go and pre n = 3;
           n = 0 -> if pre armed then pre n + 1 else (pre n + 1) mod 4;
           ok = n < 70; --%PROPERTY ok;
         tel";
    for engine in ["bmc", "pdr"] {
        assert_fails_in(75, &common::check(source, &["--engines", engine]).property("ok"));
    }
}
