"""The package's layers, its start-up, and the three lists of its dependencies."""

import ast
import subprocess
import sys
import tomllib
from collections import defaultdict
from importlib.metadata import packages_distributions
from importlib.util import resolve_name
from pathlib import Path

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
LAYERS = [
    "errors arrays jit jobs limits labels table_checks bundled plumbing __version__",
    "tree matching datasets clustering",
    "descriptors fuzzy consensus comparison tanglegram untangling ordering projections embedding"
    " ensembles conflict merging",
    "io",
    "plot",
    "widgets",
    "benchmark reports cli __init__ __main__",
]
LINUX = {"sys_platform": "linux", "platform_machine": "x86_64"}
INTEL_MAC = LINUX | {"sys_platform": "darwin"}
CONVENIENCES = {"from_newick", "to_newick", "to_html", "save", "load", "_repr_mimebundle_", "_from_library"}


def imports():
    """Each source file with each module that it imports, outside the conveniences."""
    for file in ROOT.glob("dendrolab/**/*.py"):
        parts = file.relative_to(ROOT).with_suffix("").parts
        waiting = [ast.parse(file.read_text())]
        for node in waiting:
            if isinstance(node, ast.Import):
                yield from ((parts, alias.name) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                module = resolve_name("." * node.level + (node.module or ""), ".".join(parts[:-1]))
                yield from ((parts, f"{module}.{alias.name}") for alias in node.names)
            elif not (
                parts[1] in ("tree", "tanglegram", "ensembles", "merging")
                and getattr(node, "name", None) in CONVENIENCES
            ):
                waiting += ast.iter_child_nodes(node)


@pytest.mark.slow
def test_imports_point_back():
    layer = {name: number for number, names in enumerate(LAYERS) for name in names.split()}
    own = [(parts, module) for parts, module in imports() if module.startswith("dendrolab.")]
    assert own and [(parts, m) for parts, m in own if layer[m.split(".")[1]] > layer[parts[1]]] == []


def test_importing_loads_no_heavy_library():
    code = "import sys, dendrolab; print(*{'numba', 'matplotlib', 'pandas', 'scipy'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout.strip() == b""


def requirements(lines, machine=LINUX):
    """The versions that these lines allow on one kind of machine."""
    allowed = defaultdict(SpecifierSet)
    for each in map(Requirement, lines):
        if each.marker is None or each.marker.evaluate(machine):
            allowed[canonicalize_name(each.name)] &= each.specifier
    return dict(allowed)


@pytest.mark.slow
def test_every_imported_library_is_declared():
    declared, providers = {*requirements(PROJECT["dependencies"]), "distributed"}, packages_distributions()
    libraries = {module.split(".")[0] for _, module in imports()} - {*sys.stdlib_module_names, "dendrolab"}
    assert [name for name in libraries if not declared & set(map(canonicalize_name, providers[name]))] == []


def test_the_conda_environment_agrees_with_pyproject():
    *listed, pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    conda = requirements(listed)
    assert pip == {"pip": ["-e ."]} and listed[-1] == "pip"
    assert conda.pop("python") == PROJECT["requires-python"]
    del conda["pip"], conda["pandoc"]
    assert conda and conda.items() <= requirements(PROJECT["dependencies"]).items()


@pytest.mark.parametrize("machine", [LINUX, INTEL_MAC], ids=["Linux", "Intel Mac"])
def test_every_dependency_is_pinned_once_within_its_range(machine):
    pins = requirements((ROOT / ".ci/constraints.txt").read_text().splitlines(), machine)
    extras = [line for extra in PROJECT["optional-dependencies"].values() for line in extra]
    for name, allowed in requirements(PROJECT["dependencies"] + extras, machine).items():
        if name not in ("dendrolab", "pip"):
            (pin,) = pins[name]
            assert pin.version in allowed


def test_the_oldest_versions_allowed_are_those_of_colabs_kernel():
    colab = "ipython>=7.34 ipykernel>=6.17.1 ipywidgets>=7.7.1 jupyter_client>=7.4.9 traitlets>=5.7.1"
    assert requirements(colab.split()).items() <= requirements(PROJECT["dependencies"]).items()
