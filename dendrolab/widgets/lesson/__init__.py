"""The exercises on fuzzy relations."""
