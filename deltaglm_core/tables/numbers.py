"""Numbers as people write them, each read as the nearest double.

Most spellings can mean one thing only: `0.5`, `12,25`, `1 234`, `1.234,5`. The exception is one mark followed by three
digits, as in `1.234`. It takes its meaning from the study, else from its column, else from its file; failing those, it
is left unread.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pyarrow.compute as pc

from deltaglm_core.arrays import Floats, Mask
from deltaglm_core.study.source import Reading
from deltaglm_core.tables.texts import Shapes, Texts, matching

Mark = Literal[".", ","]
Role = Literal["decimal", "thousands"]
OTHER_MARK: dict[Mark, Mark] = {".": ",", ",": "."}

_SIGN = "[+−–-]?"
_GAP = "[ \u00a0\u202f\u2009'’]"
_LEAD = r"[1-9]\d{0,2}"
_EXPONENT = r"(e[+-]?\d{1,3})?"


@dataclass(frozen=True)
class Spellings:
    """What each of some texts looks like. Every mask has one entry for each text."""

    texts: Texts
    shapes: Shapes
    is_number: Mask
    decimal: dict[Mark, Mask]
    thousands: dict[Mark, Mask]
    unclear: dict[Mark, Mask]
    spaced: Mask

    @classmethod
    def of(cls, texts: Texts, shapes: Shapes | None = None) -> "Spellings":
        shapes = shapes or Shapes.of(texts)
        of_shapes = cls._of_shapes(shapes)
        decimal, thousands, unclear = (
            {mark: shapes.spread(mask) for mark, mask in masks.items()}
            for masks in (of_shapes.decimal, of_shapes.thousands, of_shapes.unclear)
        )
        is_number, spaced = shapes.spread(of_shapes.is_number), shapes.spread(of_shapes.spaced)
        return cls(texts, shapes, is_number, decimal, thousands, unclear, spaced)

    @classmethod
    def _of_shapes(cls, shapes: Shapes) -> "Spellings":
        texts = shapes.distinct
        never = np.zeros(len(texts), dtype=bool)
        plain = matching(texts, rf"{_SIGN}\d+{_EXPONENT}", among=~shapes.lettered)
        if plain.all() or not matching(texts, r"[^a-df-z]*\d[^a-df-z]*", among=~plain & ~shapes.lettered).any():
            unmarked = dict.fromkeys(OTHER_MARK, never)
            return cls(texts, shapes, plain, unmarked, unmarked, unmarked, never)
        spaced = matching(texts, rf"{_SIGN}{_LEAD}({_GAP}\d{{3}})+([.,]\d+)?")
        is_number, decimal, thousands, unclear = plain | spaced, {}, {}, {}
        for mark, other in OTHER_MARK.items():
            if not pc.any(pc.match_substring(texts, mark)).as_py():
                decimal[mark] = thousands[mark] = unclear[mark] = never
                continue
            unclear[mark] = matching(texts, rf"{_SIGN}{_LEAD}[{mark}]\d{{3}}")
            grouped = rf"{_LEAD}(({_GAP}\d{{3}})+|([{other}]\d{{3}})+)[{mark}]\d+"
            ungrouped = rf"(\d+[{mark}]\d*|[{mark}]\d+){_EXPONENT}"
            decimal[mark] = matching(texts, f"{_SIGN}({ungrouped}|{grouped})") & ~unclear[mark]
            thousands[mark] = matching(texts, rf"{_SIGN}{_LEAD}([{mark}]\d{{3}})+([{other}]\d+)?") & ~unclear[mark]
            is_number |= unclear[mark] | decimal[mark] | thousands[mark]
        return cls(texts, shapes, is_number, decimal, thousands, unclear, spaced)

    def shown_roles(self, mark: Mark) -> set[Role]:
        """The roles that a mark has beyond doubt in some text."""
        shown: dict[Role, Mask] = {"decimal": self.decimal[mark], "thousands": self.thousands[mark]}
        return {role for role, mask in shown.items() if mask.any()}

    def values(self, roles: dict[Mark, Role | None]) -> Floats:
        """The numbers; NaN for other text, and for unclear spellings whose mark has no role."""
        texts, readable = self.texts, self.is_number.copy()
        for mark in OTHER_MARK:
            if roles[mark] is None:
                readable &= ~self.unclear[mark]
            grouping = self.thousands[mark] | (self.unclear[mark] & (roles[mark] == "thousands"))
            if grouping.any():
                texts = pc.if_else(grouping, pc.replace_substring(texts, mark, ""), texts)
        texts = texts if readable.all() else texts.filter(readable)
        if self.spaced.any():
            texts = pc.replace_substring_regex(texts, _GAP, "")
        for written, read in ((",", "."), ("−", "-"), ("–", "-")):
            if self.shapes.hold(written):
                texts = pc.replace_substring(texts, written, read)
        cast = pc.cast(texts, "float64")
        # Unlike `to_numpy`, this gives an array that can be changed, without copying it.
        values = np.frombuffer(cast.buffers()[1], float, len(cast), 8 * cast.offset) if len(cast) else np.empty(0)
        if len(values) < len(readable):
            values, numbers = np.full(len(readable), np.nan), values
            values[readable] = numbers
        return np.where(infinite, np.nan, values) if (infinite := np.isinf(values)).any() else values

    def looks_like_counts(self, mark: Mark) -> bool:
        """Whether these are whole numbers below 1000 beside unclear ones, as counts with grouped thousands are."""
        others = self.is_number & ~self.unclear[mark]
        return bool(others.any() and self.shapes.matching(rf"{_SIGN}\d{{1,3}}")[others].all())


def decimal_numbers(texts: Texts, shapes: Shapes | None = None) -> Floats:
    """The numbers among some texts, with a lone point or comma always decimal; NaN for the others."""
    return Spellings.of(texts, shapes).values({".": "decimal", ",": "decimal"})


@dataclass(frozen=True)
class NumberStyle:
    """What is known of a file's numbers: the study's word, and what its columns of numbers show."""

    read: Reading
    shown: dict[Mark, set[Role]]
    spaced: bool = False

    @classmethod
    def of(cls, columns: Sequence[Spellings], read: Reading) -> "NumberStyle":
        shown = {mark: {role for column in columns for role in column.shown_roles(mark)} for mark in OTHER_MARK}
        return cls(read, shown, any(column.spaced.any() for column in columns))

    def roles(self, column: Spellings) -> dict[Mark, Role | None]:
        """What each mark means in a column's unclear spellings."""
        return {mark: self._role(mark, column) if column.unclear[mark].any() else None for mark in OTHER_MARK}

    def settled(self, columns: Sequence[Spellings]) -> Reading:
        """The study's keys with the file's decimal and thousands marks, if one pair of marks suits every column."""
        roles = [self.roles(column) for column in columns]

        def only(role: Role) -> Mark | None:
            marks = [m for m in OTHER_MARK if role in self.shown[m] or any(column[m] == role for column in roles)]
            return marks[0] if len(marks) == 1 else None

        decimal = self.read.decimal or only("decimal")
        thousands = self.read.thousands
        if thousands is None:
            thousands = only("thousands") or (" " if self.spaced else None)
        if decimal is not None and decimal == thousands:
            return self.read
        style = replace(self, read=self.read.changed(decimal=decimal, thousands=thousands))
        return style.read if [style.roles(column) for column in columns] == roles else self.read

    def _role(self, mark: Mark, column: Spellings) -> Role | None:
        other = OTHER_MARK[mark]
        if len(own := column.shown_roles(mark)) == 1:
            return own.pop()
        if self.read.thousands is not None:
            return "thousands" if self.read.thousands == mark else "decimal"
        if self.read.decimal is not None:
            return "decimal" if self.read.decimal == mark else "thousands"
        if self.shown[mark]:
            alone = len(self.shown[mark]) == 1 and not self.shown[mark] & self.shown[other]
            return next(iter(self.shown[mark])) if alone or self._usual(mark) else None
        if "decimal" in self.shown[other]:
            grouped = column.looks_like_counts(mark) and not self.spaced and not self._usual(mark)
            return "thousands" if grouped else None
        return "decimal" if self.spaced or "thousands" in self.shown[other] or self._usual(mark) else None

    def _usual(self, mark: Mark) -> bool:
        """Whether the mark is the decimal one that goes with the file's separator, and never groups digits in it."""
        usual = self.read.separator in ((",", " ") if mark == "." else (";",))
        return usual and "thousands" not in self.shown[mark]
