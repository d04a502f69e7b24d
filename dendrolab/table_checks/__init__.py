"""The one door: a table from a file or from memory becomes a checked table, and passes the same checks.

Names load on first use, so a file of trees never waits for pandas.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
