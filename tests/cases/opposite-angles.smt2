; unsat: sin(y - x) is minus sin(x - y), whichever way a normal form orders the two.
; expect: unsat
(declare-const x Real)
(declare-const y Real)
(assert (distinct (sin (/ (- y x) (+ 1 (* x x)))) (- (sin (/ (- x y) (+ 1 (* x x)))))))
(check-sat)
