"""The public names are a promise. Run this file to rewrite signatures.txt after adding to them."""

import inspect
import re
from functools import cached_property
from pathlib import Path
from types import ModuleType

from numpydoc.docscrape import NumpyDocString

import dendrolab as dl
from dendrolab.plumbing import PLUMBING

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
        members = {key for base in own for key in [*vars(base), *inspect.get_annotations(base)]}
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


def parameters_in(line):
    """Those that can be given by position, in order, and the default of each by name."""
    rest = line.partition("(")[2]
    found = re.findall(r"(?:^|, )(\*{0,2}\w*)(=.*?)?(?=, (?:\*|[a-zA-Z_]\w*(?:=|,|$))|$)", rest[:-1])
    names = [name for name, _ in found if name]
    starred = [place for place, name in enumerate(names) if name.startswith("*")]
    return names[: min(starred, default=len(names))], {
        name: value for name, value in found if name.strip("*")
    }


def keeps(promised, present):
    """Whether every call that fits the promised signature means the same under the present one."""
    (old_order, old), (new_order, new) = parameters_in(promised), parameters_in(present)
    takes_any = any(name.startswith("**") for name in new)
    return (
        new_order[: len(old_order)] == old_order
        and all(new[name] == value or not value if name in new else takes_any for name, value in old.items())
        and all(value or name.startswith("*") for name, value in new.items() if name not in old)
    )


def broken_promises():
    present = {line.partition("(")[0]: line for line in listing()}
    promised = {line.partition("(")[0]: line for line in SIGNATURES.read_text().splitlines()}
    return [line for name, line in promised.items() if name not in present or not keeps(line, present[name])]


def test_every_promised_signature_still_holds():
    assert broken_promises() == []


def test_a_changed_signature_is_noticed():
    promised = "f(a, b=(1, 2), *, c='x')"
    assert keeps(promised, "f(a, b=(1, 2), d=0, *, e=None, c='x')")
    for changed in (
        "f(b=(1, 2), *, a, c='x')",
        "f(a, b=(1, 3), *, c='x')",
        "f(a, b=(1, 2))",
        promised[:-1] + ", d)",
    ):
        assert not keeps(promised, changed)


def test_every_public_name_is_promised():
    assert listing() == SIGNATURES.read_text().splitlines()


def test_every_public_name_has_a_docstring():
    def needs_one(value):
        return inspect.isroutine(value) or isinstance(value, type | ModuleType | property | cached_property)

    assert [name for name, value in public_objects() if needs_one(value) and not value.__doc__] == []


def test_docstrings_give_parameters_and_a_running_example():
    def lacks(name, value):
        doc, parameters = NumpyDocString(inspect.getdoc(value)), parameters_in(line(name, value))[1]
        described = " ".join(entry.name for part in ("Parameters", "Other Parameters") for entry in doc[part])
        if inspect.isclass(value):  # results are made by functions, and describe their attributes instead
            described += " " + inspect.getdoc(value)
        gaps = [each for each in parameters if not re.search(rf"\b{each.strip('*')}\b", described)]
        is_method = re.search(r"[A-Z]\w*\.", name)  # which may lean on its class's example
        return gaps + ([] if is_method or ">>>" in "".join(doc["Examples"]) else ["Examples"])

    callables = [
        (name, value)
        for name, value in public_objects()
        if (inspect.isroutine(value) and callable(value)) or inspect.isclass(value)
    ]
    assert {name: gaps for name, value in callables if (gaps := lacks(name, value))} == {}


def test_the_manual_mentions_every_function_and_class():
    manual = " ".join(
        page.read_text(encoding="utf-8") for page in (Path(__file__).parents[1] / "docs").glob("*.md")
    )
    words = set(re.findall(r"\w+", manual))
    names = [
        name for name, value in public_objects() if callable(value) and not re.search(r"[A-Z]\w*\.", name)
    ]
    assert [name for name in names if name.split(".")[-1] not in words] == []


def test_tab_leaves_out_the_plumbing_which_is_still_promised():
    tree = dl.Dendrogram.from_newick("(a,b);")
    owners = {each.__name__: each for each in (dl, dl.plot, dl.reports)}
    for name, owner in (owners | {"Dendrogram": tree, "Tanglegram": dl.Tanglegram(tree, tree)}).items():
        assert all(hasattr(owner, each) for each in PLUMBING[name]) and PLUMBING[name].isdisjoint(dir(owner))
    assert {"cluster", "untangle", "plot"} <= set(dir(dl)) and len(dir(dl)) <= 48 and "cut" in dir(tree)


if __name__ == "__main__":
    if broken := broken_promises():
        raise SystemExit("These promises no longer hold:\n" + "\n".join(broken))
    SIGNATURES.write_text("\n".join(listing()) + "\n")
