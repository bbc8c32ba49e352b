"""Sorts, variables, functions and numbers."""

from collections.abc import Iterable
from typing import Any

from . import _native, _numbers
from ._base import Operand
from ._errors import ArgumentError, SortError
from ._terms import ArithRef, BoolRef, FuncDeclRef, RatNumRef, SortRef, number, wrap


def BoolSort() -> SortRef:
    return SortRef("Bool")


def IntSort() -> SortRef:
    return SortRef("Int")


def RealSort() -> SortRef:
    return SortRef("Real")


def DeclareSort(name: str) -> SortRef:
    """The uninterpreted sort of this name."""
    if _name(name) in ("Bool", "Int", "Real"):
        raise ArgumentError(f"the sort {name} is built in")
    return SortRef(_name(name))


def _name(name: str | int) -> str:
    if not isinstance(name, (str, int)):
        raise SortError(f"a name must be a string, not {type(name).__name__}")
    return f"k!{name}" if isinstance(name, int) else name


def _names(names: str | Iterable[str]) -> Iterable[str]:
    return names.split() if isinstance(names, str) else names


def _sort(sort: SortRef) -> str:
    if not isinstance(sort, SortRef):
        raise SortError(f"expected a sort, such as RealSort(), not {type(sort).__name__}")
    return sort.name()


def _variable(name: str | int, sort: str, is_fresh: bool = False) -> _native.Term:
    return _native.Function(_name(name), (), sort, is_fresh).call(())


def Function(name: str, *sorts: SortRef | Iterable[SortRef]) -> FuncDeclRef:
    """An uninterpreted function. The last sort is that of its value."""
    names = [_sort(sort) for group in sorts for sort in (group if isinstance(group, Iterable) else [group])]
    if not names:
        raise SortError("a function needs the sort of its value")
    return FuncDeclRef(_native.Function(_name(name), names[:-1], names[-1], False))


def Const(name: str, sort: SortRef) -> Any:
    """The variable of this name and sort: two calls give the same one."""
    return wrap(_variable(name, _sort(sort)))


def Consts(names: str | Iterable[str], sort: SortRef) -> list[Any]:
    return [Const(name, sort) for name in _names(names)]


def FreshConst(sort: SortRef, prefix: str = "c") -> Any:
    """A variable that differs from all others."""
    return wrap(_variable(prefix, _sort(sort), is_fresh=True))


def Real(name: str) -> ArithRef:
    """The real variable of this name: two calls give the same one."""
    return ArithRef._of(_variable(name, "Real"))


def Int(name: str) -> ArithRef:
    """The integer variable of this name."""
    return ArithRef._of(_variable(name, "Int"))


def Bool(name: str) -> BoolRef:
    """The Boolean variable of this name."""
    return BoolRef._of(_variable(name, "Bool"))


def Reals(names: str | Iterable[str]) -> list[ArithRef]:
    """Several real variables, as in `x, y = Reals("x y")`."""
    return [Real(name) for name in _names(names)]


def Ints(names: str | Iterable[str]) -> list[ArithRef]:
    return [Int(name) for name in _names(names)]


def Bools(names: str | Iterable[str]) -> list[BoolRef]:
    return [Bool(name) for name in _names(names)]


def RealVector(prefix: str, count: int) -> list[ArithRef]:
    """The real variables `prefix__0`, `prefix__1` and so on."""
    return Reals(f"{prefix}__{place}" for place in range(count))


def IntVector(prefix: str, count: int) -> list[ArithRef]:
    return Ints(f"{prefix}__{place}" for place in range(count))


def BoolVector(prefix: str, count: int) -> list[BoolRef]:
    return Bools(f"{prefix}__{place}" for place in range(count))


def FreshReal(prefix: str = "r") -> ArithRef:
    return ArithRef._of(_variable(prefix, "Real", is_fresh=True))


def FreshInt(prefix: str = "n") -> ArithRef:
    return ArithRef._of(_variable(prefix, "Int", is_fresh=True))


def FreshBool(prefix: str = "b") -> BoolRef:
    return BoolRef._of(_variable(prefix, "Bool", is_fresh=True))


def RealVal(value: Operand) -> RatNumRef:
    """Exactly this number. `RealVal(0.1)` is the float's binary value, and `RealVal("0.1")` is one tenth."""
    return number(value.as_fraction() if isinstance(value, RatNumRef) else _numbers.exact(value))


def IntVal(value: Operand) -> RatNumRef:
    """This number, which must be whole, as an integer term."""
    return RatNumRef._of(_native.integer(RealVal(value).as_long()))


def Q(numerator: Operand, denominator: Operand) -> RatNumRef:
    """The rational `numerator / denominator`."""
    divisor = RealVal(denominator).as_fraction()
    if divisor == 0:
        raise ArgumentError("a denominator cannot be 0")
    return number(RealVal(numerator).as_fraction() / divisor)


def BoolVal(value: object) -> BoolRef:
    return BoolRef._of(_native.apply("true" if value else "false", ()))
