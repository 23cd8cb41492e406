"""From rows to records: the rules for zeros, blanks and impossible values."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from deltaglm_core.arrays import Floats, Integers, Mask
from deltaglm_core.errors import DeltaGLMError, located
from deltaglm_core.findings import Finding, adding, severity_of_share
from deltaglm_core.geography.projection import Projection
from deltaglm_core.locale import Message
from deltaglm_core.records.catch import IMPOSSIBLY_LARGE, CatchRows, catch_findings, read_catch
from deltaglm_core.records.forming import Gathering, gather
from deltaglm_core.records.keys import codes_of
from deltaglm_core.records.ledger import Line
from deltaglm_core.records.pooling import pooled
from deltaglm_core.records.records import Origin, Records, haul_column, middle_years, without_unused
from deltaglm_core.records.remedies import leaving_out, removing_factor
from deltaglm_core.records.rows import Rows
from deltaglm_core.records.samples import by_share, sample
from deltaglm_core.records.wording import describe_step
from deltaglm_core.study import Series
from deltaglm_core.study.steps import MAX_LEVELS, MaxCpue, Pool
from deltaglm_core.tables.levels import level_text, levels_of
from deltaglm_core.tables.vocabulary import mentions

_LAST_YEAR = 9_999
_CHANCE = 0.01
_MAX_VESSELS = 50_000  # a national fleet of canoes, which a random term can take


@dataclass
class _Sieve:
    """Sets records aside, rule after rule, and counts each one's rows under the first rule that it breaks."""

    sizes: Integers
    left: Mask
    lines: list[Line] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)

    def set_aside(self, records: Mask, reason: str, *, column: str | None = None, is_empty: bool = False) -> int:
        """Returns the number of records that go."""
        going = self.left & records
        if going.any():
            rows = int(self.sizes[going].sum())
            self.lines.append(
                Line("set_aside", Message(reason, column=column), rows, empty_in=column if is_empty else None)
            )
            self.left = self.left & ~going
        return int(going.sum())


def build_records(rows: Rows, series: Series) -> Records:
    """The records of a series, with a ledger that accounts for every row of its file."""
    if series.year is None:
        raise DeltaGLMError("records.no_year_column")
    catch_rows = read_catch(rows, series)
    _refuse_shared_roles(rows, series)
    gathering = gather(rows, series)
    sieve = _first_sieve(rows, gathering)
    factors = _factors(rows, series, gathering, sieve)
    effort = _effort(rows, series, gathering, sieve)
    catch = _catch(catch_rows, series, gathering, sieve, effort)
    _set_aside_empty_factors(rows, series, factors, sieve, absent=catch == 0)
    covariates = _covariates(rows, series, gathering, sieve)
    weights = _weights(rows, series, gathering, sieve)
    km, projection = _positions(rows, series, gathering, sieve)
    pool = _pool_step(series)
    pool_codes = _pool_codes(rows, gathering, sieve, *pool) if pool else []
    cpue = _cpue(catch, effort, series, sieve)
    if series.single:
        _set_aside_unknown_cpue(cpue, catch, next(iter(factors.values())), sieve)

    in_presence = ~gathering.barred(rows, catch_rows, "presence")
    may_be_positive = ~gathering.barred(rows, catch_rows, "positive")
    in_positive = may_be_positive & (cpue > 0)
    # In a pool, an absence that is left to the positive model alone still brings its effort.
    sieve.set_aside(~in_presence & ~(may_be_positive if pool else in_positive), "ledger.neither_model")
    kept, lines = sieve.left, sieve.lines
    _refuse_if_none(kept, lines)
    if merged := int(gathering.sizes[kept].sum() - kept.sum()):
        lines.append(Line("merged", Message("ledger.same_record"), merged))

    number_of_record = np.append(np.where(kept, np.cumsum(kept) - 1, -1), -1).astype(np.int32)
    records = Records(
        factors=pd.DataFrame({name: without_unused(levels[kept]) for name, levels in factors.items()}),
        cpue=cpue[kept],
        present=catch[kept] != 0,
        in_presence=in_presence[kept],
        in_positive=in_positive[kept],
        efforts=effort[kept] if series.effort else None,
        catches=catch[kept],
        covariates={name: values[kept] for name, values in covariates.items()},
        km=None if km is None else km[kept],
        projection=projection,
        weights=None if weights is None else weights[kept],
        middle_years=tuple(middle_years(series)),
        origin=Origin(rows, np.where(rows.main.kept, number_of_record[gathering.of_row], -1)),
    )
    if pool:
        records = _pooled(records, *pool, [codes[kept] for codes in pool_codes], may_be_positive[kept], lines)
    _refuse_unusable(records, series)
    findings = (
        *rows.findings,
        *sieve.findings,
        *catch_findings(catch_rows, series, rows, gathering.of_catch, kept),
        *_years_without_catch_rows(rows, series, gathering, factors[records.year], kept),
    )
    return replace(records, ledger=rows.ledger.continued(*lines, *_kept_lines(records)), findings=findings)


def _refuse_shared_roles(rows: Rows, series: Series) -> None:
    """Catch ÷ catch is 1 everywhere: a flat index that nothing else would betray."""
    roles = (series.year, series.effort, None if rows.catches is not None else series.catch)
    columns = [rows.main.find(name) for name in roles if name and rows.main.has(name)]
    for column in columns:
        if columns.count(column) > 1:
            raise DeltaGLMError("records.shared_role", column=column)


def _first_sieve(rows: Rows, gathering: Gathering) -> _Sieve:
    sieve = _Sieve(gathering.sizes, gathering.sizes > 0, findings=list(gathering.findings))
    if keyless := len(rows) - len(gathering.members):
        sieve.lines.append(Line("set_aside", Message("ledger.no_key"), keyless))
        sieve.findings.append(Finding("no_key", Message("records.no_key", count=keyless), keyless))
    return sieve


def _once(cells: np.ndarray, name: str, gathering: Gathering, sieve: _Sieve) -> np.ndarray:
    """Each record's one number or code. A record whose rows give two is set aside."""
    values, differs = gathering.once(cells, np.nan if cells.dtype.kind == "f" else -1)
    sieve.set_aside(differs, "ledger.disagree", column=name)
    return values


def _factors(rows: Rows, series: Series, gathering: Gathering, sieve: _Sieve) -> dict[str, pd.Categorical]:
    """Each chosen factor, the year first, record by record."""
    factors: dict[str, pd.Categorical] = {}
    for column in (haul_column(rows, name) for name in series.chosen_factors):
        if (name := str(column.name)) not in factors:
            levels = _factor_levels(column, rows.main.kept) if factors else _year_levels(rows, name)
            codes = _once(levels.codes, name, gathering, sieve)
            factors[name] = pd.Categorical.from_codes(codes, dtype=levels.dtype, validate=False)
    return factors


def _factor_levels(column: pd.Series, kept: Mask) -> pd.Categorical:
    limit = _MAX_VESSELS if mentions(str(column.name), "vessel", "fisher") else MAX_LEVELS
    is_coded = isinstance(column.dtype, pd.CategoricalDtype)
    if not is_coded or len(column.cat.categories) > limit:
        column = column.where(kept)
        if (count := column.nunique()) > limit:
            raise DeltaGLMError("records.too_many_levels", column=column.name, count=count, limit=limit)
    return levels_of(column)


def _year_levels(rows: Rows, name: str) -> pd.Categorical:
    codes, years = pd.factorize(np.where(rows.main.kept, rows.main.years(name), np.nan), sort=True)
    for wrong, key in (
        ((years < 0) | (years > _LAST_YEAR), "records.impossible_years"),
        (years != np.floor(years), "records.years_not_whole"),
    ):
        if wrong.any():
            raise DeltaGLMError(key, column=name, values=[level_text(year) for year in years[wrong][:5]])
    return pd.Categorical.from_codes(codes, pd.Index([level_text(year) for year in years], dtype="str"))


def _effort(rows: Rows, series: Series, gathering: Gathering, sieve: _Sieve) -> Floats:
    if series.effort is None:
        return np.ones(len(gathering))
    name = str(haul_column(rows, series.effort).name)
    effort = _once(rows.main.numbers(name), name, gathering, sieve)
    sieve.set_aside((effort <= 0) | (effort >= IMPOSSIBLY_LARGE), "ledger.bad_effort", column=name)
    return effort


def _catch(catch_rows: CatchRows, series: Series, gathering: Gathering, sieve: _Sieve, effort: Floats) -> Floats:
    """Each record's catch of the target: NaN if a row names the target and gives no catch."""
    catch, column = gathering.total(catch_rows, catch_rows.amount), series.catch or ""
    with np.errstate(all="ignore"):
        invalid = (gathering.total(catch_rows, catch_rows.invalid) > 0) | np.isinf(catch / effort)
    sieve.set_aside(invalid, "ledger.bad_catch", column=series.catch)
    unweighed = (gathering.total(catch_rows, catch_rows.unweighed) > 0) & ~(catch > 0)
    catch[unweighed] = np.nan
    if series.species is None:
        unknown = catch_rows.sheet.unknown_in(series.catch or "") & np.isnan(catch_rows.amount) & ~catch_rows.unweighed
        sieve.set_aside(gathering.total(catch_rows, unknown) > 0, "ledger.unknown_catch", column=series.catch)
        empty = gathering.total(catch_rows, np.isnan(catch_rows.amount) & ~catch_rows.unweighed) > 0
        if count := sieve.set_aside(empty, "ledger.empty_catch", column=column):
            sieve.findings.append(_empty_set_aside(catch_rows, column, count))
    if count := int((np.isnan(catch) & sieve.left).sum()):
        severity = severity_of_share(count / (sieve.left & (catch != 0)).sum(), serious=np.inf, warning=0.1)
        message = Message("records.unweighed", count=count, column=column)
        sieve.findings.append(Finding("unweighed", message, count, severity=severity, about=column))
    return catch


def _empty_set_aside(catch: CatchRows, column: str, count: int) -> Finding:
    sheet = catch.sheet
    return Finding(
        "empty_set_aside",
        Message("records.empty_set_aside", column=column, count=count),
        count,
        sample(sheet, np.isnan(catch.amount) & ~sheet.unknown_in(column) & sheet.kept, column),
        (adding(Message("checks.empty_as_zero"), empty_catch="zero"),),
        severity="serious" if by_share(sheet, count) == "serious" else "warning",
        about=column,
    )


def _set_aside_empty_factors(
    rows: Rows, series: Series, factors: dict[str, pd.Categorical], sieve: _Sieve, *, absent: Mask
) -> None:
    """A factor that describes the catch, such as a size class, is empty in every absence: that earns a warning."""
    for name, levels in factors.items():
        absences, caught = int((sieve.left & absent).sum()), levels.codes[sieve.left & ~absent]
        by_chance = (np.sum(caught < 0) / max(len(caught), 1)) ** absences > _CHANCE
        sieve.set_aside(levels.codes < 0, "ledger.empty_factor", column=name, is_empty=True)
        if not (by_chance or name == next(iter(factors)) or (sieve.left & absent).any()):
            message = Message("records.factor_takes_absences", column=name, count=absences)
            remedies = tuple(removing_factor(own) for own in series.chosen_factors[1:] if rows.main.find(own) == name)
            sieve.findings.append(
                Finding(
                    "factor_takes_absences",
                    message,
                    absences,
                    None,
                    remedies,
                    severity="serious",
                    page="strata",
                    about=name,
                )
            )


def _covariates(rows: Rows, series: Series, gathering: Gathering, sieve: _Sieve) -> dict[str, Floats]:
    """Each column that a model takes as a number, record by record. As with a factor, an empty one is set aside."""
    covariates = {}
    for name in dict.fromkeys(str(haul_column(rows, name).name) for name in series.covariates):
        covariates[name] = _once(rows.main.numbers(name), name, gathering, sieve)
        sieve.set_aside(~np.isfinite(covariates[name]), "ledger.empty_factor", column=name, is_empty=True)
    return covariates


def _weights(rows: Rows, series: Series, gathering: Gathering, sieve: _Sieve) -> Floats | None:
    if series.record_weight is None:
        return None
    name = str(haul_column(rows, series.record_weight).name)
    weights = _once(rows.main.numbers(name), name, gathering, sieve)
    sieve.set_aside(np.isnan(weights), "ledger.empty_factor", column=name, is_empty=True)
    sieve.set_aside((weights <= 0) | np.isinf(weights), "ledger.bad_record_weight", column=name)
    return weights


def _positions(
    rows: Rows, series: Series, gathering: Gathering, sieve: _Sieve
) -> tuple[Floats | None, Projection | None]:
    """Each record's position in km, if a model uses it. One stray haul would stretch the field and the footprint."""
    if not (series.position and series.uses_position):
        return None, None
    from deltaglm_core.geography.soundness import position_faults

    names = [str(haul_column(rows, name).name) for name in series.position.columns]
    east, north = (_once(rows.main.numbers(name), name, gathering, sieve) for name in names)
    degrees, sound = series.position.in_degrees, np.zeros(len(east), dtype=bool)
    sound[sieve.left] = position_faults(east[sieve.left], north[sieve.left], degrees=degrees).sound
    sieve.set_aside(~sound, "ledger.unsound_position")
    _refuse_if_none(sieve.left, sieve.lines)
    projection = Projection.suited_to(east[sound], north[sound], degrees=degrees)
    return projection.to_km(np.where(sound, east, np.nan), np.where(sound, north, np.nan)), projection


def _set_aside_unknown_cpue(cpue: Floats, catch: Floats, years: pd.Categorical, sieve: _Sieve) -> None:
    """A single model has no use for a presence of unknown size. Losing those and not the zeros lowers the index."""
    lost = pd.Series(years[sieve.left & np.isnan(cpue) & (catch != 0)]).value_counts(sort=False)
    if lost.any():
        by_year = [
            Message("records.count_in_year", count=int(count), year=year) for year, count in lost.items() if count
        ]
        count, sized = int(lost.sum()), int((sieve.left & (cpue > 0)).sum())
        message = Message("records.presences_unused", count=count, years=by_year)
        sieve.findings.append(
            Finding("presences_unused", message, count, severity="serious" if count >= sized / 5 else "warning")
        )
    sieve.set_aside(np.isnan(cpue), "ledger.unknown_cpue")


def _cpue(catch: Floats, effort: Floats, series: Series, sieve: _Sieve) -> Floats:
    with np.errstate(all="ignore"):
        cpue = catch / effort
    for number, step in enumerate(series.steps, 1):
        if isinstance(step, MaxCpue):
            extreme = sieve.left & (cpue > step.max_cpue)
            cpue[extreme] = np.nan
            reason = Message("ledger.records_touched", step=describe_step(step), count=int(extreme.sum()))
            sieve.lines.append(Line("changed", reason, 0, number))
    return cpue


def _pool_step(series: Series) -> tuple[int, Pool] | None:
    pools = [(number, step) for number, step in enumerate(series.steps, 1) if isinstance(step, Pool)]
    for number, step in pools[1:]:
        with located("steps.in_step", number=number, step=describe_step(step)):
            raise DeltaGLMError("steps.second_pool", number=pools[0][0])
    return pools[0] if pools else None


def _pool_codes(rows: Rows, gathering: Gathering, sieve: _Sieve, number: int, step: Pool) -> list[Integers]:
    pool_codes: list[Integers] = []
    for name in step.pool:
        with located("steps.in_step", number=number, step=describe_step(step)):
            pool_codes.append(_once(codes_of(haul_column(rows, name)), name, gathering, sieve))
        sieve.set_aside(pool_codes[-1] < 0, "ledger.empty_factor", column=name, is_empty=True)
    return pool_codes


def _pooled(
    records: Records, number: int, step: Pool, by: list[Integers], may_be_positive: Mask, lines: list[Line]
) -> Records:
    merged = pooled(records, by, may_be_positive)
    lines.append(Line("merged", describe_step(step), len(records) - len(merged), number))
    used = merged.in_presence | merged.in_positive
    if not used.all():
        lines.append(Line("set_aside", Message("ledger.neither_model"), int((~used).sum())))
    _refuse_if_none(used, lines)
    return merged.subset(used)


def _refuse_if_none(kept: Mask, lines: list[Line]) -> None:
    if not kept.any():
        taken = [line for line in lines if line.outcome == "set_aside"]
        if not taken:
            raise DeltaGLMError("records.no_rows")
        reasons = [Message("records.rows_for", count=line.rows, reason=line.reason) for line in taken]
        raise DeltaGLMError("records.none_left", reasons=reasons)


def _refuse_unusable(records: Records, series: Series) -> None:
    if not records.present.any():
        if series.species:
            raise DeltaGLMError("records.target_gone", target=level_text(series.species.target))
        raise DeltaGLMError("records.no_catch", column=series.catch)
    for model, inside in (("presence", records.in_presence), ("positive", records.in_positive)):
        if not inside.any():
            numbers = [number for number, step in enumerate(series.steps, 1) if getattr(step, "only", None) == model]
            if numbers:
                name = Message(f"common.{model}")
                raise DeltaGLMError("records.model_emptied", model=name, numbers=numbers, count=len(numbers))
            raise DeltaGLMError("records.no_cpue")
    if not records.present[records.in_presence].any():
        numbers = [number for number, step in enumerate(series.steps, 1) if getattr(step, "only", None) == "presence"]
        raise DeltaGLMError("records.no_presence_left", numbers=numbers, count=len(numbers))
    years = records.factors[records.year].cat.categories
    if len(years) == 1:
        raise DeltaGLMError("records.single_year", year=years[0], column=records.year)


def _years_without_catch_rows(
    rows: Rows, series: Series, gathering: Gathering, years: pd.Categorical, kept: Mask
) -> list[Finding]:
    """A table of catches that stops before the hauls do would pass for a collapse of the stock."""
    if rows.catches is None:
        return []
    covered = years.codes[gathering.of_catch[gathering.of_catch >= 0]]
    bare = list(years.categories[np.setdiff1d(years.codes[kept], covered)])
    message = Message("records.years_bare", years=bare, file=rows.catches.name)
    return [Finding("years_bare", message, remedies=(leaving_out(series, bare),), severity="serious")] if bare else []


def _kept_lines(records: Records) -> list[Line]:
    presence_only = records.in_presence & ~records.in_positive
    unknown = np.isnan(records.cpue)
    kinds = {
        "ledger.kept_positive": records.in_presence & records.in_positive,
        "ledger.kept_absence": presence_only & ~records.present & ~unknown,
        "ledger.kept_unknown": presence_only & unknown,
        "ledger.kept_presence_only": presence_only & records.present & ~unknown,
        "ledger.kept_positive_only": ~records.in_presence,
    }
    return [Line("kept", Message(key), int(mask.sum())) for key, mask in kinds.items() if mask.any()]
