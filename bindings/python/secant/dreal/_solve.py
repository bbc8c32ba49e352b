"""dReal's queries."""

from __future__ import annotations

import enum
import math
from dataclasses import dataclass
from fractions import Fraction
from typing import overload

from .. import _native, _numbers
from .._base import Operand, as_formula, as_number
from .._errors import ArgumentError, UndecidedError
from ._box import Box, Interval
from ._symbolic import Expression, Formula, Variable, Variables

#: The second gap that is tried is almost always small enough.
_MAX_GAPS = 8


@dataclass(slots=True)
class Config:
    """dReal's settings, and a time limit. Those that tune dReal's own method have no effect."""

    #: How far `Minimize` may end from the least value. Other answers are exact.
    precision: float = 0.001
    number_of_jobs: int = 1
    random_seed: int = 0
    #: Seconds for each query; 0 is no limit. dReal has no such setting.
    timeout: float = 0.0
    use_polytope: bool = False
    use_polytope_in_forall: bool = False
    use_worklist_fixpoint: bool = False
    use_local_optimization: bool = False
    nlopt_ftol_rel: float = 1e-6
    nlopt_ftol_abs: float = 1e-6
    nlopt_maxeval: int = 100
    nlopt_maxtime: float = 0.01


class Logic(enum.Enum):
    """Accepted by `Context.SetLogic`. One solver serves them all."""

    ALL = enum.auto()
    QF_NRA = enum.auto()
    QF_LRA = enum.auto()
    QF_RDL = enum.auto()
    QF_LIA = enum.auto()
    QF_LIRA = enum.auto()
    QF_NIA = enum.auto()
    QF_NIRA = enum.auto()


class Context:
    """An incremental solver."""

    def __init__(self, config: Config | None = None) -> None:
        self.config = Config() if config is None else config
        self.box = Box()
        self._solver = _native.Solver()
        self._solver.set_option("domain", "restricted")
        #: The variables that were declared or used, scope by scope.
        self._scopes = [Variables()]

    def SetLogic(self, logic: Logic) -> None:
        """Has no effect."""

    def DeclareVariable(self, variable: Variable, lb: Operand = -math.inf, ub: Operand = math.inf) -> None:
        self.SetInterval(variable, lb, ub)
        self._scopes[-1].insert(variable)

    def SetInterval(self, variable: Variable, lb: Operand, ub: Operand) -> None:
        """Asserts bounds, of which an infinite one is none."""
        if not (isinstance(lb, float) and lb == -math.inf):
            self.Assert(variable >= lb)
        if not (isinstance(ub, float) and ub == math.inf):
            self.Assert(variable <= ub)

    def Assert(self, formula: Operand) -> None:
        self._solver.add([as_formula(formula)])
        self._scopes[-1].insert(Formula(formula).GetVariables())

    def Minimize(self, objective: Operand) -> None:
        self._solver.optimize(as_number(objective), False)
        self._scopes[-1].insert(Expression(objective).GetVariables())

    def Maximize(self, objective: Operand) -> None:
        self.Minimize(-Expression(objective))

    def Push(self, count: int = 1) -> None:
        for _ in range(count):
            self._solver.push()
            self._scopes.append(Variables())

    def Pop(self, count: int = 1) -> None:
        self._solver.pop(count)
        del self._scopes[len(self._scopes) - count :]

    def CheckSat(self) -> Box | None:
        """A box around an exact solution, or None if there is proved to be none. Raises if neither is proved."""
        precision = _numbers.exact(self.config.precision)
        if precision < 0:
            raise ArgumentError(f"the precision cannot be negative, as {self.config.precision} is")
        self._solver.set_option("jobs", str(self.config.number_of_jobs))
        self._solver.set_option("seed", str(self.config.random_seed))
        self._solver.set_option("timeout", str(self.config.timeout))
        # The solver's gap is relative for values past 1, and the precision never is.
        gap = min(precision, Fraction(1)) / 2
        for _ in range(_MAX_GAPS):
            if not self._is_satisfiable(gap):
                return None
            size = self._size_of_loose_optimum(precision)
            if size is None:
                self.box = self._solution()
                return self.box
            gap = min(gap, precision / size) / 2
        raise UndecidedError("no solution could be proved to be within the precision of the best")

    def _is_satisfiable(self, gap: Fraction) -> bool:
        self._solver.set_option("gap", str(float(gap)))
        answer = self._solver.check(())
        if answer not in ("sat", "unsat"):
            raise UndecidedError(f"neither a solution nor its absence could be proved ({answer})")
        return answer == "sat"

    def _size_of_loose_optimum(self, precision: Fraction) -> Fraction | None:
        """The magnitude of the first optimum whose bounds are further apart than the precision."""
        for place in range(len(self._solver.objectives())):
            bounds = self._solver.optimum(place)
            if bounds is None or bounds[0] is None or bounds[1] is None:
                raise ArgumentError("the objective is unbounded, so no solution is the best")
            low, high = Fraction(*bounds[0]), Fraction(*bounds[1])
            if high - low > precision > 0:
                return max(abs(low), abs(high))
        return None

    def _solution(self) -> Box:
        model = self._solver.model()
        box = Box(Variables(variable for scope in self._scopes for variable in scope))
        for variable in box.variables():
            box[variable] = _interval(model, as_number(variable))
        return box

    def Exit(self) -> None:
        """Has no effect."""


def _interval(model: _native.Model, term: _native.Term) -> Interval:
    return Interval(*_numbers.floats_around(lambda bits: _numbers.bounds_of(model.value(term, bits))))


def _answer(formula: Operand, objective: Operand | None, config: float | Config, box: Box | None) -> Box | bool | None:
    context = Context(config if isinstance(config, Config) else Config(precision=config))
    context.Assert(formula)
    if objective is not None:
        context.Minimize(objective)
    found = context.CheckSat()
    if box is None:
        return found
    if found is not None:
        box._intervals = found._intervals
    return found is not None


@overload
def CheckSatisfiability(formula: Operand, config: float | Config) -> Box | None: ...
@overload
def CheckSatisfiability(formula: Operand, config: float | Config, box: Box) -> bool: ...
def CheckSatisfiability(formula: Operand, config: float | Config, box: Box | None = None) -> Box | bool | None:
    """A box around an exact solution, or None if there is proved to be none. Raises if neither is proved.

    With `box`, it puts the solution there, and says whether there is one.
    """
    return _answer(formula, None, config, box)


@overload
def Minimize(objective: Operand, constraint: Operand, config: float | Config) -> Box | None: ...
@overload
def Minimize(objective: Operand, constraint: Operand, config: float | Config, box: Box) -> bool: ...
def Minimize(
    objective: Operand, constraint: Operand, config: float | Config, box: Box | None = None
) -> Box | bool | None:
    """Like `CheckSatisfiability`, for a solution whose objective is proved to be within the precision of the least."""
    return _answer(constraint, Expression(objective), config, box)
