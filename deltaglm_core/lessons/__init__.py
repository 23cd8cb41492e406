"""Short lessons on the method. Each fishes the example's simulated shelf, so the truth is known."""

from deltaglm_core.lessons.course import LESSONS, Lesson
from deltaglm_core.lessons.outcome import Outcome

__all__ = ["LESSONS", "Lesson", "Outcome"]
