"""Drops, in SQL, the rows of a large comparison that surely have a partner.

It only ever says "surely". Whatever it cannot tell is left for the judge, in Python. Its results
have the columns `position`, `actual` and `expected` (the copies on each side), then the stored row.
"""

from __future__ import annotations

from collections.abc import Iterator

from pyspark.sql import DataFrame
from pyspark.sql import functions as F
from pyspark.sql.types import ArrayType, MapType, StructType

from sparkdtc.equality.datatypes import FLOATS, family
from sparkdtc.equality.rules import Criteria, Rules
from sparkdtc.equality.shapes import Shape
from sparkdtc.equality.stored import common_type, is_groupable, is_mixed


class Sieve:
    def __init__(self, criteria: Criteria, shape: Shape, tasks: int) -> None:
        self._criteria, self._shape, self._tasks = criteria, shape, tasks
        rules = criteria.new_rules()
        self._columns = {f"_{i}": rules.field(i, name) for i, name in enumerate(shape.names)}
        places = [place for column in self._columns.values() for place in _places(column)]
        # Then identical rows may not cancel: one of them could be another row's only partner.
        self.is_tolerant = any(place.declared and place.declared.is_tolerant for place in places)
        self.applies = is_groupable(shape) and not criteria.has_custom()

    def unsieved(self, rows: DataFrame) -> DataFrame:
        return rows.selectExpr("position", "1L - side actual", "0L + side expected", *self._columns)

    def without_identical(self, rows: DataFrame) -> DataFrame:
        counted = self._counted(rows, ["position", *self._columns])
        return counted.where(self._is_uneven()).drop("route")

    def uneven_routes(self, rows: DataFrame) -> DataFrame:
        """The `route` of each group that is not one identical pair."""
        is_uneven = f"max({self._is_uneven()}) OR sum(actual) > 1"
        groups = self._counted(rows, self._group()).groupBy("route")
        return groups.agg(F.expr(is_uneven).alias("uneven")).where("uneven").select("route")

    def route(self) -> str:
        return f"xxhash64({', '.join(self._group())})"

    def without_settled_groups(self, rows: DataFrame) -> DataFrame:
        """Keeps each group whole, unless its sides are identical or it is one pair that matches."""
        keys, group = self._criteria.paths.keys, self._group()
        over = f"OVER (PARTITION BY route, {', '.join(group)})"
        cells = f"struct({', '.join(['position', *self._columns])})"
        windowed = self._counted(rows, group).selectExpr(
            "*",
            f"max({self._is_uneven()}) {over} uneven",
            f"greatest(sum(actual) {over}, sum(expected) {over}) most",
            *(
                f"max(IF({side} > 0, {cells}, NULL)) {over} {side[0]}"
                for side in ("actual", "expected")
            ),
        )
        near = [_is_near(name, rules) for name, rules in self._columns.items()]
        is_settled = "NOT uneven AND most = 1" if keys else "NOT uneven"
        if self._criteria.options.nan_equal:
            is_settled += " OR " + " AND ".join(["most = 1", "a.position = e.position", *near])
        unsettled = windowed.where(f"NOT coalesce({is_settled}, false)")
        return unsettled.select("position", "actual", "expected", *self._columns)

    def _group(self) -> list[str]:
        """Expressions on which rows that may be partners agree."""
        if self._criteria.paths.keys:
            firm = [
                name for name, rules in map(self._key, self._criteria.paths.keys) if _is_firm(rules)
            ]
        elif self._criteria.options.ordered:
            firm = ["position"]
        else:
            firm = [name for name, rules in self._columns.items() if _is_firm(rules)]
        return firm or ["0"]

    def _key(self, path: tuple[str, ...]) -> tuple[str, Rules]:
        steps, shape, rules = [], self._shape, self._criteria.new_rules()
        for name in path:
            index = shape.names.index(name)
            steps.append(f"_{index}")
            shape, rules = shape.members[index], rules.field(index, name)
        return ".".join(steps), rules

    def _counted(self, rows: DataFrame, spread_by: list[str]) -> DataFrame:
        # Shuffled first, since rows that are nearly all distinct gain nothing from being counted
        # beforehand, and into our own number of partitions.
        routed = rows.selectExpr("*", f"xxhash64({', '.join(spread_by)}) route")
        spread = routed.repartition(self._tasks, "route")
        counts = F.expr("sum(1 - side) actual"), F.expr("sum(side) expected")
        counted = spread.groupBy("route", "position", *self._columns).agg(*counts)
        return counted.select("position", "actual", "expected", *self._columns, "route")

    def _is_uneven(self) -> str:
        members = zip(self._columns, self._shape.members)
        nans = [] if self._criteria.options.nan_equal else [_has_nan(*one) for one in members]
        return " OR ".join(["actual != expected", *nans])


def _places(rules: Rules) -> Iterator[Rules]:
    yield rules
    shape = rules.shape
    assert shape
    if isinstance(shape.types[0], ArrayType):
        below = [rules.element()]
    elif isinstance(shape.types[0], MapType):
        below = [rules.map_key(), rules.map_value()]
    else:
        below = [rules.field(index, name) for index, name in enumerate(shape.names)]
    for part in below:
        yield from _places(part)


def _is_firm(rules: Rules) -> bool:
    """Whether values here match only if their stored form is the same."""
    for place in _places(rules):
        shape, rule = place.shape, place.declared
        assert shape and rule
        name = family(shape.types[0])
        # The general time tolerance is handed to every type, and touches only timestamps.
        is_loose = any(rule if name.startswith("timestamp") else rule._replace(time_tol=0))
        if is_loose or is_mixed(shape) or (name == "array" and place.is_unordered):
            return False
    return True


def _is_near(column: str, rules: Rules) -> str:
    shape, rule, same = rules.shape, rules.declared, f"a.{column} <=> e.{column}"
    assert shape and rule
    if common_type(shape) != "DOUBLE" or not (rule.abs_tol or rule.rel_tol):
        return same
    a, e = (f"double({side}.{column})" for side in "ae")
    bound = f"{rule.abs_tol!r}D + {rule.rel_tol!r}D * abs({e})"
    return f"({same} OR (abs({a} - {e}) < double('inf') AND abs({a} - {e}) <= {bound}))"


def _has_nan(source: str, shape: Shape, depth: int = 0) -> str:
    data_type, item = shape.types[0], f"item{depth}"
    if isinstance(data_type, ArrayType):
        found = _has_nan(item, shape.members[0], depth + 1)
    else:
        owner = source if isinstance(data_type, StructType) else item
        inner = [_has_nan(f"{owner}._{i}", one, depth + 1) for i, one in enumerate(shape.members)]
        found = f"({' OR '.join(inner) or 'false'})"
    if isinstance(data_type, (ArrayType, MapType)):
        return f"exists({source}, {item} -> {found})"
    return f"isnan({source})" if family(data_type) in FLOATS and not is_mixed(shape) else found
