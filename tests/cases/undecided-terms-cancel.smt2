; sat: no enclosure shows whether exp(-1e300) is in the domain of log, but both sides are the same term.
; expect: sat
; options: --check-models
(declare-const x Real)
(assert (= x (- 1e300)))
(assert (<= (log (exp (+ x 1))) (log (exp (+ 1 (- 1e300))))))
(check-sat)
