"""The report: one document, written as HTML or as a Word file."""
