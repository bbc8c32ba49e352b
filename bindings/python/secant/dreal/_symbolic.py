"""dReal's variables, expressions and formulas."""

from __future__ import annotations

import enum
from collections.abc import Iterable, Iterator, Mapping
from typing import Any
from weakref import WeakValueDictionary

from .. import _native
from .._base import Arithmetic, Node, Operand, as_formula, as_number, as_term, compare, operand
from .._errors import SortError
from .._native import Term, apply
from ._derivative import derivative


class _Symbolic(Node):
    """What expressions and formulas share."""

    __slots__ = ()

    def _replaced(self, old: Operand | Mapping[Any, Operand], new: Operand | None) -> Term:
        pairs = old.items() if hasattr(old, "items") else [(old, new)]
        return self._term.substitute([_replacement(*pair) for pair in pairs])

    def GetVariables(self) -> Variables:
        return Variables(Variable._declared_by(function) for function in self._term.functions())

    GetFreeVariables = GetVariables

    def EqualTo(self, other: Operand) -> bool:
        """Whether the two are written alike."""
        return self._term == as_term(other)

    def ToPrefix(self) -> str:
        return self._term.smtlib()

    def to_string(self) -> str:
        return repr(self)


def _replacement(old: object, new: object) -> tuple[Term, Term]:
    """A number may stand for an integer or a Boolean variable, as dReal has only floats."""
    variable, value = as_term(old), as_term(new)
    if variable.sort == "Bool" and value.sort != "Bool":
        return variable, compare("distinct", value, as_term(0))
    head = value.head()
    is_whole = variable.sort == "Int" and isinstance(head, tuple) and head[1] == 1
    return variable, _native.integer(head[0]) if is_whole and isinstance(head, tuple) else value


class Expression(_Symbolic, Arithmetic["Expression", "Formula"]):
    """A real term."""

    __slots__ = ()

    def __init__(self, value: Operand = 0) -> None:
        self._term = as_number(value)

    def _number(self, term: Term) -> Expression:
        return Expression._of(term)

    def _formula(self, term: Term) -> Formula:
        return Formula._of(term)

    def Substitute(self, old: Operand | Mapping[Any, Operand], new: Operand | None = None) -> Expression:
        """Replaces a variable, or all those of a dictionary at once."""
        return Expression._of(self._replaced(old, new))

    def EvaluatePartial(self, values: Mapping[Any, Operand]) -> Expression:
        return self.Substitute(values)

    def Evaluate(self, values: Mapping[Any, Operand] | None = None) -> float:
        """The float that is nearest to the exact value."""
        return float(self.Substitute(values or {}))

    def Differentiate(self, variable: Variable) -> Expression:
        if not isinstance(variable, Variable) or variable._term.sort != "Real":
            raise SortError("a derivative is taken by a real variable")
        return Expression._of(derivative(self._term, variable._term))

    def Expand(self) -> Expression:
        """The expression as it is: the solver expands products where that helps."""
        return self


class Formula(_Symbolic):
    """A formula."""

    __slots__ = ()

    def __init__(self, value: Operand) -> None:
        self._term = as_formula(value)

    @staticmethod
    def TRUE() -> Formula:
        return Formula(True)

    @staticmethod
    def FALSE() -> Formula:
        return Formula(False)

    def Substitute(self, old: Operand | Mapping[Any, Operand], new: Operand | None = None) -> Formula:
        """Replaces a variable, or all those of a dictionary at once."""
        return Formula._of(self._replaced(old, new))

    def Evaluate(self, values: Mapping[Any, Operand] | None = None) -> bool:
        return self._replaced(values or {}, None).value(0) is True

    def __eq__(self, other: object) -> Formula:  # type: ignore[override]
        term = operand(other)
        return NotImplemented if term is None else Formula._of(compare("=", self._term, term))

    def __ne__(self, other: object) -> Formula:  # type: ignore[override]
        term = operand(other)
        return NotImplemented if term is None else Formula._of(compare("distinct", self._term, term))

    __hash__ = Node.__hash__


class VariableType(enum.Enum):
    Real = "Real"
    Int = "Int"
    Bool = "Bool"
    Binary = "Binary"


class Variable(Expression):
    """A variable. The name is only a label: two calls give two variables."""

    __slots__ = ("__weakref__", "_function", "_type")

    Type = VariableType
    Real = Continuous = VariableType.Real
    Int = Integer = VariableType.Int
    Bool = Boolean = VariableType.Bool
    Binary = VariableType.Binary

    _alive: WeakValueDictionary[_native.Function, Variable] = WeakValueDictionary()

    def __init__(self, name: str, type: VariableType = VariableType.Real) -> None:
        if not isinstance(name, str) or not isinstance(type, VariableType):
            raise SortError("a variable takes a name, and a type such as Variable.Real")
        self._adopt(_native.Function(name, (), "Bool" if type is VariableType.Binary else type.value, True), type)

    def _adopt(self, function: _native.Function, type: VariableType) -> None:
        self._function = function
        self._type = type
        symbol = function.call(())
        # A binary variable is a Boolean one that counts as 1 or 0, so it needs no bounds, even under `forall`.
        self._term = apply("ite", (symbol, as_term(1), as_term(0))) if type is VariableType.Binary else symbol
        Variable._alive[function] = self

    @staticmethod
    def _declared_by(function: _native.Function) -> Variable:
        variable = Variable._alive.get(function)
        if variable is None:
            variable = object.__new__(Variable)
            variable._adopt(function, VariableType(function.result))
        return variable

    def get_id(self) -> int:
        return self._function.serial

    def get_name(self) -> str:
        return self._function.name

    def get_type(self) -> VariableType:
        return self._type

    def __repr__(self) -> str:
        return self.get_name()


class Variables:
    """A set of variables, in the order in which they were made."""

    def __init__(self, variables: Iterable[Variable] = ()) -> None:
        self._members: set[Variable] = set(variables)

    def insert(self, variables: Variable | Iterable[Variable]) -> None:
        self._members.update([variables] if isinstance(variables, Variable) else variables)

    def include(self, variable: Variable) -> bool:
        return variable in self._members

    __contains__ = include

    def size(self) -> int:
        return len(self._members)

    __len__ = size

    def empty(self) -> bool:
        return not self._members

    def __iter__(self) -> Iterator[Variable]:
        return iter(sorted(self._members, key=Variable.get_id))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Variables) and self._members == other._members

    def __add__(self, other: Variable | Iterable[Variable]) -> Variables:
        union = Variables(self)
        union.insert(other)
        return union

    def __sub__(self, other: Variable | Iterable[Variable]) -> Variables:
        return Variables(self._members - (Variables() + other)._members)

    def __repr__(self) -> str:
        return f"{{{', '.join(map(repr, self))}}}"
