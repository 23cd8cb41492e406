"""The lessons in order, each with the settings of its one control."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from deltaglm_core.cache import cached
from deltaglm_core.example.world import ZONES
from deltaglm_core.lessons import means, models, space, targeting, vessels
from deltaglm_core.lessons.outcome import Outcome
from deltaglm_core.locale import Message


@dataclass(frozen=True)
class Lesson:
    """`name` is also the end of the lesson's keys in `messages/learn.toml`; `help` is that of its main term."""

    name: str
    help: str
    compute: Callable[[Any], Outcome]
    settings: tuple[Any, ...]
    default: Any
    label: Callable[[Any], Message]

    def outcome(self, setting: Any) -> Outcome:
        return cached(("lesson", self.name, setting), lambda: self.compute(setting))


def _worded(key: str, field: str) -> Callable[[Any], Message]:
    return lambda setting: Message(key, **{field: setting})


_times, _percent = _worded("learn.setting_times", "factor"), _worded("learn.setting_percent", "percent")
_years, _hauls = _worded("learn.setting_years", "count"), _worded("learn.setting_hauls", "count")


def _zone(zone: str) -> Message:
    return Message(f"example.level_{zone}") if zone in ZONES else Message("learn.setting_no_zone")


LESSONS = {
    lesson.name: lesson
    for lesson in (
        Lesson(
            "catchability", "help.cpue", means.catchability, (0.5, 0.75, 1.0, 1.25, 1.5, 1.75, 2.0, 2.5), 2.0, _times
        ),
        Lesson("shift", "help.nominal", means.shift, (5, 15, 25, 35, 45, 55, 65, 75, 85, 95), 85, _percent),
        Lesson("strata", "help.stratified", means.strata, ("none", *ZONES), "none", _zone),
        Lesson("robson", "help.robson", models.robson, (1.0, 1.5, 2.0, 2.5, 3.0), 2.0, _times),
        Lesson("zeros", "help.delta_glm", models.zeros, (0, 10, 20, 30, 40, 50), 30, _percent),
        Lesson("overlap", "help.interaction", models.overlap, (0, 1, 2, 4, 6), 4, _years),
        Lesson("drift", "help.drift", models.drift, tuple(half / 2 for half in range(15)), 1.0, _percent),
        Lesson("vessels", "learn.help_vessels", vessels.shared_luck, (3, 10, 30, 100, 300, 1000), 100, _hauls),
        Lesson("following", "model_page.position_help", space.following, (0, 20, 40, 60, 80), 60, _percent),
        Lesson("targeting", "tactics.form_help", targeting.change_of_target, (5, 20, 40, 60, 80), 80, _percent),
    )
}
