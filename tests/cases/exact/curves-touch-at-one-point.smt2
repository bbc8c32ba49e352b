; The second constraint needs y < 0; then sin y + cos x < 1 + y / 2, which is below 1 + x y / 10.
; expect: unsat
(declare-const x Real)(declare-const y Real)
(assert (and (<= (- 1) x 1) (<= (- 1) y 1) (>= (+ (sin y) (cos x)) (+ 1 (* x y 0.1))) (< (+ (exp y) (* x x)) 1)))
(check-sat)
