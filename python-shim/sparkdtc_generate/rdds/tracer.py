"""Sends rows through captured steps on Spark, and says which paths they took."""

from __future__ import annotations

import copy
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from pyspark import RDD, SparkContext

from sparkdtc_generate.probing import probes
from sparkdtc_generate.probing.shipping import Parcel
from sparkdtc_generate.rdds import operators
from sparkdtc_generate.rdds.paths import Ledger, Row, new_row
from sparkdtc_generate.rdds.steps import Step
from sparkdtc_generate.rdds.streams import Local, Spread
from sparkdtc_generate.rows import Inputs, Kind

_READ, _UNFIT = "rows of ", "unfit rows of "


def follow(steps: list[Step], kinds: Mapping[str, Kind], case: Inputs) -> tuple[Ledger, list[Row]]:
    """In this process. Gives the paths, and the rows of the results."""
    ledger = Ledger()

    def source(step: Step) -> Local:
        if step.run is not None:
            return Local(map(new_row, copy.deepcopy(step.run(None))), ledger)
        name = step.facts["parameter"]
        made = (probes.during(kinds[name].value, datum) for datum in case[name])
        # A class may refuse a value, and then no such row can be in an input.
        return Local((new_row(value) for _, value, error in made if error is None), ledger)

    rows = [row for result in operators.run(steps, source) for row in result.rows]
    for row in rows:
        ledger.end(row)
    return ledger, rows


def trace(
    sc: SparkContext, flows: list[list[Step]], kinds: Mapping[str, Kind], cases: list[Inputs]
) -> list[dict[str, Any]]:
    """Each case has its steps. All share one task, since a shuffle costs more than they do."""
    parcel = Parcel((flows, kinds, cases))

    def answers(_: object) -> Iterator[dict[str, Any]]:
        flows, kinds, cases = parcel.open()
        for steps, case in zip(flows, cases):
            ledger, rows = follow(steps, kinds, case)
            yield {"paths": sorted(map(sorted, ledger.counts)), "rowsOut": len(rows)}

    return sc.parallelize([0], 1).flatMap(answers).collect()


def values(steps: list[Step], kinds: Mapping[str, Kind], data: Mapping[str, RDD[Any]]) -> RDD[Any]:
    """What the last step gives for real data, without the rows that crash."""
    return _spread(steps, kinds, data, witnesses=False)[0].values()


def survey(
    steps: list[Step], kinds: Mapping[str, Kind], data: Mapping[str, RDD[Any]], witnesses: bool
) -> tuple[Ledger, dict[str, int], dict[str, int]]:
    """Gives the paths, and by parameter how many rows were read and how many fit no type."""

    def end(rows: Iterator[Row], ledger: Ledger) -> Iterable[Row]:
        for row in rows:
            ledger.end(row)
        return ()

    first, *rest = (result.through(end) for result in _spread(steps, kinds, data, witnesses))
    ledger = sum(rest, first).ledger()
    read, unfit = (
        {name: ledger.counts.pop(frozenset([label + name]), 0) for name in data}
        for label in (_READ, _UNFIT)
    )
    return ledger, read, unfit


def _spread(
    steps: list[Step], kinds: Mapping[str, Kind], data: Mapping[str, RDD[Any]], witnesses: bool
) -> list[Spread]:
    sc = next(iter(data.values())).context

    def source(step: Step) -> Spread:
        if step.run is not None:
            return Spread(sc.parallelize([*map(new_row, step.run(None))], 1))
        name = step.facts["parameter"]
        return _read(name, kinds[name], data[name], witnesses)

    return operators.run(steps, source)


def _read(name: str, kind: Kind, data: RDD[Any], witnesses: bool) -> Spread:
    """It counts rows as if they were paths, so that those need no job of their own."""
    parcel, partitions = Parcel(kind), data.getNumPartitions()

    def rows(partition: int, items: Iterable[Any]) -> Iterator[Row | Ledger]:
        make, read, unfit = parcel.open().value, 0, 0
        for read, item in enumerate(items, 1):
            try:
                value = make(item)
            except Exception:
                unfit += 1
                continue
            yield new_row(
                value, ((name, read * partitions + partition, item),) if witnesses else ()
            )
        ledger = Ledger()
        ledger.counts = {frozenset([_READ + name]): read, frozenset([_UNFIT + name]): unfit}
        yield ledger

    return Spread(data.mapPartitionsWithIndex(rows))
