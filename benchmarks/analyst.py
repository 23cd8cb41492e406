"""One person at work in a workshop, whose connection may be cut. Each change is looked for on the disk."""

import random
import time
from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from benchmarks.protocol import Visitor
from deltaglm_core.arrays import Floats
from deltaglm_core.locale import Translator
from deltaglm_core.study import Study

CUTS = ("before a change", "with a change on its way", "during a change", "after a change")
_OUTAGE_SECONDS = (0.2, 2.0)
_DRAFT_PATIENCE_SECONDS = 900

t = Translator("en").markdown


@dataclass
class Log:
    """Response times by kind of action, and everything that went wrong."""

    changes: dict[str, list[float]] = field(default_factory=lambda: defaultdict(list))
    others: list[float] = field(default_factory=list)  # arriving, turning a page, filling a form, reconnecting
    arrivals: list[float] = field(default_factory=list)  # the first pages, which are among the others too
    errors: list[str] = field(default_factory=list)
    drafts: list[float] = field(default_factory=list)  # the waits for them
    cuts: Counter[str] = field(default_factory=Counter)
    made_again: int = 0  # changes that never reached the study, and that the page showed as not made

    @property
    def all_changes(self) -> list[float]:
        return [seconds for times in self.changes.values() for seconds in times]


@dataclass(frozen=True)
class Change:
    """A value for a widget, and how to tell that the page shows it as made."""

    key: str
    value: dict[str, Any]
    is_shown: Callable[[], bool]


@dataclass
class Analyst:
    """A visitor at work on one series. Each page's method gets a change ready on that page."""

    visitor: Visitor
    saved_study: Callable[[], Study]
    cpue: Floats
    chance: random.Random
    log: Log
    _capped_step: int = 0

    def strata(self) -> Change:
        """Set aside the highest CPUE, up to one positive record in a hundred. The pictures follow the typing."""
        visitor = self.visitor
        if "edit_steps" in visitor.widgets and "edit_step_1" not in visitor.widgets:
            self.log.others.append(visitor.set("edit_steps", bool_value=True))
        if self._capped_step:
            self.log.others.append(visitor.click(f"edit_step_{self._capped_step}"))
        else:
            self._capped_step = 1 + sum(key.startswith("edit_step_") for key in visitor.widgets)
            self.log.others.append(visitor.choose("add_step", t("strata.kind_max_cpue")))
        limit = np.quantile(self.cpue, self.chance.uniform(0.99, 1)) * self.chance.uniform(0.99, 1)
        field = next(key for key in visitor.widgets if key.endswith("limit"))
        self.log.changes["strata"].append(visitor.set(field, string_value=f"{limit:.6f}"))
        return Change("confirm_step", {"trigger_value": True}, lambda: "confirm_step" not in visitor.widgets)

    def models(self) -> Change:
        lognormal, gamma = (getattr(option, "content", option) for option in self.visitor.widgets["family"].options[:2])
        other = gamma if self.visitor.shown("family") == lognormal else lognormal
        return Change("family", self.visitor.choice("family", other), lambda: self.visitor.shown("family") == other)

    def index(self) -> Change:
        weight = f"{self.chance.uniform(500, 999):.2f}1"
        return Change("weight_0_0", {"string_value": weight}, lambda: self.visitor.shown("weight_0_0") == weight)

    def scenarios(self) -> Change:
        shown = round(self.visitor.shown("drift_0"), 1)
        rate = self.chance.choice([tenths / 10 for tenths in range(1, 60) if tenths / 10 != shown])
        return Change(
            "drift_0", {"double_array_value": {"data": [rate]}}, lambda: self.visitor.shown("drift_0") == rate
        )

    def wait_for_draft(self, series: str) -> None:
        """Ask for a draft, and watch its progress until it is in the study."""
        self.turn_to("draft")
        start = time.monotonic()
        self.log.others.append(self.visitor.click("draft"))
        while self.visitor.polled and "draft_style" not in self.visitor.widgets:
            if time.monotonic() > start + _DRAFT_PATIENCE_SECONDS:
                break
            time.sleep(self.visitor.poll_seconds)
            self.visitor.poll()
        self.log.drafts.append(time.monotonic() - start)
        if not self.saved_study().series[series].draft:
            self.log.errors.append("/draft: no draft came")

    def pause(self, seconds: float) -> None:
        """Read the page. Meanwhile it asks for news of its jobs, as in a browser."""
        start = time.monotonic()
        while (left := start + seconds - time.monotonic()) > 0:
            time.sleep(min(left, self.visitor.poll_seconds) if self.visitor.polled else left)
            if self.visitor.polled and left > self.visitor.poll_seconds:
                self.visitor.poll()

    def turn_to(self, page: str) -> None:
        self.log.others.append(self.visitor.go(page))

    def change(self, *, cut: str | None = None) -> None:
        """Make the current page's change, with one of the `CUTS` if asked. It must end both shown and saved."""
        visitor, page, before = self.visitor, self.visitor.page, self.saved_study()
        change = getattr(self, page)()
        if cut == "before a change":
            self.lose_connection(cut)
        if cut in ("with a change on its way", "during a change"):
            visitor.send(visitor.state(change.key, **change.value), arrives=cut == "during a change")
            time.sleep(self.chance.uniform(0, 0.1))
            self.lose_connection(cut, unanswered=True)
            if not self._is_made(change, before, cut):
                if "cut_seen" not in visitor.widgets:
                    self.log.errors.append(f"/{page}: a change was left unmade with no warning")
                self.log.made_again += 1
                self.log.others.append(visitor.set(change.key, **change.value))
        else:
            seconds = visitor.set(change.key, **change.value)
            (self.log.others if page == "strata" else self.log.changes[page]).append(seconds)
        if cut == "after a change":
            self.lose_connection(cut)
        if not self._is_made(change, before, cut):
            self.log.errors.append(f"/{page}: a change was lost (cut: {cut})")

    def lose_connection(self, moment: str, *, forgotten: bool | None = None, unanswered: bool = False) -> None:
        self.visitor.cut()
        self.log.cuts[moment] += 1
        time.sleep(self.chance.uniform(*_OUTAGE_SECONDS))
        forgotten = self.chance.random() < 0.5 if forgotten is None else forgotten
        self.log.others.append(self.visitor.reconnect(forgotten=forgotten, unanswered=unanswered))

    def _is_made(self, change: Change, before: Study, cut: str | None) -> bool:
        is_saved = self.saved_study() != before
        if is_saved != change.is_shown():
            fault = "saved and not shown" if is_saved else "shown and not saved"
            self.log.errors.append(f"/{self.visitor.page}: a change was {fault} (cut: {cut})")
        return is_saved
