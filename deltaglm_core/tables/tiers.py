"""Headers of several rows: a species over its weight and its number, or names over their units."""

import re
from collections import Counter

from deltaglm_core.tables.words import folded

_UNIT = re.compile(
    r"[(\[].*[)\]]|(en |in )?(k?g|t|[kcm]?m[²2]?|nm|h|hrs?|min|mn|j|°c?|%|cv|kw|tonnes?|tons?)( ?/.*|[. ]\w+-1)?"
    r"|y{4}|a{4}|[dj]{2}/mm/(y+|a+)|hh:?mm"
)
_MEASURE = re.compile(
    r"(poids|pds|peso|weight|wt|wgt|biomass[ea]?|nombre|nbre|nbr?|n[°ºo]?|num|numero|numbers?|effectifs?|count|kg|g|t"
    r"|tonnes?|cpue|pue|ind(ex|ice)|cv|s[de]|mean|moyenne|media|debut|fin|start|end|inicio|fim)\b.{0,12}|n[°º]"
)


def is_unit(cell: str) -> bool:
    return bool(_UNIT.fullmatch(folded(cell)))


def joined_names(upper: list[str], lower: list[str]) -> list[str] | None:
    """One name for each column of two rows, or None if the upper row is a title that the lower one does not need.

    A cell of the upper row reaches rightwards to the next. It goes before the names that say too little alone.
    """
    width = max(len(upper), len(lower))
    upper, lower = ([*row, *[""] * (width - len(row))] for row in (upper, lower))
    counts = Counter(folded(cell) for cell in lower if cell)
    vague = [bool(cell) and (counts[folded(cell)] > 1 or bool(_MEASURE.fullmatch(folded(cell)))) for cell in lower]
    groups = _groups(upper, lower)
    names = [
        top if not name else f"{group} {name}" if needs and group and group != name else name
        for top, name, group, needs in zip(upper, lower, groups, vague, strict=True)
    ]
    tops = [at for at, cell in enumerate(upper) if cell]
    if not tops or names == lower:
        return None
    first = next((at for at, cell in enumerate(lower) if cell), 0)
    if len(tops) == 1 and tops[0] <= first:
        return None
    settles = len({folded(name) for name in names if name}) > len(counts)
    heads = [vague[at] or upper[at] == lower[at] for at in tops]
    return names if settles or all(heads) or (tops[0] > first and any(heads)) else None


def _groups(upper: list[str], lower: list[str]) -> list[str]:
    """The upper cell that stands over each column. One that is centred over a repeated run of names covers the run."""
    groups = list(upper)
    for at in range(1, len(upper)):
        groups[at] = upper[at] or groups[at - 1]
    repeated = [at for at, cell in enumerate(lower) if cell and lower.count(cell) > 1]
    starts = [at for at in repeated if lower[at] == lower[repeated[0]]]
    if starts and not any(upper[at] for at in starts):
        for start, end in zip(starts, [*starts[1:], repeated[-1] + 1], strict=True):
            if len(over := [cell for cell in upper[start:end] if cell]) == 1:
                groups[start:end] = over * (end - start)
    return groups
