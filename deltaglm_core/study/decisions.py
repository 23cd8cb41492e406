"""The log of decisions that a saved study carries."""

from pydantic import ConfigDict, Field

from deltaglm_core.locale import LANGUAGES, Message, Translator
from deltaglm_core.study.base import Part


class Wording(Part):
    """Plain text under each language's code. It is kept as worded, so that it reads the same in every later version."""

    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, str] = Field(init=False)
    en: str = ""

    @classmethod
    def of(cls, message: Message) -> "Wording":
        return cls(**{language: Translator(language)(message) for language in LANGUAGES})

    def text(self, t: Translator) -> str:
        """The text in the language of `t`, escaped as `t` escapes: it may quote the user."""
        texts = dict(self)
        return t.escape(texts.get(t.language) or next(filter(None, texts.values()), ""))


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
