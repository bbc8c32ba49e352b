(declare-const x Real)
(assert (and (< x 0) (= (log x) 1)))
(check-sat)
