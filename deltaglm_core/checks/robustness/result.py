"""The alternatives' indices, their changes between two periods, and the verdict."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Literal

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from deltaglm_core.analysis import Analysis
from deltaglm_core.findings import Finding
from deltaglm_core.indices.periods import Periods, change_over, compared_periods, period_text
from deltaglm_core.indices.trends import Change, change_between, in_period
from deltaglm_core.indices.yearly import YearlyIndex
from deltaglm_core.locale import Message, Translator
from deltaglm_core.study import Series
from deltaglm_core.study.models import Style
from deltaglm_core.study.scenario import Briefing

Verdict = Literal["holds", "corrected", "flat", "depends", "doubtful"]
CLEAR_RATIO = 1.25
ANSWER = "answer to"
_SLIGHT_RATIO, _LARGE_RATIO = 1.1, 1.5
_FEWEST_YEARS_FOR_SCATTER = 5
_MAX_NAMED = 3
_FEW_POINTS = 3  # between falls of 98 and 99 %, the ratio is large and the message the same
_DECIDING_KEYS = Series.model_fields.keys() - {"variants", "robustness", "unit"}


@dataclass(frozen=True, eq=False)
class Alternative:
    """One change to a series. `key` names it in `robustness.csv`, in English, and `apply` adopts it.

    One that `simplifies` only leaves something out of the models. One with a `style` is a whole draft of the series.
    One that `answers` a finding is the series as it would be if leaving that finding were a mistake.
    """

    key: str
    label: Message
    apply: Callable[[Series], Series]
    simplifies: bool = False
    style: Style | None = None
    answers: Finding | None = None

    @property
    def is_what_if(self) -> bool:
        """Whether it only shows what a guess would do, such as a vessel twice as efficient, and cannot be adopted."""
        return bool(self.answers and self.answers.question and self.answers.question.what_ifs)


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
    """Changes are between the means of the briefing's two periods. `serious` are the series' open serious findings."""

    chosen: YearlyIndex
    outcomes: tuple[Outcome, ...]
    briefing: Briefing
    serious: tuple[Finding, ...] = ()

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

    @cached_property
    def sampled(self) -> Change:
        """The change with its sampling interval, as every page gives it."""
        return change_between(self.chosen.only(self.chosen.usable), self.periods.baseline, self.periods.today)

    @cached_property
    def margin(self) -> float:
        """The largest change that chance could give, on the log scale; infinite if nothing tells it.

        It is the sampling error's 95 % margin, or if that is more, that of the scatter between successive years, which
        also holds what a whole year's records share, such as the weather.
        """
        index, change = self.chosen.only(self.chosen.usable), self.sampled
        periods = self.periods.baseline, self.periods.today
        margins = [np.log((100 + change.upper) / (100 + change.percent))] if change.has_interval else []
        if (count := len(index.years)) >= _FEWEST_YEARS_FOR_SCATTER:
            steps = np.diff(np.log(index.values))
            steps -= steps.sum() * np.diff(index.years) / np.ptp(index.years)
            variance = steps @ steps / (2 * (count - 2)) * sum(1 / in_period(index, each).sum() for each in periods)
            margins.append(stdtrit(count - 2, 0.975) * np.sqrt(variance))
        return float(max(margins, default=np.inf))

    @property
    def far(self) -> list[Outcome]:
        """The alternatives under which the change is clearly another."""
        moved = {
            outcome: change for outcome, change in self.changes.items() if abs(change - self.change) >= _FEW_POINTS
        }
        return [outcome for outcome, change in moved.items() if self._shift(change) >= np.log(CLEAR_RATIO)]

    @property
    def reversing(self) -> list[Outcome]:
        """Those of them under which it has the other sign."""
        return [outcome for outcome in self.far if self.changes[outcome] * self.change < 0]

    @property
    def size_holds(self) -> bool:
        return all(outcome.fits_worse for outcome in self.far)

    @property
    def unmeasured(self) -> list[Finding]:
        """The serious findings whose effect on the change no alternative gives."""
        measured = {(found.kind, found.about) for each in self.changes if (found := each.alternative.answers)}
        return [finding for finding in self.serious if (finding.kind, finding.about) not in measured]

    @property
    def verdict(self) -> Verdict:
        """The direction `holds` under every alternative, `depends` on some, or is `flat`: chance could have given it.

        It is `corrected` if only models that fit clearly worse reverse it: undoing such a bias is what a model is for.
        It is `doubtful` while a serious finding of unknown effect is open.
        """
        sound = {outcome: change for outcome, change in self.changes.items() if not outcome.fits_worse}
        reversed_changes = [sound[outcome] for outcome in self.reversing if outcome in sound]
        largest = np.abs(np.log1p(np.array([self.change, *reversed_changes]) / 100)).max()
        if reversed_changes and largest > min(self.margin, np.log(_LARGE_RATIO)):
            return "depends"
        is_clear = abs(np.log1p(self.change / 100)) > max(self.margin, np.log(_SLIGHT_RATIO))
        if not is_clear or any(each * self.change <= 0 for each in sound.values()):
            return "flat"
        return "doubtful" if self.unmeasured else "holds" if self.extent[0] * self.extent[1] > 0 else "corrected"

    @property
    def sentence(self) -> Message:
        """Whatever the verdict, its range is that of every alternative, so that no figure beside it lies outside."""
        verdict = self.verdict
        figures: dict[str, object] = {
            "baseline": period_text(self.periods.baseline),
            "today": period_text(self.periods.today),
        }
        figures |= {"change": self.change, "count": len(self.changes)}
        figures |= dict(zip(("lowest", "highest"), self.extent, strict=True))
        way = Message("robustness.rise" if self.change > 0 else "robustness.fall")
        opposed = [outcome for outcome, change in self.changes.items() if change * self.change <= 0]
        named = self._named(self.reversing if verdict == "depends" else opposed)
        said = [Message(f"robustness.{verdict}", way=way, choices=named, **figures)]
        if self.sampled.has_interval and verdict not in ("depends", "doubtful"):  # there it would only reassure
            said.append(Message("robustness.chance", lower=self.sampled.lower, upper=self.sampled.upper))
        is_within_margin = abs(np.log1p(self.change / 100)) <= self.margin
        if verdict == "flat" and self.sampled.direction != "uncertain" and is_within_margin:
            said.append(Message("robustness.within_scatter"))
        if verdict != "depends" and not self.size_holds:
            far = self._named([outcome for outcome in self.far if not outcome.fits_worse])
            said.append(Message("robustness.size_depends", choices=far))
        elif verdict in ("holds", "corrected"):
            said.append(Message("robustness.size_holds_if_sound" if self.far else "robustness.size_holds"))
        if self.unmeasured:
            said.append(Message("robustness.unmeasured", findings=[finding.headline for finding in self.unmeasured]))
        return reduce(lambda first, then: Message("robustness.and_then", first=first, then=then), said)

    @property
    def finding(self) -> Finding:
        """An answer that reverses the change is a finding already, so it does not reopen this one once accepted."""
        title = "direction_only" if self.verdict == "holds" and not self.size_holds else self.verdict
        reversing = (outcome.alternative for outcome in self.reversing)
        return Finding(
            "robustness",
            self.sentence,
            severity="serious" if self.verdict == "depends" else "note",
            title=Message(f"robustness.title_{title}"),
            page="index",
            facts=tuple(sorted(each.key for each in reversing if not each.key.startswith(ANSWER))),
        )

    def _named(self, outcomes: list[Outcome]) -> list[Message]:
        named = [
            Message("robustness.choice", choice=each.alternative.label, change=self.changes[each]) for each in outcomes
        ]
        others = len(named) - _MAX_NAMED
        return [*named[:_MAX_NAMED], Message("common.others", count=others)] if others > 1 else named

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
    """The alternatives, like the findings, may depend on any key of the series."""
    return analysis.series_key(name), analysis.study.series[name].fingerprint(*_DECIDING_KEYS)


def robustness_key(analysis: Analysis, name: str) -> Hashable:
    """Where a finished check is cached. It also depends on the periods, and on what the user has settled."""
    study = analysis.study
    settled = tuple(entry for entry in study.settled if entry.series == name and entry.finding != "robustness")
    return "robustness", choices_key(analysis, name), study.briefing.fingerprint("baseline", "today"), settled
