"""How alike trees are, whatever their rotation, and how far that likeness can be trusted."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
