"""A report before it has a format. All of its text is plain: each format escapes it in its own way."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count
from string import ascii_uppercase
from typing import Literal

import plotly.graph_objects as go

from deltaglm_core.exports.presented import Column
from deltaglm_core.locale import Message, Translator


@dataclass(frozen=True)
class Heading:
    text: str
    level: int = 1
    number: str = ""
    starts_page: bool = False


@dataclass(frozen=True)
class Paragraph:
    """A `comment` is the group's own, and a `faint` one stands where something is missing."""

    text: str
    look: Literal["", "alert", "comment", "faint"] = ""


@dataclass(frozen=True)
class Contents:
    """The list of the headings."""


@dataclass(frozen=True)
class Annexes:
    """They start a page, and their sections bear letters."""


@dataclass(frozen=True)
class Bullets:
    items: Sequence[str]
    numbered: bool = False


@dataclass(frozen=True)
class Table:
    caption: str
    columns: Sequence[Column]
    label: str = ""

    def rows(self, t: Translator) -> Iterator[tuple[str, ...]]:
        return zip(*(column.texts(t) for column in self.columns), strict=True)


@dataclass(frozen=True)
class Figure:
    """One or more panels, drawn when the format asks for them. `height`, in pixels, replaces their own."""

    caption: str
    panels: Callable[[], Sequence[go.Figure]]
    label: str = ""
    height: int | None = None


Block = Annexes | Contents | Heading | Paragraph | Bullets | Table | Figure


def prose(sentences: Iterable[Message], t: Translator) -> Paragraph:
    return Paragraph(" ".join(map(t, sentences)))


@dataclass(frozen=True)
class Document:
    title: str
    subtitle: str
    blocks: Sequence[Block] = ()
    authors: str = ""
    institute: str = ""

    @property
    def byline(self) -> str:
        return " · ".join(filter(None, (self.authors, self.institute)))

    def numbered(self, t: Translator) -> Iterator[Block]:
        """The blocks, with their headings, tables and figures numbered."""
        tables, figures = count(1), count(1)
        sections: Iterator[str] = map(str, count(1))
        section, subsection = "", 0
        for block in self.blocks:
            match block:
                case Annexes():
                    sections = iter(ascii_uppercase)
                    yield block
                case Heading(level=1):
                    section, subsection = next(sections), 0
                    yield replace(block, number=section)
                case Heading():
                    subsection += 1
                    yield replace(block, number=f"{section}.{subsection}")
                case Table():
                    yield replace(block, label=t("report.table", number=next(tables)))
                case Figure():
                    yield replace(block, label=t("report.figure", number=next(figures)))
                case Bullets(items=items) if not items:
                    continue
                case _:
                    yield block
