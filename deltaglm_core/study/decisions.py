"""The log of decisions that a saved study carries."""

from deltaglm_core.locale import Message, Translator
from deltaglm_core.study.base import Part


class Wording(Part):
    """Plain text in both languages. It is kept as worded, so that it reads the same in every later version."""

    en: str = ""
    fr: str = ""

    @classmethod
    def of(cls, message: Message) -> "Wording":
        return cls(en=Translator("en")(message), fr=Translator("fr")(message))

    def text(self, t: Translator) -> str:
        """The text in the language of `t`, escaped as `t` escapes: it may quote the user."""
        return t.escape(getattr(self, t.language) or self.en or self.fr)


class Decision(Part):
    """One change to a study.

    `when` is local time, such as `2026-03-14 09:30`, or empty if unknown. `effect` is on the index of `series`, and is
    empty until both indices have been computed. `note` is the user's reason.
    """

    when: str = ""
    series: tuple[str, ...] = ()
    what: Wording
    effect: Wording = Wording()
    note: str = ""
