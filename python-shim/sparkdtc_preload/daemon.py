"""PySpark's daemon, whose workers are forked with their imports done. Spark starts it by name.

It never runs a task itself, so a new worker has nothing of any earlier task's code.
"""

import contextlib
import gc
import importlib
import os
import sys

from sparkdtc_preload import paths
from sparkdtc_preload.shelf import Shelf


def main() -> None:
    if home := paths.home_on_path():
        paths.prefer_unpacked(home)
    from pyspark import daemon

    worker = sys.argv[1] if len(sys.argv) > 1 else "pyspark.worker"
    if worker.startswith("pyspark."):
        # The worker meets the same error, where Spark can report it.
        with contextlib.suppress(Exception):
            importlib.import_module(worker)
    shelf, pid = Shelf(), os.getpid()

    def before_fork() -> None:
        if os.getpid() == pid:
            shelf.stock()
            gc.freeze()  # A worker collects garbage after every task.

    def in_child() -> None:
        if os.getppid() == pid and shelf not in sys.meta_path:
            shelf.hide()

    os.register_at_fork(before=before_fork, after_in_child=in_child)
    daemon.manager()


if __name__ == "__main__":
    main()
