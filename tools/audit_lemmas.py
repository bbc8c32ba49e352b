#!/usr/bin/env python3
"""Audits logs that `secant --dump-lemmas` wrote: audit_lemmas.py LOG...

Z3 must prove the linear and equality clauses, in which it sees each function as uninterpreted. The others are
evaluated with Arb at points chosen to meet their guards. Needs `pip install z3-solver python-flint`.
The exit status is 1 if a clause is refuted.
"""

import math
import random
import re
import subprocess
import sys
from collections import Counter
from fractions import Fraction
from pathlib import Path
from typing import Any

from flint import arb, ctx, fmpq

LINEAR_RULES = {"bound_order", "farkas", "row_bound", "congruence", "ackermann"}
SAMPLES = 24
Tree = Any
Value = Any  # a Fraction, an arb, a bool, or None where nothing is certain


def parse(text: str) -> list[Tree]:
    stack: list[list[Tree]] = [[]]
    for token in re.findall(r"[()]|[^\s()]+", text.split(";")[0]):
        if token == "(":
            stack.append([])
        else:
            item = stack.pop() if token == ")" else token
            stack[-1].append(item)
    return stack[0]


def ball(x: Value) -> Any:
    return arb(fmpq(x.numerator, x.denominator)) if isinstance(x, Fraction) else x


def apply(head: str, args: list[Value]) -> Value:
    if head in ("and", "or"):
        decisive = head == "or"
        return decisive if any(a is decisive for a in args) else None if any(a is None for a in args) else not decisive
    if head == "ite":
        return None if args[0] is None else args[1] if args[0] else args[2]
    if any(a is None for a in args):
        return None
    if head == "not":
        return not args[0]
    if head == "^" and args[1].denominator == 1:
        return args[0] ** int(args[1])
    if any(isinstance(a, arb) for a in args) or head not in ("+", "-", "*", "/", "<=", ">=", "="):
        args = [ball(a) for a in args]
    a, b = args[0], args[-1]
    if head in ("<=", ">=", "="):
        yes, no = (a == b, a != b) if head == "=" else (a <= b, a > b) if head == "<=" else (a >= b, a < b)
        return True if yes else False if no else None
    if head in ("+", "*"):
        return sum(args[1:], a) if head == "+" else math.prod(args[1:], start=a)
    if head in ("-", "/"):
        return (-a if len(args) == 1 else a - b) if head == "-" else a / b if b > 0 or b < 0 else None
    method = getattr(a, head.replace("arc", "a"), None)
    result = a**b if head == "^" else arb.atan2(a, b) if head == "atan2" else method() if method else None
    return result if result is not None and result.is_finite() else None


class Sampler:
    """Evaluates clauses over the definitions of one query."""

    def __init__(self) -> None:
        self.definitions: dict[str, Tree] = {}
        self.sorts: dict[str, str] = {}
        self.rng = random.Random(0)

    def value(self, term: Tree, known: dict[str, Value]) -> Value:
        if not isinstance(term, str):
            return apply(term[0], [self.value(arg, known) for arg in term[1:]])
        if term not in known:
            if term in self.definitions:
                known[term] = self.value(self.definitions[term], known)
            elif term in self.sorts:
                scale = self.rng.choice([1, 1, 3, 30])
                number = Fraction(self.rng.randint(-64, 64) * scale, self.rng.choice([1, 64, 64]))
                known[term] = self.rng.random() < 0.5 if self.sorts[term] == "Bool" else number
            else:
                known[term] = arb.pi() if term == "real.pi" else term == "true" if term.isalpha() else Fraction(term)
        return known[term]

    def point(self, literals: list[Tree]) -> dict[str, Value]:
        """Values for the variables that the clause bounds: at or between the ends that make those literals false."""
        ends: dict[str, list[Fraction | None]] = {}
        for literal in literals:
            is_negated = not isinstance(literal, str)
            atom = self.definitions.get(literal[1] if is_negated else literal, "")
            if atom[:1] in (["<="], [">="]) and atom[1] in self.sorts:
                ends.setdefault(atom[1], [None, None])[(atom[0] == "<=") == is_negated] = self.value(atom[2], {})
        point: dict[str, Value] = {}
        for name, (low, high) in ends.items():
            reach = Fraction(self.rng.choice([1, 1, 10, 100]))
            start = low if low is not None else (high or 0) - reach
            share = self.rng.choice([Fraction(0), Fraction(1), *[Fraction(self.rng.randint(1, 9999), 10000)] * 4])
            point[name] = start + share * ((high if high is not None else start + reach) - start)
        return point

    def refutes(self, literals: list[Tree]) -> bool:
        return any(self.value(["or", *literals], self.point(literals)) is False for _ in range(SAMPLES))


def uninterpreted(line: str, tree: Tree) -> str:
    """A definition as it is, or as a bare declaration if it is not linear."""
    body = tree[4]
    is_product = body[:1] == ["*"] and all(isinstance(arg, str) and arg[0] == "t" for arg in body[1:])
    is_function = not isinstance(body, str) and (body[0] == "^" or body[0].isalpha() or body[0] == "atan2")
    is_logic = body[:1] in (["and"], ["ite"])
    is_quotient = body[:1] == ["/"] and isinstance(body[2], str) and body[2][0] == "t"
    if body == "real.pi" or "(atan2 (-" in line:
        return f"(declare-fun {tree[1]} () Real)"
    if (is_product or is_function or is_quotient) and not is_logic:
        name = f"|{body[0]} {len(body)}|"
        return f"(define-fun {tree[1]} () Real ({name} {' '.join(map(text, body[1:]))}))"
    return line


def text(tree: Tree) -> str:
    return tree if isinstance(tree, str) else f"({' '.join(map(text, tree))})"


def audit(path: Path) -> int:
    sampler, rule, script, asked = Sampler(), "", [], []
    counts: Counter[str] = Counter()
    for line in path.read_text().splitlines():
        trees = parse(line)
        if line.startswith(";"):
            rule = line[2:]
        elif len(trees) > 1 and rule not in LINEAR_RULES:
            is_refuted = sampler.refutes(trees[1][1][1][2:])
            counts["refuted" if is_refuted else "sampled"] += 1
            if is_refuted:
                print(f"{path}: {rule} is refuted: {line}")
        elif trees[0][0] == "define-fun":
            sampler.definitions[trees[0][1]] = trees[0][4]
            script.append(uninterpreted(line, trees[0]))
        elif trees[0][0] != "set-logic":
            if trees[0][0] == "declare-fun":
                sampler.sorts[trees[0][1]] = trees[0][3]
                sampler.definitions.pop(trees[0][1], None)
            script.append(line)
            asked += [line] * (len(trees) > 1)
    names = set(re.findall(r"\((\|\S+ (\d+)\|)", "\n".join(line.split(";")[0] for line in script)))
    header = [f"(declare-fun {name} ({'Real ' * (int(size) - 1)}) Real)" for name, size in names]
    z3 = subprocess.run(["z3", "-in"], input="\n".join(header + script), capture_output=True, text=True, check=False)
    for line, answer in zip(asked, z3.stdout.splitlines(), strict=True):
        counts["proved by Z3" if answer == "unsat" else "refuted"] += 1
        if answer != "unsat":
            print(f"{path}: Z3 says {answer}: {line}")
    print(f"{path}: {dict(counts)}")
    return counts["refuted"]


if __name__ == "__main__":
    ctx.prec = 300
    sys.setrecursionlimit(100_000)
    sys.exit(sum(audit(Path(name)) for name in sys.argv[1:]) > 0 if sys.argv[1:] else __doc__)
