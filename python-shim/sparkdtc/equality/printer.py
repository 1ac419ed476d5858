"""Values as text, for messages and snapshots. Scala prints the same, and `parser` reads it."""

from __future__ import annotations

import datetime
import math
import re
import struct
from collections.abc import Iterable
from decimal import Decimal

from sparkdtc.equality.values import (
    BINARY,
    BOOL,
    DATE,
    DAYS_PER_ERA,
    DECIMAL,
    ENTRIES,
    EPOCH_DAY,
    INSTANT,
    ITEMS,
    MONTHS,
    NAN,
    NANOS,
    NANOS_PER_DAY,
    NUMBER,
    OF_DAY,
    SINGLE,
    SPAN,
    STRUCT,
    TAGGED,
    TEXT,
    TIME,
    VARIANT,
    WHOLE,
    Value,
)

_PLAIN_NAME = re.compile(r"[A-Za-z_][A-Za-z0-9_]*")
# Unseen, or easily taken for something else. Fixed, since Unicode's tables vary by release.
_HIDDEN = re.compile(
    r"[\\\"`\x00-\x1f\x7f-\xa0\xad\u0300-\u036f\u061c\u1680\u180e\u2000-\u200f\u2028-\u202f"
    r"\u205f-\u206f\u3000\ud800-\uf8ff\ufe00-\ufe0f\ufeff\ufff0-\uffff\U000e0000-\U0010ffff]"
)
_ESCAPES = {"\n": "\\n", "\r": "\\r", "\t": "\\t", "\\": "\\\\"}


def show(value: Value, typed: bool = False) -> str:
    """`typed` tells the kinds of numbers apart, where no schema does: 1, 1.0, 1.0F, 1.0D."""
    tag = value[0]
    if tag == NUMBER:
        return _number(value, typed)
    if tag == TEXT:
        return _quoted(value[1], '"')
    if tag == BOOL:
        return "true" if value[1] else "false"
    if tag == BINARY:
        return f"0x{value[1].hex().upper()}"
    if tag == TIME:
        return _time(value[1], value[2])
    if tag == ITEMS:
        return "[" + ", ".join(show(item, typed) for item in value[1]) + "]"
    if tag == ENTRIES:
        return "{" + ", ".join(f"{show(k, typed)}: {show(v, typed)}" for k, v in value[1]) + "}"
    if tag == STRUCT:
        return record(value, (show(field, typed) for field in value[1]))
    if tag == TAGGED:
        return f"<{value[1]} {show(value[2], typed or value[1] == VARIANT)}>"
    return "NaN" if value == NAN else "null"


def record(row: Value, cells: Iterable[str]) -> str:
    fields = ", ".join(f"{show_name(name)}={cell}" for name, cell in zip(row[2], cells))
    return f"{show_name(row[3]) if row[3] else ''}({fields})"


def show_name(name: str) -> str:
    return name if _PLAIN_NAME.fullmatch(name) else _quoted(name, "`")


def show_path(path: Iterable[str]) -> str:
    return ".".join(map(show_name, path))


def plain(exact: Decimal) -> str:
    written = format(exact, "f")
    return written.rstrip("0").rstrip(".") if "." in written else written


def seconds(nanos: int) -> str:
    return plain(Decimal(f"{nanos}e-9"))


def digits(number: float, is_single: bool = False) -> Decimal:
    """The decimal that a person would write for a finite float: few digits, and the same float."""
    for count in range(6, 10) if is_single else range(15, 18):
        written = Decimal(f"{number:.{count}g}")
        if nearest(written, is_single) == number:
            break
    return written


def nearest(exact: Decimal | float, is_single: bool) -> float:
    try:
        double = float(exact)
        return float(struct.unpack("<f", struct.pack("<f", double))[0]) if is_single else double
    except OverflowError:
        return math.inf if exact > 0 else -math.inf


def show_float(number: float, is_single: bool = False) -> str:
    if math.isinf(number):
        return "Infinity" if number > 0 else "-Infinity"
    short = digits(number, is_single)
    if -4 <= short.adjusted() < 16:
        return _with_point(plain(short))
    return format(short, "e").replace("e+", "e")


def _number(value: Value, typed: bool) -> str:
    _, number, kind = value
    if kind == WHOLE:
        return str(number)
    if kind == DECIMAL:
        return _with_point(plain(number)) if typed else format(number, "f")
    return show_float(number, kind == SINGLE) + ("" if not typed else "FD"[kind - SINGLE])


def _with_point(written: str) -> str:
    return written if "." in written else written + ".0"


def _quoted(content: str, quote: str) -> str:
    def escape(found: re.Match[str]) -> str:
        letter, code = found[0], ord(found[0])
        if letter in '"`':
            return "\\" + letter if letter == quote else letter
        if 0xDC80 <= code <= 0xDCFF:
            return f"\\x{code - 0xDC00:X}"
        return _ESCAPES.get(letter, f"\\u{{{code:x}}}")

    return quote + _HIDDEN.sub(escape, content) + quote


def _time(kind: int, amount: int) -> str:
    if kind == DATE:
        return _date(amount)
    if kind == OF_DAY:
        return _clock(amount)
    if kind == SPAN:
        return f"PT{seconds(amount)}S"
    if kind == MONTHS:
        return f"P{amount}M"
    days, of_day = divmod(amount, NANOS_PER_DAY)
    return f"{_date(days)}T{_clock(of_day)}{'+00:00' if kind == INSTANT else ''}"


def _date(days: int) -> str:
    eras, within = divmod(days, DAYS_PER_ERA)
    day = datetime.date.fromordinal(EPOCH_DAY + within)
    year = day.year + 400 * eras
    sign = "-" if year < 0 else "+" if year > 9999 else ""
    return f"{sign}{abs(year):04}-{day.month:02}-{day.day:02}"


def _clock(nanos: int) -> str:
    whole, fraction = divmod(nanos, NANOS)
    return f"{whole // 3600:02}:{whole // 60 % 60:02}:{whole % 60:02}{seconds(fraction)[1:]}"
