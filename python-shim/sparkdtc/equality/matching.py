"""Whether two values match, and what can be told of that from one value alone."""

from __future__ import annotations

import itertools
import math
import re
import sys
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from fractions import Fraction

from sparkdtc.equality.natives import native
from sparkdtc.equality.options import Rule
from sparkdtc.equality.pairing import MOST_AXES, Coordinate, Counted, pair_up
from sparkdtc.equality.printer import digits, nearest, show, show_name
from sparkdtc.equality.rules import Rules
from sparkdtc.equality.values import (
    DECIMAL,
    ENTRIES,
    INSTANT,
    ITEMS,
    NAN,
    NULL,
    NUMBER,
    SINGLE,
    STRUCT,
    TAGGED,
    TEXT,
    TIME,
    WALL_CLOCK,
    Value,
    is_finite,
)

# A path, and the two values there that do not match.
Change = tuple[str, Value, Value]

_LOOSE: Value = (TAGGED, "loose", NULL)
_BLANKS = "\t\n\v\f\r \x85\xa0\u1680\u2028\u2029\u202f\u205f\u3000" + "".join(
    map(chr, range(0x2000, 0x200B))
)
_BLANK_RUNS = re.compile(f"[{_BLANKS}]+")


def matches(a: Value, e: Value, rules: Rules) -> bool:
    tag = a[0]
    if not tag or not e[0]:
        return a == e
    rule = rules.between(a, e)
    if rule.compare:
        return bool(rule.compare(native(a), native(e)))
    if tag != e[0]:
        return False
    if tag == NUMBER:
        may_meet = a[2] == e[2] or rules.widens or rules.shape is not None
        return may_meet and (a[1] == e[1] or _is_near(a, e, rule))
    if tag == TEXT:
        return a == e or _fold(a[1], rule) == _fold(e[1], rule)
    if tag == STRUCT:
        return a[2:] == e[2:] and all(matches(x, y, at) for x, y, at in _fields(a, e, rules))
    if tag == TIME and a[1] in (INSTANT, WALL_CLOCK):
        return bool(a[1] == e[1] and abs(a[2] - e[2]) <= rule.time_tol)
    if tag == ITEMS and len(a[1]) == len(e[1]):
        if rules.is_unordered:
            return _pair_perfectly(a[1], e[1], rules.element())
        return all(map(matches, a[1], e[1], itertools.repeat(rules.element())))
    if tag == ENTRIES:
        return _have_same_keys(a, e, rules) and all(
            matches(x[1], y[1], rules.map_value()) for x, y in zip(a[1], e[1])
        )
    if tag == TAGGED:
        return a[1] == e[1] and matches(a[2], e[2], rules.inside(a[1]))
    return rules.nan_equal if a == NAN else a == e


def changes(a: Value, e: Value, rules: Rules, path: str) -> Iterator[Change]:
    """The innermost places that do not match."""
    if matches(a, e, rules):
        return
    tag = a[0] if a[0] == e[0] and not rules.between(a, e).compare else None
    if tag == STRUCT and a[2:] == e[2:]:
        for name, fields in zip(a[2], _fields(a, e, rules)):
            yield from changes(*fields, f"{path}{'.' if path else ''}{show_name(name)}")
    elif tag == ITEMS and len(a[1]) == len(e[1]) and not rules.is_unordered:
        for index, (ours, theirs) in enumerate(zip(a[1], e[1])):
            yield from changes(ours, theirs, rules.element(), f"{path}[{index}]")
    elif tag == ENTRIES and _have_same_keys(a, e, rules):
        for (key, ours), (_, theirs) in zip(a[1], e[1]):
            yield from changes(ours, theirs, rules.map_value(), f"{path}[{show(key)}]")
    else:
        yield (path, a, e)


def skeleton(value: Value, rules: Rules) -> Value:
    """What is left of a value without all that is loosened. Values that match have the same."""
    tag = value[0]
    if _coordinate(value, rules):
        return _LOOSE
    if tag == NUMBER and rules.widens:
        return (NUMBER, value[1], DECIMAL)
    if tag == TEXT:
        return (TEXT, _fold(value[1], rules.between(value, value)))
    if tag == STRUCT:
        fields = map(skeleton, value[1], map(rules.field, itertools.count(), value[2]))
        return (STRUCT, tuple(fields), *value[2:])
    if tag == ITEMS:
        items = [skeleton(item, rules.element()) for item in value[1]]
        return (ITEMS, tuple(sorted(items) if rules.is_unordered else items))
    if tag == ENTRIES:
        keys, values = rules.map_key(), rules.map_value()
        return (ENTRIES, tuple((skeleton(k, keys), skeleton(v, values)) for k, v in value[1]))
    if tag == TAGGED:
        return (TAGGED, value[1], skeleton(value[2], rules.inside(value[1])))
    return value


def left_over(
    actual: Mapping[Value, int], expected: Mapping[Value, int], rules: Rules
) -> tuple[Counted, Counted]:
    """The unexpected and the missing among values that have the same skeleton."""
    return pair_up(
        sorted(actual.items()),
        sorted(expected.items()),
        lambda a, e: matches(a, e, rules),
        lambda value: list(itertools.islice(_coordinates(value, rules), MOST_AXES)),
    )


def _pair_perfectly(actual: tuple[Value, ...], expected: tuple[Value, ...], rules: Rules) -> bool:
    groups: dict[Value, list[Counter[Value]]] = defaultdict(lambda: [Counter(), Counter()])
    for side, values in enumerate((actual, expected)):
        for value in values:
            groups[skeleton(value, rules)][side][value] += 1
    return not any(any(left_over(ours, theirs, rules)) for ours, theirs in groups.values())


def _coordinates(value: Value, rules: Rules) -> Iterator[Coordinate]:
    """They line up among values that have the same skeleton."""
    tag = value[0]
    if found := _coordinate(value, rules):
        yield found
    elif tag == STRUCT:
        for field, _, at in _fields(value, value, rules):
            yield from _coordinates(field, at)
    elif tag == ITEMS and not rules.is_unordered:
        for item in value[1]:
            yield from _coordinates(item, rules.element())
    elif tag == ENTRIES:
        for _, item in value[1]:
            yield from _coordinates(item, rules.map_value())
    elif tag == TAGGED:
        yield from _coordinates(value[2], rules.inside(value[1]))


def _coordinate(value: Value, rules: Rules) -> Coordinate | None:
    around = rules.around(value)
    if not value[0] or not any(map(any, around)):
        return None
    if any(rule.compare for rule in around):
        return (0.0, math.inf, 0.0)
    if value[0] == NUMBER and is_finite(value):
        absolute, relative = max(r.abs_tol for r in around), max(r.rel_tol for r in around)
        at = max(-sys.float_info.max, min(sys.float_info.max, nearest(value[1], False)))
        return (at, absolute, relative) if absolute or relative else None
    if value[0] == TIME and value[1] in (INSTANT, WALL_CLOCK) and around[0].time_tol:
        return (float(value[2]), float(around[0].time_tol), 0.0)
    return None


def _is_near(a: Value, e: Value, rule: Rule) -> bool:
    """Floats use float arithmetic, as a user's own check would, unless it overflows."""
    if not ((rule.abs_tol or rule.rel_tol) and is_finite(a) and is_finite(e)):
        return False
    if a[2] >= SINGLE and e[2] >= SINGLE and math.isfinite(a[1] - e[1]):
        return bool(abs(a[1] - e[1]) <= rule.abs_tol + rule.rel_tol * abs(e[1]))
    bound = Fraction(digits(rule.abs_tol)) + Fraction(digits(rule.rel_tol)) * abs(Fraction(e[1]))
    return abs(Fraction(a[1]) - Fraction(e[1])) <= bound


def _fold(content: str, rule: Rule) -> str:
    if rule.fold_whitespace:
        content = _BLANK_RUNS.sub(" ", content)
    if rule.trim or rule.fold_whitespace:
        content = content.strip(_BLANKS)
    return content.upper().lower() if rule.ignore_case else content


def _have_same_keys(a: Value, e: Value, rules: Rules) -> bool:
    keys = rules.map_key()
    return len(a[1]) == len(e[1]) and all(matches(x[0], y[0], keys) for x, y in zip(a[1], e[1]))


def _fields(a: Value, e: Value, rules: Rules) -> Iterator[tuple[Value, Value, Rules]]:
    return zip(a[1], e[1], map(rules.field, itertools.count(), a[2]))
