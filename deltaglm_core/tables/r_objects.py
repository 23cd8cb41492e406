"""R's saved objects, as far as tables need them. Functions, environments and the like are only stepped over.

The format is described in the manual "R Internals", under "Serialization Formats".
"""

from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any, Literal

import numpy as np
import pyarrow as pa

from deltaglm_core.tables.limits import check_size
from deltaglm_core.tables.r_streams import NO_INTEGER, BinaryStream, Stream, TextStream


class _Type(IntEnum):
    SYMBOL, PAIR, FUNCTION, ENVIRONMENT, PROMISE, CALL, SPECIAL, BUILTIN, STRING, LOGICAL = range(1, 11)
    INTEGER, DOUBLE, COMPLEX, STRINGS, DOTS = range(13, 18)
    LIST, EXPRESSION, BYTE_CODE, POINTER, WEAK_REFERENCE, RAW, S4 = range(19, 26)
    COMPACT, PAIR_WITH_ATTRIBUTES, CALL_WITH_ATTRIBUTES = range(238, 241)
    SHARED_CODE, SHARED_CODE_DEFINITION = 243, 244
    PERSISTENT, PACKAGE, NAMESPACE = range(247, 250)
    REFERENCE = 255


_PAIRS = (_Type.PAIR, _Type.FUNCTION, _Type.PROMISE, _Type.CALL, _Type.DOTS)
_CONSTANTS = (0, 241, 242, 250, 251, 252, 253, 254)  # NULL, and R's own environments and markers
_HAS_ATTRIBUTES, _HAS_TAG = 1 << 9, 1 << 10


@dataclass
class RObject:
    """`value` is a numpy array for numbers and logicals, an Arrow dictionary of bytes for strings, a list of objects
    for a list, a list of (name, object) for a pairlist, and bytes for a symbol."""

    kind: Literal["logical", "integer", "double", "strings", "list", "pairs", "symbol", "other"] = "other"
    value: Any = None
    attributes: dict[bytes, "RObject"] = field(default_factory=dict)


def parse_r(content: bytes) -> RObject:
    """A workspace gives a pairlist. Raises `NotImplementedError` for an object of an unknown type."""
    start = content.index(b"\n") + 1 if content.startswith(b"RD") else 0
    form, start = content[start : start + 1], content.index(b"\n", start) + 1
    stream = TextStream(content, start) if form == b"A" else BinaryStream(content, start, ">" if form == b"X" else "<")
    version, _, _ = stream.integers(3)
    if version not in (2, 3):
        raise NotImplementedError
    if version == 3:
        stream.text(stream.integer())
    return _Parser(stream).item()


class _Parser:
    def __init__(self, stream: Stream) -> None:
        self.stream = stream
        self.references: list[RObject] = []
        self.expanded = 0

    def item(self, flags: int | None = None) -> RObject:
        flags = self.stream.integer() if flags is None else flags
        if flags & 0xFF in _CONSTANTS:
            return RObject()
        try:
            kind = _Type(flags & 0xFF)
        except ValueError:
            raise NotImplementedError from None
        match kind:
            case _Type.REFERENCE:
                return self.references[((flags >> 8) or self.stream.integer()) - 1]
            case _Type.SYMBOL:
                return self._remembered(self.item())
            case _Type.PERSISTENT | _Type.PACKAGE | _Type.NAMESPACE:
                self.stream.integer()
                self.stream.strings(self.stream.integer())
                return self._remembered(RObject())
            case _Type.ENVIRONMENT:
                self.stream.integer()
                self._remembered(RObject())
                return self._skipped(4)
            case _Type.COMPACT:
                return self._compact()
        if kind in _PAIRS:
            return self._pairs(flags)
        found = self._vector(kind)
        if flags & _HAS_ATTRIBUTES:
            found.attributes = dict(self.item().value or ())
        return found

    def _vector(self, kind: _Type) -> RObject:
        stream = self.stream
        match kind:
            case _Type.STRING | _Type.SPECIAL | _Type.BUILTIN:
                return RObject("symbol", stream.text(length) if (length := stream.integer()) >= 0 else b"")
            case _Type.LOGICAL | _Type.INTEGER:
                return RObject("logical" if kind == _Type.LOGICAL else "integer", stream.integers(stream.integer()))
            case _Type.DOUBLE:
                return RObject("double", stream.doubles(stream.integer()))
            case _Type.STRINGS:
                return RObject("strings", stream.strings(stream.integer()))
            case _Type.LIST | _Type.EXPRESSION:
                return RObject("list", [self.item() for _ in range(stream.integer())])
            case _Type.COMPLEX:
                stream.doubles(2 * stream.integer())
            case _Type.RAW:
                stream.raw(stream.integer())
            case _Type.POINTER | _Type.WEAK_REFERENCE:
                self._remembered(RObject())
                self._skipped(2 if kind == _Type.POINTER else 0)
            case _Type.BYTE_CODE:
                stream.integer()
                self._skip_byte_code()
            case _ if kind != _Type.S4:
                raise NotImplementedError
        return RObject()

    def _pairs(self, flags: int) -> RObject:
        """A chain of cells, followed in a loop since a workspace may hold thousands."""
        pairs = []
        while flags & 0xFF in _PAIRS:
            self._skipped(bool(flags & _HAS_ATTRIBUTES))
            tag = self.item() if flags & _HAS_TAG else RObject()
            pairs.append((tag.value if tag.kind == "symbol" else b"", self.item()))
            flags = self.stream.integer()
        self.item(flags)
        return RObject("pairs", pairs)

    def _compact(self) -> RObject:
        """A vector that R stores in a form of its own: 1:n as three numbers, or numbers not yet made strings."""
        name, state, attributes = self.item().value[0][1].value, self.item(), dict(self.item().value or ())
        if name in (b"compact_intseq", b"compact_realseq"):
            length, first, step = state.value.tolist()
            self.expanded += 8 * int(length)
            check_size(rows=int(length), unpacked=self.expanded)
            return RObject("double", first + step * np.arange(int(length), dtype=float), attributes)
        if name.startswith(b"wrap_"):
            inner = state.value[0] if state.kind == "list" else state.value[0][1]
            return RObject(inner.kind, inner.value, attributes)
        if name == b"deferred_string":
            distinct, codes = np.unique(state.value[0][1].value, return_inverse=True)
            texts = [b"" if np.isnan(x) or x == NO_INTEGER else b"%.15g" % x for x in distinct.tolist()]
            strings = pa.array(texts, pa.binary()).take(codes).dictionary_encode()
            return RObject("strings", pa.chunked_array([strings]), attributes)
        return RObject()

    def _skip_byte_code(self) -> None:
        self.item()
        for _ in range(self.stream.integer()):
            kind = self.stream.integer()
            if kind == _Type.BYTE_CODE:
                self._skip_byte_code()
            else:
                self._skip_compiled_call(kind)

    def _skip_compiled_call(self, kind: int) -> None:
        while kind != _Type.SHARED_CODE:
            if kind == _Type.SHARED_CODE_DEFINITION:
                _, kind = self.stream.integers(2)
            if kind not in (_Type.PAIR, _Type.CALL, _Type.PAIR_WITH_ATTRIBUTES, _Type.CALL_WITH_ATTRIBUTES):
                self.item()
                return
            self._skipped(1 if kind in (_Type.PAIR, _Type.CALL) else 2)
            self._skip_compiled_call(self.stream.integer())
            kind = self.stream.integer()
        self.stream.integer()

    def _skipped(self, count: int) -> RObject:
        for _ in range(count):
            self.item()
        return RObject()

    def _remembered(self, found: RObject) -> RObject:
        self.references.append(found)
        return found
