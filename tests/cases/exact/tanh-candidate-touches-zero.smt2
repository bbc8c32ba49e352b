; tanh is strictly concave on the positive numbers, so each pair of neurons is below 2 tanh 0.7 unless its input is 0.
; expect: unsat
(declare-const x Real)(declare-const y Real)
(assert (and (<= (+ (* x x) (* y y)) 0.25) (or (distinct x 0) (distinct y 0)) (<= (- (* 4 (tanh 0.7)) (tanh (+ 0.7 x (* 0.3 y))) (tanh (- 0.7 x (* 0.3 y))) (tanh (+ 0.7 y)) (tanh (- 0.7 y))) 0)))
(check-sat)
