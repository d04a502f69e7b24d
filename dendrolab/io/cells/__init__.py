"""From the bytes of a CSV file or a workbook to labelled cells of text, and from those to numbers."""
