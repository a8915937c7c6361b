; Pith certificate, format 1
; model: b626406e847ec28d8707cb0bc6998d96a51a13a1d1bb9a24012d48728c2bc804
; main: gain
; elements: default, by equation
; property: same_unknown
; core: {same_unknown}
; without: same_unknown
; length: 1
; script: necessity

; sat: without this element, the rest of the core lets the property fail.
(set-info :status sat)
(set-logic QF_LIA)

; Step 0.
(define-fun |is first@0| () Bool true)
(declare-fun |same_unknown@0| () Bool)

; The trace.
(assert (= |same_unknown@0| false))

; The property is false on the last step.
(assert (not |same_unknown@0|))
(check-sat)
