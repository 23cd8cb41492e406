"""A first analysis of a series whose columns have their roles, by rules that hold for any file."""
