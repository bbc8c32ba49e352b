; sat: x = 1, y = 2, z = 3, each equation defining the next variable from a constant.
; expect: sat
; prints: (z 3.0)
(declare-const x Real)
(declare-const y Real)
(declare-const z Real)
(assert (= x 1))
(assert (= (* 2 x) 2))
(assert (= y (* 2 x)))
(assert (= z (+ x y)))
(assert (= (+ x x x) 3))
(check-sat)
(get-value (z))
