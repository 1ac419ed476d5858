"""Writes the defect metrics, or counts one program's result and says what that took.

harness submit count_defects.py -- write /tmp/defects 500
harness submit count_defects.py --steps -- count /tmp/defects 3
"""

import json
import sys
import time
from pathlib import Path
from typing import Any

from pyspark.sql import SparkSession

from programs import defects


def main(action: str, folder: Path, number: int) -> None:
    spark = SparkSession.builder.getOrCreate()
    if action == "write":
        defects.write(spark, folder, size=number * 1_000_000)
        return
    start = time.perf_counter()
    rows = defects.PROGRAMS[number - 1](*defects.read(spark, folder)).count()
    seconds = time.perf_counter() - start
    jvm: Any = spark.sparkContext._jvm
    threads = jvm.java.lang.management.ManagementFactory.getThreadMXBean()
    allocated = threads.getCurrentThreadAllocatedBytes()
    jvm.java.lang.System.gc()
    runtime = jvm.java.lang.Runtime.getRuntime()
    live = runtime.totalMemory() - runtime.freeMemory()
    print(json.dumps({"rows": rows, "seconds": seconds, "allocated": allocated, "live": live}))


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]).absolute(), int(sys.argv[3]))
