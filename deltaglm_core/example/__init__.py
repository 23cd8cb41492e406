"""The built-in example: a simulated stock whose true abundance is known, a survey, two fleets, and their study."""

from deltaglm_core.example.files import example_files, write_example
from deltaglm_core.example.study import example_study
from deltaglm_core.example.world import TRUE_DRIFT, true_abundance

__all__ = ["TRUE_DRIFT", "example_files", "example_study", "true_abundance", "write_example"]
