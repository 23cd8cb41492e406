"""The arithmetic of a derived column, read by a parser of its own: a user's text never reaches Python's."""

import math
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import Literal

from deltaglm_core.study.base import InvalidError

MAX_LENGTH = 2_000
MAX_DEPTH = 30
MAX_EXPONENT = 100

NUMBER_FUNCTIONS = ("abs", "log", "sqrt", "floor", "degrees", "clock")
DATE_FUNCTIONS = ("year", "month", "quarter", "decade", "day_of_year", "hour")

_COMPARISONS = ("==", "!=", "<=", ">=", "<", ">")
_ARITHMETIC = ("+", "-", "*", "/", "**", "^")

_WORD = r"[^\W\d][\w.\u0300-\u036f]*"
_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)"
_COMMA_NUMBER = r"(?<![0-9],)[0-9]++,[0-9]++(?![,.][0-9])"
_UNCLEAR_NUMBER = re.compile(r"[1-9][0-9]{0,2},[0-9]{3}")
_TOKEN, _COMMA_TOKEN = (
    re.compile(
        rf"(?P<number>{number}(?:[eE][+-]?[0-9]+)?)|(?P<word>{_WORD})|`(?P<quoted>(?:[^`]|``)+)`"
        r'|"(?P<text>(?:[^"]|"")*)"|(?P<sign>\*\*|[=!<>]=|[-+*/^(),;<>])|(?P<other>\S)'
    )
    for number in (_NUMBER, f"(?:{_COMMA_NUMBER}|{_NUMBER})")
)


@dataclass(frozen=True)
class Operation:
    """One instruction of a stack machine. A `function` takes its `operands` from the stack; the others read a `column`.

    `date` applies the function `name` to it. `moment` reads dates or clock times as hours. `among` tests it against
    `levels`, or tests the row's file if there is no column.
    """

    kind: Literal["number", "column", "date", "moment", "missing", "among", "function"]
    name: str = ""
    column: str = ""
    number: float = 0.0
    operands: int = 0
    levels: tuple[str | float, ...] = ()


def parse_expression(text: str) -> tuple[Operation, ...]:
    """The expression's operations, in postfix order.

    A comma between digits is a decimal one where it cannot separate arguments, or where semicolons do.
    """
    if len(text) > MAX_LENGTH:
        raise InvalidError("steps.expression_long", limit=MAX_LENGTH)
    plain, with_commas = (_Parser(list(pattern.finditer(text))) for pattern in (_TOKEN, _COMMA_TOKEN))
    if not any(token["sign"] == ";" for token in plain.tokens):
        with suppress(InvalidError):
            return plain.parse()
    return with_commas.parse()


@lru_cache(maxsize=256)
def expression_columns(text: str) -> tuple[str, ...]:
    """The columns that an expression reads."""
    return tuple(dict.fromkeys(operation.column for operation in parse_expression(text) if operation.column))


def quoted(column: str) -> str:
    """A column's name as an expression must spell it."""
    return column if re.fullmatch(_WORD, column) else "`" + column.replace("`", "``") + "`"


def among(subject: str, levels: Iterable[object]) -> str:
    """The condition that `subject`, itself a piece of an expression, is one of some numbers or texts."""
    spelt = ('"' + level.replace('"', '""') + '"' if isinstance(level, str) else str(level) for level in levels)
    return f"{subject} in ({', '.join(spelt)})"


def _number(token: re.Match[str]) -> float:
    text = token[0]
    if _UNCLEAR_NUMBER.fullmatch(text):
        raise InvalidError(
            "reading.unclear_comma", text=text, decimal=text.replace(",", "."), whole=text.replace(",", "")
        )
    if math.isinf(number := float(text.replace(",", "."))):
        raise InvalidError("steps.expression_unexpected", text=text, position=token.start() + 1)
    return number


class _Parser:
    """Recursive descent, with R's precedence: `-a**b` is `-(a**b)`, and powers group to the right."""

    def __init__(self, tokens: list[re.Match[str]]) -> None:
        self.tokens = tokens
        self.position = 0
        self.output: list[Operation] = []

    def parse(self) -> tuple[Operation, ...]:
        self.sum(0)
        if self.position < len(self.tokens):
            raise self.unexpected()
        return tuple(self.output)

    def sum(self, depth: int) -> None:
        self.product(depth)
        while sign := self.accept("+", "-"):
            self.product(depth)
            self.apply(sign, 2)

    def product(self, depth: int) -> None:
        self.signed(depth)
        while sign := self.accept("*", "/"):
            self.signed(depth)
            self.apply(sign, 2)

    def signed(self, depth: int) -> None:
        if depth > MAX_DEPTH:
            raise InvalidError("steps.expression_deep", limit=MAX_DEPTH)
        if sign := self.accept("+", "-"):
            self.signed(depth + 1)
            if sign == "-":
                self.apply("negative", 1)
            return
        self.atom(depth)
        if self.accept("**", "^"):
            start = len(self.output)
            self.signed(depth + 1)
            exponent = self.output[start:]
            is_constant = not any(part.column for part in exponent)
            # A large divisor, as in 1/1000, makes a small exponent.
            largest = max(part.number for part, then in pairwise([*exponent, Operation("number")]) if then.name != "/")
            if any(part.name == "**" for part in exponent) or (is_constant and largest > MAX_EXPONENT):
                raise InvalidError("steps.expression_power", limit=MAX_EXPONENT)
            self.apply("**", 2)

    def atom(self, depth: int) -> None:
        if self.accept("("):
            self.sum(depth + 1)
            self.expect(")")
            return
        token = self.take("number", "word", "quoted")
        if token["number"]:
            self.output.append(Operation("number", number=_number(token)))
        elif token["word"] and self.accept("("):
            self.call(token["word"], depth)
        else:
            self.output.append(Operation("column", column=token["word"] or token["quoted"].replace("``", "`")))

    def call(self, name: str, depth: int) -> None:
        known = (*NUMBER_FUNCTIONS, *DATE_FUNCTIONS, "hours", "if")
        if name not in known:
            raise InvalidError("steps.expression_function", name=name, known=known)
        if name == "if":
            self.condition(depth + 1)
            for _ in range(2):
                self.expect(",", ";")
                self.sum(depth + 1)
            self.apply(name, 3)
        elif name == "hours":
            self.moment(depth)
            self.expect(",", ";")
            self.moment(depth)
            self.apply(name, 2)
        elif name in NUMBER_FUNCTIONS:
            self.sum(depth + 1)
            self.apply(name, 1)
        elif column := self.column_or_sum(depth):
            self.output[-1] = Operation("date", name, column)
        else:
            raise InvalidError("steps.expression_date", name=name)
        self.expect(")")

    def moment(self, depth: int) -> None:
        if column := self.column_or_sum(depth):
            self.output[-1] = Operation("moment", column=column)

    def column_or_sum(self, depth: int) -> str:
        """Read a sum. If it is a lone column, give its name."""
        start = len(self.output)
        self.sum(depth + 1)
        return self.output[-1].column if [part.kind for part in self.output[start:]] == ["column"] else ""

    def condition(self, depth: int) -> None:
        self.conjunction(depth)
        while self.accept_words("or"):
            self.conjunction(depth)
            self.apply("or", 2)

    def conjunction(self, depth: int) -> None:
        self.test(depth)
        while self.accept_words("and"):
            self.test(depth)
            self.apply("and", 2)

    def test(self, depth: int) -> None:
        if depth > MAX_DEPTH:
            raise InvalidError("steps.expression_deep", limit=MAX_DEPTH)
        if self.accept_words("not"):
            self.test(depth + 1)
            self.apply("not", 1)
        elif self.accept_words("missing", "("):
            token = self.take("word", "quoted")
            self.output.append(Operation("missing", column=token["word"] or token["quoted"].replace("``", "`")))
            self.expect(")")
        elif self.opens_condition():
            self.expect("(")
            self.condition(depth + 1)
            self.expect(")")
        else:
            self.comparison(depth)

    def comparison(self, depth: int) -> None:
        of_file = self.accept_words("file", "(", ")")
        column = "" if of_file else self.column_or_sum(depth)
        sign = "in" if self.accept_words("in") else self.accept(*_COMPARISONS)
        if sign is None:
            raise InvalidError("steps.expression_condition")
        has_levels = of_file or bool(column)
        if sign == "in":
            levels = self.listed(texts=has_levels)
        elif has_levels and sign in ("==", "!=") and self.next_is("text"):
            levels = (self.literal(texts=True),)
        elif of_file:
            raise self.unexpected()
        else:
            self.sum(depth + 1)
            self.apply(sign, 2)
            return
        if not has_levels:
            self.output.append(Operation("function", "in", operands=1, levels=levels))
            return
        if column:
            self.output.pop()
        self.output.append(Operation("among", sign, column, levels=levels))
        if sign == "!=":
            self.apply("not", 1)

    def listed(self, *, texts: bool) -> tuple[str | float, ...]:
        self.expect("(")
        levels = [self.literal(texts=texts)]
        while self.accept(",", ";"):
            levels.append(self.literal(texts=texts))
        self.expect(")")
        return tuple(levels)

    def literal(self, *, texts: bool) -> str | float:
        if texts and self.next_is("text"):
            return self.take("text")["text"].replace('""', '"')
        return (-1 if self.accept("-") else 1) * _number(self.take("number"))

    def opens_condition(self) -> bool:
        """Whether a bracket comes next, and holds a whole condition, not the start of a sum as in `(a + b) > 1`."""
        rest, nesting = [token[0] for token in self.tokens[self.position :]], 0
        for word, after in pairwise([*rest, ""]):
            nesting += (word == "(") - (word == ")")
            if nesting <= 0:
                return rest[0] == "(" and after not in (*_COMPARISONS, *_ARITHMETIC, "in")
        return False

    def apply(self, name: str, operands: int) -> None:
        self.output.append(Operation("function", name, operands=operands))

    def next_is(self, *kinds: str) -> bool:
        return self.position < len(self.tokens) and self.tokens[self.position].lastgroup in kinds

    def accept_words(self, *words: str) -> bool:
        found = tuple(token[0] for token in self.tokens[self.position : self.position + len(words)]) == words
        self.position += len(words) * found
        return found

    def accept(self, *signs: str) -> str | None:
        if self.position < len(self.tokens) and self.tokens[self.position]["sign"] in signs:
            self.position += 1
            return self.tokens[self.position - 1]["sign"]
        return None

    def expect(self, *signs: str) -> None:
        if not self.accept(*signs):
            raise self.unexpected()

    def take(self, *kinds: str) -> re.Match[str]:
        if not self.next_is(*kinds):
            raise self.unexpected()
        self.position += 1
        return self.tokens[self.position - 1]

    def unexpected(self) -> InvalidError:
        if self.position == len(self.tokens):
            return InvalidError("steps.expression_unfinished")
        token = self.tokens[self.position]
        return InvalidError("steps.expression_unexpected", text=token[0], position=token.start() + 1)
