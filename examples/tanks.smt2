; The cheapest way to store 100 cubic metres in equal cylindrical tanks under a roof 3 metres high.
;
; Fewer tanks need less steel for their volume, but a wider tank needs a thicker wall, and each needs its own valves.
; The number of tanks is whole. The answer comes with a proved bound: no design is cheaper than the interval's low end.
; expect: sat
; prints: (tanks 2)
(set-logic ALL)
(set-option :pp.decimal true)
(set-option :pp.decimal_precision 4)
(declare-fun tanks () Int [1, 20])
(declare-fun radius () Real [0.5, 4])
(declare-fun height () Real [0.5, 3])

(define-fun volume () Real (* real.pi radius radius height))
(define-fun area () Real (* 2 real.pi radius (+ radius height)))
(define-fun millimetres () Real (+ 2 (* 3 radius)))
(define-fun cost () Real (* tanks (+ 600 (* 12 millimetres area))))

(assert (>= (* tanks volume) 100))
(minimize cost)

(check-sat)
(get-objectives)
(get-value (tanks radius height))
