"""Checkpoints that outlive the JVM, equality assertions and step logs, for PySpark tests.

Importing this package adds `dtCheckpoint()` to DataFrame and RDD. Without `spark.dtc.store`, as
in production, a mark does nothing.
"""

from sparkdtc import api
from sparkdtc.api import checkpointed
from sparkdtc.declared_data import data
from sparkdtc.equality.api import (
    assert_columns_equal,
    assert_equal,
    assert_schema_equal,
    assert_snapshot,
    diff_rows,
)
from sparkdtc.equality.diff import RowDiff, RowMismatch, SchemaMismatch
from sparkdtc.steps.api import StepLog, load_sample, step_log

__all__ = [
    "RowDiff",
    "RowMismatch",
    "SchemaMismatch",
    "StepLog",
    "assert_columns_equal",
    "assert_equal",
    "assert_schema_equal",
    "assert_snapshot",
    "checkpointed",
    "data",
    "diff_rows",
    "load_sample",
    "step_log",
]

api.install()
