"""The tanglegram editor."""
