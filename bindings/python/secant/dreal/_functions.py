"""dReal's logical and real functions."""

import builtins
from collections.abc import Callable, Iterable
from typing import Any

from .. import _native
from .._base import Node, Operand, as_formula, as_number, flattened
from .._errors import SortError
from .._native import apply
from ._symbolic import Expression, Formula, Variable


def _connective(name: str, formulas: Iterable[object]) -> Formula:
    return Formula._of(apply(name, [as_formula(formula) for formula in formulas]))


def logical_and(*formulas: object) -> Formula:
    return _connective("and", flattened(formulas))


def logical_or(*formulas: object) -> Formula:
    return _connective("or", flattened(formulas))


def logical_not(formula: Operand) -> Formula:
    return _connective("not", [formula])


def logical_imply(premise: Operand, conclusion: Operand) -> Formula:
    return _connective("=>", [premise, conclusion])


def logical_iff(first: Operand, second: Operand) -> Formula:
    return _connective("=", [first, second])


def forall(variables: Iterable[Variable], body: Operand) -> Formula:
    """That `body` holds for all values of the variables at which it is defined."""
    bound = []
    for variable in flattened([variables]):
        if not isinstance(variable, Variable):
            raise SortError("forall can bind only variables")
        bound.append(variable._function.call(()))
    return Formula._of(_native.quantify(True, bound, as_formula(body)))


def if_then_else(condition: Operand, then: Operand, otherwise: Operand) -> Expression:
    return Expression._of(apply("ite", (as_formula(condition), as_number(then), as_number(otherwise))))


def _real(name: str) -> Callable[..., Expression]:
    return lambda *args: Expression._of(apply(name, [as_number(arg) for arg in args]))


def _beside_builtin(name: str, builtin: Callable[..., Any]) -> Callable[..., Any]:
    """`from secant.dreal import *` hides Python's function, so ours passes on the calls that have no term."""
    symbolic = _real(name)

    def either(*args: Any, **keywords: Any) -> Any:
        has_term = any(isinstance(arg, Node) for arg in args)
        return symbolic(*args) if has_term and not keywords else builtin(*args, **keywords)

    return either


And = logical_and
Or = logical_or
Not = logical_not
Implies = logical_imply
Iff = logical_iff

abs = _beside_builtin("abs", builtins.abs)
pow = _beside_builtin("^", builtins.pow)
min = _beside_builtin("min", builtins.min)
max = _beside_builtin("max", builtins.max)
Min = _real("min")
Max = _real("max")
sqrt = _real("sqrt")
exp = _real("exp")
log = _real("log")
sin = _real("sin")
cos = _real("cos")
tan = _real("tan")
asin = _real("arcsin")
acos = _real("arccos")
atan = _real("arctan")
atan2 = _real("atan2")
sinh = _real("sinh")
cosh = _real("cosh")
tanh = _real("tanh")
