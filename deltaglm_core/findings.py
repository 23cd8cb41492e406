"""Something that may be wrong with a series, how much it matters, and what to do about it."""

from collections.abc import Callable, Iterable
from dataclasses import KW_ONLY, dataclass
from functools import partial
from typing import Any, Literal

import pandas as pd

from deltaglm_core.locale import Message
from deltaglm_core.locale.catalogue import area
from deltaglm_core.study import Series
from deltaglm_core.study.steps import AnyStep

Severity = Literal["serious", "warning", "note"]
"""A `serious` finding can change the trend, and follows the index everywhere until it is mended or settled. A `warning`
can move some years and deserves a look. A `note` asks for nothing."""

SEVERITIES: tuple[Severity, ...] = ("serious", "warning", "note")

Page = Literal["data", "draft", "strata", "models", "index"]


@dataclass(frozen=True, eq=False)
class Remedy:
    """A change to a series, or to the scenario that a finding is about, and the words for its button."""

    label: Message
    apply: Callable[[Any], Any]


@dataclass(frozen=True, eq=False)
class Picture:
    """A small chart of the evidence: the table's index runs along the axis, and each column is a line or a bar.

    The columns' names, like the titles, are messages or the user's own text.
    """

    table: pd.DataFrame
    x_title: Message | str
    y_title: Message | str
    shape: Literal["lines", "bars", "stacked"] = "lines"


@dataclass(frozen=True, eq=False)
class Question:
    """What only the user can know. The finding's remedies are the answers that change the series, and `no` leaves it.

    Leaving it `assumes` something: a clause such as "both vessels are equally efficient". `what_ifs` show what follows
    if that is false, where no remedy does. `stake` ranks it: the log of the factor by which the change could move.
    """

    asks: Message
    no: Message
    assumes: Message
    pictures: tuple[Picture, ...] = ()
    what_ifs: tuple[Remedy, ...] = ()
    stake: float = 0.0


@dataclass(frozen=True, eq=False)
class Finding:
    """`count` is what the message counts. `sample` holds a few rows, indexed by their number in the table, from 1.

    The first remedy is the one whose effect on the index is shown. `title` says the finding in a few words, and `page`
    is where to look into it. `kind` and `about` (a column, a step's number) tell it from the series' other findings.
    Once settled, it comes back with another species, severity or `facts`; without `facts`, another `count` or
    `years`; without those, another file. `step` is the number of the step that it is about.
    """

    kind: str
    message: Message
    count: int = 0
    sample: pd.DataFrame | None = None
    remedies: tuple[Remedy, ...] = ()
    _: KW_ONLY
    severity: Severity = "warning"
    title: Message | None = None
    page: Page = "data"
    about: str = ""
    years: tuple[int, ...] = ()
    facts: tuple[str | int, ...] = ()
    step: int | None = None
    question: Question | None = None

    @property
    def alternatives(self) -> tuple[Remedy, ...]:
        """The series as it would be if leaving it were a mistake."""
        return (self.question and self.question.what_ifs) or self.remedies[:1]

    @property
    def in_full(self) -> Message:
        """The message, behind its question if it has one."""
        return (
            Message("questions.said", asks=self.question.asks, evidence=self.message) if self.question else self.message
        )

    @property
    def headline(self) -> Message:
        return self.title or kind_title(self.kind) or self.message


def kind_title(kind: str) -> Message | None:
    """The few words that stand for a kind of finding, if it has any."""
    return Message(f"status.title_{kind}") if f"title_{kind}" in area("status") else None


def severity_of_share(share: float, *, serious: float = 0.2, warning: float = 0.01) -> Severity:
    """How much it matters that this share of the rows is lost or wrong."""
    return "serious" if share >= serious else "warning" if share >= warning else "note"


def adding(label: Message, *steps: AnyStep, **changes: Any) -> Remedy:
    """The remedy that appends steps and sets keys."""
    return Remedy(label, partial(_with_steps, steps, changes))


def _with_steps(steps: tuple[AnyStep, ...], changes: dict[str, Any], series: Series) -> Series:
    return series.changed(steps=(*series.steps, *steps), **changes)


def messages(findings: Iterable[Finding]) -> tuple[Message, ...]:
    return tuple(finding.message for finding in findings)
