"""What every widget stands on, in Python and in the browser."""
