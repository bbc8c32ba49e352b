(declare-const x Real)
(assert (< x z))
(check-sat)
