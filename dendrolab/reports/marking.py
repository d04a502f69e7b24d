"""Marking returned copies of the lesson. Their code is parsed, and never run."""

import ast
import json
import re
import warnings
from contextlib import suppress
from operator import add, mul, sub, truediv
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..widgets.lesson.notation import LONGEST_ANSWER, is_blank
from ..widgets.lesson.problems import PROBLEMS
from ..widgets.lesson.sheet import SEED_KEY, Exercises

NUMBERS = range(1, len(PROBLEMS) + 1)
COLUMNS = ["notebook", "seed", *(f"exercise_{number}" for number in NUMBERS), "total", "note", "feedback"]

_CALL = r"\bexercises\.(?:ask|check)\(\s*(?:number\s*=\s*)?(\d)\s*,\s*(?:answer\s*=)?"
_ARITHMETIC = {ast.Add: add, ast.Sub: sub, ast.Mult: mul, ast.Div: truediv}
_FUNCTIONS: dict[str, Any] = {"min": min, "max": max, "set": set, "array": list, "from_newick": str}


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
            self.constants |= dict.fromkeys(re.findall(r"(?m)^(\w+)\s*=", source))
            self._read_as_typed(source)
        else:
            for statement in statements:
                self._read_statement(statement, source)

    def _read_as_typed(self, source: str) -> None:
        """An answer outside quotes is no Python, but it is still her answer."""
        calls = re.split(_CALL, re.sub("#.*", "", source))
        for number, rest in zip(calls[1::2], calls[2::2], strict=True):
            self._keep(int(number), rest.strip().removesuffix(")"))

    def _read_statement(self, statement: ast.stmt, source: str) -> None:
        value = self._constant(getattr(statement, "value", None))
        for node in ast.walk(statement):
            match node:
                case ast.Call(func=ast.Attribute(ast.Name("exercises"), "ask" | "check")):
                    number, *answers = self._arguments(node, "number", "answer") or [None]
                    if len(answers) == 1 and answers[0] is not None:
                        self._keep(number, answers[0])
                    else:
                        self._read_as_typed(ast.get_source_segment(source, node) or "")
                case ast.Name(ctx=ast.Store()) | ast.Subscript(ctx=ast.Store() | ast.Del()) | ast.Attribute():
                    while isinstance(node, ast.Subscript | ast.Attribute):
                        node = node.value
                    self.constants[getattr(node, "id", "")] = None  # code may have changed it
        match statement:
            case ast.Assign([ast.Name("exercises")], ast.Call() as call):
                self.seed = [*self._arguments(call, "seed"), 0][0]
            case ast.Assign([ast.Name(name)]) | ast.AnnAssign(ast.Name(name)):
                self.constants[name] = value

    def _arguments(self, call: ast.Call, *names: str) -> list[Any]:
        named = [each.value for name in names for each in call.keywords if each.arg == name]
        return list(map(self._constant, call.args + named))

    def _keep(self, number: Any, answer: Any) -> None:
        if number in NUMBERS and not is_blank(answer) and str(answer) != "None":
            self.answers[number] = answer

    def _constant(self, node: Any) -> Any:
        """The value of literals, names for them and arithmetic on them; of anything else, None."""
        with suppress(ValueError, TypeError, LookupError, ArithmeticError, RecursionError):
            return self._folded(node)

    def _folded(self, node: Any) -> Any:
        match node:
            case ast.Name(name) if self.constants[name] is not None:
                value = self.constants[name]
            case ast.List(items) | ast.Tuple(items):
                value = list(map(self._folded, items))
            case ast.BinOp(left, sign, right):
                value = _ARITHMETIC[type(sign)](float(self._folded(left)), float(self._folded(right)))
            case ast.Call(ast.Name(name) | ast.Attribute(attr=name), items, []):
                value = _FUNCTIONS[name](*map(self._folded, items))
            case _:
                value = ast.literal_eval(node)
        if len(repr(value)) > 2 * LONGEST_ANSWER:  # names for lists of names could double without end
            raise ValueError("too long")
        return value


def marked(path: Path) -> dict[str, Any]:
    """A notebook's row of `COLUMNS`, without its name. What cannot be marked is left out, with a note."""
    sheet, seeds_shown = _Sheet(), set()
    try:
        # Read without nbformat, since a flaw elsewhere in the file is no reason to refuse the answers.
        for cell in json.loads(path.read_bytes())["cells"]:
            sheet.read("".join(cell["source"]) if cell["cell_type"] == "code" else "")
            seeds_shown |= {output.get("metadata", {}).get(SEED_KEY) for output in cell.get("outputs", ())}
        exercises = Exercises(sheet.seed)
        others = {seed: Exercises(seed) for seed in seeds_shown - {sheet.seed, None}}
    except InputError:
        return {"note": "Not marked: it sets no whole number as the seed of the exercises."}
    except (OSError, ValueError, TypeError, LookupError, AttributeError, RecursionError):
        return {"note": "Not marked: it is damaged, cannot be opened, or is no notebook."}
    marks, notes, feedback = {}, [], []
    for number in NUMBERS:
        answer = sheet.answers.get(number)
        verdict = exercises.check(number, answer)
        feedback.append(f"Exercise {number}: {'No answer.' if answer is None else verdict.message}")
        if verdict.is_right is None and answer is not None:
            notes.append(f"Exercise {number} cannot be read: {str(answer).strip()[:200]!r}.")
        else:
            marks[f"exercise_{number}"] = int(bool(verdict))
    for seed, other in others.items():
        total = sum(bool(other.check(*answer)) for answer in sheet.answers.items())
        notes.append(f"Its saved questions are those of the seed {seed}, under which the total is {total}.")
    words = {"note": " ".join(notes), "feedback": "\n".join(feedback)}
    return {"seed": sheet.seed, **marks, "total": sum(marks.values()), **words}
