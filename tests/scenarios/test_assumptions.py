"""From records to the briefing: a change of vessel with no year in common."""

import numpy as np
import pandas as pd
from pytest import approx

from deltaglm_core.analysis import Analysis, analyse
from deltaglm_core.briefing.gathering import study_brief
from deltaglm_core.briefing.words import lead, sentences
from deltaglm_core.checks import series_status, settled
from deltaglm_core.study import Study


def test_unlinked_vessels_stay_as_an_assumption_once_accepted(tmp_path):
    generator, years = np.random.default_rng(4), np.repeat(np.arange(2000, 2012), 40)
    hauls = pd.DataFrame({"year": years, "vessel": np.where(years < 2006, "Old", "New"), "zone": list("ab") * 240})
    hauls["catch"] = generator.lognormal(3 - 0.1 * (years - 2000), 0.3) * (generator.random(480) < 0.8)
    hauls.to_csv(tmp_path / "hauls.csv", index=False)
    terms = {"terms": ["year", "zone"]}
    series = {
        "file": "hauls.csv",
        "kind": "survey",
        "year": "year",
        "catch": "catch",
        "presence": terms,
        "positive": terms,
    }
    analysis = analyse(
        Study.checked(series={"s": series}, scenarios={"a": {"series": ["s"], "reference": "s"}}), tmp_path
    )
    assert "one assumption about the data is still to be checked" in str(lead(study_brief(analysis)))

    status = series_status(analysis, "s", fit="always")
    [finding] = status.open_of("comparable")
    found = study_brief(Analysis(settled(analysis.study, status, finding, "the same trawl"), analysis.files))
    ratio = 100 + found.change.percent
    assert lead(found) is None
    assert sorted(100 + change for _, change in found.stakes[0].outcomes) == approx([ratio / 2, ratio * 2], rel=1e-6)
    assert any(
        str(said).startswith("This assumes that, in “s”")
        and "If half as efficient in 2006–2011, it would be" in str(said)
        for said in sentences(found)
    )
