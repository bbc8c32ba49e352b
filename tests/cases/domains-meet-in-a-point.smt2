; sat: only at y = 4/3, where the domains of arcsin and arccsc meet.
; expect: sat
(set-option :random-seed 26911)(set-option :domain restricted)
(declare-fun y () Real)(declare-fun p () Bool) (declare-fun q () Bool)
(define-fun x () Real (+ (* (/ 3.0 2.0) y) (- 1.0)))
(assert (or (not (> (arccsc x) x)) p))
(assert (= (= 0.0 (arcsin x)) (ite q (= x x) (> x (/ 3.0 2.0)))))
(assert (> x (tan (/ 1.0 4.0))))
(check-sat)
