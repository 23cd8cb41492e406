"""A study that costs next to nothing, for journeys that start a server of their own."""

from deltaglm_core.study import Study, study_text
from tests.checks.fishery import SERIES, trips

STUDY = Study.checked(series={"canoes": SERIES}, export={"catch": {"file": "total.csv", "year": "year", "catch": "t"}})
FILES = {
    "trips.csv": trips().query("year < 2004").to_csv(index=False).encode(),
    "total.csv": b"year,t\n2000,5\n2001,6\n2002,8\n2003,7\n",
}


def write_small(folder):
    """The path of its study file, with its data beside it."""
    for name, content in {**FILES, "study.toml": study_text(STUDY).encode()}.items():
        (folder / name).write_bytes(content)
    return folder / "study.toml"
