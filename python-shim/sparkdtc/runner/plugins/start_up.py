"""Which of a builder's settings only a new context can take."""

from __future__ import annotations

import re
from typing import Any

from pyspark import SparkContext

from sparkdtc.runner.jvm.settings import Conf

# Names and addresses, which change no result and which a copied configuration is full of.
_HARMLESS = re.compile(
    r"spark\.(app\..+|ui\..+|driver\.(host|port|bindAddress)|executor\.id|log\.level|port\..+)"
)
_ALWAYS = re.compile(r"spark\.(master|(hadoop|executorEnv|executor|driver|kryo|python)\..+)")


class StartUpSettings:
    def __init__(self, master_is_forced: bool) -> None:
        self._known: dict[str, bool] = {"spark.master": False} if master_is_forced else {}

    def among(self, conf: Conf) -> dict[str, str]:
        """Needs a running JVM. The rest are settings of a session, which a builder does apply."""
        for key in conf.keys() - self._known.keys():
            self._known[key] = not _HARMLESS.fullmatch(key) and (
                bool(_ALWAYS.fullmatch(key)) or _is_fixed_at_start(key)
            )
        return {key: value for key, value in conf.items() if self._known[key]}


def _is_fixed_at_start(key: str) -> bool:
    jvm: Any = SparkContext._jvm
    sql = getattr(jvm, "org.apache.spark.sql.internal.SQLConf")
    if sql.isStaticConfigKey(key):
        return True
    if key.startswith(("spark.sql.", "spark.databricks.")):
        return False
    entry = getattr(jvm, "org.apache.spark.internal.config.ConfigEntry").findEntry(key)
    return entry is not None and not sql.get().isModifiable(key)
