import copy
import math
import random
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import secant
from secant import *

x, y = Reals("x y")
n = Int("n")
p, q = Bools("p q")


def is_valid(claim: object) -> bool:
    solver = Solver()
    solver.add(Not(claim))
    return solver.check() == unsat


@pytest.mark.parametrize(
    ("given", "meant"),
    [
        (0.1, Fraction(3602879701896397, 2**55)),
        (5e-324, Fraction(1, 2**1074)),
        (-0.0, 0),
        ("0.1", Fraction(1, 10)),
        ("-2/6", Fraction(-1, 3)),
        ("1e-30", Fraction(1, 10**30)),
        (Decimal("0.1"), Fraction(1, 10)),
        (Fraction(22, 7), Fraction(22, 7)),
        (-(10**40), -(10**40)),
        (np.float64(0.1), Fraction(0.1)),
        (np.float32(0.1), Fraction(13421773, 2**27)),
        (np.int8(-3), -3),
        (np.uint64(2**64 - 1), 2**64 - 1),
        (np.array(0.5), Fraction(1, 2)),
    ],
)
def test_numbers_are_exact(given: object, meant: Fraction) -> None:
    solver = Solver()
    solver.add(x == given)
    assert solver.check() == sat
    assert solver.model()[x].as_fraction() == meant == RealVal(given).as_fraction()


@pytest.mark.parametrize(
    "bad", [math.nan, math.inf, np.float32("nan"), Decimal("NaN"), Decimal("-inf"), "one", "1/0", "1e999999999"]
)
def test_what_is_no_real_is_refused(bad: object) -> None:
    with pytest.raises(ValueError, match="real number|limit"):
        x + bad


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: 1 if x > 0 else 2, "`x > 0` cannot be a Python condition"),
        (lambda: 0 < x < 1, "chained"),
        (lambda: p and q, "cannot be a Python condition"),
        (lambda: bool(x == y), "cannot be a Python condition"),
        (lambda: max(x, y), "Max"),
        (lambda: math.sin(x), "not a float"),
        (lambda: And(p, x), "`x` is of sort Real"),
        (lambda: Not(None), "not NoneType"),
        (lambda: x % 2, "needs sort Int"),
        (lambda: x + 1j, "unsupported operand"),
        (lambda: sin(x, y), "takes 1 argument"),
        (lambda: x ** (10**9), "limit"),
        (lambda: If(x, 1, 2), "needs sort Bool"),
        (lambda: ForAll([x + 1], p), "only variables"),
        (lambda: ForAll([x, x], p), "only once"),
        (lambda: Function("f", IntSort(), RealSort())(x), "needs sort Int as argument 1, not Real"),
        (lambda: Const("u", DeclareSort("U")) + 1, "not U"),
        (lambda: substitute(n + 1, (n, x)), "cannot replace"),
        (lambda: Real(None), "name"),
        (lambda: bool(sat), "three values"),
    ],
)
def test_misuse_says_why(mistake: Callable[[], object], message: str) -> None:
    with pytest.raises(TypeError, match=message):
        mistake()


def test_a_name_and_a_sort_make_a_variable() -> None:
    assert {x: 1}[Real("x")] == 1
    assert len({x, Real("x"), Int("x"), FreshReal("x"), x + 1, x + 1.0}) == 4
    assert copy.deepcopy([x])[0].eq(x)


@pytest.mark.parametrize(
    "text",
    [
        "x*(y + 1) - (x - y)",
        "-x**2 + (-x)**2",
        "x/(y*2) <= x**(1/3)",
        "(x**y)**2 != x**(y**2)",
        "0.1*x + -3",
        "And(p, Or(Not(q), x == pi), Implies(p, q))",
        "ForAll([x], Exists([y], sin(x) < If(p, y, abs(x))))",
    ],
)
def test_terms_print_as_they_are_written(text: str) -> None:
    assert str(eval(text.replace("1/3", "Q(1, 3)"))) == text


def test_huge_terms_print_and_solve() -> None:
    doubled = deep = x
    for _ in range(200):
        doubled = doubled + doubled
    for _ in range(50_000):
        deep = deep + 1
    assert str(doubled).endswith("...") and str(deep).endswith("...")
    assert len(str(x + 10**5000)) == 5005
    assert is_valid(And(doubled == 2**200 * x, deep == x + 50_000))


@pytest.mark.parametrize(
    ("name", "oracle"),
    [
        *((name, getattr(math, name)) for name in "sqrt exp log sin cos tan asin acos atan sinh cosh tanh".split()),
        ("sec", lambda t: 1 / math.cos(t)),
        ("csc", lambda t: 1 / math.sin(t)),
        ("cot", lambda t: 1 / math.tan(t)),
        ("arccot", lambda t: math.atan(1 / t)),
        ("arcsec", lambda t: math.acos(1 / t)),
        ("arccsc", lambda t: math.asin(1 / t)),
    ],
)
def test_each_function_is_the_one_that_it_says(name: str, oracle: Callable[[float], float]) -> None:
    point = 1.75 if name in ("arcsec", "arccsc") else 0.75
    assert float(getattr(secant, name)(point)) == pytest.approx(oracle(point), rel=1e-14)


def test_operators_agree_with_fractions() -> None:
    choices = random.Random(1)
    for _ in range(200):
        a, b = (Fraction(choices.randint(-9, 9) or 1, choices.randint(1, 4)) for _ in range(2))
        for text in "a+b a-b a*b a/b -a +a abs(a) a**3 a**-2 a<b a<=b a>b a>=b a==b a!=b".split():
            expected = eval(text, {"a": a, "b": b})
            for sides in ({"a": x, "b": b}, {"a": a, "b": y}):
                value = simplify(substitute(eval(text, dict(sides)), (x, a), (y, b)))
                assert (is_true(value) if is_bool(value) else value.as_fraction()) == expected, (text, a, b)


def test_integers_follow_z3() -> None:
    assert [simplify(term).as_long() for term in (IntVal(-7) / 2, IntVal(-7) % 2, ToInt(Q(-1, 2)))] == [-4, 1, -1]
    assert simplify(IntVal(7) / 2.0).as_fraction() == Fraction(7, 2)
    assert is_valid(Implies(n > 0, n >= 1))
    assert is_valid(IsInt(ToReal(n) * 2))
    assert is_valid(Sum(p, q) <= 2)


def test_connectives() -> None:
    assert is_valid(And()) and is_valid(Not(Or())) and is_valid(Distinct(x))
    assert is_valid((p ^ q) == ((p | q) & ~(p & q)))
    assert is_valid(Xor(p, q) == (p != q))
    assert is_valid(And(t > 0 for t in [x, y]) == (Min(x, y) > 0))
    assert is_valid(Product([x, y], 2) == Sum([x * y] * 2))


def test_numpy_builds_a_network() -> None:
    rng = np.random.default_rng(0)
    weights, bias, point = rng.normal(size=(3, 2)), rng.normal(size=3).astype(np.float32), rng.normal(size=2)
    inputs = np.array([x, y])

    def network(v: np.ndarray) -> np.ndarray:
        hidden = np.tanh(weights @ v + bias)
        return np.arctan(hidden) * v[0] + np.sqrt(np.exp(hidden)) / np.float64(3) - np.abs(np.sin(v[1]))

    solver = Solver()
    solver.add(np.equal(inputs, point, dtype=object), np.float64(-9) <= x, np.int64(9) > x)
    assert solver.check() == sat
    model = solver.model()
    assert model.eval(network(inputs)).astype(float) == pytest.approx(network(point))
    assert model.eval(Max(weights @ inputs, 0)).astype(float) == pytest.approx(np.maximum(weights @ point, 0))
    assert float(model[np.linalg.norm(inputs)]) == pytest.approx(np.linalg.norm(point))
