"""What the questions share: their words, their pictures, and the answers that choose or rescale years."""

from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from deltaglm_core.arrays import Floats, Integers
from deltaglm_core.diagnostics.yardstick import severity_of_move
from deltaglm_core.findings import Finding, Picture, Question, Remedy
from deltaglm_core.locale import Message
from deltaglm_core.records import Records
from deltaglm_core.records.remedies import leaving_out
from deltaglm_core.study import Series
from deltaglm_core.study.steps import Scale
from deltaglm_core.study.treatments import family_of, with_family

YEAR = Message("common.year")
_MAX_SHOWN_LEVELS = 6
_MAX_LAST_YEARS_DROPPED = 2


def asked(
    kind: str,
    evidence: Message,
    moved: float,
    remedies: Iterable[Remedy],
    *pictures: Picture,
    what_ifs: Sequence[Remedy] = (),
    topic: str | None = None,
    **keys: Any,
) -> Finding:
    """A question worded by the messages `questions.TOPIC_…`, which take the values of its evidence.

    `moved` is the log of the factor by which the other answer would move the change, and gives the severity.
    """
    words = [
        Message(f"questions.{topic or kind}_{part}", **evidence.values) for part in ("asks", "no", "assumes", "title")
    ]
    question = Question(words[0], words[1], words[2], pictures, tuple(what_ifs), abs(moved))
    # An answer holds through an update, unless the other one would then move the change the other way.
    keys = {"severity": severity_of_move(moved), "page": "draft", "facts": ("up" if moved > 0 else "down",), **keys}
    return Finding(kind, evidence, remedies=tuple(remedies), title=words[3], question=question, **keys)


def with_alike(evidence: Message, columns: Sequence[str]) -> Message:
    """The evidence, and the other columns that say the same."""
    more = {"evidence": evidence, "alike": columns, "count": len(columns)}
    return Message("questions.with_alike", **evidence.values, **more) if columns else evidence


def years_in(records: Records) -> np.ndarray:
    return records.factors[records.year].cat.categories.astype(int).to_numpy()


def by_year(records: Records, values: Floats, title: Message | str, shape: Any = "lines") -> Picture:
    """A picture of one value for each year of the records."""
    return Picture(pd.DataFrame({title: values}, index=years_in(records)), YEAR, title, shape)


def counts_by_year(records: Records, codes: Integers, levels: int) -> Integers:
    """The records of each level, in rows, and of each year, in columns. Empty cells are left out."""
    year, known = records.factors[records.year].array, codes >= 0
    cells = codes[known].astype(np.intp) * len(year.categories) + year.codes[known]
    return np.bincount(cells, minlength=levels * len(year.categories)).reshape(levels, len(year.categories))


def shares_by_year(records: Records, levels: pd.Series, column: Message | str) -> Picture:
    """The mix of a column's commonest levels, year by year."""
    codes, names = pd.factorize(levels)
    counts = counts_by_year(records, codes, len(names))
    commonest = np.argsort(-counts.sum(axis=1), kind="stable")[:_MAX_SHOWN_LEVELS]
    shown = dict(sorted((str(names[code]), counts[code]) for code in commonest))
    yearly = np.bincount(records.factors[records.year].array.codes)
    if (others := yearly - counts[commonest].sum(axis=0)).any():
        shown["…"] = others
    table = pd.DataFrame({name: 100 * count / yearly for name, count in shown.items()}, index=years_in(records))
    return Picture(table, YEAR, Message("questions.share_of_records", column=column), "stacked")


def keeping_comparable(series: Series, years: Sequence[int], odd: Sequence[int]) -> list[Remedy]:
    """The answer that keeps one of two sets of years, unless it would delete most years, or all the recent ones."""
    keeps_odd = years[-1] in odd and len(odd) > _MAX_LAST_YEARS_DROPPED
    going = [year for year in years if (year in odd) != keeps_odd]
    if not going or 2 * len(going) > len(years) or len(years) - len(going) < 2:
        return []
    dropping = leaving_out(series, list(map(str, going)))
    return [Remedy(Message("questions.yes_leave_out", years=going), dropping.apply)]


def rescaling(label: Message, factors: dict[int, float]) -> Remedy:
    """The series with some years' catches multiplied: a what-if, never offered as an answer."""
    return Remedy(label, partial(_rescaled, {str(year): float(factor) for year, factor in factors.items()}))


def _rescaled(factors: dict[str, float], series: Series) -> Series:
    if family_of(series) == "negative_binomial":  # the catches are no longer whole
        series = with_family(series, "tweedie")
    return series.changed(steps=(*series.steps, Scale.checked(scale=series.year, factors=factors)))
