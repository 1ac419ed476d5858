"""Python's part in what ``harness flaky`` varies. The JVM's is ``Variation.scala``."""

from __future__ import annotations

import contextlib
import functools
import json
import os
import sys
from collections.abc import Mapping
from typing import Any

from py4j.java_gateway import JavaClass
from pyspark import SparkContext

from sparkdtc.runner import channel, varied_rdds
from sparkdtc.runner.jvm.gateway import variables_set

_USUAL = "HARNESS_USUAL_VARIABLES"
_IN_THE_JVM = {"TZ": "timeZone", "LC_ALL": "locale"}


class Variation:
    def __init__(self, fields: Mapping[str, Any], environment: Mapping[str, str]) -> None:
        """May become a new Python, which reads its hash seed and locale only as it starts."""
        self._fields = fields
        self._varied: dict[str, str] = fields.get("variables", {})
        if self._varied and _USUAL not in environment:
            usual = json.dumps({name: environment.get(name) for name in self._varied})
            following = {**environment, **self._varied, _USUAL: usual}
            os.execve(sys.executable, [sys.executable, *sys.argv], following)
        self._usual: dict[str, str | None] = json.loads(os.environ.pop(_USUAL, "{}"))

    def hidden(self) -> contextlib.AbstractContextManager[None]:
        """A JVM outlives the run, so none is chosen or started by the varied variables."""
        return variables_set({name: self._usual[name] for name in self._standing()})

    def install(self) -> None:
        """After the runner's own way to a JVM is in place."""
        module: Any = sys.modules[SparkContext.__module__]
        context_class: Any = SparkContext
        launch, initialise = module.launch_gateway, context_class._do_init

        def launch_gateway(conf: Any = None) -> Any:
            fields = self._for_the_jvm()
            with self.hidden():
                gateway = launch(conf)
            variation = JavaClass("sparkdtc.internal.runner.Variation", gateway._gateway_client)
            variation.beginFrom(json.dumps(fields))
            return gateway

        @functools.wraps(initialise)
        def do_init(sc: Any, *args: Any, **kwargs: Any) -> None:
            initialise(sc, *args, **kwargs)
            for name in self._standing():
                if sc.environment.setdefault(name, self._varied[name]) != self._varied[name]:
                    _hinder(f"the project sets {name} for its workers")

        module.launch_gateway = launch_gateway
        context_class._do_init = do_init
        varied_rdds.install(self._fields)

    def _standing(self) -> list[str]:
        """The varied variables that the project's code has not set for itself."""
        return [name for name, value in self._varied.items() if os.environ.get(name) == value]

    def _for_the_jvm(self) -> dict[str, Any]:
        fields = dict(self._fields)
        for name in sorted(self._varied.keys() - set(self._standing())):
            _hinder(f"the project's code sets {name} before it starts Spark")
            fields.pop(_IN_THE_JVM.get(name, ""), None)
        return fields


def _hinder(reason: str) -> None:
    channel.emit("not-varied", reason=reason, lasting=True)
