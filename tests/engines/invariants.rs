use crate::assert_needs;
use crate::common::strings;

#[test]
fn finds_a_conservation_law_that_holds_only_under_a_guard() {
    assert_needs(
        "invariants",
        "node main(lend, give_back, lose: bool; stock: int) returns (ok: bool);
         var total, shelf, lent, lost: int; fair: bool;
         let
           fair = not (lend and give_back) and not lose and (stock >= 0 -> pre fair);
           total = stock -> pre total;
           shelf = stock -> if lend and pre shelf > 0 then pre shelf - 1
                            else if give_back and pre lent > 0 then pre shelf + 1 else pre shelf;
           lent = 0 -> if give_back and pre lent > 0 then pre lent - 1
                       else if lend and pre shelf > 0 then pre lent + 1 else pre lent;
           lost = 0 -> if lose then pre lost + 1 else pre lost;
           ok = fair => lent + lost <= total;
           --%PROPERTY ok;
         tel",
    );
}

#[test]
fn finds_an_affine_relation_with_coefficients() {
    assert_needs(
        "invariants",
        "node main(a, b: bool) returns (ok: bool); var x, y, z: int;
         let
           x = 0 -> pre x + (if a then 1 else 0);
           y = 0 -> pre y + (if b then 1 else 0);
           z = 0 -> pre z + (if a then 3 else 0) - (if b then 2 else 0);
           ok = (x = 200 and y = 300) => z = 0;
           --%PROPERTY ok;
         tel",
    );
}

#[test]
fn finds_a_stride() {
    assert_needs(
        "invariants",
        "node main(go: bool) returns (ok: bool); var x: int;
         let x = 0 -> if go then pre x + 4 else pre x; ok = x <> 1002; --%PROPERTY ok;
         tel",
    );
}

#[test]
fn finds_an_implication_between_booleans() {
    assert_needs(
        "invariants",
        "node main(ask, go, clear: bool) returns (ok: bool); var armed, ready, fired: bool;
         let
           armed = false -> not clear and (ask or pre armed);
           ready = false -> not clear and (pre ready or (pre armed and ask));
           fired = false -> go and pre ready and not pre armed;
           ok = not fired;
           --%PROPERTY ok;
         tel",
    );
}

#[test]
fn an_unneeded_invariant_brings_no_equation_into_the_core() {
    let result = assert_needs(
        "invariants",
        "node main(go: bool) returns (ok: bool); var up, twin: int;
         let
           up = 0 -> if go then pre up + 1 else pre up;
           twin = 0 -> if go then pre twin + 1 else pre twin;
           ok = up <> -1 or (twin > 3 and twin < 2);
           --%PROPERTY ok;
         tel",
    );
    assert_eq!(strings(&result["cores"][0]["elements"]), ["up", "ok"]);
    assert!(strings(&result["invariants"]).iter().all(|invariant| !invariant.contains("twin")));
}

#[test]
fn a_condition_on_a_parameter_guards_the_guesses() {
    let source = "node main(start: int; take, ship, lose: bool) returns (ok: bool); var total, stock, cart, sent: int;
         let
           total = start -> pre total;
           stock = total -> if take and pre stock > 0 then pre stock - 1 else pre stock;
           cart = 0 -> if take and pre stock > 0 then pre cart + 1
                       else if (ship or lose) and pre cart > 0 then pre cart - 1 else pre cart;
           sent = 0 -> if not (take and pre stock > 0) and ship and pre cart > 0 then pre sent + 1 else pre sent;
           ok = total > 0 => sent <= total; --%PROPERTY ok;
         tel";
    assert_needs("invariants", source);
}

#[test]
fn counts_the_holders_of_a_few_permits() {
    let each = |text: &str, glue: &str| Vec::from_iter((0..6).map(|i| text.replace('#', &i.to_string()))).join(glue);
    assert_needs(
        "invariants",
        &format!(
            "node main(who: int) returns (ok: bool); var {}: bool; free: int;
             let
               {}
               free = 2 -> pre free + {};
               ok = not (h0 and h1 and h2); --%PROPERTY ok;
             tel",
            each("h#", ", "),
            each("h# = false -> if who = # then not pre h# and pre free > 0 else pre h#;", "\n"),
            each("(if h# = pre h# then 0 else if h# then -1 else 1)", " + "),
        ),
    );
}

#[test]
fn finds_the_products_of_nested_periods() {
    assert_needs(
        "invariants",
        "node main(run: bool) returns (ok: bool); var s, m, h, total: int; minute: bool;
         let
           minute = false -> run and pre s = 59;
           s = 0 -> if minute then 0 else if run then pre s + 1 else pre s;
           m = 0 -> if not minute then pre m else if pre m = 59 then 0 else pre m + 1;
           h = 0 -> if minute and pre m = 59 then pre h + 1 else pre h;
           total = 0 -> if run then pre total + 1 else pre total;
           ok = h >= 24 => total >= 86400; --%PROPERTY ok;
         tel",
    );
}

#[test]
fn finds_that_two_clocks_stay_in_phase() {
    assert_needs(
        "invariants",
        "node main(tick: bool) returns (ok: bool); var fast, slow: int;
         let
           fast = 0 -> if not tick then pre fast else if pre fast = 999 then 0 else pre fast + 1;
           slow = 0 -> if not tick then pre slow else if pre slow = 2999 then 0 else pre slow + 1;
           ok = slow = 2500 => fast = 500; --%PROPERTY ok;
         tel",
    );
}

#[test]
fn adds_up_the_delays_of_timers_that_start_each_other() {
    assert_needs(
        "invariants",
        "node lasting(on: bool) returns (steps: int); let steps = if on then (0 -> pre steps) + 1 else 0; tel
         node main(fault: bool) returns (ok: bool); var age: int; a, b, c: bool;
         let
           age = lasting(true); a = lasting(fault) >= 700; b = lasting(a) >= 450; c = lasting(b) >= 90;
           ok = c => age >= 1238; --%PROPERTY ok;
         tel",
    );
}

#[test]
fn bounds_a_timer_in_each_phase() {
    assert_needs(
        "invariants",
        "node main(hold: bool) returns (ok: bool); var phase, t, cycle: int; done: bool;
         let
           done = false -> not hold and pre t + 1 >= (if pre phase = 0 then 300 else if pre phase = 1 then 45 else 210);
           phase = 0 -> if not done then pre phase else if pre phase = 2 then 0 else pre phase + 1;
           t = 0 -> if done then 0 else if hold then pre t else pre t + 1;
           cycle = 0 -> if done and phase = 0 then 0 else if hold then pre cycle else pre cycle + 1;
           ok = cycle < 555; --%PROPERTY ok;
         tel",
    );
}
