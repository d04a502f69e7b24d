"""Marking returned copies of the lesson. Their code is parsed, and never run."""

import ast
import json
import operator
import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..errors import InputError, check_integer
from ..widgets.lesson import SEED_KEY, Exercises
from ..widgets.lesson_notation import LONGEST_ANSWER, is_blank
from ..widgets.problems import PROBLEMS

NUMBERS = range(1, len(PROBLEMS) + 1)
COLUMNS = ["notebook", "seed", *(f"exercise_{number}" for number in NUMBERS), "total", "note", "feedback"]

_CALL = r"^[ \t]*(?:print\()?exercises\.(?:ask|check)\(\s*(\d)\s*,\s*(?:answer\s*=)?"
_ARITHMETIC = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
}
_WRAPPERS: dict[str, Callable[..., Any]] = {"min": min, "max": max, "set": set}
_WRAPPERS |= {"list": list, "tuple": list, "array": list, "from_newick": str}
_NO_CONSTANT = (ValueError, TypeError, LookupError, ArithmeticError, RecursionError)


class _Sheet:
    """The seed and the answers that a notebook's cells would give if they were run from the top."""

    def __init__(self) -> None:
        self.constants: dict[str, Any] = {}
        self.answers: dict[int, Any] = {}
        self.seed: Any = None

    def read(self, source: str) -> None:
        """Take in a cell. Of several answers to one exercise, the last counts."""
        source = re.sub(r"(?m)^[%!].*", "", source)
        try:
            with warnings.catch_warnings(action="ignore"):  # Python's own, about backslashes in her text
                statements = ast.parse(source).body
        except (SyntaxError, ValueError, RecursionError, MemoryError):
            self._read_broken(source)
            return
        for statement in statements:
            for call in (node for node in ast.walk(statement) if isinstance(node, ast.Call)):
                self._read_call(call, source)
            if isinstance(statement, ast.Assign | ast.AnnAssign | ast.AugAssign):
                self._read_assignment(statement)

    def _read_broken(self, source: str) -> None:
        """An answer outside quotes is no Python, but it is still her answer."""
        for name in re.findall(r"(?m)^(\w+)\s*=", source):
            self.constants.pop(name, None)
        calls = re.split(_CALL, re.sub("#.*", "", source), flags=re.MULTILINE)
        for number, rest in zip(calls[1::2], calls[2::2], strict=True):
            self._keep(int(number), rest.strip().removesuffix(")"))

    def _read_assignment(self, statement: ast.Assign | ast.AnnAssign | ast.AugAssign) -> None:
        target = statement.targets[0] if isinstance(statement, ast.Assign) else statement.target
        value = None if isinstance(statement, ast.AugAssign) else statement.value
        if ast.unparse(target) == "exercises" and isinstance(value, ast.Call):
            seeds = [*value.args, *(each.value for each in value.keywords if each.arg == "seed")]
            self.seed = self._constant(seeds[0]) if seeds else 0
        constant = self._constant(value)
        for name in (node for node in ast.walk(target) if isinstance(node, ast.Name)):
            self.constants[name.id] = constant if name is target else None

    def _read_call(self, call: ast.Call, source: str) -> None:
        if isinstance(call.func, ast.Attribute):  # a method may change its list
            self.constants.pop(ast.unparse(call.func.value), None)
        given = [*call.args, *(each.value for each in sorted(call.keywords, key=lambda k: k.arg != "number"))]
        if ast.unparse(call.func) in ("exercises.ask", "exercises.check") and len(given) > 1:
            number, *parts = given
            answer = self._constant(parts[0]) if len(parts) == 1 else None
            if answer is None:
                parts[0].end_lineno, parts[0].end_col_offset = parts[-1].end_lineno, parts[-1].end_col_offset
                answer = ast.get_source_segment(source, parts[0])
            self._keep(self._constant(number), answer)

    def _keep(self, number: Any, answer: Any) -> None:
        if number in NUMBERS and not is_blank(answer) and answer != "None":
            self.answers[number] = answer

    def _constant(self, node: ast.expr | None) -> Any:
        """The value of literals, names for them and arithmetic on them; of anything else, None."""
        with suppress(*_NO_CONSTANT):
            return self._folded(node)

    def _folded(self, node: ast.expr | None) -> Any:
        match node:
            case ast.Name(id=name) if self.constants[name] is not None:
                value = self.constants[name]
            case ast.List(elts=items) | ast.Tuple(elts=items) | ast.Set(elts=items):
                value = (set if isinstance(node, ast.Set) else list)(map(self._folded, items))
            case ast.BinOp(left=left, op=sign, right=right):
                value = _ARITHMETIC[type(sign)](float(self._folded(left)), float(self._folded(right)))
            case ast.Call(func=ast.Name(id=name) | ast.Attribute(attr=name), args=items, keywords=[]):
                value = _WRAPPERS[name](*map(self._folded, items))
            case _:
                value = ast.literal_eval(node)  # type: ignore[arg-type]
        if len(repr(value)) > 2 * LONGEST_ANSWER:  # names for lists of names could double without end
            raise ValueError("too long")
        return value


def marked(path: Path) -> dict[str, Any]:
    """A notebook's row of `COLUMNS`, without its name. What cannot be marked is left out, with a note."""
    sheet, seeds_shown = _Sheet(), set()
    try:
        for source, seeds in _code_cells(path):
            sheet.read(source)
            seeds_shown |= seeds
    except OSError as error:
        return {"note": f"Not marked: it cannot be opened ({error.strerror})."}
    except (ValueError, TypeError, LookupError, AttributeError, RecursionError):
        return {"note": "Not marked: it is damaged, or is no notebook."}
    try:
        seed = check_integer(sheet.seed, "seed")
    except InputError:
        return {"note": "Not marked: it sets no whole number as the seed of the exercises."}
    row, notes, feedback, exercises = {"seed": seed}, [], [], Exercises(seed)
    for number in NUMBERS:
        if number not in sheet.answers:
            row[f"exercise_{number}"] = 0
            feedback.append(f"Exercise {number}: No answer.")
            continue
        verdict = exercises.check(number, sheet.answers[number])
        feedback.append(f"Exercise {number}: {verdict.message}")
        if verdict.is_right is None:
            written = " ".join(str(sheet.answers[number]).split())
            notes.append(f"Exercise {number} cannot be read: {written[:200]!r}.")
        else:
            row[f"exercise_{number}"] = int(verdict.is_right)
    for other in sorted(seeds_shown - {seed}):
        total = sum(bool(Exercises(other).check(*answer)) for answer in sheet.answers.items())
        notes.append(f"Its saved questions are those of the seed {other}, under which the total is {total}.")
    total = sum(row.get(f"exercise_{number}", 0) for number in NUMBERS)
    return row | {"total": total, "note": " ".join(notes), "feedback": "\n".join(feedback)}


def _code_cells(path: Path) -> Iterator[tuple[str, set[int]]]:
    """Each one's code, and the seeds of the questions under it. A flaw elsewhere in the file is no matter."""
    for cell in json.loads(path.read_bytes())["cells"]:
        if cell["cell_type"] == "code":
            seeds = [output.get("metadata", {}).get(SEED_KEY) for output in cell.get("outputs", ())]
            yield "".join(cell["source"]), {check_integer(seed, "seed") for seed in seeds if seed is not None}
