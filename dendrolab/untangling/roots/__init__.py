"""Choosing the root, as well as the rotations, with the fewest crossings."""
