"""The vocabulary is in `tables`."""

from deltaglm_core.tables.vocabulary import ideas_of, other_words

__all__ = ["ideas_of", "other_words"]
