"""Guessing which column is the year, the catch, the effort or the species, from French, English and Spanish names."""

import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from typing import Literal

import numpy as np
import pandas as pd

from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.records.checks.effort import is_divided_already
from deltaglm_core.tables.columns import as_numbers, as_years
from deltaglm_core.tables.words import folded

# Each role's patterns, the surest first, matched against whole words of a name.
_YEAR = ("annees?|years?|ano|anio|an|yr|yy(yy)?|aa(aa)?", "saison|season|campagne|temporada")
_CATCH = (
    "captures?|catch(es)?|capturas?|prises?|landings?|debarquements?|desembarques?",
    "cpue|pue|rendements?|densit[ey]|densidad|abondance|abundance",
    "poids|weight|wt|biomass[ea]?|peso|kg|tonnes?|tonnage|quantit[ey]|qte",
    "(n|nb|nombre|number) total|total (n|nb|nombre|number)",
    "nombre$|numbers?$|effectifs?|count(ed)?|individus",
)
_EFFORT = (
    "efforts?|esfuerzo",
    "(surface|aire|area) (chalutee|balayee|swept|trawled|barrida)|swept ?area",
    "jours? (de )?(peche|mer)|(fishing|sea) days?|days (fished|at sea)"
    "|(heures?|temps|duree) (de )?peche|fishing (hours|time)",
    "tow ?(length|distance|duration|time)|hamecons|hooks|anzuelos"
    "|(nb|nbre|nombre|n) (de |d )?(operations?|traits|sorties|marees|trips|sets|hauls|tows)",
    "duree|duration|hours|heures|horas|days|jours|dias|sorties|trips|distance",
)
_SPECIES = (
    "especes?|species|especies?|taxonomique|taxon|taxa|scientifique|scientific|recurso",
    "spp?|esp|poisson|fish",
)
_NOT_A_CATCH = (
    "rejet\\w*|discard\\w*|echant\\w*|sampled?|date|code|unit\\w*|zone|lieu|id|moyen|mean|annee|year|espece|species"
)
_NOT_AN_EFFORT = "unit\\w*|code|type|date|cote|coast|shore"
_NOT_A_SPECIES = "nb|nbre|nombre|n|number|count|richness"
_NO_QUANTITY = "lat\\w*|lon\\w*|x|y|id|code|depth|prof\\w*|temp\\w*|mois|month|jour|day|strat\\w*|zone"
_PER_UNIT = f"{_CATCH[1]}|kg (h|km|j)|per|par"
_SURVEY = (
    "survey|campagnes?|scienti\\w*|stations?|chalutage|hauls?|tow\\w*|swept|trawled|chalutee|strat(e|a|um)|cruise|sc"
)
_COMMERCIAL = (
    "artisanale?|industri\\w*|commerciale?|logbooks?|licen[cs]e|ports?|puerto|pirogues?|sorties?|marees?"
    "|embarc\\w*|fleet|flottille|peche|fishing|pa|pi"
)

Fits = Callable[[pd.DataFrame, str], bool]


def has_word(name: str, pattern: str) -> bool:
    """Whether a name holds the pattern as whole words, however they are joined: `nbJours_de.pêche`."""
    words = re.findall(r"[a-z]+|\d+", folded(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)))
    return bool(re.search(rf"\b(?:{pattern})\b", " ".join(words)))


def _named(frame: pd.DataFrame, patterns: Sequence[str], fits: Fits, *, unless: str = "$^") -> list[str]:
    names = [name for name in frame.columns if not has_word(name, unless)]
    ranked = dict.fromkeys(name for pattern in patterns for name in names if has_word(name, pattern))
    return [name for name in ranked if fits(frame, name)]


def _holds_years(frame: pd.DataFrame, name: str) -> bool:
    try:
        years = as_years(frame, name)
    except DeltaGLMError:
        return False
    years = years[~np.isnan(years)]
    return len(years) > 0 and np.mean((years >= 1900) & (years <= 2100) & (years % 1 == 0)) > 0.9


def holds_numbers(frame: pd.DataFrame, name: str) -> bool:
    """Whether a column has numbers, or would have once its stray text or its ambiguity is settled."""
    column = frame[name]
    if column.dtype.kind != "O":
        return column.dtype.kind == "f" and bool(column.notna().any())
    cells = column.dropna().head(500).astype(str)
    return len(cells) > 0 and cells.str.fullmatch(r"-?[\d.,\s]+").mean() >= 0.5


def year_column(frame: pd.DataFrame) -> str | None:
    """A column of years or seasons, else one of dates."""
    plain = [name for name in frame.columns if frame[name].dtype.kind != "M"]
    named = _named(frame[plain], _YEAR, _holds_years, unless="construction|built|naissance|birth")
    named = named or _named(frame[plain], _YEAR[:1], holds_numbers)
    dates = [name for name in frame.columns if name not in plain]
    dates = sorted(dates, key=lambda name: frame[name].isna().sum()) or _named(frame, ("date|fecha",), _holds_years)
    unnamed = (name for name in plain if frame[name].dtype.kind == "f" and _holds_years(frame, name))
    return next(iter(named or dates), None) or next(unnamed, None)


def is_a_yield(name: str) -> bool:
    """Whether a name says catch or landings, and not per unit of effort: year by year, that is no index."""
    return has_word(name, _CATCH[0]) and not has_word(name, f"{_PER_UNIT}|rate|taux|index|indice")


def catch_columns(frame: pd.DataFrame) -> list[str]:
    """The columns named like a catch, the likeliest first."""
    efforts = _named(frame, _EFFORT[:4], holds_numbers)
    return [name for name in _named(frame, _CATCH, holds_numbers, unless=_NOT_A_CATCH) if name not in efforts]


def catch_column(frame: pd.DataFrame) -> str | None:
    """A column named like a catch; else, as in a table with a column for each species, the first with many zeros."""
    return next(iter(catch_columns(frame)), None) or next(iter(species_like_columns(frame)), None)


def species_like_columns(frame: pd.DataFrame) -> list[str]:
    """Columns of amounts that are often zero or empty, and never negative."""
    efforts = effort_columns(frame)
    return [
        name
        for name, column in frame.select_dtypes("float").items()
        if name not in efforts and not has_word(name, _NO_QUANTITY) and column.min() >= 0 and column.nunique() > 2
        if 0.02 < 1 - (column > 0).mean() < 1
    ]


def effort_columns(frame: pd.DataFrame) -> list[str]:
    return _named(frame, _EFFORT, holds_numbers, unless=f"{_NOT_AN_EFFORT}|{_CATCH[0]}|{_CATCH[1]}")


def effort_column(frame: pd.DataFrame, catch: str | None) -> str | None:
    """The likeliest effort that is mostly known; none for a catch that is already a rate."""
    if catch and has_word(catch, _PER_UNIT):
        return None
    candidates = [name for name in effort_columns(frame) if name != catch]
    effort = next((name for name in candidates if _share_above_zero(frame, name) > 0.2), None)
    with suppress(DeltaGLMError):  # the catch may be in another table, or not readable yet
        if catch and effort and is_divided_already(as_numbers(frame, catch), as_numbers(frame, effort)):
            return None
    return effort


def _share_above_zero(frame: pd.DataFrame, name: str) -> float:
    try:
        return float(np.mean(as_numbers(frame, name) > 0))
    except DeltaGLMError:
        return 1.0  # it is proposed, so that the page asks about it


def species_columns(frame: pd.DataFrame) -> list[str]:
    """The columns named like a species, names before codes."""

    def fits(frame: pd.DataFrame, name: str) -> bool:
        column = frame[name]
        return bool(column.notna().any()) and (column.dtype.kind == "O" or bool((column.dropna() % 1 == 0).all()))

    found = _named(frame, _SPECIES, fits, unless=f"{_NOT_A_SPECIES}|{_CATCH[0]}|{_CATCH[2]}")
    return sorted(found, key=lambda name: (frame[name].dtype.kind != "O", has_word(name, "code")))


def species_column(frame: pd.DataFrame) -> str | None:
    """A species column that tells rows apart: one with a single value in every row says nothing."""
    return next((name for name in species_columns(frame) if frame[name].nunique(dropna=False) > 1), None)


def kind_of(title: str, columns: Iterable[str] = ()) -> Literal["survey", "commercial"]:
    """By a file's or an index's name; failing that, by the columns' names."""
    if has_word(title, _SURVEY) != has_word(title, _COMMERCIAL):
        return "survey" if has_word(title, _SURVEY) else "commercial"
    lean = sum(has_word(name, _COMMERCIAL) - has_word(name, _SURVEY) for name in columns)
    return "commercial" if lean > 0 else "survey"
