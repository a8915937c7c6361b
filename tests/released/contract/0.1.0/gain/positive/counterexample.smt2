; Pith certificate, format 1
; model: b626406e847ec28d8707cb0bc6998d96a51a13a1d1bb9a24012d48728c2bc804
; main: gain
; elements: default, by equation
; property: positive
; length: 1
; script: counterexample

; sat: the trace is a run of the model, and the property fails on it.
(set-info :status sat)
(set-logic QF_LIA)

; Step 0.
(define-fun |is first@0| () Bool true)
(declare-fun |x@0| () Int)
(declare-fun |y@0| () Int)
(declare-fun |positive@0| () Bool)
(assert (= |y@0| (* 2 |x@0|))) ; line 7: element y
(assert (= |positive@0| (< 0 |y@0|))) ; line 8: element positive

; The trace.
(assert (= |x@0| 0))

; The property is false on the last step.
(assert (not |positive@0|))
(check-sat)
