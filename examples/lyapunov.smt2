; Synthesizes a Lyapunov function for a damped pendulum, angle' = speed and speed' = -sin(angle) - speed.
;
; The template is the pendulum's energy with three unknown weights. They must make it positive, and falling, at every
; state of a ring around the rest point. To use it for your own system, change the dynamics, the template and its slopes.
; expect: sat
(set-logic ALL)
(declare-fun potential () Real [0, 10])
(declare-fun cross () Real [-10, 10])
(declare-fun kinetic () Real [0, 10])

(define-fun acceleration ((angle Real) (speed Real)) Real (- (- (sin angle)) speed))

(define-fun level ((angle Real) (speed Real)) Real
  (+ (* potential (- 1 (cos angle))) (* cross angle speed) (* kinetic speed speed)))

; The derivative of the level along a motion, by the chain rule.
(define-fun change ((angle Real) (speed Real)) Real
  (+ (* (+ (* potential (sin angle)) (* cross speed)) speed)
     (* (+ (* cross angle) (* 2 kinetic speed)) (acceleration angle speed))))

(assert (forall ((angle Real [-2, 2]) (speed Real [-2, 2]))
  (=> (>= (+ (* angle angle) (* speed speed)) 0.01)
      (and (> (level angle speed) 0) (< (change angle speed) 0)))))

(check-sat)
(get-value (potential cross kinetic))
