"""Pattern matching on many texts at once."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from deltaglm_core.arrays import Floats, Integers, Mask
from deltaglm_core.tables.words import FIGURES, NO_NUMBER, NO_VALUE

Texts: TypeAlias = pa.Array
"""An Arrow array of strings, without nulls."""

_CACHED_BYTES = 2**16  # what the processor's cache holds
_FEW_TEXTS, _FEW_BYTES = 64, 1024
_SAMPLED_TEXTS = 1000
_MAX_SIGN_LENGTH = 9  # of the signs for "no value" that begin with a letter


def matching(texts: Texts, pattern: str, *, among: Mask | None = None) -> Mask:
    """Which texts match a pattern from end to end, whatever their case. Those outside `among` do not."""
    if among is not None and not among.all():
        found = among.copy()
        if among.any():
            found[among] = matching(texts.filter(among), pattern)
        return found
    if len(texts) <= _FEW_TEXTS and texts.nbytes <= _FEW_BYTES:
        return _matching_few(tuple(texts.to_pylist()), pattern).copy()
    return _matching(texts, pattern)


def _matching(texts: Texts, pattern: str) -> Mask:
    return pc.match_substring_regex(texts, f"^(?i:{pattern})$").to_numpy(zero_copy_only=False)


@lru_cache(maxsize=2048)
def _matching_few(texts: tuple[str, ...], pattern: str) -> Mask:
    """Arrow compiles a pattern anew at each call, and most columns have the same few shapes."""
    return _matching(pa.array(texts, pa.string()), pattern)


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
    is kept. `distinct[codes]` are the texts' shapes; texts that share few shapes stand for themselves.
    """

    distinct: Texts
    codes: Integers

    @classmethod
    def of(cls, texts: Texts) -> "Shapes":
        sample = texts[:_SAMPLED_TEXTS]
        if len(texts) <= _FEW_TEXTS or 2 * len(with_digits_alike(sample).unique()) > len(sample):
            return cls(texts, np.arange(len(texts)))
        encoded = with_digits_alike(texts).dictionary_encode()
        codes = encoded.indices.to_numpy()
        return cls(encoded.dictionary, codes.astype(np.uint8) if len(encoded.dictionary) <= 256 else codes)

    @cached_property
    def figures(self) -> Mask:
        """Which shapes look like a number or a date."""
        return matching(self.distinct, FIGURES, among=~self.lettered)

    @cached_property
    def words(self) -> Mask:
        """Which shapes say something else."""
        brief = pc.less_equal(pc.binary_length(self.distinct), _MAX_SIGN_LENGTH).to_numpy(zero_copy_only=False)
        long = self.lettered & ~brief
        return long | words_among(self.distinct, ~self.figures & ~long)

    @cached_property
    def lettered(self) -> Mask:
        """Which shapes begin with a plain letter, as no number does."""
        first = _first_bytes(self.distinct) | 0x20
        return (first >= ord("a")) & (first <= ord("z"))

    def matching(self, pattern: str, *, among: Mask | None = None) -> Mask:
        """Which texts match. `among` marks the shapes worth trying."""
        return self.spread(matching(self.distinct, pattern, among=among))

    def spread(self, of_shapes: Mask) -> Mask:
        """For each text, what holds of its shape."""
        count = np.count_nonzero(of_shapes)
        if count in (0, len(of_shapes)):
            return (np.ones if count else np.zeros)(len(self.codes), dtype=bool)
        if self.codes.dtype == np.uint8:  # several times quicker than numpy's `take`
            return np.frombuffer(bytearray(self.codes.tobytes()).translate(of_shapes.tobytes().ljust(256, b"\0")), bool)
        return of_shapes.take(self.codes)

    def hold(self, part: str) -> bool:
        return part.encode() in memoryview(self.distinct.buffers()[2] or b"").tobytes()

    def taking(self, kept: Any) -> "Shapes":
        codes = self.codes[kept]
        if codes.dtype != np.uint8:
            return Shapes(self.distinct, codes)
        # Without its header's shape, a column of numbers often has one answer for all its texts.
        written = codes.tobytes()
        used = np.array([code in written for code in range(len(self.distinct))])
        table = (np.cumsum(used) - 1).astype(np.uint8).tobytes().ljust(256, b"\0")
        return Shapes(self.distinct.filter(used), np.frombuffer(written.translate(table), np.uint8))


def _bounds(texts: Texts) -> Integers:
    return np.frombuffer(texts.buffers()[1], np.int32)[texts.offset : texts.offset + len(texts) + 1]


def _first_bytes(texts: Texts) -> Integers:
    """0 for an empty text."""
    texts = texts.cast(pa.string())
    if not len(texts) or not texts.buffers()[2]:
        return np.zeros(len(texts), dtype=np.uint8)
    bounds = _bounds(texts)
    return np.frombuffer(texts.buffers()[2], np.uint8).take(bounds[:-1], mode="clip") * (bounds[1:] > bounds[:-1])


def with_digits_alike(texts: Texts) -> Texts:
    """Each text's shape."""
    texts = texts.cast(pa.string())
    if not len(texts) or not texts.buffers()[2]:
        return texts
    bounds = _bounds(texts)
    written = np.frombuffer(texts.buffers()[2], np.uint8)[bounds[0] : bounds[-1]]
    bounds = bounds - bounds[0] if bounds[0] else bounds
    shaped = np.frombuffer(pa.allocate_buffer(len(written)), np.uint8)
    for start in range(0, len(written), _CACHED_BYTES):
        block = written[start : start + _CACHED_BYTES]
        digits = block - np.uint8(ord("0"))
        np.subtract(block, (digits - np.uint8(1)) * (digits < 10), out=shaped[start : start + _CACHED_BYTES])
    first = _first_bytes(texts)
    shaped[bounds[np.flatnonzero(first == ord("0"))]] = ord("0")
    for sign in "-+−".encode()[:3]:
        rows = np.flatnonzero(first == sign)
        places = bounds[rows] + (1 if sign < 0x80 else 3)
        places = places[places < bounds[rows + 1]]
        shaped[places[written[places] == ord("0")]] = ord("0")
    return pa.Array.from_buffers(pa.string(), len(texts), [None, pa.py_buffer(bounds), pa.py_buffer(shaped)])
