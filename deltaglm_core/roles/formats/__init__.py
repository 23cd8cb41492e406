"""The formats of the trade. Each is proposed with ordinary steps, which the user can see and change."""

from collections.abc import Collection

from deltaglm_core.roles.formats.datras import DATRAS
from deltaglm_core.roles.formats.fields import Format
from deltaglm_core.roles.formats.medits import MEDITS

__all__ = ["FORMATS", "Format", "format_of"]

FORMATS: tuple[Format, ...] = (DATRAS, MEDITS)


def format_of(hauls: Collection[str], catches: Collection[str]) -> Format | None:
    """The format that tables with these columns are in."""
    return next((known for known in FORMATS if known.holds_hauls(hauls) and known.holds_catches(catches)), None)
