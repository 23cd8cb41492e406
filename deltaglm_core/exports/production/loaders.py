"""The scripts that make a first fit with each tool, and the instructions for the tools that have none.

In `scripts/`, a line `#: name` stands for a comment in the reader's language, `@say_name` for a string in it, and any
other `@name` for a value or for the script of that name.
"""

import re
from collections.abc import Mapping
from importlib.resources import files
from textwrap import fill
from typing import Any

import numpy as np

from deltaglm_core.exports.csv_files import number_text
from deltaglm_core.exports.production.inputs import Inputs
from deltaglm_core.exports.production.priors import JABBA_START, RESILIENCE_NAMES, START_RANGES, r_prior, start_prior
from deltaglm_core.exports.r_text import Code, r_string, r_value
from deltaglm_core.locale import Translator

_COMMENT_WIDTH = 100
_MID_YEAR_MONTH = 7
_JABBA_R, _JABBA_FLOOR = (0.2, 0.5), 0.02
_SPICT_UNUSED = Code("c(0, 1, 0)")


def script(name: str, values: Mapping[str, Any], t: Translator) -> str:
    def filled(mark: re.Match[str]) -> str:
        key = mark["comment"] or mark["value"]
        if key in values:
            return r_value(values[key])
        if mark["comment"] or key.startswith("say_"):
            text = t.plain(f"loaders.{key}")
            return _commented(text) if mark["comment"] else r_string(text)
        return script(key, values, t).rstrip("\n")

    source = (files(__package__) / "scripts" / f"{name}.R").read_text(encoding="utf-8")
    return re.sub(r"^#: (?P<comment>\w+)$|@(?P<value>\w+)", filled, source, flags=re.MULTILINE)


def jabba_loader(inputs: Inputs, t: Translator) -> str:
    start = start_prior(inputs.facts)
    psi = (start[0], round(float(np.sqrt(np.expm1(start[1] ** 2))), 3)) if start else JABBA_START
    floor = min(_JABBA_FLOOR, float(f"{inputs.single.min() / inputs.single.max() / 10:.1g}"))
    return script("jabba", {"r_prior": r_prior(inputs.facts) or _JABBA_R, "psi_prior": psi, "bounds": (floor, 1.3)}, t)


def spict_loader(inputs: Inputs, t: Translator) -> str:
    def on_log_scale(prior: tuple[float, float] | None) -> Code:
        return Code(f"c(log({prior[0]}), {prior[1]}, 1)") if prior else _SPICT_UNUSED

    priors = {"log_r_prior": r_prior(inputs.facts), "log_start_prior": start_prior(inputs.facts)}
    values = {name: on_log_scale(prior) for name, prior in priors.items()}
    return script("spict", {**values, "use_errors": inputs.errors_are_chosen}, t)


def cmsy_loader(inputs: Inputs, t: Translator) -> str:
    facts = inputs.facts
    start = START_RANGES[facts.depletion] if facts.depletion else (np.nan, np.nan)
    values = {"resilience": RESILIENCE_NAMES[facts.resilience or "medium"], "start_range": start}
    return script("cmsy", {**values, "index_cv": round(float(np.sqrt(np.expm1(inputs.single_error**2))), 3)}, t)


def ss3_loader(inputs: Inputs, t: Translator) -> str:
    """The whole index section of a data file: a line of settings for every fleet, then the observations."""
    names = {number: " ".join(name.split()) for name, number in inputs.fleets.items()}
    count = max(inputs.facts.fleet_count or 0, *names)
    fleets = [f"{fleet} 1 0 0 # {names.get(fleet, t.plain('loaders.no_index'))}" for fleet in range(1, count + 1)]
    return "\n".join([_commented(t.plain("loaders.about_ss3", count=count)), *fleets, ss3_lines(inputs)])


def ss3_lines(inputs: Inputs) -> str:
    lines = [
        f"{year} {inputs.months.get(name, _MID_YEAR_MONTH)} {fleet} {number_text(value)} {number_text(error)}"
        for name, fleet in inputs.fleets.items()
        for (year, value), error in zip(inputs.indices[name].items(), inputs.errors[name], strict=True)
        if not np.isnan(value)
    ]
    return "\n".join([*lines, "-9999 0 0 0 0", ""])


def _commented(text: str) -> str:
    return fill(text, _COMMENT_WIDTH, initial_indent="# ", subsequent_indent="# ", break_on_hyphens=False)
