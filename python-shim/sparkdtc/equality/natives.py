"""Values as a `Row` would give them, for custom comparisons and diffs."""

from __future__ import annotations

import datetime
import math
from typing import Any

from pyspark.sql.types import Row

from sparkdtc.equality.printer import show
from sparkdtc.equality.values import (
    DATE,
    ENTRIES,
    EPOCH,
    INSTANT,
    ITEMS,
    MONTHS,
    NAN,
    NULL,
    OF_DAY,
    SPAN,
    STRUCT,
    TAGGED,
    TIME,
    Value,
)


def native(value: Value) -> Any:
    """What Python cannot hold, such as the year 10000, comes as text."""
    tag = value[0]
    if value in (NULL, NAN):
        return math.nan if value == NAN else None
    if tag == ITEMS:
        return [native(item) for item in value[1]]
    if tag == STRUCT:
        return Row(*value[2])(*map(native, value[1]))
    if tag == TAGGED:
        return native(value[2])
    if tag == ENTRIES:
        pairs = [(native(k), native(v)) for k, v in value[1]]
        try:
            return dict(pairs)
        except TypeError:
            return pairs
    try:
        return _time(value[1], value[2]) if tag == TIME else value[1]
    except OverflowError:
        return show(value)


def _time(kind: int, amount: int) -> object:
    if kind == MONTHS:
        return amount
    if kind == DATE:
        return EPOCH.date() + datetime.timedelta(days=amount)
    span = datetime.timedelta(microseconds=amount // 1000)
    if kind == SPAN:
        return span
    if kind == OF_DAY:
        return (EPOCH + span).time()
    return (EPOCH + span).replace(tzinfo=datetime.timezone.utc if kind == INSTANT else None)
