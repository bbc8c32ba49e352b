"""Questions about terms, and terms made from others."""

from collections.abc import Iterable, Mapping
from typing import Any

from . import _native
from ._base import Operand, as_term
from ._errors import ArgumentError, SortError, UndecidedError
from ._numbers import bounds_of
from ._terms import ArithRef, BoolRef, ExprRef, FuncDeclRef, RatNumRef, RealNumRef, number, wrap


def is_expr(value: object) -> bool:
    return isinstance(value, ExprRef)


def is_bool(value: object) -> bool:
    return isinstance(value, BoolRef)


def is_int(value: object) -> bool:
    return isinstance(value, ArithRef) and value.is_int()


def is_real(value: object) -> bool:
    return isinstance(value, RealNumRef) or (isinstance(value, ArithRef) and value.is_real())


def is_true(value: object) -> bool:
    """Whether it is the constant `True`."""
    return isinstance(value, BoolRef) and value._term.head() == "true"


def is_false(value: object) -> bool:
    """Whether it is the constant `False`."""
    return isinstance(value, BoolRef) and value._term.head() == "false"


def is_int_value(value: object) -> bool:
    return isinstance(value, RatNumRef) and value.is_int()


def is_rational_value(value: object) -> bool:
    return isinstance(value, RatNumRef) and value.is_real()


def is_algebraic_value(value: object) -> bool:
    """Z3's test for a value that needs `approx`. Here such a value may be transcendental too."""
    return isinstance(value, RealNumRef)


def substitute(term: Operand, *pairs: tuple[Operand, Operand] | Iterable[tuple[Operand, Operand]]) -> Any:
    """Replaces the first term of each pair by the second, all at once. The pairs may come in a list."""
    groups: list[Any] = [[group] if _is_pair(group) else group for group in pairs]
    if not all(isinstance(group, Iterable) for group in groups):
        raise SortError("substitute takes pairs (old, new)")
    listed = [pair for group in groups for pair in (group.items() if isinstance(group, Mapping) else group)]
    return wrap(as_term(term).substitute([(as_term(old), as_term(new)) for old, new in listed]))


def _is_pair(value: object) -> bool:
    return isinstance(value, tuple) and len(value) == 2 and not isinstance(value[0], tuple)


def simplify(term: Operand, **_z3_options: object) -> Any:
    """The value of a term without variables, if that is a truth value or a rational; else the term as it is."""
    written = as_term(term)
    try:
        value = written.value(0)
    except (ArgumentError, UndecidedError):
        return wrap(written)
    if isinstance(value, bool):
        return wrap(as_term(value))
    low, high = bounds_of(value)
    return number(low, written.sort) if low == high else wrap(written)


def parse_smt2_string(script: str, decls: Mapping[str, ExprRef | FuncDeclRef] | None = None) -> list[BoolRef]:
    """The assertions of a script, which may use the variables and functions in `decls` under their own names."""
    known = []
    for name, declared in (decls or {}).items():
        function = (declared.decl() if isinstance(declared, ExprRef) else declared)._function
        if function.name != name:
            raise ArgumentError(f"`{function.name}` can be known only by its own name, not as `{name}`")
        known.append(function)
    return [BoolRef._of(formula) for formula in _native.parse(script, known)]
