"""What spark-submit starts, from a copy in the run's folder. Its argument is the plan's file."""

import os
import sys

if __name__ == "__main__":
    sys.path[:] = [entry for entry in sys.path if entry != os.path.dirname(__file__)]

    from sparkdtc_preload.paths import prefer_unpacked

    prefer_unpacked(os.environ["SPARK_HOME"])

    from sparkdtc.runner.main import main

    if "HARNESS_COMMAND_PID" not in os.environ:
        from sparkdtc.runner.warm.server import Server

        Server(os.environ["HARNESS_DAEMON_HOME"]).fork_for_each_run()
    main(sys.argv[1])
