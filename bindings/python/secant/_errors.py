"""The exceptions. Each is also the built-in one that Python would raise for such a mistake."""


class SecantError(Exception):
    """The base of all of Secant's exceptions."""


class SortError(SecantError, TypeError):
    """An argument is of the wrong sort or type, or a formula was used as a Python condition."""


class ArgumentError(SecantError, ValueError):
    """A number or an option is not one that can be used, or a term has no value of the kind asked for."""


class ParseError(SecantError, ValueError):
    """SMT-LIB text could not be read. The message has the line and the column."""


class StateError(SecantError, RuntimeError):
    """The solver has no such model, core, bound or scope, or is busy."""


class UndecidedError(SecantError, RuntimeError):
    """An answer or a value was needed, and could not be proved."""


class InternalError(SecantError, RuntimeError):
    """A check of Secant's own work failed. This is a bug."""
