"""Checks that this Python can be a client of Spark Connect."""

from __future__ import annotations

import importlib
import importlib.util
import sys

import pyspark

_PACKAGES = {
    "pandas": "pandas",
    "pyarrow": "pyarrow",
    "grpc": "grpcio",
    "grpc_status": "grpcio-status",
    "google.rpc": "googleapis-common-protos",
}


def problem() -> str | None:
    try:
        importlib.import_module("pyspark.sql.connect.session")
    except Exception as error:
        # PySpark names only the first package that it misses.
        missing = [package for module, package in _PACKAGES.items() if not _has(module)]
        cause = f"it lacks {', '.join(missing)}" if missing else str(error).strip().rstrip(".")
        return (
            f"{sys.executable} cannot be a client of Spark Connect: {cause}. Install "
            f'"pyspark[connect]=={pyspark.__version__}" for it, or name another with --python.'
        )
    return None


def _has(module: str) -> bool:
    try:
        return importlib.util.find_spec(module) is not None
    except ImportError:
        return False
