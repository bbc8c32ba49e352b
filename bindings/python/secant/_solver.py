"""Solvers and optimizers."""

import enum
import math
import os
from fractions import Fraction
from pathlib import Path
from typing import Any, TypeVar

from . import _native, _options
from ._base import Operand, as_formula, as_number, flattened
from ._errors import ArgumentError, SortError, StateError
from ._model import ModelRef
from ._terms import BoolRef, RatNumRef, number, wrap

S = TypeVar("S", bound="Solver")


class CheckSatResult(enum.Enum):
    """`sat` and `unsat` are theorems. What is not proved is `unknown`."""

    sat = 1
    unsat = -1
    unknown = 0

    def __repr__(self) -> str:
        return self.name

    __str__ = __repr__

    def __bool__(self) -> bool:
        raise SortError("an answer has three values, so it cannot be a condition; compare it with sat or unsat")


sat = CheckSatResult.sat
unsat = CheckSatResult.unsat
unknown = CheckSatResult.unknown


class Statistics(dict[str, float]):
    """Totals over a solver's queries, under the keys of `secant --stats`."""

    def get_key_value(self, key: str) -> float:
        return self[key]

    def __str__(self) -> str:
        return "\n".join(f"{key:32}{value:>14}" for key, value in self.items() if value)


class Solver:
    """An incremental solver. Several can run on different threads."""

    def __init__(self, **options: object) -> None:
        self._solver = _native.Solver()
        self._reason = ""
        #: The label of each formula that was asserted as tracked, scope by scope.
        self._labels: list[dict[_native.Term, _native.Term]] = [{}]
        for name, value in _options.defaults.items():
            self._solver.set_option(name, value)
        self.set(**options)

    def set(self, *pairs: object, **options: object) -> None:
        """Sets options by the names of their flags: `set(domain="restricted")`. `timeout` is in milliseconds."""
        for name, value in _options.translated(pairs, options):
            self._solver.set_option(name, value)

    def add(self, *formulas: object) -> None:
        """Asserts formulas, which may come in lists or arrays, until their scope is popped."""
        self._solver.add([as_formula(formula) for formula in flattened(formulas)])

    append = insert = assert_exprs = add

    def __iadd__(self: S, formula: object) -> S:
        self.add(formula)
        return self

    def assert_and_track(self, formula: Operand, label: BoolRef | str) -> None:
        """Asserts a formula and a Boolean variable, which stands for it in cores."""
        flag = _native.Function(label, (), "Bool", False).call(()) if isinstance(label, str) else as_formula(label)
        both = _native.apply("and", (flag, as_formula(formula)))
        self._solver.add_tracked(both)
        self._labels[-1][both] = flag

    def push(self) -> None:
        self._solver.push()
        self._labels.append({})

    def pop(self, num: int = 1) -> None:
        if num < 0:
            raise ArgumentError("cannot pop a negative number of scopes")
        self._solver.pop(num)
        del self._labels[len(self._labels) - num :]

    def __enter__(self: S) -> S:
        self.push()
        return self

    def __exit__(self, *exception: object) -> None:
        self.pop()

    def num_scopes(self) -> int:
        return self._solver.scopes()

    def reset(self) -> None:
        """Drops all assertions, objectives and scopes, and keeps the options."""
        self._solver.reset()
        self._labels = [{}]

    def check(self, *assumptions: object) -> CheckSatResult:
        """Decides the assertions, with formulas that hold for this query only. Other threads run meanwhile."""
        answer = self._solver.check([as_formula(formula) for formula in flattened(assumptions)])
        result = CheckSatResult.__members__.get(answer, unknown)
        self._reason = answer if result is unknown else ""
        return result

    def interrupt(self) -> None:
        """From another thread: makes the running query, if there is one, answer `unknown`."""
        self._solver.interrupt()

    def reason_unknown(self) -> str:
        """`timeout`, `memout`, `work-limit`, `interrupted` or `incomplete`; empty after another answer."""
        return self._reason

    def model(self) -> ModelRef:
        """After `sat`, or after an optimization that was stopped with a solution in hand."""
        return ModelRef(self._solver.model())

    def unsat_core(self) -> list[BoolRef]:
        """After `unsat`: some labels and assumptions that contradict the other assertions."""
        labels = {formula: flag for scope in self._labels for formula, flag in scope.items()}
        members = dict.fromkeys(labels.get(formula, formula) for formula in self._solver.core())
        return [BoolRef._of(member) for member in members]

    def assertions(self) -> list[BoolRef]:
        return [BoolRef._of(formula) for formula in self._solver.assertions()]

    def statistics(self) -> Statistics:
        entries = self._solver.statistics()
        return Statistics((key, value if key.startswith("time.") else int(value)) for key, value in entries)

    def from_string(self, script: str) -> None:
        """Adds the assertions and objectives that are in force at the end of a script. Runs none of its queries."""
        self._solver.load(script)

    def from_file(self, path: str | os.PathLike[str]) -> None:
        self.from_string(Path(path).read_text(encoding="utf-8"))

    def to_smt2(self) -> str:
        """The assertions and objectives as a script with one query."""
        return self._solver.smtlib()

    sexpr = to_smt2

    def __repr__(self) -> str:
        return repr(self.assertions())

    def __copy__(self) -> "Solver":
        raise SortError("a solver cannot be copied; add its assertions() to a new one")


def SolverFor(logic: str) -> Solver:
    """A solver. One serves all logics."""
    return Solver()


class OptimizeObjective:
    """What is proved about an objective's best value. An infinite bound is a float."""

    def __init__(self, solver: _native.Solver, term: _native.Term, is_maximum: bool) -> None:
        self._solver = solver
        self._term = term
        self._is_maximum = is_maximum
        self._place = solver.optimize(term, is_maximum)
        self._is_popped = False

    def _bound(self, is_upper: bool) -> RatNumRef | float:
        if self._is_popped:
            raise StateError("the objective's scope has been popped")
        bounds = self._solver.optimum(self._place)
        if bounds is None:
            return math.inf if self._is_maximum else -math.inf
        bound = bounds[1] if is_upper else bounds[0]
        if bound is None:
            return math.inf if is_upper else -math.inf
        return number(Fraction(*bound), self._term.sort)

    def lower(self) -> RatNumRef | float:
        return self._bound(is_upper=False)

    def upper(self) -> RatNumRef | float:
        return self._bound(is_upper=True)

    def value(self) -> RatNumRef | float:
        """The bound on the model's side: the upper one of a minimum."""
        return self._bound(is_upper=not self._is_maximum)

    def __repr__(self) -> str:
        return f"{'maximize' if self._is_maximum else 'minimize'}({wrap(self._term)})"


class Optimize(Solver):
    """A solver with objectives, which rank in the order given."""

    def __init__(self, **options: object) -> None:
        super().__init__(**options)
        self._objectives: list[OptimizeObjective] = []

    def minimize(self, term: Operand) -> OptimizeObjective:
        self._objectives.append(OptimizeObjective(self._solver, as_number(term), is_maximum=False))
        return self._objectives[-1]

    def maximize(self, term: Operand) -> OptimizeObjective:
        self._objectives.append(OptimizeObjective(self._solver, as_number(term), is_maximum=True))
        return self._objectives[-1]

    def lower(self, objective: OptimizeObjective) -> RatNumRef | float:
        return objective.lower()

    def upper(self, objective: OptimizeObjective) -> RatNumRef | float:
        return objective.upper()

    def objectives(self) -> list[Any]:
        return [wrap(term) for term in self._solver.objectives()]

    def pop(self, num: int = 1) -> None:
        super().pop(num)
        self._retire_objectives()

    def reset(self) -> None:
        super().reset()
        self._retire_objectives()

    def _retire_objectives(self) -> None:
        count = len(self._solver.objectives())
        while self._objectives and self._objectives[-1]._place >= count:
            self._objectives.pop()._is_popped = True


def solve(*formulas: object, **options: object) -> None:
    """Prints a solution, `no solution` or `failed to solve`."""
    solver = Solver(**options)
    solver.add(formulas)
    answer = solver.check()
    print(solver.model() if answer is sat else "no solution" if answer is unsat else "failed to solve")


def prove(claim: Operand, **options: object) -> None:
    """Prints `proved`, a counterexample or `failed to prove`."""
    solver = Solver(**options)
    solver.add(~BoolRef._of(as_formula(claim)))
    answer = solver.check()
    print(f"counterexample\n{solver.model()}" if answer is sat else "proved" if answer is unsat else "failed to prove")
