"""What the terms of `secant` and of `secant.dreal` have in common."""

from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal
from fractions import Fraction
from typing import Any, Generic, SupportsFloat, TypeAlias, TypeVar, cast

from . import _numbers, _text
from ._errors import ArgumentError, SortError
from ._native import Term, apply

#: The class of the numbers, and that of the formulas, in one interface.
N = TypeVar("N")
F = TypeVar("F")
T = TypeVar("T", bound="Node")

Operand: TypeAlias = "Node | bool | int | float | Fraction | Decimal | str | SupportsFloat"


class Node:
    """A term of any sort."""

    __slots__ = ("_term",)
    _term: Term
    # Above NumPy's scalars, so that `np.float64(0) < x` is left to us; below its arrays, which broadcast.
    __array_priority__ = -1.0

    @classmethod
    def _of(cls: type[T], term: Term) -> T:
        node = object.__new__(cls)
        node._term = term
        return node

    def __repr__(self) -> str:
        return _text.text(self._term)

    def __hash__(self) -> int:
        return hash(self._term)

    def __copy__(self: T) -> T:
        return self

    def __deepcopy__(self: T, memo: object) -> T:
        return self

    def __bool__(self) -> bool:
        term = self._term
        if term.head() in ("=", "distinct"):
            # Sets and dictionaries ask this of keys with the same hash.
            first, *rest = term.arguments()
            if all(first == other for other in rest):
                return term.head() == "="
        try:
            value = (term if term.sort == "Bool" else apply("distinct", (term, as_term(0)))).value(0)
        except (ArgumentError, SortError) as cause:
            raise SortError(
                f"`{repr(self)[:200]}` cannot be a Python condition ({cause}). Use And, Or, Not, If, Min and Max in "
                "place of and, or, not, if, min, max and chained comparisons, and a set to look for a term"
            ) from None
        return value is True


def operand(value: object) -> Term | None:
    return value._term if isinstance(value, Node) else _numbers.constant(value)


def as_term(value: object) -> Term:
    term = operand(value)
    if term is None:
        raise SortError(f"expected a term or a number, not {type(value).__name__}")
    return term


def as_formula(value: object) -> Term:
    term = as_term(value)
    if term.sort != "Bool":
        raise SortError(f"expected a formula, but `{_text.text(term)[:200]}` is of sort {term.sort}")
    return term


def as_number(value: object) -> Term:
    return _counted(as_term(value))


def _counted(term: Term) -> Term:
    """In arithmetic, a formula counts as 1 or 0."""
    return apply("ite", (term, as_term(1), as_term(0))) if term.sort == "Bool" else term


def flattened(values: Iterable[object]) -> Iterator[object]:
    """The leaves of lists, arrays, generators and the like."""
    for value in values:
        if isinstance(value, (Node, str, bytes)) or not isinstance(value, Iterable):
            yield value
        elif getattr(value, "shape", None) == () and hasattr(value, "item"):
            yield value.item()
        else:
            yield from flattened(value.flat if hasattr(value, "flat") else value)


def elementwise(function: Callable[..., object], *args: object) -> Any:
    """Applies a function of terms, and broadcasts it if an argument is an array."""
    if not any(getattr(arg, "ndim", 0) for arg in args):
        return function(*args)
    import numpy

    return numpy.frompyfunc(function, len(args), 1)(*args)


def compare(name: str, left: Term, right: Term) -> Term:
    if name in ("=", "distinct") and left.sort == right.sort:
        return apply(name, (left, right))
    return apply(name, (_counted(left), _counted(right)))


class Arithmetic(Node, Generic[N, F]):
    """The operators, and the methods that NumPy's functions call on the elements of an array."""

    __slots__ = ()

    def _number(self, term: Term) -> N:
        raise NotImplementedError

    def _formula(self, term: Term) -> F:
        raise NotImplementedError

    def _apply(self, name: str, args: tuple[Term, Term]) -> Term:
        return apply(name, args)

    def _operate(self, name: str, left: object, right: object) -> N:
        first, second = operand(left), operand(right)
        if first is None or second is None:
            return cast(N, NotImplemented)
        return self._number(self._apply(name, (_counted(first), _counted(second))))

    def _compare(self, name: str, other: object) -> F:
        term = operand(other)
        return cast(F, NotImplemented) if term is None else self._formula(compare(name, self._term, term))

    def _unary(self, name: str) -> N:
        return self._number(apply(name, (_counted(self._term),)))

    def _bounds(self, bits: int) -> _numbers.Bounds:
        return _numbers.bounds_of(_counted(self._term).value(bits))

    def __float__(self) -> float:
        try:
            return _numbers.nearest_float(self._bounds)
        except ArgumentError as cause:
            raise SortError(
                f"`{repr(self)[:200]}` is not a float ({cause}). Use Secant's functions or NumPy's in place of "
                "those in `math`, arrays with dtype=object, and a model for values"
            ) from None

    def __pos__(self) -> N:
        return self._number(_counted(self._term))

    def __add__(self, other: Operand) -> N:
        return self._operate("+", self, other)

    def __radd__(self, other: Operand) -> N:
        return self._operate("+", other, self)

    def __sub__(self, other: Operand) -> N:
        return self._operate("-", self, other)

    def __rsub__(self, other: Operand) -> N:
        return self._operate("-", other, self)

    def __mul__(self, other: Operand) -> N:
        return self._operate("*", self, other)

    def __rmul__(self, other: Operand) -> N:
        return self._operate("*", other, self)

    def __truediv__(self, other: Operand) -> N:
        return self._operate("/", self, other)

    def __rtruediv__(self, other: Operand) -> N:
        return self._operate("/", other, self)

    def __mod__(self, other: Operand) -> N:
        return self._operate("mod", self, other)

    def __rmod__(self, other: Operand) -> N:
        return self._operate("mod", other, self)

    def __pow__(self, other: Operand) -> N:
        return self._operate("^", self, other)

    def __rpow__(self, other: Operand) -> N:
        return self._operate("^", other, self)

    def __lt__(self, other: Operand) -> F:
        return self._compare("<", other)

    def __le__(self, other: Operand) -> F:
        return self._compare("<=", other)

    def __ge__(self, other: Operand) -> F:
        return self._compare(">=", other)

    def __gt__(self, other: Operand) -> F:
        return self._compare(">", other)

    def __eq__(self, other: object) -> F:  # type: ignore[override]
        return self._compare("=", other)

    def __ne__(self, other: object) -> F:  # type: ignore[override]
        return self._compare("distinct", other)

    __hash__ = Node.__hash__

    def __neg__(self) -> N:
        return self._unary("-")

    def __abs__(self) -> N:
        return self._unary("abs")

    def sqrt(self) -> N:
        return self._unary("sqrt")

    def exp(self) -> N:
        return self._unary("exp")

    def log(self) -> N:
        return self._unary("log")

    def sin(self) -> N:
        return self._unary("sin")

    def cos(self) -> N:
        return self._unary("cos")

    def tan(self) -> N:
        return self._unary("tan")

    def arcsin(self) -> N:
        return self._unary("arcsin")

    def arccos(self) -> N:
        return self._unary("arccos")

    def arctan(self) -> N:
        return self._unary("arctan")

    def sinh(self) -> N:
        return self._unary("sinh")

    def cosh(self) -> N:
        return self._unary("cosh")

    def tanh(self) -> N:
        return self._unary("tanh")

    def arctan2(self, other: Operand) -> N:
        return self._number(apply("atan2", (as_number(self), as_number(other))))

    def conjugate(self) -> N:
        return +self
