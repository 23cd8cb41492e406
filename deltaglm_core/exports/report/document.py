"""A report before it has a format. All of its text is plain: each format escapes it in its own way."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count

import plotly.graph_objects as go

from deltaglm_core.exports.presented import Column
from deltaglm_core.locale import Message, Translator


@dataclass(frozen=True)
class Heading:
    text: str
    level: int = 1
    number: str = ""


@dataclass(frozen=True)
class Paragraph:
    text: str
    alert: bool = False


@dataclass(frozen=True)
class Contents:
    """The list of the headings, which starts a page."""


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
    """One or more panels, drawn when the format asks for them."""

    caption: str
    panels: Callable[[], Sequence[go.Figure]]
    label: str = ""


Block = Contents | Heading | Paragraph | Bullets | Table | Figure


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
        section = subsection = 0
        for block in self.blocks:
            match block:
                case Heading(level=1):
                    section, subsection = section + 1, 0
                    yield replace(block, number=str(section))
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
