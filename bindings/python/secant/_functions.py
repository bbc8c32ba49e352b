"""Connectives, quantifiers and the real functions."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, overload

from . import _native
from ._base import Operand, as_formula, as_number, as_term, elementwise, flattened
from ._native import apply
from ._terms import ArithRef, BoolRef, wrap

if TYPE_CHECKING:
    from typing import Protocol

    class Array(Protocol):
        """A NumPy array. Its scalars have no length."""

        @property
        def ndim(self) -> int: ...
        def __len__(self) -> int: ...


def _connective(name: str, formulas: Iterable[object]) -> BoolRef:
    return BoolRef._of(apply(name, [as_formula(formula) for formula in formulas]))


def And(*formulas: object) -> BoolRef:
    """The conjunction of formulas, which may come in lists or arrays."""
    return _connective("and", flattened(formulas))


def Or(*formulas: object) -> BoolRef:
    """The disjunction of formulas, which may come in lists or arrays."""
    return _connective("or", flattened(formulas))


def Not(formula: Operand) -> BoolRef:
    return _connective("not", [formula])


def Implies(premise: Operand, conclusion: Operand) -> BoolRef:
    return _connective("=>", [premise, conclusion])


def Xor(first: Operand, second: Operand) -> BoolRef:
    return _connective("xor", [first, second])


def If(condition: Operand | Array, then: Operand | Array, otherwise: Operand | Array) -> Any:
    """`then` if the condition holds, else `otherwise`."""
    return elementwise(lambda *args: wrap(apply("ite", [as_term(arg) for arg in args])), condition, then, otherwise)


def Distinct(*terms: object) -> BoolRef:
    """That no two of the terms are equal."""
    args = [as_term(term) for term in flattened(terms)]
    return BoolRef._of(apply("distinct", args) if len(args) > 1 else as_term(True))


def _quantify(is_universal: bool, variables: object, body: Operand) -> BoolRef:
    bound = [as_term(variable) for variable in flattened([variables])]
    return BoolRef._of(_native.quantify(is_universal, bound, as_formula(body)))


def ForAll(variables: object, body: Operand) -> BoolRef:
    """That `body` holds for all values of a variable, or of a list of them."""
    return _quantify(True, variables, body)


def Exists(variables: object, body: Operand) -> BoolRef:
    """That `body` holds for some values of a variable, or of a list of them."""
    return _quantify(False, variables, body)


def _fold(name: str, neutral: int, terms: Iterable[object]) -> ArithRef:
    args = [as_number(term) for term in flattened(terms)] or [as_term(neutral)]
    return ArithRef._of(apply(name, args) if len(args) > 1 else args[0])


def Sum(*terms: object) -> ArithRef:
    return _fold("+", 0, terms)


def Product(*terms: object) -> ArithRef:
    return _fold("*", 1, terms)


def IsInt(term: Operand) -> BoolRef:
    """That a real is a whole number."""
    return BoolRef._of(apply("is_int", [as_number(term)]))


class BuiltIn:
    """A function of numbers. On NumPy arrays it works element by element."""

    def __init__(self, name: str) -> None:
        self._name = name

    @overload
    def __call__(self, first: Array, /, *rest: Operand | Array) -> Any: ...
    @overload
    def __call__(self, first: Operand, second: Array, /) -> Any: ...
    @overload
    def __call__(self, *args: Operand) -> ArithRef: ...
    def __call__(self, *args: Operand | Array) -> Any:
        return elementwise(self._apply, *args)

    def _apply(self, *args: object) -> Any:
        return wrap(apply(self._name, [as_number(arg) for arg in args]))

    def __repr__(self) -> str:
        return self._name


pi = ArithRef._of(apply("pi", ()))
Abs = BuiltIn("abs")
Min = BuiltIn("min")
Max = BuiltIn("max")
ToInt = BuiltIn("to_int")
ToReal = BuiltIn("to_real")
sqrt = Sqrt = BuiltIn("sqrt")
exp = BuiltIn("exp")
log = ln = BuiltIn("log")
sin = BuiltIn("sin")
cos = BuiltIn("cos")
tan = BuiltIn("tan")
sec = BuiltIn("sec")
csc = BuiltIn("csc")
cot = BuiltIn("cot")
arcsin = asin = BuiltIn("arcsin")
arccos = acos = BuiltIn("arccos")
arctan = atan = BuiltIn("arctan")
arcsec = BuiltIn("arcsec")
arccsc = BuiltIn("arccsc")
arccot = BuiltIn("arccot")
arctan2 = atan2 = BuiltIn("atan2")
sinh = BuiltIn("sinh")
cosh = BuiltIn("cosh")
tanh = BuiltIn("tanh")
