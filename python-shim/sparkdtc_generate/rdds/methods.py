"""The steps that each method of an RDD stands for."""

from __future__ import annotations

import functools
import operator
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from sparkdtc_generate.rdds.steps import Step

UNSEEN = {
    **dict.fromkeys(("cache", "persist", "unpersist", "setName", "dtCheckpoint"), True),
    **dict.fromkeys(("checkpoint", "localCheckpoint", "withResources"), True),
    **dict.fromkeys(("id", "name", "getNumPartitions", "getStorageLevel", "toDebugString"), False),
    **dict.fromkeys(("isCheckpointed", "isLocallyCheckpointed", "getCheckpointFile"), False),
}
"""Those that do nothing to rows, and whether the call is skipped."""

ACTIONS = {
    *("collect", "collectAsMap", "toLocalIterator", "take", "first", "takeSample", "lookup"),
    *("reduce", "treeReduce", "fold", "aggregate", "treeAggregate", "reduceByKeyLocally"),
    *("count", "countByKey", "countByValue", "countApprox", "countApproxDistinct", "isEmpty"),
    *("sum", "mean", "stats", "stdev", "sampleStdev", "variance", "sampleVariance", "histogram"),
    *("max", "min", "top", "takeOrdered", "sumApprox", "meanApprox"),
}
RANDOM = {"sample", "sampleByKey", "randomSplit", "takeSample"}

_WITH_FN = {
    **{name: name for name in ("map", "flatMap", "filter", "mapValues", "flatMapValues")},
    **{name: name for name in ("keyBy", "groupBy", "reduceByKey", "reduce")},
    "treeReduce": "reduce",
    "reduceByKeyLocally": "reduceByKey",
}
_PLAIN = {
    **{name: name for name in ("groupByKey", "distinct", "union", "intersection", "cogroup")},
    **{name: name for name in ("subtract", "subtractByKey")},
    **dict.fromkeys(("repartition", "coalesce", "partitionBy", *RANDOM), "same"),
    "__add__": "union",
}
_JOINS = {"join": "inner", "cartesian": "cross"}
_JOINS.update({f"{side}OuterJoin": side for side in ("left", "right", "full")})
_SORTS = ("max", "min", "top", "takeOrdered", "sortBy")
_KEEP_ORDER = {"map", "flatMap", "filter", "mapValues", "flatMapValues", "keyBy"}


def has_effects(name: str) -> bool:
    return name.startswith(("saveAs", "foreach")) or name == "pipe"


def keeps_order(step: Step) -> bool:
    names = ("coalesce", "zipWithIndex", "collect", "take", "toLocalIterator")
    return step.op in _KEEP_ORDER or step.name in names


def captured(
    add: Callable[..., Step], name: str, reads: list[Step], args: Mapping[str, Any]
) -> Step:
    """Adds the steps of one call, and gives the last."""
    function = args.get("f", args.get("func"))
    if name in _WITH_FN:
        return add(_WITH_FN[name], name, reads, code={"fn": function})
    if name in _PLAIN or (name == "groupWith" and len(reads) == 2):
        return add(_PLAIN.get(name, "cogroup"), name.replace("__add__", "union"), reads)
    if name in _JOINS:
        return add("join", name, reads, facts={"type": _JOINS[name]})
    if name in ("keys", "values"):
        return add("map", name, reads, code={"fn": operator.itemgetter(int(name == "values"))})
    if name == "mapPartitions":
        return add("flatMap", name, reads, code={"fn": function}, by_partition=True)
    if name == "sum":
        return add("reduce", name, reads, code={"fn": operator.add})
    if name in _SORTS:
        key = args.get("keyfunc", args.get("key"))
        return add("sort", name, reads, code={"key": key} if key else {})
    if name in ("sortByKey", "repartitionAndSortWithinPartitions"):
        key = args["keyfunc"]
        is_own = not getattr(key, "__module__", "").startswith("pyspark")
        return add(
            "sort", name, reads, code={"key": OfKey(key) if is_own else operator.itemgetter(0)}
        )
    if name == "combineByKey":
        code = {"create": args["createCombiner"], "merge": args["mergeValue"]}
        return add(name, name, reads, code=code)
    if "zeroValue" in args:
        if not name.endswith("ByKey"):
            reads = [add("keyBy", name, reads, code={"fn": OneKey()})]
        merge = function or args.get("seqFunc") or args.get("seqOp") or args["op"]
        return add("combineByKey", name, reads, code={"zero": args["zeroValue"], "merge": merge})
    if name in ACTIONS:
        return add("same", name, reads)
    if name in ("zipWithIndex", "zipWithUniqueId"):
        return add("opaque", name, reads, run=numbered)
    if name in ("mapPartitionsWithIndex", "mapPartitionsWithSplit"):
        return add("opaque", name, reads, run=functools.partial(function, 0) if function else None)
    return add("opaque", name, reads, run=(lambda rows: [list(rows)]) if name == "glom" else None)


class OfKey:
    def __init__(self, function: Callable[[Any], Any]) -> None:
        self.function = function

    def __call__(self, pair: Any) -> Any:
        return self.function(pair[0])


class OneKey:
    def __call__(self, value: object) -> None:
        return None


def numbered(rows: Iterator[Any]) -> Iterator[tuple[Any, int]]:
    return ((row, index) for index, row in enumerate(rows))
