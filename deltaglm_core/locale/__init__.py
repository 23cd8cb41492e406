"""The languages of pages, figures, errors and reports."""

from deltaglm_core.locale.catalogue import LANGUAGES
from deltaglm_core.locale.translator import Language, Message, Translator, as_ranges, language_from

__all__ = ["LANGUAGES", "Language", "Message", "Translator", "as_ranges", "language_from"]
