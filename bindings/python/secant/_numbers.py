"""Python's numbers as exact terms, and exact values as floats and decimals."""

import math
import numbers
import operator
import re
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import TypeAlias

from . import _native
from ._errors import ArgumentError, SortError, UndecidedError

Ratio: TypeAlias = tuple[int, int]
Bounds: TypeAlias = tuple[Fraction, Fraction]
#: Gives bounds on one real that are at most 2^-bits apart.
Refine: TypeAlias = Callable[[int], Bounds]

#: As in SMT-LIB text. Without a limit, "1e999999999" would take hours.
MAX_EXPONENT = 10_000
MAX_BITS = 65_535
#: The last is finer than the smallest float.
_FLOAT_BITS = (80, 320, 1280)
_EXPONENT = re.compile(r"[eE][-+]?([\d_]+)\s*$")


def constant(value: object) -> _native.Term | None:
    """The term that a number, a truth value or a string stands for exactly; None for anything else."""
    if isinstance(value, bool):
        return _native.apply("true" if value else "false", ())
    if isinstance(value, int):
        return _native.integer(value)
    if isinstance(value, (str, Decimal)):
        return _native.real(*_read(str(value)).as_integer_ratio())
    if isinstance(value, numbers.Integral):
        return _native.integer(operator.index(value))
    if hasattr(value, "as_integer_ratio"):
        try:
            return _native.real(*value.as_integer_ratio())
        except (ValueError, OverflowError):
            raise ArgumentError(f"{value} is not a real number") from None
    if isinstance(value, numbers.Rational):
        return _native.real(int(value.numerator), int(value.denominator))
    # NumPy's truth values, and arrays and tensors with no axis.
    if getattr(value, "shape", None) == () and hasattr(value, "item"):
        return constant(value.item())
    return None


def _read(text: str) -> Fraction:
    exponent = _EXPONENT.search(text)
    try:
        if exponent is None or int(exponent[1]) <= MAX_EXPONENT:
            return Fraction(text)
    except (ValueError, ZeroDivisionError):
        raise ArgumentError(f"{text[:60]!r} is not a real number") from None
    raise ArgumentError(f"the exponent of {text[:60]!r} is past the limit of {MAX_EXPONENT}")


def exact(value: object) -> Fraction:
    term = constant(value)
    head = None if term is None else term.head()
    if not isinstance(head, tuple):
        raise SortError(f"expected a number, not {type(value).__name__}")
    return Fraction(*head)


def bounds_of(value: bool | tuple[Ratio, Ratio] | str) -> Bounds:
    if not isinstance(value, tuple):
        raise SortError("this value is not a number")
    return Fraction(*value[0]), Fraction(*value[1])


def enclose(refine: Refine, width: object) -> Bounds:
    size = exact(width)
    if size <= 0:
        raise ArgumentError("a width must be positive")
    bits = max(0, size.denominator.bit_length() - size.numerator.bit_length() + 1)
    if bits > MAX_BITS:
        raise ArgumentError(f"a width must be at least 2^-{MAX_BITS - 1}")
    return refine(bits)


def nearest_float(refine: Refine) -> float:
    """A real that cannot be told from the midpoint of two floats gives either of them."""
    for bits in _FLOAT_BITS:
        low, high = refine(bits)
        if float(low) == float(high):
            break
    return float((low + high) / 2) + 0.0


def floats_around(refine: Refine) -> tuple[float, float]:
    """The nearest floats below and above. They are equal if the real is known to be a float."""
    for bits in _FLOAT_BITS:
        low, high = refine(bits)
        below, above = _rounded(low, -math.inf), _rounded(high, math.inf)
        if above <= math.nextafter(below, math.inf):
            break
    return below, above


def _rounded(value: Fraction, toward: float) -> float:
    try:
        nearest = float(value)
    except OverflowError:
        nearest = math.inf if value > 0 else -math.inf
    is_inside = nearest < value if toward > 0 else nearest > value
    return math.nextafter(nearest, toward) if is_inside else nearest


def decimal_text(refine: Refine, digits: int) -> str:
    """Within one unit of the last digit, and with `?` unless it is known to be exact."""
    if digits < 0:
        raise ArgumentError("the number of digits cannot be negative")
    low, high = enclose(refine, Fraction(1, 10 ** (digits + 12)))
    units = max(abs(low), abs(high)) * 10**digits
    padded = whole_text(math.floor(units)).rjust(digits + 1, "0")
    text = f"{'-' if low + high < 0 else ''}{padded[: len(padded) - digits]}.{padded[len(padded) - digits :]}"
    is_exact = low == high and units.denominator == 1
    return text.rstrip("0").rstrip(".") if is_exact else text.rstrip(".") + "?"


def rational(refine: Refine) -> Fraction:
    low, high = refine(0)
    if low != high:
        raise UndecidedError(f"{decimal_text(refine, 10)} is not known to be rational; use float() or enclosure()")
    return low


def whole_text(value: int) -> str:
    """`str` refuses integers of more than 4,300 digits."""
    return str(Decimal(value))


def number_text(numerator: int, denominator: int) -> str:
    """A fraction, or where that is shorter, the literal of the float with exactly this value."""
    text = whole_text(numerator) if denominator == 1 else f"{whole_text(numerator)}/{whole_text(denominator)}"
    nearest = _rounded(Fraction(numerator, denominator), math.inf)
    is_float = math.isfinite(nearest) and nearest.as_integer_ratio() == (numerator, denominator)
    return repr(nearest) if is_float and len(text) > 16 and len(repr(nearest)) < len(text) else text
