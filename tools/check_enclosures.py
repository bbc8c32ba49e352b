#!/usr/bin/env python3
"""Checks every function's enclosures against Arb, from 53 to 2,000 bits.

Usage: check_enclosures.py [POINTS_PER_FUNCTION]. Needs `pip install python-flint`.
"""

import math
import random
import subprocess
import sys
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from flint import arb, ctx, fmpq

FUNCTIONS: dict[str, Callable[[Any], Any]] = {
    "Power(2)": lambda x: x * x,
    "Power(7)": lambda x: x**7,
    "Recip": lambda x: 1 / x,
    "Root(2)": arb.sqrt,
    "Root(3)": lambda x: x.root(3) if x != 0 else x,
    "Exp": arb.exp,
    "Log": arb.log,
    "Sin": arb.sin,
    "Cos": arb.cos,
    "Tan": arb.tan,
    "Arcsin": arb.asin,
    "Arctan": arb.atan,
    "Sinh": arb.sinh,
    "Cosh": arb.cosh,
    "Tanh": arb.tanh,
}


def argument(rng: random.Random, name: str) -> Fraction:
    """Ordinary, tiny, huge, or a hair from an edge of a domain or from a multiple of pi / 2."""
    hair = Fraction(rng.randint(-9, 9), 2 ** rng.randint(1, 120))
    largest = 10 if name in ("Exp", "Sinh", "Cosh", "Tanh") else 1000
    return rng.choice(
        [
            Fraction(rng.uniform(-1, 1)),
            Fraction(rng.randint(-(10**9), 10**9), rng.randint(10**7, 10**9)),
            Fraction(math.ldexp(rng.uniform(-1, 1), rng.randint(-1000, largest))),
            rng.randint(-1, 1) + hair,
            Fraction(rng.randint(-99, 99) * math.pi / 2) + hair,
        ]
    )


def exact(text: str) -> Any:
    return arb(fmpq(text))


def check(name: str, count: int) -> int:
    """Prints a summary, and returns the number of enclosures that miss the value."""
    rng = random.Random(name)
    precisions = [53, 53, 54, 64, 96, 128, 200]
    points = [
        (rng.choice(precisions) if rng.random() < 0.9 else rng.randint(200, 2000), argument(rng, name))
        for _ in range(count)
    ]
    request = "".join(f"{name} {bits} {x.numerator} {x.denominator}\n" for bits, x in points)
    command = ["cargo", "run", "--quiet", "--example", "enclose"]
    replies = subprocess.run(command, input=request, stdout=subprocess.PIPE, text=True, check=True).stdout
    wrong = bounded = 0
    for (bits, x), reply in zip(points, replies.splitlines(), strict=True):
        ctx.prec = bits + 1200
        low, high = reply.split()
        value = FUNCTIONS[name](exact(str(x)))
        bounded += "-" not in (low, high)
        if value.is_finite():
            is_wrong = (low != "-" and value < exact(low)) or (high != "-" and value > exact(high))
        else:
            # An f64 interval covers the part inside the domain; any other bound claims that there is a value.
            is_wrong = bits > 53 and low != "-"
        if is_wrong:
            wrong += 1
            print(f"{name} at {x} with {bits} bits: {reply} misses {value}")
    print(f"{name}: {count} points, {bounded} bounded, {wrong} wrong")
    return wrong + (bounded < count // 4)


if __name__ == "__main__":
    sys.exit(sum(check(name, int(sys.argv[1]) if sys.argv[1:] else 100_000) for name in FUNCTIONS) > 0)
