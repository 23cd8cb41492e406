"""The arithmetic of a derived column, read by a parser of its own: a user's text never reaches Python's."""

import math
import re
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

from deltaglm_core.study.base import InvalidError

MAX_LENGTH = 2_000
MAX_DEPTH = 30
MAX_EXPONENT = 100

NUMBER_FUNCTIONS = ("abs", "log", "sqrt", "floor")
DATE_FUNCTIONS = ("year", "month", "quarter", "decade")

_WORD = r"[^\W\d][\w.\u0300-\u036f]*"
_TOKEN = re.compile(
    rf"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)|(?P<word>{_WORD})|`(?P<quoted>(?:[^`]|``)+)`"
    r"|(?P<sign>\*\*|[-+*/^()])|(?P<other>\S)"
)


@dataclass(frozen=True)
class Operation:
    """One instruction of a stack machine. A `date` operation applies the function `name` to `column`."""

    kind: Literal["number", "column", "date", "function", "operator"]
    name: str = ""
    column: str = ""
    number: float = 0.0


def parse_expression(text: str) -> tuple[Operation, ...]:
    """The expression's operations, in postfix order."""
    if len(text) > MAX_LENGTH:
        raise InvalidError("steps.expression_long", limit=MAX_LENGTH)
    return _Parser(text).parse()


def expression_columns(text: str) -> tuple[str, ...]:
    """The columns that an expression reads."""
    return tuple(dict.fromkeys(operation.column for operation in parse_expression(text) if operation.column))


def quoted(column: str) -> str:
    """A column's name as an expression must spell it."""
    return column if re.fullmatch(_WORD, column) else "`" + column.replace("`", "``") + "`"


class _Parser:
    """Recursive descent, with R's precedence: `-a**b` is `-(a**b)`, and powers group to the right."""

    def __init__(self, text: str) -> None:
        self.tokens = list(_TOKEN.finditer(text))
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
            self.output.append(Operation("operator", sign))

    def product(self, depth: int) -> None:
        self.signed(depth)
        while sign := self.accept("*", "/"):
            self.signed(depth)
            self.output.append(Operation("operator", sign))

    def signed(self, depth: int) -> None:
        if depth > MAX_DEPTH:
            raise InvalidError("steps.expression_deep", limit=MAX_DEPTH)
        if sign := self.accept("+", "-"):
            self.signed(depth + 1)
            if sign == "-":
                self.output.append(Operation("function", "negative"))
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
            self.output.append(Operation("operator", "**"))

    def atom(self, depth: int) -> None:
        if self.accept("("):
            self.sum(depth + 1)
            self.expect(")")
            return
        token = self.take("number", "word", "quoted")
        if token["number"]:
            if math.isinf(float(token["number"])):
                raise InvalidError("steps.expression_unexpected", text=token[0], position=token.start() + 1)
            self.output.append(Operation("number", number=float(token["number"])))
        elif token["word"] and self.accept("("):
            self.call(token["word"], depth)
        else:
            self.output.append(Operation("column", column=token["word"] or token["quoted"].replace("``", "`")))

    def call(self, name: str, depth: int) -> None:
        known = (*NUMBER_FUNCTIONS, *DATE_FUNCTIONS)
        if name not in known:
            raise InvalidError("steps.expression_function", name=name, known=known)
        start = len(self.output)
        self.sum(depth + 1)
        self.expect(")")
        if name in NUMBER_FUNCTIONS:
            self.output.append(Operation("function", name))
        elif [part.kind for part in self.output[start:]] == ["column"]:
            self.output.append(Operation("date", name, self.output.pop().column))
        else:
            raise InvalidError("steps.expression_date", name=name)

    def accept(self, *signs: str) -> str | None:
        if self.position < len(self.tokens) and self.tokens[self.position]["sign"] in signs:
            self.position += 1
            return self.tokens[self.position - 1]["sign"]
        return None

    def expect(self, sign: str) -> None:
        if not self.accept(sign):
            raise self.unexpected()

    def take(self, *kinds: str) -> re.Match[str]:
        if self.position == len(self.tokens) or self.tokens[self.position].lastgroup not in kinds:
            raise self.unexpected()
        self.position += 1
        return self.tokens[self.position - 1]

    def unexpected(self) -> InvalidError:
        if self.position == len(self.tokens):
            return InvalidError("steps.expression_unfinished")
        token = self.tokens[self.position]
        return InvalidError("steps.expression_unexpected", text=token[0], position=token.start() + 1)
