"""What a notebook uses to show its figures, tables and computed prose, and to export them."""

import base64
import inspect
import os
import re
import sys
from collections.abc import Callable, Hashable, Iterable, Mapping
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd
from IPython import get_ipython
from IPython.display import display
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .. import plot
from ..errors import InputError, InputWarning, check_choice, check_integer, check_number, listed, withheld
from ..plot.figures.cell_output import picture
from ..plot.painting.figure import figure_bytes
from ..tanglegram import SIDES, Tanglegram, TanglegramRow
from ..tree import Dendrogram
from . import exports
from .escaping import one_line
from .record import fingerprint, note
from .references import (
    SHIPPED_LIBRARY,
    Citation,
    Reference,
    caption_markdown,
    caption_parts,
    citation_link,
    entries_for,
    read_library,
    with_plain_citations,
    worded,
)
from .table_formats import DEFAULT_DIGITS, Digits, Table

SCREEN_DPI = 96
CM_PER_INCH = 2.54
# Without these classes Jupyter would typeset whatever stands between two dollar signs.
_LITERAL = 'class="tex2jax_ignore mathjax_ignore"'
_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)

Source: TypeAlias = tuple[str, str] | str | None


def say(markdown: str) -> None:
    """Show computed prose.

    Parameters
    ----------
    markdown : str
        Markdown with ``$formulas$``, references and citations. Pass a user's words through `text`.
        Empty text shows nothing.

    Examples
    --------
    >>> dl.reports.say(f"There are {2**4} layouts.")
    There are 16 layouts.
    """
    if prose := inspect.cleandoc(markdown):
        _say(prose, prose)


class Chapter:
    """Numbers, captions and shows a notebook's figures and tables, and cites its sources.

    Under ``dendrolab run`` it also exports them to the report's folder, and makes each of dendrolab's
    warnings a note in the report. In Jupyter it writes nothing, and leaves warnings alone.
    A table's cells are plain text. Its headings may hold ``$formulas$``, and a caption also
    references and citations. Running a cell again keeps its number.

    Parameters
    ----------
    number : int, optional
        Its number in a thesis, with which those of its sections, figures, tables and equations then start.
    width_cm, max_height_cm : float
        The printed width and greatest height of a figure. In a notebook, every later plot takes them.
    bibliography : path, optional
        A BibTeX file. Its entries join the shipped ones, and win where a key is in both.
    citation_style : path, optional
        A CSL file, such as a journal's. The default gives authors and year.

    Attributes
    ----------
    style : dendrolab.plot.Style
        The page size, for a script to pass to its plots.

    Examples
    --------
    >>> chapter = dl.reports.Chapter(width_cm=12)
    >>> chapter.style.width_cm
    12.0
    """

    def __init__(
        self,
        *,
        number: int | None = None,
        width_cm: float = exports.WIDTH_CM,
        max_height_cm: float = exports.MAX_HEIGHT_CM,
        bibliography: str | os.PathLike[str] | None = None,
        citation_style: str | os.PathLike[str] | None = None,
    ) -> None:
        self._numbers: dict[str, dict[str, int | str]] = {"figure": {}, "table": {}, "file": {}}
        if asked := os.environ.get(exports.NUMBER_VARIABLE):  # by dendrolab run --number
            number = int(asked)
        self._number = None if number is None else check_integer(number, "number", 1)
        self._width_cm = check_number(width_cm, "width_cm", 6, 120)
        self._max_height_cm = check_number(max_height_cm, "max_height_cm", 6, 120)
        self.style = plot.Style(width_cm=self._width_cm, max_height_cm=self._max_height_cm)
        own = read_library(self.input(bibliography)) if bibliography else {}
        self._library = read_library(SHIPPED_LIBRARY) | own
        wording = self.input(citation_style).read_text("utf-8-sig", "replace") if citation_style else None
        if wording is not None:  # a style that cannot be used is refused now, not after the run
            worded([Citation(("oku2018",))], entries_for(["oku2018"], self._library), wording)
        if folder := exports.export_folder():
            page = {"width_cm": self._width_cm, "max_height_cm": self._max_height_cm}
            note(folder, **page, number=self._number, library=own, citation_style=wording)
        if get_ipython() is not None:
            plot.set_defaults(self.style)
            if folder:
                exports.note_warnings()

    def size(self, aspect: float) -> tuple[float, float]:
        """The size of a figure as wide as the page.

        Parameters
        ----------
        aspect : float
            Its height over its width.

        Returns
        -------
        tuple of float
            Width and height in inches, as matplotlib wants them. The height stops at the page's.

        Examples
        --------
        >>> dl.reports.Chapter(width_cm=12.7).size(0.5)
        (5.0, 2.5)
        """
        height_cm = min(check_number(aspect, "aspect", 0) * self._width_cm, self._max_height_cm)
        return self._width_cm / CM_PER_INCH, max(height_cm / CM_PER_INCH, 1)

    def figure(
        self, figure: Any, name: str, caption: str, *, cover: bool = False, after: Source = None
    ) -> Reference:
        """Show a figure once, and export it as PDF, SVG and PNG.

        Parameters
        ----------
        figure : Figure, Axes, Dendrogram, Tanglegram or widget
            What to show. Of a widget, it is the picture that it has at present.
        name : str
            The stem of the exported files.
        caption : str
            It gains a sentence on whatever was collapsed or thinned to fit the page.
        cover : bool
            Whether the index of reports shows this figure, not the first.
        after : tuple of str, optional
            The BibTeX key of a work that the figure repeats, and the place in it. The caption credits them.

        Returns
        -------
        Reference
            For use in prose.

        Examples
        --------
        >>> shown = dl.reports.Chapter().figure(dl.cluster([[0], [1], [5]]), "tree", "Three points.")
        Figure 1.
        Figure 1. Three points.
        >>> f"{shown} shows them."
        '[Figure 1](#figure-tree) shows them.'
        """
        drawn = _as_figure(figure)
        about = self._enter("figure", name, caption, after) | {"cover": cover}
        exports.export_figure(drawn, about)
        if get_ipython() is not None:  # or a link would lead to the caption, with the picture out of sight
            display({"text/html": _anchor(about)}, metadata={"dendrolab": {"kind": "caption"}}, raw=True)
        for place, page in enumerate(plot.pages(drawn)):
            with exports.uncropped(page):
                content = figure_bytes(page, "png", dpi=2 * SCREEN_DPI)
            size = {"width": int.from_bytes(content[16:20]) // 2}
            metadata = {"image/png": size, "dendrolab": {"kind": "page"} if place else about}
            _show(_title(about), {"image/png": base64.b64encode(content).decode()}, metadata)
        if pyplot := sys.modules.get("matplotlib.pyplot"):
            pyplot.close(drawn)  # or the end of the cell would show it again
        _show_caption(about)
        return self.ref("figure", name)

    def table(
        self,
        frame: pd.DataFrame | pd.Series,
        name: str,
        caption: str,
        *,
        digits: Digits = DEFAULT_DIGITS,
        headings: Mapping[Hashable, str] | None = None,
        after: Source = None,
    ) -> Reference:
        """Show a table, and export it as CSV and LaTeX.

        Parameters
        ----------
        frame : DataFrame or Series
            An unnamed index of integers is taken for row numbers and left out.
        name : str
            The stem of the exported files.
        caption : str
            It stands above the table.
        digits : int or dict
            The number of decimals, for all columns or by column. The CSV file is not rounded to it.
        headings : dict, optional
            The columns to show, in order, each with its heading.
        after : tuple of str, optional
            As for `figure`.

        Returns
        -------
        Reference
            For use in prose.

        Examples
        --------
        >>> import pandas as pd
        >>> shown = dl.reports.Chapter().table(pd.DataFrame({"k": [3]}), "cuts", "The cuts.")
        Table 1. The cuts.
           k
        0  3
        """
        if isinstance(frame, pd.Series):
            frame = frame.to_frame("value" if frame.name is None else frame.name)
        if not isinstance(frame, pd.DataFrame):
            raise InputError(f"frame must be a pandas DataFrame or Series, not {type(frame).__name__}.")
        for argument, keys in (("headings", headings), ("digits", digits)):
            if isinstance(keys, Mapping) and (absent := [key for key in keys if key not in frame.columns]):
                columns = listed(frame.columns)
                raise InputError(f"{argument} names {listed(absent)}, but the columns are {columns}.")
        if headings:
            frame = frame[list(headings)].rename(columns=headings)
            if isinstance(digits, Mapping):
                digits = {heading: digits[key] for key, heading in headings.items() if key in digits}
        for count in digits.values() if isinstance(digits, Mapping) else [digits]:
            check_integer(count, "digits", 0, 17)
        table, about = Table(frame, digits), self._enter("table", name, caption, after)
        metadata = exports.export_table(table, about)
        _show_caption(about)
        _show(repr(frame), {"text/html": f"<div {_LITERAL}>{table.html()}</div>"}, metadata)
        return self.ref("table", name)

    def ref(self, kind: str, name: str) -> Reference:
        """Refer to a figure or table, also one that comes later.

        Parameters
        ----------
        kind : {"figure", "table"}
            What it is.
        name : str
            Its name.

        Returns
        -------
        Reference
            In Jupyter, one that is yet to be shown goes by its name; the report gives its number.

        Examples
        --------
        >>> dl.reports.Chapter().ref("figure", "later").number is None
        True
        """
        check_choice(kind, ("figure", "table"), "kind")
        return Reference(kind, name, self._numbers[kind].get(name))

    def cite(self, *keys: str, at: str = "", narrative: bool = False) -> str:
        """Cite works, which the report then lists under References.

        Parameters
        ----------
        *keys : str
            Keys of the shipped BibTeX file, or of the chapter's own.
        at : str
            A place in the last work, such as ``"Table 2.3"``.
        narrative : bool
            Whether the authors are part of the sentence, as in "Oku (2018) shows".

        Returns
        -------
        str
            A link for `say` or a caption.

        Examples
        --------
        >>> dl.reports.Chapter().cite("oku2018")
        '[&#40;Oku, 2018&#41;](#cite-oku2018)'
        """
        if not keys or not all(isinstance(key, str) for key in keys):
            raise InputError(f'cite takes one or more BibTeX keys, such as cite("oku2018"), not {keys!r}.')
        citation = Citation(keys, one_line(at), narrative)
        (words,), _ = worded([citation], entries_for(keys, self._library))
        return citation_link(citation, words.get_text())

    def methods(self, markdown: str = "", *, unused: Iterable[str] = ()) -> None:
        """Place the section "Methods". A report adds the versions, parameters, seeds and inputs of its run.

        Parameters
        ----------
        markdown : str
            The opening sentences, on what was computed.
        unused : list of str
            The parameters that played no part in this run, which the section then does not name.

        Examples
        --------
        >>> dl.reports.Chapter().methods("Rows were clustered by average linkage.")
        Methods. Rows were clustered by average linkage.
        """
        prose = inspect.cleandoc(markdown).strip()
        idle = [unused] if isinstance(unused, str) else list(unused)
        _say(f"Methods. {prose}", f"## Methods\n\n{prose}", kind="methods", unused=idle)

    def quiet(self, *codes: str) -> AbstractContextManager[list[InputWarning]]:
        """Keep warnings that the prose already answers off the screen and out of the report.

        Parameters
        ----------
        *codes : str
            The `code` of each. Without any, all of dendrolab's warnings.

        Returns
        -------
        context manager
            It gives the list of the warnings that it held back.

        Examples
        --------
        >>> with dl.reports.Chapter().quiet() as held:
        ...     tree = dl.cluster(dl.datasets.iris16())
        >>> held
        []
        """
        return withheld(*codes)

    def file(self, content: str | Callable[[Path], object], name: str, caption: str) -> None:
        """Export any other file, such as a tree or a layout.

        Parameters
        ----------
        content : str or callable
            The text, or a function that writes to a path, such as ``tanglegram.save``.
        name : str
            The file's name, with its suffix.
        caption : str
            What it holds.

        Examples
        --------
        >>> dl.reports.Chapter().file("(a,b);", "pair.nwk", "A tree of two leaves.")
        """
        if not (isinstance(content, str) or callable(content)):
            raise InputError(f"content must be text or a function of a path, not {type(content).__name__}.")
        about = self._enter("file", name, caption)
        for path in exports.destinations(about):
            if callable(content):
                content(path)
            else:
                path.write_bytes(content.encode())
            _show(f"{name}: {caption}", {}, {"dendrolab": about})

    def input(self, path: str | os.PathLike[str]) -> Path:
        """Put the checksum of an input file in the report's record.

        Parameters
        ----------
        path : path
            The file, which must exist.

        Returns
        -------
        pathlib.Path
            The same file.

        Examples
        --------
        >>> dl.reports.Chapter().input(dl.datasets.path("iris16")).name
        'iris16.csv'
        """
        file = Path(path).expanduser()
        if not os.path.isfile(file):
            where = "" if file.is_absolute() else f" A relative path starts from {Path.cwd()}."
            raise InputError(f"There is no file {os.fspath(path)!r}. Check its name.{where}")
        if folder := exports.export_folder():
            note(folder, input=fingerprint(file))
        return file

    def layout(
        self, path: str | os.PathLike[str], trees: Mapping[str, Dendrogram]
    ) -> tuple[Tanglegram, tuple[str, str]]:
        """Load a saved layout of two of the notebook's trees, as an `input`.

        A layout of any other trees is refused, because the chapter would show it as one of its own.

        Parameters
        ----------
        path : path
            A file that `Tanglegram.save` or the editor wrote.
        trees : dict
            The notebook's trees, by name.

        Returns
        -------
        layout : Tanglegram
        names : tuple of str
            Those of its left and right tree.

        Examples
        --------
        >>> import tempfile
        >>> trees = {name: dl.cluster(dl.datasets.iris16(), name) for name in ("single", "complete")}
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     _ = dl.Tanglegram(*trees.values()).save(f"{folder}/mine.json")
        ...     dl.reports.Chapter().layout(f"{folder}/mine.json", trees)[1]
        ('single', 'complete')
        """
        saved = Tanglegram.load(self.input(path))
        found: list[str] = []
        for side in SIDES:
            same = [name for name, tree in trees.items() if _have_same_clusters(tree, saved.tree(side))]
            if not same:
                raise InputError(
                    f"The {side} tree of the layout {os.fspath(path)!r} is none of this notebook's trees "
                    f"({listed(trees)}). Run with the parameters that it was made with, or save it again."
                )
            found.append(next((name for name in same if name not in found), same[0]))
        return saved, (found[0], found[1])

    def _enter(self, kind: str, name: str, caption: str, after: Source = None) -> dict[str, Any]:
        if not isinstance(name, str) or not re.fullmatch(r"\w[\w.-]{0,99}", name):
            raise InputError(f"name becomes a file name: use letters, digits, '_' and '-', not {name!r}.")
        if _WINDOWS_DEVICE.fullmatch(name) or name.endswith("."):
            raise InputError(f"name becomes a file name, and Windows allows no file {name!r}. Change it.")
        if after:
            key, place = (after, "") if isinstance(after, str) else after
            caption = f"{str(caption).rstrip()} After {self.cite(key, at=place, narrative=True)}."
        count = len(self._numbers[kind]) + 1
        number = self._numbers[kind].setdefault(name, f"{self._number}.{count}" if self._number else count)
        return exports.describe_export(kind, name, number, str(caption))


def _as_figure(shown: Any) -> Figure:
    if isinstance(shown, Figure | Axes):
        return shown.figure.figure
    if isinstance(shown, Dendrogram | Tanglegram | TanglegramRow):
        drawn = picture(shown)
    else:
        drawn = getattr(shown, "figure", None)  # a method of our widgets, an attribute of seaborn's grids
        drawn = drawn() if callable(drawn) else drawn
    if not isinstance(drawn, Figure):
        raise InputError(f"figure must be a matplotlib Figure, not {type(shown).__name__}. Use dl.plot.")
    return drawn


def _have_same_clusters(first: Dendrogram, second: Dendrogram) -> bool:
    from ..comparison import compare

    has_same_leaves = set(first.labels) == set(second.labels)
    return has_same_leaves and not compare([first, second], "robinson_foulds").iat[0, 1]


def _show(plain: str, richer: dict[str, str], metadata: dict[str, Any]) -> None:
    if get_ipython() is None:  # in a script, display would print the whole bundle, picture and all
        print(plain)
    else:
        display(richer | {"text/plain": plain}, metadata=metadata, raw=True)


def _say(plain: str, markdown: str, **about: Any) -> None:
    _show(plain, {"text/markdown": with_plain_citations(markdown)}, {"dendrolab": about} if about else {})


def _title(about: dict[str, Any]) -> str:
    return f"{about['kind'].title()} {about['number']}."


def _anchor(about: dict[str, Any]) -> str:
    """What a reference leads to in Jupyter."""
    return f'<span id="{about["kind"]}-{about["name"]}"></span>'


def _show_caption(about: dict[str, Any]) -> None:
    plain = "".join(part for part, _ in caption_parts(about["caption"]))
    anchor = _anchor(about) if about["kind"] == "table" else ""
    markdown = f"**{_title(about)}** {caption_markdown(about['caption'])}{anchor}"
    _say(f"{_title(about)} {plain}", markdown, kind="caption")
