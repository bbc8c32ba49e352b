"""Symbolic derivatives. Terms may nest to any depth, so nothing here recurses."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction

from .._base import Arithmetic, as_term
from .._errors import ArgumentError
from .._native import Term, apply


class _Real(Arithmetic["_Real", Term]):
    """A term with operators, to write the rules in."""

    __slots__ = ()

    def _number(self, term: Term) -> _Real:
        return _Real._of(term)


#: The derivative of each function, from its argument and its value.
_SLOPES: dict[str, Callable[[_Real, _Real], _Real]] = {
    "sqrt": lambda x, y: 1 / (2 * y),
    "exp": lambda x, y: y,
    "log": lambda x, y: 1 / x,
    "sin": lambda x, y: x.cos(),
    "cos": lambda x, y: -x.sin(),
    "tan": lambda x, y: 1 + y**2,
    "arcsin": lambda x, y: 1 / (1 - x**2).sqrt(),
    "arccos": lambda x, y: -1 / (1 - x**2).sqrt(),
    "arctan": lambda x, y: 1 / (1 + x**2),
    "sinh": lambda x, y: x.cosh(),
    "cosh": lambda x, y: x.sinh(),
    "tanh": lambda x, y: 1 - y**2,
}
_ONE = _Real._of(as_term(1))


def derivative(root: Term, variable: Term) -> Term:
    # None stands for a term in which the variable does not occur.
    slopes: dict[Term, _Real | None] = {variable: _ONE}
    pending = [root]
    while pending:
        term = pending[-1]
        missing = [] if term in slopes else [arg for arg in term.arguments() if arg not in slopes]
        if missing:
            pending += missing
        elif pending.pop() not in slopes:
            slopes[term] = _chain(term, [slopes[arg] for arg in term.arguments()])
    slope = slopes[root]
    return as_term(0 if slope is None else slope)


def _chain(term: Term, slopes: list[_Real | None]) -> _Real | None:
    total = None
    for place, slope in enumerate(slopes):
        if slope is not None:
            partial = _partial(term, place)
            part = slope if partial is _ONE else partial if slope is _ONE else partial * slope
            total = part if total is None else total + part
    return total


def _partial(term: Term, place: int) -> _Real:
    """The derivative of an application by one of its arguments."""
    head, value = term.head(), _Real._of(term)
    args = [_Real._of(arg) for arg in term.arguments()]
    if isinstance(head, str) and head in _SLOPES:
        return _SLOPES[head](args[0], value)
    match head, args:
        case "+", _:
            return _ONE
        case "-", _:
            return -_ONE if place or len(args) == 1 else _ONE
        case "*", [left, right]:
            return left if place else right
        case "/", [_, divisor]:
            return -value / divisor if place else 1 / divisor
        case "atan2", [y, x]:
            return (-y if place else x) / (x**2 + y**2)
        case "^", [base, exponent]:
            return value * base.log() if place else _power_slope(base, exponent)
        case "ite", [condition, _, _]:
            return _Real._of(apply("ite", (condition._term, as_term(int(place == 1)), as_term(int(place == 2)))))
    raise ArgumentError(f"`{repr(value)[:200]}` has no derivative at some points")


def _power_slope(base: _Real, exponent: _Real) -> _Real:
    head = exponent._term.head()
    if not isinstance(head, tuple):
        return exponent * base ** (exponent - 1)
    if head[0] == 0:
        return exponent
    # As a number, a whole exponent keeps the power a polynomial.
    return exponent * base ** (Fraction(*head) - 1)
