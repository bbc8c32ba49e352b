; When does a damped oscillation, exp(-t/4) sin(3t), first fall back to 1/2?
; expect: sat
; prints: 0.8265031672?
(set-logic QF_NRAT)
(declare-const t Real)
(assert (< 0.5 t 1))
(assert (= (* (exp (- (/ t 4))) (sin (* 3 t))) 0.5))
(check-sat)
(set-option :pp.decimal true)
(get-value (t))
