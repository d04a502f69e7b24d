"""Messages carry their remedies as data. In a shell, each is worded as the flag that does the same."""

import argparse
import shlex
from dataclasses import dataclass

from ..errors import Advice, Argument, InputError, InputWarning, Option, Part
from .inputs import PER_FILE, SIDE_FILES, TABLE_OPTIONS, YES_OR_NO

# Where a flag is not its keyword with dashes.
_WHOLE = {
    Option("links", "shared"): "--link-shared",
    Option("links", "loose"): "--match-loosely",
    Option("rooted", False): "--unrooted",
    Option("rooted", True): "--rooted",
    Option("time_limit", None): "--time-limit inf",
}
_FOR_READING = {name: flag for flag, (name, _, _) in PER_FILE.items()}
_AFTER_READING = {"support": "--collapse-support", "tolerance": "--collapse-length"}


@dataclass(frozen=True)
class Wording:
    """How the parts of a message read in one command. The message may be about one of its files."""

    arguments: argparse.Namespace
    file: str | None = None

    def __call__(self, part: Part) -> str:
        if isinstance(part, Advice):
            return part.shell
        if isinstance(part, Option):
            return self._option(part)
        if isinstance(part, Argument):
            return (self._flag(part) or part).removesuffix(" FILE")
        return str(part)

    def _option(self, option: Option) -> str:
        name, value = option.name, option.value
        if option == Option("links", "shared") and hasattr(self.arguments, "leaves"):
            return "--leaves pairwise"
        if whole := next((flag for known, flag in _WHOLE.items() if known == option), None):
            return whole
        typed = "" if value is ... else _typed(value)
        if (side := self._side_file()) and name in TABLE_OPTIONS:
            return f"--{side}-option {name}={typed or '...'}"
        if (flag := self._flag(name)) is None:
            # A notebook's parameters are Python's, but the other commands have no use for its keywords.
            reads_trees = hasattr(self.arguments, "files")
            return f"the option {name!r} (not in this command)" if reads_trees else str(option)
        if isinstance(value, bool) and name not in YES_OR_NO:
            return flag if value else f"--no-{flag[2:]}"
        # Only with an equals sign is a value that starts with a dash safe from being taken for a flag.
        return flag + ("=" if typed.startswith("-") else " ") + typed if typed else flag

    def _flag(self, name: str) -> str | None:
        if self.file is None and name in _AFTER_READING and hasattr(self.arguments, "collapse_support"):
            return _AFTER_READING[name]
        is_reading = self.file is not None or not hasattr(self.arguments, name)
        if is_reading and name in _FOR_READING and hasattr(self.arguments, f"read_{name}"):
            return _FOR_READING[name]
        if name == "links" and hasattr(self.arguments, name):
            return "--links FILE"
        return "--" + name.replace("_", "-") if hasattr(self.arguments, name) else None

    def _side_file(self) -> str | None:
        if self.file is None or self.file in getattr(self.arguments, "files", ()):
            return None
        return next((side for side in SIDE_FILES if getattr(self.arguments, side, None) == self.file), None)


def _typed(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, dict):
        value = [f"{role}={name}" for role, name in value.items()]
    if isinstance(value, list | tuple):
        return shlex.quote(",".join(f'"{each}"' if "," in str(each) else str(each) for each in value))
    return "tab" if value == "\t" else shlex.quote(str(value))


def worded(message: object, arguments: argparse.Namespace) -> str:
    """An error or a warning as this command's user should read it."""
    if not isinstance(message, InputError | InputWarning):
        return str(message)
    return "".join(map(Wording(arguments, message.file), message.parts))
