import math
import random
from fractions import Fraction

import numpy as np
import pytest
import secant.dreal as d

x, y = d.Variable("x"), d.Variable("y")


def test_a_box_holds_the_exact_solution() -> None:
    box = d.CheckSatisfiability(d.And(y * y == 2, y > 0, 3 * x == 1), 0.5)
    assert Fraction(box[x].lb()) < Fraction(1, 3) < Fraction(box[x].ub())
    assert Fraction(box[y].lb()) ** 2 < 2 < Fraction(box[y].ub()) ** 2
    assert all(interval.ub() == math.nextafter(interval.lb(), math.inf) for interval in box.values())
    assert box[0] == box[x] and box.index(y) == 1 and box.size() == 2 and box[y].mid() in box[y]
    assert [variable.get_name() for variable in box.keys()] == ["x", "y"]
    with pytest.raises(KeyError, match="not in the box"):
        box[d.Variable("x")]


def test_none_is_a_proof_and_a_box_is_true() -> None:
    assert d.CheckSatisfiability(d.sin(x) > 1, 0.1) is None
    assert d.CheckSatisfiability(d.And(x < 0, d.log(x) == 1), 0.1) is None
    assert d.CheckSatisfiability(d.Formula.TRUE(), 0.1)
    box = d.Box([x])
    assert d.CheckSatisfiability(x == 2, d.Config(), box) is True and str(box) == "x : [2.0, 2.0]"
    assert d.CheckSatisfiability(x < x, d.Config(), box) is False


def test_what_is_undecided_raises() -> None:
    m, n = d.Variable("m", d.Variable.Int), d.Variable("n", d.Variable.Int)
    product = 5991810554633396517767024967580894321153 * 671998030559713968361666935769
    with pytest.raises(d.UndecidedError, match="timeout"):
        d.CheckSatisfiability(d.And(1 < m, m < n, m * n == product), d.Config(timeout=0.02))


def test_kinds_of_variable() -> None:
    n, b, p = d.Variable("n", d.Variable.Int), d.Variable("b", d.Variable.Binary), d.Variable("p", d.Variable.Bool)
    box = d.CheckSatisfiability(d.And(n / 2 == 1.5, b > 0.25, d.Iff(p, n > 5)), 0.1)
    assert [(v.get_type().name, i.mid()) for v, i in box.items()] == [("Int", 3), ("Binary", 1), ("Bool", 0)]
    assert d.CheckSatisfiability(d.forall([b], b * b == b), 0.1)
    assert d.if_then_else(p, n, b).Evaluate({p: 1.0, n: 4.0, b: 0}) == 4
    assert d.CheckSatisfiability(d.Variable("x") != d.Variable("x"), 0.1)


def test_forall() -> None:
    above = d.forall([y], d.logical_imply(d.And(0 <= y, y <= 3), d.sin(y) < x))
    assert 1 < d.CheckSatisfiability(d.And(above, x < 1.1), 0.001)[x].mid() < 1.1
    assert d.CheckSatisfiability(d.And(above, x < 0.9), 0.001) is None


@pytest.mark.parametrize("offset", [0, 10**6])
def test_minimize_meets_an_absolute_precision(offset: int) -> None:
    objective = d.exp(x) - 2 * x + offset
    box = d.Minimize(objective, d.And(-10 <= x, x <= 10), 1e-4)
    assert objective.Evaluate({x: box[x].mid()}) - offset == pytest.approx(2 - math.log(4), abs=1e-4)


def test_minimize_without_a_minimum() -> None:
    assert d.Minimize(x, x < x, 0.1) is None
    with pytest.raises(ValueError, match="unbounded"):
        d.Minimize(x, x < 0, 0.1)


def test_context() -> None:
    context = d.Context()
    context.SetLogic(d.Logic.QF_NRA)
    context.DeclareVariable(x, -1, 1)
    context.DeclareVariable(y)
    context.Push(1)
    context.Assert(x > 2)
    assert context.CheckSat() is None
    context.Pop(1)
    context.Maximize(x)
    assert context.CheckSat()[x].mid() == 1 and y in context.box


def test_derivatives_agree_with_differences() -> None:
    unary = [d.sqrt, d.exp, d.log, d.sin, d.cos, d.tan, d.asin, d.acos, d.atan, d.sinh, d.cosh, d.tanh]
    inner = x * y / 2
    terms = [function(inner) for function in unary]
    terms += [x**3, x**0, x**1, x**0.5, x**-2, 2**x, x**x, y / x, inner / (1 + x), y - x, -x, +x, y]
    terms += [d.atan2(inner, 1 - x), d.if_then_else(y > 0.5, x * x, 3 * x)]
    choices = random.Random(1)
    for term in terms * 3:
        at, other = choices.uniform(0.2, 0.9), choices.uniform(0.2, 0.9)
        above, below = (term.Evaluate({x: at + step, y: other}) for step in (1e-6, -1e-6))
        assert term.Differentiate(x).Evaluate({x: at, y: other}) == pytest.approx((above - below) / 2e-6, abs=1e-6)
    for kinked in (abs(x), d.max(x, y), d.if_then_else(x > 0, x, 0)):
        with pytest.raises(ValueError, match="no derivative"):
            kinked.Differentiate(x)


def test_expressions() -> None:
    total = d.Expression(0)
    total += np.dot(np.array([x, y]), np.array([2.0, 3.0]))
    assert isinstance(total, d.Expression) and isinstance(np.float64(1) <= total, d.Formula)
    assert str(total.Substitute(x, y + 1)) == "0 + ((y + 1)*2 + y*3)"
    assert total.GetVariables() == d.Variables([y, x])
    assert (total > 4).Evaluate({x: 1, y: 1})
    assert (d.max([1, 5]), d.min(2, 3), d.abs(-2), d.pow(2, 3)) == (5, 2, 2, 8)
    with pytest.raises(TypeError, match="depends on `y`"):
        total.Evaluate({x: 1})
    with pytest.raises(TypeError, match="domain"):
        d.log(x).Evaluate({x: 0})
    with pytest.raises(AttributeError):
        d.Config().precison = 1
