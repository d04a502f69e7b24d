"""The ``dendrolab`` command. Whatever goes wrong, the user gets one message and a non-zero exit."""

import argparse
import gc
import io
import os
import sys
import warnings
from collections.abc import Sequence
from textwrap import indent
from typing import NoReturn

from .. import __version__
from ..errors import InputError, InputWarning
from ..jobs import BARS_ALLOWED
from . import combine, compare, inspect, logs, mark, notebooks, untangle
from .inputs import add_preparing_flags, add_reading_flags
from .outputs import printable
from .wording import worded

_INTERRUPTED = 130
_ALLOCATIONS_PER_SWEEP = 200_000
_TAKE_NEGATIVES = ("--how", "--missing-codes")


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command in `argv` (by default, the process's own arguments) and return its exit code."""
    if argv is not None:
        return _run(argv)
    # The process is ours. Sweeping the libraries' objects while they load, and again at exit, finds nothing.
    gc.set_threshold(_ALLOCATIONS_PER_SWEEP)
    code = _run(sys.argv[1:])
    gc.freeze()
    return code


def _run(argv: Sequence[str]) -> int:
    parser = _parser()
    arguments, later = parser.parse_known_args(_with_values_joined(argv))
    # Files may also follow the flags, where argparse no longer expects them.
    if unknown := [word for word in later if word.startswith("-") or not hasattr(arguments, "files")]:
        parser.error(f"unrecognized arguments: {' '.join(unknown)}")
    if later:
        arguments.files += later
    if arguments.command is None:
        parser.print_help(sys.stderr)
        return 2
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a label may be beyond the console's code page

    # Progress is for a person at a terminal, not for a log.
    arguments.progress = not getattr(arguments, "quiet", False) and sys.stderr.isatty()
    bars, told = BARS_ALLOWED.set(arguments.progress), set()

    def tell(kind: str, message: object) -> None:
        text = worded(message, arguments)
        if text not in told:
            told.add(text)
            shown = printable(text) if hasattr(arguments, "files") else text
            print(f"dendrolab: {kind}: {shown}", file=sys.stderr)

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", InputWarning)
            warnings.showwarning = lambda message, *_, **__: tell("note", message)
            code: int = arguments.run(arguments)
        sys.stdout.flush()
        return code
    except KeyboardInterrupt:
        print("dendrolab: interrupted", file=sys.stderr)
        return _INTERRUPTED
    except BrokenPipeError:
        # The reader has gone, as with `| head`. Python would report that again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (InputError, OSError) as error:
        tell("error", error)
    except MemoryError:
        tell("error", "Out of memory. Use fewer or smaller trees.")
    except Exception as error:
        if os.environ.get("DENDROLAB_DEBUG"):
            raise
        tell("internal error", f"{error!r}. This is a bug; set DENDROLAB_DEBUG=1 to see where it arose.")
    finally:
        BARS_ALLOWED.reset(bars)
    return 1


def _with_values_joined(words: Sequence[str]) -> list[str]:
    """argparse takes ``-inf`` and ``-999,-9999`` for flags, unless an equals sign joins them to theirs."""
    joined: list[str] = []
    for word in words:
        if joined and joined[-1] in _TAKE_NEGATIVES:
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        """One line, where argparse would first print a screenful of flags."""
        self.exit(2, f"dendrolab: error: {message}. See '{self.prog} --help'.\n")


def _parser() -> argparse.ArgumentParser:
    parser: argparse.ArgumentParser = _Parser(
        prog="dendrolab",
        description="Combine, compare and untangle hierarchies of the same things.",
        epilog="Each command has its own --help.",
    )
    parser.add_argument("--version", action="version", version=f"dendrolab {__version__}")
    subparsers = parser.add_subparsers(dest="command", metavar="COMMAND")
    notebooks.add_commands(subparsers)
    mark.add_command(subparsers)
    for command in (inspect, untangle, combine, compare, logs):
        own = subparsers.add_parser(
            command.__name__.rpartition(".")[2],
            help=command.SUMMARY,
            usage="%(prog)s FILE [FILE ...] [options]",
            description=command.DESCRIPTION,
            epilog="examples:\n" + indent(command.EXAMPLES, "  "),
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )
        command.add_flags(own)
        if command not in (inspect, logs):
            add_preparing_flags(own)
        add_reading_flags(own)
        own.set_defaults(run=command.run)
    return parser
