; Gibbs' inequality for two outcomes, with equality on the whole diagonal.
; expect: unsat
(declare-const p Real)(declare-const q Real)
(assert (and (< 0 p 1) (< 0 q 1) (< (+ (* p (log (/ p q))) (* (- 1 p) (log (/ (- 1 p) (- 1 q))))) 0)))
(check-sat)
