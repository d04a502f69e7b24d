"""The ``dendrolab`` command. Whatever goes wrong, the user gets one message and a non-zero exit."""

import argparse
import os
import sys
import warnings
from collections.abc import Sequence

from .. import __version__
from ..errors import InputError, InputWarning
from . import notebooks

_INTERRUPTED = 130


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command in `argv` (by default, the process's own arguments) and return its exit code."""
    parser = _parser()
    arguments = parser.parse_args(argv)
    if arguments.command is None:
        parser.print_help(sys.stderr)
        return 2
    # A command may respell the Python options that a message names as its own flags.
    respell = getattr(arguments, "respell", str)

    def tell(kind: str, message: object) -> None:
        print(f"dendrolab: {kind}: {respell(str(message))}", file=sys.stderr)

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
    return 1


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="dendrolab",
        description="Combine, compare and untangle hierarchies of the same things.",
        epilog="Each command has its own --help.",
    )
    parser.add_argument("--version", action="version", version=f"dendrolab {__version__}")
    subparsers = parser.add_subparsers(dest="command", metavar="COMMAND")
    notebooks.add_commands(subparsers)
    return parser
