"""A scene in the browser, for the editor, the builder, the comparison of methods and the offline page."""
