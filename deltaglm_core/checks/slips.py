"""Rare levels that are one slip of the keyboard away from a common one. Case and accents are the data check's."""

import re
from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from deltaglm_core.analysis import Analysis
from deltaglm_core.findings import Finding, Remedy
from deltaglm_core.locale import Message
from deltaglm_core.records.recipes import with_spellings_merged
from deltaglm_core.records.samples import sample
from deltaglm_core.records.sheet import Sheet
from deltaglm_core.tables.levels import level_text
from deltaglm_core.tables.words import folded

_RARER = 10  # times, than the spelling that it stands for
_MOST_PAIRS = 200_000
_A_CODE = re.compile(r".{0,3}|.*\d.*|[ivx]+[a-z]?|[^aeiouy]*")


def slipped_levels(analysis: Analysis, name: str) -> Iterator[Finding]:
    """In a factor, a slip becomes a level of its own. In the target's name, it becomes an absence."""
    series, rows = analysis.study.series[name], analysis.rows(name)
    checked: list[tuple[Sheet, str, str | None]]
    checked = [(rows.main, column, None) for column in series.chosen_factors[1:] if rows.main.has(column)]
    if series.species:
        sheet = rows.main if rows.catches is None else rows.catches
        checked.append((sheet, series.species.column, level_text(series.species.target)))
    for sheet, column, only in checked:
        if sheet.column(column).dtype.kind != "O":
            continue
        levels = sheet.levels(column)
        if slips := slips_among(levels[sheet.kept], only):
            wrong = sheet.kept & pd.Series(levels).isin([slip for some in slips.values() for slip in some]).to_numpy()
            pairs = [Message("misread.slip", slips=others, name=usual) for usual, others in slips.items()]
            merge = partial(with_spellings_merged, rows=rows, column=column, variants=slips)
            yield Finding(
                "slips",
                Message("misread.slips" if only is None else "misread.target_slips", name=column, pairs=pairs),
                int(wrong.sum()),
                sample(sheet, wrong, column),
                (Remedy(Message("checks.merge_spellings"), merge),),
                title=Message("misread.title_slips", name=column),
                about=column,
            )


def slips_among(levels: pd.Categorical, only: str | None = None) -> dict[str, list[str]]:
    """Each common level's rare misspellings; with `only`, that level's."""
    counts = np.bincount(levels.codes.astype(np.intp) + 1, minlength=len(levels.categories) + 1)[1:]
    used = [(int(count), level) for count, level in zip(counts, levels.categories, strict=True) if count]
    common = sorted(((n, level) for n, level in used if n >= _RARER and only in (None, level)), reverse=True)
    words = {level: re.findall(r"[^\W_]+", folded(level)) for _, level in used}
    slips: dict[str, list[str]] = {}
    for count, level in sorted(used)[: _MOST_PAIRS // max(len(common), 1)]:
        usual = (other for n, other in common if n >= _RARER * count and _is_slip(words[level], words[other]))
        if found := next(usual, None):
            slips.setdefault(found, []).append(level)
    return slips


def _is_slip(typed: list[str], meant: list[str]) -> bool:
    """One letter more, less, swapped or changed, in one word that is no code."""
    differing = (
        [pair for pair in zip(typed, meant, strict=True) if pair[0] != pair[1]] if len(typed) == len(meant) else []
    )
    if len(differing) != 1 or _A_CODE.fullmatch(differing[0][1]) or re.search(r"\d", differing[0][0]):
        return False
    one, other = differing[0]
    at = next(
        (at for at, pair in enumerate(zip(one, other, strict=False)) if pair[0] != pair[1]), min(len(one), len(other))
    )
    one_rest, other_rest = one[at:], other[at:]
    swapped = one_rest[:2] == other_rest[1::-1] and one_rest[2:] == other_rest[2:]
    changed = one_rest[1:] == other_rest[1:] and len(other) > 4  # "juin" and "juil" are both right
    return one_rest[1:] == other_rest or one_rest == other_rest[1:] or swapped or changed
