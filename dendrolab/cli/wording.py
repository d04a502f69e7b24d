"""Messages name Python's options. In a shell they should name the flags that do the same."""

import argparse
import re
import shlex

from .inputs import PER_FILE, SIDE_FILES

_PHRASES = {
    'Pass links= as label pairs, or links="shared" to link only the labels on both sides.': (
        "Pass --links FILE, or --link-shared to link only the labels on both sides."
    ),
    "Pass links= as label pairs.": "Pass --links FILE.",
    "Use keep_shared(trees) to prune": "Use --keep-shared to prune",
    " For Newick text, use Dendrogram.from_newick(text).": " Newick text must be in a file.",
    " For a file, use read_tree(path).": "",
    "use Tanglegram.load(path)": "use dendrolab untangle --layout FILE",
    "use cluster_confusion()": "pass --kind confusion",
    " For every k, use comparison.fowlkes_mallows_curve(left, right).": "",
    "Raise time_limit, or pass None.": "Raise --time-limit; 'inf' is no limit.",
    "raise dendrolab.limits": "work in Python and raise dendrolab.limits",
}
# Quoted text is matched first and left alone, since it is the user's own.
_OPTION = re.compile(
    r"""(?<![\w=])(?:'[^']*'|"[^"]*")|(?<![\w/\\.-])([a-z_]+)=('[^']*'|"[^"]*"|\w+(?:\.\d+)?)?"""
)
_SWITCHES = ("number_duplicates", "standardize")
_READING = {name for name, _, _ in PER_FILE.values()} | {"text_columns", "number_duplicates"}


def respell(message: str, arguments: argparse.Namespace) -> str:
    """The message with each ``name=value`` that this command has a flag for written as that flag."""
    side_file = next((f for f in SIDE_FILES if message.startswith(f"{getattr(arguments, f, None)}: ")), None)
    is_reading = any(message.startswith(f"{path}: ") for path in getattr(arguments, "files", ()))

    def as_flag(found: re.Match[str]) -> str:
        name, value = found[1], found[2] or ""
        typed = {"True": "yes", "False": "no"}.get(value) or (value and shlex.quote(value.strip("'\"")))
        if side_file and name in _READING and not is_reading:
            return f"--{side_file}-option {name}={typed or '...'}"
        if name is None or not (name in _READING or hasattr(arguments, name)):
            return found[0]
        flag = "--linkage" if name == "method" and is_reading else "--" + name.replace("_", "-")
        return flag if name in _SWITCHES or not typed else f"{flag} {typed}"

    for phrase, replacement in _PHRASES.items():
        message = message.replace(phrase, replacement)
    if (
        message.startswith("The leaf sets differ")
        and "Did you mean" in message
        and not arguments.match_loosely
    ):
        message += " --match-loosely overlooks case, spaces and underscores."
    return _OPTION.sub(as_flag, message)
