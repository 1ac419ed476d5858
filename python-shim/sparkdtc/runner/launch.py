"""What spark-submit starts, from a copy in the run's folder. Its argument is the plan's file."""

import os
import sys
from importlib.machinery import PathFinder


def _prefer_unpacked_pyspark() -> None:
    """spark-submit puts a zip first, and Python compiles a zip's modules anew on every start."""
    home = os.environ["SPARK_HOME"]
    for package in (home, os.path.join(home, "python", "pyspark")):
        parent, name = os.path.split(package)
        if name != "pyspark" or not os.path.isfile(os.path.join(package, "__init__.py")):
            continue
        rest = [entry for entry in sys.path if not entry.endswith(("pyspark.zip", ".jar"))]
        found = PathFinder.find_spec("pyspark", rest)
        if found is not None and found.origin == os.path.join(package, "__init__.py"):
            sys.path[:] = rest
        elif package != home:
            sys.path[:] = [parent, *rest]
        return


if __name__ == "__main__":
    sys.path[:] = [entry for entry in sys.path if entry != os.path.dirname(__file__)]
    _prefer_unpacked_pyspark()

    from sparkdtc.runner.main import main

    main(sys.argv[1])
