"""The server's calls into its JVM. The other end is ``PythonRuns.scala``."""

from __future__ import annotations

import contextlib
import os
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from py4j.java_gateway import GatewayParameters, JavaClass, JavaGateway, JavaObject

RUNS = "org.apache.spark.sql.dtc.runner.PythonRuns"


class KeptJvm:
    def __init__(self) -> None:
        self._parameters = GatewayParameters(
            port=int(os.environ["PYSPARK_GATEWAY_PORT"]),
            auth_token=os.environ["PYSPARK_GATEWAY_SECRET"],
            enable_memory_management=False,
        )
        with self._connection() as client:
            JavaClass(RUNS, client).begin(JavaObject("GATEWAY_SERVER", client).getGateway())

    def health(self) -> str:
        with self._connection() as client:
            return str(JavaClass("sparkdtc.internal.runner.Health", client).json())

    def tidy(self, home: Path) -> str | None:
        """Clears what a run has left. Says why the JVM cannot serve another."""
        with self._connection() as client:
            objection: str | None = JavaClass(RUNS, client).tidy()
        # The Derby databases of a second JVM, such as Hive's metastore.
        for marker in list(home.glob("*/service.properties")):
            shutil.rmtree(marker.parent)
        return objection

    @contextlib.contextmanager
    def _connection(self) -> Iterator[Any]:
        """None stays open, since a child would inherit it."""
        gateway = JavaGateway(gateway_parameters=self._parameters)
        try:
            yield gateway._gateway_client
        finally:
            gateway.close()
