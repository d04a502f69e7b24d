"""No message that a command can reach tells its user to type Python."""

import ast
import re
import shlex
from dataclasses import fields
from functools import cache
from pathlib import Path

import pytest

import dendrolab as dl
from dendrolab.cli import _parser
from dendrolab.cli.wording import Wording
from dendrolab.io.options import TreeOptions

PACKAGE = Path(dl.__file__).parent
# The tree commands import nothing from these, and `run` is about Python's own parameters.
BEYOND_COMMANDS = (
    "benchmark",
    "ensembles",
    "fuzzy",
    "ordering",
    "projections",
    "embedding",
    "widgets",
    "reports",
)
COMMANDS = ("untangle", "combine", "compare")
# Mistakes that only a Python call can make.
PYTHON_ONLY = (
    "Give order= or",
    "Give size= or ax=",
    "Give either k=",
    "A TanglegramRow has",
    "table must be a DataFrame",
)
MAKERS = ("InputError", "InputWarning", "warn", "fault", "asking", "guessed")


def parsed(command, *words):
    return _parser().parse_args([command, "a.nwk", *words])


FLAGS = {name.removeprefix("read_") for command in COMMANDS for name in vars(parsed(command))}


@cache
def all_calls():
    modules = {file.relative_to(PACKAGE).with_suffix(""): file for file in sorted(PACKAGE.rglob("*.py"))}
    return [
        (f"{module.as_posix()}:{node.lineno}", node)
        for module, file in modules.items()
        if module.parts[0] not in BEYOND_COMMANDS or module.name == "steps"
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8")))
        if isinstance(node, ast.Call)
    ]


def calls(*names):
    """Each call of one of these, with its place."""
    return [(place, node) for place, node in all_calls() if getattr(node.func, "id", None) in names]


def shell_text(node):
    """The literal text of an expression, with only the shell's half of each `Advice`."""
    if isinstance(node, ast.Constant):
        return [node.value] if isinstance(node.value, str) else []
    if isinstance(node, ast.Call) and getattr(node.func, "id", None) == "Advice":
        return shell_text(node.args[-1] if len(node.args) > 1 else node.keywords[-1].value)
    return [text for child in ast.iter_child_nodes(node) for text in shell_text(child)]


@pytest.mark.slow
def test_no_message_spells_out_a_keyword_that_has_a_flag():
    keyword = re.compile(rf"(?<![\w-])(?<!option )({'|'.join(FLAGS)})=")
    messages = [(place, " ".join(shell_text(call))) for place, call in calls(*MAKERS, "Advice")]
    messages = [(place, text) for place, text in messages if not text.startswith(PYTHON_ONLY)]
    assert len(messages) > 200
    assert [(place, found[0]) for place, text in messages if (found := keyword.search(text))] == []


@pytest.mark.slow
def test_every_flag_that_a_message_names_exists():
    known = {flag for name in COMMANDS for flag in re.findall(r"--[\w-]+", help_of(name))}
    named = [
        (place, flag)
        for place, call in calls(*MAKERS, "Advice")
        for flag in re.findall(r"--[a-z][\w-]+", " ".join(shell_text(call)))
    ]
    assert len(named) > 10
    assert [
        (place, flag) for place, flag in named if flag not in known and not place.startswith("cli/notebooks")
    ] == []


def help_of(command):
    (choices,) = [action.choices for action in _parser()._actions if action.dest == "command"]
    return " ".join(flag for action in choices[command]._actions for flag in action.option_strings)


@pytest.mark.parametrize("command", [*COMMANDS, "inspect"])
def test_every_option_for_reading_has_a_flag(command):
    word = Wording(parsed(command), "a.nwk")
    flags = [
        word(dl.Option(name))
        for name in (*(field.name for field in fields(TreeOptions)), "burn_in", "support")
    ]
    assert set(flags) <= set(help_of(command).split())


@pytest.mark.parametrize(
    ("command", "file", "option", "typed"),
    [
        ("untangle", "a.nwk", dl.Option("method", "ward"), "--linkage ward"),
        ("untangle", None, dl.Option("method", "shuntan"), "--method shuntan"),
        ("untangle", "a.nwk", dl.Option("support", "gCF"), "--support-from gCF"),
        *(
            (command, None, dl.Option("support", 0.7), "--collapse-support 0.7")
            for command in ("untangle", "compare")
        ),
        ("untangle", "l.csv", dl.Option("header", False), "--links-option header=no"),
        ("untangle", None, dl.Option("links", "shared"), "--link-shared"),
        ("compare", None, dl.Option("rooted", False), "--unrooted"),
        ("compare", "a.nwk", dl.Option("transpose", True), "--transpose yes"),
        ("compare", "a.nwk", dl.Option("number_duplicates", True), "--number-duplicates"),
        ("compare", "a.nwk", dl.Option("missing_codes", [-999, -1]), "--missing-codes=-999,-1"),
        ("compare", "a.nwk", dl.Option("sheet", "Bob's data; 2"), "--sheet " + shlex.quote("Bob's data; 2")),
    ],
)
def test_a_remedy_is_worded_as_a_flag_that_the_command_takes(command, file, option, typed):
    assert Wording(parsed(command, "--links", "l.csv"), file)(option) == typed
    assert parsed(command, *shlex.split(typed)) != parsed(command)


@pytest.mark.slow
@pytest.mark.parametrize("command", COMMANDS)
def test_no_remedy_is_shown_as_a_keyword(command):
    names = {call.args[0].value for _, call in calls("Option") if isinstance(call.args[0], ast.Constant)}
    assert len(names) > 25
    word = Wording(parsed(command))
    assert [name for name in names if "=" in word(dl.Option(name, 1))] == []
