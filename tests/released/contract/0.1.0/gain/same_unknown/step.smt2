; Pith certificate, format 1
; model: b626406e847ec28d8707cb0bc6998d96a51a13a1d1bb9a24012d48728c2bc804
; main: gain
; elements: default, by equation
; property: same_unknown
; core: {same_unknown}
; k: 0
; script: step

; unsat: wherever in a run the claims hold on k steps in a row, they hold on the next.
(set-info :status unsat)
(set-logic QF_LIA)

; Step 0.
(declare-fun |is first@0| () Bool)
(declare-fun |same_unknown@0| () Bool)
(assert (= |same_unknown@0| true)) ; line 9: element same_unknown

; The claims hold on every step but the last.
(assert (not |same_unknown@0|))
(check-sat)
