"""A scenario that the app named after a rule of drift keeps that name only while it follows the rule."""

import re

from deltaglm_core.locale import LANGUAGES, Translator
from deltaglm_core.study import Scenario, Study
from deltaglm_core.study.study import free_name


def with_scenario_changed(study: Study, name: str, scenario: Scenario, t: Translator) -> tuple[Study, str]:
    """The study with a scenario replaced, and that scenario's name. A name in the user's own words never changes."""
    before, after = _rule(study.scenarios[name]), _rule(scenario)
    study = study.with_scenario(name, scenario)
    words = "|".join(re.escape(_word(before, Translator(language))) for language in LANGUAGES)
    parts = "|".join(map(re.escape, study.series))
    given = re.fullmatch(rf"(?:{words})(?: \d\d?)?( \((?:{parts})\))?", name, flags=re.IGNORECASE)
    if before == after or not given:
        return study, name
    renamed = free_name(_word(after, t) + (given[1] or ""), study.scenarios)
    return study.with_scenario_renamed(name, renamed), renamed


def _rule(scenario: Scenario) -> str:
    is_uneven = scenario.drift_periods or scenario.drift_steps
    return scenario.drift if isinstance(scenario.drift, str) and not is_uneven else "by_hand"


def _word(rule: str, t: Translator) -> str:
    return t.plain(f"scenario_page.name_{rule}" if rule in ("none", "by_hand") else f"scenario_page.layout_{rule}")
