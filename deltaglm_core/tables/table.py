"""A file's table, as read."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import pandas as pd

from deltaglm_core.arrays import Mask
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.locale import Message
from deltaglm_core.study.source import Reading
from deltaglm_core.tables.names import fitting_columns

Form = Literal["text", "workbook", "r", "parquet"]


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
class Table:
    """`frame` holds float64 for numbers, category for text and datetime64 for dates, with NaN or NaT where empty.

    `reading` is the study's own keys with what was detected: reading the file again with it gives the same frame.
    `notes` say what was changed or left out, and `questions` what is still open. `absent` gives, for appended files,
    the files that lack a column. `unknown` marks, by column, the empty cells that held an error or a declared code:
    unlike a blank, those never stand for 0. `starts` gives the first row of each appended file.
    """

    name: str
    frame: pd.DataFrame
    reading: Reading = field(default_factory=Reading)
    notes: tuple[Message, ...] = ()
    questions: tuple[Question, ...] = ()
    form: Form = "text"
    sheet: str | None = None
    absent: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    unknown: Mapping[str, Mask] = field(default_factory=dict)
    starts: tuple[int, ...] = ()

    def require_everywhere(self, name: str) -> None:
        """Refuse a column that some of the appended files lack, since its cells there would pass for empty ones."""
        for column in fitting_columns(self.frame.columns, name):
            if column in self.absent:
                raise DeltaGLMError("tables.absent_from", name=column, files=self.absent[column])
