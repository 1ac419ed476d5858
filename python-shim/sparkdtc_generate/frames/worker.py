"""Calls a UDF with its probes on, in a worker, for `PythonCalls.scala`."""

from __future__ import annotations

import importlib
import json
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from pyspark.sql.types import StructType

from sparkdtc_generate.frames.data import datum_of, value_of
from sparkdtc_generate.probing import probes
from sparkdtc_generate.probing.shipping import Parcel


class Caller:
    """Each request has many calls. A call's reply is its marks, then its result if it has one."""

    def __init__(self, function: Callable[..., Any], *, is_pandas: bool) -> None:
        self._parcel = Parcel(function)
        self._is_pandas = is_pandas

    def __call__(self, partition: int, requests: Iterable[bytes]) -> Iterator[bytes]:
        for request in requests:
            yield json.dumps(self._replies(json.loads(request))).encode()

    def _replies(self, request: dict[str, Any]) -> list[list[Any]]:
        takes = StructType.fromJson(json.loads(request["takes"]))
        gives = StructType.fromJson(json.loads(request["gives"]))[0].dataType
        function = self._parcel.open()
        if self._is_pandas:
            function = _row_by_row(function)
        replies = []
        for call in request["calls"]:
            args = [value_of(one, of.dataType, for_udf=True) for one, of in zip(call, takes.fields)]
            marks, value, error = probes.during(function, *args, site=request["site"])
            reply: list[Any] = [sorted(marks)]
            if error is None:
                reply.append(datum_of(value, gives, is_coerced=request["isCoerced"]))
            replies.append(reply)
        return replies


def _row_by_row(function: Callable[..., Any]) -> Callable[..., Any]:
    pandas = importlib.import_module("pandas")

    def call(*args: Any) -> Any:
        result = function(*(pandas.Series([one]) for one in args))
        if isinstance(result, pandas.DataFrame):
            return result.to_dict("records")[0]
        value = result.tolist()[0]
        return None if pandas.isna(value) is True else value

    return call
