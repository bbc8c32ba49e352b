"""The classes of sorts, functions, terms and values, under Z3's names."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from typing import Any, cast

from . import _native, _numbers
from ._base import Arithmetic, Node, Operand, as_formula, as_term, flattened
from ._errors import ArgumentError, SortError
from ._native import Term, apply


@dataclass(frozen=True, repr=False)
class SortRef:
    """`Bool`, `Int`, `Real` or a declared sort."""

    _name: str

    def name(self) -> str:
        return self._name

    def __repr__(self) -> str:
        return self._name


@dataclass(frozen=True, repr=False)
class FuncDeclRef:
    """An uninterpreted function; with no parameters, a variable's declaration."""

    _function: _native.Function

    def __call__(self, *args: object) -> Any:
        return wrap(self._function.call([as_term(arg) for arg in flattened(args)]))

    def name(self) -> str:
        return self._function.name

    def arity(self) -> int:
        return len(self._function.parameters)

    def domain(self, place: int) -> SortRef:
        return SortRef(self._function.parameters[place])

    def range(self) -> SortRef:
        return SortRef(self._function.result)

    def __repr__(self) -> str:
        return self.name()

    def __deepcopy__(self, memo: object) -> FuncDeclRef:
        return self


class ExprRef(Arithmetic["ArithRef", "BoolRef"]):
    """A term of any sort. It belongs to no solver, and never changes."""

    __slots__ = ()

    def __init__(self) -> None:
        raise SortError("terms are made by functions such as Real, RealVal and Bool")

    def _number(self, term: Term) -> ArithRef:
        return ArithRef._of(term)

    def _formula(self, term: Term) -> BoolRef:
        return BoolRef._of(term)

    def _apply(self, name: str, args: tuple[Term, Term]) -> Term:
        is_whole = name == "/" and args[0].sort == args[1].sort == "Int"
        return apply("div" if is_whole else name, args)

    def sort(self) -> SortRef:
        return SortRef(self._term.sort)

    def eq(self, other: ExprRef) -> bool:
        """Whether the two are written alike."""
        return self._term == as_term(other)

    def sexpr(self) -> str:
        """The term as SMT-LIB text."""
        return self._term.smtlib()

    def children(self) -> list[Any]:
        """The arguments. A quantifier shows none."""
        is_quantifier = self._term.head() in ("forall", "exists")
        return [] if is_quantifier else [wrap(arg) for arg in self._term.arguments()]

    def decl(self) -> FuncDeclRef:
        """The declaration of a variable, or the uninterpreted function that is applied."""
        head = self._term.head()
        if not isinstance(head, _native.Function):
            raise ArgumentError(f"`{repr(self)[:200]}` is neither a variable nor an uninterpreted function's value")
        return FuncDeclRef(head)


class BoolRef(ExprRef):
    """A formula. In arithmetic it counts as 1 or 0."""

    __slots__ = ()

    def _connect(self, name: str, other: object) -> BoolRef:
        return BoolRef._of(apply(name, (self._term, as_formula(other))))

    def __and__(self, other: Operand) -> BoolRef:
        return self._connect("and", other)

    def __or__(self, other: Operand) -> BoolRef:
        return self._connect("or", other)

    def __xor__(self, other: Operand) -> BoolRef:
        return self._connect("xor", other)

    def __invert__(self) -> BoolRef:
        return BoolRef._of(apply("not", (self._term,)))

    __rand__ = __and__
    __ror__ = __or__
    __rxor__ = __xor__


class ArithRef(ExprRef):
    """A real or integer term."""

    __slots__ = ()

    def is_int(self) -> bool:
        return self._term.sort == "Int"

    def is_real(self) -> bool:
        return self._term.sort == "Real"


class _Digits:
    """The ways to read a value."""

    __slots__ = ()

    def _bounds(self, bits: int) -> _numbers.Bounds:
        raise NotImplementedError

    def __float__(self) -> float:
        return _numbers.nearest_float(self._bounds)

    def __format__(self, spec: str) -> str:
        return format(float(self), spec) if spec else str(self)

    def enclosure(self, width: Operand = "1e-20") -> tuple[Fraction, Fraction]:
        """Two rationals around the value that are at most `width` apart."""
        return _numbers.enclose(self._bounds, width)

    def as_fraction(self) -> Fraction:
        """The value, which must be known to be rational."""
        return _numbers.rational(self._bounds)

    def as_decimal(self, digits: int) -> str:
        """Within one unit of the last digit, and with `?` unless it is known to be exact."""
        return _numbers.decimal_text(self._bounds, digits)

    def approx(self, digits: int = 10) -> RatNumRef:
        """A rational within 10^-`digits` of the value."""
        return number(self.enclosure(Fraction(10) ** -digits)[1])


class RatNumRef(_Digits, ArithRef):
    """A rational or an integer. It is a term too."""

    __slots__ = ()

    def _bounds(self, bits: int) -> _numbers.Bounds:
        head = self._term.head()
        assert isinstance(head, tuple)
        return Fraction(*head), Fraction(*head)

    def _compare(self, name: str, other: object) -> BoolRef:
        """A value that no term spells makes the comparison itself."""
        return cast(BoolRef, NotImplemented) if isinstance(other, _Unwritten) else super()._compare(name, other)

    def as_long(self) -> int:
        """The value, which must be whole."""
        if self.denominator_as_long() != 1:
            raise ArgumentError(f"{self} is not a whole number")
        return self.numerator_as_long()

    def __int__(self) -> int:
        return int(self.as_fraction())

    def numerator_as_long(self) -> int:
        return self.as_fraction().numerator

    def denominator_as_long(self) -> int:
        return self.as_fraction().denominator

    def as_string(self) -> str:
        return str(self.as_fraction())


class _Unwritten(Node):
    """A value in a model that no term spells. It is compared in its model, and cannot be part of a term."""

    __slots__ = ("_model", "_source")

    def __init__(self, model: _native.Model, source: Term) -> None:
        self._model = model
        self._source = source

    @property
    def _term(self) -> Term:  # type: ignore[override]
        raise SortError(f"the value {self} cannot be part of a term; use float(), enclosure() or the model's eval()")

    def _holds(self, name: str, other: object) -> bool:
        if isinstance(other, _Unwritten) and other._model is self._model:
            term = other._source
        else:
            term = as_term(other)
            if term.functions():
                raise SortError(f"the value {self} can be compared only with numbers and its model's other values")
        return self._model.value(apply(name, (self._source, term)), 0) is True

    def __eq__(self, other: object) -> bool:
        return (isinstance(other, Node) or _numbers.constant(other) is not None) and self._holds("=", other)


class RealNumRef(_Digits, _Unwritten):
    """A real in a model that is not known to be rational."""

    __slots__ = ()

    def _bounds(self, bits: int) -> _numbers.Bounds:
        return _numbers.bounds_of(self._model.value(self._source, bits))

    def __repr__(self) -> str:
        return self.as_decimal(10)

    def __bool__(self) -> bool:
        return self._holds("distinct", 0)

    def __lt__(self, other: Operand) -> bool:
        return self._holds("<", other)

    def __le__(self, other: Operand) -> bool:
        return self._holds("<=", other)

    def __ge__(self, other: Operand) -> bool:
        return self._holds(">=", other)

    def __gt__(self, other: Operand) -> bool:
        return self._holds(">", other)


class ElementRef(_Unwritten):
    """A value of a declared sort in a model."""

    __slots__ = ()

    def __repr__(self) -> str:
        return str(self._model.value(self._source, 0))

    def __hash__(self) -> int:
        return hash(repr(self))


def number(value: Fraction, sort: str = "Real") -> RatNumRef:
    is_integer = sort == "Int" and value.denominator == 1
    return RatNumRef._of(_native.integer(value.numerator) if is_integer else _native.real(*value.as_integer_ratio()))


def wrap(term: Term) -> Any:
    """The term as an object of the class that fits it."""
    if term.sort in ("Real", "Int"):
        return (RatNumRef if isinstance(term.head(), tuple) else ArithRef)._of(term)
    return (BoolRef if term.sort == "Bool" else ExprRef)._of(term)
