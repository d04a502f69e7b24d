"""What a table can hold, one kind to a file: each reads a grid of cells into a DataFrame or a tree."""
