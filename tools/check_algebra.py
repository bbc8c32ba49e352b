#!/usr/bin/env python3
"""Checks gcds, resultants, discriminants, factors and real roots against FLINT.

Usage: check_algebra.py [CASES_PER_OPERATION]. Needs `pip install python-flint`.
"""

import random
import subprocess
import sys
from typing import Any

from flint import arb, ctx, fmpq, fmpz_mpoly_ctx, fmpz_poly

RING = fmpz_mpoly_ctx.get(("x", "y", "z"))


def polynomial(rng: random.Random, variables: int, degree: int, most_bits: int) -> Any:
    """Sparse or dense, with short or long coefficients, and with the last of the variables in it."""
    size = 2 ** rng.choice([1, 3, 20, most_bits])
    while True:
        exponents = [[rng.randint(0, degree) * (k < variables) for k in range(3)] for _ in range(rng.choice([2, 4, 9]))]
        result = RING.from_dict({tuple(powers): rng.randint(-size, size) for powers in exponents})
        if result.degrees()[variables - 1] > 0:
            return result


def operands(rng: random.Random, operation: str) -> list[Any]:
    variables = 1 if operation == "roots" else rng.randint(1, 3)
    # python-flint cannot sort factors whose coefficients exceed a word.
    most_bits = 28 if operation == "factors" else 90
    a, b, c = (polynomial(rng, variables, [9, 3, 2][variables - 1], most_bits) for _ in range(3))
    return {
        "gcd": [a * c, b * c],
        "resultant": [a * b, c],
        "discriminant": [a * b + 1],
        "factors": [a * b * b * (c * c - rng.randint(0, 2))],
        "roots": [a * b * b * (2**40 * a + c)],
    }[operation]


def write(value: Any) -> str:
    return ";".join(",".join(map(str, [coefficient, *powers])) for powers, coefficient in value.terms())


def read(text: str) -> Any:
    terms = [[int(number) for number in term.split(",")] for term in text.split(";")]
    return RING.from_dict({tuple(term[1:]): term[0] for term in terms})


def are_roots(value: Any, ranges: list[str]) -> bool:
    ctx.prec = 2000
    dense = fmpz_poly([value[(k, 0, 0)] for k in range(value.degrees()[0] + 1)])
    roots = sorted(root.real for root, _ in dense.complex_roots() if root.imag == 0)
    ends = [[arb(fmpq(end)) for end in pair.split(":")] for pair in ranges]
    return len(roots) == len(ends) and not any(x < lo or x > hi for x, (lo, hi) in zip(roots, ends, strict=True))


def is_right(operation: str, given: list[Any], reply: list[str]) -> bool:
    first = given[0]
    if reply == ["stopped"]:
        return False
    if operation == "roots":
        return are_roots(first, reply)
    main = RING.names()[max(k for k, degree in enumerate(first.degrees()) if degree > 0)]
    if operation == "factors":
        expected = [factor for factor, _ in first.factor()[1]]
    elif operation == "gcd":
        expected = [first.gcd(given[1])]
    else:
        expected = [first.resultant(given[1], main) if operation == "resultant" else first.discriminant(main)]
    found = [read(text) for text in reply]
    return len(found) == len(expected) and all(wanted in found or -wanted in found for wanted in expected)


def check(operation: str, count: int) -> int:
    """Prints a summary, and returns the number of answers that differ."""
    rng = random.Random(operation)
    cases = [operands(rng, operation) for _ in range(count)]
    requests = [f"{operation} {' '.join(map(write, given))}\n" for given in cases]
    command = ["cargo", "run", "--quiet", "--profile", "quick", "--example", "algebra"]
    replies = subprocess.run(command, input="".join(requests), stdout=subprocess.PIPE, text=True, check=True).stdout
    answered = zip(requests, cases, replies.splitlines(), strict=True)
    wrong = [request for request, given, reply in answered if not is_right(operation, given, reply.split())]
    print(*wrong, f"{operation}: {count} cases, {len(wrong)} differ", sep="")
    return len(wrong)


if __name__ == "__main__":
    sys.set_int_max_str_digits(0)
    OPERATIONS = ["gcd", "resultant", "discriminant", "factors", "roots"]
    sys.exit(sum(check(name, int(sys.argv[1]) if sys.argv[1:] else 1000) for name in OPERATIONS) > 0)
