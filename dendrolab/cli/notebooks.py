"""The ``run``, ``bind`` and ``init`` commands. Jupyter is imported only when one of them is used."""

import argparse
import os
import shlex
import sys
from functools import partial
from pathlib import Path
from subprocess import list2cmdline
from typing import Any

from .. import reports
from ..errors import InputError, counted

_INTERRUPTED = 130
_RUN_EXAMPLES = """examples:
  dendrolab run
  dendrolab run lithofacies --list
  dendrolab run 2 -p clusters 4 -p layout mine.json
  dendrolab run 2 --format pdf,docx,latex
  dendrolab run 7 --number 4 --template thesis.typ --template thesis.docx
  dendrolab run my_chapter.ipynb -f settings.yaml --out thesis/reports"""


def add_commands(subparsers: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    """Add ``run``, ``bind`` and ``init`` to the command line."""
    run = subparsers.add_parser(
        "run",
        help="execute notebooks into finished reports",
        description="Execute notebooks. Each gets a folder with an offline page, its figures and tables,\n"
        "and a record of the run. A run that fails leaves the previous report as it was.",
        epilog=_RUN_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    run.add_argument(
        "notebooks",
        nargs="*",
        metavar="NOTEBOOK",
        help="a name, a number, or the path of a notebook or a folder "
        "(default: the dendrolab notebooks in ./notebooks, or else the shipped ones)",
    )
    repeatable = partial(run.add_argument, action="append", default=[])
    repeatable(
        "-p", "--parameter", nargs=2, metavar=("NAME", "VALUE"), help="set one; a list is a,b or '[a, b]'"
    )
    repeatable(
        "-f", "--file", metavar="PARAMS.yaml", help="parameters, here or beside the notebook; -p overrides it"
    )
    run.add_argument("--out", default="reports", metavar="DIR", help="where reports go (default: reports)")
    repeatable("--format", metavar="FORMATS", help="also write pdf,docx,latex; the last two need pandoc")
    repeatable("--template", metavar="FILE", help="a .typ that gives the PDF its form, or a .docx for Word")
    run.add_argument("--number", type=int, metavar="N", help="the chapter's number; further ones count on")
    run.add_argument("-q", "--quiet", action="store_true", help="show no progress")
    run.add_argument("--list", action="store_true", help="list the notebooks' parameters, and run nothing")
    run.set_defaults(run=_run)

    bind = subparsers.add_parser(
        "bind",
        help="join reports into one PDF with contents",
        description="Set reports as the chapters of one PDF, with contents and one list of references.",
    )
    bind.add_argument(
        "reports",
        nargs="*",
        default=["reports"],
        metavar="REPORTS",
        help="folders of reports in the order wanted, or a folder that holds them (default: reports)",
    )
    bind.add_argument("-o", "--output", default="thesis.pdf", metavar="FILE", help="default: thesis.pdf")
    bind.add_argument("--title", default="Chapters", help="what the first page says")
    bind.add_argument("--template", metavar="FILE", help="a typst file that gives the PDF its form")
    bind.set_defaults(run=_bind)

    init = subparsers.add_parser(
        "init",
        help="copy the notebooks to work on",
        description="Copy the shipped notebooks and their parameter files. No existing file is replaced.",
    )
    init.add_argument("folder", metavar="DIR", help="where the copies go; it is created if need be")
    init.set_defaults(run=_init)


def _given_parameters(arguments: argparse.Namespace, sources: list[Path]) -> dict[str, Any]:
    from ..reports.parameters import read_parameter_file

    from_files: dict[str, Any] = {}
    for file in arguments.file:
        from_files |= read_parameter_file(file, sources)
    typed: dict[str, str] = {}
    for name, value in arguments.parameter:
        if typed.setdefault(name, value) != value:
            raise InputError(f"-p {name} is given twice. Give it once; a list is {typed[name]},{value}.")
    return from_files | typed


def _run(arguments: argparse.Namespace) -> int:
    from ..reports import catalog, pages, publishing, record
    from ..reports.parameters import declared_parameters

    sources = [path for wanted in arguments.notebooks for path in catalog.find_notebooks(wanted)]
    sources = sources or catalog.default_notebooks()
    if arguments.list:
        for source in sources:
            print(source.stem)
            for each in declared_parameters(catalog.read_notebook(source), source.name).values():
                print(f"  {f'{each.name} = {each.default!r}':<32}  {each.comment}".rstrip())
        return 0
    out = Path(arguments.out).expanduser()
    given = _given_parameters(arguments, sources)
    jobs = publishing.plan(sources, given, out, arguments.format, arguments.template, arguments.number)
    failed = []
    for job in jobs:
        kept = " The previous report is unchanged." if record.read_record(job.folder) else ""
        try:
            facts = publishing.publish(job, progress=not arguments.quiet)
        except reports.NotebookError as error:
            failed.append(job.source.stem)
            print(f"dendrolab: error: {str(error).rstrip('.')}.{kept}", file=sys.stderr)
        except KeyboardInterrupt as interrupt:
            if not interrupt.args:
                raise
            print(f"dendrolab: {interrupt}{kept}", file=sys.stderr)
            return _INTERRUPTED
        else:
            printed = [file for file in facts["documents"] if file.startswith("chapter.")]
            written = ", ".join([str(job.folder / record.PAGE_FILE), *printed])
            print(f"Wrote {written} in {pages.duration(facts['seconds'])}", flush=True)
    if failed and len(jobs) > 1:
        print(f"dendrolab: {len(failed)} of {len(jobs)} failed: {', '.join(failed)}", file=sys.stderr)
    if len(failed) < len(jobs):
        print(f"Open {out / pages.INDEX_FILE}")
    return 1 if failed else 0


def _bind(arguments: argparse.Namespace) -> int:
    reports.bind(arguments.reports, arguments.output, title=arguments.title, template=arguments.template)
    print(f"Wrote {Path(arguments.output)}")
    return 0


def _init(arguments: argparse.Namespace) -> int:
    written = reports.copy_notebooks(arguments.folder)
    for path in (path for path, is_new in written.items() if not is_new):
        print(f"Kept {path}, which was already there")
    folder = list2cmdline([arguments.folder]) if os.name == "nt" else shlex.quote(arguments.folder)
    print(f"Copied {counted(sum(written.values()), 'file')} to {arguments.folder}")
    print(f"Open the notebooks:  jupyter lab {folder}\nMake their reports:  dendrolab run {folder}")
    return 0
