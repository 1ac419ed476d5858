"""Counts and digests the rows of a Python RDD, which the JVM sees only as pickled batches."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

from pyspark import RDD, SparkContext
from pyspark.serializers import Serializer

Total = Callable[[Iterable[Any]], list[int]]


class Rows:
    class Java:
        implements = ("org.apache.spark.sql.dtc.PythonRows",)

    def __init__(self, deserializer: Serializer) -> None:
        self._deserializer = deserializer

    def count(self, batches: Any) -> int:
        return self._sum(batches, "dtc: count rows", lambda rows: [sum(1 for _ in rows)])

    def digest(self, batches: Any) -> str:
        return f"{self._sum(batches, 'dtc: digest rows', row_digests()) % 2**256:064x}"

    def _sum(self, batches: Any, description: str, total: Total) -> int:
        context = SparkContext._active_spark_context
        assert context is not None
        before = context.getLocalProperty("spark.job.description")
        context.setJobDescription(description)
        try:
            rdd: RDD[Any] = RDD(batches, context, self._deserializer)
            return sum(rdd.mapPartitions(total).collect())
        finally:
            context.setLocalProperty("spark.job.description", before)  # type: ignore[arg-type]


def row_digests() -> Total:
    """A sum of digests, so that order does not count. Nested, as workers may lack this package."""

    def total(rows: Iterable[Any]) -> list[int]:
        import copyreg
        import hashlib
        import marshal

        def plain(value: Any, path: tuple[int, ...]) -> Any:
            # Pickles of equal rows differ with the sharing of objects and the order of sets.
            kind = type(value)
            if value is None or kind in (bool, int, float, complex, str, bytes):
                return value
            if id(value) in path:
                return ["cycle", path.index(id(value))]
            path = (*path, id(value))
            if kind in (tuple, list, bytearray):
                return [kind.__name__, [plain(item, path) for item in value]]
            if kind in (set, frozenset, dict):
                items = value.items() if kind is dict else value
                return [kind.__name__, sorted(marshal.dumps(plain(i, path), 2) for i in items)]
            if callable(value) and hasattr(value, "__qualname__"):
                return ["code", value.__qualname__]
            reducer = copyreg.dispatch_table.get(kind)
            recipe: Any = reducer(value) if reducer else value.__reduce_ex__(4)
            if isinstance(recipe, str):
                return ["name", recipe]
            return plain([*recipe[:3], *(list(more or ()) for more in recipe[3:5])], path)

        digests = (hashlib.sha256(marshal.dumps(plain(row, ()), 2)).digest() for row in rows)
        return [sum(int.from_bytes(digest, "big") for digest in digests)]

    return total
