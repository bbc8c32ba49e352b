"""The commands, the manual, the example and the types."""

import doctest
import re
import runpy
import subprocess
import sys
import sysconfig
from pathlib import Path

import numpy as np
import pytest
import secant

ROOT = Path(__file__).parents[3]


def command(name: str, *arguments: object, given: str = "") -> tuple[int, str]:
    program = Path(sysconfig.get_path("scripts")) / name
    ended = subprocess.run([program, *map(str, arguments)], input=given, capture_output=True, text=True)
    return ended.returncode, ended.stdout


def test_the_commands_solve_and_check(tmp_path: Path) -> None:
    script, certificate = tmp_path / "query.smt2", tmp_path / "query.proof"
    script.write_text("(declare-const x Real) (assert (< x 0)) (assert (> x 1)) (check-sat)")
    assert command("secant", "--proof", certificate, script) == (0, "unsat\n")
    assert command("secant-check", script, certificate)[0] == 0
    script.write_text("(declare-const x Real) (assert (< x 2)) (assert (> x 1)) (check-sat)")
    assert command("secant-check", script, certificate)[0] == 1
    assert command("secant", given=script.read_text()) == (0, "sat\n")
    assert command("secant", "--launcher", "env", script) == (0, "sat\n")
    assert command("secant", "--no-such-flag")[0] == 2


def test_the_package_has_the_version_of_the_solver() -> None:
    assert command("secant", "--version")[1].split()[1] == secant.__version__


@pytest.mark.parametrize("page", ["python.md", "dreal.md"])
def test_the_manual_prints_what_it_says(page: str) -> None:
    blocks = re.findall(r"```pycon\n(.*?)```", (ROOT / "docs" / page).read_text(), re.DOTALL)
    examples = doctest.DocTestParser().get_doctest("\n".join(blocks), {}, page, None, 0)
    results = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples)
    assert results.attempted > 0 and results.failed == 0


def test_the_docstring_prints_what_it_says() -> None:
    assert doctest.testmod(secant) == (0, 5)


def test_the_lyapunov_function_holds_at_random_states() -> None:
    example = runpy.run_path(str(ROOT / "bindings/python/examples/lyapunov.py"))
    states = np.random.default_rng(1).uniform(-example["OUTER"], example["OUTER"], size=(2, 100_000))
    radii = np.linalg.norm(states, axis=0)
    ring = states[:, (example["INNER"] <= radii) & (radii <= example["OUTER"])]
    value, rate = example["candidate"](example["learn"](), ring)
    assert value.min() > 0 > rate.max()


def test_the_types_are_shipped(tmp_path: Path) -> None:
    (tmp_path / "user.py").write_text("from secant import Real, sin\nreveal_type(2 * sin(Real('x')) < 1)\n")
    checked = subprocess.run([sys.executable, "-m", "mypy", "user.py"], cwd=tmp_path, capture_output=True, text=True)
    assert checked.returncode == 0 and "BoolRef" in checked.stdout
