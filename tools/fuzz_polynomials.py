#!/usr/bin/env python3
"""Runs Secant on random polynomial formulas, and holds its answers against planted solutions and Z3.

Usage: fuzz_polynomials.py SECANT [COUNT [FIRST_SEED]]. Needs `pip install python-flint z3-solver`.
Every other formula is left to the coverings alone. Each gets the work of about five seconds.
"""

import random
import subprocess
import sys
from collections import Counter
from dataclasses import dataclass
from typing import Any

import z3
from flint import fmpz_mpoly_ctx

NAMES = ("x", "y", "z", "w")
VARIABLES = fmpz_mpoly_ctx.get(NAMES).gens()
ONE = VARIABLES[0] ** 0
COMMON = ["--check-models", "--work-limit=400000000"]
ALONE = ["--boxes=false", "--witness=false", "--grid=false", "--refine=off"]
BATCH = 100
Z3_MILLISECONDS = 1000


@dataclass
class Case:
    seed: int
    script: str
    is_planted: bool
    is_small: bool


class Generator:
    """Builds polynomials from a few shared parts, so that they meet, touch and repeat factors."""

    def __init__(self, rng: random.Random) -> None:
        self.rng = rng
        self.variables = rng.sample(VARIABLES, rng.choice([1, 2, 2, 3, 3, 3, 4]))
        self.degree = rng.choice([2, 3, 3, 4])
        self.point = self.triangular()
        self.is_planted = rng.random() < 0.4
        self.parts = [self.base(rng.choice([1, 1, 2])) for _ in range(3)]

    def sparse(self, degree: int, variables: list[Any]) -> Any:
        total = 0 * ONE
        for _ in range(self.rng.randint(1, 4)):
            term = self.rng.choice([-3, -2, -1, -1, 1, 1, 2, 5]) * ONE
            for _ in range(self.rng.randint(0, degree) if variables else 0):
                term *= self.rng.choice(variables)
            total += term
        return total

    def triangular(self) -> list[Any]:
        """Polynomials with a common real zero: each has a real root in one more variable, whatever the others are."""
        equations = []
        for place, variable in enumerate(self.variables):
            lower = self.sparse(1, self.variables[:place])
            linear = self.rng.randint(1, 3) * variable - lower
            quadratic = variable**2 + lower * variable - self.rng.randint(1, 3)
            equations.append(self.rng.choice([variable - self.rng.randint(-1, 1), linear, quadratic]))
        return equations

    def vanishing(self, degree: int, equations: list[Any]) -> Any:
        fitting = [equation for equation in equations if equation.total_degree() <= degree]
        chosen = self.rng.sample(fitting, min(len(fitting), self.rng.randint(1, 3)))
        return sum((self.sparse(degree - part.total_degree(), self.variables) * part for part in chosen), 0 * ONE)

    def base(self, degree: int) -> Any:
        if self.is_planted or self.rng.random() < 0.3:
            return self.vanishing(degree, self.point)
        return self.sparse(degree, self.variables)

    def polynomial(self) -> Any:
        """With a planted point, it is 0 there."""
        while True:
            a, b, c = self.rng.choices(self.parts, k=3)
            shapes = [
                self.base(self.degree),
                self.base(self.degree),
                a,
                a * self.sparse(2, self.variables),
                a * a * self.sparse(1, self.variables),
                a * a + b * b,
                a - b * b,
                a * b - c * c * self.sparse(1, self.variables),
                # It vanishes on the whole line of the last variable.
                self.vanishing(self.degree, self.point[:-1]),
                sum((part * part for part in self.point), 0 * ONE),
            ]
            shape = self.rng.choice(shapes)
            if shape.total_degree() <= self.degree and (shape != 0 or self.rng.random() < 0.02):
                return shape

    def atom(self, must_hold: bool) -> str:
        relation = self.rng.choice(["<", "<=", "<=", "=", ">=", ">=", ">", "distinct"])
        hair = self.rng.choice(["1", "0.001"])
        if must_hold:
            side = {"<": hair, ">": f"(- {hair})", "distinct": hair}.get(relation, "0")
        else:
            side = self.rng.choice(["0", "0", "0", hair, f"(- {hair})"])
        return f"({relation} {text(self.polynomial())} {side})"

    def clause(self) -> str:
        atoms = [self.atom(self.is_planted)] + [self.atom(False) for _ in range(self.rng.choice([0, 0, 0, 1, 2]))]
        self.rng.shuffle(atoms)
        return atoms[0] if len(atoms) == 1 else f"(or {' '.join(atoms)})"


def text(polynomial: Any) -> str:
    terms = []
    for exponents, coefficient in polynomial.terms():
        factors = [name for name, exponent in zip(NAMES, exponents, strict=True) for _ in range(exponent)]
        number = str(coefficient) if coefficient > 0 else f"(- {-coefficient})"
        terms.append(f"(* {number} {' '.join(factors)})" if factors else number)
    return f"(+ 0 {' '.join(terms)})" if terms else "0"


def generate(seed: int) -> Case:
    generator = Generator(random.Random(seed))
    declarations = "".join(f"(declare-const {name} Real)" for name in NAMES)
    assertions = "".join(f"(assert {generator.clause()})\n" for _ in range(generator.rng.randint(2, 7)))
    is_small = len(generator.variables) <= 3 and generator.degree <= 3
    return Case(seed, f"(set-logic QF_NRA){declarations}\n{assertions}", generator.is_planted, is_small)


def ask_secant(command: list[str], cases: list[Case]) -> list[str]:
    script = "".join(f"{case.script}(check-sat)(reset)\n" for case in cases)
    replies = subprocess.run(command, input=script, stdout=subprocess.PIPE, text=True, check=False).stdout.splitlines()
    if len(replies) == len(cases):
        return replies
    return [" ".join(replies) + " (crash)"] if len(cases) == 1 else [ask_secant(command, [c])[0] for c in cases]


def ask_z3(case: Case) -> str:
    solver = z3.Tactic("qfnra-nlsat").solver()
    solver.set("timeout", Z3_MILLISECONDS)
    solver.from_string(case.script)
    return str(solver.check())


def main(secant: str, count: int = 50_000, first: int = 0) -> int:
    tally: Counter[str] = Counter()
    for start in range(first, first + count, BATCH):
        cases = [generate(seed) for seed in range(start, min(start + BATCH, first + count))]
        for parity, flags in enumerate([COMMON, COMMON + ALONE]):
            own = [case for case in cases if case.seed % 2 == parity]
            for case, answer in zip(own, ask_secant([secant, *flags], own), strict=True):
                expected = "sat" if case.is_planted else "unknown" if answer == "unknown" else ask_z3(case)
                is_wrong = answer not in ("sat", "unsat", "unknown") or {answer, expected} == {"sat", "unsat"}
                tally["wrong" if is_wrong else answer] += 1
                tally["confirmed"] += answer == expected != "unknown"
                tally["small"] += case.is_small
                tally["small and undecided"] += case.is_small and answer == "unknown"
                if is_wrong or answer == "unknown":
                    print(f"; seed {case.seed}: {answer}, expected {expected}", flush=True)
                if is_wrong:
                    print(f"; {' '.join(flags)}\n{case.script}(check-sat)", flush=True)
    print(f"; {count} formulas: {dict(tally)}")
    return tally["wrong"] > 0 or 100 * tally["small and undecided"] > tally["small"]


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    sys.exit(main(sys.argv[1], *map(int, sys.argv[2:])))
