"""Options, under Secant's names and Z3's."""

from collections.abc import Iterator, Mapping

from . import _native, _numbers
from ._errors import ArgumentError

_Z3_NAMES = {
    "random_seed": "seed",
    "smt.random_seed": "seed",
    "core.minimize": "minimize_cores",
    "smt.core.minimize": "minimize_cores",
    "max_memory": "memory_limit",
    "threads": "jobs",
}
#: Z3's switches for what Secant always provides.
_ALWAYS_ON = ("model", "unsat_core")
#: Z3's own way to say "no timeout".
_NO_TIMEOUT = 2**32 - 1

#: What `set_option` has set, for the solvers that are made from then on.
defaults: dict[str, str] = {}


def translated(pairs: tuple[object, ...], keywords: Mapping[str, object]) -> Iterator[tuple[str, str]]:
    """The native names and values, from `name, value, name, value` and from keywords."""
    if len(pairs) % 2:
        raise ArgumentError("each option needs a name and a value")
    for written, value in [*zip(pairs[::2], pairs[1::2], strict=True), *keywords.items()]:
        name = str(written).removeprefix(":")
        if name == "timeout":
            milliseconds = _numbers.exact(value)
            if not 0 <= milliseconds <= 10**12:
                raise ArgumentError(f"the option `timeout` must be from 0 to 10^12 milliseconds, not {value}")
            yield name, "0" if milliseconds == _NO_TIMEOUT else str(float(milliseconds / 1000))
        elif name not in _ALWAYS_ON:
            yield _Z3_NAMES.get(name, name), str(value).lower()


def set_option(*pairs: object, **options: object) -> None:
    """Sets options for the solvers that are made from now on. See `Solver.set`."""
    checked = dict(translated(pairs, options))
    for name, value in checked.items():
        _native.Solver().set_option(name, value)
    defaults.update(checked)
