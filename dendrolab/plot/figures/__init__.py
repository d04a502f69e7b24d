"""The figures that users call."""
