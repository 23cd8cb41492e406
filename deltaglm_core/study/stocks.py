"""A study's stocks. Each can be taken out as an ordinary study of one stock, changed, and put back."""

from collections.abc import Mapping, Sequence
from typing import Any

from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.study.scenario import Briefing, Scenario
from deltaglm_core.study.stock import OWN_KEYS, Stock
from deltaglm_core.study.stock_targets import differs_from_any, spelling, target_of
from deltaglm_core.study.study import Study, connected, free_name, renamed

_BLANK = Study()
_NO_CHOICES = {key: getattr(_BLANK, key) for key in OWN_KEYS}


def stock_series(study: Study) -> dict[str, list[str]]:
    """Each stock's series. Every series is in one, and a scenario never spans two.

    The series that no `[stocks.NAME]` lists make one stock, unless some are surely of different species. They then
    stay together only where a scenario or the name of their species joins them.
    """
    stocks = {name: list(stock.series) for name, stock in study.stocks.items()}
    listed = {member: name for name, members in stocks.items() for member in members}
    loose = []
    for group in study.joined_series:
        if home := next((listed[name] for name in group if name in listed), None):
            stocks[home] += [name for name in group if name not in listed]
        else:
            loose.append(group)
    for group in _by_species(study, loose):
        stocks[free_name(_usual_name(study, group), stocks)] = group
    return stocks


def stock_of(study: Study, series: str) -> str:
    """The stock of a series; that of the first if there is no such series, and nothing in an empty study."""
    stocks = stock_series(study)
    return next((name for name, members in stocks.items() if series in members), next(iter(stocks), ""))


def stock_studies(study: Study, *, side_by_side: bool = False) -> dict[str, Study]:
    """Each stock as a study of its own. To be written `side_by_side`, their scenarios keep their distinct names."""
    stocks = stock_series(study)
    return {name: _taken_out(study, name, stocks, "" if side_by_side else _suffix(name)) for name in stocks}


def stock_study(study: Study, name: str) -> Study:
    """One stock as a study of its own, which `with_stock` puts back. A study of one stock is returned as it is."""
    stocks = stock_series(study)
    return _taken_out(study, name, stocks, _suffix(name)) if stocks else study


def titled(part: Study, stock: str) -> Study:
    """One of several stocks under a title that names it, for its report."""
    return part.changed(title=f"{part.title}{_suffix(stock)}" if part.title else stock) if stock else part


def with_stock(study: Study, name: str, part: Study, *, named: bool = False) -> Study:
    """The study with a stock replaced by `part`, or added. An only stock is written out only if it is `named`.

    A series that has turned to another species than its neighbours' moves to that species' stock. A stock with no
    series is removed.
    """
    parts = stock_studies(study)
    before = parts.get(name, _BLANK)
    if part == before:
        return study
    strays = _strays(before, part)
    if not (named or study.stocks or strays or parts.keys() - {name}):
        return part
    parts[name] = _only(part, [each for each in part.series if each not in strays])
    for stray in strays:
        moved = _only(part, [stray]).changed(**_NO_CHOICES)
        home = stock_for(parts, moved)
        parts[home] = _joined(parts[home], moved) if home in parts else moved
    after = parts[name]
    if after.series.keys() == before.series.keys() and spelling(name) in target_spellings(before) - target_spellings(
        after
    ):
        following = _usual_name(after, list(after.series))  # a stock that is named for its species follows it
        parts = renamed(parts, name, free_name(following, parts.keys() - {name}))
    about = {"title": part.title, "authors": part.authors, "institute": part.institute, "labels": part.labels}
    return assembled(study.changed(**about), parts)


def stock_for(parts: Mapping[str, Study], new: Study) -> str:
    """The stock that has the species of some new series, or else a free name for one."""
    names = target_spellings(new)
    for name, part in parts.items():
        if names & {spelling(name), *target_spellings(part)} and not _are_apart(part, new):
            return name
    return free_name(_usual_name(new, list(new.series)), parts)


def with_stocks_joined(study: Study, name: str, other: str) -> Study:
    """One stock under `name`, with the series, the scenarios and, where it has none of its own, the choices of both."""
    parts = stock_studies(study)
    if _are_apart(parts[name], parts[other]):
        raise DeltaGLMError("stocks.not_one_species", first=name, second=other)
    parts[name] = _joined(parts[name], parts.pop(other))
    return assembled(study, parts)


def joinable_stocks(study: Study, name: str) -> list[str]:
    """The stocks that may be the same species under another name."""
    parts = stock_studies(study)
    return [other for other in parts if other != name and not _are_apart(parts[name], parts[other])]


def with_series_apart(study: Study, series: str) -> Study:
    """A series as a stock of its own, out of its scenarios."""
    parts, home = stock_studies(study), stock_of(study, series)
    moved = _only(parts[home], [series]).changed(scenarios={}, **_NO_CHOICES)
    parts[home] = parts[home].without_series(series)
    return assembled(study, {**parts, free_name(_usual_name(moved, [series]), parts): moved})


def with_stock_renamed(study: Study, old: str, new: str) -> Study:
    return assembled(study, renamed(stock_studies(study), old, new))


def assembled(study: Study, parts: Mapping[str, Study]) -> Study:
    """The study with these stocks, each written out, in place of its own."""
    parts = {name: part for name, part in parts.items() if part.series}
    series: dict[str, Any] = {}
    scenarios: dict[str, Scenario] = {}
    stocks = {}
    for name, part in parts.items():
        if taken := [each for each in part.series if each in series]:
            raise DeltaGLMError("study.name_taken", name=taken[0])
        series |= part.series
        others = {key for other in parts.values() if other is not part for key in other.scenarios}
        keys: dict[str | None, str] = {}
        for key, scenario in part.scenarios.items():
            keys[key] = free_name(key + _suffix(name) if key in others else key, scenarios)
            scenarios[keys[key]] = scenario
        own = {key: getattr(part, key) for key in OWN_KEYS}
        own["briefing"] = part.briefing.changed(scenario=keys.get(part.briefing.scenario))
        stocks[name] = Stock.checked(series=list(part.series), **own)
    return study.changed(
        series=series,
        scenarios=scenarios,
        stocks=stocks,
        previous={name: index for part in parts.values() for name, index in part.previous.items()},
        settled=[entry for part in parts.values() for entry in part.settled],
        **_NO_CHOICES,
    )


def _suffix(stock: str) -> str:
    """What tells apart the scenarios of several stocks that have one name. Within its stock, none shows it."""
    return f" – {stock}"


def _taken_out(study: Study, name: str, stocks: Mapping[str, list[str]], suffix: str) -> Study:
    if name not in stocks:
        raise DeltaGLMError("stocks.no_such_stock", name=name, known=list(stocks))
    if len(stocks) == 1 and not study.stocks:
        return study
    members, stock = stocks[name], study.stocks.get(name)
    own = _inherited(study, members)
    own |= {key: value for key in OWN_KEYS if stock and (value := getattr(stock, key)) != _NO_CHOICES[key]}
    part = _only(study, members)
    keys: dict[str | None, str] = {}
    for key in part.scenarios:
        keys[key] = free_name(key.removesuffix(suffix) or key, keys.values())
    briefing: Briefing = own.pop("briefing")
    return part.changed(
        scenarios={keys[key]: scenario for key, scenario in part.scenarios.items()},
        briefing=briefing.changed(scenario=keys.get(briefing.scenario)),
        **own,
    )


def _inherited(study: Study, members: Sequence[str]) -> dict[str, Any]:
    """The choices at the top of a study. Catches, priors and comments are those of the stock that it leads with."""
    shown = study.scenarios.get(study.briefing.scenario or "") or next(iter(study.scenarios.values()), None)
    if (shown.reference if shown else next(iter(study.series))) in members:
        return {key: getattr(study, key) for key in OWN_KEYS}
    export = study.export.changed(catch=None, stock="")
    return {**_NO_CHOICES, "area": study.area, "briefing": study.briefing, "export": export}


def _only(study: Study, members: Sequence[str]) -> Study:
    """Some series, with what is theirs. Their scenarios must hold no other."""
    return study.changed(
        series={name: study.series[name] for name in members},
        scenarios={name: each for name, each in study.scenarios.items() if each.reference in members},
        stocks={},
        previous={name: index for name, index in study.previous.items() if name in members},
        settled=[entry for entry in study.settled if entry.series in members],
        decisions=[entry for entry in study.decisions if not entry.series or set(entry.series) & set(members)],
    )


def _joined(part: Study, other: Study) -> Study:
    scenarios = dict(part.scenarios)
    for name, scenario in other.scenarios.items():
        scenarios[free_name(name, scenarios)] = scenario
    own = {key: getattr(other, key) for key in OWN_KEYS if getattr(part, key) == _NO_CHOICES[key]}
    own["comments"] = (*part.comments, *other.comments)
    return part.changed(
        series=part.series | other.series,
        scenarios=scenarios,
        previous=part.previous | other.previous,
        settled=(*part.settled, *other.settled),
        **own,
    )


def _strays(before: Study, after: Study) -> list[str]:
    """The series that have a new target, which is not that of the others, and that no scenario holds back."""
    targets = {name: target_of(series) for name, series in before.series.items()}
    staying = [name for name, series in after.series.items() if name in targets and targets[name] == target_of(series)]
    tied = {name for group in after.joined_series if group[1:] for name in group}
    strays = []
    for name, series in after.series.items():
        if name not in (*staying, *tied) and differs_from_any(series, (after.series[each] for each in staying)):
            strays.append(name)
        else:
            staying.append(name)
    return strays


def _by_species(study: Study, groups: list[list[str]]) -> list[list[str]]:
    names = [name for name in study.series if any(name in group for group in groups)]
    apart = (
        differs_from_any(study.series[name], (study.series[other] for other in names if other not in group))
        for group in groups
        for name in group
    )
    if not any(apart):
        return [names] if names else []
    alike: dict[str, list[str]] = {}
    for name in names:
        if target := target_of(study.series[name]):
            alike.setdefault(target.spelling, []).append(name)
    return connected(names, [*groups, *alike.values()])


def _are_apart(one: Study, other: Study) -> bool:
    return any(differs_from_any(series, other.series.values()) for series in one.series.values())


def target_spellings(study: Study) -> set[str]:
    """How its series spell their species."""
    return {target.spelling for series in study.series.values() if (target := target_of(series))}


def _usual_name(study: Study, members: Sequence[str]) -> str:
    """The species as its first series names it."""
    targets = [target for name in members if (target := target_of(study.series[name]))]
    named = [target.name for target in targets if target.column] or [target.name for target in targets]
    return next((name for name in named if name.strip()), members[0])
