"""Terms as the Python that builds them."""

from collections.abc import Iterator
from typing import TypeAlias

from ._native import Function, Term
from ._numbers import number_text

#: A shared part is written out each time, so a text can be exponentially long. It is cut here.
MAX_LENGTH = 10_000

_COMPARISON, _SUM, _PRODUCT, _SIGN, _POWER, _ATOM = range(6)
_INFIX = {
    "=": (" == ", _COMPARISON),
    "distinct": (" != ", _COMPARISON),
    "<": (" < ", _COMPARISON),
    "<=": (" <= ", _COMPARISON),
    ">=": (" >= ", _COMPARISON),
    ">": (" > ", _COMPARISON),
    "+": (" + ", _SUM),
    "-": (" - ", _SUM),
    "*": ("*", _PRODUCT),
    "/": ("/", _PRODUCT),
    "div": ("/", _PRODUCT),
    "mod": ("%", _PRODUCT),
    "^": ("**", _POWER),
}
_CONSTANTS = {"true": "True", "false": "False", "real.pi": "pi"}
_CALLS = {
    "and": "And",
    "or": "Or",
    "not": "Not",
    "=>": "Implies",
    "xor": "Xor",
    "ite": "If",
    "distinct": "Distinct",
    "forall": "ForAll",
    "exists": "Exists",
    "min": "Min",
    "max": "Max",
    "to_int": "ToInt",
    "to_real": "ToReal",
    "is_int": "IsInt",
}

#: Text, or a term with the loosest binding that needs no parentheses in its place.
_Piece: TypeAlias = str | tuple[Term, int]


def text(root: Term) -> str:
    written: list[str] = []
    length = 0
    pending: list[_Piece] = [(root, _COMPARISON)]
    while pending and length < MAX_LENGTH:
        piece = pending.pop()
        if isinstance(piece, str):
            written.append(piece)
            length += len(piece)
            continue
        pieces, binding = _layout(piece[0])
        pending += reversed(pieces if binding >= piece[1] else ["(", *pieces, ")"])
    return "".join(written) + ("..." if pending else "")


def _layout(term: Term) -> tuple[list[_Piece], int]:
    head, args = term.head(), term.arguments()
    if isinstance(head, tuple):
        number = number_text(*head)
        return [number], _PRODUCT if "/" in number else _SIGN if number.startswith("-") else _ATOM
    if isinstance(head, Function):
        return [head.name, "(", *_listed(args), ")"] if args else [head.name], _ATOM
    if head in _CONSTANTS:
        return [_CONSTANTS[head]], _ATOM
    if head in ("forall", "exists"):
        return [_CALLS[head], "([", *_listed(args[:-1]), "], ", (args[-1], _COMPARISON), ")"], _ATOM
    if head == "-" and len(args) == 1:
        return ["-", (args[0], _POWER)], _SIGN
    if head not in _INFIX or (head == "distinct" and len(args) > 2):
        return [_CALLS.get(head, head), "(", *_listed(args), ")"], _ATOM
    symbol, binding = _INFIX[head]
    pieces: list[_Piece] = [(args[0], binding if binding in (_SUM, _PRODUCT) else binding + 1)]
    for arg in args[1:]:
        pieces += [symbol, (arg, binding + 1)]
    return pieces, binding


def _listed(terms: list[Term]) -> Iterator[_Piece]:
    for place, term in enumerate(terms):
        yield ", " if place else ""
        yield term, _COMPARISON
