"""The figure of a profile."""

from .heatmaps import profile as profile
