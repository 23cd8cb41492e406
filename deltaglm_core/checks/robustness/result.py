"""The alternatives' indices, their changes between two periods, and the verdict."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd

from deltaglm_core.analysis import Analysis
from deltaglm_core.findings import Finding
from deltaglm_core.indices.periods import Periods, change_over, compared_periods, period_text
from deltaglm_core.indices.yearly import YearlyIndex
from deltaglm_core.locale import Message, Translator
from deltaglm_core.study import Series
from deltaglm_core.study.models import Style
from deltaglm_core.study.scenario import Briefing

Verdict = Literal["holds", "corrected", "flat", "depends"]
CLEAR_RATIO = 1.25
_SLIGHT_RATIO = 1.1
_NAMED_AT_MOST = 4


@dataclass(frozen=True, eq=False)
class Alternative:
    """One change to a series. `key` names it in `robustness.csv`, in English, and `apply` adopts it.

    One that `simplifies` only leaves something out of the models. One with a `style` is a whole draft of the series.
    """

    key: str
    label: Message
    apply: Callable[[Series], Series]
    simplifies: bool = False
    style: Style | None = None


@dataclass(frozen=True, eq=False)
class Outcome:
    """An alternative's index, without errors, or the reason why it has none.

    It `fits_worse` if it only leaves out what the records clearly call for.
    """

    alternative: Alternative
    index: YearlyIndex | None
    reason: Message | None = None
    fits_worse: bool = False


@dataclass(frozen=True, eq=False)
class Robustness:
    """Changes are between the means of the briefing's two periods."""

    chosen: YearlyIndex
    outcomes: tuple[Outcome, ...]
    briefing: Briefing

    @cached_property
    def periods(self) -> Periods:
        return compared_periods(self.chosen.only(self.chosen.usable), self.briefing)

    @property
    def period_words(self) -> Message:
        baseline, today = period_text(self.periods.baseline), period_text(self.periods.today)
        return Message("robustness.between", baseline=baseline, today=today)

    def change_of(self, index: YearlyIndex | None) -> float:
        return np.nan if index is None else change_over(index, self.periods)

    @property
    def change(self) -> float:
        return self.change_of(self.chosen)

    @cached_property
    def changes(self) -> dict[Outcome, float]:
        """The change under each alternative that has one; first those that move it most."""
        found = {outcome: self.change_of(outcome.index) for outcome in self.outcomes}
        known = [outcome for outcome, change in found.items() if np.isfinite(change)]
        return {outcome: found[outcome] for outcome in sorted(known, key=lambda each: -self._shift(found[each]))}

    @property
    def unusable(self) -> list[tuple[Alternative, Message]]:
        """The alternatives that give no change, each with its reason."""
        lacking = Message("robustness.no_period")
        return [(each.alternative, each.reason or lacking) for each in self.outcomes if each not in self.changes]

    @property
    def extent(self) -> tuple[float, float]:
        """The least and the greatest change, the chosen one included. It is no confidence interval."""
        every = [self.change, *self.changes.values()]
        return min(every), max(every)

    @property
    def reversing(self) -> list[Outcome]:
        """The alternatives under which the change has the other sign, and is clearly another."""
        opposed = (outcome for outcome, change in self.changes.items() if change * self.change < 0)
        return [outcome for outcome in opposed if self._shift(self.changes[outcome]) >= np.log(CLEAR_RATIO)]

    @property
    def verdict(self) -> Verdict:
        """The direction `holds` under every alternative, `depends` on some, or the change is too `flat` for one.

        It is `corrected` if only models that fit clearly worse reverse it: undoing such a bias is what a model is for.
        """
        if not all(outcome.fits_worse for outcome in self.reversing):
            return "depends"
        sound = [change for outcome, change in self.changes.items() if not outcome.fits_worse]
        if abs(np.log1p(self.change / 100)) < np.log(_SLIGHT_RATIO) or any(each * self.change <= 0 for each in sound):
            return "flat"
        return "holds" if self.extent[0] * self.extent[1] > 0 else "corrected"

    @property
    def sentence(self) -> Message:
        """Whatever the verdict, its range is that of every alternative, so that no figure beside it lies outside."""
        periods = {"baseline": period_text(self.periods.baseline), "today": period_text(self.periods.today)}
        figures = {**periods, "change": self.change, "count": len(self.changes)}
        figures |= dict(zip(("lowest", "highest"), self.extent, strict=True))
        verdict, rises = self.verdict, self.change > 0
        if verdict == "depends":
            return Message("robustness.depends", choices=self._named(self.reversing), **figures)
        if verdict == "flat":
            return Message("robustness.flat", **figures)
        if verdict == "holds":
            return Message("robustness.holds_up" if rises else "robustness.holds_down", **figures)
        opposed = self._named([outcome for outcome, change in self.changes.items() if change * self.change <= 0])
        return Message("robustness.corrected_up" if rises else "robustness.corrected_down", choices=opposed, **figures)

    @property
    def finding(self) -> Finding:
        return Finding(
            "robustness",
            self.sentence,
            severity="serious" if self.verdict == "depends" else "note",
            title=Message(f"robustness.title_{self.verdict}"),
            page="index",
            facts=tuple(sorted(outcome.alternative.key for outcome in self.reversing)),
        )

    def _named(self, outcomes: list[Outcome]) -> list[Message]:
        named = [
            Message("robustness.choice", choice=each.alternative.label, change=self.changes[each]) for each in outcomes
        ]
        others = len(named) - _NAMED_AT_MOST
        return [*named[:_NAMED_AT_MOST], Message("common.others", count=others)] if others > 1 else named

    def table(self) -> pd.DataFrame:
        """The columns of `robustness.csv`. Each index is over its own geometric mean."""
        indices = {"chosen": self.chosen} | {each.alternative.key: each.index for each in self.outcomes if each.index}
        tables = [
            pd.DataFrame({"alternative": key, "year": index.years, "relative": index.relative().values})
            for key, index in indices.items()
        ]
        return pd.concat(tables, ignore_index=True)

    def changes_table(self, t: Translator) -> pd.DataFrame:
        """The columns of `robustness_changes.csv`."""
        rows = [("chosen", t("robustness.chosen"), self.change, "")]
        for each, change in self.changes.items():
            note = t("robustness.fits_worse") if each.fits_worse else ""
            rows.append((each.alternative.key, t(each.alternative.label), change, note))
        rows += [(each.key, t(each.label), np.nan, t(reason)) for each, reason in self.unusable]
        table = pd.DataFrame(rows, columns=["alternative", "description", "change_percent", "note"])
        periods = {"baseline": self.periods.baseline, "today": self.periods.today}
        return table.assign(**{name: f"{first}-{last}" for name, (first, last) in periods.items()})

    def _shift(self, change: float) -> float:
        return abs(float(np.log1p(change / 100) - np.log1p(self.change / 100)))


def choices_key(analysis: Analysis, name: str) -> Hashable:
    """The alternatives also depend on the columns' roles, and on the style of the draft."""
    series = analysis.study.series[name]
    return analysis.series_key(name), series.roles, series.kind, series.draft


def robustness_key(analysis: Analysis, name: str) -> Hashable:
    """Where a finished check is cached."""
    return "robustness", choices_key(analysis, name), analysis.study.briefing.fingerprint("baseline", "today")
