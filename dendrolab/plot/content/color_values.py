"""Single colours and palettes, as text. matplotlib is loaded only for its own names and colour maps."""

import colorsys
import re
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from ...arrays import Floats
from ...errors import InputError, check_choice, counted, listed
from ...labels import suggestions
from .palette import PALETTE

if TYPE_CHECKING:
    from matplotlib.colors import Colormap

Palette: TypeAlias = str | Sequence[Any] | Mapping[Any, Any] | Callable[..., Any] | None

_HEX = re.compile("#[0-9a-fA-F]{6}")


def _rgb(color: Any) -> Floats:
    if isinstance(color, str) and _HEX.fullmatch(color):
        return np.array(list(bytes.fromhex(color[1:]))) / 255
    from matplotlib.colors import to_rgb

    return np.array(to_rgb(color))


def _as_text(rgb: Sequence[float] | Floats) -> str:
    return "#" + bytes(round(255 * channel) for channel in rgb[:3]).hex()


def lightness(color: Any) -> float:
    """Relative luminance: 0 for black, 1 for white."""
    return float(_rgb(color) ** 2.2 @ (0.2126, 0.7152, 0.0722))


def legible(color: str) -> str:
    """The colour, darkened if need be until small type in it can be read on white."""
    return _as_text(_rgb(color) * min(1, (0.18 / max(lightness(color), 1e-9)) ** (1 / 2.2)))


def is_color_name(name: str) -> bool:
    """Whether a group's name is itself a colour that shows on white."""
    from matplotlib.colors import CSS4_COLORS

    return bool(_HEX.fullmatch(name)) or (name in CSS4_COLORS and lightness(name) < 0.85)


def as_colormap(name: Any, argument: str) -> "Colormap":
    """A matplotlib colour map, or the one of this name."""
    import matplotlib as mpl

    if isinstance(name, mpl.colors.Colormap):
        return name
    if not isinstance(name, str) or name not in mpl.colormaps:
        check_choice(name, ["viridis", "cividis", "magma", "Blues", "RdBu", "tab10", "Dark2"], argument)
    return mpl.colormaps[name]


def ramp_colors(ramp: "Colormap", places: Any) -> list[str]:
    """The colours at these places in a colour map."""
    return list(map(_as_text, ramp(places)))


def _checked(color: Any) -> str:
    try:
        return _as_text(_rgb(color))
    except ValueError:
        raise InputError(f"palette holds {color!r}, which is no colour like 'red' or '#0072B2'.") from None


def nth_color(number: int, palette: Sequence[str] = PALETTE) -> str:
    """A colour of one of the default palettes, which go on without end."""
    if number < len(palette):
        return palette[number]
    # Steps of the golden angle keep hues apart, however many are needed. Strips are the greyer.
    saturation = 0.6 if palette is PALETTE else 0.3
    return _as_text(colorsys.hls_to_rgb(number * 0.381966 % 1, (0.3, 0.62, 0.45)[number % 3], saturation))


def group_name(value: Any) -> str:
    """A group's name as text; 2.0 is group 2."""
    return str(int(value) if isinstance(value, float) and value.is_integer() else value)


def group_colors(names: Sequence[str], palette: Palette) -> list[str]:
    """A colour for each named group."""
    if palette is None:
        return [nth_color(number) for number in range(len(names))]
    if isinstance(palette, Mapping):
        given = {group_name(name): color for name, color in palette.items()}
        if lacking := [name for name in names if name not in given]:
            raise InputError(f"palette has no colour for {listed(lacking)}.{suggestions(lacking, given)}")
        return [_checked(given[name]) for name in names]
    if isinstance(palette, str) or callable(palette):
        ramp = as_colormap(palette, "palette")
        is_set = hasattr(ramp, "colors") and len(names) <= ramp.N <= 20
        return ramp_colors(ramp, np.arange(len(names)) if is_set else np.linspace(0, 0.9, len(names)))
    if not isinstance(palette, Sequence | np.ndarray) or len(palette) < len(names):
        raise InputError(f"palette must be a list of at least {counted(len(names), 'colour')}: {palette!r}.")
    return [_checked(color) for color in palette[: len(names)]]
