; exp is injective, and maps both sides to x y.
; expect: unsat
(declare-const x Real)(declare-const y Real)
(assert (and (> x 0) (> y 0) (distinct (log (* x y)) (+ (log x) (log y)))))
(check-sat)
