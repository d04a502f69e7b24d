"""The comparison of untangling methods."""
