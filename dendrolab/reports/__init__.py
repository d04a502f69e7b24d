"""Writing a notebook as a chapter, and turning notebooks into finished reports."""

from ..plumbing import attach

__getattr__, __dir__, __all__ = attach(__name__, __file__)
