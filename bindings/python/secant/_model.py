"""Models."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

from . import _native
from ._base import as_term, elementwise
from ._numbers import bounds_of
from ._terms import ElementRef, ExprRef, FuncDeclRef, RealNumRef, number, wrap


class FuncInterp:
    """An uninterpreted function in a model. Call it for its values."""

    def __init__(self, model: "ModelRef", function: FuncDeclRef) -> None:
        self._model = model
        self._function = function

    def __call__(self, *args: object) -> Any:
        return self._model.eval(self._function(*args))

    def __repr__(self) -> str:
        return f"<function of {self._function.arity()}>"


class ModelRef:
    """One solution. It stays as it is, whatever becomes of its solver."""

    def __init__(self, model: _native.Model) -> None:
        self._model = model

    @cached_property
    def _declarations(self) -> list[FuncDeclRef]:
        return [FuncDeclRef(function) for function in self._model.functions()]

    def eval(self, term: object, model_completion: bool = True) -> Any:
        """The value of a term, or of each in an array. A variable that the query did not have is 0 or false."""
        return elementwise(self._value, term)

    evaluate = eval

    def _value(self, written: object) -> Any:
        term = as_term(written)
        value = self._model.value(term, 0)
        if isinstance(value, bool):
            return wrap(as_term(value))
        if isinstance(value, str):
            return ElementRef(self._model, term)
        low, high = bounds_of(value)
        return number(low, term.sort) if low == high else RealNumRef(self._model, term)

    def __getitem__(self, key: object) -> Any:
        """The value of a term or a declaration. As in Z3, an integer is a place among the declarations."""
        if isinstance(key, int):
            return self._declarations[key]
        if isinstance(key, FuncDeclRef):
            return FuncInterp(self, key) if key.arity() else self.eval(key())
        if isinstance(key, str):
            raise KeyError(f"a model is indexed by variables, not by names such as {key!r}")
        return self.eval(key)

    def decls(self) -> list[FuncDeclRef]:
        """The variables and functions of its query."""
        return list(self._declarations)

    def __iter__(self) -> Iterator[FuncDeclRef]:
        return iter(self._declarations)

    def __len__(self) -> int:
        return len(self._declarations)

    def __bool__(self) -> bool:
        return True

    def __contains__(self, key: ExprRef | FuncDeclRef) -> bool:
        return (key.decl() if isinstance(key, ExprRef) else key) in self._declarations

    def __repr__(self) -> str:
        return f"[{', '.join(f'{declaration} = {self[declaration]}' for declaration in self)}]"
