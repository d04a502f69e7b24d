"""Combine, compare and untangle hierarchies of the same things.

Names load on first use, so importing the package is instant. ``__init__.pyi`` lists them.
"""

from .plumbing import attach

__version__ = "0.2.0"

__getattr__, __dir__, __all__ = attach(__name__, __file__)
