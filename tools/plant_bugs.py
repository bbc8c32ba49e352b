#!/usr/bin/env python3
"""Plants soundness bugs in a copy of the source, and checks that `cargo test` catches each one.

All are compiled in at once, each behind a switch, and switched on one at a time. Usage: plant_bugs.py [NAME...]
"""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

# The name, the file under src/, an expression in it, what replaces that, and the tests to try first.
BUGS = [
    ("inward rounding", "number/interval.rs", "product.next_down()", "product", "number"),
    ("short series tail", "function/series.rs", "sum.widened(&term)", "sum", "function"),
    ("missed extreme of sin", "function/sinusoid.rs", "first > last", "first >= last", "function"),
    ("preimage of sin from the wrong branch", "function/sinusoid.rs", "branch(first + 1.0).lo", "high.lo", "function"),
    ("preimage of sin cut short", "function/sinusoid.rs", "branch(last - 1.0).hi", "branch(last - 1.0).lo", "function"),
    ("exact sine of the wrong sign", "function/sinusoid.rs", "k < 12", "k < 15", "function"),
    ("wrong exact tangent", "function/tan.rs", "(1, 3, Base::Sqrt(3))", "(1, 2, Base::Sqrt(3))", "function"),
    ("dropped domain guard", "engine/linearize/function.rs", "self.terms.conjuncts(inside)", "Vec::new()", "linearize"),
    (
        "closed period",
        "engine/linearize/function.rs",
        "self.terms.compare(x, Cmp::Lt, end)",
        "self.terms.compare(x, Cmp::Le, end)",
        "linearize",
    ),
    ("flipped concavity", "engine/linearize/curve.rs", "bend.sign()", "bend.negated().sign()", "linearize"),
    (
        "secant proved at one end",
        "engine/linearize/curve.rs",
        "(start - &slope * &lo).min(end - &slope * &hi)",
        "start - &slope * &lo",
        "linearize",
    ),
    ("plane in the wrong quadrant", "engine/linearize/product.rs", "above[0] == above[1]", "above[0]", "linearize"),
    (
        "literal missing from a row conflict",
        "theory/lra/simplex.rs",
        'bounds.map(|bound| bound.expect("a blocked variable has a bound").lit).collect()',
        "bounds.skip(1).map(|bound| bound.unwrap().lit).collect()",
        "search",
    ),
    ("congruence explained by half", "theory/uf/explain.rs", "[(p, r), (q, s)]", "[(p, r), (p, r)]", "search"),
    (
        "definition missing from a box conflict",
        "preprocess/system.rs",
        "self.defined_by.get(&term)",
        "None::<&Origin>",
        "boxes",
    ),
    (
        "affine form without its remainder",
        "engine/boxes/affine.rs",
        "bend * h.abs() * h.abs()",
        "h * Interval::ZERO",
        "boxes",
    ),
    (
        "series without its remainder",
        "engine/boxes/series.rs",
        "function.taylor(&reach, order)[order]",
        "Interval::ZERO",
        "boxes",
    ),
    (
        "Taylor form without its remainder",
        "engine/boxes/taylor.rs",
        "whole[k].times(&power)",
        "centre[k].times(&power)",
        "boxes",
    ),
    (
        "monotonicity to the wrong face",
        "engine/boxes/faces.rs",
        "Interval::new(side.lo, least.clamp(side.lo, side.hi))",
        "Interval::new(most.clamp(side.lo, side.hi), side.hi)",
        "boxes",
    ),
    ("solution forgotten on resuming", "engine/boxes/mod.rs", "job.solution.is_some()", "false", "boxes"),
    ("range that outlives its bound", "engine/linearize/intervals.rs", "(end, why)", "(to, why)", "search"),
    ("safe sum without its error", "engine/relax/sum.rs", "Interval::point(error)", "Interval::ZERO", "relax"),
    (
        "safe sum at the wrong end",
        "engine/relax/sum.rs",
        "ranges.now.bound(cell, End::lowering(middle))",
        "ranges.now.bound(cell, End::Lower)",
        "relax",
    ),
    (
        "cut offset from the ends alone",
        "engine/relax/envelope.rs",
        "(sign * jet[0] - slope * c + (sign * jet[1] - slope) * (piece - c)).lo",
        "at_start",
        "relax",
    ),
    ("cut without its guard", "engine/relax/cut.rs", "domain | layer.why(x)", "domain", "relax"),
    ("plane without its guard", "engine/relax/cut.rs", "layer.why(x) | layer.why(y)", "layer.why(x)", "relax"),
    ("branch closed without its disjunction", "engine/relax/hull.rs", "why | in_force", "Why::NONE", "relax"),
    ("logarithm of a base of any sign", "engine/relax/logarithms.rs", "bound.is_positive()", "true", "relax"),
    ("wrong quarter turn", "term/arithmetic.rs", "quarters % 4 < 2", "quarters % 4 < 3", "term"),
    ("symmetry assumed", "preprocess/symmetry.rs", "is_invariant(terms, &facts, &order, &constants)", "true", "search"),
    ("root without a sign change", "witness/root.rs", "above == below.reverse()", "true", "witness"),
    (
        "scope that outlives its pop",
        "solver/job.rs",
        "self.search.retire(group.switch)",
        "self.search.retire(!group.switch)",
        "incremental",
    ),
    (
        "permanent scope that outlives its pop",
        "solver/job.rs",
        "self.is_outdated |= level < self.committed",
        "self.is_outdated |= level + 1 < self.committed",
        "a_large_scope",
    ),
]

SWITCH = """
fn planted(number: usize) -> bool {
    static CHOSEN: std::sync::OnceLock<Option<usize>> = std::sync::OnceLock::new();
    *CHOSEN.get_or_init(|| std::env::var("PLANTED").ok().and_then(|text| text.parse().ok())) == Some(number)
}
"""


def failing_test(copy: Path, number: int, pattern: str) -> str | None:
    # A build folder of its own, or cargo would later take the planted build for the real one.
    environment = os.environ | {"PLANTED": str(number), "CARGO_TARGET_DIR": str(copy.with_name("planted-build"))}
    command = ["cargo", "test", "--tests", pattern]
    done = subprocess.run(command, cwd=copy, env=environment, capture_output=True, text=True, check=False)
    if "could not compile" in done.stderr:
        sys.exit(done.stderr)
    found = re.search(r"^test (\S+) \.\.\. FAILED", done.stdout, re.MULTILINE)
    return found[1] if found else None


def main() -> int:
    root = Path(__file__).resolve().parent.parent
    copy = root / "target" / "planted"
    shutil.rmtree(copy, ignore_errors=True)
    shutil.copytree(root, copy, ignore=shutil.ignore_patterns("target", ".git"))
    for number, (name, file, right, wrong, _) in enumerate(BUGS):
        path = copy / "src" / file
        if right not in (text := path.read_text()):
            sys.exit(f"{name}: {file} no longer has `{right}`")
        path.write_text(text.replace(right, f"(if crate::planted({number}) {{ {wrong} }} else {{ {right} }})", 1))
    with (copy / "src" / "lib.rs").open("a") as library:
        library.write(SWITCH)
    missed = 0
    for number, (name, _, _, _, pattern) in enumerate(BUGS):
        if name in (sys.argv[1:] or [name]):
            # A test that fails without the bug too catches nothing.
            test = failing_test(copy, number, pattern) or failing_test(copy, number, "")
            is_caught = test is not None and failing_test(copy, len(BUGS), test) is None
            print(f"{name}: {f'caught by {test}' if is_caught else 'MISSED'}", flush=True)
            missed += not is_caught
            if failing_test(copy, number, "no_wrong_answer_is_valid"):
                print(f"{name}: the checker ACCEPTS a wrong answer", flush=True)
                missed += 1
    return missed > 0


if __name__ == "__main__":
    sys.exit(main())
