; A heater runs in one of three modes, with a gain g and a phase a. Its output never reaches 1.165.
; expect: unsat
(set-logic QF_NRAT)
(declare-const g Real)
(declare-const a Real)
(declare-const output Real)
(assert (<= (- 1) g 1.5))
(assert (<= 0 a 3))
(assert (or (and (<= g 0) (= output (- (+ (exp g) (sin a)) (* 0.9 (exp (- a 2))) 0.5)))
            (and (<= 0 g 1) (= output (- (+ (exp g) (sin a)) (* 1.7 g) (* 0.5 a) 0.2)))
            (and (>= g 1) (= output (- (+ (* 3 g) (sin a)) (exp g) 0.15)))))
(assert (>= output 1.165))
(check-sat)
