"""Loads the jar that the wheel carries into a JVM that is already running."""

from __future__ import annotations

import weakref
from pathlib import Path
from typing import Any

from py4j.java_gateway import JavaClass
from py4j.protocol import Py4JError
from pyspark import SparkContext

from sparkdtc.compat import line_of

_PROBE = "org.apache.spark.sql.dtc.Probe"
_FOLDER = Path(__file__).with_name("jvm")

_loaded: weakref.WeakKeyDictionary[Any, Path] = weakref.WeakKeyDictionary()
_shipped: weakref.WeakSet[SparkContext] = weakref.WeakSet()


def load(context: SparkContext) -> str | None:
    """Makes the engine's classes usable on the driver and the executors, or says why not."""
    problem = add(context) or getattr(context._jvm, _PROBE).problemOrNull()
    if problem is None:
        ship(context)
    return problem


def add(context: SparkContext) -> str | None:
    """Gives the driver the jar, unless it has the engine already, or says why not."""
    jvm: Any = context._jvm
    if isinstance(getattr(jvm, _PROBE), JavaClass):
        return None
    scala = getattr(jvm, "scala.util.Properties").versionNumberString()
    jar = _FOLDER / f"sparkdtc-spark{line_of(context.version)}_{line_of(scala)}.jar"
    if not jar.is_file():
        return f"This sparkdtc has no engine for Spark {context.version} with Scala {scala}."
    try:
        # spark-submit runs the gateway under a loader that takes more jars.
        loader = jvm.java.lang.Thread.currentThread().getContextClassLoader()
        loader.addURL(jvm.java.io.File(str(jar)).toURI().toURL())
    except Py4JError:
        return f"This JVM takes no more jars. Add {jar} to spark.driver.extraClassPath."
    _loaded[context._gateway] = jar
    return None


def ship(context: SparkContext) -> None:
    """Each new context has new executors, which have not seen the jar."""
    jar = _loaded.get(context._gateway)
    if jar is not None and context not in _shipped:
        context._jsc.addJar(jar.as_uri())
        _shipped.add(context)
