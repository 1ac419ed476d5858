"""Calls into a JVM that outlives runs. The other end is ``PythonRuns.scala``."""

from __future__ import annotations

import contextlib
import json
from collections.abc import Iterator, Mapping
from typing import Any

from py4j.java_gateway import GatewayParameters, JavaClass, JavaGateway, JavaObject

RUNS = "org.apache.spark.sql.dtc.runner.PythonRuns"


class KeptJvm:
    def __init__(self, address: Mapping[str, str]) -> None:
        """`address` has the variables by which PySpark finds a gateway."""
        self._parameters = GatewayParameters(
            port=int(address["PYSPARK_GATEWAY_PORT"]),
            auth_token=address["PYSPARK_GATEWAY_SECRET"],
            enable_memory_management=False,
        )

    def begin(self) -> int:
        """Once, before any run has used it. Gives its process id."""
        with self._connection() as client:
            JavaClass(RUNS, client).begin(JavaObject("GATEWAY_SERVER", client).getGateway())
            return int(JavaClass("java.lang.ProcessHandle", client).current().pid())

    def health(self) -> dict[str, Any]:
        with self._connection() as client:
            return dict(json.loads(JavaClass("sparkdtc.internal.runner.Health", client).json()))

    def drop_context(self) -> None:
        with self._connection() as client:
            JavaClass(RUNS, client).drop()

    def tidy(self) -> str | None:
        """Clears what a run has left. Says why the JVM cannot serve another."""
        with self._connection() as client:
            objection: str | None = JavaClass(RUNS, client).tidy()
        return objection

    @contextlib.contextmanager
    def _connection(self) -> Iterator[Any]:
        """None stays open, since a child would inherit it."""
        gateway = JavaGateway(gateway_parameters=self._parameters)
        try:
            yield gateway._gateway_client
        finally:
            gateway.close()
