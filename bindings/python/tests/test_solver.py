import math
import os
import random
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from pathlib import Path

import pytest
from secant import *

x, y = Reals("x y")
m, n = Ints("m n")
p, q, r = Bools("p q r")
#: Factoring this is past any search.
ENDLESS = And(1 < m, m < n, m * n == 5991810554633396517767024967580894321153 * 671998030559713968361666935769)


def model_of(*formulas: object) -> ModelRef:
    solver = Solver()
    solver.add(formulas)
    assert solver.check() == sat
    return solver.model()


def test_an_irrational_value() -> None:
    model = model_of(x * x == 2, x > 0)
    root = model[x]
    assert float(root) == math.sqrt(2)
    assert (str(root), f"{root:.2f}", root.as_decimal(3)) == ("1.4142135623?", "1.41", "1.414?")
    low, high = root.enclosure("1e-500")
    assert low * low < 2 < high * high and high - low <= Fraction(1, 10**500)
    assert abs(root.approx(5).as_fraction() - low) <= Fraction(1, 10**5)
    assert 1 < root < 1.5 and root != math.sqrt(2) and root == model[2 / x]
    assert model[x * x].as_fraction() == 2 and model[x * x] > root
    with pytest.raises(UndecidedError, match="not known to be rational"):
        root.as_fraction()
    with pytest.raises(TypeError, match="cannot be part of a term"):
        x + root
    with pytest.raises(ValueError, match="positive"):
        root.enclosure(0)


def test_floats_are_nearest_at_any_size() -> None:
    assert float(model_of(x == sqrt(2) / 2**900)[x]) == math.ldexp(math.sqrt(2), -900)
    assert float(model_of(x == -sqrt(2) * 2**900)[x]) == -math.ldexp(math.sqrt(2), 900)


@pytest.mark.parametrize(
    ("value", "text"), [("1/4", "0.25"), ("-1/3", "-0.333?"), (100, "100"), (0, "0"), ("-0.0001", "-0.000?")]
)
def test_decimals(value: object, text: str) -> None:
    assert RealVal(value).as_decimal(3) == text


def test_a_model_lists_its_query() -> None:
    f = Function("f", RealSort(), IntSort(), RealSort())
    model = model_of(3 * x == 1, n == 2, p, f(x, n) == 5)
    assert str(model) == "[x = 1/3, n = 2, p = True, f = <function of 2>]"
    assert [d.name() for d in model] == ["x", "n", "p", "f"] and x in model and y not in model
    assert model[f]("1/3", 2).as_long() == 5 and int(model[n]) == 2 and is_true(model[p]) and model[p]
    assert is_true(model.eval(ForAll(y, y * y + x > 0)))


def test_declared_sorts() -> None:
    a, b, c = Consts("a b c", DeclareSort("U"))
    model = model_of(a != b, c == a)
    assert model[a] == model[c] != model[b]


def test_models_outlive_scopes_and_block_themselves() -> None:
    solver = Solver()
    solver.add(0 <= n, n <= 30, n % 7 == 3)
    models = []
    with solver:
        while solver.check() == sat:
            models.append(solver.model())
            solver.add(n != models[-1][n])
    assert solver.check() == sat
    del solver
    assert sorted(model[n].as_long() for model in models) == [3, 10, 17, 24]


def test_random_scopes_agree_with_enumeration() -> None:
    choices = random.Random(int(os.environ.get("SECANT_FUZZ_SEED", 1)))
    solver = Solver()
    grid = {(a, b) for a in range(6) for b in range(6)}
    solver.add(0 <= m, m < 6, 0 <= n, n < 6)
    stack = [grid]
    # Terms that are used again after their scope has gone.
    rules = [[choices.randint(-3, 3) for _ in range(4)] for _ in range(12)]
    formulas = [a * m + b * n + c * m * n <= d for a, b, c, d in rules]
    for _ in range(300 * int(os.environ.get("SECANT_FUZZ_SCALE", 1))):
        if len(stack) > 1 and choices.random() < 0.4:
            count = choices.randrange(1, len(stack))
            solver.pop(count)
            del stack[-count:]
        else:
            place = choices.randrange(len(rules))
            a, b, c, d = rules[place]
            solver.push()
            solver.add(formulas[place])
            stack.append({(u, v) for u, v in stack[-1] if a * u + b * v + c * u * v <= d})
        copy = Solver()
        copy.from_string(solver.to_smt2())
        assert solver.check() == copy.check() == (sat if stack[-1] else unsat)
        if stack[-1]:
            assert (solver.model()[m].as_long(), solver.model()[n].as_long()) in stack[-1]


def test_cores() -> None:
    solver = Solver(minimize_cores=True)
    solver.assert_and_track(x > 2, "big")
    solver.assert_and_track(y > 0, q)
    solver.add(Implies(p, exp(x) < 3))
    assert solver.check(r, p) == unsat
    assert sorted(map(str, solver.unsat_core())) == ["big", "p"]
    assert solver.check([x > 3, y < 0]) == unsat
    assert set(solver.unsat_core()) == {q, y < 0}


def test_what_is_not_there_says_why() -> None:
    solver = Solver()
    with pytest.raises(StateError, match="no query"):
        solver.model()
    with pytest.raises(StateError, match="cannot pop 1"):
        solver.pop()
    with pytest.raises(SortError):
        solver.add(False, x)
    assert solver.check() == sat and solver.model()
    with pytest.raises(StateError, match="no core: the last answer was sat"):
        solver.unsat_core()
    assert solver.check(x < x) == unsat
    with pytest.raises(StateError, match="no model: the last answer was unsat"):
        solver.model()


def test_options_and_statistics() -> None:
    solver = Solver()
    solver.add(log(x) == 1, x < 0)
    assert solver.check() == sat
    solver.set("domain", "restricted")
    assert solver.check() == unsat
    solver.reset()
    solver.set(timeout=20, unsat_core=True)
    assert solver.check(ENDLESS) == unknown and solver.reason_unknown() == "timeout"
    with pytest.raises(StateError, match=r"unknown \(timeout\)"):
        solver.model()
    assert solver.statistics()["queries"] == 3
    for name, value in [("timeot", 1), ("timeout", -1), ("jobs", 0), ("domain", "half")]:
        with pytest.raises(ArgumentError, match=name):
            solver.set(name, value)


def test_set_option_holds_for_new_solvers() -> None:
    set_option(domain="restricted")
    try:
        assert Solver().check(1 / x == 0) == unsat
    finally:
        set_option(domain="total")
    assert Solver().check(1 / x == 0) == sat


def test_quantifiers() -> None:
    solver = Solver()
    solver.add(ForAll(x, x * x + y * x + 1 > 0), x == 7)
    assert solver.check(y > 1) == sat
    assert 1 < solver.model()[y] < 2 and solver.model()[x] == 7
    assert solver.check(Exists([x], And(x > 2, y == x))) == unsat


def test_optimization() -> None:
    optimizer = Optimize()
    optimizer.add(0 <= x, x <= 3, 2 * n <= 9)
    with optimizer:
        lowest = optimizer.minimize(exp(x) - 2 * x)
        assert optimizer.check() == sat
        assert lowest.lower() <= 2 - log(4) <= lowest.upper() <= lowest.lower() + 1e-6
        assert optimizer.model()[exp(x) - 2 * x] <= lowest.value()
    most, endless = optimizer.maximize(n), optimizer.minimize(y)
    assert optimizer.check() == sat
    assert most.value().as_long() == 4 and endless.value() == -math.inf
    with pytest.raises(StateError, match="popped"):
        lowest.value()
    copy = Optimize()
    copy.from_string(optimizer.to_smt2())
    assert copy.check() == sat and copy.model()[n] == 4


def test_scripts() -> None:
    solver = Solver()
    solver.from_file(Path(__file__).parents[3] / "examples/oscillation.smt2")
    assert solver.check() == sat
    assert is_true(solver.model()[Real("t") > 0])
    with pytest.raises(ParseError, match="line 1 column 12: unknown symbol `z`"):
        solver.from_string("(assert (> z 0))")
    assert str(parse_smt2_string("(assert (< (sin x) 0.5))", decls={"x": x})) == "[sin(x) < 1/2]"
    assert (n * x + n / 2).sexpr() == "(+ (* (to_real n) x) (to_real (div n 2)))"


def test_prove_and_solve(capsys: pytest.CaptureFixture[str]) -> None:
    prove(exp(x) >= 1 + x)
    prove(2 * x != 1)
    solve(x > 0, x < 0)
    assert capsys.readouterr().out == "proved\ncounterexample\n[x = 1/2]\nno solution\n"


def test_other_threads_run_during_a_query_and_can_stop_it() -> None:
    solver = Solver()
    with ThreadPoolExecutor() as pool:
        answer = pool.submit(check_until_it_starts, solver)
        with pytest.raises(StateError, match="busy"):
            while not answer.done():
                solver.num_scopes()
        assert model_of(x + 1 == 3)[x] == 2
        while not answer.done():
            solver.interrupt()
    assert answer.result() == unknown and solver.reason_unknown() == "interrupted"
    solver.interrupt()
    assert solver.check() == sat


def check_until_it_starts(solver: Solver) -> CheckSatResult:
    while True:
        try:
            return solver.check(ENDLESS)
        except StateError:
            continue


def test_solvers_on_many_threads_share_terms() -> None:
    shared = x * x * x
    with ThreadPoolExecutor(4) as pool:
        roots = pool.map(lambda k: model_of(shared == k**3)[x].as_long(), range(40))
    assert list(roots) == list(range(40))


def test_ctrl_c_stops_a_query_and_leaves_the_solver_usable() -> None:
    solver = Solver()
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT)).start()
            solver.check(ENDLESS)
    finally:
        signal.signal(signal.SIGINT, previous)
    assert solver.check(x > 0) == sat


def test_the_interpreter_can_exit_during_a_query() -> None:
    script = (
        "import threading, time\nfrom secant import *\nm, n = Ints('m n')\n"
        f"threading.Thread(target=Solver().check, args=[{ENDLESS}], daemon=True).start()\ntime.sleep(0.2)"
    )
    ended = subprocess.run([sys.executable, "-c", script], capture_output=True)
    assert (ended.returncode, ended.stderr) == (0, b"")


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.parametrize("is_scoped", [False, True])
def test_memory_stays_flat(is_scoped: bool) -> None:
    kept = Solver()

    def pages_after(start: int, count: int) -> int:
        for k in range(start, start + count):
            with kept if is_scoped else Solver() as solver:
                solver.add(Real(f"{'v' * 2000}{k}") > k / 7)
                assert solver.check() == sat and solver.model()
        return int(Path("/proc/self/statm").read_text().split()[1])

    before = pages_after(0, 1000)
    # The names alone are 6 MB.
    assert (pages_after(1000, 3000) - before) * os.sysconf("SC_PAGE_SIZE") < 3_000_000
