; Pith certificate, format 1
; model: b626406e847ec28d8707cb0bc6998d96a51a13a1d1bb9a24012d48728c2bc804
; main: gain
; elements: default, by equation
; property: same_unknown
; core: {same_unknown}
; k: 0
; script: base

; unsat: the claims, which are the property and the invariants, hold on the first k steps.
(set-info :status unsat)
(set-logic QF_LIA)

; Step 0.
(define-fun |is first@0| () Bool true)
(declare-fun |same_unknown@0| () Bool)
(assert (= |same_unknown@0| true)) ; line 9: element same_unknown

; A claim is false on a step that the run reaches.
(assert (not |same_unknown@0|))
(check-sat)
