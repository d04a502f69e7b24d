"""Working a widget's controls from Python, where no browser is needed."""

import ipywidgets


def parts(widget):
    """A widget and everything in it."""
    return [widget, *(part for child in getattr(widget, "children", ()) for part in parts(child))]


def control(widget, description):
    (found,) = [part for part in parts(widget) if getattr(part, "description", None) == description]
    return found


def words(widget):
    """All the HTML that a widget shows."""
    return "\n".join(part.value for part in parts(widget) if isinstance(part, ipywidgets.HTML))


def gesture(widget, action, **details):
    """A request, as the browser would send it."""
    widget._canvas._handle_custom_msg({"action": action, **details}, [])


def notice(widget):
    return widget._canvas.order["notice"]


def choose_version(widget, *words):
    """Pick the first of the earlier versions whose entry has these words."""
    menu = widget._files.versions
    menu.value = next(version for text, version in menu.options if all(word in text for word in words))
