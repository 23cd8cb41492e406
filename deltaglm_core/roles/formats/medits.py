"""MEDITS: hauls in a TA table, and their catches in a TB table.

Weights are in grams, distances in metres and the wings' opening in decimetres. Positions are DDMM.mm, with a quadrant
for their signs: 1 north-east, 3 south-east, 5 south-west and 7 north-west.
"""

from deltaglm_core.roles.columns import Columns
from deltaglm_core.roles.description import time_of_day
from deltaglm_core.roles.formats.fields import Format, fields_of, keyed
from deltaglm_core.roles.making import NewSteps
from deltaglm_core.roles.roles import numbers_in
from deltaglm_core.roles.species import Target, commonest
from deltaglm_core.study import Series
from deltaglm_core.study.expression import quoted
from deltaglm_core.study.models import Position
from deltaglm_core.study.roles import Roles
from deltaglm_core.study.series import Species
from deltaglm_core.study.steps import Keep


def _with_roles(series: Series, hauls: Columns, catches: Columns, target: Target | None, new: NewSteps) -> Series:
    ta, tb = fields_of("medits", hauls.frame), fields_of("medits", catches.frame)
    key = [ta[field] for field in ("country", "area", "vessel", "year", "haul") if field in ta and field in tb]
    dated = [*key, *(ta[field] for field in ("month", "day") if field in ta and field in tb)]
    if len(hauls.frame.drop_duplicates(dated)) > len(hauls.frame.drop_duplicates(key)):  # two cruises in one year
        key = dated
    names = (tb["genus"], tb["species"])
    target = target or commonest(catches.frame, names)
    new.add(Keep(keep=ta["validity"], values=("V",)))
    return keyed(series, key).changed(
        year=ta["year"],
        species=Species(column=new.join("species", target.columns), target=target.level),
        catch=new.derive("kg", f"{quoted(tb['grams'])} / 1000"),
        number=tb.get("total_number"),
        effort=_effort(hauls, ta, new),
        roles=Roles(
            vessel=ta.get("vessel"),
            gear=ta.get("gear"),
            depth=ta.get("depth"),
            haul=ta["haul"],
            hour=time_of_day(hauls, new),
        ),
        position=_position(ta, new),
        steps=new.steps,
        unsure=() if target.sure else ("target",),
    )


def _effort(hauls: Columns, ta: dict[str, str], new: NewSteps) -> str:
    """The swept area, as the survey's own indices use; the hours, if it is mostly unknown."""
    distance, opening = ta["distance"], ta["wing_opening"]
    known = (numbers_in(hauls.frame, distance) > 0) & (numbers_in(hauls.frame, opening) > 0)
    if known.mean() < 0.5 and "minutes" in ta:
        return new.derive("hours", f"{quoted(ta['minutes'])} / 60")
    return new.derive("swept", f"{quoted(distance)} * {quoted(opening)} / 10 / 1e6")


def _position(ta: dict[str, str], new: NewSteps) -> Position | None:
    if not {"quadrant", "longitude", "latitude"} <= ta.keys():
        return None

    def signed(field: str, negative: str) -> str:
        return new.derive(field, f"degrees({quoted(ta[field])}) * if({quoted(ta['quadrant'])} in ({negative}), -1, 1)")

    return Position(longitude=signed("longitude", "5, 7"), latitude=signed("latitude", "3, 5"))


MEDITS = Format(
    "medits",
    haul_fields=("vessel", "year", "haul", "validity", "quadrant", "distance", "wing_opening"),
    catch_fields=("vessel", "year", "haul", "genus", "species", "grams"),
    species_fields=(("genus", "species"),),
    with_roles=_with_roles,
)
