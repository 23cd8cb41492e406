"""The example's study: the choices that a working group would make on the simulated files."""

from collections.abc import Callable
from math import inf
from typing import Any

from deltaglm_core.example import sampling, world
from deltaglm_core.locale import Language, Translator
from deltaglm_core.study import Study

Keys = dict[str, Any]
Naming = Callable[[str], str]


def example_study(language: Language = "en") -> Study:
    """Three series and the three published drift scenarios, with every name in one language."""
    t = Translator(language)

    def column(name: str) -> str:
        return t(f"example.column_{name}")

    def level(name: str) -> str:
        return t(f"example.level_{name}")

    recipes = {"survey": _survey, "artisanal": _artisanal, "industrial": _industrial}
    series = {
        t(f"example.series_{name}"): {
            "file": t(f"example.file_{name}"),
            "year": column("year"),
            "catch": column("catch"),
            **recipe(column, level),
        }
        for name, recipe in recipes.items()
    }
    layout = {"series": list(series), "reference": t("example.series_survey"), "smooth": 3}
    scenarios = {
        t(f"example.scenario_{drift}"): {**layout, "drift": drift} for drift in ("optimistic", "medium", "pessimistic")
    }
    landings = {"file": t("example.file_landings"), "year": column("year"), "catch": column("landings")}
    export = {"stock": t("example.stock"), "catch": landings}
    return Study.checked(title=t("example.title"), series=series, scenarios=scenarios, export=export)


def _survey(column: Naming, level: Naming) -> Keys:
    terms = [column(name) for name in ("year", "zone", "depth_class")]
    areas = [
        [level(zone), depth, int(area)]
        for zone, row in zip(world.ZONES, world.AREAS, strict=True)
        for depth, area in zip(world.DEPTHS, row, strict=True)
    ]
    return {
        "kind": "survey",
        "effort": column("swept_area"),
        "roles": _roles(column, "vessel", "depth", "haul"),
        "position": _position(column),
        "steps": [
            {"keep": column("depth"), "between": [world.DEPTH_EDGES[0], world.DEPTH_EDGES[-1]]},
            _zones(column, level),
            _depth_classes(column),
        ],
        "presence": {"terms": terms},
        "positive": {"terms": [*terms, column("vessel")]},
        "weights": {"by": terms[1:], "rows": areas, "areas": True},
    }


def _artisanal(column: Naming, level: Naming) -> Keys:
    terms = [column(name) for name in ("year", "zone", "gear")]
    ports = {
        level(zone): [port for port, place in sampling.PORTS.items() if place == position]
        for position, zone in enumerate(world.ZONES)
    }
    return {
        "kind": "commercial",
        "effort": column("days"),
        "roles": _roles(column, "gear", "trip"),
        "species": {"column": column("species"), "target": level("croaker")},
        "record": [column("trip")],
        "steps": [{"group": column("port"), "into": column("zone"), "levels": ports}, _seasons(column, level)],
        "presence": {"terms": terms},
        "positive": {"terms": [*terms, column("season"), f"{column('zone')}:{column('gear')}"]},
        "weights": _zone_weights(column, level),
    }


def _industrial(column: Naming, level: Naming) -> Keys:
    terms = [column(name) for name in ("year", "zone", "depth_class")]
    low, high = sampling.POWER_EDGES
    power_classes = {
        "bin": column("power"),
        "into": column("power_class"),
        "edges": [0, low, high, inf],
        "labels": [f"0-{low - 1} kW", f"{low}-{high - 1} kW", f"{high}+ kW"],
        "closed": "left",
    }
    return {
        "kind": "commercial",
        "effort": column("hours"),
        "roles": _roles(column, "vessel", "depth"),
        "position": _position(column),
        "steps": [_zones(column, level), _depth_classes(column), power_classes, _seasons(column, level)],
        "presence": {"terms": terms},
        "positive": {"terms": [*terms, column("power_class"), column("season")]},
        "weights": _zone_weights(column, level),
    }


def _roles(column: Naming, *roles: str) -> Keys:
    return {role: column(role) for role in roles}


def _position(column: Naming) -> Keys:
    return {"longitude": column("longitude"), "latitude": column("latitude")}


def _zones(column: Naming, level: Naming) -> Keys:
    labels = [level(zone) for zone in world.ZONES]
    return {"bin": column("latitude"), "into": column("zone"), "edges": world.LATITUDE_EDGES, "labels": labels}


def _depth_classes(column: Naming) -> Keys:
    return {"bin": column("depth"), "into": column("depth_class"), "edges": world.DEPTH_EDGES, "labels": world.DEPTHS}


def _seasons(column: Naming, level: Naming) -> Keys:
    wet = [month for month in range(1, 13) if month not in sampling.DRY_MONTHS]
    levels = {level("dry"): sampling.DRY_MONTHS, level("wet"): wet}
    return {"group": column("month"), "into": column("season"), "levels": levels}


def _zone_weights(column: Naming, level: Naming) -> Keys:
    rows = [[level(zone), int(area)] for zone, area in zip(world.ZONES, world.AREAS.sum(axis=1), strict=True)]
    return {"by": [column("zone")], "rows": rows}
