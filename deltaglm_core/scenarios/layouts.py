"""The scenarios that the working groups' reports publish, for any set of series."""

from collections.abc import Mapping
from typing import Literal

from deltaglm_core.locale import Translator
from deltaglm_core.study import Scenario, Series, Study
from deltaglm_core.study.steps import Keep
from deltaglm_core.tables.vocabulary import mentions

Layout = Literal["optimistic", "medium", "pessimistic", "combined", "commercial", "surveys"]
_RATES: tuple[Layout, ...] = ("optimistic", "medium", "pessimistic")
_WINDOW = 3


def published_layouts(series: Mapping[str, Series]) -> dict[Layout, Scenario]:
    """The layouts that these series allow. The reference is the first survey, or else the first fleet."""
    names = _one_species(series)
    surveys = [name for name in names if series[name].kind == "survey"]
    fleets = [name for name in names if series[name].kind == "commercial"]

    def scenario(entries: list, drift: str) -> Scenario:
        return Scenario.checked(series=entries, reference=entries[0], drift=drift, smooth=_WINDOW)

    if not fleets:
        return {"surveys": scenario(surveys, "none")} if surveys else {}
    layouts = {rate: scenario([*surveys, *fleets], rate) for rate in _RATES}
    if surveys:
        layouts["combined"] = scenario([*surveys, fleets if len(fleets) > 1 else fleets[0]], "medium")
        layouts["commercial"] = scenario(fleets, "medium")
    return layouts


def starting_layouts(series: Mapping[str, Series]) -> dict[Layout, Scenario]:
    """What to show of a study that has no scenario yet."""
    return {name: layout for name, layout in published_layouts(series).items() if name in (*_RATES, "surveys")}


def standard_scenarios(series: Mapping[str, Series], t: Translator) -> dict[str, Scenario]:
    """The starting layouts, under their names in the reader's language."""
    return {t.plain(f"scenario_page.layout_{key}"): layout for key, layout in starting_layouts(series).items()}


def following_series(before: Study, after: Study, t: Translator) -> Study:
    """`after`, with the scenarios whose series the user never chose brought in step with its series.

    So the order in which files arrive does not matter. A scenario keeps its name, its drift and its other choices.
    """
    then, now = published_layouts(before.series), published_layouts(after.series)
    if then == now or not after.scenarios or after.scenarios.keys() - before.scenarios.keys():
        return after
    is_untouched = list(before.scenarios.values()) == list(starting_layouts(before.series).values())
    if is_untouched and ("surveys" in then) != ("surveys" in now):
        briefing = after.briefing.changed(scenario=None)
        return after.changed(scenarios=standard_scenarios(after.series, t), briefing=briefing)
    for name, scenario in after.scenarios.items():
        old = before.scenarios[name]
        key = next(
            (key for key in then if (then[key].series, then[key].reference) == (old.series, old.reference)), None
        )
        layout = now.get(key) if key else None
        if layout and (rest := scenario.without(*set(scenario.members) - set(layout.members))):
            after = after.with_scenario(name, rest.changed(series=layout.series, reference=layout.reference))
    return after


def _stock_of(series: Series) -> str:
    """The stock or species whose rows a ready-made index takes from a table of several; empty if it takes none."""
    for step in series.steps:
        if isinstance(step, Keep) and step.values and mentions(step.keep, "stock", "species"):
            return str(step.values[0]).casefold()
    return ""


def _one_species(series: Mapping[str, Series]) -> list[str]:
    """Where one table gives series for several species, only those of one: a mean across species means nothing."""

    def species(name: str) -> str:
        chosen = series[name]
        if chosen.index:
            return _stock_of(chosen)
        return str(chosen.species.target if chosen.species else chosen.catch).casefold()

    by_table: dict[object, list[str]] = {}
    for name, chosen in series.items():
        stands_alone = chosen.index and not _stock_of(chosen)
        by_table.setdefault(name if stands_alone else (chosen.file, chosen.sheet), []).append(name)
    kept: list[str] = []
    for names in by_table.values():
        known = {species(name) for name in kept}
        wanted = next((species(name) for name in names if species(name) in known), species(names[0]))
        kept += [name for name in names if species(name) == wanted]
    return [name for name in series if name in kept]
