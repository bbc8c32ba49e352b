; By the mean value theorem.
; expect: unsat
(declare-const x Real)(declare-const y Real)
(assert (and (> (abs (- (sin x) (sin y))) (abs (- x y)))))
(check-sat)
