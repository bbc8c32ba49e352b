"""Results: an interval for each variable."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from fractions import Fraction

from .._errors import ArgumentError
from ._symbolic import Variable


class Interval:
    """A closed interval of floats. With one end it is a point, and with none the whole line."""

    def __init__(self, lb: float | None = None, ub: float | None = None) -> None:
        self._lb = -math.inf if lb is None else float(lb)
        self._ub = float(ub) if ub is not None else math.inf if lb is None else self._lb
        if not self._lb <= self._ub:
            raise ArgumentError(f"[{lb}, {ub}] is not an interval")

    def lb(self) -> float:
        return self._lb

    def ub(self) -> float:
        return self._ub

    def mid(self) -> float:
        """The middle; with an infinite end, the point that is nearest to 0."""
        if math.isinf(self._lb) or math.isinf(self._ub):
            return min(max(0.0, self._lb), self._ub)
        return float((Fraction(self._lb) + Fraction(self._ub)) / 2)

    def diam(self) -> float:
        return self._ub - self._lb

    def rad(self) -> float:
        return self.diam() / 2

    def contains(self, value: float) -> bool:
        return self._lb <= value <= self._ub

    __contains__ = contains

    def is_degenerated(self) -> bool:
        return self._lb == self._ub

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Interval) and (self._lb, self._ub) == (other._lb, other._ub)

    def __repr__(self) -> str:
        return f"[{self._lb}, {self._ub}]"


class Box:
    """An interval for each variable, found by the variable or by its place."""

    def __init__(self, variables: Iterable[Variable] = ()) -> None:
        self._intervals = {variable: Interval() for variable in variables}

    def Add(self, variable: Variable, lb: float = -math.inf, ub: float = math.inf) -> None:
        self._intervals[variable] = Interval(lb, ub)

    def _key(self, key: Variable | int) -> Variable:
        variable = key if isinstance(key, Variable) else self.variable(key)
        if variable not in self._intervals:
            raise KeyError(f"the variable {variable} is not in the box")
        return variable

    def __getitem__(self, key: Variable | int) -> Interval:
        return self._intervals[self._key(key)]

    def __setitem__(self, key: Variable | int, interval: Interval) -> None:
        self._intervals[self._key(key)] = interval

    def variable(self, place: int) -> Variable:
        return self.variables()[place]

    def index(self, variable: Variable) -> int:
        return [other.get_id() for other in self._intervals].index(self._key(variable).get_id())

    def variables(self) -> list[Variable]:
        return list(self._intervals)

    keys = variables

    def values(self) -> list[Interval]:
        return list(self._intervals.values())

    def items(self) -> list[tuple[Variable, Interval]]:
        return list(self._intervals.items())

    def has_variable(self, variable: Variable) -> bool:
        return variable in self._intervals

    __contains__ = has_key = has_variable

    def size(self) -> int:
        return len(self._intervals)

    __len__ = size

    def __iter__(self) -> Iterator[Variable]:
        return iter(self._intervals)

    def __bool__(self) -> bool:
        """A box is a solution, even one of a formula with no variables."""
        return True

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Box) and self._intervals == other._intervals

    def __repr__(self) -> str:
        return "\n".join(f"{variable} : {interval}" for variable, interval in self.items())
