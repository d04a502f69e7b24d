"""Fuzzy sets and relations, their tie with dendrograms, and the ways of combining them, step by step.

A fuzzy set is a Series, dict or list of grades from 0 to 1; a relation is a DataFrame or a 2-D array.
Labelled input is matched by label and gives labelled output. Composition takes O(n^3) time, so this is the
place to learn and to check; `dendrolab.combine` reaches the same result without a matrix.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
