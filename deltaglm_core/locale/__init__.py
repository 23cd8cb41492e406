"""English and French for pages, figures, errors and reports."""

from deltaglm_core.locale.translator import LANGUAGES, Language, Message, Translator, as_ranges, language_from

__all__ = ["LANGUAGES", "Language", "Message", "Translator", "as_ranges", "language_from"]
