"""How quickly scenarios follow a slider: in the core, and from key press to new line in Chromium.

    python -m benchmarks.scenarios [STUDY]

It uses the built-in example unless given a study, with the five published layouts. It exits 1 if a target is missed.
"""

import sys
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import Any
from unittest.mock import patch

from deltaglm_core import analysis as analysis_module
from deltaglm_core.analysis import Analysis, open_study
from deltaglm_core.example import write_example
from deltaglm_core.scenarios.layouts import published_layouts
from tests.browser.driver import running_app

CORE_TARGET, LINE_TARGET, CHART_TARGET = 0.05, 0.25, 0.25
CORE_RUNS, SLIDER_MOVES = 50, 20

# The seconds from the next key press to the first frame in which the main chart's lines of each kind differ.
_WATCH = """(chart) => {
  const watch = (kind) => {
    const lines = () => [...document.querySelector(`.st-key-chart_${chart}`)?.querySelectorAll(kind) ?? []]
      .map((line) => line.getAttribute("d")).join();
    const before = lines();
    return new Promise((resolve) => addEventListener("keydown", ({ timeStamp }) => {
      const look = () => lines() && lines() !== before
        ? resolve((performance.now() - timeStamp) / 1000) : requestAnimationFrame(look);
      requestAnimationFrame(look);
    }, { once: true, capture: true }));
  };
  window.redrawn = Promise.all([watch(".follower, .js-line"), watch(".js-line")]);
}"""


def seconds(compute: Callable[[str], object], names: Iterable[str]) -> float:
    start = time.perf_counter()
    for name in names:
        compute(name)
    return time.perf_counter() - start


def recomputing(analysis: Analysis) -> list[float]:
    """The time to compute every scenario under a new rate, with its intervals and cautions. No model may be fitted."""
    study, times = analysis.study, []
    with patch.object(analysis_module, "compute_series", side_effect=AssertionError("a model was fitted again")):
        for run in range(CORE_RUNS):
            scenarios = {name: scenario.changed(drift=run / 10) for name, scenario in study.scenarios.items()}
            moved = Analysis(study.changed(scenarios=scenarios), analysis.files)
            times.append(seconds(moved.scenario, scenarios))
    return times


def redrawing(app: Any, slider: str, page: str) -> list[tuple[str, list[float], float]]:
    """The index's line follows the slider in the browser; the server's chart, with its band, comes after."""
    times = []
    for _ in range(SLIDER_MOVES):
        app.page.evaluate(_WATCH, page.lower())
        app.slide(slider, 1)
        times.append(app.page.evaluate("window.redrawn"))
    line, chart = map(list, zip(*times, strict=True))
    return [(f"{page}: the line follows", line, LINE_TARGET), (f"{page}: the whole chart", chart, CHART_TARGET)]


def measure(path: Path) -> bool:
    opened = open_study(path)
    study = opened.study.changed(scenarios=published_layouts(opened.study.series))
    analysis = Analysis(study, opened.files)
    fitting = seconds(analysis.series, study.series)
    core = recomputing(analysis)
    print(f"Reading and fitting the series takes {fitting / median(core):.0f} times as long as the scenarios.")

    rows = [(f"recomputing {len(study.scenarios)} scenarios", core, CORE_TARGET)]
    with running_app() as app:
        app.open(study, {name: opened.files.find(name).path.read_bytes() for name in study.file_names}, "scenarios")
        app.finish_jobs()
        rows += redrawing(app, "drift_0", "Scenarios")
        app.go("briefing")
        rows += redrawing(app, "what_if", "Briefing")
    for label, times, target in rows:
        typical, slowest = 1000 * median(times), 1000 * max(times)
        print(f"{label:30} median {typical:4.0f} ms, slowest {slowest:4.0f} ms, target {1000 * target:.0f} ms")
    return all(median(times) < target for _, times, target in rows)


if __name__ == "__main__":
    with TemporaryDirectory() as folder:
        sys.exit(0 if measure(Path(sys.argv[1]) if sys.argv[1:] else write_example(Path(folder))) else 1)
