"""The study's schema, and its TOML form."""

from deltaglm_core.study.scenario import Scenario
from deltaglm_core.study.series import Series
from deltaglm_core.study.storage import load_study, parse_study, study_text
from deltaglm_core.study.study import Study

__all__ = ["Scenario", "Series", "Study", "load_study", "parse_study", "study_text"]
