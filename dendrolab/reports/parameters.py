"""A notebook's parameters: reading their defaults, and giving new values the same types."""

import ast
import io
import math
import numbers
import os
import tokenize
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, ClassVar, NamedTuple

import yaml
from nbformat import NotebookNode

from ..errors import InputError, listed
from .catalog import nearest

_TYPES = {kind.__name__: kind for kind in (bool, int, float, str, list, dict)} | {"tuple": list}
_WANTED: dict[type | None, str] = {bool: "true or false", int: "a whole number", float: "a finite number"}
_WANTED |= {str: "text", list: "a list of items, written a,b or [a, b]", dict: "a mapping such as {a: 1}"}
_TRUTH = {"true": True, "yes": True, "on": True, "1": True}
_TRUTH |= {"false": False, "no": False, "off": False, "0": False}


class _TextLoader(yaml.SafeLoader):
    """Leaves scalars as text, so that the label ``007`` or ``no`` survives until its type is known."""

    yaml_implicit_resolvers: ClassVar = {  # type: ignore[misc]
        first: [(tag, pattern) for tag, pattern in resolvers if tag.endswith(":null")]
        for first, resolvers in yaml.SafeLoader.yaml_implicit_resolvers.items()
    }

    def construct_scalar(self, node: yaml.ScalarNode | yaml.MappingNode) -> str:
        """Join the two halves in which JSON escapes an emoji."""
        halves = str(super().construct_scalar(node)).encode("utf-16", "surrogatepass")
        return halves.decode("utf-16", "replace")

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        """Refuse a repeated name, where YAML's reader would let the last one win."""
        names = [key.value for key, _ in node.value]
        for place, (key, _) in enumerate(node.value):
            if key.value in names[:place]:
                raise yaml.MarkedYAMLError(None, None, f"{key.value!r} is given twice", key.start_mark)
        return super().construct_mapping(node, deep)


class Parameter(NamedTuple):
    """One line of a parameters cell. A `kind` or `item_kind` of None accepts anything."""

    name: str
    default: Any
    kind: type | None
    item_kind: type | None
    comment: str = ""

    def convert(self, value: Any) -> Any:
        """`value`, which may be text from a command line, as this parameter's type."""
        try:
            if self.default is None and (value is None or value in ("", "None", "none", "null")):
                return None
            if self.kind is None and isinstance(value, str) and value.startswith(("{", "[")):
                with suppress(yaml.YAMLError):  # or else it is text, such as "[old] samples"
                    value = yaml.load(value, _TextLoader)
            if self.kind is list:
                return [_convert(item, self.item_kind) for item in _items(value)]
            return _convert(value, self.kind)
        except (ValueError, OverflowError, yaml.YAMLError):
            each = f", each {_WANTED[self.item_kind]}" if self.kind is list and self.item_kind else ""
            wanted = _WANTED.get(self.kind, "a plain value") + each
            said = f"Parameter {self.name!r} must be {wanted}, not {value!r}."
            raise InputError(f"{said} Its default is {self.default!r}.") from None


def _items(value: Any) -> list[Any]:
    if isinstance(value, str):
        if value.lstrip().startswith("["):
            return list(yaml.load(value, _TextLoader))
        return [item.strip() for item in value.split(",")] if value.strip() else []
    if value is None:
        return []
    return list(value) if isinstance(value, Iterable) and not isinstance(value, Mapping) else [value]


def _convert(value: Any, kind: type | None) -> Any:
    """Raises ValueError where `value` is not of this kind."""
    value = os.fspath(value) if isinstance(value, os.PathLike) else value
    is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if kind is None:
        return _guess(value)
    if kind is bool and str(value).lower() in _TRUTH:
        return _TRUTH[str(value).lower()]
    if kind is int and (isinstance(value, str) or (is_number and value == int(value))):
        return int(value)
    if kind is float and (isinstance(value, str) or is_number) and math.isfinite(float(value)):
        return float(value)
    if kind is str and (value is None or isinstance(value, str)):
        return value or ""
    if kind is list:
        return _guess(_items(value))
    if kind is dict:
        mapping = yaml.load(value, _TextLoader) if isinstance(value, str) else value
        if mapping is None or isinstance(mapping, Mapping):
            return _guess(mapping or {})
    raise ValueError(value)


def _guess(value: Any) -> Any:
    """Where no default gives the type, text that is spelt as a number or a truth value becomes one."""
    if isinstance(value, Mapping):
        return {str(key): _guess(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_convert(item, None) for item in value]
    if isinstance(value, str):
        with suppress(ValueError, SyntaxError):
            literal = ast.literal_eval({"true": "True", "false": "False"}.get(value, value))
            if isinstance(literal, int | float | list) and "_" not in value:
                return literal
        return value
    if value is None or isinstance(value, bool):
        return value
    return _convert(value, int if isinstance(value, numbers.Integral) else float)


def _kinds(default: Any, annotation: ast.expr | None) -> tuple[type | None, type | None]:
    """The types that an annotation such as ``list[float]`` names, or else those of the default."""
    if isinstance(annotation, ast.BinOp) and ast.unparse(annotation.right) == "None":
        annotation = annotation.left
    if isinstance(annotation, ast.Subscript):
        return _TYPES.get(ast.unparse(annotation.value)), _TYPES.get(ast.unparse(annotation.slice))
    if annotation is not None:
        return _TYPES.get(ast.unparse(annotation)), None
    items = {type(item).__name__ for item in default} if isinstance(default, list | tuple) else set()
    items = {"float"} if items == {"int", "float"} else items
    return _TYPES.get(type(default).__name__), _TYPES.get(items.pop()) if len(items) == 1 else None


def declared_parameters(notebook: NotebookNode, name: str, tag: str = "parameters") -> dict[str, Parameter]:
    """The literal assignments in the notebook's cell with this tag."""
    cell = next((cell for cell in notebook.cells if tag in cell.metadata.get("tags", ())), None)
    source = cell.source if cell else ""
    try:
        statements = ast.parse(source).body
    except SyntaxError as error:
        said = f"Line {error.lineno} of the parameters cell of {name} is not Python: {error.msg}."
        raise InputError(f"{said} Keep to one name = value a line.") from None
    tokens = tokenize.generate_tokens(io.StringIO(source).readline)
    comments = {each.start[0]: each.string[1:].strip() for each in tokens if each.type == tokenize.COMMENT}
    parameters = {}
    for statement in statements:
        match statement:
            case ast.Assign(targets=[ast.Name(id=key)], value=value):
                annotation = None
            case ast.AnnAssign(target=ast.Name(id=key), value=ast.expr() as value):
                annotation = statement.annotation
            case _:
                continue
        try:
            default = ast.literal_eval(value)
        except (ValueError, TypeError):
            said = f"Parameter {key!r} of {name} must have a literal default, not {ast.unparse(value)}."
            raise InputError(f"{said} Compute it in the next cell.") from None
        comment = comments.get(statement.end_lineno or statement.lineno, "")
        parameters[key] = Parameter(key, default, *_kinds(default, annotation), comment)
    return parameters


def refuse_unknown(given: Iterable[str], known: Collection[str], notebooks: str) -> None:
    """Raise for the first name that is not a parameter, and suggest the nearest."""
    choices = f"The parameters are {listed(known, 40)}." if known else "No cell is tagged 'parameters'."
    for name in given:
        if name not in known:
            hint = nearest(str(name).lower(), known)
            raise InputError(f"{name!r} is not a parameter of {notebooks}.{hint} {choices}")


def read_parameter_file(wanted: str | Path, notebooks: Iterable[Path] = ()) -> dict[str, Any]:
    """The ``name: value`` lines of a YAML or JSON file. Values stay text until they meet their parameter.

    A file that is not at this path is looked for beside the notebooks.
    """
    path = Path(wanted).expanduser()
    path = next(filter(os.path.exists, [path, *(notebook.parent / path for notebook in notebooks)]), path)
    try:
        values = yaml.load(path.read_bytes(), _TextLoader)
    except OSError as error:
        raise InputError(f"Cannot read the parameter file {path}: {error.strerror}.") from None
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        where = f" at line {mark.line + 1}" if mark else ""
        problem = getattr(error, "problem", None) or "it is not UTF-8 text"
        raise InputError(f"{path} is not valid YAML{where}: {problem}.") from None
    if values is not None and not isinstance(values, dict):
        raise InputError(f"{path} must hold one 'name: value' a line, not {str(values)[:60]!r}.")
    return values or {}
