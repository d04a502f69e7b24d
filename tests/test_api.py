"""The public names are a promise. Run this file to rewrite signatures.txt after adding to them."""

import inspect
import re
from functools import cached_property
from pathlib import Path
from types import ModuleType

import dendrolab as dl

SIGNATURES = Path(__file__).with_name("signatures.txt")


def public_objects():
    """Each public name with its object; a name that is also at the top level is given once."""
    for name in dl.__all__:
        value = getattr(dl, name)
        if not isinstance(value, ModuleType):
            yield from with_members(name, value)
            continue
        yield name, value
        for inner in value.__all__:
            if getattr(dl, inner, None) is not getattr(value, inner):
                yield from with_members(f"{name}.{inner}", getattr(value, inner))


def with_members(name, value):
    yield name, value
    if inspect.isclass(value):
        own = [base for base in value.__mro__ if base.__module__.startswith("dendrolab")]
        members = {key for base in own for key in [*vars(base), *vars(base).get("__annotations__", ())]}
        for member in sorted(key for key in members if not key.startswith("_")):
            yield f"{name}.{member}", getattr(value, member, None)


def line(name, value):
    if not (inspect.isroutine(value) and callable(value)) and not inspect.isclass(value):
        return name
    if inspect.isclass(value) and issubclass(value, Exception):
        return name
    signature = inspect.signature(value.__init__ if hasattr(value, "class_traits") else value)
    parameters = [p.replace(annotation=p.empty) for p in signature.parameters.values() if p.name != "self"]
    return f"{name}{inspect.Signature(parameters)}"


def listing():
    return sorted(line(name, value) for name, value in public_objects())


def test_the_signatures_are_those_promised():
    assert listing() == SIGNATURES.read_text().splitlines()


def test_every_public_name_has_a_docstring():
    def needs_one(value):
        return inspect.isroutine(value) or isinstance(value, type | ModuleType | property | cached_property)

    assert [name for name, value in public_objects() if needs_one(value) and not value.__doc__] == []


def test_the_manual_mentions_every_function_and_class():
    manual = " ".join(page.read_text() for page in (Path(__file__).parents[1] / "docs").glob("*.md"))
    words = set(re.findall(r"\w+", manual))
    names = [
        name for name, value in public_objects() if callable(value) and not re.search(r"[A-Z]\w*\.", name)
    ]
    assert [name for name in names if name.split(".")[-1] not in words] == []


if __name__ == "__main__":
    SIGNATURES.write_text("\n".join(listing()) + "\n")
