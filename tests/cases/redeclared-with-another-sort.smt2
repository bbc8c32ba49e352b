; sat both times: the second f has nothing to do with the first, which took only two values.
; expect: sat sat
(declare-sort U 0)
(declare-const a U)
(declare-const b U)
(declare-const c U)
(push 1)
(declare-fun f (U) Bool)
(assert (or (f a) (f b) (f c)))
(check-sat)
(pop 1)
(declare-fun f (U) U)
(assert (distinct (f a) (f b) (f c)))
(check-sat)
