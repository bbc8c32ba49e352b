"""Times the same Python code with Secant's module and with Z3's (`pip install z3-solver`), and watches memory."""

import gc
import importlib
import os
import random
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

TERMS = 100_000
QUERIES = 1_000
SOLVERS = 100_000
REPEATS = 3


def build(smt: Any) -> list[str]:
    """Builds and asserts a formula with TERMS different applications, five for each constraint."""
    choices = random.Random(1)
    variables = [smt.Real(f"x{place}") for place in range(1000)]
    constraints = []
    for place in range(TERMS // 5):
        x, y, z = choices.sample(variables, 3)
        constraints.append((place + 2) * x + y * z - x <= place)
    smt.Solver().add(smt.And(constraints))
    return []


def query(smt: Any, choices: random.Random, is_linear: bool) -> list[Any]:
    x, y = smt.Reals("x y")
    a, b, c = (choices.randint(1, 20) for _ in range(3))
    if is_linear:
        return [x >= 0, y >= 0, a * x + b * y <= 20, smt.Or(x - y >= c, x + 2 * y >= c + 1)]
    return [x * x + y * y <= a + b, x * y >= c]


def answer(smt: Any, solver: Any) -> str:
    result = solver.check()
    if result == smt.sat:
        solver.model().eval(smt.Real("x"))
    return str(result)


def fresh(is_linear: bool) -> Callable[[Any], list[str]]:
    def job(smt: Any) -> list[str]:
        choices, answers = random.Random(2), []
        for _ in range(QUERIES):
            solver = smt.Solver()
            solver.add(query(smt, choices, is_linear))
            answers.append(answer(smt, solver))
        return answers

    return job


def scoped(is_linear: bool) -> Callable[[Any], list[str]]:
    def job(smt: Any) -> list[str]:
        choices, answers = random.Random(3), []
        solver = smt.Solver()
        for _ in range(QUERIES):
            solver.push()
            solver.add(query(smt, choices, is_linear))
            answers.append(answer(smt, solver))
            solver.pop()
        return answers

    return job


def timed(job: Callable[[Any], list[str]], module: str) -> tuple[float, float, list[str]]:
    """The least processor time and wall time of some runs, and the answers."""
    smt = importlib.import_module(module)
    processor, wall = [], []
    for _ in range(REPEATS):
        gc.collect()
        started, started_wall = time.process_time(), time.perf_counter()
        answers = job(smt)
        processor.append(time.process_time() - started)
        wall.append(time.perf_counter() - started_wall)
    return min(processor), min(wall), answers


def resident_megabytes() -> float:
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 2**20


def watch_memory() -> None:
    smt = importlib.import_module("secant")
    for count in range(1, SOLVERS + 1):
        x = smt.Real(f"x{count}")
        solver = smt.Solver()
        solver.add(x >= count / 7, 3 * x <= count)
        assert solver.check() == smt.sat and solver.model()[x] >= 0
        if count in (SOLVERS // 100, SOLVERS // 10, SOLVERS):
            print(f"after {count:,} solvers: {resident_megabytes():.1f} MB resident", flush=True)


def main() -> None:
    jobs = {
        f"build {TERMS:,} terms": build,
        f"{QUERIES:,} linear queries, new solvers": fresh(is_linear=True),
        f"{QUERIES:,} nonlinear queries, new solvers": fresh(is_linear=False),
        f"{QUERIES:,} linear queries, push and pop": scoped(is_linear=True),
        f"{QUERIES:,} nonlinear queries, push and pop": scoped(is_linear=False),
    }
    print(f"{'seconds: processor (wall)':42}{'Secant':>16}{'Z3':>16}")
    for name, job in jobs.items():
        ours, theirs = timed(job, "secant"), timed(job, "z3")
        if ours[2] != theirs[2]:
            raise SystemExit(f"{name}: the answers differ")
        cells = "".join(f"{processor:.2f} ({wall:.2f})".rjust(16) for processor, wall, _ in (ours, theirs))
        print(f"{name:42}{cells}", flush=True)
    watch_memory()


if __name__ == "__main__":
    main()
