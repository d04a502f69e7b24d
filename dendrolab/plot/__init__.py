"""Figures. Each function returns a matplotlib Figure, or draws into ``ax=`` and returns its Figure.

Names load on first use, so `content` is available without matplotlib. ``__init__.pyi`` lists them.
"""

from ..plumbing import attach

__getattr__, __dir__, __all__ = attach(__name__, __file__)
