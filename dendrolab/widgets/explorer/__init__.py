"""The consensus explorer."""
