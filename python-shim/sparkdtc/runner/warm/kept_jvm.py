"""Calls into a JVM that outlives runs. The other end is ``PythonRuns.scala``."""

from __future__ import annotations

import contextlib
import json
from collections.abc import Iterator, Mapping
from typing import Any

from py4j.java_gateway import GatewayParameters, JavaClass, JavaGateway, JavaObject

RUNS = "org.apache.spark.sql.dtc.runner.PythonRuns"
# A stream that does not stop would keep the JVM, and its cores, for ever.
_TIDY_SECONDS = 15.0


class KeptJvm:
    def __init__(self, address: Mapping[str, str]) -> None:
        """`address` has the variables by which PySpark finds a gateway."""
        self._port = int(address["PYSPARK_GATEWAY_PORT"])
        self._secret = address["PYSPARK_GATEWAY_SECRET"]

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
        with self._connection(_TIDY_SECONDS) as client:
            objection: str | None = JavaClass(RUNS, client).tidy()
        return objection

    @contextlib.contextmanager
    def _connection(self, timeout: float | None = None) -> Iterator[Any]:
        """None stays open, since a child would inherit it."""
        parameters = GatewayParameters(
            port=self._port,
            auth_token=self._secret,
            enable_memory_management=False,
            read_timeout=timeout,
        )
        gateway = JavaGateway(gateway_parameters=parameters)
        try:
            yield gateway._gateway_client
        finally:
            gateway.close()
