"""Reads one line that `printer` wrote."""

from __future__ import annotations

import datetime
import re
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import NoReturn, TypeVar

from sparkdtc.equality.printer import nearest
from sparkdtc.equality.values import (
    BINARY,
    BOOL,
    DATE,
    DAYS_PER_ERA,
    DECIMAL,
    DOUBLE,
    EPOCH_DAY,
    INSTANT,
    ITEMS,
    MONTHS,
    NAN,
    NANOS,
    NANOS_PER_DAY,
    NULL,
    NUMBER,
    OF_DAY,
    SINGLE,
    SPAN,
    STRUCT,
    TAGGED,
    TEXT,
    TIME,
    WALL_CLOCK,
    WHOLE,
    Value,
    entries,
    floating,
    nanos_of_day,
)

Item = TypeVar("Item")


def parse_row(line: str) -> Value:
    parser = _Parser(line)
    value = parser.value()
    if line[parser.at :].strip(" "):
        parser.fail("the end of the line")
    return value


def clock_nanos(written: str) -> int:
    whole, _, fraction = written.partition(".")
    return nanos_of_day(datetime.time.fromisoformat(whole)) + int(fraction.ljust(9, "0"))


def _days(written: str) -> int:
    year, month, day = map(int, written.rsplit("-", 2))
    eras, within = divmod(year - 2000, 400)
    return datetime.date(2000 + within, month, day).toordinal() - EPOCH_DAY + eras * DAYS_PER_ERA


def _timestamp(found: re.Match[str]) -> Value:
    kind = INSTANT if found[3] else WALL_CLOCK
    return (TIME, kind, _days(found[1]) * NANOS_PER_DAY + clock_nanos(found[2]))


def _number(found: re.Match[str]) -> Value:
    written, suffix = found[1], found[2]
    if suffix or written.endswith("Infinity"):
        return floating(nearest(float(written), suffix == "F"), SINGLE if suffix == "F" else DOUBLE)
    if written.lstrip("-").isdigit():
        return (NUMBER, int(written), WHOLE)
    return (NUMBER, Decimal(written), DECIMAL)


_DAY = r"([+-]?\d{4,}-\d\d-\d\d)"
_CLOCK = r"(\d\d:\d\d:\d\d(?:\.\d{1,9})?)"
_SCALARS: list[tuple[re.Pattern[str], Callable[[re.Match[str]], Value]]] = [
    (re.compile("null"), lambda _: NULL),
    (re.compile("NaN"), lambda _: NAN),
    (re.compile("true|false"), lambda found: (BOOL, found[0] == "true")),
    (re.compile("0x([0-9A-F]*)"), lambda found: (BINARY, bytes.fromhex(found[1]))),
    (re.compile(rf"{_DAY}T{_CLOCK}(\+00:00)?"), _timestamp),
    (re.compile(_DAY), lambda found: (TIME, DATE, _days(found[0]))),
    (re.compile(_CLOCK), lambda found: (TIME, OF_DAY, clock_nanos(found[0]))),
    (re.compile(r"P(-?\d+)M"), lambda found: (TIME, MONTHS, int(found[1]))),
    (re.compile(r"PT(-?[\d.]+)S"), lambda found: (TIME, SPAN, int(Fraction(found[1]) * NANOS))),
    (re.compile(r"(-?Infinity|-?\d+(?:\.\d+)?(?:e-?\d{1,3})?)([FD]?)"), _number),
]
_NAME = re.compile(r"[A-Za-z_]\w*", re.ASCII)
_LABEL = re.compile(r"[A-Za-z_]\w*(?=\()", re.ASCII)
_ESCAPE = re.compile(r"\\([nrt\"`\\]|x[89A-F][0-9A-F]|u\{[0-9a-f]{1,6}\})")
_UNTIL = {quote: re.compile(rf"[^\\{quote}]*") for quote in '"`'}


def _unescape(code: str) -> str:
    if code[0] == "x":
        return chr(0xDC00 + int(code[1:], 16))
    if code[0] == "u":
        return chr(int(code[2:-1], 16))
    return {"n": "\n", "r": "\r", "t": "\t"}.get(code, code)


class _Parser:
    def __init__(self, line: str) -> None:
        self.line = line
        self.at = 0

    def value(self) -> Value:
        if self._take('"'):
            return (TEXT, self._quoted('"'))
        if self._take("["):
            return (ITEMS, tuple(self._listed("]", self.value)))
        if self._take("{"):
            return entries(self._listed("}", lambda: (self.value(), self._value_after(":"))))
        if self._take("<"):
            tagged = (TAGGED, self._name(), self.value())
            self._need(">")
            return tagged
        if self.line.startswith(("(", "`"), self.at) or _LABEL.match(self.line, self.at):
            return self._struct()
        for pattern, read in _SCALARS:
            if found := self._find(pattern):
                return read(found)
        return self.fail("a value")

    def fail(self, wanted: str) -> NoReturn:
        raise ValueError(f"{wanted} should come at character {self.at + 1}")

    def _struct(self) -> Value:
        label = "" if self.line.startswith("(", self.at) else self._name()
        self._need("(")
        fields = self._listed(")", lambda: (self._name(), self._value_after("=")))
        return (STRUCT, tuple(v for _, v in fields), tuple(name for name, _ in fields), label)

    def _name(self) -> str:
        if self._take("`"):
            return self._quoted("`")
        return (self._find(_NAME) or self.fail("a name"))[0]

    def _quoted(self, quote: str) -> str:
        parts = []
        while run := self._find(_UNTIL[quote]):
            parts.append(run[0])
            if not self.line.startswith("\\", self.at):
                break
            parts.append(_unescape((self._find(_ESCAPE) or self.fail("an escape"))[1]))
        self._need(quote)
        return "".join(parts)

    def _listed(self, close: str, item: Callable[[], Item]) -> list[Item]:
        if self._take(close):
            return []
        items = [item()]
        while self._take(","):
            items.append(item())
        self._need(close)
        return items

    def _value_after(self, token: str) -> Value:
        self._need(token)
        return self.value()

    def _need(self, token: str) -> None:
        if not self._take(token):
            self.fail(token)

    def _take(self, token: str) -> bool:
        while self.line.startswith(" ", self.at):
            self.at += 1
        is_there = self.line.startswith(token, self.at)
        self.at += is_there
        return is_there

    def _find(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        found = pattern.match(self.line, self.at)
        self.at = found.end() if found else self.at
        return found
