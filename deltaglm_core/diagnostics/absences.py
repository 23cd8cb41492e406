"""Whether each year's share of records without a catch is what the other years lead one to expect."""

from dataclasses import dataclass

import numpy as np

from deltaglm_core.arrays import Floats, Mask, sum_by
from deltaglm_core.records import Records

_FEWEST_YEARS = 5
_CLEARLY_BETTER = 1.5  # a ratio of sums of squares
_USUAL_SHARE = 0.05
_NEXT_TO_NONE = 0.1  # of the absences expected
_FEWEST_EXPECTED = 5, 20  # in a year, and in all the years concerned


@dataclass(frozen=True, eq=False)
class Absences:
    """For each year: the records of the presence model, those with no catch, and the mean log of the others' CPUE."""

    records: Floats
    absent: Floats
    size: Floats

    @classmethod
    def of(cls, records: Records, among: Mask | bool = True) -> "Absences":
        years = records.factors[records.year].array
        year, count = years.codes.astype(np.intp), len(years.categories)
        counted, caught = records.in_presence & among, records.in_positive & among
        with np.errstate(invalid="ignore"):
            size = sum_by(year[caught], np.log(records.cpue[caught]), count) / sum_by(year[caught], None, count)
        return cls(sum_by(year, counted, count), sum_by(year, counted & ~records.present, count), size)

    @property
    def share(self) -> Floats:
        return self.absent / np.maximum(self.records, 1)

    @property
    def log_encounters(self) -> Floats:
        """The log of the mean number of schools that a record meets, if a catch needs one."""
        return np.log(-np.log((self.absent + 0.5) / (self.records + 1)))

    def expected(self, like: Mask, *, power: float) -> Floats:
        """Each year's share of absences by the years `like`, if encounters grow as the catches' size to a power."""
        level = np.median((self.log_encounters - power * self.size)[like])
        return np.exp(-np.exp(level + power * self.size))

    def unrecorded(self) -> tuple[Mask, Floats]:
        """The years with next to no absence where many were due, and the share that each year should have had.

        Larger catches rightly come with fewer absences, so a year is judged by whichever power asks least of it.
        """
        usual = (self.share >= _USUAL_SHARE) & np.isfinite(self.size)
        if usual.sum() < 2:
            return np.zeros(len(usual), dtype=bool), self.share
        due = self.records * np.minimum(self.expected(usual, power=0), self.expected(usual, power=1))
        odd = ~usual & (due >= _FEWEST_EXPECTED[0]) & (self.absent <= _NEXT_TO_NONE * due)
        if due[odd].sum() < _FEWEST_EXPECTED[1]:
            return np.zeros(len(usual), dtype=bool), self.share
        odd |= (self.absent == 0) & (due >= 1)
        return odd, np.where(odd, self.expected(usual, power=0.5), self.share)

    def misfit(self) -> float:
        """How far the years lie from one rising line between the size of catches and their frequency."""
        known = np.isfinite(self.size)
        size, met = (values[known] - values[known].mean() for values in (self.size, self.log_encounters))
        slope = np.clip(size @ met / max(size @ size, 1e-12), 0, 1)
        return float(np.sum((met - slope * size) ** 2))


def blank_efforts_failed(records: Records) -> bool | None:
    """Whether the years agree better without the records that have no effort. None if that tells nothing."""
    kept, without = Absences.of(records), Absences.of(records, np.isfinite(records.effort))
    if np.isfinite(without.size).sum() < _FEWEST_YEARS:
        return None
    if without.misfit() * _CLEARLY_BETTER < kept.misfit():
        return True
    return False if kept.misfit() * _CLEARLY_BETTER < without.misfit() else None
