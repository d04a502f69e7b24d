"""Comparing untangling methods, ours and other packages', on sampled pairs of trees."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
