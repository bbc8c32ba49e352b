; The derivative of a quadratic Lyapunov function of the damped pendulum is negative on the unit disc, but for the origin.
; expect: unsat
(declare-const x Real)(declare-const y Real)
(assert (and (<= (+ (* x x) (* y y)) 1) (or (distinct x 0) (distinct y 0)) (>= (+ (* (+ (* 3 x) y) y) (* (+ x (* 2 y)) (- (- (sin x)) y))) 0)))
(check-sat)
