"""What to ask about a column that a file leaves in doubt, and the answers that settle it."""

import re
from collections.abc import Iterable
from dataclasses import replace

from deltaglm_core.arrays import Integers
from deltaglm_core.locale import Message
from deltaglm_core.study.source import Reading
from deltaglm_core.tables.numbers import OTHER_MARK, Mark
from deltaglm_core.tables.table import Answer, Question

_MAX_QUOTE_LENGTH = 40
_MAX_CODES_OFFERED = 5


def quoted(texts: Iterable[str]) -> list[Message]:
    return [Message("tables.quoted", text=text[:_MAX_QUOTE_LENGTH]) for text in texts]


def about_numbers(column: str, value: str, mark: Mark) -> Question:
    whole, _, decimals = value.partition(mark)
    low = int(whole.lstrip("+-−–"))
    low = low if whole[0] not in "-−–" else -low - 1
    answers = (
        Answer(
            Message("reading.answer_decimal", value=value, low=low, high=low + 1), {"decimal": mark, "thousands": ""}
        ),
        Answer(
            Message("reading.answer_thousands", value=value, number=whole + decimals),
            {"decimal": OTHER_MARK[mark], "thousands": mark},
        ),
    )
    return Question(
        "numbers", Message("tables.unclear_number", name=column, value=value, mark=mark), (column,), answers
    )


def about_dates(column: str, value: str) -> Question:
    first, second = (int(part) for part in re.findall(r"\d+", value)[:2])
    answers = (
        Answer(Message("reading.answer_day_first", day=first, month=second), {"dates": "day_first"}),
        Answer(Message("reading.answer_month_first", day=second, month=first), {"dates": "month_first"}),
    )
    return Question("dates", Message("tables.unclear_date", name=column, value=value), (column,), answers)


def about_stray_text(column: str, texts: list[str], lines: Integers, read: Reading, *, traces: bool) -> Question:
    """Text among numbers or dates. A few spellings are offered as "no value", but not `traces`: they are presences."""
    values = quoted(texts[:_MAX_CODES_OFFERED])
    text = Message("reading.stray", name=column, values=values, count=len(lines), line=int(lines[0]))
    if traces:
        return Question("stray", text, (column,), (Answer(Message("reading.answer_traces"), {"traces": True}),))
    if len(texts) > _MAX_CODES_OFFERED:
        return Question("stray", text, (column,), ())
    everywhere = read.missing and not read.missing_in
    keys = {"missing": (*read.missing, *texts), "missing_in": () if everywhere else (*read.missing_in, column)}
    return Question("stray", text, (column,), (Answer(Message("reading.answer_missing", values=values), keys),))


def gathered(questions: Iterable[Question]) -> tuple[Question, ...]:
    """One question for all the columns that one answer settles."""
    merged: dict[str, Question] = {}
    for question in questions:
        key = repr([question.columns] if question.topic == "stray" else [answer.read for answer in question.answers])
        first = merged.get(key)
        merged[key] = replace(first, columns=first.columns + question.columns) if first else question
    return tuple(merged.values())
