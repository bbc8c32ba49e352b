; Theory clauses from Secant. Each is asserted negated, so each check-sat should be unsat.
(set-logic ALL)
(push 1)
(declare-fun t4 () Real) ; x
(define-fun t6 () Bool (>= t4 0.0))
(define-fun t7 () Bool (<= t4 2.0))
(declare-fun t9 () Real) ; y
(define-fun t10 () Bool (>= t9 0.0))
(define-fun t11 () Bool (<= t9 2.0))
(define-fun t14 () Real (* t4 t9))
(define-fun t16 () Bool (<= t14 5.0))
(define-fun t17 () Real (exp t4))
(define-fun t20 () Real (+ t4 (- t17)))
(define-fun t21 () Bool (<= t20 (- (/ 1.0 2.0))))
(define-fun t22 () Real (+ t4 t9))
(define-fun t24 () Bool (<= t22 7.0))
(define-fun t25 () Real (+ t4 (- t9)))
(declare-fun f0 (Real) Real) ; f
(define-fun t27 () Real (f0 t4))
(define-fun t28 () Real (f0 t9))
(define-fun t29 () Real (+ t27 (- t28)))
(define-fun t30 () Bool (>= t29 0.0))
(define-fun t33 () Bool (<= t17 0.0))
(define-fun t35 () Bool (<= t20 (- 1.0)))
(define-fun t36 () Bool (<= t25 0.0))
(define-fun t37 () Bool (>= t25 0.0))
(define-fun t38 () Bool (<= t29 0.0))
; bound_order
(push 1) (assert (not (or false t6 t7))) (check-sat) (pop 1)
; bound_order
(push 1) (assert (not (or false t10 t11))) (check-sat) (pop 1)
; bound_order
(push 1) (assert (not (or false (not t35) t21))) (check-sat) (pop 1)
; axiom
(push 1) (assert (not (or false t35))) (check-sat) (pop 1)
; axiom
(push 1) (assert (not (or false (not t33)))) (check-sat) (pop 1)
; bound_order
(push 1) (assert (not (or false t37 t36))) (check-sat) (pop 1)
; interval
(push 1) (assert (not (or false (not t11) (not t10) (not t7) (not t6) t16))) (check-sat) (pop 1)
; farkas
(push 1) (assert (not (or false (not t7) (not t11) t24))) (check-sat) (pop 1)
; bound_order
(push 1) (assert (not (or false t30 t38))) (check-sat) (pop 1)
; ackermann
(push 1) (assert (not (or false (not t37) (not t36) t38))) (check-sat) (pop 1)
; ackermann
(push 1) (assert (not (or false (not t37) (not t36) t30))) (check-sat) (pop 1)
(pop 1)
