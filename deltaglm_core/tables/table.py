"""A file's table, as read."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import PurePosixPath
from typing import Any, Literal

import pandas as pd

from deltaglm_core.arrays import Mask
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.locale import Message
from deltaglm_core.study.source import Reading
from deltaglm_core.tables.names import fitting_columns
from deltaglm_core.tables.notes import Note

Form = Literal["text", "workbook", "r", "parquet"]
Meaning = Literal["hours", "latitude", "longitude"]

_UNTITLED = re.compile(r"((sheet|feuil(le)?|hoja|folha|plan(ilha)?) ?\d+)?", re.IGNORECASE)
_ENDINGS = re.compile(r"(\.[a-z][a-z2]{1,6})+$", re.IGNORECASE)


@dataclass(frozen=True)
class Answer:
    """One way to settle a question: the keys of `read` to set, and what they mean."""

    label: Message
    read: Mapping[str, Any]


@dataclass(frozen=True)
class Question:
    """Something that a file leaves open. Its `columns` stay text until it is answered."""

    topic: Literal["numbers", "dates", "encoding", "stray"]
    text: Message
    columns: tuple[str, ...]
    answers: tuple[Answer, ...]


@dataclass(frozen=True, eq=False)
class DataTable:
    """`frame` holds float64 for numbers, category for text and datetime64 for dates, with NaN or NaT where empty.

    `reading` is the study's own keys with what was detected: reading the file again with it gives the same frame.
    `notes` say what was changed or left out, and `questions` what is still open. `absent` gives, for appended files,
    the files that lack a column. `unknown` marks, by column, the empty cells that held an error or a declared code:
    unlike a blank, those never stand for 0. `starts` gives the first row of each appended file.

    `traces` marks the unknown cells that said "a little", such as `<0.1`. `meanings` names the columns of numbers that
    were written as clock times or as positions, and `units` holds what a row under the header said. A table is `aside`
    if it is a summary beside another. `year_in_name` is the year in its title or in its sheet's or file's name.
    """

    name: str
    frame: pd.DataFrame
    reading: Reading = field(default_factory=Reading)
    notes: tuple[Note, ...] = ()
    questions: tuple[Question, ...] = ()
    form: Form = "text"
    sheet: str | None = None
    absent: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    unknown: Mapping[str, Mask] = field(default_factory=dict)
    starts: tuple[int, ...] = ()
    traces: Mapping[str, Mask] = field(default_factory=dict)
    meanings: Mapping[str, Meaning] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    aside: bool = False
    year_in_name: int | None = None

    @property
    def title(self) -> str:
        """What to call the table: by its sheet, unless that has no name of its own, else by its file."""
        sheet = re.sub(r" ?#\d+$", "", self.sheet or "")
        name = PurePosixPath(self.name if _UNTITLED.fullmatch(sheet) else sheet).name
        return _ENDINGS.sub("", name) or name

    def require_everywhere(self, name: str) -> None:
        """Refuse a column that some of the appended files lack, since its cells there would pass for empty ones."""
        for column in fitting_columns(self.frame.columns, name):
            if column in self.absent:
                raise DeltaGLMError("tables.absent_from", name=column, files=self.absent[column])
