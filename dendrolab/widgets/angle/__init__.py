"""The slider for the branching embedding."""
