"""Spark puts zips first on Python's path, and Python compiles a zip's modules on every start."""

from __future__ import annotations

import os
import re
import sys
from importlib.machinery import PathFinder

_OF_PYSPARK = re.compile(r"pyspark\.zip|spark-core_.*\.jar")
_PY4J = re.compile(r"py4j-(.+)-src\.zip")


def prefer_unpacked(spark_home: str) -> None:
    """Takes Spark's zips off the path where the same code is there as files."""
    _prefer_pyspark(spark_home)
    for entry in list(sys.path):
        if zipped := _PY4J.fullmatch(os.path.basename(entry)):
            rest = [other for other in sys.path if other != entry]
            if _is_installed("py4j", zipped[1], rest):
                sys.path[:] = rest
    # Each zip that Python has looked into is read again whenever a worker's path changes.
    for entry in sys.path_importer_cache.keys() - sys.path:
        del sys.path_importer_cache[entry]


def home_on_path() -> str | None:
    """Of the Spark whose PySpark an executor has put on its worker's path."""
    tail = os.path.join(os.sep, "python", "lib", "pyspark.zip")
    return next((entry.removesuffix(tail) for entry in sys.path if entry.endswith(tail)), None)


def _prefer_pyspark(home: str) -> None:
    for package in (home, os.path.join(home, "python", "pyspark")):
        parent, name = os.path.split(package)
        if name != "pyspark" or not os.path.isfile(os.path.join(package, "__init__.py")):
            continue
        rest = [entry for entry in sys.path if not _OF_PYSPARK.fullmatch(os.path.basename(entry))]
        found = PathFinder.find_spec("pyspark", rest)
        if found is not None and found.origin == os.path.join(package, "__init__.py"):
            sys.path[:] = rest
        elif package != home:
            sys.path[:] = [parent, *rest]
        return


def _is_installed(name: str, version: str, path: list[str]) -> bool:
    found = PathFinder.find_spec(name, path)
    if found is None or found.origin is None:
        return False
    folder = os.path.dirname(os.path.dirname(found.origin))
    return os.path.isdir(os.path.join(folder, f"{name}-{version}.dist-info"))
