"""The three encodings of R's saved files: portable binary, native binary and text."""

import codecs
import struct
from typing import Literal

import numpy as np
import pyarrow as pa

from deltaglm_core.arrays import Floats, Integers

NO_INTEGER = -(2**31)
_CHARACTERS = 9  # the type of one string
_HEAD_BYTES = 8
_FEW_STRINGS = 200
_WINDOW_BYTES = 2**20


class BinaryStream:
    """Reading past the end raises `ValueError` or `struct.error`, before any memory is set aside."""

    def __init__(self, content: bytes, start: int, order: Literal["<", ">"]) -> None:
        self.content, self.position, self.order = content, start, order
        self._integer = struct.Struct(f"{order}i").unpack_from

    def integer(self) -> int:
        self.position += 4
        return self._integer(self.content, self.position - 4)[0]

    def integers(self, count: int) -> Integers:
        return self._array("i4", count)

    def doubles(self, count: int) -> Floats:
        return self._array("f8", count)

    def raw(self, count: int) -> None:
        self._array("u1", count)

    def text(self, length: int) -> bytes:
        return self._array("u1", length).tobytes()

    def strings(self, count: int) -> pa.ChunkedArray:
        """A vector of strings, as a dictionary of bytes. A missing string is empty."""
        chunks = []
        while count > 0:
            chunk = self._window_of_strings(count) if count > _FEW_STRINGS else pa.array([], pa.binary())
            chunks.append(chunk.dictionary_encode())
            count -= len(chunk)
            if len(chunk) < _FEW_STRINGS:
                chunks.append(_one_by_one(self, min(count, _FEW_STRINGS)))
                count -= len(chunks[-1])
        return pa.chunked_array(chunks or [_one_by_one(self, 0)])

    def _array(self, kind: str, count: int) -> np.ndarray:
        if count < 0:
            raise ValueError("a negative length")
        values = np.frombuffer(self.content, self.order + kind, count, self.position)
        self.position += values.nbytes
        return values

    def _window_of_strings(self, count: int) -> pa.Array:
        """The next strings, found all at once.

        Each is four bytes of flags, four of length, then its text, which holds no zero byte. So whatever looks like
        those flags is taken for a start, and is trusted as long as each string ends where the next one begins.
        """
        size = min(_WINDOW_BYTES, 64 * count, len(self.content) - self.position)
        window = np.frombuffer(self.content, np.uint8, size, self.position)
        if size < _HEAD_BYTES:
            raise ValueError("a cut vector")
        words = np.ndarray(size - 3, f"{self.order}i4", window, strides=(1,))
        lowest = 3 if self.order == ">" else 0
        starts = np.flatnonzero(window[lowest : size - _HEAD_BYTES + 1 + lowest] == _CHARACTERS)
        starts = starts[words[starts] & ~0x000FF000 == _CHARACTERS]
        starts = starts[np.diff(starts, prepend=-_HEAD_BYTES) >= _HEAD_BYTES][:count]  # a length of 9 is no start
        ends = starts + _HEAD_BYTES + np.maximum(words[starts + 4], 0).astype(np.int64)
        chained = (starts == np.append(0, ends[:-1])) & (ends <= size)
        found = len(starts) if chained.all() else int(chained.argmin())
        if not found:
            return pa.array([], pa.binary())
        bounds = np.column_stack([starts[:found] + _HEAD_BYTES, ends[:found]]).astype(np.int32).ravel()
        pieces = pa.Array.from_buffers(pa.binary(), 2 * found - 1, [None, pa.py_buffer(bounds), pa.py_buffer(window)])
        self.position += int(ends[found - 1])
        return pieces.take(np.arange(0, 2 * found, 2))


class TextStream:
    """One value to a line."""

    def __init__(self, content: bytes, start: int) -> None:
        self.content, self.position = content, start

    def integer(self) -> int:
        return NO_INTEGER if (line := self._line()) == b"NA" else int(line)

    def integers(self, count: int) -> Integers:
        return np.array([self.integer() for _ in range(count)], dtype=np.int32)

    def doubles(self, count: int) -> Floats:
        lines = (self._line().decode() for _ in range(count))
        return np.array([np.nan if x == "NA" else float.fromhex(x) if "x" in x else float(x) for x in lines])

    def raw(self, count: int) -> None:
        for _ in range(count):
            self._line()

    def text(self, length: int) -> bytes:
        return codecs.decode(self._line().replace(b"\\?", b"?"), "unicode_escape").encode("latin-1")

    def strings(self, count: int) -> pa.ChunkedArray:
        return pa.chunked_array([_one_by_one(self, count)])

    def _line(self) -> bytes:
        start, self.position = self.position, self.content.index(b"\n", self.position) + 1
        return self.content[start : self.position].strip()


Stream = BinaryStream | TextStream


def _one_by_one(stream: Stream, count: int) -> pa.DictionaryArray:
    texts = []
    for _ in range(count):
        if stream.integer() & 0xFF != _CHARACTERS:
            raise ValueError("not a string")
        texts.append(stream.text(length) if (length := stream.integer()) >= 0 else b"")
    return pa.array(texts, pa.binary()).dictionary_encode()
