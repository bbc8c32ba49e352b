"""The `secant` and `secant-check` commands."""

import os
import signal
import sys

from . import _native


def solve() -> int:
    # The solver installs a handler of its own once it has opened its input.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.run_solver(sys.argv, os.path.abspath(sys.argv[0]))


def check() -> int:
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.run_checker(sys.argv)
