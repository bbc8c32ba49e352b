"""BenchExec's tool-info module for Secant."""

import json
from pathlib import Path
from typing import Any

from benchexec import result
from benchexec.tools.template import BaseTool2


class Tool(BaseTool2):  # type: ignore[misc]
    """Reads `sat` as true and `unsat` as false, as BenchExec's other SMT solvers do."""

    def name(self) -> str:
        return "Secant"

    def executable(self, tool_locator: Any) -> str:
        return str(tool_locator.find_executable("secant"))

    def version(self, executable: str) -> str:
        return str(self._version_from_tool(executable, line_prefix="secant"))

    def cmdline(self, executable: str, options: list[str], task: Any, rlimits: Any) -> list[str]:
        return [executable, *options, str(Path(task.single_input_file))]

    def determine_result(self, run: Any) -> str:
        answers = {"sat": result.RESULT_TRUE_PROP, "unsat": result.RESULT_FALSE_PROP, "unknown": result.RESULT_UNKNOWN}
        found = [answers[line.strip()] for line in run.output if line.strip() in answers]
        return str(found[0] if found and run.exit_code.value == 0 else result.RESULT_ERROR)

    def get_value_from_output(self, output: list[str], identifier: str) -> str | None:
        """A column names a key of `--stats=json`."""
        values = [json.loads(line).get(identifier) for line in output if line.startswith("{")]
        return str(values[-1]) if values and values[-1] is not None else None
