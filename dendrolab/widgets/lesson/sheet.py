"""`Exercises`: one student's set of problems, with feedback, a sheet and worked solutions."""

import json
from dataclasses import replace
from typing import Any

import numpy as np
from IPython import get_ipython
from IPython.display import display

from ...errors import InputError, Option, check_integer
from .checking import Verdict, check_answer, unread
from .notation import Unreadable, is_blank
from .problems import PROBLEMS, Problem

_ANSWER_LINE = "Answer: " + r"\_" * 48
# A saved question tells the marker which numbers the student saw.
SEED_KEY = "dendrolab_seed"


class Exercises:
    """The nine exercises of the lesson on fuzzy relations, with numbers drawn from a seed.

    Parameters
    ----------
    seed : int
        Each seed gives other numbers. A student's own number serves well.
    sheet : bool
        Whether to show a line for each answer, and no solution.
    solutions : bool
        Whether to show each worked solution in full. By default it is folded, and is not printed.

    Examples
    --------
    >>> exercises = dl.widgets.Exercises(seed=7)
    >>> exercises.check(2, [[0.5, 0.5], [0.5]])
    Not yet. Row 2 has 1 number, but needs 2.
    >>> dl.widgets.Exercises().check(1, "0,25; 1/2; 0,4")
    Right.
    """

    def __init__(self, seed: int = 0, *, sheet: bool = False, solutions: bool = False) -> None:
        if sheet and solutions:
            both = Option("sheet", True), " hides the solutions, and ", Option("solutions", True)
            raise InputError(*both, " shows them. Make the two in separate runs, with the same seed.")
        self._seed, self._sheet, self._solutions = check_integer(seed, "seed"), sheet, solutions
        self._problems = [make(np.random.default_rng([seed, place])) for place, make in enumerate(PROBLEMS)]

    def ask(self, number: int, answer: Any = ...) -> Verdict | None:
        """Show an exercise, and mark the answer if there is one.

        Parameters
        ----------
        number : int
            From 1 to 9.
        answer : object, optional
            The student's.

        Returns
        -------
        Verdict or None
            None until there is an answer.

        Examples
        --------
        >>> dl.widgets.Exercises().ask(3)  # doctest: +ELLIPSIS
        **Exercise 3.** Among three things, ...
        """
        if get_ipython() is None:
            print(self._markdown(number))
        else:
            display({"text/markdown": self._markdown(number)}, raw=True, metadata={SEED_KEY: self._seed})
            if not (self._sheet or self._solutions):
                folded = f"<details><summary>Solution</summary>\n\n{self._solution(number)}\n\n</details>"
                display({"text/markdown": folded}, raw=True, metadata={"dendrolab": {"kind": "screen-only"}})
        return None if is_blank(answer) else self.check(number, answer)

    def check(self, number: int, answer: Any) -> Verdict:
        """Mark an answer, without showing the exercise.

        Parameters
        ----------
        number : int
            From 1 to 9.
        answer : object
            The student's: text as she would write it on paper, or a number, list, set or tree.

        Returns
        -------
        Verdict
            As from `check_answer`.

        Examples
        --------
        >>> bool(dl.widgets.Exercises().check(3, 1))
        False
        """
        problem = self._problem(number)
        expected = problem.answer if problem.expected is None else problem.expected
        if isinstance(answer, list | tuple) and answer and all(isinstance(each, str) for each in answer):
            answer = "\n".join(answer)
        try:
            answer = problem.read(answer) if isinstance(answer, str) and not is_blank(answer) else answer
            verdict = check_answer(answer, expected, hint=problem.hint, mistakes=problem.mistakes)
        except Unreadable as reason:
            verdict = unread(str(reason))
        if verdict.is_right is None:
            return replace(verdict, message=f"{verdict.message} Write it like this: {problem.form}")
        return verdict

    def to_markdown(self) -> str:
        """Write the exercises alone, as a sheet or with their solutions if they were made so.

        Returns
        -------
        str
            Markdown with LaTeX formulas.

        Examples
        --------
        >>> dl.widgets.Exercises(seed=7, sheet=True).to_markdown().splitlines()[0]
        '# Exercises on fuzzy relations, set 7'
        """
        kind = "Worked solutions" if self._solutions else "Exercises"
        title = f"# {kind} on fuzzy relations, set {self._seed}"
        return "\n\n".join([title, *map(self._markdown, range(1, len(self._problems) + 1))]) + "\n"

    def _problem(self, number: int) -> Problem:
        return self._problems[check_integer(number, "number", 1, len(self._problems)) - 1]

    def _markdown(self, number: int) -> str:
        problem = self._problem(number)
        paragraphs = [f"**Exercise {number}.** {problem.question}", f"Write it like this: `{problem.form}`"]
        if self._sheet:
            paragraphs.append(_ANSWER_LINE)
        if self._solutions:
            paragraphs.append(f"**Solution.** {self._solution(number)}")
        return "\n\n".join(paragraphs)

    def _solution(self, number: int) -> str:
        problem = self._problem(number)
        is_set = isinstance(problem.answer, set)
        typed = "{" + json.dumps(sorted(problem.answer))[1:-1] + "}" if is_set else json.dumps(problem.answer)
        return f"{problem.working}\n\nThe answer is `{typed}`."
