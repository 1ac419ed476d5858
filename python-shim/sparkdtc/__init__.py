"""Checkpoints for PySpark that outlive the JVM.

Importing this package adds `dtCheckpoint()` to DataFrame and RDD. Without `spark.dtc.store`, as
in production, a mark does nothing.
"""

from sparkdtc import api
from sparkdtc.api import checkpointed

__all__ = ["checkpointed"]

api.install()
