"""A workspace on a simulated survey of two species, edited as the pages edit it."""

import numpy as np
import pandas as pd

from deltaglm_core.analysis import Analysis
from deltaglm_core.checks import series_status
from deltaglm_core.draft.redraft import is_due, redrafted
from deltaglm_core.edits.edit import Edit
from deltaglm_core.edits.new_tables import with_new_tables
from deltaglm_core.locale import Translator
from deltaglm_core.roles.uploads import Upload
from deltaglm_core.study import Study
from deltaglm_core.study.source import Source
from deltaglm_core.workspaces import Store, Workspace

T = Translator()
POSITION = {"x": "x", "y": "y"}
SERIES = {
    "file": "hauls.csv",
    "kind": "survey",
    "year": "year",
    "catch": "kg",
    "effort": "area",
    "species": {"column": "species", "target": "sole"},
    "record": ["haul"],
    "roles": {"depth": "depth", "vessel": "vessel"},
}
CLASSES = {"bin": "depth", "into": "band", "edges": [5, 40, 80, 130], "labels": ["5-40m", "40-80m", "80-130m"]}
ZONES = {"zones": "zone", "position": POSITION, "lines": [[0, 50, 100, 50]], "names": {"S": "South", "N": "North"}}


def hauls(years=range(2001, 2005), per_year=110):
    """Soles live above 70 m and hakes at every depth. A tenth of the hauls have a duration and no swept area."""
    tables = []
    for year in years:
        random = np.random.default_rng(year)
        x, y = random.uniform(0, 100, (2, per_year)).round(1)
        vessel, depth = random.integers(6, size=per_year), (8 + 1.1 * x).round()
        haul = {"haul": 1000 * year + np.arange(per_year), "year": year, "vessel": np.char.add("v", vessel.astype(str))}
        haul |= {"x": x, "y": y, "depth": depth, "minutes": random.uniform(20, 40, per_year).round()}
        haul["area"] = np.where(random.random(per_year) < 0.1, np.nan, haul["minutes"] / 300).round(3)
        link = 0.2 * vessel - (year - 2001) * y / 200
        for species, chance in (("sole", np.where(depth < 70, 0.85, 0)), ("hake", 0.75)):
            kg = (random.random(per_year) < chance) * random.lognormal(link, 0.5)
            tables.append(pd.DataFrame({**haul, "species": species, "kg": kg.round(2)}))
    return pd.concat(tables, ignore_index=True)


def csv(table):
    return table.to_csv(index=False).encode()


def study_of(**keys):
    return Study.checked(series={"s": SERIES | keys})


class Desk:
    def __init__(self, folder, study=None, files=None):
        self.workspace = Workspace(Store(folder))
        self.workspace.open(study or study_of(), files or {"hauls.csv": csv(hauls())})
        self.name = next(iter(self.study.series))

    @property
    def study(self):
        return self.workspace.study

    @property
    def series(self):
        return self.study.series[self.name]

    @property
    def analysis(self):
        return Analysis(self.study, self.workspace.files)

    @property
    def index(self):
        return self.analysis.series(self.name).index.values

    @property
    def stale(self):
        """The open findings about what is out of date."""
        found = series_status(self.analysis, self.name, fit="never").open
        return [finding for finding in found if finding.kind.startswith("stale_")]

    @property
    def last_words(self):
        return self.workspace.history.log[-1].what

    def apply(self, edit, **options):
        """Make an edit, then the drafts that it left due, as the next page would."""
        self.workspace.apply(edit, T, **options)
        for name, series in self.study.series.items():
            if is_due(series):
                self.workspace.amend(self.study.with_series(name, redrafted(self.analysis, name, series.draft).series))

    def set(self, series, **options):
        self.apply(Edit(self.study.with_series(self.name, series)), **options)

    def change(self, **keys):
        self.set(self.series.changed(**keys))

    def target(self, species):
        self.change(species=self.series.species.changed(target=species))

    def draft(self, style="modern"):
        self.set(redrafted(self.analysis, self.name, style).series)

    def step(self, position, **keys):
        steps = self.series.steps
        self.change(steps=[step.changed(**keys) if at == position else step for at, step in enumerate(steps)])

    def upload(self, name, table, **options):
        source = Source(file=self.workspace.add_file(name, csv(table)))
        self.apply(with_new_tables(self.analysis, self.name, [Upload.of(self.analysis.source(source))], **options))

    def fresh(self):
        """The index of a first draft on today's files and roles."""
        keys = {key: getattr(self.series, key) for key in ("read", "append", "position", "catches", *SERIES)}
        bare = Analysis(Study.checked(series={"s": keys}), self.workspace.files)
        return bare.with_series("s", redrafted(bare, "s", self.series.draft).series).series("s").index.values
