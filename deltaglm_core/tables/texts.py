"""Pattern matching on many texts at once."""

from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from deltaglm_core.arrays import Floats, Integers, Mask
from deltaglm_core.tables.words import FIGURES, NO_NUMBER, NO_VALUE

Texts: TypeAlias = pa.Array
"""An Arrow array of strings, without nulls."""

_ONES = bytes.maketrans(b"023456789", b"111111111")
_FEW_TEXTS = 64
_FIRST_DIGIT_PLACES = (0, 1, 3)  # with no sign, after "-", and after the three bytes of "−"


def matching(texts: Texts, pattern: str, *, among: Mask | None = None) -> Mask:
    """Which texts match a pattern from end to end, whatever their case. Those outside `among` do not."""
    if among is not None:
        found = among.copy()
        if among.any():
            found[among] = matching(texts.filter(among), pattern)
        return found
    return pc.match_substring_regex(texts, f"^(?i:{pattern})$").to_numpy(zero_copy_only=False)


def extracted(texts: Texts, pattern: str, *, among: Mask | None = None) -> tuple[Mask, dict[str, Texts]]:
    """Which texts match, and for those the text of each of the pattern's groups, which must all have a name."""
    found = matching(texts, pattern, among=among)
    if not found.any():
        return found, {}
    parts = pc.extract_regex(texts.filter(found), f"^(?i:{pattern})$")
    return found, {field.name: parts.field(field.name) for field in parts.type}


def numbers_in(parts: dict[str, Texts], name: str) -> Floats:
    """A group's digits as numbers: 0 where it is empty, or where the pattern lacks it."""
    if name not in parts:
        return np.zeros(len(next(iter(parts.values()))))
    digits = pc.replace_substring(pc.if_else(pc.equal(parts[name], ""), "0", parts[name]), ",", ".")
    return digits.cast(pa.float64()).to_numpy()


def words_among(texts: Texts, among: Mask) -> Mask:
    """Those of some texts that say something: neither empty nor a sign for "no value"."""
    among = among & pc.not_equal(texts, "").to_numpy(zero_copy_only=False)
    return among & ~matching(texts, f"{NO_VALUE}|{NO_NUMBER}", among=among)


@dataclass(frozen=True, eq=False)
class Shapes:
    """Some texts with their digits made alike: `27.35` and `48.02` both have the shape `11.11`.

    A million numbers have a few dozen shapes, so a pattern that takes any digit is tried on those alone. A leading zero
    is kept. `distinct[codes]` are the texts' shapes.
    """

    distinct: Texts
    codes: Integers

    @classmethod
    def of(cls, texts: Texts) -> "Shapes":
        if len(texts) <= _FEW_TEXTS:
            return cls(texts, np.arange(len(texts)))
        encoded = with_digits_alike(texts).dictionary_encode()
        return cls(encoded.dictionary, encoded.indices.to_numpy())

    @cached_property
    def figures(self) -> Mask:
        return matching(self.distinct, FIGURES)

    @cached_property
    def words(self) -> Mask:
        return words_among(self.distinct, ~self.figures)

    def matching(self, pattern: str) -> Mask:
        return self.spread(matching(self.distinct, pattern))

    def spread(self, of_shapes: Mask) -> Mask:
        """For each text, what holds of its shape."""
        if not of_shapes.any() or of_shapes.all():
            return np.full(len(self.codes), of_shapes.any())
        return of_shapes.take(self.codes)

    def hold(self, part: str) -> bool:
        return bool(pc.any(pc.match_substring(self.distinct, part)).as_py())

    def taking(self, kept: Mask) -> "Shapes":
        codes = self.codes[kept]
        used = np.zeros(len(self.distinct), dtype=bool)
        used[codes] = True
        return Shapes(self.distinct.filter(used), (np.cumsum(used, dtype=np.int32) - 1).take(codes))


def with_digits_alike(texts: Texts) -> Texts:
    """Each text's shape."""
    _, offsets, content = texts.cast(pa.string()).buffers()
    if not content:
        return texts
    written = np.frombuffer(content, np.uint8)
    shaped = np.frombuffer(bytearray(content).translate(_ONES), np.uint8)
    bounds = np.frombuffer(offsets, np.int32)[texts.offset : texts.offset + len(texts) + 1]
    first = written.take(bounds[:-1], mode="clip")
    signed = np.flatnonzero((first == ord("-")) | (first == ord("+")) | (first == 0xE2))
    for place in _FIRST_DIGIT_PLACES:
        rows = signed if place else np.flatnonzero(first == ord("0"))
        places = bounds[rows] + place
        places = places[places < bounds[rows + 1]]
        shaped[places[written[places] == ord("0")]] = ord("0")
    return pa.Array.from_buffers(pa.string(), len(texts), [None, offsets, pa.py_buffer(shaped)], offset=texts.offset)
