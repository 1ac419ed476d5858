"""Answers the engine's questions about pickled functions and data."""

from __future__ import annotations

import json
import weakref

from pyspark import SparkContext, SparkFiles

from sparkdtc.checkpoints import broadcasts, fingerprint
from sparkdtc.checkpoints.bridge import started_ns

_settings: weakref.WeakKeyDictionary[SparkContext, fingerprint.Settings]
_settings = weakref.WeakKeyDictionary()


class Keyer:
    """It holds no context, so that one keyer serves all the contexts of a JVM."""

    class Java:
        implements = ("org.apache.spark.sql.dtc.PythonKeyer",)

    def command(self, pickled: bytes) -> str:
        return fingerprint.of_command(bytes(pickled), settings()).to_json()

    def data(self, batch: bytes) -> str:
        return fingerprint.of_data(bytes(batch), settings()).to_json()

    def environment(self) -> str:
        return json.dumps(fingerprint.environment())


def settings() -> fingerprint.Settings:
    context = SparkContext._active_spark_context
    if context is None:
        return fingerprint.Settings(started_ns=started_ns(None))
    if context not in _settings:
        trusted = context._conf.get("spark.dtc.trustedLibraries") or ""
        _settings[context] = fingerprint.Settings(
            trusted_libraries=tuple(trusted.replace(",", " ").split()),
            digest_cache=context._conf.get("spark.dtc.digestCache"),
            started_ns=started_ns(context),
            spark_files=SparkFiles.getRootDirectory(),
            read_broadcast=broadcasts.read,
        )
    return _settings[context]
