"""A scenario that is named after a rule of drift keeps that name only while it follows the rule."""

import re
from collections.abc import Iterable

from deltaglm_core.locale import LANGUAGES, Translator
from deltaglm_core.study import Scenario, Study
from deltaglm_core.study.study import free_name

_NAMED_RULES = ("optimistic", "medium", "pessimistic")
_BY_HAND = "by_hand"


def with_scenario_changed(study: Study, name: str, scenario: Scenario, t: Translator) -> tuple[Study, str]:
    """The study with a scenario replaced, and that scenario's name, which changes if it no longer tells the truth."""
    before, after = _rule(study.scenarios[name]), _rule(scenario)
    study = study.with_scenario(name, scenario)
    if before == after:
        return study, name
    renamed = _replaced(name, (_word(before, Translator(language)) for language in LANGUAGES), _word(after, t))
    if renamed == name:
        return study, name
    renamed = free_name(renamed, study.scenarios)
    return study.with_scenario_renamed(name, renamed), renamed


def _rule(scenario: Scenario) -> str:
    if scenario.drift_periods or scenario.drift_steps or not isinstance(scenario.drift, str):
        return _BY_HAND
    return scenario.drift


def _word(rule: str, t: Translator) -> str:
    return t.plain(f"scenario_page.layout_{rule}" if rule in _NAMED_RULES else f"scenario_page.name_{rule}")


def _replaced(name: str, words: Iterable[str], new: str) -> str:
    """The name with `new` for any of the words, which goes together with the number that a copy was given."""
    pattern = rf"(?<![^\W_])(?:{'|'.join(map(re.escape, words))})(?![^\W_])(?: \d\d?$)?"
    return re.sub(pattern, lambda found: new.lower() if found[0].islower() else new, name, flags=re.IGNORECASE)
