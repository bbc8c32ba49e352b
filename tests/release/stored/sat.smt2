(declare-const x Real)
(declare-const y Real)
(assert (and (<= 0 x 8) (<= 0 y 8) (= (* x x) 49) (= (* y y y) 2)))
(check-sat)
