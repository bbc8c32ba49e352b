"""Learns a neural Lyapunov function for a damped pendulum, and proves it.

Training makes the conditions hold at sample states. Secant then looks for a state at which they fail; each one that it
finds joins the samples. When it answers `unsat`, they hold at every state of the region, for exactly these weights.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from secant import And, Or, Reals, Solver, sat, unsat

#: Floats while training, and terms while proving: the same code serves both.
Array = NDArray[Any]

NEURONS = 4
DAMPING = 0.5
#: The conditions are proved on the ring of states between these radii.
INNER, OUTER = 0.25, 1.5
#: Training asks for this much room, times the squared distance from rest.
MARGIN = 0.02


def velocity(states: Array) -> Array:
    """The pendulum's equations. A state is a column: its angle, then its angular speed."""
    angle, speed = states
    return np.array([speed, -np.sin(angle) - DAMPING * speed])


def candidate(weights: Array, states: Array) -> tuple[Array, Array]:
    """V = |tanh(W x)|^2, and its rate of change along the motion."""
    hidden = np.tanh(weights @ states)
    rate = 2 * hidden * (1 - hidden**2) * (weights @ velocity(states))
    return (hidden**2).sum(axis=0), rate.sum(axis=0)


def loss(weights: Array, states: Array) -> float:
    value, rate = candidate(weights, states)
    size = (states**2).sum(axis=0)
    return float((np.maximum(MARGIN - value / size, 0) + np.maximum(MARGIN + rate / size, 0)).mean())


def train(weights: Array, states: Array) -> Array:
    """Gradient descent, with so few weights that finite differences will do."""
    nudges = 1e-6 * np.eye(weights.size).reshape(-1, *weights.shape)
    for _ in range(500):
        here = loss(weights, states)
        if here == 0:
            break
        gradient = np.array([loss(weights + nudge, states) - here for nudge in nudges]).reshape(weights.shape)
        weights = weights - 0.01 * gradient / np.linalg.norm(gradient)
    return weights


def counterexample(weights: Array) -> Array | None:
    """A state of the ring at which V is not positive or does not fall; None if there is proved to be none."""
    angle, speed = Reals("angle speed")
    value, rate = candidate(weights, np.array([[angle], [speed]]))
    size = angle**2 + speed**2
    solver = Solver()
    solver.add(And(INNER**2 <= size, size <= OUTER**2), Or(value[0] <= 0, rate[0] >= 0))
    answer = solver.check()
    if answer == unsat:
        return None
    if answer != sat:
        raise RuntimeError(f"undecided: {solver.reason_unknown()}")
    model = solver.model()
    return np.array([[float(model[angle])], [float(model[speed])]])


def learn(seed: int = 0) -> Array:
    random = np.random.default_rng(seed)
    weights = random.normal(scale=0.5, size=(NEURONS, 2))
    states = random.uniform(-1, 1, size=(2, 4))
    for _ in range(100):
        weights = train(weights, states)
        state = counterexample(weights)
        if state is None:
            return weights
        print(f"counterexample: angle {state[0, 0]:+.4f}, speed {state[1, 0]:+.4f}")
        states = np.hstack([states, state])
    raise RuntimeError("no Lyapunov function was found")


if __name__ == "__main__":
    print(f"proved: V = |tanh(W x)|^2 is positive and falls for {INNER} <= |x| <= {OUTER}, with W =\n{learn()}")
