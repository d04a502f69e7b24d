"""The page and the colours that a chapter sets for all its figures. Importing sets nothing."""

from dataclasses import dataclass, field, replace
from typing import Self

from ..errors import InputError
from .content.kept_colors import ColorMemory
from .style import Style, stated


@dataclass
class Defaults:
    """What `set_defaults` put in force. As a context manager, it restores what was in force before."""

    style: Style | None = None
    previous: "Defaults | None" = None
    clusters: ColorMemory = field(default_factory=ColorMemory)
    strips: ColorMemory = field(default_factory=ColorMemory)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        global _in_force
        _in_force = self.previous


_in_force: Defaults | None = None


def set_defaults(style: Style | None) -> Defaults:
    """Give all later figures a style, such as a page size, and start keeping one colour for each cluster.

    A figure's own `Style` takes from this one whatever it does not state. A cluster or group keeps the
    colour of an earlier one that has its name, or more than half of their members in common.

    Parameters
    ----------
    style : Style or None
        None goes back to figures that know nothing of each other.

    Returns
    -------
    context manager
        In a ``with`` statement, the defaults end with the block.

    Examples
    --------
    >>> with dl.plot.set_defaults(dl.plot.Style(width_cm=12.7)):
    ...     figure, ax = dl.plot.panels()
    >>> print(figure.get_figwidth())
    5.0
    """
    global _in_force
    defaults = Defaults(None if style is None else _checked(style), _in_force)
    _in_force = None if style is None else defaults
    return defaults


def in_force() -> Defaults:
    """The defaults that were set, or else fresh ones that remember nothing."""
    return _in_force or Defaults()


def _checked(style: object) -> Style:
    if not isinstance(style, Style):
        raise InputError(f"style must be a plot.Style, such as Style(font_size=10), not {style!r}.")
    return style


def as_style(style: Style | None) -> Style:
    """The caller's style, completed from the defaults."""
    base = in_force().style or Style()
    return base if style is None else replace(base, **stated(_checked(style)))
